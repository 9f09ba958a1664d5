//! What evaluating a value may do besides yielding it.

use super::{Effect, Setting, Statuses, Surroundings};
use crate::facts::shell::known::{is_among, is_special_variable};
use crate::facts::{RoutineId, Site};
use crate::flow::Model;
use crate::syntax::view::{Command, Item};

/// Whether a command only prints, and does not fail.
fn is_harmless(text: &str, command: Command<'_>) -> bool {
    let mut operands = command.words().skip(1).map(|word| &text[word.range()]);
    let has_own_path = ["$0", "BASH_SOURCE"]
        .iter()
        .any(|it| text[command.range()].contains(it));
    match command.name().unwrap_or_default() {
        "echo" => true,
        "basename" | "dirname" => has_own_path || operands.any(|it| it.starts_with('"')),
        "cd" | "realpath" | "readlink" => has_own_path,
        "date" => {
            operands.all(|it| it == "-u" || it.trim_start_matches(['"', '\'']).starts_with('+'))
        }
        "pwd" | "uname" | "whoami" | "hostname" | "id" => operands.all(|it| it.starts_with('-')),
        _ => false,
    }
}

/// Whether it runs a command that may change something, or fail.
pub(crate) fn runs_effectful_code(model: &Model, routine: RoutineId, value: Item<'_>) -> bool {
    let (text, statuses) = (
        &model.project.files[routine.file].text,
        Statuses { model, routine },
    );
    let is_effectful = |item: Item<'_>| match item {
        Item::Command(command) => !is_harmless(text, command),
        Item::Redirect(_) => !["/dev/null", "2>&1"]
            .iter()
            .any(|it| text[item.range()].ends_with(it)),
        Item::List(list) => list
            .statements()
            .any(|it| !matches!(it, Item::Command(_) | Item::AndOr(_))),
        Item::Substitution(it) => it.opener() != "$(",
        _ => matches!(item, Item::Opaque(_)),
    };
    statuses.runs_code(value) && (statuses.calls(value) || value.holds(&is_effectful))
}

/// `${name:?}`, `$((1 / n))`
pub(crate) fn may_end_script(value: Item<'_>) -> bool {
    let has_operator = |item: Item<'_>, marks: &[char]| {
        let mut parts = item.children();
        parts.any(|it| matches!(it, Item::Operator(operator) if operator.text.contains(marks)))
    };
    value.holds(&|item| match item {
        Item::Expansion(_) => has_operator(item, &['?', '!']),
        Item::Arithmetic(_) => has_operator(item, &['/', '%']),
        _ => false,
    })
}

/// The `set -u` under which it ends the script, if it reads what may not be set.
pub(crate) fn fails_if_unset(model: &Model, file: usize, value: Item<'_>) -> Option<Site> {
    let source = &model.project.files[file];
    let is_set_above = |name: &str| {
        let mut uses = source.shell().variables_in(0);
        uses.any(|it| {
            it.assigns() && it.name.end < value.start() && &source.text[it.name.clone()] == name
        })
    };
    let may_be_unset = |item| {
        let Item::Variable(variable) = item else {
            return false;
        };
        let name = variable.variable_name().text;
        !is_among("0 # ? $ @ * -", name) && !is_special_variable(name) && !is_set_above(name)
    };
    let surroundings = value
        .holds(&may_be_unset)
        .then(|| Surroundings::of(model, file))?;
    surroundings.find(Effect::TurnsOn(Setting::FailOnUnset))
}
