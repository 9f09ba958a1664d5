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
mod style;
mod wrap;

use std::borrow::Cow;
use std::fmt;
use std::ops::RangeInclusive;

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
    Draft::new(text, dialect, style, Extent::All)?.checked()
}

/// Formats the statements in `lines`, which count from 1, and leaves every other byte.
pub fn format_lines(
    text: &str,
    dialect: Dialect,
    style: &Style,
    lines: RangeInclusive<usize>,
) -> Result<String, FormatError> {
    Draft::new(text, dialect, style, Extent::Lines(lines))?.checked()
}

fn parse(text: &str, language: Language) -> Tree {
    parse_at(Detail::Layout, text, language)
}

/// A comment may move, as from `for a # x⏎do` to after `do`. If it is a directive, it then covers
/// other lines, so such a text is printed again until it stays as it is.
fn settled(mut text: String, reading: Reading, style: &Style) -> String {
    const MOST_ROUNDS: usize = 8;
    for _ in 0..MOST_ROUNDS {
        let tree = parse(&text, reading.language());
        if !tree.errors().is_empty() {
            break;
        }
        let again = printer::print(
            &text,
            &tree,
            reading,
            style,
            &directives::find(&text, &tree).verbatim,
            false,
        );
        if again == text {
            break;
        }
        text = again;
    }
    text
}

/// How much of a text is formatted.
pub(crate) enum Extent {
    All,
    /// Counted from 1.
    Lines(RangeInclusive<usize>),
    /// Only enough to tell whether it changes.
    FirstChange,
}

/// Output that is not checked yet. It can say whether the text changes, and no more.
pub(crate) struct Draft<'a> {
    input: &'a str,
    /// The input with its line endings converted, which is what `tree` was parsed from.
    source: Cow<'a, str>,
    tree: Tree,
    reading: Reading,
    indent_heredocs: bool,
    output: String,
    /// What becomes of the last tree.
    dispose: fn(Tree),
    pub(crate) warnings: Vec<directives::Warning>,
}

impl<'a> Draft<'a> {
    pub(crate) fn new(
        input: &'a str,
        reading: impl Into<Reading>,
        style: &Style,
        extent: Extent,
    ) -> Result<Self, FormatError> {
        let reading = reading.into();
        let mut tree = parse(input, reading.language());
        if !tree.errors().is_empty() {
            return Err(FormatError::Syntax(tree.errors().to_vec()));
        }
        let mut style = Cow::Borrowed(style);
        if let Extent::Lines(_) = extent {
            // Converting some lines of a file would leave it with mixed endings.
            style.to_mut().line_ending = LineEnding::Auto;
        }
        let mut directives = directives::find(input, &tree);
        let warnings = std::mem::take(&mut directives.warnings);
        let source = endings::convert(input, &tree, style.line_ending);
        if let Cow::Owned(converted) = &source {
            tree = parse(converted, reading.language());
            directives = directives::find(converted, &tree);
        }
        let stops = matches!(extent, Extent::FirstChange);
        let mut output =
            printer::print(&source, &tree, reading, &style, &directives.verbatim, stops);
        let has_directives = !directives.verbatim.is_empty() || !warnings.is_empty();
        if has_directives && !stops && output != source {
            output = settled(output, reading, &style);
        }
        if let Extent::Lines(lines) = extent {
            output = range::splice(&source, &tree, &output, &lines);
        }
        Ok(Self {
            input,
            source,
            tree,
            reading,
            indent_heredocs: style.indent_heredocs,
            output,
            dispose: drop,
            warnings,
        })
    }

    pub(crate) fn changes_text(&self) -> bool {
        self.output != self.input
    }

    /// For a process that is about to end, since freeing a tree is a tenth of the work.
    pub(crate) fn leak_last_tree(&mut self) {
        self.dispose = std::mem::forget;
    }

    pub(crate) fn discard(self) {
        (self.dispose)(self.tree);
    }

    pub(crate) fn checked(self) -> Result<String, FormatError> {
        if !self.changes_text() {
            (self.dispose)(self.tree);
            return Ok(self.output);
        }
        let is_same = |tree| {
            fingerprint::same_program(
                &self.source,
                tree,
                &self.output,
                self.indent_heredocs,
                self.dispose,
            )
        };
        let is_same_as_shell =
            || self.reading != Reading::Either || is_same(parse(&self.source, Language::Shell));
        if is_same(self.tree) && is_same_as_shell() {
            Ok(self.output)
        } else {
            Err(FormatError::ChangedProgram)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_coarse_tree_is_lossless_and_prints_as_the_full_one() {
        let fixtures = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format");
        let paths: Vec<_> = std::fs::read_dir(fixtures)
            .unwrap()
            .map(|f| f.unwrap().path())
            .collect();
        assert!(!paths.is_empty());
        for path in paths {
            let text = std::fs::read_to_string(&path).unwrap();
            let dialect = match path.extension().unwrap().to_str() {
                Some("bpp") => Dialect::BashPlusPlus,
                _ => Dialect::Shell,
            };
            let trees = [Detail::Layout, Detail::Full]
                .map(|detail| parse_at(detail, &text, dialect.into()));
            assert_eq!(trees[0].to_string(), text);
            for line_width in [0, 30, 100] {
                let style = Style {
                    line_width,
                    ..Style::default()
                };
                let [coarse, full] = trees
                    .each_ref()
                    .map(|tree| printer::print(&text, tree, dialect.into(), &style, &[], false));
                assert_eq!(coarse, full, "{}", path.display());
            }
        }
    }
}
