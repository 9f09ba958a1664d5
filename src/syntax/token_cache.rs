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
    static KEPT: Cell<Option<TokenCache>> = const { Cell::new(None) };
}

/// To clear the slots takes longer than to make this many tokens.
const TOKENS_BEFORE_SLOTS: usize = 256;

#[derive(Default)]
pub(super) struct TokenCache {
    /// None at first, and then `SLOTS`.
    slots: Vec<(Key, Option<GreenToken>)>,
    made_without_slots: usize,
}

impl TokenCache {
    /// Lends this thread's cache to `work`.
    pub(super) fn with<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        let mut cache = KEPT.take().unwrap_or_default();
        let result = work(&mut cache);
        KEPT.set(Some(cache));
        result
    }

    #[cold]
    fn token_without_slots(
        &mut self,
        kind: RawKind,
        text: &str,
        range: Range<usize>,
    ) -> GreenToken {
        self.made_without_slots += 1;
        if self.made_without_slots == TOKENS_BEFORE_SLOTS {
            self.slots.resize(SLOTS, ([0; 2], None));
        }
        fresh(kind, text, range)
    }

    #[inline(never)]
    pub(super) fn token(&mut self, kind: RawKind, text: &str, range: Range<usize>) -> GreenToken {
        let Some(key) = key(kind, text, &range) else {
            return fresh(kind, text, range);
        };
        let hash = (key[0] ^ key[1].rotate_left(29)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        match self.slots.get_mut((hash >> (64 - SLOTS.ilog2())) as usize) {
            Some((cached, Some(token))) if *cached == key => token.clone(),
            None => self.token_without_slots(kind, text, range),
            Some((cached, slot)) => {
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
