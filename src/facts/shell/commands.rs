//! Simple commands: what is run, and the programs whose output or arguments are known.

use std::ops::Range;

use super::records::{
    Attributes, Command, FunctionRole, ReadAs, Role, Source, SourceKind, TurnKind,
};
use super::value::{Anchor, Change, Stream, Value, WordId};
use super::walker::Walker;
use super::words::Context;
use crate::syntax::names::is_declaration_builtin;
use crate::syntax::view::{self, Item};

const SHELLS: [&str; 7] = ["bash", "sh", "dash", "zsh", "ksh", "ash", "bpp"];

/// Programs that pass on the text of a file.
const COPIERS: [&str; 9] = [
    "cat", "cp", "install", "grep", "egrep", "sed", "awk", "head", "tail",
];

/// Programs that hand some of their arguments to a shell.
const SHELL_STARTERS: [&str; 8] = [
    "ssh", "su", "watch", "parallel", "tmux", "script", "flock", "runuser",
];

impl<'a> Walker<'a, '_> {
    pub(super) fn command(&mut self, command: view::Command<'a>) {
        let has_name = command.words().next().is_some();
        let (mut words, mut declared) = (Vec::new(), Vec::new());
        for item in command.parts() {
            match item {
                // `a=1 cmd` puts `a` in the environment of `cmd`.
                Item::Assignment(assignment) if words.is_empty() => {
                    let attributes = Attributes {
                        is_exported: has_name,
                        ..Attributes::default()
                    };
                    self.assignment(assignment, Role::Write, attributes);
                }
                Item::Assignment(assignment) => declared.push(assignment),
                _ if item.is_word() => words.push(self.word(item, Context::Fields)),
                _ => {}
            }
        }
        let (place, whole) = (self.redirects(*command), self.range(command.range()));
        self.within(place, |walker| match words.split_first() {
            Some((&name, arguments)) if !declared.is_empty() => {
                walker.named_function(name, FunctionRole::Call, whole.end);
                walker.declaration(name, arguments, &declared, whole);
            }
            Some(_) => walker.run(&words, true, whole),
            // `$(<file)`
            None if place.input != Stream::Input => {
                let contents = walker.add_word(whole, Value::Stream(place.input));
                walker.print(contents);
            }
            None => {}
        });
        self.state.last_argument = words.last().copied();
    }

    /// `words` are a command's name and arguments, at the range `whole` of the file.
    pub(super) fn run(
        &mut self,
        mut words: &[WordId],
        mut may_be_function: bool,
        whole: Range<usize>,
    ) {
        while let Some((rest, takes_functions)) = self.wrapped(words) {
            if may_be_function {
                self.named_function(words[0], FunctionRole::Call, whole.end);
            }
            if takes_functions {
                return self.bats_run(rest, whole);
            }
            (words, may_be_function) = (rest, false);
        }
        let Some((&first, arguments)) = words.split_first() else {
            return;
        };
        match self.value(first).as_text() {
            Some(text) => {
                let name = &self.file[text.clone()];
                if may_be_function {
                    self.function(text, FunctionRole::Call, whole.end);
                }
                if is_declaration_builtin(name) {
                    return self.declaration(first, arguments, &[], whole);
                }
                if self.builtin(name, arguments, &whole)
                    || self.path_program(name, arguments, &whole)
                {
                    return;
                }
                self.searcher(name, arguments, &whole);
                self.loader(name, arguments, &whole);
                if COPIERS.contains(&name)
                    && self.place.output != Stream::Nowhere
                    && (self.place.output != Stream::Output || !name.ends_with("grep"))
                {
                    arguments.iter().for_each(|&word| self.copied(word));
                }
            }
            // The `:` that a template is read with.
            None if matches!(self.value(first), Value::Fixed(":")) => return,
            None if self.quoted.is_some() => self.read_as(first, ReadAs::Code),
            None => {}
        }
        self.other_shell(words, &whole);
        let place = self.place;
        self.facts.commands.push(Command {
            words: words.to_vec(),
            may_be_function,
            input: place.input,
            output: place.output,
            errors: place.errors,
            at: self.moment(whole.end),
        });
    }

    /// The command that `command`, `builtin`, `exec` or bats's `run` runs, and whether that may be a
    /// function.
    fn wrapped<'w>(&self, words: &'w [WordId]) -> Option<(&'w [WordId], bool)> {
        let (&first, mut rest) = words.split_first()?;
        let name = self.plain(first)?;
        let is_run = name == "run" && self.place.is_bats;
        if !is_run && !matches!(name, "command" | "builtin" | "exec") {
            return None;
        }
        while let [option, later @ ..] = rest
            && let Some(text) = self
                .plain(*option)
                .filter(|text| text.starts_with(['-', '!']))
        {
            if name == "command" && text.contains(['v', 'V']) {
                return None;
            }
            rest = later.get(usize::from(text == "-a")..)?;
        }
        Some((rest, is_run))
    }

    /// It runs its command in a subshell, and keeps the output.
    fn bats_run(&mut self, words: &[WordId], whole: Range<usize>) {
        let mut place = self.place;
        (place.output, place.errors, place.is_bats) = (Stream::Files, Stream::Files, false);
        self.within(place, |walker| {
            walker.perhaps(whole.clone(), |walker| walker.run(words, true, whole))
        });
    }

    /// Programs that work out a path. Returns whether it is one.
    fn path_program(&mut self, name: &str, arguments: &[WordId], whole: &Range<usize>) -> bool {
        let operand = arguments
            .iter()
            .find(|&&word| !self.is_option(word))
            .map(|&word| Value::Word(word));
        let path = match (name, operand) {
            ("dirname", Some(path)) => path.changed(Change::Folder),
            ("basename", Some(path)) if arguments.len() == 1 => path.changed(Change::FileName),
            ("realpath" | "readlink" | "greadlink" | "grealpath", Some(path)) => path,
            ("mktemp", _) => Value::Path(Anchor::Temporary),
            ("git", _)
                if arguments
                    .iter()
                    .any(|&word| self.plain(word) == Some("--show-toplevel")) =>
            {
                Value::Path(Anchor::Repository)
            }
            _ => return false,
        };
        let word = self.add_word(whole.clone(), path);
        self.print(word);
        true
    }

    /// Programs that pick from their input by a pattern.
    fn searcher(&mut self, name: &str, arguments: &[WordId], whole: &Range<usize>) {
        if !super::known::is_searcher(name) {
            return;
        }
        let input = self.add_word(whole.clone(), Value::Stream(self.place.input));
        let is_quiet = |&word: &WordId| {
            self.plain(word).is_some_and(|text| {
                text.starts_with('-') && text.contains('n') || text.contains("/!d")
            })
        };
        let prints_all = matches!(name, "sed" | "perl") && !arguments.iter().any(is_quiet);
        for &argument in arguments {
            if !self.is_option(argument) {
                self.read_as(
                    input,
                    if prints_all {
                        ReadAs::Edited(argument)
                    } else {
                        ReadAs::Searched(argument)
                    },
                );
            }
        }
    }

    /// Commands that may go on to `source` a file.
    fn loader(&mut self, name: &str, arguments: &[WordId], whole: &Range<usize>) {
        let (kind, path) = match *arguments {
            [path] if matches!(name, "load" | "bats_load_library" | "bats_load_safe") => {
                (SourceKind::BatsLoad, path)
            }
            [builtin, path, ..] if self.passes_source(name, builtin) => (SourceKind::Passed, path),
            _ => return,
        };
        self.source(path, kind, &[], whole);
    }

    /// The text of the file at `path` is read.
    pub(super) fn copied(&mut self, path: WordId) {
        let last = self.value(path).parts().last().and_then(Value::as_text);
        if last.is_some_and(|last| is_script_name(&self.file[last])) {
            self.source(
                path,
                SourceKind::Copied,
                &[],
                &self.facts.words[path].range.clone(),
            );
        }
    }

    fn passes_source(&self, command: &str, argument: WordId) -> bool {
        matches!(self.plain(argument), Some("source" | "."))
            && !super::known::is_common_program(command)
    }

    pub(super) fn source(
        &mut self,
        path: WordId,
        kind: SourceKind,
        arguments: &[WordId],
        whole: &Range<usize>,
    ) {
        let (arguments, range, at) = (arguments.to_vec(), whole.clone(), self.moment(whole.end));
        self.facts.sources.push(Source {
            path,
            kind,
            arguments,
            range,
            at,
        });
    }

    /// `bash -c CODE`, also after `sudo` or `xargs`; `ssh host CODE`; `… | sh`.
    fn other_shell(&mut self, words: &[WordId], whole: &Range<usize>) {
        let starts_shell = words
            .first()
            .and_then(|&word| self.plain(word))
            .is_some_and(|name| SHELL_STARTERS.contains(&name));
        let shell = words.iter().position(|&word| self.is_shell(word));
        let Some(first) = shell.or(starts_shell.then_some(0)) else {
            return;
        };
        let arguments = &words[first + 1..];
        let takes_code = |&word: &WordId| {
            self.is_option(word)
                && self
                    .plain(word)
                    .is_some_and(|text| text.contains('c') && !text.starts_with("--"))
        };
        if starts_shell || arguments.iter().any(takes_code) {
            arguments
                .iter()
                .for_each(|&word| self.read_as(word, ReadAs::ForeignCode));
        }
        let input = self.add_word(whole.clone(), Value::Stream(self.place.input));
        if matches!(self.place.input, Stream::Pipe(_)) {
            self.read_as(input, ReadAs::ForeignCode);
        }
    }

    fn is_shell(&self, word: WordId) -> bool {
        match self.value(word).parts().last() {
            Some(Value::Text(text)) => {
                SHELLS.contains(&self.file[text.clone()].rsplit('/').next().unwrap_or(""))
            }
            _ => {
                let written = &self.file[self.facts.words[word].range.clone()];
                matches!(written.trim_matches(['"', '$', '{', '}']), "BASH" | "SHELL")
            }
        }
    }

    /// A word that names a function. `offset` is when it is looked up.
    pub(super) fn named_function(&mut self, word: WordId, role: FunctionRole, offset: usize) {
        match self.value(word).as_text() {
            Some(name) => self.function(name, role, offset),
            None if role == FunctionRole::Call => self.read_as(word, ReadAs::Command),
            None => self.read_as(word, ReadAs::Function),
        }
    }

    pub(super) fn leave(&mut self, name: &str, offset: usize) {
        let kind = match name {
            "return" => TurnKind::Return,
            "exit" => TurnKind::Exit,
            _ => TurnKind::Jump,
        };
        if !self.place.is_deferred {
            self.turn(kind, offset);
        }
    }
}

fn is_script_name(path: &str) -> bool {
    path.ends_with(".sh") || path.ends_with(".bash")
}
