//! Shares short tokens, which saves their allocation.
//!
//! Unlike rowan's own cache, this one is bounded and has one slot per hash, so a lookup is a
//! multiplication and a comparison.

use std::cell::Cell;
use std::ops::Range;

use rowan::GreenToken;

use super::view::RawKind;

/// Longer tokens seldom come twice.
const LONGEST_CACHED: usize = 14;

/// More slots are no quicker.
const SLOTS: usize = 2048;

/// A short token's text, length and kind, packed so that one comparison tells two apart.
type Key = [u64; 2];

/// For each length, the bits of a key that hold text.
const TEXT_MASKS: [u128; LONGEST_CACHED + 1] = {
    let mut masks = [0; LONGEST_CACHED + 1];
    let mut length = 1;
    while length <= LONGEST_CACHED {
        masks[length] = (1 << (8 * length)) - 1;
        length += 1;
    }
    masks
};

thread_local! {
    /// Kept between files, since they share most of their short tokens.
    static KEPT: Cell<Option<Box<TokenCache>>> = const { Cell::new(None) };
}

pub(super) struct TokenCache([(Key, Option<GreenToken>); SLOTS]);

impl TokenCache {
    /// Lends this thread's cache to `work`.
    pub(super) fn with<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        let mut cache = KEPT.take().unwrap_or_else(Self::empty);
        let result = work(&mut cache);
        KEPT.set(Some(cache));
        result
    }

    /// Not inlined, to keep its array out of the frames of the recursive parser.
    #[inline(never)]
    fn empty() -> Box<Self> {
        Box::new(Self([const { ([0; 2], None) }; SLOTS]))
    }

    #[inline(never)]
    pub(super) fn token(&mut self, kind: RawKind, text: &str, range: Range<usize>) -> GreenToken {
        let Some(key) = key(kind, text, &range) else {
            return fresh(kind, text, range);
        };
        let hash = (key[0] ^ key[1].rotate_left(29)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        match &mut self.0[(hash >> (64 - SLOTS.ilog2())) as usize] {
            (cached, Some(token)) if *cached == key => token.clone(),
            (cached, slot) => {
                *cached = key;
                replace(slot, kind, text, range)
            }
        }
    }
}

#[inline(always)]
fn key(kind: RawKind, text: &str, range: &Range<usize>) -> Option<Key> {
    let length = range.end - range.start;
    // Reading 16 bytes and masking is faster than reading just the token.
    let chunk = text.as_bytes().get(range.start..)?.first_chunk()?;
    let bytes = u128::from_le_bytes(*chunk) & TEXT_MASKS.get(length)?;
    Some([
        bytes as u64,
        (bytes >> 64) as u64 | (length as u64) << 48 | u64::from(kind.0) << 56,
    ])
}

/// This and `fresh` stay out of line, which keeps the path of a hit short.
#[inline(never)]
fn replace(
    slot: &mut Option<GreenToken>,
    kind: RawKind,
    text: &str,
    range: Range<usize>,
) -> GreenToken {
    slot.insert(fresh(kind, text, range)).clone()
}

#[inline(never)]
fn fresh(kind: RawKind, text: &str, range: Range<usize>) -> GreenToken {
    GreenToken::new(kind.into(), &text[range])
}
