//! The paths that any word of a script may be, and which of them hang on the place of a script.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::disk::Disk;
use super::marking::{MARK, Marking, is_from_outside, unmarked};
use super::paths::Paths;
use super::programs::Sharing;
use super::project::Project;
use super::relocation::{Relocation, absolute};
use super::sources::Follower;
use crate::facts::shell::shapes::{ANY, Evaluator, Shapes, is_known, is_known_step, joined, one};
use crate::facts::shell::{Value, Word};
use crate::facts::word_use::{WordUse, use_of};
use crate::facts::{FileId, RoutineId, Site};

/// A value that is made of a moving script's path by taking from it, before the move and after.
pub(crate) struct Whereabouts {
    pub(crate) before: Shapes,
    pub(crate) after: Shapes,
    /// Whether it may also come from the environment, or from a script that stays.
    pub(crate) has_other_value: bool,
}

pub(crate) struct NamedPaths<'a> {
    disk: &'a dyn Disk,
    project: &'a Project,
    sharing: &'a Sharing,
    follower: Follower<'a>,
    start_folders: FxHashMap<FileId, Vec<Vec<PathBuf>>>,
    wanderers: FxHashMap<FileId, bool>,
    before: Paths<'a>,
    after: Paths<'a>,
}

impl<'a> NamedPaths<'a> {
    pub(crate) fn new(
        project: &'a Project,
        disk: &'a dyn Disk,
        sharing: &'a Sharing,
        relocation: &'a Relocation,
    ) -> Self {
        let paths = |is_after| {
            let marking = Marking {
                relocation,
                is_after,
            };
            Paths::new(project, disk, sharing, false).with_marking(marking)
        };
        Self {
            disk,
            project,
            sharing,
            follower: Follower::new(project, disk, sharing),
            start_folders: FxHashMap::default(),
            wanderers: FxHashMap::default(),
            before: paths(false),
            after: paths(true),
        }
    }

    pub(crate) fn shapes(&mut self, scope: RoutineId, value: &'a Value) -> Shapes {
        unmarked(&self.before.value(scope, value, 0))
    }

    pub(crate) fn whereabouts(
        &mut self,
        scope: RoutineId,
        value: &'a Value,
    ) -> Option<Whereabouts> {
        let bare = |mut shapes: Shapes| {
            shapes.retain(|shape| ends_in_marked_step(shape));
            unmarked(&shapes)
        };
        let before = Some(bare(self.before.value(scope, value, 0))).filter(|it| !it.is_empty())?;
        let after = bare(self.after.value(scope, value, 0));
        let is_other = |shape: &String| {
            let is_inside = absolute(Path::new(""), Path::new(shape)).starts_with(self.disk.root());
            is_from_outside(shape) || is_inside && !ends_in_marked_step(shape)
        };
        let has_other_value = self.before.value(scope, value, 0).iter().any(is_other);
        Some(Whereabouts {
            before,
            after,
            has_other_value,
        })
    }

    /// Whether `value` changes the path of a moving script in a way that is not followed.
    pub(crate) fn loses_track(&mut self, scope: RoutineId, value: &'a Value) -> bool {
        match value {
            Value::Split(inner) | Value::Several(inner) => self.loses_track(scope, inner),
            Value::Changed(inner, _) => {
                let is_marked = |shape: &String| shape.contains(MARK);
                self.whereabouts(scope, inner).is_some()
                    && !self.before.value(scope, value, 0).iter().any(is_marked)
            }
            _ => false,
        }
    }

    /// The folders that a relative path in `file` may start from, the likeliest group first.
    pub(crate) fn start_folders(&mut self, file: FileId) -> Vec<Vec<PathBuf>> {
        let known = self.start_folders.entry(file);
        known
            .or_insert_with(|| self.follower.start_folders(file))
            .clone()
    }

