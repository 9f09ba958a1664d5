//! A tree to its text in the project's style.
//!
//! Only layout changes: blanks, line breaks, continuations and `;`. Nothing leaves this module
//! until [`fingerprint`] has parsed it again and found the same program.

pub(crate) mod directives;
mod endings;
mod fingerprint;
mod heredocs;
mod output;
mod polyglot;
mod printer;
mod range;
mod reading;
mod sections;
mod style;
#[cfg(test)]
mod tests;
mod whole;
mod wrap;

use std::fmt;
use std::ops::RangeInclusive;

use self::sections::{SECTION_LENGTH, Sections};
use self::whole::Draft;
use crate::syntax::{Detail, Dialect, Language, SyntaxError, Tree, parse_at};

pub(crate) use reading::Reading;
pub use style::{IndentStyle, LineEnding, Style};

/// Why a text was not formatted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FormatError {
    /// The text is not valid.
    Syntax(Vec<SyntaxError>),
    /// The output would not have been the same program. This is a bug in the formatter.
    ChangedProgram,
}

impl fmt::Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Syntax(errors) => {
                write!(f, "syntax error")?;
                errors
                    .first()
                    .map_or(Ok(()), |first| write!(f, ": {}", first.message))
            }
            Self::ChangedProgram => write!(f, "formatting would have changed more than layout"),
        }
    }
}

impl std::error::Error for FormatError {}

/// Formats `text`, and checks that the result is the same program.
///
/// ```
/// use bpp_tools::{Dialect, Style, format};
///
/// let text = format("if true\nthen\necho   yes\nfi\n", Dialect::Shell, &Style::default());
/// assert_eq!(text.unwrap(), "if true; then\n\techo yes\nfi\n");
/// ```
pub fn format(text: &str, dialect: Dialect, style: &Style) -> Result<String, FormatError> {
    Ok(formatted(text, dialect.into(), style, Extent::All)?.result)
}

/// Formats the statements in `lines`, which count from 1, and leaves every other byte.
pub fn format_lines(
    text: &str,
    dialect: Dialect,
    style: &Style,
    lines: RangeInclusive<usize>,
) -> Result<String, FormatError> {
    Ok(formatted(text, dialect.into(), style, Extent::Lines(lines))?.result)
}

fn parse(text: &str, language: Language) -> Tree {
    parse_at(Detail::Layout, text, language)
}

/// How much of a text is formatted.
pub(crate) enum Extent {
    All,
    /// Counted from 1.
    Lines(RangeInclusive<usize>),
}

/// What formatting a text comes to, and what is amiss with its directives.
pub(crate) struct Formatted<T> {
    pub(crate) result: T,
    pub(crate) warnings: Vec<directives::Warning>,
}

impl<T> From<T> for Formatted<T> {
    fn from(result: T) -> Self {
        let warnings = Vec::new();
        Self { result, warnings }
    }
}

/// The output, which has been checked.
pub(crate) fn formatted(
    text: &str,
    reading: Reading,
    style: &Style,
    extent: Extent,
) -> Result<Formatted<String>, FormatError> {
    let sections =
        matches!(extent, Extent::All).then(|| Sections::of(text, reading, style, SECTION_LENGTH));
    match sections
        .flatten()
        .and_then(|sections| sections.checked_output())
    {
        Some(output) => Ok(output.into()),
        None => Draft::new(text, reading, style, extent)?.checked(),
    }
}

/// Whether formatting would change the text. That takes neither the whole output, nor its check.
pub(crate) fn would_change(
    text: &str,
    reading: Reading,
    style: &Style,
) -> Result<Formatted<bool>, FormatError> {
    let sections = Sections::of(text, reading, style, SECTION_LENGTH);
    match sections.and_then(|sections| sections.change_text()) {
        Some(changes) => Ok(changes.into()),
        None => whole::would_change(text, reading, style),
    }
}
