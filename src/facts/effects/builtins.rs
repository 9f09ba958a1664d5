//! The effects of each builtin that follow from its name and arguments alone.

use super::options::{self, Setting};
use super::{Effect, Trap};
use crate::facts::shell::known::is_builtin;

/// These do the same in a function as outside it, beyond the variables that they set.
const PLAIN: &str = ": [ bg bind compgen complete compopt dirs disown echo exec false fg hash help \
    history jobs kill let mapfile printf pwd read readarray suspend test times true type ulimit \
    umask wait";

/// An argument is `None` if something expands in it.
pub(super) fn effects(name: &str, arguments: &[Option<String>]) -> Vec<Effect> {
    let has_flag = |flag| {
        let mut words = arguments.iter().flatten();
        words.any(|word| word.starts_with('-') && word.contains(flag))
    };
    let is_computed = arguments.contains(&None);
    let names_functions = has_flag('f') || has_flag('F');
    match name {
        "set" => options::of_set(arguments),
        "shopt" => options::of_shopt(arguments),
        "shift" => vec![Effect::ReadsArguments, Effect::WritesArguments],
        "getopts" if arguments.len() <= 2 => vec![Effect::ReadsArguments],
        "caller" => vec![Effect::ReadsCallers],
        "cd" | "pushd" | "popd" => vec![Effect::ChangesFolder],
        "alias" | "unalias" => vec![Effect::ChangesAliases],
        "trap" => traps(arguments),
        "unset" if is_computed && !names_functions => vec![Effect::UnsetsComputed],
        "declare" | "typeset" if names_functions && has_flag('t') => {
            vec![Effect::TurnsOn(Setting::InheritReturnTrap)]
        }
        "declare" | "typeset" | "export" if has_flag('f') && is_computed => {
            vec![Effect::SendsComputedFunction]
        }
        "local" if arguments.iter().flatten().any(|word| word == "-") => {
            vec![Effect::LocalisesOptions]
        }
        // It lists the locals of the function that it is in.
        "local" if has_flag('p') => vec![Effect::ReadsOwnFrame],
        "local" | "declare" | "typeset" if names_functions || has_flag('g') || has_flag('p') => {
            Vec::new()
        }
        "local" | "declare" | "typeset" => vec![Effect::Declares],
        "getopts" | "unset" | "export" | "readonly" | "source" | "." | "command" | "builtin" => {
            Vec::new()
        }
        _ if is_builtin(name) && !PLAIN.split(' ').any(|plain| plain == name) => {
            vec![Effect::Unmodelled]
        }
        _ => Vec::new(),
    }
}

fn traps(arguments: &[Option<String>]) -> Vec<Effect> {
    let is_dashes = |word: &&Option<String>| word.as_deref() == Some("--");
    let operands: Vec<_> = arguments.iter().skip_while(is_dashes).collect();
    // `trap ERR` alone resets that trap.
    let signals = &operands[usize::from(operands.len() > 1)..];
    let traps_of = |signal: &&Option<String>| -> &[Trap] {
        match signal.as_deref().map(str::to_ascii_uppercase).as_deref() {
            None => &[Trap::Error, Trap::Return],
            Some("ERR") => &[Trap::Error],
            Some("RETURN") => &[Trap::Return],
            Some("DEBUG") => &[Trap::Debug],
            Some(_) => &[],
        }
    };
    let traps = signals.iter().flat_map(traps_of);
    traps.copied().map(Effect::Traps).collect()
}
