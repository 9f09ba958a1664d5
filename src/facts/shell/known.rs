//! The names that Bash gives a meaning of its own.

const BUILTINS: &str = ". : [ alias bg bind break builtin caller cd command compgen complete compopt \
    continue declare dirs disown echo enable eval exec exit export false fc fg getopts hash help \
    history jobs kill let local logout mapfile popd printf pushd pwd read readarray readonly return \
    set shift shopt source suspend test times trap true type typeset ulimit umask unalias unset wait";

const SPECIAL_VARIABLES: &str = "_ BASH BASHOPTS BASHPID CDPATH CHILD_MAX COLUMNS COMPREPLY COPROC \
    DIRSTACK EMACS ENV EPOCHREALTIME EPOCHSECONDS EUID EXECIGNORE FCEDIT FIGNORE FUNCNAME FUNCNEST \
    GLOBIGNORE GLOBSORT GROUPS HISTCMD HISTCONTROL HISTFILE HISTFILESIZE HISTIGNORE HISTSIZE \
    HISTTIMEFORMAT HOME HOSTFILE HOSTNAME HOSTTYPE IFS IGNOREEOF INPUTRC LANG LANGUAGE LINENO LINES \
    MACHTYPE MAIL MAILCHECK MAILPATH MAPFILE OLDPWD OPTARG OPTERR OPTIND OSTYPE PATH PIPESTATUS \
    POSIXLY_CORRECT PPID PROMPT_COMMAND PROMPT_DIRTRIM PS0 PS1 PS2 PS3 PS4 PWD RANDOM REPLY SECONDS \
    SHELL SHELLOPTS SHLVL SRANDOM TERM TEXTDOMAIN TEXTDOMAINDIR TIMEFORMAT TMOUT TMPDIR TZ UID \
    auto_resume histchars";

pub(crate) fn is_builtin(name: &str) -> bool {
    BUILTINS.split(' ').any(|builtin| builtin == name)
}

pub(crate) fn is_special_variable(name: &str) -> bool {
    ["BASH_", "COMP_", "LC_", "READLINE_"]
        .iter()
        .any(|prefix| name.starts_with(prefix))
        || SPECIAL_VARIABLES.split(' ').any(|special| special == name)
}

/// Bash calls it by name.
pub(crate) fn is_special_function(name: &str) -> bool {
    name == "command_not_found_handle"
}
