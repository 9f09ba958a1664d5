//! The words of a script that are paths. Each is mended in the plain text that it has.
//!
//! Text is mended so that the word keeps its meaning. So `"$lib/a.sh"` needs no change once
//! `lib=$root/lib` has had one.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::Move;

use super::respelling::{in_the_manner_of, needs_no_more_quotes, respelt};
use crate::facts::shell::shapes::{Shapes, WILDCARD, is_known, joined, one};
use crate::facts::shell::{Change, SourceKind, Value, Word};
use crate::facts::word_use::{WordUse, use_of};
use crate::facts::{FileId, RoutineId, Site};
use crate::flow::variables;
use crate::program::named_paths::scope_of;
use crate::program::project::Load;
use crate::program::relocation::{absolute, folder_of};
use crate::refactor::Stop;
use crate::refactor::includes::unfit_path;

const AMBIGUOUS: &str = "this path may lead to what moves, or to something else";
const BUILT: &str = "this path is put together, and may lead to what moves";
const EMPTIED: &str = "this path would pass through a folder that has no file left";
const UNKNOWN_START: &str =
    "the start of this path is not known, and the new path would climb out of it";

/// A word that may be a path.
#[derive(Clone, Copy)]
pub(super) struct PathWord<'a> {
    pub(super) site: Site,
    pub(super) scope: RoutineId,
    pub(super) fact: &'a Word,
    pub(super) value: &'a Value,
    pub(super) usage: WordUse<'a>,
    /// What it loads, if it is the path of a `source`.
    pub(super) load: Option<&'a Load>,
    is_bats_load: bool,
}

impl PathWord<'_> {
    /// The `$here/lib` of `${LIB:-$here/lib}`, as a word of its own.
    fn defaults(self) -> Vec<Self> {
        let parts = self.value.parts();
        let usage = if parts.len() == 1 {
            self.usage
        } else {
            WordUse::Derived
        };
        let has_text = |choice: &&Value| {
            choice
                .parts()
                .iter()
                .any(|it| it.as_text().is_some() || !it.choices().is_empty())
        };
        let choices = parts.iter().flat_map(Value::choices).filter(has_text);
        choices
            .map(|value| Self {
                value,
                usage,
                ..self
            })
            .collect()
    }
}

/// Plain text in a word that is made of whole steps of a path.
pub(super) struct Steps<'a> {
    pub(super) site: Site,
    pub(super) written: &'a str,
    /// Whether the word ends with it.
    pub(super) is_last: bool,
}

