//! How a statement may end, and which of its failures `set -e` and an `ERR` trap would see.

use super::calls_within;
use crate::facts::shell::known::is_among;
use crate::facts::{RoutineId, Site};
use crate::flow::Model;
use crate::syntax::view::{Command, Item};

/// Each answer errs towards "may".
pub(crate) struct Statuses<'a> {
    pub(crate) model: &'a Model,
    pub(crate) routine: RoutineId,
}

impl Statuses<'_> {
    /// Whether the next statement may start with a status other than 0.
    pub(crate) fn may_fail(&self, item: Item<'_>) -> bool {
        match item {
            Item::Command(command) => self.command_may_fail(command),
            Item::Function(_) => false,
            Item::AndOr(_) if ends_with_and(item) => true,
            _ => match endings(item) {
                Some(endings) => endings.into_iter().any(|last| self.may_fail(last)),
                None => true,
            },
        }
    }

    /// Whether it is a builtin such as `export a=1`, which fails only if it is misspelt.
    pub(crate) fn only_sets(&self, item: Item<'_>) -> bool {
        let is_setter = |name| is_among("trap set export readonly declare alias umask", name);
        matches!(item, Item::Command(command) if command.name().is_some_and(is_setter))
            && !self.runs_code(item)
    }

    /// Whether it may end in a failure that `set -e` passes over, as `a && b` does.
    pub(crate) fn may_fail_quietly(&self, item: Item<'_>) -> bool {
        match item {
            Item::AndOr(_) if ends_with_and(item) => true,
            Item::Pipeline(pipeline) => pipeline.keyword("!").is_some(),
            Item::Redirected(_) => item
                .children()
                .take(1)
                .any(|body| self.may_fail_quietly(body)),
            _ => {
                let mut endings = endings(item).into_iter().flatten();
                endings.any(|last| self.may_fail_quietly(last))
            }
        }
    }

    /// Whether anything in it may fail where `set -e` would act.
    pub(crate) fn may_fail_loudly(&self, item: Item<'_>) -> bool {
        let is_loud = |part| self.may_fail_loudly(part);
        match item {
            Item::Function(_) => false,
            Item::Command(command) => self.runs_code(item) || self.command_may_fail(command),
            Item::List(list) => list.statements().any(is_loud),
            Item::For(_) | Item::Case(_) if item.children().any(|part| self.is_busy_word(part)) => {
                true
            }
            _ => branches(item).is_none_or(|branches| branches.into_iter().any(is_loud)),
        }
    }

    /// Whether it always ends with `return` or `exit`.
    pub(crate) fn always_leaves(&self, item: Item<'_>) -> bool {
        let all_leave = || {
            let mut branches = branches(item).into_iter().flatten();
            branches.all(|branch| self.always_leaves(branch))
        };
        match item {
            Item::Command(command) => matches!(command.name(), Some("return" | "exit")),
            Item::List(list) => {
                let last = list
                    .parts()
                    .rfind(|part| !matches!(part, Item::Semicolon(_)));
                last.is_some_and(|last| self.always_leaves(last))
            }
            Item::If(node) => node.keyword("else").is_some() && all_leave(),
            Item::Block(_) => all_leave(),
            _ => false,
        }
    }

    fn is_busy_word(&self, part: Item<'_>) -> bool {
        part.is_word() && self.runs_code(part)
    }

    /// Whether it calls something, or holds a substitution.
    pub(crate) fn runs_code(&self, item: Item<'_>) -> bool {
        self.calls(item)
            || item.holds(&|part| matches!(part, Item::Substitution(_) | Item::Backticks(_)))
    }

    pub(super) fn calls(&self, item: Item<'_>) -> bool {
        let site = Site::new(self.routine.file, &item.range());
        calls_within(self.model, self.routine, site)
            .next()
            .is_some()
    }

    fn command_may_fail(&self, command: Command<'_>) -> bool {
        let may_fail_to_open = |part: Item<'_>| {
            let text = self
                .model
                .project
                .text(Site::new(self.routine.file, &part.range()));
            let is_safe = text.ends_with("/dev/null") || text.ends_with(">&2");
            matches!(part, Item::Redirect(_)) && !is_safe
        };
        if command.parts().any(may_fail_to_open) {
            return true;
        }
        let Some(first) = command.words().next() else {
            return self.runs_code(Item::Command(command));
        };
        let is_sure = matches!(
            command.name(),
            Some(":" | "true" | "echo" | "local" | "return" | "exit" | "break" | "continue")
        );
        // A function may have the builtin's name.
        let end = Site::new(self.routine.file, &(command.end()..command.end()));
        let is_replaced = || calls_within(self.model, self.routine, end).next().is_some();
        !is_sure || first.node().is_some() || is_replaced()
    }
}

fn ends_with_and(chain: Item<'_>) -> bool {
    let last = chain
        .children()
        .rfind(|part| matches!(part, Item::Operator(_)));
    last.and_then(Item::token)
        .is_some_and(|last| last.text == "&&")
}

/// The parts of a compound command whose failure is not tested. `None` for any other statement.
fn branches(item: Item<'_>) -> Option<Vec<Item<'_>>> {
    let statements = || item.children().filter(|part| part.is_statement());
    match item {
        Item::AndOr(_) => Some(Vec::from_iter(statements().next_back())),
        Item::If(_) | Item::While(_) | Item::For(_) => {
            let parts = || item.children().filter(|part| !part.is_trivia());
            let is_body = |(keyword, part): &(Item<'_>, Item<'_>)| {
                let opens = |word: &&str| keyword.is_keyword(word);
                ["then", "else", "do"].iter().any(opens) || matches!(part, Item::Block(_))
            };
            let bodies = parts().zip(parts().skip(1)).filter(is_body);
            Some(bodies.map(|(_, body)| body).collect())
        }
        Item::Block(_) | Item::Case(_) | Item::CaseArm(_) => {
            Some(statements().filter(|part| !part.is_word()).collect())
        }
        _ => None,
    }
}

/// The parts whose status may be that of the whole.
fn endings(item: Item<'_>) -> Option<Vec<Item<'_>>> {
    match item {
        Item::List(list) => Some(Vec::from_iter(list.statements().next_back())),
        _ => branches(item),
    }
}
