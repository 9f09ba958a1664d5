//! From a proposal to the changes to make, by way of the shared check.

use std::cell::LazyCell;
use std::path::PathBuf;

use rayon::prelude::*;

use super::edit::{Rewrite, RewrittenFile};
use super::move_file::finders_of_new_files;
use super::{Proposal, Stop, Workspace, outside_project, refusal, require_valid, verify};
use crate::encoding::Encoding;
use crate::facts::{FileId, Site};
use crate::flow::Model;
use crate::format::{Extent, Reading, formatted, would_change};
use crate::message::{Message, Severity};
use crate::program::overlay::Overlay;
use crate::program::project::Project;
use crate::program::relocation::Relocation;

pub(crate) struct FileChange {
    /// Where the file is before anything moves.
    pub(crate) real: PathBuf,
    pub(crate) shown: PathBuf,
    /// `None` for a new file.
    pub(crate) old: Option<String>,
    pub(crate) new: String,
    pub(crate) encoding: Encoding,
}

pub(crate) struct Outcome {
    pub(crate) changes: Vec<FileChange>,
    pub(crate) relocation: Relocation,
    pub(crate) notes: Vec<Message>,
    pub(crate) summary: Vec<String>,
    /// The model that was checked. Freeing it takes as long as making it, so the caller says when.
    pub(crate) edited: Option<Model>,
}

/// Checks a proposal. With `force`, its risks become warnings.
pub(crate) fn apply(
    model: &Model,
    workspace: &dyn Workspace,
    mut proposal: Proposal,
    force: bool,
) -> Result<Outcome, Stop> {
    let finders = finders_of_new_files(model, workspace, &proposal.new_files);
    proposal.risks.extend(finders);
    proposal.risks.extend(ignored_places(workspace, &proposal));
    let rewrite = Rewrite::new(
        &model.project,
        std::mem::take(&mut proposal.edits),
        std::mem::take(&mut proposal.new_files),
    );
    for file in &rewrite.files {
        require_editable(model, workspace, file)?;
        require_same_form(&model.project, file)?;
    }
    let (relocation, mut edited) = (&proposal.intent.relocation, None);
    if !rewrite.files.is_empty() || !relocation.is_empty() {
        let after = edited_model(model, workspace, &rewrite, relocation);
        verify::same_meaning(model, &after, &rewrite, &proposal.intent).map_err(Stop::Refused)?;
        edited = Some(after);
    }
    if !force && !proposal.risks.is_empty() {
        let explain = |mut risk: Message| {
            let first = risk.help.take().map(|help| help + "; ").unwrap_or_default();
            risk.with_help(first + "if you know that it is safe, add `--force`")
        };
        return Err(Stop::Refused(
            proposal.risks.into_iter().map(explain).collect(),
        ));
    }
    let accepted = proposal.risks.iter().cloned().map(|risk| Message {
        severity: Severity::Warning,
        help: None,
        ..risk
    });
    let notes = accepted.chain(proposal.notes.iter().cloned()).collect();
    let mut changes: Vec<_> = (rewrite.files.into_par_iter())
        .map(|file| change_of(&model.project, workspace, &proposal, file))
        .filter(|change| change.old.as_ref() != Some(&change.new))
        .collect();
    changes.append(&mut proposal.plain_changes);
    changes.sort_by(|a, b| a.shown.cmp(&b.shown));
    Ok(Outcome {
        changes,
        relocation: proposal.intent.relocation,
        notes,
        summary: proposal.summary,
        edited,
    })
}

/// The edit would work here, and fail in the next checkout.
fn ignored_places(workspace: &dyn Workspace, proposal: &Proposal) -> Vec<Message> {
    let made = proposal.new_files.iter().map(|file| &file.real);
    let moves = proposal.intent.relocation.0.iter();
    let moved = moves.filter(|(old, _)| !workspace.is_ignored(old));
    let places = made.chain(moved.map(|(_, new)| new));
    let risk = |path: &PathBuf| {
        refusal(
            "unproven",
            "Git ignores this path, so a new checkout would lack the file",
        )
        .in_file(&workspace.describe(path, "").shown)
    };
    places
        .filter(|path| workspace.is_ignored(path))
        .map(risk)
        .collect()
}

