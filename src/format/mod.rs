//! A tree to its text in the project's style.
//!
//! Only layout changes: blanks, line breaks, continuations and `;`. Nothing leaves this module
//! until [`verify`] has parsed it again and found the same program.

pub(crate) mod directives;
mod endings;
mod output;
mod printer;
mod range;
mod style;
mod verify;
mod wrap;

use std::borrow::Cow;
use std::fmt;
use std::ops::RangeInclusive;

use crate::syntax::{Dialect, SyntaxError, Tree, parse};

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
                errors.first().map_or(Ok(()), |first| write!(f, ": {}", first.message))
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
    Draft::new(text, dialect, style, None)?.checked()
}

/// Formats the statements in `lines`, which count from 1, and leaves every other byte.
pub fn format_lines(
    text: &str,
    dialect: Dialect,
    style: &Style,
    lines: RangeInclusive<usize>,
) -> Result<String, FormatError> {
    Draft::new(text, dialect, style, Some(lines))?.checked()
}

/// Output that is not checked yet. It can say whether the text changes, and no more.
pub(crate) struct Draft<'a> {
    input: &'a str,
    /// The input with its line endings converted, which is what `tree` was parsed from.
    source: Cow<'a, str>,
    tree: Tree,
    output: String,
    pub(crate) warnings: Vec<directives::Warning>,
}

impl<'a> Draft<'a> {
    pub(crate) fn new(
        input: &'a str,
        dialect: Dialect,
        style: &Style,
        lines: Option<RangeInclusive<usize>>,
    ) -> Result<Self, FormatError> {
        let mut tree = parse(input, dialect);
        if !tree.errors().is_empty() {
            return Err(FormatError::Syntax(tree.errors().to_vec()));
        }
        let mut style = Cow::Borrowed(style);
        if lines.is_some() {
            // Converting some lines of a file would leave it with mixed endings.
            style.to_mut().line_ending = LineEnding::Auto;
        }
        let mut directives = directives::find(input, &tree);
        let warnings = std::mem::take(&mut directives.warnings);
        let source = endings::convert(input, &tree, style.line_ending);
        if let Cow::Owned(converted) = &source {
            tree = parse(converted, dialect);
            directives = directives::find(converted, &tree);
        }
        let mut output = printer::print(&source, &tree, &style, &directives.verbatim);
        if let Some(lines) = lines {
            output = range::splice(&source, &tree, &output, &lines);
        }
        Ok(Self { input, source, tree, output, warnings })
    }

    pub(crate) fn changes_text(&self) -> bool {
        self.output != self.input
    }

    /// Leaves the tree to the end of the process. Freeing it is an eighth of the time of a check.
    pub(crate) fn abandon(self) {
        std::mem::forget(self.tree);
    }

    pub(crate) fn checked(self) -> Result<String, FormatError> {
        if !self.changes_text() || verify::same_program(&self.source, self.tree, &self.output) {
            Ok(self.output)
        } else {
            Err(FormatError::ChangedProgram)
        }
    }
}
