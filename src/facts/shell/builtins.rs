//! Bash's builtins: which arguments they read as names or as code, and what they print or store.

use std::ops::Range;

use super::options::Options;
use super::quoted::Frame;
use super::records::{
    Attributes, FunctionRole, Holder, Listed, ReadAs, Role, ShellOption, SourceKind, Switch,
};
use super::value::{Change, Stream, Value, WordId};
use super::walker::{REPLIES, Walker};
use crate::syntax::view::Assignment;

impl<'a> Walker<'a, '_> {
    /// Returns whether it is a builtin that takes names or moves text. `whole` is a range of the file.
    pub(super) fn builtin(&mut self, name: &str, words: &[WordId], whole: &Range<usize>) -> bool {
        match name {
            ":" | "true" | "false" => {}
            "return" | "exit" | "break" | "continue" => self.leave(name, whole.end),
            "shift" => self.shift(words),
            "echo" => self.echo(words, whole),
            "printf" => self.printf(words, whole),
            "read" | "mapfile" | "readarray" => self.read(name, words, whole),
            "getopts" => words
                .iter()
                .skip(1)
                .take(1)
                .for_each(|&word| self.fill(word, Value::Unknown, whole)),
            "wait" => {
                let variable = self.options(words, "p").value_of('p');
                variable
                    .into_iter()
                    .for_each(|word| self.fill(word, Value::Number, whole));
            }
            "let" => words
                .iter()
                .for_each(|&word| self.evaluate(word, None, ReadAs::Arithmetic)),
            "test" | "[" => self.test_command(words),
            "unset" => self.unset(words, whole),
            "set" | "shopt" => self.set(name, words, whole),
            "eval" => {
                let dashes = words
                    .iter()
                    .take(1)
                    .filter(|&&word| self.plain(word) == Some("--"));
                let code = self.add_word(whole.clone(), self.spaced(&words[dashes.count()..]));
                self.code(code, Frame::Commands, false);
            }
            "source" | "." => self.source_builtin(words, whole),
            "trap"
                if words
                    .iter()
                    .take(1)
                    .all(|&word| self.plain(word) == Some("-p")) =>
            {
                self.quote_code(whole.clone(), self.place.output)
            }
            "trap" => self.trap(words),
            "alias" => words.iter().for_each(|&word| self.alias(word)),
            "bind" => self.bind(words),
            "complete" | "compgen" => self.completion(name, words, whole),
            "type" | "command" | "hash" => self.query(name, words, whole),
            "caller" => {
                let callers = self.list_names(whole.clone(), Listed::Callers(None), None);
                self.print(callers);
            }
            "cd" | "pushd" => self.change_folder(words),
            "pwd" => {
                let folder = self.add_word(whole.clone(), self.current_folder());
                self.print(folder);
            }
            "jobs"
                if words
                    .first()
                    .is_some_and(|&word| self.plain(word) == Some("-x")) =>
            {
                self.run(&words[1..], true, whole.clone());
            }
            _ => return false,
        }
        true
    }

    /// The words with a blank between them.
    fn spaced(&self, words: &[WordId]) -> Value {
        let mut parts = Vec::new();
        for (index, &word) in words.iter().enumerate() {
            parts.extend((index > 0).then_some(Value::Fixed(" ")));
            parts.extend_from_slice(self.value(word).parts());
        }
        Value::joined(parts)
    }

    fn shift(&mut self, words: &[WordId]) {
        let count = words
            .first()
            .map_or(Some(1), |&word| self.plain(word)?.parse().ok());
        self.state.first.index = self.state.first.index.saturating_add(count.unwrap_or(0));
        self.state.first.is_exact &= count.is_some();
    }

    fn echo(&mut self, words: &[WordId], whole: &Range<usize>) {
        let options = words.iter().take_while(|&&word| {
            matches!(self.plain(word), Some("-n" | "-e" | "-E" | "-ne" | "-en"))
        });
        let line = self.add_word(whole.clone(), self.spaced(&words[options.count()..]));
        self.print(line);
    }

    fn printf(&mut self, words: &[WordId], whole: &Range<usize>) {
        let takes_options = words.first().is_some_and(|&word| {
            let text = self.value(word).leading_text(self.file);
            text == "--" || text.starts_with("-v")
        });
        let options = if takes_options {
            self.options(words, "v")
        } else {
            Options::default()
        };
        let operands = if takes_options {
            &options.operands
        } else {
            words
        };
        let Some((&format, arguments)) = operands.split_first() else {
            return;
        };
        let text = self.formatted(format, arguments, whole);
        match options.value_of('v') {
            Some(variable) => self.fill(variable, text, whole),
            None => {
                let text = self.add_word(whole.clone(), text);
                self.print(text);
            }
        }
    }

    /// A format with its arguments in place. Those that are left over go through it again.
    fn formatted(&mut self, format: WordId, arguments: &[WordId], whole: &Range<usize>) -> Value {
        let (mut parts, mut rest) = (Vec::new(), self.value(format).clone());
        let mut unused = arguments.iter().copied();
        let mut slots = Vec::new();
        while let Some((before, after)) = rest.split_once(self.file, '%') {
            parts.extend(self.without_escapes(before));
            let directive = after.leading_text(self.file);
            let length = directive
                .find(|c: char| c.is_ascii_alphabetic() || c == '%')
                .map_or(0, |at| at + 1);
            rest = after.after(length);
            (0..directive[..length].matches('*').count()).for_each(|_| _ = unused.next());
            match (directive[..length].chars().last(), &mut unused) {
                (Some('%'), _) => parts.push(Value::Fixed("%")),
                (Some('n'), unused) => unused
                    .take(1)
                    .for_each(|word| self.fill(word, Value::Number, whole)),
                (_, unused) => {
                    slots.push(parts.len());
                    parts.push(
                        unused
                            .next()
                            .map_or(Value::EMPTY, |word| self.value(word).clone()),
                    );
                }
            }
        }
        parts.extend(self.without_escapes(rest));
        let left_over: Vec<_> = unused.map(|word| self.value(word).clone()).collect();
        match slots[..] {
            _ if left_over.is_empty() => {}
            [only] => {
                parts[only] =
                    Value::Either(left_over.into_iter().chain([parts[only].clone()]).collect())
            }
            _ => parts.extend([Value::Fixed(" "), Value::Either(left_over)]),
        }
        Value::joined(parts)
    }

    /// The parts of a format's text, with `\n` and the like as the blanks that they are.
    fn without_escapes(&self, mut text: Value) -> Vec<Value> {
        let mut parts = Vec::new();
        while let Some((before, after)) = text.split_once(self.file, '\\') {
            parts.extend_from_slice(before.parts());
            let escaped = after.leading_text(self.file).bytes().next();
            let is_letter = escaped.is_some_and(|byte| byte.is_ascii_alphanumeric());
            parts.extend(is_letter.then_some(Value::Fixed(if escaped == Some(b'n') {
                "\n"
            } else {
                "\t"
            })));
            text = after.after(usize::from(is_letter));
        }
        parts.extend_from_slice(text.parts());
        parts
    }

    /// Stores `value` in the variable that `name` names.
    fn fill(&mut self, name: WordId, value: Value, whole: &Range<usize>) {
        let holder = self.named_variable(name, Role::Write);
        self.takes_effect(&holder, whole.end);
        let word = self.add_word(whole.clone(), value);
        self.assign(word, &holder);
    }

    fn read(&mut self, builtin: &str, words: &[WordId], whole: &Range<usize>) {
        let mut options = self.options(
            words,
            if builtin == "read" {
                "adinNptu"
            } else {
                "dnOsuCc"
            },
        );
        let stream = if options.has('u') {
            Stream::Files
        } else {
            self.place.input
        };
        let change = match (
            options.operands.len() > 1 || options.has('a'),
            options.has_any("nN"),
        ) {
            (false, false) if !options.has('d') => Change::Lines,
            (true, false) if !self.has_own_separators(whole) => Change::Fields,
            _ => Change::Cut,
        };
        let text = Value::Stream(stream).changed(change);
        if let Some(callback) = options.value_of('C') {
            self.code(callback, Frame::Commands, true);
        }
        options.operands.extend(options.value_of('a'));
        if options.operands.is_empty() {
            let reply = self.add_word(whole.clone(), text.clone());
            self.store(reply, Holder::Stream(REPLIES));
        }
        for name in options.operands {
            self.fill(name, text.clone(), whole);
        }
    }

    /// Whether the routine has set `IFS` by the end of a command.
    fn has_own_separators(&self, command: &Range<usize>) -> bool {
        let mut earlier = self
            .facts
            .variables
            .iter()
            .rev()
            .take_while(|fact| fact.at.routine == self.place.routine);
        earlier.any(|fact| fact.name.start < command.end && &self.file[fact.name.clone()] == "IFS")
    }

    /// `declare`, `typeset`, `local`, `export` and `readonly`.
    pub(super) fn declaration(
        &mut self,
        name: WordId,
        words: &[WordId],
        assignments: &[Assignment<'a>],
        whole: Range<usize>,
    ) {
        let builtin = self.value(name).leading_text(self.file);
        let options = self.options(words, "");
        let declares = !matches!(builtin, "export" | "readonly");
        let exports = options.has('x') || builtin == "export" && !options.has('n');
        if options.has_any("fF") {
            return self.function_declaration(&options, exports, declares, whole);
        }
        if options.operands.is_empty() && assignments.is_empty() && declares {
            let names = self.list_names(whole, Listed::Variables, None);
            return self.print(names);
        }
        let role = if options.has('p') {
            Role::Read
        } else if options.has('g') {
            Role::WriteGlobal
        } else if declares && self.place.routine != 0 && !self.place.is_deferred {
            self.local(whole.end)
        } else {
            Role::Mark
        };
        let attributes = Attributes {
            is_exported: exports,
            is_associative: options.has('A'),
            is_integer: options.has('i'),
            is_readonly: options.has('r') || builtin == "readonly",
            is_nameref: declares && options.has('n'),
            inherits: options.has('I'),
            is_array: options.has_any("aA"),
            has_computed_options: options.operands.first().is_some_and(|&word| {
                matches!(self.value(word), Value::Split(_) | Value::Variable(_))
            }),
            is_printed: options.has('p')
                && !matches!(self.place.output, Stream::Nowhere | Stream::Errors),
            ..Attributes::default()
        };
        for &assignment in assignments {
            self.assignment(assignment, role.clone(), attributes);
        }
        for &operand in &options.operands {
            self.declared_word(operand, role.clone(), attributes);
        }
    }

    fn function_declaration(
        &mut self,
        options: &Options,
        exports: bool,
        prints: bool,
        whole: Range<usize>,
    ) {
        let is_heard = prints && self.place.output != Stream::Nowhere;
        let role = match (exports, is_heard && options.has('f')) {
            (true, _) => FunctionRole::Export,
            (false, true) => FunctionRole::Print,
            (false, false) => FunctionRole::Mention,
        };
        for &word in &options.operands {
            self.named_function(word, role, whole.end);
            // What is exported or printed goes on under its name.
            if (exports || is_heard) && self.plain(word).is_none() {
                self.store(
                    word,
                    Holder::Stream(if exports {
                        Stream::Files
                    } else {
                        self.place.output
                    }),
                );
            }
        }
        if is_heard {
            self.quote_code(whole.clone(), self.place.output);
        }
        if options.operands.is_empty() {
            let names = self.list_names(whole, Listed::Functions, None);
            let lines = self.derive(
                names,
                Value::Joined(vec![Value::Fixed("declare -f "), Value::Word(names)]),
            );
            self.print(lines);
        }
    }

    fn unset(&mut self, words: &[WordId], whole: &Range<usize>) {
        let options = self.options(words, "");
        for &word in &options.operands {
            if options.has('f') {
                self.named_function(word, FunctionRole::Mention, whole.end);
                continue;
            }
            self.named_variable(word, Role::Unset);
            // Without `-v`, a function goes if there is no such variable.
            if !options.has_any("vn") {
                self.named_function(word, FunctionRole::Unset, whole.end);
            }
        }
    }

    fn set(&mut self, builtin: &str, words: &[WordId], whole: &Range<usize>) {
        let is_set = builtin == "set";
        let options = self.options(words, if is_set { "o" } else { "" });
        let known = [
            (ShellOption::ExportAll, 'a', "allexport"),
            // It makes an assignment of any argument that looks like one.
            (ShellOption::ExportAll, 'k', "keyword"),
            (ShellOption::ExitOnError, 'e', "errexit"),
            (ShellOption::LocalsInherit, ' ', "localvar_inherit"),
        ];
        for (option, letter, long) in known {
            let named = words
                .iter()
                .position(|&word| self.plain(word) == Some(long));
            let is_on = match named {
                Some(at) if is_set => {
                    at > 0
                        && self
                            .value(words[at - 1])
                            .leading_text(self.file)
                            .starts_with('-')
                }
                Some(_) if options.has_any("su") => options.has('s'),
                None if is_set && (options.has(letter) || options.turns_off(letter)) => {
                    options.has(letter)
                }
                _ => continue,
            };
            let (range, at) = (whole.clone(), self.moment(whole.end));
            self.facts.switches.push(Switch {
                option,
                is_on,
                range,
                at,
            });
        }
        if is_set && options.is_empty() {
            for listed in [Listed::Variables, Listed::Functions] {
                let names = self.list_names(whole.clone(), listed, None);
                let lines = self.derive(
                    names,
                    Value::Joined(vec![Value::Word(names), Value::Fixed("=")]),
                );
                self.print(lines);
            }
        } else if is_set && (options.is_ended || !options.operands.is_empty()) {
            self.state.first.is_exact = false;
            options
                .operands
                .iter()
                .for_each(|&word| self.store(word, Holder::Parameters));
        }
    }

    /// `#!/bin/bash -ae`
    pub(super) fn shebang(&mut self) {
        let line = self
            .file
            .lines()
            .next()
            .filter(|line| line.starts_with("#!"))
            .unwrap_or("");
        let options = || {
            line.split(' ')
                .filter(|word| word.starts_with('-') && !word.starts_with("--"))
        };
        for (option, letter) in [
            (ShellOption::ExportAll, 'a'),
            (ShellOption::ExitOnError, 'e'),
        ] {
            if options().any(|word| word.contains(letter)) {
                self.facts.switches.push(Switch {
                    option,
                    is_on: true,
                    range: 0..line.len(),
                    at: self.moment(0),
                });
            }
        }
    }

    fn source_builtin(&mut self, words: &[WordId], whole: &Range<usize>) {
        let operands = self.options(words, "p").operands;
        let Some((&path, arguments)) = operands.split_first() else {
            return;
        };
        let is_substitution = self.file[self.facts.words[path].range.clone()].starts_with("<(");
        if is_substitution {
            self.read_as(path, ReadAs::Code);
        } else if matches!(self.plain(path), Some("/dev/stdin" | "/dev/fd/0")) {
            let input = self.add_word(whole.clone(), Value::Stream(self.place.input));
            self.read_as(input, ReadAs::Code);
        } else {
            self.source(path, SourceKind::Builtin, arguments, whole);
        }
    }

    fn trap(&mut self, words: &[WordId]) {
        let options = self.options(words, "");
        let [code, ref signals @ ..] = options.operands[..] else {
            return;
        };
        if signals.is_empty() || options.has_any("pl") || self.plain(code) == Some("-") {
            return;
        }
        // A `RETURN` trap runs in the function that sets it, while its locals live.
        if signals
            .iter()
            .all(|&signal| self.plain(signal) == Some("RETURN"))
            && self.place.routine != 0
        {
            let range = self.facts.words[code].range.clone();
            self.when_returning(range, |walker| walker.code(code, Frame::Commands, false));
        } else {
            self.code(code, Frame::Commands, true);
        }
    }

    /// Moves the uses that `walk` records to the end of the list, where all its locals are declared.
    fn when_returning(&mut self, range: Range<usize>, walk: impl FnOnce(&mut Self)) {
        let (variables, functions) = (self.facts.variables.len(), self.facts.functions.len());
        self.perhaps(range.clone(), walk);
        let end = self.place.certain_until.saturating_sub(1).max(range.end);
        let reads = self.facts.variables[variables..]
            .iter_mut()
            .filter(|found| !found.is_write());
        reads.for_each(|read| read.at.offset = end);
        self.facts.functions[functions..]
            .iter_mut()
            .for_each(|call| call.at.offset = end);
    }

    fn alias(&mut self, word: WordId) {
        match self.value(word).split_once(self.file, '=') {
            Some((name, body)) => {
                self.facts.aliases.extend(name.as_text());
                let body = self.derive(word, body);
                self.code(body, Frame::Commands, true);
            }
            None if self.plain(word).is_none() => self.read_as(word, ReadAs::Code),
            None => {}
        }
    }

    /// `bind -x '"\C-t": pick'`
    fn bind(&mut self, words: &[WordId]) {
        let Some(binding) = self.options(words, "mfqurx").value_of('x') else {
            return;
        };
        match self.value(binding).split_once(self.file, ':') {
            Some((_, code)) => {
                let code = self.derive(binding, code);
                self.code(code, Frame::Commands, true);
            }
            None => self.read_as(binding, ReadAs::Code),
        }
    }

    fn completion(&mut self, builtin: &str, words: &[WordId], whole: &Range<usize>) {
        let options = self.options(words, "oAGWFCXPSV");
        let is_deferred = builtin == "complete";
        let mut listed = Vec::new();
        listed.extend(options.has('v').then_some(Listed::Variables));
        listed.extend(options.has('c').then_some(Listed::Functions));
        let mut offered = Vec::new();
        for &(option, word) in &options.values {
            match (option, self.plain(word)) {
                ('A', Some("function" | "command")) => listed.push(Listed::Functions),
                ('A', Some("variable" | "arrayvar")) => listed.push(Listed::Variables),
                ('F', _) => {
                    let mut place = self.place;
                    place.is_deferred |= is_deferred;
                    self.within(place, |walker| {
                        walker.named_function(word, FunctionRole::Call, whole.end)
                    });
                }
                ('C', _) => self.code(word, Frame::Commands, is_deferred),
                ('W', _) => {
                    self.code(word, Frame::Template, is_deferred);
                    offered.push(Value::Word(word));
                }
                _ => {}
            }
        }
        let prefix = options.operands.first().copied().filter(|_| !is_deferred);
        for sort in listed {
            let names = self.list_names(whole.clone(), sort, prefix);
            options
                .value_of('X')
                .into_iter()
                .for_each(|filter| self.read_as(names, ReadAs::Searched(filter)));
            offered.push(Value::Word(names));
        }
        match options.value_of('V') {
            Some(array) => self.fill(array, Value::Either(offered), whole),
            None if is_deferred => {}
            None => {
                let lines = self.add_word(whole.clone(), Value::Either(offered));
                self.print(lines);
            }
        }
    }

    fn query(&mut self, builtin: &str, words: &[WordId], whole: &Range<usize>) {
        let options = self.options(words, if builtin == "hash" { "p" } else { "" });
        // `type -P` looks for programs alone.
        if builtin == "type" && options.has_any("Pf") {
            return;
        }
        if !options.has('t') {
            self.quote_code(whole.clone(), self.place.output);
        }
        for &word in &options.operands {
            self.named_function(word, FunctionRole::Query, whole.end);
            if builtin == "command" && self.plain(word).is_none() {
                self.print(word);
            }
        }
    }

    fn change_folder(&mut self, words: &[WordId]) {
        let Some(&folder) = self.options(words, "").operands.first() else {
            return;
        };
        self.facts.folder_changes.push(folder);
        let is_relative = self
            .plain(folder)
            .is_some_and(|path| !path.starts_with('/'));
        self.state.folder = Some(match self.state.folder {
            Some(before) if is_relative => self.derive(
                folder,
                Value::Joined(vec![
                    Value::Word(before),
                    Value::Fixed("/"),
                    Value::Word(folder),
                ]),
            ),
            _ => folder,
        });
    }
}
