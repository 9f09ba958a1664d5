//! Compound commands: which code runs when, and where its input and output go.

use std::ops::Range;

use super::guards::Arm;
use super::records::{FunctionRole, Holder, ReadAs, Role, TurnKind};
use super::value::{Position, Stream, Value, WordId};
use super::walker::{Place, State, Walker};
use super::words::Context;
use crate::syntax::names::name_length;
use crate::syntax::view::{Item, Node, Redirect};

impl<'a> Walker<'a, '_> {
    pub(super) fn visit(&mut self, item: Item<'a>) {
        let Some(node) = item.node() else { return };
        match item {
            // A body is read where its redirect stands.
            Item::Heredoc(_) | Item::Include(_) => {}
            Item::Command(command) => self.command(command),
            Item::Arithmetic(_) => self.arithmetic(node),
            Item::Test(_) => self.test(node),
            Item::Function(_) | Item::Method(_) | Item::Field(_) => self.routine(item, node),
            Item::List(_) => self.list(node),
            Item::AndOr(_) => self.and_or(node),
            Item::Pipeline(_) => self.pipeline(node),
            Item::Redirected(_) => {
                let place = self.redirects(node);
                self.within(place, |walker| {
                    node.items().take(1).for_each(|body| walker.visit(body))
                });
            }
            Item::Subshell(_) => self.subshell(node),
            Item::If(_) => self.branches(node),
            Item::Case(_) => self.case(node),
            Item::While(_) | Item::For(_) => self.repetition(item, node),
            Item::Coproc(_) => self.coprocess(node),
            Item::Word(_) => drop(self.word(item, Context::Single)),
            _ => self.children(node),
        }
    }

    pub(super) fn children(&mut self, node: Node<'a>) {
        node.items().for_each(|child| self.visit(child));
    }

    /// What it sets, and where it changes to, ends with it.
    pub(super) fn subshell(&mut self, node: Node<'a>) {
        let (before, mut place) = (self.state, self.place);
        let is_forked = !["@(", "${"]
            .iter()
            .any(|opener| self.text[node.range()].starts_with(opener));
        if is_forked {
            place.subshell_end = Some(self.offset(node.end()));
        }
        // An assignment that ends with it takes effect outside it.
        self.perhaps(self.range(node.start()..node.end() - 1), |walker| {
            walker.within(place, |walker| walker.children(node))
        });
        self.state = before;
    }

    fn until(&self, end: usize) -> Place {
        let mut place = self.place;
        place.certain_until = self.offset(end);
        place
    }

    fn list(&mut self, list: Node<'a>) {
        self.within(self.until(list.end()), |walker| {
            let mut parts = list.parts().peekable();
            while let Some(statement) = parts.next() {
                if matches!(parts.peek(), Some(Item::Ampersand(_))) {
                    walker.operand(statement);
                } else {
                    walker.visit(statement);
                }
            }
        });
    }

    /// A command that may not run, or not in this shell.
    fn operand(&mut self, command: Item<'a>) {
        self.within(self.until(command.end()), |walker| {
            walker.perhaps(walker.range(command.range()), |walker| {
                walker.visit(command)
            });
        });
    }

    fn and_or(&mut self, chain: Node<'a>) {
        let parts: Vec<_> = chain.parts().collect();
        let Some((&first, rest)) = parts.split_first() else {
            return;
        };
        self.visit(first);
        let steps: Vec<_> = rest
            .chunks_exact(2)
            .map(|pair| (&self.text[pair[0].range()], pair[1]))
            .collect();
        let runs: Vec<_> = steps.chunk_by(|a, b| a.0 == b.0).collect();
        // After `a && b || c`, one of `b` and `c` has run.
        if let [[("&&", then)], [("||", otherwise)]] = runs[..] {
            return self.alternatives(&[*then, *otherwise], true, |walker, command| {
                walker.within(walker.until(command.end()), |walker| walker.visit(command));
            });
        }
        for run in runs {
            let (start, end) = (run[0].1.start(), run[run.len() - 1].1.end());
            self.within(self.until(end), |walker| {
                walker.perhaps(walker.range(start..end), |walker| walker.in_turn(run));
            });
        }
    }

    /// Commands that each run only if the one before has.
    fn in_turn(&mut self, run: &[(&str, Item<'a>)]) {
        let mut end = 0;
        for &(_, command) in run {
            self.turn(TurnKind::Fork, self.offset(command.start()));
            self.visit(command);
            end = self.offset(command.end());
        }
        for _ in run {
            self.turn(TurnKind::Otherwise, end);
            self.turn(TurnKind::Join, end);
        }
    }

    fn pipeline(&mut self, pipeline: Node<'a>) {
        let stages: Vec<_> = pipeline
            .parts()
            .filter(|part| part.is_statement())
            .collect();
        if let [only] = stages[..] {
            return self.visit(only);
        }
        let (mut place, output, before) = (self.place, self.place.output, self.state);
        for (index, &stage) in stages.iter().enumerate() {
            place.output = if index + 1 == stages.len() {
                output
            } else {
                self.new_pipe()
            };
            self.within(place, |walker| walker.operand(stage));
            (place.input, self.state) = (place.output, before);
        }
    }

    /// At most one of `arms` runs; if `is_complete`, exactly one.
    fn alternatives(
        &mut self,
        arms: &[Item<'a>],
        is_complete: bool,
        mut walk: impl FnMut(&mut Self, Item<'a>),
    ) {
        let (Some(first), Some(last)) = (arms.first(), arms.last()) else {
            return;
        };
        let (before, mut is_shifted) = (self.state, false);
        self.turn(TurnKind::Fork, self.offset(first.start()));
        for (index, &arm) in arms.iter().enumerate() {
            self.state.first = before.first;
            walk(self, arm);
            is_shifted |= self.state.first != before.first;
            if index + 1 < arms.len() || !is_complete {
                self.turn(TurnKind::Otherwise, self.offset(arm.end()));
            }
        }
        self.turn(TurnKind::Join, self.offset(last.end()));
        self.state.first = before.first;
        self.state.first.is_exact &= !is_shifted;
    }

    /// An `elif` is an `if` within the `else`.
    fn branches(&mut self, node: Node<'a>) {
        let (mut depth, mut is_body) = (0, false);
        let mut before = None;
        let (mut is_shifted, mut condition) = (false, None);
        for part in node.parts() {
            match part {
                Item::Keyword(keyword) => is_body = keyword.text == "then",
                Item::List(_) if is_body => {
                    if let Some((condition, first_reader)) = condition.take() {
                        self.condition_guard(condition, first_reader, part);
                    }
                    let state = self.state;
                    before = before.or(Some(state));
                    self.turn(TurnKind::Fork, self.offset(part.start()));
                    self.visit(part);
                    self.turn(TurnKind::Otherwise, self.offset(part.end()));
                    is_shifted |= self.state.first != state.first;
                    self.state.first = state.first;
                    depth += 1;
                }
                Item::List(_) => {
                    condition = Some((part, self.facts.readers.len()));
                    self.visit(part);
                }
                _ => self.visit(part),
            }
        }
        (0..depth).for_each(|_| self.turn(TurnKind::Join, self.offset(node.end())));
        self.merge(before.unwrap_or(self.state));
        self.state.first.is_exact &= !is_shifted;
    }

    fn case(&mut self, node: Node<'a>) {
        let Some(subject) = node.items().find(|item| item.is_word()) else {
            return;
        };
        let subject = self.word(subject, Context::Single);
        let arms: Vec<_> = node
            .items()
            .filter(|item| matches!(item, Item::CaseArm(_)))
            .collect();
        let matches_all = |item| matches!(item, Item::Literal(pattern) if pattern.text == "*");
        let is_complete = arms.iter().any(|arm| arm.children().any(matches_all));
        let mut walked = Vec::new();
        self.alternatives(&arms, is_complete, |walker, item| {
            let mut patterns = Vec::new();
            for part in item.children() {
                if part.is_word() {
                    let pattern = walker.word(part, Context::Pattern);
                    walker.compare(subject, pattern);
                    patterns.push(pattern);
                } else {
                    walker.visit(part);
                }
            }
            walked.push(Arm { item, patterns });
        });
        self.case_guards(subject, &walked, node.end());
    }

    fn repetition(&mut self, item: Item<'a>, node: Node<'a>) {
        let words = node.items().filter(|part| part.is_word());
        let mut words: Vec<_> = words.map(|word| self.word(word, Context::Fields)).collect();
        let moves_arguments = |item| matches!(item, Item::Command(command) if matches!(command.name(), Some("shift" | "set" | "eval")));
        let body = node
            .items()
            .rfind(|part| matches!(part, Item::List(_) | Item::Block(_)));
        let mut place = self.place;
        place.loop_start = place.loop_start.or(Some(self.offset(node.start())));
        if let (Some(name), None) = (node.names().next(), node.keyword("in")) {
            words.push(self.add_word(
                self.range(name.range()),
                Value::Parameters(self.state.first),
            ));
        }
        if follows_links(&self.text[node.range()]) && matches!(item, Item::While(_)) {
            self.facts.link_loops.push(self.range(node.range()));
        }
        // An outer loop has been searched already.
        if self.state.first.is_exact && item.holds(&moves_arguments) {
            self.state.first.is_exact = false;
        }
        self.within(place, |walker| {
            let header = node.items().filter(|part| {
                !part.is_word() && body.is_none_or(|body| part.end() <= body.start())
            });
            header.for_each(|part| walker.visit(part));
            let Some(body) = body else { return };
            let (range, before) = (walker.range(body.range()), walker.state);
            let walk = |walker: &mut Self| {
                walker.loop_variable(node, body.range(), &words);
                walker.visit(body);
            };
            if !walker.is_sure_to_run(node, &words) {
                return walker.perhaps(range, walk);
            }
            walker.turn(TurnKind::Enter, range.start);
            walk(walker);
            walker.turn(TurnKind::Leave, range.end);
            walker.merge(before);
        });
    }

    /// `for x in a b`, `while true`
    fn is_sure_to_run(&self, node: Node<'a>, words: &[WordId]) -> bool {
        let condition = node
            .items()
            .find(|part| matches!(part, Item::List(_)))
            .filter(|_| node.keyword("while").is_some());
        let is_endless = condition.is_some_and(|list| {
            matches!(
                self.text[list.range()].trim_matches([' ', ';', '\n', '\t']),
                "true" | ":"
            )
        });
        is_endless
            || node.keyword("for").is_some()
                && words.iter().any(|&word| !self.value(word).may_be_several())
    }

    fn loop_variable(&mut self, node: Node<'a>, body: Range<usize>, words: &[WordId]) {
        let Some(name) = node.names().next() else {
            return;
        };
        let holder = self.holder(name.range(), Role::Write);
        self.takes_effect(&holder, self.offset(body.start));
        if let Holder::Variable(index) = holder {
            self.facts.variables[index].attributes.loop_end = Some(self.offset(body.end));
        }
        for &word in words {
            self.store(word, holder.clone());
            if node.keyword("select").is_some() {
                self.store(word, Holder::Stream(Stream::Errors));
            }
        }
    }

    fn coprocess(&mut self, node: Node<'a>) {
        for part in node.parts() {
            if !part.is_word() {
                let mut place = self.place;
                (place.input, place.output) = (Stream::Files, Stream::Files);
                self.within(place, |walker| walker.operand(part));
            } else if let Holder::Variable(index) = self.holder(part.range(), Role::Write) {
                self.facts.variables[index].attributes.is_coprocess = true;
            }
        }
    }

    fn routine(&mut self, item: Item<'a>, node: Node<'a>) {
        let known = self
            .routines
            .get(&node.start())
            .filter(|_| self.quoted.is_none());
        let routine = known.copied().unwrap_or(self.place.routine);
        if let Item::Function(function) = item
            && let Some(name) = function
                .name()
                .and_then(|name| self.spelt(name.range()).as_text())
        {
            self.function(name.clone(), FunctionRole::Definition(routine), name.start);
        }
        let outer = std::mem::replace(&mut self.state, State::START);
        let place = Place::start_of(routine, self.range(node.range()), self.place.is_bats);
        self.within(place, |walker| match item {
            Item::Field(_) => walker.default_value(node),
            _ => {
                walker.parameters(item);
                walker.children(node);
            }
        });
        self.state = outer;
    }

    /// A method takes each off its arguments in turn.
    fn parameters(&mut self, routine: Item<'a>) {
        let Item::Method(method) = routine else {
            return;
        };
        for name in method
            .parameters()
            .filter_map(|parameter| parameter.binding().name)
        {
            let index = self.variable(name.range(), self.local(name.start));
            self.facts.variables[index].attributes.has_value = true;
            let argument = self.add_word(name.range(), Value::Parameter(self.state.first));
            self.store(argument, Holder::Variable(index));
            self.state.first.index += 1;
        }
        // The compiler's releases differ on whether `$1` is still the first of them.
        if self.state.first.index > 1 {
            self.state.first = Position {
                index: 1,
                is_exact: false,
            };
        }
    }

    fn default_value(&mut self, field: Node<'a>) {
        let binding = field.binding();
        if let (Some(name), Some(value)) = (binding.name, binding.value) {
            self.assigned_value(value, &Holder::Member(name.range()));
        }
    }

    /// The place in which a command with the redirects among `node`'s children runs.
    pub(super) fn redirects(&mut self, node: Node<'a>) -> Place {
        let mut place = self.place;
        for item in node.items() {
            if let Item::Redirect(redirect) = item {
                self.redirect(redirect, &mut place);
            }
        }
        place
    }

    fn redirect(&mut self, redirect: Redirect<'a>, place: &mut Place) {
        let token = redirect.operator();
        let (descriptor, operator) = token
            .text
            .split_at(token.text.find(['<', '>', '&']).unwrap_or(0));
        self.named_descriptor(token.start, descriptor);
        let Some(target) = redirect.items().find(|item| item.is_word()) else {
            return;
        };
        let is_output = operator.contains('>');
        let stream = match self.tree.heredoc(redirect) {
            Some(body) => {
                let word = self.heredoc(body, target);
                self.piped(word)
            }
            None if operator == "<<<" => {
                let word = self.word(target, Context::Single);
                self.piped(word)
            }
            None => self.redirected_to(target, operator, place),
        };
        match (descriptor, is_output) {
            ("", true) if operator.starts_with('&') => {
                (place.output, place.errors) = (stream, stream)
            }
            ("" | "1", true) => place.output = stream,
            ("2", true) => place.errors = stream,
            ("" | "0", false) => place.input = stream,
            // Other descriptors are not told apart from files.
            (_, false) if matches!(stream, Stream::Pipe(_)) => {
                let word = self.add_word(self.range(target.range()), Value::Stream(stream));
                self.store(word, Holder::Stream(Stream::Files));
            }
            _ => {}
        }
    }

    fn piped(&mut self, word: WordId) -> Stream {
        let pipe = self.new_pipe();
        self.store(word, Holder::Stream(pipe));
        pipe
    }

    fn redirected_to(&mut self, target: Item<'a>, operator: &str, place: &Place) -> Stream {
        let word = self.word(target, Context::Single);
        if let (Value::Stream(pipe), true) = (
            self.value(word),
            self.text[target.range()].starts_with("<("),
        ) {
            return *pipe;
        }
        self.read_as(word, ReadAs::Measured);
        if operator == "<" {
            self.copied(word);
        }
        match (self.plain(word), operator.ends_with('&')) {
            (Some("1"), true) | (Some("/dev/stdout"), _) => place.output,
            (Some("2"), true) | (Some("/dev/stderr"), _) => place.errors,
            (Some("-"), true) | (Some("/dev/null"), _) => Stream::Nowhere,
            (Some("/dev/tty"), _) if operator.contains('<') => Stream::Input,
            _ => Stream::Files,
        }
    }

    /// The `fd` of `{fd}>file` or `{fd[i]}>file`.
    fn named_descriptor(&mut self, start: usize, descriptor: &str) {
        if descriptor.starts_with('{') && name_length(&descriptor.as_bytes()[1..]) > 0 {
            let name = start + 1..start + descriptor.len() - 1;
            let word = self.add_word(self.range(name.clone()), self.spelt(name));
            self.named_variable(word, Role::Write);
        }
    }
}

/// `while [ -L "$path" ]; do path=$(readlink "$path") …; done`, with no work of another kind.
fn follows_links(code: &str) -> bool {
    let mut words = code.split_whitespace().skip(1);
    let tests_for_link = matches!(
        (words.next(), words.next()),
        (Some("[" | "[[" | "test"), Some("-L" | "-h"))
    );
    let does_more = |word: &str| matches!(word, "source" | "." | "cp" | "ln" | "rm" | "mv");
    tests_for_link
        && (code.contains("readlink") || code.contains("ls -ld"))
        && !words.any(does_more)
}
