//! `split`: a file for each class. The old file includes each where its class stood.
//!
//! ```text
//! @class Shape { }            →   @include_once "Shape.bpp"
//! @class Square : Shape { }       @include_once "Square.bpp"
//! ```

use std::path::PathBuf;

use super::edit::{Edit, NewFile, Part};
use super::includes::{self, Header, quoted_path};
use super::move_code::reading::class_risks;
use super::refactoring::{Cursor, Offer, OfferKind, Refactoring};
use super::{Proposal, Stop, Workspace, target};
use crate::facts::outline::Kind;
use crate::facts::{DeclarationId, FileId, Site};
use crate::flow::Model;
use crate::program::disk::Wanted;

/// Give each class of a file a file of its own
#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The file to split
    file: PathBuf,
}

impl Refactoring for Arguments {
    const COMMAND: &'static str = "split";

    fn wanted(&self) -> Wanted {
        Wanted::default()
    }

    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop> {
        let no_class = || {
            let title = format!("{} declares no class", self.file.display());
            Stop::usage(title, "to move a function, use `move 'name()' FILE`")
        };
        let real = workspace.resolve(&self.file);
        if model.project.find(&real).is_none()
            && real.starts_with(workspace.root())
            && workspace.is_file(&real)
        {
            return Err(no_class());
        }
        let file = target::file(model, workspace, &self.file)?;
        classes_in(model, file).next().ok_or_else(no_class)?;
        propose(model, workspace, file)
    }

    fn offers<'a>(cursor: &Cursor<'a>) -> Vec<Offer<'a>> {
        let (model, workspace, file) = (cursor.model, cursor.workspace, cursor.file);
        let has_several = classes_in(model, file).nth(1).is_some();
        let fits = cursor.can_create_files && has_several && cursor.class_name().is_some();
        let title = "Split into a file for each class".to_owned();
        let offer = Offer::new(title, OfferKind::Move, move || {
            propose(model, workspace, file)
        });
        Vec::from_iter(fits.then_some(offer))
    }
}

fn classes_in(model: &Model, file: FileId) -> impl Iterator<Item = DeclarationId> {
    let declarations = model.project.declarations_in(file);
    declarations.filter_map(|(id, it)| (it.kind == Kind::Class).then_some(id))
}

fn own_file(model: &Model, class: DeclarationId) -> PathBuf {
    let project = &model.project;
    let name = format!("{}.bpp", project.name(class));
    project.files[class.file].real.with_file_name(name)
}

/// A class stays in the file that is named after it: `Stack.bpp`, or a library's `Stack`.
fn leaves(model: &Model, id: DeclarationId) -> bool {
    let project = &model.project;
    let stem = project.files[id.file].real.file_stem().unwrap_or_default();
    project.declaration(id).kind == Kind::Class && stem != project.name(id)
}

fn propose(model: &Model, workspace: &dyn Workspace, file: FileId) -> Result<Proposal, Stop> {
    let (project, source) = (&model.project, &model.project.files[file]);
    let (mut proposal, ending) = (Proposal::default(), source.line_ending());
    proposal.keeps_formatted = true;
    for class in classes_in(model, file).filter(|&class| leaves(model, class)) {
        let (real, name) = (own_file(model, class), project.name(class));
        let shown = workspace.describe(&real, "").shown;
        if workspace.real_path(&real).is_some() {
            let help = format!("first move `{name}` to a file of your choice, with `move`");
            return Err(Stop::usage(
                format!("{} exists already", shown.display()),
                help,
            ));
        }
        let whole = Site::new(file, &project.declaration(class).range);
        let header = header_of(model, class, whole)?;
        let mut parts = header.parts(ending);
        parts.extend([Part::Moved(whole), ending.to_owned().into()]);
        proposal.edits.push(Edit {
            site: with_gap_after_include(model, whole, proposal.edits.last()),
            parts: vec![includes::in_place_of(project, whole, &real)?.into()],
        });
        proposal
            .notes
            .extend(header.borrowing_note(project, &shown));
        proposal.risks.extend(class_risks(model, class));
        proposal
            .summary
            .push(format!("move `{name}` to {}", shown.display()));
        let encoding = source.encoding;
        proposal.new_files.push(NewFile {
            real,
            encoding,
            parts,
        });
    }
    Ok(proposal)
}

fn header_of(model: &Model, class: DeclarationId, whole: Site) -> Result<Header<'_>, Stop> {
    let (real, mut header) = (own_file(model, class), Header::default());
    for need in includes::needs(model, whole) {
        if need.target.file == class.file && leaves(model, need.target) {
            header.add(quoted_path(&real, &own_file(model, need.target))?);
        } else {
            header.meet(&model.project, need, &real)?;
        }
    }
    header
        .paths
        .extend(includes::missing_libraries(model, whole));
    Ok(header)
}

/// Includes that follow one another need no blank lines between them.
fn with_gap_after_include(model: &Model, whole: Site, previous: Option<&Edit>) -> Site {
    let text = &model.project.files[whole.file].text;
    let gap = previous.map(|edit| edit.site.end..whole.start);
    let blank = gap.filter(|gap| text[gap.clone()].trim_ascii().is_empty());
    let next_line = blank.and_then(|gap| Some(gap.start + text[gap].find('\n')? + 1));
    Site {
        start: next_line.unwrap_or(whole.start),
        ..whole
    }
}
