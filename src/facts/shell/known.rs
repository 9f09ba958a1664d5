//! The names that Bash, bats or the system give a meaning of their own.

pub(crate) const BUILTINS: &str = ". : [ alias bg bind break builtin caller cd command compgen complete compopt \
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
    is_among(BUILTINS, name)
}

pub(crate) fn is_special_variable(name: &str) -> bool {
    ["BASH_", "COMP_", "LC_", "READLINE_"]
        .iter()
        .any(|prefix| name.starts_with(prefix))
        || is_among(SPECIAL_VARIABLES, name)
}

pub(crate) const NOT_FOUND_HANDLER: &str = "command_not_found_handle";

/// Bash calls it by name.
pub(crate) fn is_special_function(name: &str) -> bool {
    name == NOT_FOUND_HANDLER
}

/// Programs that most systems have, or that scripts often wrap or mock.
const COMMON_PROGRAMS: &str = "apt apt-get ar awk base64 basename bash bc brew bzip2 cal cargo cat cc chgrp \
    chmod chown chroot cksum clear cmp column comm cp curl cut date dd df diff dig dirname docker dpkg du \
    ed egrep env expand expr fgrep file find flock fmt fold gawk gcc getconf getent getopt git go gpg grep groups \
    gunzip gzip head hexdump host hostname id install ip java join jq kubectl less link ln locale logger \
    ls lsof make man md5 md5sum mkdir mkfifo mktemp more mount mv nc nice nl node nohup npm nproc od \
    open openssl parallel paste patch perl pgrep ping pip pkill pr printenv ps python python3 readlink \
    realpath rev rm rmdir rsync ruby scp script sed seq service sh sha1sum sha256sum shasum shuf sleep \
    sort split ssh stat strings stty su sudo sum sync sysctl systemctl tac tail tar tee timeout top touch \
    tput tr tree truncate tty umount uname uniq unlink unzip uptime users vi vim watch wc wget which who \
    whoami xargs xxd xz yes zip";

/// Variables that a user's environment often holds, so that they are exported from the start.
const INHERITED_VARIABLES: &str = "BROWSER CC CFLAGS CPPFLAGS CXX CXXFLAGS DISPLAY EDITOR LDFLAGS LESS \
    LOGNAME MAKEFLAGS MANPATH NO_COLOR PAGER PYTHONPATH USER VISUAL http_proxy https_proxy no_proxy";

/// What follows `GIT_` in the variables that Git reads or sets.
const GIT_TOPICS: &str = "ALLOW ALTERNATE ASKPASS ATTR AUTHOR CEILING COMMITTER COMMON CONFIG CURL \
    DEFAULT DIFF DIR DISCOVERY EDITOR EXEC EXTERNAL FLUSH GLOB GRAFT HTTP ICASE INDEX LFS LITERAL \
    MERGE NAMESPACE NO NOGLOB NOTES OBJECT OPTIONAL PAGER PREFIX PROGRESS PROTOCOL PROXY PUSH \
    QUARANTINE REDIRECT REF REFLOG SEQUENCE SSH SSL TEMPLATE TERMINAL TRACE TRACE2 WORK";

/// Functions that bats calls by name.
const BATS_HOOKS: &str = "setup teardown setup_file teardown_file setup_suite teardown_suite \
    bats::on_failure";

/// What shUnit2, bashunit, bash_unit and their like call around tests, in lower case and without `_`.
const TEST_HOOKS: &str = "setup teardown suite setupsuite teardownsuite onetimesetup onetimeteardown \
    setupbeforescript teardownafterscript before after";

/// Variables that bats sets or reads.
const BATS_VARIABLES: &str = "output lines status stderr stderr_lines";

/// `names` has a blank between each two.
pub(crate) fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

pub(crate) fn is_common_program(name: &str) -> bool {
    is_among(COMMON_PROGRAMS, name)
}

/// A builtin, a common program or a path.
pub(crate) fn needs_no_definition(command: &str) -> bool {
    is_builtin(command) || is_common_program(command) || command.contains('/')
}

pub(crate) fn is_often_inherited(name: &str) -> bool {
    let prefixes = ["LD_", "SSH_", "XDG_"];
    let is_of_git = |rest: &str| is_among(GIT_TOPICS, rest.split('_').next().unwrap_or(rest));
    prefixes.iter().any(|prefix| name.starts_with(prefix))
        || is_among(INHERITED_VARIABLES, name)
        || name.strip_prefix("GIT_").is_some_and(is_of_git)
}

/// `_helper` and `app::_helper` are not meant for others.
pub(crate) fn is_private(name: &str) -> bool {
    name.starts_with('_') || name.contains("::_")
}

pub(crate) fn is_bats_function(name: &str) -> bool {
    is_among(BATS_HOOKS, name) || is_among("run load skip", name)
}

pub(crate) fn is_test_hook(name: &str) -> bool {
    is_among(TEST_HOOKS, &name.replace('_', "").to_ascii_lowercase())
}

/// What a name starts with that makes test runners take it for a test.
pub(crate) fn test_prefix(name: &str) -> Option<&'static str> {
    let prefixes = ["test_", "test", "it_", "pending_", "todo_"];
    prefixes.into_iter().find(|prefix| name.starts_with(prefix))
}

/// Whether a package manager loads the file at `path`, and goes by the names in it.
pub(crate) fn is_recipe(path: &str) -> bool {
    let endings = ["PKGBUILD", "APKBUILD", ".ebuild", ".eclass"];
    endings.iter().any(|ending| path.ends_with(ending))
}

pub(crate) fn is_bats_variable(name: &str) -> bool {
    name.starts_with("BATS_") || is_among(BATS_VARIABLES, name)
}

/// A program that picks from text, or changes it, by a pattern.
pub(crate) fn is_searcher(name: &str) -> bool {
    is_among("grep egrep fgrep sed awk gawk perl", name)
}

/// Goes by the text alone, and errs towards yes.
pub(crate) fn may_change_case(code: &str) -> bool {
    let marks = [
        "^}",
        ",}",
        "@U}",
        "@L}",
        ":upper:",
        "A-Z",
        "toupper",
        "tolower",
        "upcase",
        "downcase",
        "\\U\\",
        "\\U&",
        "\\L\\",
        "\\L&",
        "declare -u",
        "declare -l",
        "local -u",
        "local -l",
        "typeset -u",
        "typeset -l",
    ];
    marks.iter().any(|mark| code.contains(mark))
}
