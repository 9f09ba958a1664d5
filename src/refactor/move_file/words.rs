//! The words of a script that are paths. Each is mended in the plain text that it has.
//!
//! Text is mended so that the word keeps its meaning. So `"$lib/a.sh"` needs no change once
//! `lib=$root/lib` has had one.

use std::path::{Path, PathBuf};

use super::Move;
use super::path_word::{PathWord, Steps};
use super::respelling::{in_the_manner_of, needs_no_more_quotes, respelt};
use crate::facts::FileId;
use crate::facts::shell::Value;
use crate::facts::shell::shapes::{ANY, Shapes, is_known, joined, one};
use crate::facts::word_use::WordUse;
use crate::program::project::Load;
use crate::program::relocation::{absolute, folder_of};
use crate::refactor::Stop;
use crate::refactor::includes::unfit_path;

const AMBIGUOUS: &str = "this path may lead to what moves, or to something else";
const BUILT: &str = "this path is put together, and may lead to what moves";
const EMPTIED: &str = "this path would pass through a folder that has no file left";
const UNKNOWN_START: &str =
    "the start of this path is not known, and the new path would climb out of it";

impl<'a> Move<'a> {
    pub(super) fn mend_words(&mut self, file: FileId) -> Result<(), Stop> {
        let project = &self.model.project;
        let is_near = |id: FileId| {
            self.relocation.moves(&project.files[id].real) && self.model.programs().share(id, file)
        };
        let may_hold_own_path = (0..project.files.len()).any(is_near);
        let may_matter = |value: &Value| {
            self.may_be_path(file, value) || may_hold_own_path && value.as_text().is_none()
        };
        for word in self.path_words(file, may_matter) {
            match word
                .load
                .filter(|_| word.is_bats_load && word.value.as_text().is_some())
            {
                Some(load) => self.mend_bats_load(word, load)?,
                None => self.mend_word(word, may_hold_own_path)?,
            }
        }
        if may_hold_own_path {
            self.own_path_in_patterns(file);
        }
        Ok(())
    }

    fn mend_word(&mut self, word: PathWord<'a>, may_hold_own_path: bool) -> Result<(), Stop> {
        for default in word.defaults() {
            self.mend_word(default, may_hold_own_path)?;
        }
        let (parts, edits) = (word.value.parts(), self.proposal.edits.len());
        let (mut prefix, mut previous) = (one(""), Shapes::new());
        // Whether an earlier part is in what moves, or goes along with a script that does.
        let (mut follows, mut is_anchored) = (false, false);
        for (index, part) in parts.iter().enumerate() {
            let steps =
                |part: &Value, index: usize| self.steps(word, part, index + 1 == parts.len());
            let (own, next) = (
                steps(part, index),
                parts.get(index + 1).and_then(|it| steps(it, index + 1)),
            );
            if let Some(steps) = own.filter(|_| !is_anchored) {
                // In `--rc=$dir/a` and `$PATH:$dir/bin`, the path starts in the middle.
                let is_absolute =
                    steps.written.starts_with('/') && previous.iter().any(|it| it.starts_with('/'));
                self.mend_steps(word, &steps, if is_absolute { &previous } else { &prefix })?;
            }
            previous = self.paths.shapes(word.scope, part);
            is_anchored = may_hold_own_path
                && part.as_text().is_none()
                && self.follow_own_path(word, index, next)?;
            // In `svc/$name`, the value of `$name` is no path by itself.
            let starts_path = prefix
                .iter()
                .all(|it| it.is_empty() || it.ends_with(['=', ':', ' ']))
                || previous.iter().any(|it| it.starts_with('/'));
            prefix = joined(&prefix, &previous);
            let is_in_move =
                |shapes: &Shapes, work: &mut Self| !work.moving_among(word, shapes).is_empty();
            follows |= is_anchored
                || part.as_text().is_none() && starts_path && is_in_move(&previous, self)
                || index + 1 < parts.len() && is_in_move(&prefix, self);
        }
        let is_settled = follows || self.proposal.edits.len() > edits;
        let is_built = (parts.len() > 1 || matches!(parts, [Value::Changed(..)]))
            && word.usage != WordUse::Printed;
        let has_settled_end = self
            .settled
            .last()
            .is_some_and(|it| word.site.holds(*it) && it.end + 1 >= word.site.end);
        if is_built
            && !is_settled
            && !has_settled_end
            && !self.moving_among(word, &prefix).is_empty()
        {
            self.doubts.push((BUILT, word.site));
        }
        // A name that is picked from a folder is still found once that folder is mended.
        if self.proposal.edits.len() > edits {
            prefix.retain(|shape| !shape.contains(ANY));
        }
        self.globs_and_families(word, &prefix);
        if !is_settled {
            self.paths_in_copies(word, &prefix);
        }
        Ok(())
    }

