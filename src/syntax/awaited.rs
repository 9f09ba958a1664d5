//! What the parser waits for: the tokens that end a list, and the bodies of heredocs.

use std::ops::{BitOr, Range};

/// A set of the tokens that end a list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Closers(u16);

impl Closers {
    pub(super) const NONE: Self = Self(0);
    pub(super) const THEN: Self = Self(1);
    pub(super) const ELSE: Self = Self(1 << 1);
    pub(super) const FI: Self = Self(1 << 2);
    pub(super) const DO: Self = Self(1 << 3);
    pub(super) const DONE: Self = Self(1 << 4);
    pub(super) const ESAC: Self = Self(1 << 5);
    pub(super) const ARM_END: Self = Self(1 << 6);
    pub(super) const BRACE: Self = Self(1 << 7);
    pub(super) const PAREN: Self = Self(1 << 8);
    /// The `}` of `${ …; }`, which text may follow at once.
    pub(super) const TOUCHING_BRACE: Self = Self(1 << 9);

    pub(super) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Closers {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

pub(super) struct OpenHeredoc {
    /// From the operator to the end of the delimiter.
    pub(super) redirect: Range<usize>,
    pub(super) delimiter: String,
    pub(super) expands: bool,
    pub(super) strips_tabs: bool,
}
