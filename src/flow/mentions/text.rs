//! What the text around a mention would make of it, if Bash read that text as code.

use std::ops::Range;

use super::{Mention, Subject};
use crate::facts::shell::{Frame, Holder, ShellFacts, Word, read_as_code};
use crate::facts::{Site, loading_lines};
use crate::flow::Model;
use crate::flow::strings::MOST_LOSS;
use crate::syntax::names::is_name_byte;

#[derive(Clone, Copy)]
pub(super) enum Text<'a> {
    /// The name is all of it.
    Bare,
    /// The name is put together at run time.
    Built,
    Within {
        file: &'a str,
        word: &'a Word,
        site: Site,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    /// It is used as a name of the subject's sort.
    Use,
    /// It is handed on, or the text does not parse.
    Unclear,
    /// It is only printed, or is a name of another sort.
    Prose,
}

impl<'a> Text<'a> {
    pub(super) fn of(model: &'a Model, mention: &Mention) -> Self {
        let (source, site) = (&model.project.files[mention.site.file], mention.site);
        let words = mention
            .starts
            .iter()
            .filter(|start| start.step.is_edit)
            .map(|start| &source.shell().words[start.word]);
        // Of an argument and the line that `echo` makes of all its arguments, the line.
        let longest = words.max_by_key(|word| word.range.len());
        longest.map_or(Self::Bare, |word| Self::Within {
            file: &source.text,
            word,
            site,
        })
    }

    pub(super) fn reading(self, model: &Model, subject: &Subject<'_>, frame: Frame) -> Reading {
        let Self::Within { file, word, site } = self else {
            return Reading::Unclear;
        };
        if file[..site.start].ends_with("\\n") && self.looks_like_a_use(subject) {
            return Reading::Use;
        }
        let Some(facts) = read_as_code(file, word, frame) else {
            return if self.looks_like_a_use(subject) {
                Reading::Unclear
            } else {
                Reading::Prose
            };
        };
        let is_use = match subject {
            Subject::Variable(_) => facts
                .variables
                .iter()
                .any(|found| found.name == site.range() && found.condition.is_none()),
            _ => facts
                .functions
                .iter()
                .any(|found| found.name == site.range()),
        };
        match is_use {
            true => Reading::Use,
            false if is_handed_on(model, &facts, site) => Reading::Unclear,
            false => Reading::Prose,
        }
    }

    /// For a scrap of code that does not parse by itself.
    pub(super) fn looks_like_a_use(self, subject: &Subject<'_>) -> bool {
        let Self::Within { file, word, site } = self else {
            return true;
        };
        let (before, after) = (
            &file[word.range.start.min(site.start)..site.start],
            &file[site.end..],
        );
        let before = before.rsplit("\\n").next().unwrap_or(before);
        let last_word = before
            .trim_end_matches([' ', '\t'])
            .rsplit(|c: char| !c.is_ascii_alphabetic())
            .next()
            .unwrap_or("");
        let starts_command = [
            "", "then", "else", "do", "if", "elif", "while", "until", "echo", "function",
        ]
        .contains(&last_word);
        match subject {
            Subject::Variable(_) => {
                before.trim_end_matches(['{', '#', '!']).ends_with('$')
                    || after.starts_with(['=', '[', '+'])
                    || before.contains("((")
                    || ["for", "local", "read", "unset", "export"].contains(&last_word)
            }
            // `greet() takes one argument`
            _ => {
                starts_command
                    && !after
                        .strip_prefix("() ")
                        .is_some_and(|rest| rest.starts_with(char::is_alphabetic))
            }
        }
    }

    /// How great a loss it is followed through, to be picked out as a name. The more it looks like
    /// a message, the shorter the way has to be.
    pub(super) fn credit(self, is_name: impl Fn(&str) -> bool) -> u8 {
        let Self::Within { file, word, site } = self else {
            return MOST_LOSS;
        };
        let line = file[word.range.start.min(site.start)..site.start]
            .rsplit(['\n', '"', '\''])
            .next()
            .unwrap_or("");
        let before = line
            .strip_prefix("echo ")
            .unwrap_or(line)
            .trim_end_matches("\\n");
        let previous = before
            .split([' ', '\t', ',', ':', '|', ';', '='])
            .rfind(|field| !field.is_empty());
        let is_followed_well = !file[site.end..].starts_with(['/', '.', '-', '(']);
        if is_followed_well && previous.is_none_or(is_name) {
            MOST_LOSS - 1
        } else {
            1
        }
    }

