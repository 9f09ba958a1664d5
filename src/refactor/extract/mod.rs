//! `extract`: whole statements into a private method or, outside a class, a function.

mod boundary;
mod control_flow;
mod selection;

use self::selection::Selection;
use super::edit::{Edit, Part};
use super::refactoring::{Cursor, Offer, OfferKind, Refactoring};
use super::rename::{entity, function};
use super::{Proposal, Stop, refusal};
use super::{Workspace, target};
use crate::facts::outline::{Kind, Usage};
use crate::facts::{DeclarationId, FileId, Site};
use crate::flow::Model;
use crate::message::Message;
use crate::program::disk::Wanted;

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
        propose(model, file, first, last, &self.name)
    }

    fn offers<'a>(cursor: &Cursor<'a>) -> Vec<Offer<'a>> {
        let Cursor { model, file, .. } = *cursor;
        let Some((first, last)) = cursor.selection.clone().map(|lines| lines.into_inner()) else {
            return Vec::new();
        };
        if Selection::of(model, file, first, last).is_err() {
            return Vec::new();
        }
        let name = unused_name(model);
        let sort = if cursor.class().is_some() {
            "private method"
        } else {
            "function"
        };
        let title = format!("Extract into a {sort} `{name}`");
        let propose = move || propose(model, file, first, last, &name);
        vec![Offer::new(title, OfferKind::Extract, propose)]
    }
}

/// A name to start with, which the user then renames.
fn unused_name(model: &Model) -> String {
    let mut names = (1..).map(|number| {
        if number == 1 {
            "extracted".to_owned()
        } else {
            format!("extracted{number}")
        }
    });
    names
        .find(|name| {
            !model
                .project
                .files
                .iter()
                .any(|file| file.text.contains(name))
        })
        .unwrap_or_default()
}

/// Lines count from 1.
fn propose(
    model: &Model,
    file: FileId,
    first: usize,
    last: usize,
    name: &str,
) -> Result<Proposal, Stop> {
    let (project, source) = (&model.project, &model.project.files[file]);
    let selection = Selection::of(model, file, first, last)?;
    let member = project
        .routine(selection.routine)
        .member
        .map(|index| DeclarationId { file, index });
    let mut proposal = Proposal {
        keeps_formatted: true,
        formats_new_code: true,
        ..Proposal::default()
    };
    let unfit = match member {
        Some(_) if name == "toPrimitive" => Some(refusal(
            "to-primitive",
            "`toPrimitive` is called wherever an object is used as text",
        )),
        Some(member) => {
            entity::unfit(name, project.declaration(member)).map(|cause| refusal("bad-name", cause))
        }
        None => function::unfit(model, name, &model.programs().around([file])),
    };
    if let Some(message) = unfit {
        return Err(Stop::refused(message));
    }
    let uses_arguments = boundary::check(model, &selection, &mut proposal.risks)?;
    let passed = passed_objects(model, &selection)?;
    let ending = source.line_ending();
    let parameter = |id: DeclarationId| {
        let class = project
            .declaration(id)
            .class_name
            .as_ref()
            .map_or("", |class| &source.text[class.clone()]);
        [
            Part::New(format!("@{class}* ")),
            Part::StandIn(project.name(id).to_owned(), project.site(id)),
        ]
    };
    let anchor = member.map_or(selection.top_level_start, |member| {
        project.declaration(member).range.start
    });
    let mut parts = Vec::<Part>::new();
    if member.is_some() {
        parts.push(format!("@private @method {name} ").into());
        passed
            .iter()
            .for_each(|&id| parts.extend(parameter(id).into_iter().chain([" ".to_owned().into()])));
        parts.push(format!("{{{ending}").into());
        // Parameters are still positional too, and the statements count from after them.
        parts.extend(
            (uses_arguments && !passed.is_empty())
                .then(|| format!("shift {}{ending}", passed.len()).into()),
        );
    } else {
        parts.push(format!("{name}() {{{ending}").into());
        for (index, &id) in passed.iter().enumerate() {
            parts.extend(
                parameter(id)
                    .into_iter()
                    .chain([format!("=\"$1\"{ending}").into()]),
            );
            parts.extend(
                (uses_arguments || index + 1 < passed.len())
                    .then(|| format!("shift{ending}").into()),
            );
        }
    }
    parts.extend(body(model, &selection, &passed));
    let indentation =
        &source.text[source.text[..anchor].trim_end_matches([' ', '\t']).len()..anchor];
    parts.push(format!("{ending}}}{ending}{ending}{indentation}").into());

    let mut call = if member.is_some() {
        format!("@this.{name}")
    } else {
        name.to_owned()
    };
    for &id in &passed {
        call += &format!(
            " {}@{}",
            if project.declaration(id).is_pointer {
                ""
            } else {
                "&"
            },
            project.name(id)
        );
    }
    call += if uses_arguments { " \"$@\"" } else { "" };
    // The call ends where the statements did, so the objects of its scope still end after it.
    let end = Site {
        start: selection.last_statement_end,
        end: selection.last_statement_end,
        ..selection.code
    };
    let call = vec![Part::New(call), Part::EndOf(end)];
    proposal.edits = vec![
        Edit::insert(file, anchor, parts),
        Edit {
            site: selection.code,
            parts: call,
        },
    ];
    let sort = if member.is_some() {
        "private method"
    } else {
        "function"
    };
    proposal.summary.push(format!(
        "extract lines {first} to {last} into the {sort} `{name}`"
    ));
    Ok(proposal)
}

