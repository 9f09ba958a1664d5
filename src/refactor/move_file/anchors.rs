//! What a script that moves makes of its own path.

use std::path::{Path, PathBuf};

use super::Move;
use super::derived::is_renamed;
use super::path_word::{PathWord, Steps};
use crate::facts::shell::WordId;
use crate::facts::shell::shapes::Shapes;
use crate::facts::word_use::WordUse;
use crate::facts::{FileId, RoutineId, Site};
use crate::flow::variables;
use crate::indentation::line_start;
use crate::program::disk::{Contents, Entry};
use crate::program::named_paths::{Whereabouts, readers_of_callers_path, scope_of};
use crate::program::relocation::{absolute, folder_of};
use crate::refactor::Stop;

const DATA: &str = "the file finds data beside itself, which would stay behind";
const OWN_PATH: &str = "this goes by the path of a script that moves";
const LEAVES_REPOSITORY: &str =
    "this would start above the repository, and so hang on the name of its folder";
const CALLERS_PATH: &str = "this goes by the path of its caller, which moves";

fn as_paths(shapes: &Shapes) -> Vec<PathBuf> {
    let mut paths: Vec<_> = shapes
        .iter()
        .map(|it| absolute(Path::new(""), Path::new(it)))
        .collect();
    paths.sort_unstable();
    paths.dedup();
    paths
}

impl<'a> Move<'a> {
    /// Deals with a part of a word that may be made of a moving script's path. `next` is the text
    /// after it. Returns whether it is.
    pub(super) fn follow_own_path(
        &mut self,
        word: PathWord<'a>,
        index: usize,
        next: Option<Steps<'a>>,
    ) -> Result<bool, Stop> {
        let part = &word.value.parts()[index];
        if self.paths.loses_track(word.scope, part) {
            self.doubts.push((OWN_PATH, word.site));
        }
        let Some(found) = self.paths.whereabouts(word.scope, part) else {
            return Ok(false);
        };
        let (before, after) = (as_paths(&found.before), as_paths(&found.after));
        let (goes_along, has_other_value) =
            (self.goes_along_with_move(&found), found.has_other_value);
        let text = &self.model.project.files[word.site.file].text;
        let starts_a_step = |steps: &Steps<'_>| text[steps.site.start..].starts_with('/');
        let is_entered = word.usage == WordUse::Entered && word.value.parts().len() == 1;
        // With a program that stays where it is, no text is right for both.
        match (next.filter(starts_a_step), &before[..], &after[..]) {
            (Some(steps), [base], [new_base]) if goes_along || !has_other_value => {
                self.mend_from_own_folder(word, &steps, base, new_base)?
            }
            (None, [base], [new_base]) if is_entered && !goes_along && !has_other_value => {
                self.enter_old_folder(word, base, new_base)?
            }
            _ if self.is_harmless(word, index, &before, goes_along) => {}
            _ => self.doubts.push((OWN_PATH, word.site)),
        }
        Ok(true)
    }

    fn mend_from_own_folder(
        &mut self,
        word: PathWord<'a>,
        steps: &Steps<'a>,
        base: &Path,
        new_base: &Path,
    ) -> Result<(), Stop> {
        let Some(new) = self.spelling(steps, base, new_base)? else {
            self.settled.push(steps.site);
            return Ok(());
        };
        let target = steps.from(base);
        let root = self.workspace.root();
        if !new_base.starts_with(root) && target.starts_with(root) {
            self.doubts.push((LEAVES_REPOSITORY, word.site));
        }
        let holds_script = || {
            let mut entries = self.workspace.entries().iter();
            entries.any(|it| {
                matches!(it.contents, Contents::Script(_)) && it.path.starts_with(&target)
            })
        };
        let is_above = base.starts_with(&target) && target != base;
        let lies_beside = |(old, _): &(PathBuf, PathBuf)| {
            self.workspace.is_file(old) && target.starts_with(folder_of(old))
        };
        let is_beside = self.relocation.0.iter().any(lies_beside);
        if word.load.is_none() && is_beside && !is_above && (target == base || !holds_script()) {
            self.doubts.push((DATA, word.site));
        }
        self.write_steps(word, steps, &new, new_base)
    }

    /// `cd "$(dirname "$0")"` becomes `cd "$(dirname "$0")/.."`, so that all else stays as it is.
    fn enter_old_folder(
        &mut self,
        word: PathWord<'a>,
        base: &Path,
        new_base: &Path,
    ) -> Result<(), Stop> {
        let is_quoted = self.model.project.text(word.site).ends_with('"');
        let end = word.site.end - usize::from(is_quoted);
        let steps = Steps {
            site: Site::new(word.site.file, &(end..end)),
            written: "",
            is_last: true,
        };
        match self.spelling(&steps, base, new_base)? {
            Some(new) => self.write_steps(word, &steps, &new, new_base),
            None => Ok(()),
        }
    }

