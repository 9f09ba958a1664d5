//! `check`: the errors and warnings in the project's Bash++.

use crate::cli::render::OutputFormat;
use crate::cli::{Status, terminal};
use crate::flow::{Model, captures};
use crate::message::{Message, Severity, counted};
use crate::program::programs::loaded_by;
use crate::refactor::Stop;

pub(super) fn run(model: &Model, format: OutputFormat) -> Result<Status, Stop> {
    let project = &model.project;
    let own: Vec<_> = (0..project.files.len())
        .filter(|&file| project.files[file].is_own())
        .collect();
    // An error in a library that the project includes stops its programs too.
    let covered = loaded_by(project, own.iter().copied());
    let is_reported = |file| covered.contains(file) && !project.files[file].about.is_excluded;
    let mut diagnostics = captures::with_captures(model);
    diagnostics.retain(|diagnostic| is_reported(diagnostic.site.file));
    let mut messages = project.unreadable.clone();
    messages.extend(
        diagnostics
            .iter()
            .map(|diagnostic| diagnostic.message(project)),
    );
    let errors = messages
        .iter()
        .filter(|message| message.severity == Severity::Error)
        .count();
    print_report(format, &messages)?;
    let files = own
        .iter()
        .filter(|&&file| project.files[file].is_bpp())
        .count();
    terminal::say(&format!(
        "{} checked: {}, {}",
        counted(files, "file"),
        counted(errors, "error"),
        counted(messages.len() - errors, "warning")
    ));
    let is_incomplete = !project.unreadable.is_empty()
        || model.exceeded_limit().is_some()
        || own
            .iter()
            .any(|&file| project.files[file].tree.is_too_deep());
    Ok(match (is_incomplete, errors) {
        (true, _) => Status::Failed,
        (false, 0) => Status::Done,
        (false, _) => Status::Findings,
    })
}

/// These messages are the command's result, so they go to stdout.
pub(super) fn print_report(format: OutputFormat, messages: &[Message]) -> Result<(), Message> {
    let as_text = || terminal::messages_as_text(messages, terminal::stdout_has_colour());
    terminal::print(
        format
            .report("bpp-refactor", messages)
            .unwrap_or_else(as_text),
    )
}
