//! Code that is valid and laid out already.
//!
//! Most of a formatted script is like that. A check needs no tree of it, so at
//! [`Detail::Lines`](super::Detail::Lines) each run of it is one token. These rules know only the
//! common part of the language, in its one right layout, and say no to all else.

mod blocks;
mod commands;
mod expressions;
mod heredoc;
mod margin;
mod scanner;
mod words;

pub(super) use self::blocks::Blocks;
pub(super) use self::margin::Margin;
pub(super) use self::scanner::Scanner;

/// What the style asks of such code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LineRules {
    /// A longer line may have to be wrapped.
    pub(crate) width: u16,
    pub(crate) level_width: u8,
    pub(crate) indents_with_tabs: bool,
    pub(crate) indents_case: bool,
    pub(crate) spaces_redirects: bool,
    /// Whether `then`, `do` and a function's `{` end the line of their header.
    pub(crate) has_short_headers: bool,
    /// Whether an operator ends its line, and what is broken goes on one level deeper.
    pub(crate) has_usual_breaks: bool,
}

impl LineRules {
    /// The bytes that a line has left after `indentation`.
    pub(super) fn room_after(self, indentation: &[u8]) -> usize {
        let columns = |&byte: &u8| usize::from(if byte == b'\t' { self.level_width } else { 1 });
        usize::from(self.width).saturating_sub(indentation.iter().map(columns).sum())
    }
}
