//! `move`: a class or a function to another file.

mod carriers;
mod class;
mod function;
mod loading_line;
mod posix_readers;
pub(super) mod reading;

use std::path::{Path, PathBuf};

use super::edit::{Edit, NewFile, Part};
use super::includes::Header;
use super::lines::breaks_after;
use super::refactoring::{Cursor, Offer, OfferKind, Refactoring};
use super::target::{self, Target};
use super::{Proposal, Stop, Workspace, refusal, require_valid};
use crate::facts::{FileId, Language, Site};
use crate::flow::Model;
use crate::program::disk::Wanted;

/// Move a class or a function to a new or existing file
#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A class, or 'function()'
    #[arg(value_name = "CLASS|FUNCTION")]
    what: String,
    /// The file to move it to
    file: PathBuf,
}

impl Refactoring for Arguments {
    const COMMAND: &'static str = "move";

    fn wanted(&self) -> Wanted {
        if !self.may_be_function() {
            return Wanted::default();
        }
        let mut files = target::wanted(&self.what).files;
        files.push(self.file.clone());
        Wanted {
            files,
            ..Wanted::everything()
        }
    }

    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop> {
        if self.may_be_function()
            && let Target::Function(name) = target::find(model, workspace, &self.what)?
        {
            return function::propose(model, workspace, name, &self.file);
        }
        let class = target::class(model, workspace, &self.what)?;
        class::propose(model, workspace, class, &self.file)
    }

    fn offers<'a>(cursor: &Cursor<'a>) -> Vec<Offer<'a>> {
        let offer = class_offer(cursor).or_else(|| function_offer(cursor));
        Vec::from_iter(offer.filter(|_| cursor.can_create_files))
    }
}

impl Arguments {
    fn may_be_function(&self) -> bool {
        self.what.ends_with("()") || target::split_position(&self.what).is_some()
    }
}

fn class_offer<'a>(cursor: &Cursor<'a>) -> Option<Offer<'a>> {
    let (model, workspace, class) = (cursor.model, cursor.workspace, cursor.class()?);
    let (name, home) = (
        model.project.name(class),
        &model.project.files[class.file].real,
    );
    let destination = Some(home.with_file_name(format!("{name}.bpp"))).filter(|it| it != home)?;
    let propose = move || class::propose(model, workspace, class, &destination);
    let title = format!("Move `{name}` to {name}.bpp");
    Some(Offer::new(title, OfferKind::Move, propose))
}

fn function_offer<'a>(cursor: &Cursor<'a>) -> Option<Offer<'a>> {
    let (model, workspace, site) = (cursor.model, cursor.workspace, cursor.function()?);
    let (name, home) = (model.project.text(site), &model.project.files[site.file]);
    let extension = if home.is_bpp() { "bpp" } else { "sh" };
    let file_name = format!(
        "{}.{extension}",
        name.replace("::", "_").replace([':', '/'], "_")
    );
    let destination = Some(home.real.with_file_name(&file_name)).filter(|it| *it != home.real)?;
    let propose = move || function::propose(model, workspace, site, &destination);
    let title = format!("Move `{name}` to {file_name}");
    Some(Offer::new(title, OfferKind::Move, propose))
}

/// A file that can take code from the file `source`.
struct Destination {
    real: PathBuf,
    /// If it exists.
    file: Option<FileId>,
    source: FileId,
}

impl Destination {
    fn of(
        model: &Model,
        workspace: &dyn Workspace,
        source: FileId,
        given: &Path,
        noun: &str,
    ) -> Result<Self, Stop> {
        require_valid(model, source)?;
        let (project, real) = (&model.project, workspace.resolve(given));
        let (file, origin) = (project.find(&real), &project.files[source]);
        let wanted = if origin.is_bpp() { "Bash++" } else { "shell" };
        if file == Some(source) {
            let title = format!("the {noun} is in that file already");
            return Err(Stop::usage(title, "name another file"));
        }
        if file.is_none() && workspace.real_path(&real).is_some() {
            return Err(Stop::usage(
                format!("{} is not a {wanted} file of the project", given.display()),
                format!("name a {wanted} file, or one that does not exist yet"),
            ));
        }
        let destination = Self { real, file, source };
        let about = file.map_or_else(
            || workspace.describe(&destination.real, shebang(origin.is_bpp())),
            |file| project.files[file].about.clone(),
        );
        let (code, cause) = if !about.is_writable {
            ("outside-project", "it is outside the project")
        } else if origin.is_bpp() && about.language != Language::BashPlusPlus {
            ("language", "it is a plain shell file")
        } else if !origin.is_bpp() && about.language != Language::Shell {
            ("language", "it is not a plain shell file")
        } else if destination.line_ending(model) != origin.line_ending() && !origin.is_bpp() {
            (
                "line-ending",
                "its lines end otherwise, which Bash tells apart",
            )
        } else {
            return Ok(destination);
        };
        let title = format!("the {noun} cannot move to this file: {cause}");
        Err(Stop::refused(refusal(code, title).in_file(given)))
    }

    fn line_ending(&self, model: &Model) -> &'static str {
        model.project.files[self.file.unwrap_or(self.source)].line_ending()
    }

    /// Puts `code` at `point`, or without one into the new file.
    fn receive(
        self,
        model: &Model,
        proposal: &mut Proposal,
        point: Option<Site>,
        header: &Header<'_>,
        code: Part,
    ) {
        let (source, ending) = (&model.project.files[self.source], self.line_ending(model));
        let mut parts = header.parts(ending);
        parts.extend([code, ending.to_owned().into()]);
        if let Some(point) = point {
            let (before, after) = model.project.files[point.file].text.split_at(point.start);
            parts.insert(0, breaks_after(before, ending).into());
            parts.extend((!after.is_empty()).then(|| ending.to_owned().into()));
            return proposal
                .edits
                .push(Edit::insert(point.file, point.start, parts));
        }
        // Without its extension, only a shebang shows the language of a file.
        if self.real.extension().is_none() {
            parts.insert(
                0,
                format!("{}{ending}{ending}", shebang(source.is_bpp())).into(),
            );
        }
        proposal.new_files.push(NewFile {
            real: self.real,
            encoding: source.encoding,
            parts,
        });
    }
}

fn shebang(is_bpp: bool) -> &'static str {
    if is_bpp {
        "#!/usr/bin/env bpp"
    } else {
        "#!/usr/bin/env bash"
    }
}
