//! Edits that keep a program's meaning.
//!
//! Each refactoring only proposes text edits. [`apply`] makes them in memory, resolves the project
//! again, and lets the shared check in [`verify`] compare the two models.

mod apply;
pub(crate) mod delete;
mod edit;
mod extract;
mod file_sets;
mod hierarchy;
pub(crate) mod includes;
mod intent;
pub(crate) mod lines;
mod move_code;
pub(crate) mod move_file;
pub(crate) mod occurrences;
pub(crate) mod other_files;
pub(crate) mod refactoring;
mod removal;
pub(crate) mod rename;
mod reorder;
mod split;
pub(crate) mod target;
#[cfg(test)]
mod tests;
pub(crate) mod tighten;
mod verify;

use std::path::{Path, PathBuf};

pub(crate) use self::apply::{FileChange, Outcome, apply, shift_by};
use self::edit::{Edit, NewFile};
use self::intent::Intent;
use self::refactoring::Entry;
use crate::facts::{FileId, Site};
use crate::flow::Model;
use crate::format::Style;
use crate::message::{Message, Place, Severity};
use crate::program::disk::Disk;

/// A message shows no more places than this.
const MOST_PLACES: usize = 100;

/// Every refactoring, in the order of the help.
pub(crate) const REFACTORINGS: &[Entry] = &[
    Entry::of::<rename::Arguments>(),
    Entry::of::<reorder::Arguments>(),
    Entry::of::<tighten::Arguments>(),
    Entry::of::<move_code::Arguments>(),
    Entry::of::<move_file::Arguments>(),
    Entry::of::<split::Arguments>(),
    Entry::of::<extract::Arguments>(),
    Entry::of::<hierarchy::pull_up::Arguments>(),
    Entry::of::<hierarchy::push_down::Arguments>(),
    Entry::of::<hierarchy::extract_parent::Arguments>(),
    Entry::of::<delete::Arguments>(),
];

#[derive(Debug)]
pub(crate) enum Stop {
    /// The edit would, or might, change what the program does.
    Refused(Vec<Message>),
    /// The request cannot be carried out as it was given.
    Failed(Vec<Message>),
}

impl Stop {
    fn refused(message: Message) -> Self {
        Self::Refused(vec![message])
    }

    fn usage(title: impl Into<String>, help: impl Into<String>) -> Self {
        Self::Failed(vec![Message::error("usage", title).with_help(help)])
    }

    pub(crate) fn messages(&self) -> &[Message] {
        let (Self::Refused(messages) | Self::Failed(messages)) = self;
        messages
    }
}

/// What a refactoring needs to know besides the model.
pub(crate) trait Workspace: Disk {
    fn style(&self, real: &Path) -> Style;
    /// The key that `member-order` gives for a file.
    fn member_order(&self, real: &Path) -> Option<&'static str>;
    /// Whether Git would leave out a file that came to be there.
    fn is_ignored(&self, real: &Path) -> bool;
    /// The real path of a file that the user named, which may not exist yet.
    fn resolve(&self, given: &Path) -> PathBuf;
}

/// Edits, and what they are meant to change.
#[derive(Default)]
pub(crate) struct Proposal {
    edits: Vec<Edit>,
    new_files: Vec<NewFile>,
    /// Changes to files that are not shell, which the user has asked for.
    plain_changes: Vec<FileChange>,
    intent: Intent,
    /// What cannot be proved safe. Each is a refusal unless the user accepts it.
    risks: Vec<Message>,
    notes: Vec<Message>,
    /// What is done, a line each.
    summary: Vec<String>,
    /// Whether the text that the edits add is to be formatted, in a file that is not.
    formats_new_code: bool,
    /// Whether a file that was formatted is formatted again.
    keeps_formatted: bool,
}

impl Proposal {
    pub(crate) fn is_empty(&self) -> bool {
        self.edits.is_empty()
    }

    pub(crate) fn risks(&self) -> &[Message] {
        &self.risks
    }
}

fn outside_project(place: Place) -> Stop {
    let message = refusal(
        "outside-project",
        "this would have to change, but it is outside the project",
    );
    Stop::refused(
        message
            .at(place)
            .with_help("use `--root` to name a folder that holds it"),
    )
}

/// A file with a syntax error is never edited.
fn require_valid(model: &Model, file: FileId) -> Result<(), Stop> {
    let file = &model.project.files[file];
    match file.tree.errors().first() {
        Some(error) => Err(Stop::Failed(vec![file.source().syntax_error(error)])),
        None => Ok(()),
    }
}

fn refusal(code: &'static str, title: impl Into<String>) -> Message {
    Message::error(code, title)
}

fn note(code: &'static str, title: impl Into<String>) -> Message {
    Message::new(Severity::Note, code, title)
}

/// One risk for all of `sites`, or none if there is no site.
fn risk(
    model: &Model,
    title: impl Into<String>,
    sites: impl IntoIterator<Item = Site>,
) -> Option<Message> {
    let places: Vec<_> = sites
        .into_iter()
        .take(MOST_PLACES)
        .map(|site| model.project.place(site, ""))
        .collect();
    risk_at(title, places)
}

fn risk_at(title: impl Into<String>, places: Vec<Place>) -> Option<Message> {
    (!places.is_empty()).then(|| Message {
        places,
        ..refusal("unproven", title)
    })
}
