//! The includes that Bash++ code needs in another file, and how they are written.

use std::path::Path;

use super::edit::Part;
use super::{Stop, note, refusal};
use crate::entity::Binding;
use crate::facts::outline::{IncludeKind, Usage};
use crate::facts::{FileId, Site};
use crate::flow::Model;
use crate::message::Message;
use crate::program::programs::included_by;
use crate::program::project::Project;
use crate::program::relocation::{folder_of, relative};

/// The references from `code` to classes and objects to its left.
pub(super) fn needs(model: &Model, code: Site) -> Vec<&Binding> {
    let project = &model.project;
    let is_need = |binding: &&Binding| {
        // A cast needs its class only at run time.
        !code.holds(project.site(binding.target))
            && project.declaration(binding.target).owner.is_none()
            && binding.usage != Usage::Cast
    };
    model.bindings_within(code).iter().filter(is_need).collect()
}

pub(super) fn is_included(project: &Project, file: FileId) -> bool {
    let mut links = (0..project.files.len()).flat_map(|includer| project.includes(includer));
    links.any(|(_, link)| link.file() == Some(file))
}

/// Whether code from the file `source` can get what is in `home` by including that.
pub(super) fn can_bring_in(project: &Project, home: FileId, source: FileId) -> bool {
    is_included(project, home) && !included_by(project, home).contains(source)
}

/// Whether an include above `point` brings `wanted` in.
pub(super) fn has_above(project: &Project, point: Site, wanted: FileId) -> bool {
    let includes = project.includes(point.file);
    let above = includes.filter(|(include, _)| include.range.end <= point.start);
    let mut files = above.filter_map(|(_, link)| link.file());
    files.any(|file| included_by(project, file).contains(wanted))
}

/// How the file at `from` names `home` in an include: as a library, if another file does.
pub(super) fn spelling(project: &Project, from: &Path, home: FileId) -> Result<String, Stop> {
    let mut all = (0..project.files.len()).flat_map(|file| project.includes(file));
    let as_library = all
        .find(|(include, link)| include.kind == IncludeKind::Library && link.file() == Some(home));
    as_library.map_or_else(
        || quoted_path(from, &project.files[home].real),
        |(include, _)| Ok(format!("<{}>", include.path)),
    )
}

/// The names in `code` that do not resolve may come from any library that is not installed.
pub(super) fn missing_libraries(model: &Model, code: Site) -> Vec<String> {
    if !model.unresolved().iter().any(|&site| code.holds(site)) {
        return Vec::new();
    }
    let missing = model.project.includes(code.file).filter(|(include, link)| {
        let is_above = include.range.end <= code.start;
        is_above && include.kind == IncludeKind::Library && link.file().is_none()
    });
    missing.map(|(it, _)| format!("<{}>", it.path)).collect()
}

/// What a file needs to include for the sake of some code that it gets.
#[derive(Default)]
pub(super) struct Header<'a> {
    /// Each as it is written.
    pub(super) paths: Vec<String>,
    /// The needs that no include can meet.
    pub(super) borrowed: Vec<&'a Binding>,
}

impl<'a> Header<'a> {
    pub(super) fn add(&mut self, path: String) {
        if !self.paths.contains(&path) {
            self.paths.push(path);
        }
    }

    /// Meets a need of code that goes to the file at `destination`.
    pub(super) fn meet(
        &mut self,
        project: &Project,
        need: &'a Binding,
        destination: &Path,
    ) -> Result<(), Stop> {
        let home = need.target.file;
        let leads_back = |target| included_by(project, home).contains(target);
        if can_bring_in(project, home, need.site.file)
            && !project.find(destination).is_some_and(leads_back)
        {
            self.add(spelling(project, destination, home)?);
        } else {
            self.borrowed.push(need);
        }
        Ok(())
    }

    /// The lines, and a blank one after them.
    pub(super) fn parts(&self, ending: &str) -> Vec<Part> {
        let lines = self.paths.iter();
        let mut lines: Vec<Part> = lines
            .map(|path| format!("@include_once {path}{ending}").into())
            .collect();
        lines.extend((!lines.is_empty()).then(|| ending.to_owned().into()));
        lines
    }

    pub(super) fn borrowing_note(&self, project: &Project, shown: &Path) -> Option<Message> {
        let need = self.borrowed.first()?;
        let (name, declared) = (project.name(need.target), project.site(need.target));
        let title = format!(
            "{} gets `{name}` from the file that includes it, so it cannot be compiled alone",
            shown.display()
        );
        let help = format!("to avoid that, move `{name}` to a file of its own first");
        let note = note("borrowed", title).at(project.place(declared, "this stays here"));
        Some(note.with_help(help))
    }
}

/// The include of `destination` that takes the place of `code`.
pub(super) fn in_place_of(
    project: &Project,
    code: Site,
    destination: &Path,
) -> Result<String, Stop> {
    let file = &project.files[code.file];
    // The compiler takes a class as the last bytes of a file, but not an include.
    let is_line_ended = file.text[code.end..].contains('\n');
    let ending = if is_line_ended {
        ""
    } else {
        file.line_ending()
    };
    let path = quoted_path(&file.real, destination)?;
    Ok(format!("@include_once {path}{ending}"))
}

/// The path from the folder of `from` to `to`, in quotes.
pub(crate) fn quoted_path(from: &Path, to: &Path) -> Result<String, Stop> {
    let path = relative(folder_of(from), to);
    Ok(format!("\"{}\"", plain_path(&path)?))
}

/// The text of a path that stands for itself in double quotes, in either language.
pub(super) fn plain_path(path: &Path) -> Result<&str, Stop> {
    let is_special = |c: char| c.is_control() || "\"$@`\\".contains(c);
    let text = path.to_str().filter(|text| !text.contains(is_special));
    text.ok_or_else(|| unfit_path(path))
}

pub(super) fn unfit_path(path: &Path) -> Stop {
    let message = refusal(
        "bad-name",
        "this path cannot be written in an include or a `source`",
    );
    Stop::refused(message.in_file(path).with_help("choose a plainer name"))
}