    /// What `shape`, which `word` may be, is as a path. Each is absolute, or starts with what is
    /// unknown and has a folder that is known.
    pub(crate) fn patterns(&mut self, file: FileId, word: &Word, shape: &str) -> Vec<String> {
        if shape.is_empty() || !shape.contains('/') && shape.contains(ANY) {
            return Vec::new();
        }
        let is_relative = !shape.starts_with(['/', ANY]);
        let whole = match word.folder.filter(|_| is_relative) {
            Some(folder) => {
                let folder = &self.project.files[file].shell().words[folder];
                let folders = self.shapes(scope_of(file, folder), &folder.value);
                joined(&folders, &one(format!("/{shape}")))
            }
            None => one(shape),
        };
        let mut patterns = Vec::new();
        for shape in whole {
            let names_a_folder = shape.rsplit('/').skip(1).any(is_known_step);
            if shape.starts_with(ANY) {
                patterns.extend(names_a_folder.then_some(shape));
                continue;
            }
            // `"$PWD/$file"` says nothing of where its file is, and a bare `*` is mostly meant for
            // another folder than the script's.
            let is_meant = names_a_folder
                || !shape.ends_with(ANY)
                    && (shape.starts_with('.') && shape.contains('/') || !self.wanders(file));
            let from = |folder: &PathBuf| {
                absolute(folder, Path::new(&shape))
                    .to_string_lossy()
                    .into_owned()
            };
            let mut folders = self.start_folders(file).concat();
            // A library runs where its scripts do.
            let (own, roots) = (
                self.project.files[file].real.parent(),
                self.sharing.roots_of(file),
            );
            if !names_a_folder
                && roots
                    .iter()
                    .all(|&it| self.project.files[it].real.parent() != own)
            {
                folders.retain(|it| Some(&**it) != own);
            }
            patterns.extend(folders.iter().filter(|_| is_meant).map(from));
        }
        patterns.dedup();
        patterns
    }

    /// Whether `word` comes after a `cd` into the user's home, or out of the repository.
    pub(crate) fn has_left_repository(&mut self, file: FileId, word: &Word) -> bool {
        word.folder.is_some_and(|folder| {
            let folder = &self.project.files[file].shell().words[folder];
            let written =
                self.project.files[file].text[folder.range.clone()].trim_start_matches('"');
            let is_outside = |it: &String| {
                it.starts_with('/')
                    && !absolute(Path::new(""), Path::new(it)).starts_with(self.disk.root())
            };
            let shapes = self.shapes(scope_of(file, folder), &folder.value);
            written.starts_with('~')
                || written.starts_with("$HOME")
                || shapes.iter().all(is_outside)
        })
    }

    /// Whether `file` may go to a folder that is not known, or lies outside the repository.
    pub(crate) fn wanders(&mut self, file: FileId) -> bool {
        if let Some(&known) = self.wanderers.get(&file) {
            return known;
        }
        let wanders = self.may_enter_unknown_folder(file);
        *self.wanderers.entry(file).or_insert(wanders)
    }

    fn may_enter_unknown_folder(&mut self, file: FileId) -> bool {
        let source = &self.project.files[file];
        let words = source
            .shell()
            .folder_changes
            .iter()
            .map(|&it| &source.shell().words[it]);
        let mut entered = words.filter(|it| use_of(source, &it.range) != Some(WordUse::Derived));
        entered.any(|word| {
            let targets = self.shapes(scope_of(file, word), &word.value);
            let is_inside = |it: &String| {
                absolute(self.disk.root(), Path::new(it)).starts_with(self.disk.root())
            };
            !targets
                .iter()
                .all(|it| is_known(it) && (!it.starts_with('/') || is_inside(it)))
        })
    }
}

pub(crate) fn scope_of(file: FileId, word: &Word) -> RoutineId {
    let index = word.routine;
    RoutineId { file, index }
}

fn ends_in_marked_step(shape: &str) -> bool {
    let last = shape.rsplit('/').find(|step| !matches!(*step, "" | "."));
    last.is_some_and(|step| step.starts_with(MARK)) && shape.starts_with(['/', MARK])
}

/// Where these routines take the path of their caller's file, as `${BASH_SOURCE[1]}` does, for more
/// than a message.
pub(crate) fn readers_of_callers_path(project: &Project, routines: &[RoutineId]) -> Vec<Site> {
    let mut sites = Vec::new();
    for routine in routines {
        let file = &project.files[routine.file];
        let shell = file.shell();
        if shell
            .sources
            .iter()
            .any(|it| it.at.routine == routine.index)
        {
            let listed = shell
                .listings
                .iter()
                .filter(|it| it.at.routine == routine.index);
            let ranges = listed.map(|it| &shell.words[it.word].range);
            let callers = ranges.filter(|it| file.text[it.start..].starts_with("caller"));
            sites.extend(callers.map(|range| Site::new(routine.file, range)));
        }
        for found in file.shell().variables_in(routine.index) {
            let rest = &file.text[found.name.end..];
            let is_of_a_caller = &file.text[found.name.clone()] == "BASH_SOURCE"
                && rest.starts_with('[')
                && !rest.starts_with("[0]");
            let is_in_a_message = || {
                let mut words = file.shell().words.iter();
                let word = words.find(|word| word.range.contains(&found.name.start));
                word.is_some_and(|word| file.text[word.range.clone()].contains("LINENO"))
                    || use_of(file, &found.name) == Some(WordUse::Printed)
            };
            if is_of_a_caller && !is_in_a_message() {
                sites.push(Site::new(routine.file, &found.name));
            }
        }
    }
    sites
}
