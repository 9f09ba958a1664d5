//! Every file of a repository, and what each holds.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use ignore::{WalkBuilder, WalkState};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{detect, file_types, git};
use crate::program::disk::{Contents, Entry, Symlink};

#[derive(Default, PartialEq, Eq)]
pub(super) struct Inventory {
    /// Sorted by path.
    pub(super) entries: Vec<Entry>,
    pub(super) symlinks: Vec<Symlink>,
    /// The files that Git tracks although it is told to ignore them.
    pub(super) ignored: FxHashSet<PathBuf>,
}

impl Inventory {
    /// The tracked files below `root`, and those that are not ignored. `project` lies in `root`.
    pub(super) fn take(root: &Path, project: &Path) -> Self {
        // Where the repository is a home folder, what it does not track is no part of it.
        let top = if is_home(root) { project } else { root };
        let (tracked, found) =
            rayon::join(|| git::tracked_files(root), || walk(top, project, true));
        // Without Git to ask, any file may be tracked.
        let tracked = tracked.unwrap_or_else(|| walk(root, project, false));
        let seen: FxHashSet<_> = found.iter().map(|path| path.as_os_str()).collect();
        let ignored: FxHashSet<_> = tracked
            .into_iter()
            .filter(|path| !seen.contains(path.as_os_str()))
            .collect();
        let paths = found.par_iter().chain(&ignored);
        let (entries, symlinks): (Vec<_>, Vec<_>) = paths.map(|path| examine(root, path)).unzip();
        let mut entries: Vec<_> = entries.into_iter().flatten().collect();
        entries.sort_unstable_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
        let mut symlinks: Vec<_> = symlinks.into_iter().flatten().collect();
        symlinks.sort_unstable_by(|a, b| a.path.cmp(&b.path));
        Self {
            entries,
            symlinks,
            ignored,
        }
    }
}

pub(super) fn is_home(real: &Path) -> bool {
    std::env::home_dir()
        .and_then(|home| fs::canonicalize(home).ok())
        .is_some_and(|home| home == real)
}

fn walk(top: &Path, project: &Path, obeys_ignores: bool) -> Vec<PathBuf> {
    let mut walker = WalkBuilder::new(top);
    walker
        .standard_filters(obeys_ignores)
        .hidden(false)
        .require_git(git::is_in_repository(top));
    walker.git_global(obeys_ignores && git::may_have_global_ignores());
    let found = Mutex::new(Vec::new());
    let visit = |entry: Result<ignore::DirEntry, _>| {
        let Ok(entry) = entry else {
            return WalkState::Continue;
        };
        let path = entry.path();
        if !entry.file_type().is_some_and(|kind| kind.is_dir()) {
            found
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(entry.into_path());
            return WalkState::Continue;
        }
        let is_beside_project = !path.starts_with(project) && !project.starts_with(path);
        let is_other_repository = is_beside_project && path.join(".git").is_dir();
        if is_other_repository || git::is_control_folder(entry.file_name()) {
            WalkState::Skip
        } else {
            WalkState::Continue
        }
    };
    walker.build_parallel().run(|| Box::new(&visit));
    found.into_inner().unwrap_or_else(PoisonError::into_inner)
}

fn examine(root: &Path, path: &Path) -> (Option<Entry>, Option<Symlink>) {
    let entry = entry(root, path);
    let is_regular = entry.as_ref().is_some_and(|entry| entry.real == path);
    let target = (!is_regular).then(|| fs::read_link(path).ok()).flatten();
    let symlink = target.map(|target| Symlink {
        path: path.to_owned(),
        target,
    });
    (entry, symlink)
}

/// `None` for what is no regular file, or is a symlink that leads out of the repository.
fn entry(root: &Path, path: &Path) -> Option<Entry> {
    let kind = fs::symlink_metadata(path).ok()?.file_type();
    let real = if kind.is_symlink() {
        fs::canonicalize(path)
            .ok()
            .filter(|real| real.starts_with(root) && real.is_file())?
    } else {
        kind.is_file().then(|| path.to_owned())?
    };
    Some(Entry {
        path: path.to_owned(),
        contents: contents(&real),
        real,
    })
}

fn contents(path: &Path) -> Contents {
    if let Some(language) = detect::language_by_name(path) {
        return Contents::Script(language);
    }
    if file_types::is_backup(path) || file_types::is_document(path) {
        return Contents::Document;
    }
    if file_types::is_foreign(path) {
        return Contents::Foreign;
    }
    let ends = detect::first_and_last_lines(path).unwrap_or_default();
    match detect::language_by_text(&ends) {
        Some(language) => Contents::Script(language),
        None if ends.starts_with("#!") => Contents::Foreign,
        None => Contents::Unknown,
    }
}
