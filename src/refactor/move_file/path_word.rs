//! The words of a script that may be paths, and the plain text in them.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::Move;
use crate::facts::shell::{Change, SourceKind, Value, Word};
use crate::facts::word_use::{WordUse, use_of};
use crate::facts::{FileId, RoutineId, Site};
use crate::program::named_paths::scope_of;
use crate::program::project::Load;
use crate::program::relocation::absolute;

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
    pub(super) is_bats_load: bool,
}

impl PathWord<'_> {
    /// The `$here/lib` of `${LIB:-$here/lib}`, as a word of its own.
    pub(super) fn defaults(self) -> Vec<Self> {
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

    pub(super) fn steps(
        &self,
        word: PathWord<'a>,
        part: &Value,
        is_last: bool,
    ) -> Option<Steps<'a>> {
        let Range { start, end } = part.as_text()?;
        let text = &self.model.project.files[word.site.file].text;
        let is_search_path = matches!(
            word.usage,
            WordUse::Stored("PATH") | WordUse::Exported("PATH")
        );
        let colon = text[start..end]
            .find(':')
            .filter(|&at| is_search_path && at > 0);
        let end = match colon {
            Some(at) => start + at,
            None if is_last => end,
            None => start + text[start..end].rfind('/')?,
        };
        Some(Steps {
            site: Site::new(word.site.file, &(start..end)),
            written: &text[start..end],
            is_last,
        })
    }
}
