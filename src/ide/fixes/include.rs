//! `@Stack stack` → `@include_once <Stack>` above it.

use std::path::{Path, PathBuf};

use super::Attempt;
use crate::entity::Entities;
use crate::entity::diagnostic::Diagnostic;
use crate::facts::outline::{Kind, Step};
use crate::facts::{Code, File, Site};
use crate::ide::Folders;
use crate::program::loading::Text;
use crate::refactor::includes::quoted_path;
use crate::refactor::lines::above_its_comments;

/// Each is checked against the whole project.
const MOST_FILES: usize = 5;

pub(super) fn attempts(
    model: &Entities,
    folders: &dyn Folders,
    fault: &Diagnostic,
) -> Vec<Attempt> {
    let is_missing = matches!(
        fault.code,
        Code::UnknownClass | Code::UnknownObject | Code::UnknownCastTarget | Code::DeclaredLater
    );
    if !is_missing {
        return Vec::new();
    }
    let (user, name) = (
        &model.project.files[fault.site.file],
        model.project.text(fault.site),
    );
    let libraries = folders.library_folders(user.real.parent().unwrap_or(&user.real));
    let mut unread = library_texts(folders, &libraries);
    unread.retain(|(real, text, _)| text.contains(name) && model.project.find(real).is_none());
    let project = model.project.updated(folders, unread);

    let files = project.files.iter();
    let mut homes: Vec<_> = files
        .filter(|file| file.real != user.real && declares(file, name))
        .collect();
    // To include a script is to run it, so libraries come first.
    homes.sort_by_key(|file| {
        file.outline
            .steps
            .iter()
            .any(|step| matches!(step, Step::Code(_)))
    });
    let paths = homes
        .iter()
        .filter_map(|home| spelt(folders, &libraries, &user.real, &home.real));

    let same_name = |site: &&Site| site.file == fault.site.file && project.text(**site) == name;
    let first_use = model
        .unresolved()
        .iter()
        .find(same_name)
        .unwrap_or(&fault.site);
    let (offset, is_first) = place_above(user, first_use.start);
    let attempt = |path: String| {
        let line = format!("@include_once {path}");
        let endings = user.line_ending().repeat(if is_first { 2 } else { 1 });
        Attempt {
            title: format!("Add `{line}`"),
            edits: vec![(
                Site::new(fault.site.file, &(offset..offset)),
                line + &endings,
            )],
        }
    };
    paths.take(MOST_FILES).map(attempt).collect()
}

fn library_texts(folders: &dyn Folders, libraries: &[PathBuf]) -> Vec<Text> {
    let paths = libraries.iter().flat_map(|library| {
        let files = folders
            .includable(library)
            .into_iter()
            .filter(|entry| !entry.is_folder);
        files.map(|entry| library.join(entry.name))
    });
    let read = |path: PathBuf| {
        let real = folders.real_path(&path)?;
        let (text, encoding) = folders.read(&real).ok()?;
        Some((real, text, encoding))
    };
    paths.filter_map(read).collect()
}

fn declares(file: &File, name: &str) -> bool {
    file.outline.declarations.iter().any(|declaration| {
        matches!(declaration.kind, Kind::Class | Kind::Object)
            && declaration.scope == 0
            && &file.text[declaration.name.clone()] == name
    })
}

/// Within the repository a relative path is the surer, since the compiler needs no `-I` for it.
fn spelt(folders: &dyn Folders, libraries: &[PathBuf], user: &Path, home: &Path) -> Option<String> {
    let in_library = libraries.iter().find_map(|library| {
        home.strip_prefix(folders.real_path(library)?)
            .ok()?
            .to_str()
    });
    match in_library {
        Some(name) if !home.starts_with(folders.root()) => Some(format!("<{name}>")),
        _ => quoted_path(user, home).ok(),
    }
}

/// The line after the last include above `offset`. With none, the top of the code, and `true`.
fn place_above(file: &File, offset: usize) -> (usize, bool) {
    let mut line_ends = file.outline.includes.iter().rev().filter_map(|include| {
        Some(include.range.end + file.text[include.range.end..].find('\n')? + 1)
    });
    if let Some(end) = line_ends.find(|&end| end <= offset) {
        return (end, false);
    }
    let first = file.tree.root().statements().next();
    (
        first.map_or(0, |first| above_its_comments(file, first.start())),
        true,
    )
}
