//! Builds green nodes bottom-up. Unlike rowan's own builder, this one can rewind.
//!
//! Making, walking and freeing elements is most of the formatter's time, so there are few:
//!
//! - A single space is no token. It starts the text of the element after it, whose kind says so.
//! - A token is only a range until its node is closed, so folding several into one is free.

use std::ops::Range;

use rowan::{GreenNode, NodeOrToken};

use super::Detail;
use super::token_cache::TokenCache;
use super::view::{Item, Kind, RawKind};

/// The place where a node will start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Mark {
    index: usize,
    after_space: bool,
}

/// An element that waits for its parent: a node, or else a token.
struct Entry {
    node: Option<GreenNode>,
    kind: RawKind,
    start: u32,
    end: u32,
}

pub(super) struct Builder<'a> {
    pub(super) detail: Detail,
    text: &'a str,
    pub(super) tokens: &'a mut TokenCache,
    stack: Vec<Entry>,
    /// Whether a space waits for the next element.
    after_space: bool,
}

impl<'a> Builder<'a> {
    pub(super) fn new(text: &'a str, detail: Detail, tokens: &'a mut TokenCache) -> Self {
        Self {
            detail,
            text,
            tokens,
            stack: Vec::with_capacity(256),
            after_space: false,
        }
    }

    #[inline(always)]
    pub(super) fn token(&mut self, kind: Kind, start: usize, end: usize) {
        let after_space = std::mem::take(&mut self.after_space);
        let (kind, start) = (
            RawKind::new(kind, after_space),
            start - usize::from(after_space),
        );
        self.stack.push(Entry {
            node: None,
            kind,
            start: start as u32,
            end: end as u32,
        });
    }

    /// Adds a single space.
    #[inline]
    pub(super) fn space(&mut self) {
        self.after_space = true;
    }

    /// If a space was read last since `mark`, makes it a token, so that it ends the node there.
    #[inline]
    pub(super) fn keep_space_inside(&mut self, mark: Mark, end: usize) {
        if self.after_space && self.mark() != mark {
            self.after_space = false;
            self.token(Kind::Space, end - 1, end);
        }
    }

    #[inline]
    pub(super) fn mark(&self) -> Mark {
        Mark {
            index: self.stack.len(),
            after_space: self.after_space,
        }
    }

    /// Wraps all that was added since `mark` in a node.
    pub(super) fn close(&mut self, mark: Mark, kind: Kind) {
        let node = self.take(mark, kind);
        self.push(node);
    }

    /// Like `close`, but blanks at the end stay outside the node.
    #[inline]
    pub(super) fn close_before_blanks(&mut self, mark: Mark, kind: Kind) {
        let has_children = self.stack.len() > mark.index;
        let last = self.stack.pop_if(|last| {
            has_children && (last.kind.is(Kind::Space) || last.kind.is(Kind::Continuation))
        });
        self.close(mark, kind);
        if let Some(blanks) = last {
            self.stack.push(blanks);
        }
    }

    /// At `Detail::Layout`, joins what was added since `mark` in one token, if it is all plain text
    /// to a formatter. Returns whether it did.
    #[inline]
    pub(super) fn fold(&mut self, mark: Mark, kind: Kind) -> bool {
        let parts = &mut self.stack[mark.index..];
        let is_plain = |part: &Entry| part.node.is_none() && !part.kind.is(Kind::Keyword);
        if self.detail == Detail::Full || !parts.iter().all(is_plain) {
            return false;
        }
        let Some(&Entry { end, .. }) = parts.last() else {
            return false;
        };
        (parts[0].kind, parts[0].end) = (RawKind::new(kind, mark.after_space), end);
        self.stack.truncate(mark.index + 1);
        true
    }

    #[inline(always)]
    pub(super) fn take(&mut self, mark: Mark, kind: Kind) -> GreenNode {
        let kind = RawKind::new(kind, mark.after_space && self.stack.len() > mark.index);
        // Quicker than `drain`, whose state is copied and dropped for each node.
        let children = self.stack[mark.index..]
            .iter_mut()
            .map(|entry| match entry.node.take() {
                Some(node) => NodeOrToken::Node(node),
                None => NodeOrToken::Token(self.tokens.token(entry.kind, self.text, entry.range())),
            });
        let node = GreenNode::new(kind.into(), children);
        self.stack.truncate(mark.index);
        node
    }

    #[inline]
    pub(super) fn push(&mut self, node: GreenNode) {
        self.stack.push(Entry {
            kind: node.kind().into(),
            node: Some(node),
            start: 0,
            end: 0,
        });
    }

    pub(super) fn rewind(&mut self, mark: Mark) {
        self.stack.truncate(mark.index);
        self.after_space = mark.after_space;
    }

    /// What was added since `mark`, newest first, each with the mark before it but not its offset.
    pub(super) fn since(&self, mark: Mark) -> impl Iterator<Item = (Mark, Item<'_>)> {
        self.stack
            .iter()
            .enumerate()
            .skip(mark.index)
            .rev()
            .map(|(index, entry)| {
                let item = match &entry.node {
                    Some(node) => Item::of_node(node, 0),
                    None => Item::of_token(entry.kind, &self.text[entry.range()], 0),
                };
                (
                    Mark {
                        index,
                        after_space: entry.kind.space() > 0,
                    },
                    item,
                )
            })
    }
}

impl Entry {
    #[inline]
    fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}
