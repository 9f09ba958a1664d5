//! The rules that hold only for some readings and styles.

use crate::format::{IndentStyle, Reading, Style};
use crate::syntax::Language;

#[derive(Clone, Copy)]
pub(super) struct Rules {
    /// A command's assignments and its redirects each open a level ahead of any break. A `$( )`
    /// among them takes that level with it, and the lines after it are not indented.
    pub(super) indents_ahead_of_breaks: bool,
    /// In a chain, what follows a function stands deeper, as if it were part of it.
    pub(super) indents_after_function: bool,
    /// A pipeline that starts a continued line has its second stage level with the first.
    pub(super) aligns_second_stage: bool,
    /// Its third and later stages stand deeper all the same.
    pub(super) indents_later_stages: bool,
    /// `@(a|b)` may be a glob, in which a blank counts.
    pub(super) copies_supershells: bool,
    pub(super) indents_heredocs: bool,
}

impl Rules {
    pub(super) fn new(reading: Reading, style: &Style) -> Self {
        let never_wraps = style.line_width == 0;
        let is_shell = reading.language() != Language::BashPlusPlus;
        // These would make wrapped lines look odd.
        let as_in_shfmt = never_wraps && is_shell;
        Self {
            indents_ahead_of_breaks: as_in_shfmt,
            indents_after_function: as_in_shfmt,
            aligns_second_stage: never_wraps,
            indents_later_stages: as_in_shfmt,
            copies_supershells: reading == Reading::Either,
            // The compiler looks for the closing word in the first column.
            indents_heredocs: style.indent_heredocs
                && style.indent_style == IndentStyle::Tab
                && is_shell,
        }
    }
}
