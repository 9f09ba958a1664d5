//! Formatting one file.

use std::path::Path;
use std::sync::LazyLock;

use line_index::LineIndex;

use super::args::{Args, DialectName};
use crate::cli::patch::Differ;
use crate::cli::render::OutputFormat;
use crate::diff::LineDiff;
use crate::format::{Extent, FormatError, Reading, formatted, would_change};
use crate::guard::REPORT_A_BUG;
use crate::message::{Message, Severity, Source, visible_path};
use crate::syntax::Language;
use crate::workspace::detect::Foreign;
use crate::workspace::read::Contents;
use crate::workspace::settings::Settings;
use crate::workspace::{detect, shown_from};

/// Later syntax errors in a file mostly follow from the first.
const MOST_SYNTAX_ERRORS: usize = 5;

/// The most warnings, and the most runs of changed lines, that are reported for one file.
const MOST_FINDINGS: usize = 50;

pub(super) struct Job<'a> {
    pub(super) args: &'a Args,
    pub(super) shown: &'a Path,
    /// `None` for stdin.
    pub(super) real: Option<&'a Path>,
    /// The current folder, which the paths in a diff start from.
    pub(super) folder: &'a Path,
    pub(super) settings: &'a Settings,
}

#[derive(Default)]
pub(super) struct Outcome {
    pub(super) changed: bool,
    pub(super) failed: bool,
    pub(super) stdout: Vec<u8>,
    pub(super) messages: Vec<Message>,
    pub(super) to_write: Option<Texts>,
}

/// What a file holds, and what it is to hold.
pub(super) struct Texts {
    pub(super) old: Vec<u8>,
    pub(super) new: Vec<u8>,
}

impl Outcome {
    pub(super) fn failed(messages: Vec<Message>) -> Self {
        Self {
            failed: true,
            messages,
            ..Self::default()
        }
    }
}

impl Job<'_> {
    pub(super) fn run(&self, contents: Result<Contents, Message>) -> Outcome {
        let done = contents
            .map_err(|message| vec![message])
            .and_then(|contents| self.format(contents));
        done.unwrap_or_else(Outcome::failed)
    }

    fn format(&self, contents: Contents) -> Result<Outcome, Vec<Message>> {
        let (args, text) = (self.args, &*contents.text);
        let lines = LazyLock::new(|| LineIndex::new(text));
        let source = || Source {
            path: self.shown,
            text,
            lines: &lines,
        };
        let reading = self.reading(text)?;
        let explain = |error| format_error(&error, reading, source());
        let mut style = self.settings.style();
        let shebang_warning = self.settings.guard_shebang(text, &mut style);
        // Naming a file shows none of the output, so the output need not be whole, nor checked.
        let only_names = args.check && !args.diff && args.output_format == OutputFormat::Text;
        let (output, changed, warnings) = if only_names && args.lines.is_none() {
            let answer = would_change(text, reading, &style).map_err(explain)?;
            (String::new(), answer.result, answer.warnings)
        } else {
            let extent = args.lines.clone().map_or(Extent::All, Extent::Lines);
            let answer = formatted(text, reading, &style, extent).map_err(explain)?;
            let changed = answer.result != text;
            (answer.result, changed, answer.warnings)
        };
        let warnings = warnings.iter().take(MOST_FINDINGS).map(|warning| {
            Message::new(Severity::Warning, "directive", warning.message)
                .at(source().place(warning.range.clone(), ""))
                .with_help(&warning.help)
        });
        let mut outcome = Outcome {
            changed,
            messages: warnings
                .chain(shebang_warning.map(|warning| warning.in_file(self.shown)))
                .collect(),
            ..Outcome::default()
        };
        let echoes = self.real.is_none() && !args.check && !args.diff;
        if only_names || !outcome.changed && !echoes {
            if outcome.changed {
                outcome.stdout = format!("{}\n", visible_path(self.shown)).into_bytes();
            }
            return Ok(outcome);
        }
        let encoding = contents.encoding;
        if args.diff {
            // `git apply` does not follow a symlink.
            let inside = self.real.filter(|real| real.starts_with(self.folder));
            let path = shown_from(self.folder, inside.unwrap_or(self.shown));
            outcome.stdout = Differ::for_stdout().diff(&path, Some(text), &output, encoding);
        } else if args.check {
            outcome
                .messages
                .extend(unformatted_lines(source(), &output));
        } else if self.real.is_some() {
            drop(lines);
            outcome.to_write = Some(Texts {
                new: encoding.encode_owned(output),
                old: encoding.encode_owned(contents.text),
            });
        } else {
            outcome.stdout = encoding.encode_owned(output);
        }
        Ok(outcome)
    }

    fn reading(&self, text: &str) -> Result<Reading, Vec<Message>> {
        let refusal = |foreign| {
            let title = match foreign {
                Foreign::Name => "by its name, this file is neither Bash nor Bash++",
                Foreign::Shebang => "the shebang names neither Bash nor Bash++",
            };
            let help = "if it is one of them, say which with `--dialect`";
            vec![
                Message::error("language", title)
                    .in_file(self.shown)
                    .with_help(help),
            ]
        };
        match self.args.dialect {
            Some(DialectName::Bpp) => Ok(Reading::As(Language::BashPlusPlus)),
            Some(DialectName::Shell) => Ok(Reading::As(Language::Shell)),
            Some(DialectName::Bats) => Ok(Reading::As(Language::Bats)),
            None => detect::reading(self.shown, text, self.settings.hints()).map_err(refusal),
        }
    }
}

fn format_error(error: &FormatError, reading: Reading, source: Source<'_>) -> Vec<Message> {
    match error {
        FormatError::Syntax(errors) => errors
            .iter()
            .take(MOST_SYNTAX_ERRORS)
            .map(|error| source.syntax_error(error))
            .collect(),
        FormatError::ChangedProgram if reading == Reading::Either => {
            let title = "this may be Bash or Bash++, and the layout of one would change the other";
            let help = "say which with a shebang, or with `--dialect`";
            vec![
                Message::error("language", title)
                    .in_file(source.path)
                    .with_help(help),
            ]
        }
        FormatError::ChangedProgram => {
            let message = Message::error("bug", format!("{error}, so the file was left alone"));
            vec![message.in_file(source.path).with_help(REPORT_A_BUG)]
        }
    }
}

/// A message for each run of lines that would change.
fn unformatted_lines(source: Source<'_>, formatted: &str) -> Vec<Message> {
    let diff = LineDiff::new(source.text.as_bytes(), formatted.as_bytes());
    let findings = diff.changes().take(MOST_FINDINGS).map(|(old, _)| {
        // An insertion has no old lines, so it points at the line that it goes above.
        let first = (old.start + 1).min(diff.old.len()).max(1);
        let line = |number| source.line(number).unwrap_or_default();
        let (start, last) = (line(first).start, line(old.end.max(first)));
        let end = last.start + source.text[last].trim_end_matches(['\r', '\n']).len();
        Message::error("unformatted", "these lines are not formatted")
            .at(source.place(start..end, ""))
            .with_help("run `bpp-fmt` on this file")
    });
    findings.collect()
}