/// The local objects and pointers from outside the statements that they use.
fn passed_objects(model: &Model, selection: &Selection<'_>) -> Result<Vec<DeclarationId>, Stop> {
    let project = &model.project;
    let mut passed = Vec::new();
    for binding in model.bindings_within(selection.code) {
        let declaration = project.declaration(binding.target);
        let is_local =
            matches!(declaration.kind, Kind::Object | Kind::Parameter) && declaration.scope != 0;
        if !is_local || selection.code.range().contains(&declaration.name.start) {
            continue;
        }
        let harm = match binding.usage {
            Usage::Delete if binding.is_last => Some("deletes it"),
            Usage::Assignment if binding.is_last && declaration.is_pointer => Some("assigns to it"),
            Usage::Address if binding.is_last && declaration.is_pointer => {
                Some("takes its address")
            }
            _ => None,
        };
        if let Some(harm) = harm {
            let title = format!(
                "`{}` would be passed as a copy of its address, but this {harm}",
                project.name(binding.target)
            );
            let places = [
                project.place(binding.site, ""),
                project.place(project.site(binding.target), "declared here"),
            ];
            return Err(Stop::refused(
                places
                    .into_iter()
                    .fold(refusal("pointer-copy", title), Message::at),
            ));
        }
        if !passed.contains(&binding.target) {
            passed.push(binding.target);
        }
    }
    Ok(passed)
}

/// The statements, where each object that is now a pointer still means the object.
fn body(model: &Model, selection: &Selection<'_>, passed: &[DeclarationId]) -> Vec<Part> {
    let (project, code) = (&model.project, selection.code);
    let outline = &project.files[code.file].outline;
    let mut references: Vec<_> = outline
        .references
        .iter()
        .filter(|r| r.names.len() == 1 && code.range().contains(&r.range.start))
        .collect();
    references.sort_by_key(|reference| reference.range.start);
    let (mut parts, mut copied) = (Vec::new(), code.start);
    for reference in references {
        let bindings =
            model.bindings_within(Site::new(code.file, &outline.names[reference.names.start]));
        if bindings.iter().any(|binding| {
            passed.contains(&binding.target) && project.declaration(binding.target).is_instance()
        }) {
            parts.push(Part::Moved(Site {
                start: copied,
                end: reference.range.start,
                ..code
            }));
            copied = reference.range.start + usize::from(reference.usage == Usage::Address);
            let is_bare = project.files[code.file].text[reference.range.start..].starts_with('@');
            parts.extend(is_bare.then(|| "*".to_owned().into()));
        }
    }
    parts.push(Part::Moved(Site {
        start: copied,
        ..code
    }));
    parts
}