    /// For a path that no step is joined to. If it `goes_along`, it names afterwards what it does now.
    fn is_harmless(
        &self,
        word: PathWord<'a>,
        index: usize,
        before: &[PathBuf],
        goes_along: bool,
    ) -> bool {
        let (parts, text) = (
            word.value.parts(),
            &self.model.project.files[word.site.file].text,
        );
        let is_file = before
            .iter()
            .all(|it| it.is_relative() || self.workspace.is_file(it));
        let is_name_only = before.iter().all(|it| it.is_relative());
        let next = parts.get(index + 1).map(|it| it.leading_text(text));
        let makes_another_name =
            next.is_some_and(|it| !it.starts_with([' ', ':', '\n', '\'', '"']));
        let line = text[line_start(text, word.site.start)..]
            .lines()
            .next()
            .unwrap_or("");
        let operator = text[..word.site.start].split_whitespace().next_back();
        let only_asks_if_there =
            matches!(operator, Some("-d" | "-e" | "-n" | "-z")) && line.contains('[');
        match word.usage {
            WordUse::Run | WordUse::Opened if is_name_only => false,
            _ if is_name_only && goes_along => true,
            WordUse::Printed if is_file || parts.len() > 1 && !makes_another_name => true,
            WordUse::Opened | WordUse::Compared if parts.len() == 1 && only_asks_if_there => true,
            WordUse::Argument("git") if line.contains("--show-toplevel") => true,
            // `[[ $0 == "$BASH_SOURCE" ]]`
            WordUse::Compared if is_file => {
                line.contains("BASH_SOURCE") && (line.contains("$0") || line.contains("${0"))
            }
            WordUse::Argument("basename") if is_file => before
                .iter()
                .all(|it| !is_renamed(it, &self.relocation.after(it))),
            _ if makes_another_name => goes_along && !is_file,
            WordUse::Derived => {
                goes_along || is_file || !operator.is_some_and(|it| it.ends_with("basename"))
            }
            WordUse::Stored(name) => {
                goes_along || parts.len() == 1 && !self.is_read_unseen(word.site.file, name)
            }
            // A program may look beside a file that it is given.
            WordUse::Argument(command) if is_file && parts.len() == 1 => {
                goes_along
                    && self
                        .model
                        .project
                        .files
                        .iter()
                        .any(|it| it.defined(command).next().is_some())
            }
            _ => goes_along,
        }
    }

    /// Whether a variable of `file` may be read where its uses are not mended.
    fn is_read_unseen(&self, file: FileId, name: &str) -> bool {
        let (project, programs) = (&self.model.project, self.model.programs());
        let (uses, own) = (variables::uses_of(self.model, name), &project.files[file]);
        let sets_it = |other: FileId| {
            uses.iter()
                .any(|it| it.site.file == other && it.fact.assigns())
        };
        let is_in_doubtful_file = |other: FileId| {
            programs.may_share(file, other) && !programs.share(file, other) && !sets_it(other)
        };
        let is_name = |&word: &WordId| own.text[own.shell().words[word].range.clone()] == *name;
        let mut arguments = own
            .shell()
            .commands
            .iter()
            .flat_map(|it| it.words.iter().skip(1));
        let is_in_data = |entry: &Entry| {
            let is_named = |it: &str| own.text.contains(it);
            let has_it = |text: &str| {
                [format!("${name}"), format!("${{{name}")]
                    .iter()
                    .any(|it| text.contains(it))
            };
            entry.contents != Contents::Document
                && project.find(&entry.real).is_none()
                && entry
                    .path
                    .file_name()
                    .and_then(|it| it.to_str())
                    .is_some_and(is_named)
                && self
                    .workspace
                    .read(&entry.real)
                    .is_ok_and(|(text, _)| has_it(&text))
        };
        uses.iter()
            .any(|it| it.fact.attributes.is_exported || is_in_doubtful_file(it.site.file))
            || arguments.any(is_name)
            || self.workspace.entries().iter().any(is_in_data)
    }

    /// `${file#"$root"/}`, where the uses of `$root` are mended, and its value is another.
    pub(super) fn own_path_in_patterns(&mut self, file: FileId) {
        let shell = self.model.project.files[file].shell();
        for pattern in shell.expansion_patterns() {
            let word = &shell.words[pattern];
            for part in word.value.parts() {
                let found = self.paths.whereabouts(scope_of(file, word), part);
                let is_folder =
                    |it: &Whereabouts| it.before.iter().all(|path| path.starts_with('/'));
                if found.is_some_and(|it| is_folder(&it) && !self.goes_along_with_move(&it)) {
                    self.doubts.push((OWN_PATH, Site::new(file, &word.range)));
                }
            }
        }
    }

    /// Whether it names afterwards what it does now.
    fn goes_along_with_move(&self, value: &Whereabouts) -> bool {
        let before = as_paths(&value.before).into_iter();
        before
            .map(|it| self.relocation.after(&it))
            .eq(as_paths(&value.after))
    }

    /// `dirname "${BASH_SOURCE[1]}"`, in what a moving file calls.
    pub(super) fn callers_paths(&mut self) {
        let project = &self.model.project;
        let reads_one = |text: &str| {
            text.contains("caller")
                || text.matches("BASH_SOURCE[").count() > text.matches("BASH_SOURCE[0]").count()
        };
        if !project.files.iter().any(|file| reads_one(&file.text)) {
            return;
        }
        for (file, source) in project.files.iter().enumerate() {
            if self.relocation.moves(&source.real) {
                let routines =
                    (0..source.outline.routines.len()).map(|index| RoutineId { file, index });
                let callees: Vec<_> = routines
                    .flat_map(|it| self.model.calls().called_by(it))
                    .collect();
                let readers = readers_of_callers_path(project, &callees).into_iter();
                self.doubts.extend(readers.map(|site| (CALLERS_PATH, site)));
            }
        }
    }
}
