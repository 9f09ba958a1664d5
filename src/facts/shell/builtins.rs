//! The commands that take the name of a variable or a function as an argument.

use std::ops::Range;

use super::walk::Walker;
use super::{Attributes, Condition, FunctionRole, HazardKind, Role};
use crate::facts::sourced::sourced_path;
use crate::syntax::names::{is_declaration_builtin, name_length};
use crate::syntax::view::{Command, Item};

/// A command's arguments, told apart.
#[derive(Default)]
struct Arguments<'a> {
    /// The letters of all options that start with `-`.
    letters: String,
    /// Each option that takes a value, and that value: a word, or the rest of the option's word.
    values: Vec<(char, Item<'a>, usize)>,
    operands: Vec<Item<'a>>,
}

impl<'a> Arguments<'a> {
    fn parse(items: &[Item<'a>], with_value: &str) -> Self {
        let mut arguments = Self::default();
        let mut items = items.iter().copied().peekable();
        let is_option = |item: &Item<'_>| matches!(item, Item::Literal(word) if word.text.len() > 1 && word.text.starts_with(['-', '+']));
        while let Some(Item::Literal(option)) = items.next_if(is_option) {
            if option.text == "--" {
                break;
            }
            for (at, letter) in option.text.char_indices().skip(1) {
                arguments
                    .letters
                    .extend(option.text.starts_with('-').then_some(letter));
                if with_value.contains(letter) {
                    let attached =
                        (at + 1 < option.text.len()).then_some((Item::Literal(option), at + 1));
                    let value = attached.or_else(|| Some((items.next()?, 0)));
                    arguments
                        .values
                        .extend(value.map(|(word, skipped)| (letter, word, skipped)));
                    break;
                }
            }
        }
        arguments.operands.extend(items);
        arguments
    }

    fn has(&self, letter: char) -> bool {
        self.letters.contains(letter)
    }
}

impl<'a> Walker<'a> {
    pub(super) fn command(&mut self, command: Command<'a>) {
        let mut words = Vec::new();
        let has_name = command.words().next().is_some();
        for item in command.parts() {
            match item {
                // `a=1 cmd` puts `a` in the environment of `cmd`.
                Item::Assignment(assignment) if words.is_empty() => {
                    self.assignment(
                        assignment,
                        Role::Write,
                        Attributes {
                            is_exported: has_name,
                            ..Attributes::default()
                        },
                    );
                }
                Item::Redirect(_) => self.visit(item),
                _ => words.push(item),
            }
        }
        let mut words = &words[..];
        let mut may_be_function = true;
        // These two pass over functions, and run what follows.
        while let [Item::Literal(first), next, ..] = words
            && matches!(first.text, "command" | "builtin")
            && !self.text[next.range()].starts_with('-')
        {
            (words, may_be_function) = (&words[1..], false);
        }
        let Some((&name, arguments)) = words.split_first() else {
            return;
        };
        match name.literal_value() {
            Some(text) => {
                if may_be_function {
                    self.named_function(name, FunctionRole::Call);
                }
                if !self.builtin(&text, arguments, command.range()) {
                    arguments.iter().for_each(|&word| self.visit(word));
                }
            }
            None => {
                words.iter().for_each(|&word| self.visit(word));
                if may_be_function {
                    self.computed_command(name);
                }
            }
        }
    }

    fn computed_command(&mut self, name: Item<'a>) {
        let texts = || {
            name.children()
                .filter(|part| matches!(part, Item::Text(_)))
                .filter_map(Item::token)
        };
        // A path is never a function, and the model knows what a Bash++ call leads to.
        if texts().any(|text| text.text.contains('/'))
            || name
                .children()
                .all(|part| matches!(part, Item::Reference(_)))
        {
            return;
        }
        let edge = |part: Option<Item<'_>>| match part {
            Some(Item::Text(text)) => text.text.replace(['"', '\''], ""),
            _ => String::new(),
        };
        // An unquoted expansion may split, so that the text after it is another word.
        let suffix = if self.text[name.range()].starts_with('"') {
            edge(name.children().next_back())
        } else {
            String::new()
        };
        self.hazard(
            HazardKind::ComputedCommand(edge(name.children().next()), suffix),
            name.range(),
        );
    }

