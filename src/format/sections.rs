//! Formatting a text section by section, so that memory follows its largest statement.
//!
//! This gives what formatting the whole would. Where it cannot be sure of that, or finds anything
//! wrong, it gives nothing, and the whole is formatted.

use memchr::memchr2;

use super::printer::{self, Input, OperatorVariables};
use super::{IndentStyle, LineEnding, Reading, Style, directives, fingerprint, polyglot};
use crate::syntax::view::Item;
use crate::syntax::{Detail, Language, LineRules, MAX_FILE_SIZE, Section};

/// Shorter sections are no quicker.
pub(super) const SECTION_LENGTH: usize = 8 << 10;

pub(super) struct Sections<'a> {
    text: &'a str,
    language: Language,
    style: &'a Style,
    length: usize,
    operator_variables: OperatorVariables<'a>,
}

impl<'a> Sections<'a> {
    /// `None` if the layout of one part of `text` may depend on another.
    pub(super) fn of(
        text: &'a str,
        reading: Reading,
        style: &'a Style,
        length: usize,
    ) -> Option<Self> {
        let Reading::As(language) = reading else {
            return None;
        };
        let is_plain = text.len() <= MAX_FILE_SIZE
            && style.line_ending != LineEnding::CrLf
            && memchr2(0, b'\r', text.as_bytes()).is_none()
            && !text.ends_with('\\')
            && !directives::may_be_in(text)
            && !polyglot::may_have_header(text);
        let operator_variables = OperatorVariables::of(text);
        is_plain.then_some(Self {
            text,
            language,
            style,
            length,
            operator_variables,
        })
    }

    fn at(&self, start: usize, detail: Detail) -> Option<Section<'a>> {
        let section = Section::first(&self.text[start..], self.language, detail, self.length);
        // A method has blank lines around it, also outside a class.
        let has_method = section
            .tree
            .root()
            .items()
            .any(|it| matches!(it, Item::Method(_)));
        (section.tree.errors().is_empty() && !has_method).then_some(section)
    }

    fn printed(&self, section: &Section<'_>, stops_at_change: bool) -> String {
        let input = Input {
            source: section.text,
            tree: &section.tree,
            verbatim: &[],
            operator_variables: &self.operator_variables,
        };
        printer::print(
            input,
            Reading::As(self.language),
            self.style,
            stops_at_change,
        )
    }

    fn changes(&self, section: &Section<'_>) -> bool {
        section.gap != kept_gap(section) || self.printed(section, true) != section.text
    }

    /// The quickest way to see whether a section changes.
    fn coarsest(&self) -> Detail {
        let style = self.style;
        let wrapped_at = Some(style.line_width).filter(|&width| width > 0);
        Detail::Lines(LineRules {
            width: wrapped_at.unwrap_or(u16::MAX).min(LONGEST_PLAIN_LINE),
            level_width: style.indent_width.max(1),
            indents_with_tabs: style.indent_style == IndentStyle::Tab,
            indents_case: style.indent_case,
            spaces_redirects: style.space_redirects,
            has_short_headers: !style.then_next_line && !style.function_next_line,
            has_usual_breaks: wrapped_at.is_some() && !style.binary_next_line,
        })
    }

    pub(super) fn change_text(&self) -> Option<bool> {
        let (mut start, mut changes, coarsest) = (0, false, self.coarsest());
        // What follows a change is still read, for its errors.
        while start < self.text.len() {
            let section = self.at(start, coarsest)?;
            changes = changes || self.changes(&section);
            start += section.end();
        }
        Some(changes)
    }

    /// The whole output. Each section that changes has passed the output check.
    pub(super) fn checked_output(&self) -> Option<String> {
        let mut output = String::with_capacity(self.text.len() + self.text.len() / 8);
        let mut start = 0;
        while start < self.text.len() {
            let section = self.at(start, Detail::Layout)?;
            let (printed, gap) = (self.printed(&section, false), kept_gap(&section));
            start += section.end();
            let Section { text, tree, .. } = section;
            let goes_on = start < self.text.len();
            let indents_heredocs = self.style.indent_heredocs;
            let is_same = printed == text
                || fingerprint::same_section(text, tree, &printed, indents_heredocs, goes_on);
            is_same.then_some(())?;
            output.extend([&printed, gap]);
        }
        Some(output)
    }
}

/// A line that is not plain is read twice, so this bounds the waste.
const LONGEST_PLAIN_LINE: u16 = 200;

/// Of any number of blank lines, one stays.
fn kept_gap(section: &Section<'_>) -> &'static str {
    if section.gap.is_empty() { "" } else { "\n" }
}
