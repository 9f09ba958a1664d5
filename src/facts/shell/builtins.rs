//! Bash's builtins: which arguments they read as names or as code, and what they print or store.

use std::ops::Range;

use super::quoted::Frame;
use super::records::{FunctionRole, Holder, Listed, ReadAs, SourceKind};
use super::value::{Value, WordId};
use super::walker::Walker;

impl Walker<'_, '_> {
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
                self.evaluated_output(code, whole);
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
            "popd" => {
                self.state.folder_until = 0;
                return false;
            }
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
    pub(super) fn spaced(&self, words: &[WordId]) -> Value {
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

    fn set(&mut self, builtin: &str, words: &[WordId], whole: &Range<usize>) {
        let is_set = builtin == "set";
        let options = self.options(words, if is_set { "o" } else { "" });
        self.switches(is_set, words, &options, whole);
        if is_set && options.is_empty() {
            for listed in [Listed::Variables, Listed::Functions] {
                self.dump(whole.clone(), listed);
            }
        } else if is_set && (options.is_ended || !options.operands.is_empty()) {
            self.state.first.is_exact = false;
            options
                .operands
                .iter()
                .for_each(|&word| self.store(word, Holder::Parameters));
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
        let is_start_sure = words
            .iter()
            .all(|&it| self.facts.words[it].folder == self.state.folder);
        self.state.folder_until = 0;
        let Some(&folder) = self.options(words, "").operands.first() else {
            return;
        };
        self.facts.folder_changes.push(folder);
        let is_relative = self
            .plain(folder)
            .is_some_and(|path| !path.starts_with('/'));
        if self.plain(folder) != Some("-") && (is_start_sure || !is_relative) {
            self.state.folder_until = self.place.certain_until;
        }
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
