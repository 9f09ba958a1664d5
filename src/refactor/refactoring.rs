//! What a refactoring provides. Its command, its help and its actions in an editor come from this.

use std::ops::RangeInclusive;

use super::{Proposal, Stop, Workspace};
use crate::facts::outline::Kind;
use crate::facts::shell::FunctionRole;
use crate::facts::{DeclarationId, FileId, Site};
use crate::flow::Model;
use crate::message::Message;
use crate::program::disk::Wanted;

/// Implemented by the struct of a command's arguments, whose comments are its help.
pub(crate) trait Refactoring: clap::Args + 'static {
    const COMMAND: &'static str;

    /// For a command whose `--check` is a style gate, which reports rather than lists files.
    const GATE: Option<Gate<Self>> = None;

    /// What has to be read for it.
    fn wanted(&self) -> Wanted {
        Wanted::default()
    }

    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop>;

    /// What an editor may offer at a cursor.
    fn offers<'a>(_cursor: &Cursor<'a>) -> Vec<Offer<'a>> {
        Vec::new()
    }
}

pub(crate) type Gate<R> = fn(&R, &Model, &dyn Workspace) -> Result<Report, Stop>;

pub(crate) struct Report {
    /// What is not as it should be, or else why that could not be told.
    pub(crate) findings: Result<Vec<Message>, Vec<Message>>,
    /// The closing line.
    pub(crate) tally: String,
}

/// A refactoring with its arguments, whichever it is.
pub(crate) trait Request {
    fn wanted(&self) -> Wanted;
    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop>;
    /// `None` if it is no gate.
    fn report(&self, model: &Model, workspace: &dyn Workspace) -> Option<Result<Report, Stop>>;
}

impl<R: Refactoring> Request for R {
    fn wanted(&self) -> Wanted {
        Refactoring::wanted(self)
    }

    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop> {
        Refactoring::propose(self, model, workspace)
    }

    fn report(&self, model: &Model, workspace: &dyn Workspace) -> Option<Result<Report, Stop>> {
        R::GATE.map(|gate| gate(self, model, workspace))
    }
}

/// A refactoring as the list of them holds it.
pub(crate) struct Entry {
    pub(crate) command: &'static str,
    pub(crate) is_gate: bool,
    pub(crate) add_arguments: fn(clap::Command) -> clap::Command,
    pub(crate) parse: fn(&clap::ArgMatches) -> Result<Box<dyn Request>, clap::Error>,
    pub(crate) offers: for<'a> fn(&Cursor<'a>) -> Vec<Offer<'a>>,
}

impl Entry {
    pub(super) const fn of<R: Refactoring>() -> Self {
        Self {
            command: R::COMMAND,
            is_gate: R::GATE.is_some(),
            add_arguments: R::augment_args,
            parse: |matches| Ok(Box::new(R::from_arg_matches(matches)?)),
            offers: R::offers,
        }
    }
}

/// Where an editor asks for actions.
pub(crate) struct Cursor<'a> {
    pub(crate) model: &'a Model,
    pub(crate) workspace: &'a dyn Workspace,
    pub(crate) file: FileId,
    pub(crate) offset: usize,
    /// The lines that are selected, counting from 1.
    pub(crate) selection: Option<RangeInclusive<usize>>,
    pub(crate) can_create_files: bool,
}

impl Cursor<'_> {
    /// The class that it is in.
    pub(super) fn class(&self) -> Option<DeclarationId> {
        let mut declarations = self.model.project.declarations_in(self.file);
        let around = declarations
            .find(|(_, found)| found.kind == Kind::Class && found.range.contains(&self.offset));
        around.map(|(id, _)| id)
    }

    /// The class or member whose name it is on, where that is declared.
    pub(super) fn declaration(&self) -> Option<DeclarationId> {
        let project = &self.model.project;
        let mut ids = project.declarations_in(self.file).map(|(id, _)| id);
        ids.find(|&id| project.site(id).touches(self.file, self.offset))
    }

    pub(super) fn class_name(&self) -> Option<DeclarationId> {
        self.declaration().filter(|&id| Some(id) == self.class())
    }

    /// Whether it is on the name of a variable that is set or declared there.
    pub(super) fn is_on_assignment(&self) -> bool {
        let mut uses = self.model.project.files[self.file].shell().variables.iter();
        uses.any(|it| {
            it.is_write() && Site::new(self.file, &it.name).touches(self.file, self.offset)
        })
    }

    /// The name of a function, if it is on that in the definition.
    pub(super) fn function(&self) -> Option<Site> {
        let uses = self.model.project.files[self.file].shell().functions.iter();
        let definitions = uses.filter(|it| matches!(it.role, FunctionRole::Definition(_)));
        let mut names = definitions.map(|it| Site::new(self.file, &it.name));
        names.find(|name| name.touches(self.file, self.offset))
    }
}

#[derive(Clone, Copy)]
pub(crate) enum OfferKind {
    QuickFix,
    Rewrite,
    Extract,
    Move,
}

pub(crate) struct Offer<'a> {
    pub(crate) title: String,
    pub(crate) kind: OfferKind,
    /// Whether it may turn out to change nothing, and then is not to be shown.
    pub(crate) may_be_idle: bool,
    pub(crate) propose: Box<dyn Fn() -> Result<Proposal, Stop> + 'a>,
}

impl<'a> Offer<'a> {
    pub(super) fn new(
        title: String,
        kind: OfferKind,
        propose: impl Fn() -> Result<Proposal, Stop> + 'a,
    ) -> Self {
        let propose = Box::new(propose);
        Self {
            title,
            kind,
            may_be_idle: false,
            propose,
        }
    }

    pub(super) fn unless_idle(self) -> Self {
        let may_be_idle = true;
        Self {
            may_be_idle,
            ..self
        }
    }
}