    /// The folders that `shape` may be, for a path that goes on with `steps` to something that exists.
    pub(super) fn bases(&mut self, file: FileId, shape: &str, steps: &str) -> Vec<PathBuf> {
        let groups = match shape.starts_with('/') {
            _ if !is_known(shape) => return Vec::new(),
            true => vec![vec![PathBuf::from("/")]],
            false => self.paths.start_folders(file),
        };
        let leading_somewhere = |group: Vec<PathBuf>| {
            let bases = group
                .into_iter()
                .map(|folder| absolute(&folder, Path::new(shape)));
            let exists = |base: &PathBuf| {
                let path = absolute(base, steps.trim_start_matches('/').as_ref());
                let is_path_like = steps.contains('/') && !steps.contains(' ');
                self.exists(&path) || is_path_like && self.is_in_moving_folder(&path)
            };
            Some(bases.filter(exists).collect::<Vec<_>>()).filter(|it| !it.is_empty())
        };
        groups
            .into_iter()
            .find_map(leading_somewhere)
            .unwrap_or_default()
    }

    /// A script may make a file there.
    fn is_in_moving_folder(&self, path: &Path) -> bool {
        let folder = folder_of(path);
        self.relocation.moves(folder) && self.exists(folder) && !self.workspace.is_file(folder)
    }

    /// What moves among the things that `shapes` name.
    pub(super) fn moving_among(&mut self, word: PathWord<'a>, shapes: &Shapes) -> Vec<PathBuf> {
        let names_a_move = |shape: &&String| {
            let mut names = self
                .relocation
                .0
                .iter()
                .filter_map(|(old, _)| old.file_name());
            names.any(|name| shape.split('/').any(|step| name == step))
        };
        let shapes: Vec<_> = shapes.iter().filter(names_a_move).collect();
        let mut found: Vec<_> = shapes
            .into_iter()
            .flat_map(|it| self.bases(word.site.file, it, ""))
            .collect();
        found.retain(|path| self.relocation.moves(path));
        found
    }

    /// `prefixes` are what may stand before the steps.
    fn mend_steps(
        &mut self,
        word: PathWord<'a>,
        steps: &Steps<'a>,
        prefixes: &Shapes,
    ) -> Result<(), Stop> {
        let starts_a_step = |prefix: &&String| match steps.written.starts_with('/') {
            true => !prefix.is_empty(),
            false => prefix.is_empty() || prefix.ends_with('/'),
        };
        let mut bases = Vec::new();
        for prefix in prefixes
            .iter()
            .filter(starts_a_step)
            .filter(|_| !steps.written.is_empty())
        {
            bases.extend(self.bases(word.site.file, prefix, steps.written));
        }
        if bases.is_empty() && word.load.is_none() && self.starts_elsewhere(word, steps, prefixes) {
            self.settled.push(steps.site);
        }
        if bases.is_empty() {
            return self.mend_by_its_end(word, steps);
        }
        let spellings = bases
            .iter()
            .map(|base| self.spelling(steps, base, &self.relocation.after(base)));
        let mut spellings = spellings.collect::<Result<Vec<_>, _>>()?;
        spellings.dedup();
        let is_anchored = prefixes.iter().any(|prefix| prefix.starts_with('/'));
        match &spellings[..] {
            [None] => self.settled.push(steps.site),
            [Some(_)]
                if !is_anchored && self.paths.has_left_repository(word.site.file, word.fact) =>
            {
                self.doubts.push((AMBIGUOUS, word.site))
            }
            [Some(new)] if is_anchored || self.is_sure_to_be_path(word, &steps.from(&bases[0])) => {
                // Bash looks for a bare name in `PATH`.
                let is_bare = prefixes.contains("") && !new.contains('/') && steps.is_last;
                let dot = if is_bare && steps.written.contains('/') {
                    "./"
                } else {
                    ""
                };
                self.write_steps(word, steps, &format!("{dot}{new}"), &bases[0])?;
            }
            // No mention will be found of a file that is not there yet.
            [Some(_)] if word.usage == WordUse::Printed || self.exists(&steps.from(&bases[0])) => {}
            _ => self.doubts.push((AMBIGUOUS, word.site)),
        }
        Ok(())
    }

