//! Words that stand for many files: a glob, a name that is computed, a folder.

use std::path::{Path, PathBuf};

use super::Move;
use super::derived::is_renamed;
use super::words::PathWord;
use crate::facts::shell::Value;
use crate::facts::shell::known::is_among;
use crate::facts::shell::shapes::{ANY, Shapes, WILDCARD, fits, is_known};
use crate::facts::word_use::{WALKERS, WordUse};
use crate::program::relocation::{absolute, folder_of};

const GLOB: &str = "this glob would gain or lose a file";
const FAMILY: &str = "a name that is known only at run time may pick what moves from this folder";
const NEW_PATH: &str = "this is the new path, which leads nowhere so far";
const FOLDER: &str = "this takes a whole folder, which would gain or lose a file";

/// Whether a path fits a pattern, step by step. One whose start is unknown is held against its end.
pub(super) fn matches(pattern: &str, path: &Path) -> bool {
    let (path, has_unknown_start) = (path.to_string_lossy(), !pattern.starts_with('/'));
    let wanted: Vec<_> = pattern
        .split('/')
        .skip(1)
        .filter(|it| !matches!(*it, "" | "."))
        .collect();
    let after_climbs = wanted
        .rsplit(|step| *step == "..")
        .next()
        .unwrap_or_default();
    let steps: Vec<_> = path.split('/').skip(1).collect();
    let any_depth = format!("{WILDCARD}{WILDCARD}");
    if let Some(at) = wanted.iter().position(|step| *step == any_depth) {
        let above = Path::new(&*path).ancestors().skip(1);
        let front = format!(
            "{}/{}",
            &pattern[..pattern.find('/').unwrap_or(0)],
            wanted[..at].join("/")
        );
        let back = format!("{ANY}/{}", wanted[at + 1..].join("/"));
        return above.into_iter().any(|it| matches(&front, it))
            && matches(&back, Path::new(&*path));
    }
    let is_deep_enough = match has_unknown_start {
        true => after_climbs.len() <= steps.len(),
        false => after_climbs.len() == steps.len(),
    };
    let mut pairs = after_climbs.iter().rev().zip(steps.iter().rev());
    is_deep_enough && pairs.all(|(wanted, step)| fits(wanted, step))
}

impl<'a> Move<'a> {
    /// `shapes` are those of the whole word.
    pub(super) fn globs_and_folders(&mut self, word: PathWord<'a>, shapes: &Shapes) {
        if matches!(word.usage, WordUse::Compared | WordUse::Derived) {
            return;
        }
        // A variable that holds what a glob has found is no glob itself.
        let is_written = |part: &Value| matches!(part, Value::Wildcard | Value::Text(_));
        let is_own_glob = word.value.parts().iter().any(is_written)
            && word.usage != WordUse::Printed
            || word
                .value
                .parts()
                .iter()
                .any(|it| matches!(it, Value::Wildcard));
        for shape in shapes {
            for pattern in self.patterns(word, shape) {
                let is_new_path = self
                    .relocation
                    .0
                    .iter()
                    .any(|(_, new)| *new == Path::new(&pattern));
                let cause = if is_new_path
                    && word.usage != WordUse::Printed
                    && shape.contains(['/', '.'])
                {
                    Some(NEW_PATH)
                } else if is_known(&pattern) {
                    self.takes_folder(word, Path::new(&pattern))
                        .then_some(FOLDER)
                } else if pattern.contains(WILDCARD) {
                    let counts = is_own_glob || word.usage == WordUse::Listed;
                    (counts && self.changes_matches(&pattern)).then_some(GLOB)
                } else {
                    let counts = word.usage != WordUse::Printed;
                    (counts && self.loses_a_match(&pattern)).then_some(FAMILY)
                };
                self.doubts.extend(cause.map(|cause| (cause, word.site)));
            }
        }
    }

