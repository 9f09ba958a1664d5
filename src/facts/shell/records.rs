//! The sorts of fact that the shell in a file gives. Every offset is one in that file.

use std::ops::Range;

use super::value::{Stream, Value, WordId};

#[derive(Default)]
pub(crate) struct ShellFacts {
    /// In the order of evaluation, so in `local a=$a` the read comes first.
    pub(crate) variables: Vec<VariableUse>,
    pub(crate) functions: Vec<FunctionUse>,
    pub(crate) words: Vec<Word>,
    pub(crate) commands: Vec<Command>,
    pub(crate) stores: Vec<Store>,
    pub(crate) readers: Vec<Reader>,
    pub(crate) listings: Vec<Listing>,
    pub(crate) sources: Vec<Source>,
    /// The arguments of `cd` and `pushd`.
    pub(crate) folder_changes: Vec<WordId>,
    /// Each `while [ -L "$path" ]`. It leads from a path to the file that this names anyway.
    pub(crate) link_loops: Vec<Range<usize>>,
    pub(crate) switches: Vec<Switch>,
    pub(crate) guards: Vec<Guard>,
    /// The use that declares each nameref, and what it stands for.
    pub(crate) namerefs: Vec<(usize, Holder)>,
    /// The computed names that are declared as associative arrays.
    pub(crate) computed_tables: Vec<WordId>,
    /// The names that `alias` defines.
    pub(crate) aliases: Vec<Range<usize>>,
    /// Sorted by routine, then by offset.
    pub(crate) turns: Vec<Turn>,
    /// How many pipes there are.
    pub(crate) pipes: usize,
}

/// When and where something runs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moment {
    pub(crate) routine: usize,
    pub(crate) offset: usize,
    /// In a trap, an alias or a prompt, which may run at any later time.
    pub(crate) is_deferred: bool,
}