impl Steps<'_> {
    pub(super) fn from(&self, base: &Path) -> PathBuf {
        absolute(base, Path::new(self.written.trim_start_matches('/')))
    }
}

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
        Ok(())
    }

    /// The paths that a file loads, and its other words whose values pass the test.
    pub(super) fn path_words(
        &self,
        file: FileId,
        test: impl Fn(&Value) -> bool,
    ) -> Vec<PathWord<'a>> {
        let (project, source) = (&self.model.project, &self.model.project.files[file]);
        let patterns = source.shell().expansion_patterns();
        let loads = |kind| !matches!(kind, SourceKind::Copied | SourceKind::Evaluated);
        let path_word = |(id, word): (usize, &'a Word)| {
            let link = project
                .sources(file)
                .find(|(it, _)| it.path == id && loads(it.kind));
            let is_wanted = test(&word.value) && patterns.binary_search(&id).is_err();
            (link.is_some() || is_wanted && !source.shell().follows_links_at(word.range.start))
                .then_some(())?;
            // What `pwd` prints is a word too, which stands where its name does.
            let usage = use_of(source, &word.range)
                .filter(|_| &source.text[word.range.clone()] != "pwd")?;
            Some(PathWord {
                site: Site::new(file, &word.range),
                scope: scope_of(file, word),
                fact: word,
                value: &word.value,
                usage: link.map_or(usage, |_| WordUse::Opened),
                load: link.map(|(_, load)| load),
                is_bats_load: link.is_some_and(|(it, _)| it.kind == SourceKind::BatsLoad),
            })
        };
        source
            .shell()
            .words
            .iter()
            .enumerate()
            .filter_map(path_word)
            .collect()
    }

    /// A quick test, which spares most words the search for their values.
    pub(super) fn may_be_path(&self, file: FileId, value: &Value) -> bool {
        let (source, is_whole) = (
            &self.model.project.files[file].text,
            value.parts().len() == 1,
        );
        let is_in_a_path = |text: &str| {
            let mut steps = self
                .relocation
                .0
                .iter()
                .flat_map(|(old, new)| old.iter().chain(new));
            steps.any(|step| {
                step == text
                    || !is_whole && text.len() > 1 && step.to_string_lossy().ends_with(text)
            })
        };
        value.parts().iter().any(|part| match part {
            Value::Text(range) => {
                source[range.clone()].contains('/') || is_in_a_path(&source[range.clone()])
            }
            Value::Wildcard | Value::Changed(_, Change::Replace { .. }) => true,
            _ => part.choices().iter().any(|it| self.may_be_path(file, it)),
        })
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
            prefix = joined(&prefix, &previous);
            let is_in_move =
                |shapes: &Shapes, work: &mut Self| !work.moving_among(word, shapes).is_empty();
            follows |= is_anchored
                || part.as_text().is_none() && is_in_move(&previous, self)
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
            prefix.retain(|shape| shape.contains(WILDCARD) || is_known(shape));
        }
        self.globs_and_families(word, &prefix);
        if !is_settled {
            self.paths_in_copies(word, &prefix);
        }
        Ok(())
    }

    fn steps(&self, word: PathWord<'a>, part: &Value, is_last: bool) -> Option<Steps<'a>> {
        let Range { start, end } = part.as_text()?;
        let text = &self.model.project.files[word.site.file].text;
        let end = if is_last {
            end
        } else {
            start + text[start..end].rfind('/')?
        };
        Some(Steps {
            site: Site::new(word.site.file, &(start..end)),
            written: &text[start..end],
            is_last,
        })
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
                // A script may make a file in a folder that moves.
                self.exists(&path)
                    || self.relocation.moves(folder_of(&path))
                        && self.exists(folder_of(&path))
                        && !self.workspace.is_file(folder_of(&path))
                        && !steps.contains(' ')
            };
            Some(bases.filter(exists).collect::<Vec<_>>()).filter(|it| !it.is_empty())
        };
        groups
            .into_iter()
            .find_map(leading_somewhere)
            .unwrap_or_default()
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

    /// A relative path is also just text, and starts from wherever the script has gone.
    fn is_sure_to_be_path(&mut self, word: PathWord<'a>, target: &Path) -> bool {
        let (project, file) = (&self.model.project, word.site.file);
        let loads_it = |load: &Load| {
            load.files()
                .any(|it| project.files[it].real.starts_with(target))
        };
        let name = target.file_name().unwrap_or_default().to_string_lossy();
        let feeds_a_source = || {
            let loads_by_variable = |&loader: &FileId| {
                project.sources(loader).any(|(source, load)| {
                    loads_it(load)
                        && !project.files[loader].text[source.range.clone()].contains(&*name)
                })
            };
            let is_read_by = |&loader: &FileId| {
                loader == file
                    || matches!(word.usage, WordUse::Stored(variable) if project.files[loader].may_mention(variable))
            };
            let around = self.model.programs().sure.around([file]);
            around
                .iter()
                .filter(|it| is_read_by(it))
                .any(loads_by_variable)
        };
        match (word.load, word.usage) {
            (Some(load), _) => {
                loads_it(load)
                    || load
                        .possible
                        .iter()
                        .any(|&it| project.files[it].real.starts_with(target))
            }
            (_, WordUse::Stored(_) | WordUse::Listed) if feeds_a_source() => true,
            (_, WordUse::Stored(name)) => self.is_only_opened(file, name),
            (_, WordUse::Listed) => word.value.may_be_several() && !self.paths.wanders(file),
            (_, WordUse::Run) => project.text(word.site).contains('/') && !self.paths.wanders(file),
            (_, WordUse::Opened | WordUse::Entered | WordUse::Derived) => !self.paths.wanders(file),
            _ => false,
        }
    }

    /// Whether a variable is opened as a file, and otherwise only printed.
    fn is_only_opened(&mut self, file: FileId, name: &str) -> bool {
        let model = self.model;
        let mut uses = variables::uses_of(model, name);
        uses.retain(|it| model.programs().may_share(file, it.site.file));
        let reads = uses
            .iter()
            .filter(|it| !it.fact.assigns() && !it.fact.is_local());
        let mut is_opened = false;
        for read in reads {
            let reader = &model.project.files[read.site.file];
            // `${#path}` is no path.
            let is_measured = reader.text[..read.site.start].ends_with('#');
            match use_of(reader, &read.site.range()) {
                Some(WordUse::Opened) if !is_measured && !self.paths.wanders(read.site.file) => {
                    is_opened = true
                }
                Some(WordUse::Stored(other)) if other == name => {}
                Some(WordUse::Printed) if !is_measured => {}
                _ => return false,
            }
        }
        is_opened && !uses.iter().any(|it| it.fact.attributes.is_exported)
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
