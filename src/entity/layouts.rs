//! The layouts that the compiler misreads only for some sorts of reference.

use std::ops::Range;

use super::diagnostic::Diagnostic;
use super::entities::Entities;
use super::types::{self, Type};
use crate::facts::outline::{Doubt, Kind, Reference};
use crate::facts::{Code, FileId, Site};
use crate::message::Severity;

pub(super) fn check(model: &Entities, file: FileId, found: &mut Vec<Diagnostic>) {
    let outline = &model.project.files[file].outline;
    if outline.doubts.is_empty() {
        return;
    }
    let mut references: Vec<_> = outline.references.iter().collect();
    references.sort_by_key(|reference| reference.range.start);
    let within = |range: &Range<usize>| {
        let index = |offset| references.partition_point(|found| found.range.start < offset);
        references[index(range.start)..index(range.end)].iter()
    };
    for doubt in &outline.doubts {
        let (range, what, help) = match doubt {
            Doubt::BeforeSemicolon {
                statement,
                semicolon,
            } if within(statement).any(|reference| {
                needs_cleaning_up(
                    model,
                    file,
                    reference,
                    reference.range.start == statement.start,
                )
            }) =>
            {
                let what = "a `;` after this statement, and writes broken Bash";
                (semicolon, what, Doubt::SEMICOLON_HELP)
            }
            Doubt::StartsArrayLine(range)
                if within(range).any(|reference| runs_method(model, file, reference)) =>
            {
                let what = "a reference that starts a line of an array, as a command";
                (range, what, "put it in double quotes")
            }
            _ => continue,
        };
        let title = format!("the Bash++ compiler misreads {what}");
        let diagnostic = Diagnostic::new(Code::CompilerLimit, Site::new(file, range), title);
        found.push(diagnostic.with_severity(Severity::Warning).with_help(help));
    }
}

/// A method, or an object that is used as text.
fn runs_method(model: &Entities, file: FileId, reference: &Reference) -> bool {
    let text = model.project.text(Site::new(file, &reference.range));
    let is_address = text.starts_with('&');
    let is_method = text.ends_with(".toPrimitive")
        || model
            .last_binding(file, reference)
            .is_some_and(|last| model.project.declaration(last.target).kind == Kind::Method);
    !is_address && (is_method || matches!(types::of(model, file, reference), Type::Object(_)))
}

/// Whether the compiler makes a temporary variable for it, which it removes on a later line.
fn needs_cleaning_up(
    model: &Entities,
    file: FileId,
    reference: &Reference,
    is_command: bool,
) -> bool {
    let (project, site) = (&model.project, Site::new(file, &reference.range));
    let bindings = model.bindings_within(site);
    let steps = || bindings.iter().map(|step| project.declaration(step.target));
    let members = steps().filter(|step| step.kind == Kind::Field).count();
    // A global or local object's own members have names that are known when compiling.
    let starts_at_object = steps()
        .next()
        .is_some_and(|first| first.kind == Kind::Object && !first.is_pointer);
    let is_plain_call = is_command
        && bindings.last().is_some_and(|last| {
            let method = project.declaration(last.target);
            let is_virtual = method.is_virtual
                || project.name(last.target) == "toPrimitive"
                || model.overridden_by(last.target).next().is_some();
            method.kind == Kind::Method && (last.is_static || !is_virtual)
        });
    members > usize::from(starts_at_object)
        || project.text(site).ends_with("]}")
        || runs_method(model, file, reference) && !is_plain_call
}
