//! The options of `set` and `shopt`, as of Bash 5.3.

use super::Effect;
use crate::facts::shell::known::is_among;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    /// `set -e`
    ExitOnError,
    /// `shopt -s inherit_errexit`
    SubstitutionsExitOnError,
    /// `set -E`
    InheritErrorTrap,
    /// `set -T`
    InheritReturnTrap,
    /// `set -a`
    ExportAll,
    /// `set -u`
    FailOnUnset,
    /// It changes how later text is parsed, and a function is parsed when it is defined.
    Parsing,
    /// It works alike in a function and outside it.
    Other,
}

const OTHER_FLAGS: &str = "bfhkmpvxBCP";

const OTHER_SET_OPTIONS: &str = "braceexpand emacs hashall history ignoreeof keyword monitor \
    noclobber noglob nolog notify physical pipefail privileged verbose vi xtrace";

const OTHER_SHOPT_OPTIONS: &str = "array_expand_once assoc_expand_once autocd bash_source_fullpath \
    cdable_vars cdspell checkhash checkjobs checkwinsize cmdhist complete_fullquote direxpand \
    dirspell dotglob execfail failglob force_fignore globasciiranges globskipdots globstar \
    gnu_errfmt histappend histreedit histverify hostcomplete huponexit lastpipe lithist \
    localvar_inherit localvar_unset mailwarn no_empty_cmd_completion nocaseglob nocasematch \
    nullglob patsub_replacement progcomp progcomp_alias promptvars shift_verbose sourcepath \
    varredir_close xpg_echo";

fn of_flag(flag: char) -> &'static [Setting] {
    match flag {
        'e' => &[Setting::ExitOnError],
        'E' => &[Setting::InheritErrorTrap],
        'T' => &[Setting::InheritReturnTrap],
        'a' => &[Setting::ExportAll],
        'u' => &[Setting::FailOnUnset],
        'H' => &[Setting::Parsing],
        _ if OTHER_FLAGS.contains(flag) => &[Setting::Other],
        _ => &[],
    }
}

fn of_set_option(name: &str) -> &'static [Setting] {
    match name {
        "errexit" => of_flag('e'),
        "errtrace" => of_flag('E'),
        "functrace" => of_flag('T'),
        "allexport" => of_flag('a'),
        "nounset" => of_flag('u'),
        "histexpand" | "interactive-comments" => &[Setting::Parsing],
        "posix" => &[Setting::Parsing, Setting::SubstitutionsExitOnError],
        _ if is_among(OTHER_SET_OPTIONS, name) => &[Setting::Other],
        _ => &[],
    }
}

fn of_shopt_option(name: &str) -> &'static [Setting] {
    match name {
        "inherit_errexit" => &[Setting::SubstitutionsExitOnError],
        "extdebug" => &[Setting::InheritErrorTrap, Setting::InheritReturnTrap],
        "expand_aliases"
        | "extglob"
        | "extquote"
        | "interactive_comments"
        | "noexpand_translation" => &[Setting::Parsing],
        _ if is_among(OTHER_SHOPT_OPTIONS, name) => &[Setting::Other],
        _ => &[],
    }
}

/// No settings means an option that is not known.
fn switch(settings: &[Setting], is_on: bool, effects: &mut Vec<Effect>) {
    let turn = if is_on {
        Effect::TurnsOn
    } else {
        Effect::TurnsOff
    };
    effects.extend(settings.iter().copied().map(turn));
    effects.extend(settings.is_empty().then_some(Effect::Unmodelled));
}

/// An argument is `None` if something expands in it.
pub(super) fn of_set(arguments: &[Option<String>]) -> Vec<Effect> {
    let (mut effects, mut arguments) = (Vec::new(), arguments.iter());
    while let Some(argument) = arguments.next() {
        let Some(word) = argument else {
            // `set $saved` may be either.
            effects.extend([
                Effect::WritesArguments,
                Effect::RunsUnknownCode,
                Effect::TurnsOn(Setting::ExitOnError),
            ]);
            break;
        };
        let is_option = word.starts_with(['-', '+']) && word != "--" && word != "-";
        if !is_option {
            effects.push(Effect::WritesArguments);
            break;
        }
        let is_on = word.starts_with('-');
        for flag in word.chars().skip(1) {
            if flag != 'o' {
                switch(of_flag(flag), is_on, &mut effects);
            } else if let Some(name) = arguments.next() {
                let settings = name.as_deref().map_or(&[][..], of_set_option);
                switch(settings, is_on, &mut effects);
                if name.is_none() {
                    switch(of_flag('e'), is_on, &mut effects);
                }
            }
        }
    }
    effects
}

pub(super) fn of_shopt(arguments: &[Option<String>]) -> Vec<Effect> {
    let is_flags = |word: &&Option<String>| word.as_ref().is_some_and(|word| word.starts_with('-'));
    let has_flag = |flag| {
        let mut flags = arguments.iter().filter(is_flags).flatten();
        flags.any(|word| word.contains(flag))
    };
    let mut effects = Vec::new();
    if has_flag('s') || has_flag('u') {
        let settings_of = if has_flag('o') {
            of_set_option
        } else {
            of_shopt_option
        };
        for name in arguments.iter().filter(|word| !is_flags(word)) {
            let settings = name.as_deref().map_or(&[][..], settings_of);
            switch(settings, has_flag('s'), &mut effects);
        }
    }
    effects
}
