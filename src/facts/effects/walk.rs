//! Finds the acts in a piece of the tree, and in the plain text that it gives to `eval` or `trap`.

use std::ops::Range;

use super::{Act, Effect, Outcome, Register, builtins, plain_text, without_quotes};
use crate::syntax::view::{Command, Item};
use crate::syntax::{Dialect, Tree, parse};

/// Text that is nested deeper in `eval` counts as unknown.
const MOST_EVALUATIONS: usize = 4;

pub(super) fn acts(text: &str, tree: &Tree, item: Item<'_>, enters_routines: bool) -> Vec<Act> {
    let mut acts = Vec::new();
    let mut walker = Walker {
        text,
        tree,
        enters_routines,
        evaluated_by: None,
        acts: &mut acts,
    };
    walker.visit(item, Context::default());
    acts
}

#[derive(Clone, Copy, Default)]
struct Context {
    loops: usize,
    evaluations: usize,
    is_in_subshell: bool,
    is_deferred: bool,
}

struct Walker<'a> {
    text: &'a str,
    tree: &'a Tree,
    enters_routines: bool,
    /// The command of the file whose argument `text` is.
    evaluated_by: Option<Range<usize>>,
    acts: &'a mut Vec<Act>,
}

impl Walker<'_> {
    fn add(&mut self, effect: Effect, range: Range<usize>, context: Context) {
        self.acts.push(Act {
            effect,
            range: self.evaluated_by.clone().unwrap_or(range),
            is_in_subshell: context.is_in_subshell,
            is_deferred: context.is_deferred,
        });
    }

    fn visit(&mut self, item: Item<'_>, mut context: Context) {
        match item {
            Item::Function(_) | Item::Class(_) if !self.enters_routines => return,
            Item::AndOr(_) => return self.and_or(item, context),
            Item::Command(command) => self.command(command, Outcome::Unknown, context),
            Item::While(_) => context.loops += 1,
            Item::Test(_) => self.test(item, context),
            Item::For(header) => {
                if header.keyword("in").is_none() && header.names().next().is_some() {
                    self.add(Effect::ReadsArguments, item.range(), context);
                }
                context.loops += 1;
            }
            Item::Subshell(_) | Item::Backticks(_) | Item::Coproc(_) => {
                context.is_in_subshell = true;
            }
            // `${ …; }` and a supershell run in this shell, but `return` ends only them.
            Item::Substitution(_) => context.is_in_subshell = true,
            Item::Variable(token) => self.parameter(token.variable_name().text, item, context),
            Item::Expansion(expansion) => {
                // `${!n}` may name a positional parameter.
                if self.text[item.range()].starts_with("${!") {
                    self.add(Effect::ReadsArguments, item.range(), context);
                }
                if let Some(name) = expansion.names().next() {
                    self.parameter(name.text, item, context);
                }
            }
            Item::Arithmetic(arithmetic) => {
                let names = arithmetic.names();
                names.for_each(|name| self.parameter(name.text, Item::Name(name), context));
            }
            Item::Redirect(redirect) => {
                if let Some(body) = self.tree.heredoc(redirect) {
                    self.children(Item::Heredoc(body), context);
                }
            }
            _ => {}
        }
        self.children(item, context);
    }

    fn children(&mut self, item: Item<'_>, context: Context) {
        let mut parts = item.children().filter(|part| !part.is_trivia()).peekable();
        while let Some(part) = parts.next() {
            // The last stage of a pipeline may run in this shell, under `lastpipe`.
            let is_forked = match parts.peek() {
                Some(Item::Ampersand(_)) => true,
                Some(Item::Operator(_)) => matches!(item, Item::Pipeline(_)),
                _ => false,
            };
            let is_in_subshell = context.is_in_subshell || is_forked;
            self.visit(
                part,
                Context {
                    is_in_subshell,
                    ..context
                },
            );
        }
    }

    /// In `a || return`, the status that is returned is known to be a failure.
    fn and_or(&mut self, chain: Item<'_>, context: Context) {
        let mut last = Outcome::Unknown;
        for part in chain.children() {
            match part {
                Item::Operator(operator) if operator.text == "&&" => last = Outcome::Success,
                Item::Operator(_) => last = Outcome::Failure,
                Item::Command(command) => {
                    self.command(command, last, context);
                    self.children(part, context);
                }
                _ if part.is_trivia() => {}
                _ => self.visit(part, context),
            }
        }
    }

    /// `-v 1` and `-v "$n"` may ask for an argument.
    fn test(&mut self, test: Item<'_>, context: Context) {
        let texts = || {
            test.children()
                .filter(|part| !part.is_trivia())
                .map(|part| &self.text[part.range()])
        };
        let may_be_number = |word: &str| {
            word.trim_start_matches(['"', '\''])
                .starts_with(|c: char| c == '$' || c.is_ascii_digit())
        };
        if texts()
            .zip(texts().skip(1))
            .any(|(operator, word)| operator == "-v" && may_be_number(word))
        {
            self.add(Effect::ReadsArguments, test.range(), context);
        }
    }

    fn parameter(&mut self, name: &str, item: Item<'_>, context: Context) {
        let after_name = || {
            self.text[item.range()]
                .split_once(name)
                .map(|(_, rest)| rest)
        };
        let is_innermost =
            || after_name().is_some_and(|rest| !rest.starts_with('[') || rest.starts_with("[0]"));
        let effect = match name {
            "?" => Effect::Reads(Register::Status),
            "_" => Effect::Reads(Register::LastArgument),
            "PIPESTATUS" => Effect::Reads(Register::PipeStatus),
            "@" | "*" | "#" => Effect::ReadsArguments,
            "!" | "-" => Effect::ReadsShellState,
            "0" => return,
            _ if name.starts_with(|c: char| c.is_ascii_digit()) => Effect::ReadsArguments,
            "LINENO" => Effect::ReadsLineNumber,
            "FUNCNAME" if is_innermost() => Effect::ReadsOwnFrame,
            "BASH_SOURCE" if is_innermost() => Effect::ReadsScriptPath,
            "FUNCNAME" | "BASH_SOURCE" | "BASH_LINENO" | "BASH_ARGC" | "BASH_ARGV" => {
                Effect::ReadsCallers
            }
            _ => return,
        };
        self.add(effect, item.range(), context);
    }

    /// `last` is the status that the command starts with.
    fn command(&mut self, command: Command<'_>, last: Outcome, context: Context) {
        let is_wrapper = |word: &Item<'_>| {
            matches!(
                plain_text(*word).as_deref(),
                Some("command" | "builtin" | "-p" | "--")
            )
        };
        let mut words = command.words().skip_while(is_wrapper);
        let Some(name) = words.next().and_then(plain_text) else {
            return;
        };
        // `unset &@a.list` names a member, which is no variable of the routine.
        let words: Vec<_> = words
            .filter(|word| name != "unset" || !word.starts_with_reference())
            .collect();
        let arguments: Vec<_> = words.iter().copied().map(plain_text).collect();
        let range = command.range();
        let effects = match name.as_str() {
            "return" | "exit" => {
                let leaves = match name.as_str() {
                    "exit" => Effect::Exits,
                    _ => Effect::Returns(self.status_given(words.first().copied(), last)),
                };
                let reads = words.is_empty().then_some(Effect::Reads(Register::Status));
                reads.into_iter().chain([leaves]).collect()
            }
            "break" | "continue" => {
                let levels = arguments
                    .first()
                    .map_or(Some(1), |word| word.as_ref()?.parse().ok());
                let stays = levels.is_some_and(|levels: usize| levels <= context.loops);
                Vec::from_iter((!stays).then_some(Effect::Jumps))
            }
            "test" | "[" => return self.test(Item::Command(command), context),
            // Alone, it lists the locals of the function that it is in.
            "local" if command.parts().count() == 1 => vec![Effect::ReadsOwnFrame],
            "eval" => {
                let code: Option<Vec<_>> = arguments.into_iter().collect();
                return self.evaluate(code.map(|words| words.join(" ")), range, context);
            }
            "trap" => {
                if let Some(code) = self.trap_text(&words) {
                    let later = Context {
                        is_deferred: true,
                        ..context
                    };
                    self.evaluate(Some(code), range.clone(), later);
                }
                builtins::effects(&name, &arguments)
            }
            _ => builtins::effects(&name, &arguments),
        };
        for effect in effects {
            self.add(effect, range.clone(), context);
        }
    }

    /// In `trap "log $name \$1" EXIT`, what is escaped is still read when the trap runs.
    fn trap_text(&self, words: &[Item<'_>]) -> Option<String> {
        let is_operand = |word: &Item<'_>| plain_text(*word).as_deref() != Some("--");
        let word = words.iter().copied().find(is_operand)?;
        let written = &self.text[word.range()];
        let keeps_expansions = written.contains("\\$") || written.starts_with('\'');
        plain_text(word).or_else(|| without_quotes(written).filter(|_| keeps_expansions))
    }

    fn status_given(&self, argument: Option<Item<'_>>, last: Outcome) -> Outcome {
        let Some(word) = argument else { return last };
        let text = self.text[word.range()].trim_matches('"');
        match text.parse::<u8>() {
            Ok(0) => Outcome::Success,
            Ok(_) => Outcome::Failure,
            Err(_) if text == "$?" => last,
            Err(_) => Outcome::Unknown,
        }
    }

    fn evaluate(&mut self, code: Option<String>, command: Range<usize>, mut context: Context) {
        context.evaluations += 1;
        let code = code.filter(|_| context.evaluations <= MOST_EVALUATIONS);
        let tree = code.as_ref().map(|code| parse(code, Dialect::Shell));
        let Some((text, tree)) = code.zip(tree.filter(|tree| tree.errors().is_empty())) else {
            return self.add(Effect::RunsUnknownCode, command, context);
        };
        let mut walker = Walker {
            text: &text,
            tree: &tree,
            enters_routines: self.enters_routines,
            evaluated_by: self.evaluated_by.clone().or(Some(command)),
            acts: self.acts,
        };
        walker.visit(Item::List(tree.root()), context);
    }
}