    /// Whether a path that leads to no file starts from a folder that is known, and has none that moves.
    fn starts_elsewhere(
        &mut self,
        word: PathWord<'a>,
        steps: &Steps<'a>,
        prefixes: &Shapes,
    ) -> bool {
        let is_elsewhere = |prefix: &String| {
            let folders = self.bases(word.site.file, prefix, "");
            let holds_a_move =
                |folder: &PathBuf| self.moving_files().any(|it| it.starts_with(folder));
            !folders.is_empty() && !folders.iter().any(holds_a_move)
        };
        !steps.written.contains("..")
            && !steps.written.contains(' ')
            && prefixes.iter().all(is_elsewhere)
    }

    /// What `steps` must be to lead from `new_base` to what they now do from `base`. `None` if they do.
    pub(super) fn spelling(
        &self,
        steps: &Steps<'_>,
        base: &Path,
        new_base: &Path,
    ) -> Result<Option<String>, Stop> {
        let target = self.relocation.after(&steps.from(base));
        if steps.from(new_base) == target {
            return Ok(None);
        }
        let spelt = in_the_manner_of(steps.written, new_base, &target);
        spelt.map(Some).ok_or_else(|| unfit_path(&target))
    }

    pub(super) fn write_steps(
        &mut self,
        word: PathWord<'a>,
        steps: &Steps<'a>,
        new: &str,
        base: &Path,
    ) -> Result<(), Stop> {
        let before =
            &self.model.project.files[word.site.file].text[word.site.start..steps.site.start];
        let is_quoted = before.starts_with('"')
            && self.model.project.text(word.site).ends_with('"')
            && steps.site.end + 1 == word.site.end;
        if !needs_no_more_quotes(steps.written, new, is_quoted) {
            return Err(unfit_path(Path::new(new.trim_start_matches('/'))));
        }
        let is_left_there = |path: &Path| {
            self.relocation
                .after(path)
                .starts_with(self.relocation.after(base))
        };
        let keeps_a_file = self
            .workspace
            .entries()
            .iter()
            .any(|entry| is_left_there(&entry.path));
        if new.split('/').any(|step| step == "..")
            && base.starts_with(self.workspace.root())
            && !keeps_a_file
        {
            self.doubts.push((EMPTIED, word.site));
        }
        if word.usage == WordUse::Entered {
            self.ways_back(word.site.file, &steps.from(base));
        }
        self.respell(steps.site, new);
        Ok(())
    }

    /// `. "$(find_prefix)/lib/net.sh"`, which one file fits.
    fn mend_by_its_end(&mut self, word: PathWord<'a>, steps: &Steps<'a>) -> Result<(), Stop> {
        let mut loaded = word.load.into_iter().flat_map(Load::files);
        let (Some(file), None, true) = (loaded.next(), loaded.next(), steps.is_last) else {
            return Ok(());
        };
        let old = &self.model.project.files[file].real;
        let Some(new) = respelt(steps.written, old, &self.relocation.after(old)) else {
            return Ok(());
        };
        if new.matches("..").count() > steps.written.matches("..").count() {
            self.doubts.push((UNKNOWN_START, word.site));
        }
        self.write_steps(word, steps, &new, Path::new("/"))
    }

    /// `load helper` starts from the folder of the test file, and may leave out the end of the path.
    fn mend_bats_load(&mut self, word: PathWord<'a>, load: &Load) -> Result<(), Stop> {
        let (files, relocation) = (&self.model.project.files, self.relocation);
        let tests = self.model.programs().sure.roots_of(word.site.file);
        let (Some(steps), Some(loaded)) = (self.steps(word, word.value, true), load.files().next())
        else {
            return Ok(());
        };
        let (test, loaded) = (&files[tests[0]].real, &files[loaded].real);
        let (base, new_test) = (folder_of(test), relocation.after(test));
        let left_out = loaded.to_string_lossy();
        let left_out = left_out.strip_prefix(&*steps.from(base).to_string_lossy());
        let new = in_the_manner_of(
            steps.written,
            folder_of(&new_test),
            &relocation.after(loaded),
        );
        if let (Some(left_out), Some(new), false) = (left_out, new, steps.written.starts_with('/'))
        {
            self.write_steps(
                word,
                &steps,
                new.strip_suffix(left_out).unwrap_or(&new),
                base,
            )?;
        }
        Ok(())
    }
}