pub(crate) struct VariableUse {
    pub(crate) name: Range<usize>,
    pub(crate) role: Role,
    /// For a write, the offset is where it has taken effect.
    pub(crate) at: Moment,
    pub(crate) attributes: Attributes,
    pub(crate) condition: Option<Condition>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Read,
    Write,
    /// `a+=b`, `((a++))`: it is read first.
    Update,
    /// `export a`, `declare a` outside a function: it keeps any value that it has.
    Mark,
    Unset,
    /// `declare -g`, which reaches past every local.
    WriteGlobal,
    /// A `local` or a parameter.
    Local {
        /// From here on it may be in effect: the start of the outermost loop around it, if any.
        possible_from: usize,
        /// Here it is sure to be: from the end of its command to the end of its list.
        certain: Range<usize>,
    },
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Attributes {
    pub(crate) is_exported: bool,
    pub(crate) is_array: bool,
    /// `declare $options name`
    pub(crate) has_computed_options: bool,
    pub(crate) is_associative: bool,
    pub(crate) is_integer: bool,
    pub(crate) is_readonly: bool,
    pub(crate) is_nameref: bool,
    /// `local -I`, which starts with the value of the variable that it hides.
    pub(crate) inherits: bool,
    /// `declare -p`, which prints its name.
    pub(crate) is_printed: bool,
    /// Bash also sets `NAME_PID`.
    pub(crate) is_coprocess: bool,
    /// Whether a declaration gives it a value.
    pub(crate) has_value: bool,
    /// For the variable of a `for` or `select`, where the body ends.
    pub(crate) loop_end: Option<usize>,
}

/// Some text is a variable's name only if another variable, given by the index of its use, is of a
/// certain sort.
#[derive(Clone, Copy)]
pub(crate) enum Condition {
    /// The `i` of `a[i]`.
    Indexed(usize),
    /// The `i` of `n=i+1`.
    Integer(usize),
}

pub(crate) struct FunctionUse {
    pub(crate) name: Range<usize>,
    pub(crate) role: FunctionRole,
    /// For a call, the offset is where its arguments end.
    pub(crate) at: Moment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FunctionRole {
    /// With the index of its routine.
    Definition(usize),
    /// Also in a `trap` or after `complete -F`.
    Call,
    /// `unset -f`, `declare -F`.
    Mention,
    /// `declare -f`, which prints it.
    Print,
    /// `export -f`.
    Export,
    /// `type` and `command -v`, which also find programs.
    Query,
    /// `unset` with no option, which takes a variable of that name first.
    Unset,
}

pub(crate) struct Word {
    pub(crate) range: Range<usize>,
    pub(crate) routine: usize,
    /// The argument of the last `cd`, if its routine is sure to have run that.
    pub(crate) folder: Option<WordId>,
    pub(crate) value: Value,
}

/// A command that may be a function or a program.
pub(crate) struct Command {
    /// The first is its name.
    pub(crate) words: Vec<WordId>,
    /// Not after `command` or `exec`.
    pub(crate) may_be_function: bool,
    pub(crate) input: Stream,
    pub(crate) output: Stream,
    pub(crate) errors: Stream,
    pub(crate) at: Moment,
}

/// A word's value is put somewhere.
pub(crate) struct Store {
    pub(crate) word: WordId,
    pub(crate) into: Holder,
}

#[derive(Clone)]
pub(crate) enum Holder {
    /// With the index of its use.
    Variable(usize),
    Keys(usize),
    /// The variable that this word names.
    Named(WordId),
    /// A data member, by where its name stands.
    Member(Range<usize>),
    Stream(Stream),
    /// `set --`
    Parameters,
}

/// A word's value is read as more than text.
pub(crate) struct Reader {
    pub(crate) word: WordId,
    pub(crate) reads: ReadAs,
    /// What to show of it.
    pub(crate) range: Range<usize>,
    pub(crate) at: Moment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReadAs {
    /// The name of a command that is run.
    Command,
    /// The name of a function that is looked up, printed or removed.
    Function,
    /// The name of a variable that is read or set.
    Variable,
    /// The name of a variable that is declared, or exported.
    Declaration,
    Class,
    /// Commands for this shell.
    Code,
    /// Commands for another shell.
    ForeignCode,
    /// Commands for this shell, if they are in the file that it loads.
    Sourced,
    /// Text that is expanded a second time.
    Expansion,
    Arithmetic,
    /// Arithmetic or a key, by the sort of the array with this index of use.
    Subscript(Option<usize>),
    /// Arithmetic, if the variable with this index of use is an integer.
    Number(usize),
    /// Compared with this word or pattern.
    Compared(WordId),
    /// Searched with this regular expression, or this program of `sed` or `awk`.
    Searched(WordId),
    /// Changed where this pattern or program finds something, and else left as it is.
    Edited(WordId),
    /// Any sort of name, for all that is known of the code that gets it.
    Anything,
    /// Its length or its place in an order is taken.
    Measured,
}

/// The program's own names, as text.
pub(crate) struct Listing {
    /// The word that stands for them.
    pub(crate) word: WordId,
    pub(crate) of: Listed,
    /// What the names start with.
    pub(crate) prefix: Option<WordId>,
    /// It has all that the shell holds, with the values: `set`, `declare -p`.
    pub(crate) is_dump: bool,
    pub(crate) at: Moment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Listed {
    Functions,
    Variables,
    /// `${FUNCNAME[depth]}`, or without a depth any of the callers.
    Callers(Option<usize>),
    /// `@typeof`
    Class,
    /// Any name in some code: `type`, `declare -f`, `trap -p`, `$BASH_COMMAND`.
    Code,
}

pub(crate) struct Source {
    pub(crate) path: WordId,
    pub(crate) kind: SourceKind,
    pub(crate) arguments: Vec<WordId>,
    pub(crate) range: Range<usize>,
    pub(crate) at: Moment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SourceKind {
    Builtin,
    /// `load`, if this is bats's.
    BatsLoad,
    /// `quietly source lib.sh`, `BASH_ENV=lib.sh`: something else may go on to load it.
    Passed,
    /// `cat lib.sh`, `cp lib.sh …`, `< lib.sh`: its text may come to be run.
    Copied,
    /// `eval "$(tool init)"`: what is printed may load a file. The path is the command's name.
    Evaluated,
}

/// Code that runs only if a word fits one of some patterns.
pub(crate) struct Guard {
    pub(crate) body: Range<usize>,
    pub(crate) subject: WordId,
    pub(crate) patterns: Vec<WordId>,
    /// They are regular expressions.
    pub(crate) is_search: bool,
}

/// An option of the shell is turned on or off.
pub(crate) struct Switch {
    pub(crate) option: ShellOption,
    pub(crate) is_on: bool,
    pub(crate) range: Range<usize>,
    pub(crate) at: Moment,
    /// From here on it may be in force: the start of the outermost loop around it, if any.
    pub(crate) possible_from: usize,
    /// Where it is known to end: with its subshell, or for `set -a` at a `set +a`.
    pub(crate) until: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ShellOption {
    ExportAll,
    ExitOnError,
    /// `shopt -s localvar_inherit`
    LocalsInherit,
}

/// A point at which a routine does not simply go on to its next command.
pub(crate) struct Turn {
    pub(crate) routine: usize,
    pub(crate) offset: usize,
    pub(crate) kind: TurnKind,
}

/// Exactly one of the stretches between a `Fork` and its `Join` runs. Code that may not run, or
/// whose effects end with its subshell, has an empty stretch beside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TurnKind {
    Fork,
    Otherwise,
    Join,
    /// The body of a loop that is sure to run starts, and ends.
    Enter,
    Leave,
    Return,
    Exit,
    /// `break` or `continue`
    Jump,
}

impl ShellFacts {
    pub(crate) fn variables_in(&self, routine: usize) -> impl Iterator<Item = &VariableUse> {
        self.variables
            .iter()
            .filter(move |fact| fact.at.routine == routine)
    }