    /// Each is absolute, or starts with what is unknown and has a step that is known.
    fn patterns(&mut self, word: PathWord<'a>, shape: &str) -> Vec<String> {
        let is_search_path = matches!(
            word.usage,
            WordUse::Stored("PATH") | WordUse::Exported("PATH")
        );
        let mut patterns = Vec::new();
        for shape in shape.split(|c| is_search_path && c == ':') {
            let is_telling = |step: &str| is_known(step) && !matches!(step, "" | "." | "..");
            let names_a_folder = shape.rsplit('/').skip(1).any(is_telling);
            // `"$PWD/$file"` says nothing of where its file is.
            let is_any_path = shape.ends_with(ANY) && !names_a_folder
                || !shape.contains('/') && shape.contains(ANY);
            if shape.starts_with(ANY) {
                patterns.extend(names_a_folder.then(|| shape.to_owned()));
            } else if !is_any_path && !shape.is_empty() {
                let folders = self.paths.start_folders(word.site.file).concat();
                let from = |folder: &PathBuf| {
                    absolute(folder, Path::new(shape))
                        .to_string_lossy()
                        .into_owned()
                };
                // A bare `*` is mostly meant for another folder than the script's.
                let is_meant = shape.contains('/') || !self.paths.wanders(word.site.file);
                patterns.extend(folders.iter().filter(|_| is_meant).map(from));
            }
        }
        patterns.dedup();
        patterns
    }

    /// Whether all that fits `pattern` moves, so that the pattern is mended instead.
    fn goes_along(&self, pattern: &str) -> bool {
        let fixed: PathBuf = Path::new(pattern)
            .iter()
            .take_while(|it| it.to_str().is_some_and(is_known))
            .collect();
        self.relocation.moves(&fixed)
    }

    pub(super) fn changes_matches(&self, pattern: &str) -> bool {
        let mut paths = Vec::new();
        for (old, new) in &self.relocation.0 {
            paths.extend(
                old.ancestors()
                    .filter(|it| !new.starts_with(it))
                    .map(Path::to_owned),
            );
            paths.extend(
                new.ancestors()
                    .filter(|it| !old.starts_with(it))
                    .map(Path::to_owned),
            );
        }
        paths.extend(
            self.moving_files()
                .flat_map(|it| [it.to_owned(), self.relocation.after(it)]),
        );
        !self.goes_along(pattern) && paths.iter().any(|path| matches(pattern, path))
    }

    /// For a pattern whose matches are not taken one by one, so that neither order nor folders count.
    pub(super) fn changes_members(&self, pattern: &str) -> bool {
        let mut files = self.moving_files();
        files.any(|old| matches(pattern, old) != matches(pattern, &self.relocation.after(old)))
    }

    fn loses_a_match(&self, pattern: &str) -> bool {
        let ends = self.relocation.0.iter().map(|(old, _)| &**old);
        let mut paths = self.moving_files().chain(ends);
        !self.goes_along(pattern) && paths.any(|path| matches(pattern, path))
    }

    fn takes_folder(&self, word: PathWord<'a>, folder: &Path) -> bool {
        let text = &self.model.project.files[word.site.file].text;
        let rest_of_line = text[word.site.end..].lines().next().unwrap_or("");
        let (is_flat, is_deep) = match word.usage {
            WordUse::Stored("PATH")
            | WordUse::Exported("PATH")
            | WordUse::Argument("ls" | "run-parts") => (true, false),
            WordUse::Argument("find") => (
                rest_of_line.contains("-maxdepth") || rest_of_line.contains("name"),
                true,
            ),
            WordUse::Argument(command) => (
                false,
                is_among(WALKERS, command)
                    || text[word.site.range()].contains('/') && command != "mkdir",
            ),
            WordUse::Opened => (false, !rest_of_line.contains(']')),
            _ => (false, false),
        };
        let is_by_depth =
            is_flat && !rest_of_line.contains("name") || rest_of_line.contains("-maxdepth");
        let is_part = folder != self.workspace.root();
        let lists = is_part && word.usage == WordUse::Argument("find");
        // `cp -r files/. ~` puts each file among others, where it goes by its path.
        let spills = is_part
            && is_deep
            && text[word.site.range()]
                .trim_end_matches('"')
                .ends_with("/.");
        self.relocation.0.iter().any(|(old, new)| {
            let holds = |path: &Path| path.starts_with(folder) && path != folder;
            let counts = is_deep && self.exists(old) || lists;
            let differs = counts && holds(old) != holds(new) || spills && holds(old);
            differs && !self.relocation.moves(folder)
                || is_flat && is_renamed(old, new) && holds(old)
                || is_by_depth && [old, new].iter().any(|it| folder_of(it) == folder)
        })
    }
}
