//! What a command does with its arguments, its input and its output.

use super::build::Builder;
use super::calls::{forwarded, methods};
use super::form::Step;
use super::graph::{Key, LAST_ARGUMENT};
use super::{Sink, referent, stream_key};
use crate::facts::shell::known::{is_common_program, needs_no_definition};
use crate::facts::shell::{Command, Moment, ReadAs, ShellFacts, Stream, Value, WordId};
use crate::facts::{FileId, RoutineId, Site};

/// Programs that print lines of their input, or of a file, as they are.
const LINE_FILTERS: [&str; 12] = [
    "cat", "head", "tail", "sort", "uniq", "tac", "tee", "shuf", "comm", "egrep", "fgrep", "grep",
];

/// Programs that print what they make of their input, or of a file.
const TEXT_FILTERS: [&str; 12] = [
    "sed", "awk", "gawk", "cut", "tr", "rev", "paste", "xargs", "perl", "jq", "column", "fold",
];

/// Programs whose output may hold their arguments.
const ECHOERS: [&str; 9] = [
    "echo", "printf", "sed", "awk", "gawk", "expr", "getopt", "basename", "yes",
];

/// Builtins that read an argument as a name or as code.
const NAME_TAKERS: [&str; 19] = [
    "read",
    "printf",
    "declare",
    "typeset",
    "local",
    "export",
    "readonly",
    "unset",
    "mapfile",
    "readarray",
    "getopts",
    "let",
    "eval",
    "trap",
    "type",
    "command",
    "builtin",
    "test",
    "alias",
];

pub(super) fn takes_names(command: &str) -> bool {
    NAME_TAKERS.contains(&command)
}