fn require_editable(
    model: &Model,
    workspace: &dyn Workspace,
    file: &RewrittenFile,
) -> Result<(), Stop> {
    let Some(old) = model.project.files.get(file.id) else {
        let about = workspace.describe(&file.real, "");
        let outside = refusal(
            "outside-project",
            "this new file would be outside the project",
        );
        return match about.is_writable {
            true => Ok(()),
            false => Err(Stop::refused(outside.in_file(&about.shown))),
        };
    };
    if !old.about.is_writable {
        let first = file.sites.first().copied();
        let first = first.unwrap_or(Site::new(file.id, &(0..0)));
        return Err(outside_project(model.project.place(first, "")));
    }
    require_valid(model, file.id)
}

/// Text that goes to another file must keep its bytes.
fn require_same_form(project: &Project, file: &RewrittenFile) -> Result<(), Stop> {
    let is_recoded = |site: &Site| {
        project.files[site.file].encoding != file.encoding && !project.text(*site).is_ascii()
    };
    let Some(site) = file.imported().find(is_recoded) else {
        return Ok(());
    };
    let title = "this would go to a file with another encoding, so its bytes would change";
    Err(Stop::refused(
        refusal("encoding", title).at(project.place(site, "")),
    ))
}

fn edited_model(
    model: &Model,
    workspace: &dyn Workspace,
    rewrite: &Rewrite,
    relocation: &Relocation,
) -> Model {
    let project = &model.project;
    let text_of = |file: &RewrittenFile| (file.real.clone(), file.text.clone(), file.encoding);
    let texts: Vec<_> = rewrite.files.iter().map(text_of).collect();
    let made = &texts[rewrite
        .files
        .partition_point(|it| it.id < project.files.len())..];
    if !relocation.is_empty() {
        let disk = Overlay::new(workspace, relocation, made);
        return Model::new(project.relocated(&disk, relocation, texts));
    }
    if !made.is_empty() {
        let disk = Overlay::new(workspace, relocation, made);
        return Model::new(project.updated(&disk, texts));
    }
    let updated = project.updated(workspace, texts);
    match &rewrite.replacements {
        Some(replacements) => model.with_words_replaced(updated, shift_by(replacements)),
        None => Model::new(updated),
    }
}

fn change_of(
    project: &Project,
    workspace: &dyn Workspace,
    proposal: &Proposal,
    file: RewrittenFile,
) -> FileChange {
    let old = project.files.get(file.id);
    let described = || workspace.describe(&file.real, &file.text);
    let about = old.map_or_else(described, |old| old.about.clone());
    let (reading, style) = (
        Reading::As(about.language),
        LazyCell::new(|| workspace.style(&file.real)),
    );
    let format = |text: &str, extent| Some(formatted(text, reading, &style, extent).ok()?.result);
    // A new file follows the one that its code comes from.
    let model_file = old.or_else(|| Some(&project.files[file.imported().next()?.file]));
    let is_formatted =
        |text: &String| would_change(text, reading, &style).is_ok_and(|it| !it.result);
    let mut new = file.text;
    if proposal.keeps_formatted && model_file.is_none_or(|it| is_formatted(&it.text)) {
        new = format(&new, Extent::All).unwrap_or(new);
    } else if proposal.formats_new_code {
        // From the bottom up, so that the lines above keep their numbers.
        for lines in file.new_lines.iter().rev() {
            new = format(&new, Extent::Lines(lines.clone())).unwrap_or(new);
        }
    }
    FileChange {
        shown: about.shown,
        old: old.map(|old| old.text.clone()),
        new,
        encoding: file.encoding,
        real: file.real,
    }
}

/// From an offset of the old text to the new one. `replacements` are sorted.
pub(crate) fn shift_by(replacements: &[(Site, String)]) -> impl Fn(FileId, usize) -> usize {
    move |file, offset| {
        let in_file = &replacements[replacements.partition_point(|(site, _)| site.file < file)..];
        let earlier = in_file
            .iter()
            .take_while(|(site, _)| site.file == file && site.end <= offset);
        earlier.fold(offset, |offset, (site, new)| {
            offset + new.len() - site.range().len()
        })
    }
}
