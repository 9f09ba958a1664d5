//! What one file declares and refers to, in order. It does not depend on any other file.

mod limits;
mod quotes;
mod rules;
mod walk;

use std::ops::Range;

use super::Code;
use crate::message::Severity;
use crate::syntax::{Dialect, Tree, Visibility};

pub(crate) use rules::name_fault;

#[derive(Default)]
pub(crate) struct Outline {
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) references: Vec<Reference>,
    /// The names of all references, one after another.
    pub(crate) names: Vec<Range<usize>>,
    /// The first is the file's top level, as is the first routine.
    pub(crate) scopes: Vec<Scope>,
    pub(crate) routines: Vec<Routine>,
    pub(crate) includes: Vec<Include>,
    /// In the order in which the compiler meets them.
    pub(crate) steps: Vec<Step>,
    /// The errors that need no other file to be seen.
    pub(crate) faults: Vec<Fault>,
    pub(crate) doubts: Vec<Doubt>,
    /// Those to a reference, and the values that objects and pointers are declared with.
    pub(crate) assignments: Vec<Assignment>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Class,
    Field,
    Method,
    Constructor,
    Destructor,
    Object,
    Parameter,
}

pub(crate) struct Declaration {
    pub(crate) kind: Kind,
    /// For a constructor or destructor, its keyword.
    pub(crate) name: Range<usize>,
    /// All of it, with the comments that it carries.
    pub(crate) range: Range<usize>,
    /// The name of its class, or of a class's parent.
    pub(crate) class_name: Option<Range<usize>>,
    pub(crate) is_pointer: bool,
    pub(crate) is_virtual: bool,
    pub(crate) visibility: Visibility,
    pub(crate) visibility_keyword: Option<Range<usize>>,
    pub(crate) owner: Option<usize>,
    pub(crate) children: Vec<usize>,
    /// The scope and the routine that it stands in.
    pub(crate) scope: usize,
    pub(crate) routine: usize,
    pub(crate) body: Option<usize>,
    /// Whether a data member's default runs a command or makes an object.
    pub(crate) runs_code: bool,
}

impl Declaration {
    pub(crate) fn is_member(&self) -> bool {
        matches!(
            self.kind,
            Kind::Field | Kind::Method | Kind::Constructor | Kind::Destructor
        )
    }

    /// Whether it holds an object itself, which is made and destroyed with it.
    pub(crate) fn is_instance(&self) -> bool {
        matches!(self.kind, Kind::Field | Kind::Object)
            && self.class_name.is_some()
            && !self.is_pointer
    }

    pub(crate) fn noun(&self) -> &'static str {
        match self.kind {
            Kind::Class => "class",
            Kind::Field => "data member",
            Kind::Method => "method",
            Kind::Constructor => "constructor",
            Kind::Destructor => "destructor",
            Kind::Object if self.is_pointer => "pointer",
            Kind::Object => "object",
            Kind::Parameter => "parameter",
        }
    }
}

/// What is done with the thing that a reference names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    Value,
    /// `&@a`
    Address,
    /// `*@a`
    Dereference,
    Assignment,
    Delete,
    /// The class after `@new`.
    New,
    /// The class of a cast.
    Cast,
}

pub(crate) struct Reference {
    pub(crate) usage: Usage,
    /// Indices into the outline's `names`.
    pub(crate) names: Range<usize>,
    /// With its `@` and any `&` or `*`.
    pub(crate) range: Range<usize>,
    pub(crate) routine: usize,
    /// Whether it is in a plain `{ }`, where the compiler forgets the class around it.
    pub(crate) is_in_block: bool,
    /// The reference that is the name of the command which this one is an argument of.
    pub(crate) command: Option<usize>,
}

pub(crate) struct Assignment {
    pub(crate) target: Assigned,
    pub(crate) value: AssignedValue,
    pub(crate) value_range: Range<usize>,
}

/// Each holds an index into the outline.
#[derive(Clone, Copy)]
pub(crate) enum Assigned {
    Reference(usize),
    Declaration(usize),
}

#[derive(Clone, Copy)]
pub(crate) enum AssignedValue {
    /// One reference, or `@new`, outside quotes.
    Reference(usize),
    /// One reference in quotes, so text.
    Quoted(usize),
    /// Text, a substitution or an array.
    Primitive,
    /// Several references.
    Unknown,
}

/// A layout that the compiler misreads or not, by what the references in it stand for.
pub(crate) enum Doubt {
    BeforeSemicolon {
        statement: Range<usize>,
        semicolon: Range<usize>,
    },
    /// This reference starts a line of an array.
    StartsArrayLine(Range<usize>),
}

impl Doubt {
    pub(crate) const SEMICOLON_HELP: &str = "write a line break in its place";
}

pub(crate) struct Scope {
    /// As a message names it: "`if` branch".
    pub(crate) noun: &'static str,
    pub(crate) name: Option<Range<usize>>,
    pub(crate) range: Range<usize>,
    /// Where its last statement ends. Its objects are destroyed after that.
    pub(crate) code_end: usize,
}

pub(crate) struct Routine {
    pub(crate) range: Range<usize>,
    /// The member that it is the body or the default of, or that it stands in.
    pub(crate) member: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IncludeKind {
    /// `@include "path"`
    Relative,
    /// `@include <Name>`
    Library,
}

pub(crate) struct Include {
    pub(crate) kind: IncludeKind,
    pub(crate) path: String,
    pub(crate) is_once: bool,
    /// Whether its file is compiled alone, and sourced at run time.
    pub(crate) is_dynamic: bool,
    pub(crate) range: Range<usize>,
}

/// Each holds an index into the outline.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    EnterScope(usize),
    LeaveScope,
    /// For a class, this also enters it.
    Declare(usize),
    LeaveClass,
    Refer(usize),
    Include(usize),
    /// A run of top-level statements other than classes and includes starts at this offset.
    Code(usize),
}

pub(crate) struct Fault {
    pub(crate) code: Code,
    pub(crate) severity: Severity,
    pub(crate) range: Range<usize>,
    pub(crate) title: String,
    pub(crate) help: &'static str,
}

impl Fault {
    fn new(code: Code, range: Range<usize>, title: impl Into<String>, help: &'static str) -> Self {
        Self {
            code,
            severity: code.severity(),
            range,
            title: title.into(),
            help,
        }
    }
}

impl Outline {
    pub(crate) fn of(text: &str, tree: &Tree) -> Self {
        let mut outline = walk::outline(text, tree);
        // With CRLF nearly every line would be at fault, and `file-form` says why.
        let has_crlf = || memchr::memmem::find(text.as_bytes(), b"\r\n").is_some();
        if tree.dialect() == Dialect::BashPlusPlus && tree.errors().is_empty() && !has_crlf() {
            limits::find(text, tree, &mut outline);
        }
        outline
    }

    pub(crate) fn names_of(&self, reference: &Reference) -> &[Range<usize>] {
        &self.names[reference.names.clone()]
    }
}

impl Scope {
    /// "method `draw`", "a subshell".
    pub(crate) fn describe(&self, text: &str) -> String {
        match &self.name {
            Some(name) => format!("{} `{}`", self.noun, &text[name.clone()]),
            None => format!("the {}", self.noun),
        }
    }
}
