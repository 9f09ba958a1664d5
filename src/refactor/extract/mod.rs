//! `extract`: whole statements into a private method or, outside a class, a function.
//!
//! ```text
//! store() {                          check() {
//!     [[ -n $1 ]] || return 2            [[ -n $1 ]] || return 2
//!     echo "stored $1"          →    }
//! }                                  store() {
//!                                        check "$@" || return
//!                                        echo "stored $1"
//!                                    }
//! ```

mod exits;
mod extraction;
mod frame;
mod locals;
mod objects;
mod placement;
mod pointers;
mod selection;
mod trimming;
mod writing;

use self::extraction::{Extraction, Plan};
use self::selection::Selection;
use super::refactoring::{Cursor, Offer, OfferKind, Refactoring};
use super::rename::{entity, function};
use super::{Proposal, Stop, Workspace, note, refusal, target};
use crate::facts::{DeclarationId, FileId, Site};
use crate::flow::Model;
use crate::message::Message;
use crate::program::disk::{Contents, Entry, Wanted};

/// Turn whole statements into a private method, or outside a class into a function
#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The file, and the first and last line
    #[arg(value_name = "FILE:A:B")]
    lines: String,
    /// The name of the new method or function
    name: String,
}

impl Refactoring for Arguments {
    const COMMAND: &'static str = "extract";

    fn wanted(&self) -> Wanted {
        target::wanted(&self.lines)
    }

    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop> {
        let Some((path, first, last)) = target::split_position(&self.lines) else {
            let title = format!("`{}` is not a range of lines", self.lines);
            return Err(Stop::usage(title, "write it as FILE:FIRST:LAST"));
        };
        let file = target::file(model, workspace, path)?;
        propose(model, workspace, file, (first, last), &self.name)
    }

    fn offers<'a>(cursor: &Cursor<'a>) -> Vec<Offer<'a>> {
        let Cursor {
            model,
            workspace,
            file,
            ..
        } = *cursor;
        let Some((first, last)) = cursor.selection.clone().map(|lines| lines.into_inner()) else {
            return Vec::new();
        };
        let Ok(selection) = Selection::of(model, file, first, last) else {
            return Vec::new();
        };
        // A name to start with, which the user then renames.
        let name = model.project.unused_name("extracted");
        let sort = sort(extraction::member_around(model, &selection));
        let title = format!("Extract into a {sort} `{name}`");
        let propose = move || propose(model, workspace, file, (first, last), &name);
        vec![Offer::new(title, OfferKind::Extract, propose)]
    }
}

fn sort(member: Option<DeclarationId>) -> &'static str {
    if member.is_some() {
        "private method"
    } else {
        "function"
    }
}

/// Lines count from 1.
fn propose(
    model: &Model,
    workspace: &dyn Workspace,
    file: FileId,
    (mut first, mut last): (usize, usize),
    name: &str,
) -> Result<Proposal, Stop> {
    let selection = Selection::of(model, file, first, last)?;
    let asked = selection.code;
    let extraction = trimming::without_staying_objects(Extraction::new(model, selection, name));
    let (code, mut notes) = (extraction.selection.code, Vec::new());
    if code != asked {
        (first, last) = (extraction.line_of(code.start), extraction.line_of(code.end));
        let title = "the objects that must outlast the new code are still declared where they were";
        notes.push(note("used-afterwards", title));
    }
    if let Some(message) = unfit_name(&extraction) {
        return Err(Stop::refused(message));
    }
    let mut plan = Plan::default();
    objects::plan(&extraction, &mut plan)?;
    pointers::check(&extraction, &plan)?;
    frame::plan(&extraction, &mut plan)?;
    locals::plan(&extraction, &mut plan)?;
    exits::plan(&extraction, &mut plan)?;
    frame::check_entry(&extraction, &plan)?;
    let place = placement::find(&extraction)?;
    let style = workspace.style(&model.project.files[file].real);
    let habits = writing::Habits::of(&extraction, &style);
    let sort = sort(extraction.member);
    plan.risks.extend(doubt_about_file(model, workspace, file));
    Ok(Proposal {
        edits: writing::edits(&extraction, &plan, place, &habits),
        risks: plan.risks,
        notes,
        summary: vec![format!(
            "extract lines {first} to {last} into the {sort} `{name}`"
        )],
        keeps_formatted: true,
        formats_new_code: habits.suit(&style),
        ..Proposal::default()
    })
}

fn unfit_name(extraction: &Extraction<'_>) -> Option<Message> {
    let Extraction { model, name, .. } = *extraction;
    match extraction.member {
        Some(_) if name == "toPrimitive" => Some(refusal(
            "to-primitive",
            "`toPrimitive` is called wherever an object is used as text",
        )),
        Some(member) => {
            let cause = entity::unfit(name, model.project.declaration(member))?;
            Some(refusal("bad-name", cause))
        }
        None => function::unfit(model, name, &extraction.surroundings.files).or_else(|| {
            let alias = extraction.surroundings.alias(name)?;
            let message = refusal("name-clash", format!("there already is an alias `{name}`"));
            Some(
                message
                    .at(model.project.place(alias, ""))
                    .with_help("choose another name"),
            )
        }),
    }
}

/// Almost any text parses as shell.
fn doubt_about_file(model: &Model, workspace: &dyn Workspace, file: FileId) -> Option<Message> {
    let is_other_kind = |it: &Entry| {
        it.real == model.project.files[file].real
            && matches!(it.contents, Contents::Document | Contents::Foreign)
    };
    let is_data =
        workspace.entries().iter().any(is_other_kind) && !model.programs().sure.is_loaded(file);
    let title = "by its name this file is no script, and nothing is sure to load it";
    super::risk(model, title, is_data.then_some(Site::new(file, &(0..0))))
}