    /// Returns whether it has visited the arguments.
    fn builtin(&mut self, name: &str, words: &[Item<'a>], whole: Range<usize>) -> bool {
        match name {
            _ if is_declaration_builtin(name) => {
                self.declaration(name, &Arguments::parse(words, ""), whole)
            }
            "read" => self.reader(&Arguments::parse(words, "adinNptu"), "a", true),
            "mapfile" | "readarray" => self.reader(&Arguments::parse(words, "dnOsuCc"), "", true),
            "printf" => self.reader(&Arguments::parse(words, "v"), "v", false),
            "wait" => self.reader(&Arguments::parse(words, "p"), "p", false),
            "unset" => self.unset(&Arguments::parse(words, "")),
            "getopts" | "test" | "[" => {
                for (index, &word) in words.iter().enumerate() {
                    let follows_v = words[..index]
                        .last()
                        .is_some_and(|before| &self.text[before.range()] == "-v");
                    match name {
                        "getopts" if index == 1 => {
                            self.named_variable(word, Role::Write, Attributes::default())
                        }
                        "test" | "[" if follows_v => {
                            self.named_variable(word, Role::ReadWithDefault, Attributes::default())
                        }
                        _ => self.visit(word),
                    }
                }
            }
            _ => {
                self.other_builtin(name, words, whole);
                return false;
            }
        }
        true
    }

    fn other_builtin(&mut self, name: &str, words: &[Item<'a>], whole: Range<usize>) {
        match name {
            "eval" => self.hazard(HazardKind::Eval, whole),
            "let" => words
                .iter()
                .for_each(|&word| self.names_in_text(word, Role::Write, None)),
            "source" | "."
                if words
                    .first()
                    .is_some_and(|word| sourced_path(&self.text[word.range()]).is_none()) =>
            {
                self.hazard(HazardKind::ComputedSource, whole);
            }
            "trap" => {
                if let [code, _, ..] = Arguments::parse(words, "").operands[..] {
                    self.deferred_code(code);
                }
            }
            "alias" => words
                .iter()
                .for_each(|word| self.hazard(HazardKind::DeferredCode, word.range())),
            "complete" | "compgen" => {
                for (option, word, skipped) in Arguments::parse(words, "oAGWFCXPS").values {
                    match option {
                        'F' if skipped == 0 => self.named_function(word, FunctionRole::Call),
                        'C' | 'F' | 'W' | 'X' => {
                            self.hazard(HazardKind::DeferredCode, word.range())
                        }
                        _ => {}
                    }
                }
            }
            "type" | "command" => {
                let arguments = Arguments::parse(words, "");
                if name == "type" || arguments.has('v') || arguments.has('V') {
                    arguments
                        .operands
                        .iter()
                        .for_each(|&word| self.named_function(word, FunctionRole::Query));
                }
            }
            "set" => {
                let arguments = Arguments::parse(words, "o");
                for (letter, long, kind) in [
                    ('a', "allexport", HazardKind::ExportAll),
                    ('e', "errexit", HazardKind::ExitOnError),
                ] {
                    if arguments.has(letter)
                        || arguments
                            .values
                            .iter()
                            .any(|(_, word, _)| &self.text[word.range()] == long)
                    {
                        self.hazard(kind, whole.clone());
                    }
                }
            }
            _ => {}
        }
    }

    fn declaration(&mut self, builtin: &str, arguments: &Arguments<'a>, whole: Range<usize>) {
        if arguments.has('f') || arguments.has('F') {
            let exports = builtin == "export" || arguments.has('x');
            let role = if exports {
                FunctionRole::Export
            } else {
                FunctionRole::Mention
            };
            return arguments.operands.iter().for_each(|&word| {
                self.named_function(word, role);
                self.visit(word);
            });
        }
        let declares = !matches!(builtin, "export" | "readonly");
        if declares && arguments.has('n') {
            self.hazard(HazardKind::Nameref, whole.clone());
        }
        let role = match () {
            () if arguments.has('p') => Role::Read,
            () if arguments.has('g') => Role::WriteGlobal,
            () if declares && self.place.routine != 0 => self.local(whole.end),
            () => Role::Write,
        };
        let attributes = Attributes {
            is_exported: builtin == "export" || arguments.has('x'),
            is_associative: arguments.has('A'),
            is_integer: arguments.has('i'),
        };
        for &operand in &arguments.operands {
            match operand {
                Item::Assignment(assignment) => {
                    self.assignment(assignment, role.clone(), attributes)
                }
                word => self.named_variable(word, role.clone(), attributes),
            }
        }
    }

    /// A command that stores into the variables given by `options` and, maybe, by its operands.
    fn reader(&mut self, arguments: &Arguments<'a>, options: &str, into_operands: bool) {
        for &(option, word, skipped) in &arguments.values {
            match (options.contains(option), skipped) {
                (true, 0) => self.named_variable(word, Role::Write, Attributes::default()),
                (true, _) => self.variable(word.start() + skipped..word.end(), Role::Write),
                (false, _) if option == 'C' => self.deferred_code(word),
                (false, _) => self.visit(word),
            }
        }
        for &word in &arguments.operands {
            if into_operands {
                self.named_variable(word, Role::Write, Attributes::default())
            } else {
                self.visit(word)
            }
        }
    }

    fn unset(&mut self, arguments: &Arguments<'a>) {
        for &word in &arguments.operands {
            if arguments.has('f') {
                self.named_function(word, FunctionRole::Mention);
                self.visit(word);
            } else {
                self.named_variable(word, Role::Write, Attributes::default());
                // Without `-v`, a function goes if there is no such variable.
                if !arguments.has('v') {
                    self.named_function(word, FunctionRole::Query);
                }
            }
        }
    }

    /// A word that names a variable: `a`, `"a"`, `'a[i]'`, `"a=$b"`. Visits the word too.
    pub(super) fn named_variable(&mut self, word: Item<'a>, role: Role, attributes: Attributes) {
        self.visit(word);
        let text = &self.text[word.range()];
        let bare = text.trim_start_matches(['"', '\'']);
        let start = word.end() - bare.len();
        let name = start..start + name_length(bare.as_bytes());
        let after = bare[name.len()..].trim_start_matches(['"', '\'']);
        if name.is_empty() || !(after.is_empty() || after.starts_with(['=', '[', '+'])) {
            if word.node().is_some() || after.starts_with('{') {
                self.hazard(
                    HazardKind::ComputedName(bare[..name.len()].to_owned()),
                    word.range(),
                );
            }
            return;
        }
        if let (Item::Literal(_), Some(rest)) = (word, after.strip_prefix('[')) {
            let from = word.end() - rest.len();
            let subscript = from..from + rest.find(']').unwrap_or(rest.len());
            // Bash expands the `$k` of `'a[$k]'` itself, whatever sort the array is.
            let condition = (!self.text[subscript.clone()].contains('$'))
                .then(|| Condition::Indexed(name.clone()));
            self.names_in(subscript, &Role::Read, &condition);
        }
        self.variable_with(name, role, attributes, None);
    }

    fn named_function(&mut self, word: Item<'a>, role: FunctionRole) {
        let Item::Literal(word) = word else { return };
        let name = word.text.trim_start_matches(['"', '\'', '\\']);
        let start = word.end() - name.len();
        self.function(
            start..start + name.trim_end_matches(['"', '\'']).len(),
            role,
        );
    }

    /// A string that Bash runs later. The words that start its commands count as calls.
    fn deferred_code(&mut self, word: Item<'a>) {
        self.hazard(HazardKind::DeferredCode, word.range());
        let mut start = word.start();
        for command in self.text[word.range()].split([';', '&', '|', '(', '\n']) {
            let mut rest = command.trim_start_matches(['"', '\'', ' ', '\t']);
            while let Some((first, later)) = rest.split_once(' ')
                && matches!(first, "{" | "!" | "if" | "then" | "else" | "do")
            {
                rest = later.trim_start();
            }
            let name = rest
                .split([' ', '\t', '"', '\'', ')', '<', '>', '\r'])
                .next()
                .unwrap_or("");
            let at = start + command.len() - rest.len();
            // In double quotes a `$( )` is code of this file, which the walk has seen already.
            let is_live = word
                .children()
                .any(|part| part.node().is_some() && part.range().contains(&at));
            if !name.is_empty() && !name.contains(['$', '=']) && !is_live {
                self.function(at..at + name.len(), FunctionRole::Call);
            }
            start += command.len() + 1;
        }
    }
}
