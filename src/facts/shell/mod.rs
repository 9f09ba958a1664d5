//! The Bash in one file: where it uses variables and functions, and what it computes at run time.

mod builtins;
pub(crate) mod known;
mod walk;

use std::ops::Range;

use super::outline::Outline;
use crate::syntax::Tree;

/// Each list is sorted by routine.
#[derive(Default)]
pub(crate) struct ShellFacts {
    /// In the order of evaluation, so in `local a=$a` the read comes first.
    pub(crate) variables: Vec<VariableUse>,
    pub(crate) functions: Vec<FunctionUse>,
    pub(crate) hazards: Vec<Hazard>,
}

pub(crate) struct VariableUse {
    pub(crate) name: Range<usize>,
    pub(crate) role: Role,
    pub(crate) routine: usize,
    pub(crate) attributes: Attributes,
    pub(crate) condition: Option<Condition>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Read,
    /// `${a:-b}` and the like, which expect that it may come from outside.
    ReadWithDefault,
    Write,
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
    pub(crate) is_associative: bool,
    pub(crate) is_integer: bool,
}

/// Some text is a variable's name only if another variable, named here, is of a certain sort.
#[derive(Clone)]
pub(crate) enum Condition {
    /// The `i` of `a[i]`.
    Indexed(Range<usize>),
    /// The `i` of `n=i+1`.
    Integer(Range<usize>),
}

pub(crate) struct FunctionUse {
    pub(crate) name: Range<usize>,
    pub(crate) role: FunctionRole,
    pub(crate) routine: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FunctionRole {
    /// With the index of its routine.
    Definition(usize),
    /// Also in a `trap` or after `complete -F`.
    Call,
    /// `unset -f`, `declare -f`.
    Mention,
    /// `export -f`.
    Export,
    /// `type` and `command -v`, which also find programs.
    Query,
}

pub(crate) struct Hazard {
    pub(crate) kind: HazardKind,
    pub(crate) range: Range<usize>,
    pub(crate) routine: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum HazardKind {
    Eval,
    Indirection,
    Nameref,
    /// `read "$name"`, `((row$n++))`: with the text that the name is known to start with.
    ComputedName(String),
    /// With the text that its name is known to start with, and to end with.
    ComputedCommand(String, String),
    ComputedSource,
    /// A string that Bash runs or expands later, as a `trap`'s.
    DeferredCode,
    /// `set -a`.
    ExportAll,
    /// `set -e`.
    ExitOnError,
}

impl ShellFacts {
    pub(crate) fn of(text: &str, tree: &Tree, outline: &Outline) -> Self {
        let mut facts = walk::facts(text, tree, outline);
        facts.variables.sort_by_key(|fact| fact.routine);
        facts.functions.sort_by_key(|fact| fact.routine);
        facts.hazards.sort_by_key(|fact| fact.routine);
        facts
    }

    pub(crate) fn variables_in(&self, routine: usize) -> impl Iterator<Item = &VariableUse> {
        of_routine(&self.variables, routine, |fact| fact.routine)
    }

    pub(crate) fn functions_in(&self, routine: usize) -> impl Iterator<Item = &FunctionUse> {
        of_routine(&self.functions, routine, |fact| fact.routine)
    }

    pub(crate) fn hazards_in(&self, routine: usize) -> impl Iterator<Item = &Hazard> {
        of_routine(&self.hazards, routine, |fact| fact.routine)
    }
}

fn of_routine<T>(facts: &[T], wanted: usize, routine: fn(&T) -> usize) -> impl Iterator<Item = &T> {
    let start = facts.partition_point(|fact| routine(fact) < wanted);
    facts[start..]
        .iter()
        .take_while(move |fact| routine(fact) == wanted)
}

impl VariableUse {
    pub(crate) fn is_write(&self) -> bool {
        !matches!(self.role, Role::Read | Role::ReadWithDefault)
    }
}

impl HazardKind {
    /// What it is, as the subject of a sentence.
    pub(crate) fn describe(&self) -> &'static str {
        match self {
            Self::Eval => "`eval`",
            Self::Indirection => "indirection",
            Self::Nameref => "a nameref",
            Self::ComputedName(_) => "a computed variable name",
            Self::ComputedCommand(..) => "a computed command",
            Self::ComputedSource => "a `source` whose file is not known",
            Self::DeferredCode => "a string that Bash runs later",
            Self::ExportAll => "`set -a`, which exports every variable,",
            Self::ExitOnError => "`set -e`",
        }
    }
}
