//! Builds green nodes bottom-up.
//!
//! Unlike rowan's own builder, this one can rewind, and its token cache has a fixed size and one
//! slot per hash, so a lookup is a multiplication and a comparison.

use std::cell::Cell;

use rowan::{GreenNode, GreenToken, NodeOrToken};

use super::view::{Item, Kind};

pub(super) type Element = NodeOrToken<GreenNode, GreenToken>;

const CACHE_BITS: u32 = 12;

/// Longer tokens seldom come twice.
const LONGEST_CACHED: usize = 15;

/// A short token's text, length and kind, packed so that one comparison tells two apart.
type Key = (u128, Kind);

type Cache = Vec<Option<(Key, GreenToken)>>;

thread_local! {
    /// Kept between files, since they share most of their short tokens.
    static CACHE: Cell<Cache> = const { Cell::new(Vec::new()) };
}

/// The place where a node will start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Mark(usize);

/// The default value only fills the place of a builder that is lent out.
#[derive(Default)]
pub(super) struct Builder {
    stack: Vec<Element>,
    cache: Cache,
}

impl Builder {
    pub(super) fn new() -> Self {
        let mut cache = CACHE.take();
        cache.resize(1 << CACHE_BITS, None);
        Self { stack: Vec::with_capacity(256), cache }
    }

    /// Adds the first `length` bytes of `rest` as a token.
    #[inline]
    pub(super) fn token(&mut self, kind: Kind, rest: &str, length: usize) {
        let fresh = || GreenToken::new(kind.into(), &rest[..length]);
        // Reading 16 bytes and masking is faster than reading just the token.
        let token = match rest.as_bytes().first_chunk::<16>() {
            Some(chunk) if length <= LONGEST_CACHED => {
                let text = u128::from_le_bytes(*chunk) & ((1 << (8 * length)) - 1);
                let key = (text | (length as u128) << 120, kind);
                let folded = key.0 as u64 ^ ((key.0 >> 64) as u64).rotate_left(29);
                let hash = folded.wrapping_add(kind as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
                match &mut self.cache[(hash >> (64 - CACHE_BITS)) as usize] {
                    Some((cached, token)) if *cached == key => token.clone(),
                    slot => slot.insert((key, fresh())).1.clone(),
                }
            }
            _ => fresh(),
        };
        self.stack.push(token.into());
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.stack.len())
    }

    /// Wraps all that was added since `mark` in a node.
    pub(super) fn close(&mut self, mark: Mark, kind: Kind) {
        let node = self.take(mark, kind);
        self.stack.push(node.into());
    }

    /// Like `close`, but blanks at the end stay outside the node.
    #[inline]
    pub(super) fn close_before_blanks(&mut self, mark: Mark, kind: Kind) {
        let blanks = [Kind::Space.into(), Kind::Continuation.into()];
        let has_children = self.stack.len() > mark.0;
        let last = self.stack.pop_if(|last| has_children && blanks.contains(&last.kind()));
        self.close(mark, kind);
        self.stack.extend(last);
    }

    pub(super) fn take(&mut self, mark: Mark, kind: Kind) -> GreenNode {
        GreenNode::new(kind.into(), self.stack.drain(mark.0..))
    }

    pub(super) fn push(&mut self, node: GreenNode) {
        self.stack.push(node.into());
    }

    pub(super) fn rewind(&mut self, mark: Mark) {
        self.stack.truncate(mark.0);
    }

    /// What was added since `mark`, newest first, each with the mark before it. Offsets are 0.
    pub(super) fn since(&self, mark: Mark) -> impl Iterator<Item = (Mark, Item<'_>)> {
        self.stack[mark.0..].iter().enumerate().rev().map(move |(index, element)| {
            let element = match element {
                NodeOrToken::Node(node) => NodeOrToken::Node(&**node),
                NodeOrToken::Token(token) => NodeOrToken::Token(&**token),
            };
            (Mark(mark.0 + index), Item::new(element, 0))
        })
    }
}

impl Drop for Builder {
    fn drop(&mut self) {
        if !self.cache.is_empty() {
            CACHE.set(std::mem::take(&mut self.cache));
        }
    }
}