impl<'a> Builder<'a> {
    pub(super) fn shell(&self, file: FileId) -> &'a ShellFacts {
        self.model.project.files[file].shell()
    }

    pub(super) fn add_command(&mut self, file: FileId, command: &'a Command) {
        let Some((&first, arguments)) = command.words.split_first() else {
            return;
        };
        match &self.shell(file).words[first].value {
            Value::Text(name) => {
                let name = &self.model.project.files[file].text[name.clone()];
                let callees = if command.may_be_function {
                    self.definitions.callees(name, file)
                } else {
                    Vec::new()
                };
                callees
                    .iter()
                    .for_each(|&callee| self.call(file, command, 1, callee, Step::COPY));
                if callees.is_empty() || is_common_program(name) {
                    self.run_program(file, command, name, arguments);
                }
            }
            value => match methods(self.model, file, value) {
                Some(methods) => methods
                    .into_iter()
                    .for_each(|method| self.call(file, command, 1, method, Step::COPY)),
                None => self.add_computed(file, command),
            },
        }
    }

    fn add_computed(&mut self, file: FileId, command: &'a Command) {
        let (words, routine) = (
            &self.shell(file).words,
            RoutineId {
                file,
                index: command.at.routine,
            },
        );
        self.run_scripts(file, command);
        // A method of a library that is not installed.
        let reference = words[command.words[0]].value.as_reference();
        if reference.is_some_and(|name| referent(self.model, Site::new(file, name)).is_none()) {
            self.read_arguments(file, command, 1, ReadAs::Anything);
        }
        if !command.may_be_function {
            self.strings
                .graph
                .show(self.strings.graph.word(file, command.words[0]));
            return self.give_away(file, command, 1);
        }
        for (index, &id) in command.words.iter().enumerate() {
            let word = &words[id];
            let node = match forwarded(&word.value) {
                Some(first) => self
                    .strings
                    .graph
                    .node(Key::Argument(routine, first.min(LAST_ARGUMENT))),
                None => self.strings.graph.word(file, id),
            };
            let sink = Sink {
                node,
                reads: ReadAs::Command,
                site: Site::new(file, &word.range),
                at: command.at,
                is_sure: index == 0,
            };
            self.add_sink(sink, Some((command, index + 1)));
            // After `$sudo`, which may be empty, the next word is the command.
            if !matches!(
                word.value,
                Value::Split(_) | Value::Several(_) | Value::Parameters(_)
            ) {
                break;
            }
        }
    }

    /// The arguments of `command` that stand after its first `skipped` words, as nodes. A name that
    /// expands to several words holds arguments too.
    fn argument_nodes(&mut self, file: FileId, command: &Command, skipped: usize) -> Vec<usize> {
        let name = command.words[skipped - 1];
        let value = &self.shell(file).words[name].value;
        let in_name = match forwarded(value) {
            Some(first) => {
                let routine = RoutineId {
                    file,
                    index: command.at.routine,
                };
                Some(
                    self.strings
                        .graph
                        .node(Key::ArgumentsFrom(routine, LAST_ARGUMENT.min(first + 1))),
                )
            }
            None => value
                .may_be_several()
                .then(|| self.strings.graph.word(file, name)),
        };
        let words = command.words[skipped..]
            .iter()
            .map(|&word| self.strings.graph.word(file, word));
        words.chain(in_name).collect()
    }

    /// The arguments go to a program that takes them as data.
    pub(super) fn give_away(&mut self, file: FileId, command: &Command, skipped: usize) {
        for node in self.argument_nodes(file, command, skipped) {
            self.strings.graph.show(node);
        }
        self.write_assignments(file, command);
        let output = stream_key(
            RoutineId {
                file,
                index: command.at.routine,
            },
            command.output,
        );
        if let Some(output) = output {
            let output = self.strings.graph.node(output);
            self.strings.graph.admit_foreign(output);
        }
    }

    /// The arguments go to code that may read them in any of these ways.
    pub(super) fn read_arguments(
        &mut self,
        file: FileId,
        command: &Command,
        skipped: usize,
        reads: ReadAs,
    ) {
        let site = Site::new(file, &self.shell(file).words[command.words[0]].range);
        for node in self.argument_nodes(file, command, skipped) {
            self.add_sink(
                Sink {
                    node,
                    reads,
                    site,
                    at: command.at,
                    is_sure: false,
                },
                None,
            );
        }
    }

    pub(super) fn run_program(
        &mut self,
        file: FileId,
        command: &Command,
        name: &str,
        arguments: &[WordId],
    ) {
        self.give_away(file, command, 1);
        self.filter(file, command, name, 1);

        if self.aliases.contains(name) || name == "history" {
            self.read_arguments(file, command, 1, ReadAs::Anything);
        }
        let is_known = self.run_scripts(file, command) || needs_no_definition(name);
        // What runs the script may have defined it, as a test runner does its own functions.
        let may_be_defined = self.near_unknown_code.contains(&file) || self.definitions.has(name);
        if !is_known && !arguments.is_empty() && command.may_be_function && may_be_defined {
            self.read_arguments(file, command, 1, ReadAs::Anything);
        }
    }

    fn write_assignments(&mut self, file: FileId, command: &Command) {
        let (source, routine) = (
            &self.model.project.files[file],
            RoutineId {
                file,
                index: command.at.routine,
            },
        );
        let text_of = |word: WordId| &source.text[source.shell().words[word].range.clone()];
        let edits_file = matches!(text_of(command.words[0]), "sed" | "perl")
            && command
                .words
                .iter()
                .any(|&word| text_of(word).starts_with("-i"));
        let Some(output) = stream_key(
            routine,
            if edits_file {
                Stream::Files
            } else {
                command.output
            },
        ) else {
            return;
        };
        for &word in command.words[1..]
            .iter()
            .filter(|&&word| text_of(word).contains('=') && !text_of(word).starts_with("--"))
        {
            self.put(
                self.strings.graph.word(file, word),
                output,
                Step::ASSIGNMENTS,
            );
        }
    }

    /// What a well-known program passes on to its output.
    pub(super) fn filter(&mut self, file: FileId, command: &Command, name: &str, skipped: usize) {
        let (source, routine) = (
            &self.model.project.files[file],
            RoutineId {
                file,
                index: command.at.routine,
            },
        );
        let name = name.rsplit('/').next().unwrap_or(name);
        if let (Some(input), "tee") = (stream_key(routine, command.input), name) {
            self.link(input, Key::Files, Step::UNSURE);
        }
        let Some(output) = stream_key(routine, command.output) else {
            return;
        };
        let arguments = &command.words[skipped..];
        let texts = || {
            arguments
                .iter()
                .map(|&word| source.shell().words[word].value.leading_text(&source.text))
        };
        let has_option = |letters: &[char]| {
            texts().any(|text| {
                text.starts_with('-') && !text.starts_with("--") && text.contains(letters)
            })
        };
        let is_grep = name.ends_with("grep");
        if ECHOERS.contains(&name) {
            let step = if matches!(name, "echo" | "getopt") {
                Step::UNSURE
            } else if name.ends_with("awk") {
                Step::CUT.then(Step::KEPT).then(Step::WIDE)
            } else {
                Step::CUT.then(Step::KEPT)
            };
            self.argument_nodes(file, command, skipped)
                .into_iter()
                .for_each(|node| self.put(node, output, step));
        }
        let step = match name {
            _ if is_grep && has_option(&['c', 'q', 'l']) => return,
            _ if TEXT_FILTERS.contains(&name) || is_grep && has_option(&['o']) => {
                Step::CUT.then(Step::KEPT)
            }
            _ if LINE_FILTERS.contains(&name) => Step::UNSURE,
            _ => return,
        };
        let operands = texts()
            .filter(|text| !text.starts_with(|c: char| c == '-' || c.is_ascii_digit()))
            .count();
        let programs = usize::from(is_grep || TEXT_FILTERS.contains(&name));
        let has_program_file =
            matches!(name, "awk" | "gawk" | "sed" | "jq") && texts().any(|text| text == "-f");
        // The operand of `cut` is a file, or the value of `-d`.
        let takes_no_program = ["cut", "rev", "paste", "column", "fold"].contains(&name);
        let may_have_file =
            takes_no_program && operands == 1 && !matches!(command.input, Stream::Pipe(_));
        if has_program_file || may_have_file {
            self.link(Key::Files, output, step);
        }
        let has_file = operands > programs
            && !matches!(name, "tr" | "xargs")
            && !matches!(command.input, Stream::Pipe(_));
        let input = if has_file && name != "tee" {
            Stream::Files
        } else {
            command.input
        };
        let Some(input) = stream_key(routine, input) else {
            return;
        };
        self.link(input, output, step);

        // `cat <(…)`
        for &word in arguments {
            if source.text[source.shell().words[word].range.clone()].starts_with("<(") {
                self.put(self.strings.graph.word(file, word), output, step);
            }
        }
    }

    /// Returns whether the command runs a script of the repository, itself or through a shell.
    fn run_scripts(&mut self, file: FileId, command: &Command) -> bool {
        let (source, routine) = (
            &self.model.project.files[file],
            RoutineId {
                file,
                index: command.at.routine,
            },
        );
        let file_name = |word: WordId| {
            let last = source.shell().words[word].value.parts().last()?.as_text()?;
            source.text[last].rsplit('/').next()
        };
        let starts_shell = matches!(
            file_name(command.words[0]),
            Some("bash" | "sh" | "env" | "bpp")
        );
        if starts_shell || file_name(command.words[0]).is_none() {
            self.may_run_written_code(file, command);
        }
        let mut candidates =
            command
                .words
                .iter()
                .enumerate()
                .take(if starts_shell { 4 } else { 1 });
        let Some((index, scripts)) = candidates
            .find_map(|(index, &word)| Some((index, self.scripts.get(file_name(word)?)?.clone())))
        else {
            return false;
        };
        for script in scripts {
            let top = RoutineId::top_level(script);
            self.pass(
                routine,
                &command.words[index + 1..],
                true,
                top,
                Step::UNSURE,
            );
            self.connect_streams(routine, command, top, Step::COPY);
        }
        true
    }

    /// A script that the program has written may load the program's files. One such place for each
    /// file is enough.
    fn may_run_written_code(&mut self, file: FileId, command: &Command) {
        if self.runs_written_code.insert(file) {
            let (node, site) = (
                self.strings.graph.node(Key::Files),
                Site::new(file, &self.shell(file).words[command.words[0]].range),
            );
            let at = Moment {
                routine: 0,
                ..command.at
            };
            self.strings.sinks.push(Sink {
                node,
                reads: ReadAs::ForeignCode,
                site,
                at,
                is_sure: false,
            });
        }
    }
}