    pub(super) fn is_assigned(self) -> bool {
        matches!(self, Self::Within { file, site, .. } if file[site.end..].starts_with('='))
    }

    /// Code that is commented out, which a filter may bring back.
    pub(super) fn is_commented_out(self, subject: &Subject<'_>) -> bool {
        let Self::Within { file, word, site } = self else {
            return false;
        };
        let line = file[word.range.start.min(site.start)..site.start]
            .rsplit('\n')
            .next()
            .unwrap_or("");
        line.starts_with('#') && self.looks_like_a_use(subject)
    }

    /// Whether no expansion stands next to it.
    pub(super) fn stands_apart(self) -> bool {
        let Self::Within { file, site, .. } = self else {
            return false;
        };
        !file[..site.start].ends_with(['}', ')', '"', '\'', '`'])
            && !file[site.end..].starts_with(['$', '"', '\'', '`'])
    }

    /// The `ff` of `$base#ff`.
    pub(super) fn may_be_digits(self) -> bool {
        matches!(self, Self::Within { file, site, .. } if file[..site.start].ends_with('#'))
    }

    /// Text that loads one of these files and has the name is code, whatever runs it.
    pub(super) fn loads_one_of(self, file_names: &[&str]) -> bool {
        let Self::Within { file, word, site } = self else {
            return false;
        };
        let mut lines = loading_lines(&file[word.range.start.min(site.start)..site.start]);
        lines.any(|line| {
            line.split([' ', ';', '/', '"', '\''])
                .take(12)
                .any(|step| file_names.contains(&step))
        })
    }

    /// Whether the text, as code, may load a file.
    pub(super) fn may_load_a_file(self) -> bool {
        let Self::Within { file, word, .. } = self else {
            return true;
        };
        loading_lines(&file[word.range.clone()]).any(|line| {
            line.split_whitespace()
                .nth(1)
                .is_some_and(|path| path.contains(['/', '.', '$']))
        })
    }

    /// Prose has two words in a row, as no expression does.
    pub(super) fn may_be_arithmetic(self) -> bool {
        let Self::Within { file, word, site } = self else {
            return true;
        };
        let ends_in_word = |text: &str| text.bytes().next_back().is_some_and(is_name_byte);
        let starts_word = |text: &str| text.bytes().next().is_some_and(is_name_byte);
        let before = &file[word.range.start.min(site.start)..site.start];
        let after = &file[site.end..word.range.end.max(site.end)];
        let is_path = before.ends_with('/')
            && !before
                .trim_start_matches(['"', '\''])
                .starts_with(char::is_alphanumeric);
        !is_path
            && !ends_in_word(before.trim_end_matches(' '))
            && !starts_word(after.trim_start_matches(' '))
    }
}

/// Whether it is by itself an argument of a function, or a value that is kept.
fn is_handed_on(model: &Model, facts: &ShellFacts, site: Site) -> bool {
    let is_it = |&word: &usize| facts.words[word].value.as_text() == Some(site.range());
    let is_function = |name: Range<usize>| {
        model
            .strings()
            .function_names
            .contains(model.project.text(Site::new(site.file, &name)))
    };
    let calls = facts.commands.iter().filter(|command| {
        facts.name_of(command).map_or(
            facts.words[command.words[0]].value.parts().len() == 1,
            is_function,
        )
    });
    let arguments = calls.flat_map(|command| command.words.iter().skip(1));
    let kept = facts
        .stores
        .iter()
        .filter(|store| !matches!(store.into, Holder::Stream(_)))
        .map(|store| &store.word);
    arguments.chain(kept).any(is_it)
}
