//! Formatting a text as one tree. Directives, line endings and ranges of lines need that.

use std::borrow::Cow;
use std::ops::Range;

use super::printer::{self, Input, OperatorVariables};
use super::{Extent, FormatError, Formatted, LineEnding, Reading, Style};
use super::{directives, endings, fingerprint, parse, range};
use crate::syntax::{Language, Tree};

/// A text that is ready to print.
struct Source<'a> {
    /// With its line endings converted.
    text: Cow<'a, str>,
    tree: Tree,
    verbatim: Vec<Range<usize>>,
    warnings: Vec<directives::Warning>,
}

impl<'a> Source<'a> {
    fn new(input: &'a str, reading: Reading, ending: LineEnding) -> Result<Self, FormatError> {
        let mut tree = parse(input, reading.language());
        if !tree.errors().is_empty() {
            return Err(FormatError::Syntax(tree.errors().to_vec()));
        }
        let directives::Directives {
            mut verbatim,
            warnings,
        } = directives::find(input, &tree);
        let text = endings::convert(input, &tree, ending);
        if let Cow::Owned(converted) = &text {
            tree = parse(converted, reading.language());
            verbatim = directives::find(converted, &tree).verbatim;
        }
        Ok(Self {
            text,
            tree,
            verbatim,
            warnings,
        })
    }

    fn printed(&self, reading: Reading, style: &Style, stops_at_change: bool) -> String {
        let input = Input {
            source: &self.text,
            tree: &self.tree,
            verbatim: &self.verbatim,
            operator_variables: &OperatorVariables::of(&self.text),
        };
        printer::print(input, reading, style, stops_at_change)
    }
}

pub(super) fn would_change(
    text: &str,
    reading: Reading,
    style: &Style,
) -> Result<Formatted<bool>, FormatError> {
    let source = Source::new(text, reading, style.line_ending)?;
    Ok(Formatted {
        result: source.printed(reading, style, true) != text,
        warnings: source.warnings,
    })
}

/// Output that is not checked yet.
pub(super) struct Draft<'a> {
    input: &'a str,
    source: Source<'a>,
    reading: Reading,
    indent_heredocs: bool,
    output: String,
}

impl<'a> Draft<'a> {
    pub(super) fn new(
        input: &'a str,
        reading: Reading,
        style: &Style,
        extent: Extent,
    ) -> Result<Self, FormatError> {
        let mut style = Cow::Borrowed(style);
        if let Extent::Lines(_) = extent {
            // Converting some lines of a file would leave it with mixed endings.
            style.to_mut().line_ending = LineEnding::Auto;
        }
        let source = Source::new(input, reading, style.line_ending)?;
        let mut output = source.printed(reading, &style, false);
        let has_directives = !source.verbatim.is_empty() || !source.warnings.is_empty();
        if has_directives && output != source.text {
            output = settled(output, reading, &style);
        }
        if let Extent::Lines(lines) = extent {
            output = range::splice(&source.text, &source.tree, &output, &lines);
        }
        let indent_heredocs = style.indent_heredocs;
        Ok(Self {
            input,
            source,
            reading,
            indent_heredocs,
            output,
        })
    }

    pub(super) fn checked(self) -> Result<Formatted<String>, FormatError> {
        let Source {
            text,
            tree,
            warnings,
            ..
        } = self.source;
        let is_same =
            |tree| fingerprint::same_program(&text, tree, &self.output, self.indent_heredocs);
        let is_same_as_shell =
            || self.reading != Reading::Either || is_same(parse(&text, Language::Shell));
        if self.output != self.input && !(is_same(tree) && is_same_as_shell()) {
            return Err(FormatError::ChangedProgram);
        }
        Ok(Formatted {
            result: self.output,
            warnings,
        })
    }
}

/// A comment may move, as from `for a # x⏎do` to after `do`. If it is a directive, it then covers
/// other lines, so such a text is printed again until it stays as it is.
fn settled(mut text: String, reading: Reading, style: &Style) -> String {
    const MOST_ROUNDS: usize = 8;
    for _ in 0..MOST_ROUNDS {
        let Ok(source) = Source::new(&text, reading, LineEnding::Auto) else {
            break;
        };
        let again = source.printed(reading, style, false);
        if again == text {
            break;
        }
        text = again;
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_check_withholds_the_output() {
        let (reading, style) = (Reading::As(Language::Shell), Style::default());
        let mut draft = Draft::new("a   # why\n", reading, &style, Extent::All).unwrap();
        draft.output = "a\n".to_owned();
        assert_eq!(draft.checked().err(), Some(FormatError::ChangedProgram));
    }
}
