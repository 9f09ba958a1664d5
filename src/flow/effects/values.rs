//! What evaluating a value may do besides yielding it.

use super::{Effect, Setting, Statuses, Surroundings};
use crate::facts::shell::known::is_special_variable;
use crate::facts::shell::{Role, VariableUse};
use crate::facts::{RoutineId, Site};
use crate::flow::{Model, own_text};
use crate::syntax::view::{Command, Item};

/// Whether a command only prints, and does not fail.
fn is_harmless(text: &str, command: Command<'_>) -> bool {
    let mut operands = command.words().skip(1).map(|word| &text[word.range()]);
    let written = &text[command.range()];
    let has_own_path = own_text::has_own_path(written);
    let is_option = |word: &str, letters: &str| {
        let given = word.strip_prefix('-').filter(|it| !it.is_empty());
        given.is_some_and(|it| it.chars().all(|letter| letters.contains(letter)))
    };
    match command.name().unwrap_or_default() {
        "echo" => true,
        "basename" | "dirname" => has_own_path || operands.any(|it| it.starts_with('"')),
        "cd" | "realpath" | "readlink" => has_own_path && !names_a_step(written),
        "date" => {
            operands.all(|it| it == "-u" || it.trim_start_matches(['"', '\'']).starts_with('+'))
        }
        "pwd" => operands.all(|it| is_option(it, "LP")),
        "uname" => operands.all(|it| is_option(it, "amnprsv")),
        "whoami" | "hostname" | "id" => operands.all(|it| is_option(it, "gnsu")),
        _ => false,
    }
}

/// `"$here/build"` may not exist, as `"$here/.."` does.
fn names_a_step(command: &str) -> bool {
    let path = command.split("/dev/null").next().unwrap_or(command);
    let mut steps = path.split('/').skip(1);
    steps.any(|step| {
        step.starts_with(|c: char| c.is_alphanumeric() || "$_".contains(c))
            || step.starts_with('.') && step[1..].starts_with(char::is_alphanumeric)
    })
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
    let uses = &source.shell().variables;
    let is_set_above = |read: &VariableUse| {
        uses.iter().any(|it| {
            let is_in_force = it.attributes.loop_end.is_some_and(|end| read.name.start < end)
                || it.at.routine == 0
                || matches!(&it.role, Role::Local { certain, .. } if certain.contains(&read.name.start));
            it.assigns()
                && is_in_force
                && it.name.end < value.start()
                && source.text[it.name.clone()] == source.text[read.name.clone()]
        })
    };
    let may_be_unset = |read: &VariableUse| {
        let (name, after) = (
            &source.text[read.name.clone()],
            &source.text[read.name.end..],
        );
        let has_default = source.text[..read.name.start].ends_with("${")
            && after.trim_start_matches(':').starts_with(['-', '+', '=']);
        let is_element =
            after.starts_with('[') && !after.starts_with("[@") && !after.starts_with("[*");
        !has_default && !is_special_variable(name) && (is_element || !is_set_above(read))
    };
    let is_read_here = |it: &&VariableUse| {
        it.role == Role::Read && it.condition.is_none() && value.range().contains(&it.name.start)
    };
    let is_argument = |item| {
        let is_number = |name: &str| name.starts_with(|c: char| c.is_ascii_digit()) && name != "0";
        matches!(item, Item::Variable(it) if is_number(it.variable_name().text) || it.variable_name().text == "!")
    };
    let reads_unset =
        uses.iter().filter(is_read_here).any(may_be_unset) || value.holds(&is_argument);
    let surroundings = reads_unset.then(|| Surroundings::of(model, file))?;
    surroundings.find(Effect::TurnsOn(Setting::FailOnUnset))
}