    pub(crate) fn functions_in(&self, routine: usize) -> impl Iterator<Item = &FunctionUse> {
        self.functions
            .iter()
            .filter(move |fact| fact.at.routine == routine)
    }

    pub(crate) fn readers_in(&self, routine: usize) -> impl Iterator<Item = &Reader> {
        self.readers
            .iter()
            .filter(move |fact| fact.at.routine == routine)
    }

    pub(crate) fn turns_in(&self, routine: usize) -> &[Turn] {
        let first_of = |routine| self.turns.partition_point(|turn| turn.routine < routine);
        &self.turns[first_of(routine)..first_of(routine + 1)]
    }

    pub(crate) fn turns_on(&self, option: ShellOption) -> impl Iterator<Item = &Switch> {
        self.switches
            .iter()
            .filter(move |switch| switch.option == option && switch.is_on)
    }

    /// The commands whose names are known only at run time.
    pub(crate) fn computed_commands(&self) -> impl Iterator<Item = &Command> {
        let is_computed = |&name: &WordId| {
            let name = &self.words[name].value;
            name.as_text().is_none() && name.as_reference().is_none()
        };
        self.commands
            .iter()
            .filter(move |command| command.words.first().is_some_and(is_computed))
    }

    /// The words that are patterns in an expansion, as in `${path%/*}`. Sorted.
    pub(crate) fn expansion_patterns(&self) -> Vec<WordId> {
        let mut patterns = Vec::new();
        for word in &self.words {
            word.value.add_patterns(&mut patterns);
        }
        patterns.sort_unstable();
        patterns
    }

    pub(crate) fn follows_links_at(&self, offset: usize) -> bool {
        self.link_loops.iter().any(|range| range.contains(&offset))
    }

    /// A command's name, if it is plain text.
    pub(crate) fn name_of(&self, command: &Command) -> Option<Range<usize>> {
        self.words[*command.words.first()?].value.as_text()
    }
}

impl VariableUse {
    pub(crate) fn is_write(&self) -> bool {
        self.role != Role::Read
    }

    pub(crate) fn is_local(&self) -> bool {
        matches!(self.role, Role::Local { .. })
    }

    /// Whether it gives the variable a value.
    pub(crate) fn assigns(&self) -> bool {
        match self.role {
            Role::Write | Role::Update => true,
            Role::Local { .. } | Role::WriteGlobal => self.attributes.has_value,
            Role::Read | Role::Mark | Role::Unset => false,
        }
    }
}

impl ReadAs {
    /// Whether what it runs or sets is known only at run time.
    pub(crate) fn has_open_effects(self) -> bool {
        matches!(
            self,
            Self::Command | Self::Code | Self::Variable | Self::Declaration
        )
    }
}
