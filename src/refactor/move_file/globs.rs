//! Words that stand for many files: a glob, or a name that is computed.

use std::path::Path;

use super::Move;
use super::path_word::PathWord;
use crate::facts::shell::Value;
use crate::facts::shell::shapes::{Shapes, WILDCARD, is_known};
use crate::facts::word_use::WordUse;
use crate::indentation::line_before;
use crate::refactor::file_sets::patterns::{known_start, matches};

const GLOB: &str = "this glob would gain or lose a file";
const FAMILY: &str = "a name that is known only at run time may pick what moves from this folder";
const UNKNOWN_START: &str = "this path is known only in part, and may lead to what moves";
const NEW_PATH: &str = "this is the new path, which leads nowhere so far";

impl<'a> Move<'a> {
    /// `shapes` are those of the whole word.
    pub(super) fn globs_and_families(&mut self, word: PathWord<'a>, shapes: &Shapes) {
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
            for pattern in self.paths.patterns(word.site.file, word.fact, shape) {
                let cause = if is_known(&pattern) {
                    self.comes_to_be(word, Path::new(&pattern))
                        .then_some(NEW_PATH)
                } else if pattern.contains(WILDCARD) {
                    (is_own_glob && self.changes_matches(&pattern)).then_some(GLOB)
                } else {
                    let counts = word.usage != WordUse::Printed;
                    let has_known_name = pattern.rsplit('/').next().is_some_and(is_known);
                    let cause = if has_known_name {
                        UNKNOWN_START
                    } else {
                        FAMILY
                    };
                    (counts && self.loses_a_match(&pattern)).then_some(cause)
                };
                self.doubts.extend(cause.map(|cause| (cause, word.site)));
            }
        }
    }

    /// Whether all that fits `pattern` moves, so that the pattern is mended instead.
    fn goes_along(&self, pattern: &str) -> bool {
        self.relocation.moves(&known_start(pattern))
    }

    /// Whether a path that leads nowhere would come to exist, where the script would notice.
    fn comes_to_be(&self, word: PathWord<'a>, path: &Path) -> bool {
        let written = self.model.project.text(word.site);
        let asks_for_folder = match word.usage {
            WordUse::Opened => true,
            WordUse::Argument("mkdir") => !line_before(
                &self.model.project.files[word.site.file].text,
                word.site.start,
            )
            .contains(" -p"),
            _ => false,
        };
        self.relocation.0.iter().any(|(_, new)| match new == path {
            true => {
                word.usage != WordUse::Printed
                    && (asks_for_folder || written.contains(['/', '.', '$']))
            }
            false => asks_for_folder && new.starts_with(path) && !self.exists(path),
        })
    }

    fn changes_matches(&self, pattern: &str) -> bool {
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
}
