//! `check`: the errors and warnings in the project's Bash++, or in some of its files.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use crate::cli::render::OutputFormat;
use crate::cli::{Failure, Status, terminal};
use crate::facts::{Code, FileId};
use crate::flow::{Model, captures};
use crate::message::{Message, Severity, counted};
use crate::program::disk::{Disk, Wanted};
use crate::program::programs::loaded_by;
use crate::program::project::Project;
use crate::refactor::Workspace;
use crate::workspace::discover::{Filter, discover};
use crate::workspace::repository::Repository;

/// What is checked. The rest of `project` only gives it its context.
struct Subject {
    project: Project,
    files: Vec<FileId>,
    unreadable: Vec<Message>,
}

impl Subject {
    fn whole_project(folder: &Repository) -> Result<Self, Failure> {
        let project = folder.load(&Wanted::default()).map_err(Failure)?;
        let is_own = |unread: &&Message| {
            let about = unread
                .file()
                .map(|shown| folder.describe(&folder.resolve(shown), ""));
            about.is_none_or(|about| about.is_in_project && !about.is_excluded)
        };
        Ok(Self {
            files: (0..project.files.len())
                .filter(|&file| project.files[file].is_own())
                .collect(),
            unreadable: project.unreadable.iter().filter(is_own).cloned().collect(),
            project,
        })
    }

    /// The files that `bpp-fmt` would take for the same paths.
    fn named(folder: &Repository, paths: &[PathBuf]) -> Result<Self, Failure> {
        let found = discover(paths, &folder.resolver, Filter::default());
        if found.errors.iter().any(|error| error.code != "io") {
            return Err(Failure(found.errors));
        }
        let mut project = folder.load(&Wanted::default()).map_err(Failure)?;
        let (mut unreadable, mut texts) = (found.errors, Vec::new());
        for file in found
            .files
            .iter()
            .filter(|file| project.find(&file.real).is_none())
        {
            match folder.read(&file.real) {
                Ok((text, encoding)) => texts.push((file.real.clone(), text, encoding)),
                Err(message) => unreadable.push(message),
            }
        }
        if !texts.is_empty() {
            project = project.updated(folder, texts);
        }
        Ok(Self {
            files: found
                .files
                .iter()
                .filter_map(|file| project.find(&file.real))
                .collect(),
            unreadable,
            project,
        })
    }
}

pub(super) fn run(
    folder: &Repository,
    paths: &[PathBuf],
    format: OutputFormat,
) -> Result<Status, Failure> {
    let Subject {
        project,
        mut files,
        unreadable,
    } = match paths {
        [] => Subject::whole_project(folder)?,
        _ => Subject::named(folder, paths)?,
    };
    files.sort_unstable();
    // The process ends with the command, and freeing a large project would only delay that.
    let model = ManuallyDrop::new(Model::new(project));
    let project = &model.project;
    // An error in a library that the files include stops their programs too.
    let covered = loaded_by(project, files.iter().copied());
    let is_reported = |file: FileId| {
        let is_passed_over = project.files[file].about.is_excluded;
        covered.contains(file) && !is_passed_over || files.binary_search(&file).is_ok()
    };
    let is_incomplete = !unreadable.is_empty()
        || model.exceeded_limit().is_some()
        || files
            .iter()
            .any(|&file| project.files[file].tree.is_too_deep());
    let mut messages = unreadable;
    let mut diagnostics = captures::with_captures(&model);
    // Wherever a limit was hit, the files after it were not resolved.
    diagnostics.retain(|found| is_reported(found.site.file) || found.code == Code::IncludeLimit);
    let graded = diagnostics
        .into_iter()
        .filter_map(|found| folder.graded(project, found));
    messages.extend(graded.map(|found| found.message(project)));
    let errors = messages
        .iter()
        .filter(|message| message.severity == Severity::Error)
        .count();
    print_report(format, &messages)?;
    let checked = files.iter().filter(|&&file| project.files[file].is_bpp());
    terminal::say(&format!(
        "{} checked: {}, {}",
        counted(checked.count(), "file"),
        counted(errors, "error"),
        counted(messages.len() - errors, "warning")
    ));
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
