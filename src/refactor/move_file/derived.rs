//! Paths and names that are made of the path of what moves: `"${input%.in}.out"`.
//!
//! A mended path leads to the same file, but what is made of it may lead elsewhere.

use std::path::{Path, PathBuf};

use super::Move;
use super::path_word::PathWord;
use crate::facts::shell::known::is_among;
use crate::facts::shell::{Anchor, Change, Value};
use crate::facts::word_use::WordUse;
use crate::facts::{FileId, Site};
use crate::indentation::line_before;
use crate::message::Message;
use crate::program::disk::Contents;
use crate::program::relocation::folder_of;
use crate::refactor::refusal;
use crate::syntax::names::whole_word_matches;

const DERIVED: &str = "this makes another path or name of one that moves";
const WAY_BACK: &str = "this may start from a folder that moves, and climb out of it";
const KEPT_NAME: &str = "this may go by the name of the file, which would be another";

/// Commands that give a copy the name of the original.
const NAME_KEEPERS: &str = "cp install ln mv rsync scp tar zip basename";

impl<'a> Move<'a> {
    /// For a file that may get a mended path through a variable or an argument.
    pub(super) fn derived_paths(&mut self, file: FileId) {
        for word in self.path_words(file, |_| true) {
            let (parts, text) = (word.value.parts(), &self.model.project.files[file].text);
            for (index, part) in parts.iter().enumerate() {
                let next = parts.get(index + 1).map_or("", |it| it.leading_text(text));
                let is_extended =
                    next.starts_with(|c: char| c.is_alphanumeric() || "._-~".contains(c));
                if self.changes_what_is_taken(word, part)
                    || is_extended && !self.ends(word, part).is_empty()
                {
                    self.doubts.push((DERIVED, word.site));
                }
            }
            if self.takes_folder_of_it(word) {
                self.doubts.push((DERIVED, word.site));
            }
            if self.goes_by_name(word) {
                self.doubts.push((KEPT_NAME, word.site));
            }
        }
    }

    /// The old and the new path of each file or folder that is named in the move, and that `value` may be.
    fn ends(&mut self, word: PathWord<'a>, value: &'a Value) -> Vec<&'a (PathBuf, PathBuf)> {
        let file = &self.model.project.files[word.site.file];
        // A script in a folder that moves is often run from there.
        if matches!(value, Value::Path(Anchor::CurrentFolder) | Value::Word(_))
            && file.text[word.site.range()].contains("PWD")
        {
            let is_its_folder = |(old, _): &&(PathBuf, PathBuf)| old == folder_of(&file.real);
            return self.relocation.0.iter().filter(is_its_folder).collect();
        }
        if value.as_text().is_some() && word.value.parts().len() > 1
            || self.paths.whereabouts(word.scope, value).is_some()
        {
            return Vec::new();
        }
        let shapes = self.paths.shapes(word.scope, value);
        let moving = self.moving_among(word, &shapes);
        self.relocation
            .0
            .iter()
            .filter(|(old, _)| moving.contains(old))
            .collect()
    }

    fn changes_what_is_taken(&mut self, word: PathWord<'a>, value: &'a Value) -> bool {
        let (inner, change) = match value {
            Value::Split(inner) | Value::Several(inner) => {
                return self.changes_what_is_taken(word, inner);
            }
            Value::Changed(inner, change) => (inner, change),
            _ => return false,
        };
        let differs = |(old, new): &&(PathBuf, PathBuf)| match change {
            Change::Folder => old.parent() != new.parent(),
            Change::FileName
            | Change::Trim {
                at_front: true,
                longest: true,
                ..
            } => is_renamed(old, new),
            _ => true,
        };
        self.ends(word, inner).iter().any(differs) || self.changes_what_is_taken(word, inner)
    }

    /// `dirname "$mended"`
    fn takes_folder_of_it(&mut self, word: PathWord<'a>) -> bool {
        let before = line_before(
            &self.model.project.files[word.site.file].text,
            word.site.start,
        );
        let is_operand = before.trim_end_matches([' ', '-']).ends_with("dirname");
        let changes_folder = |(old, new): &&(PathBuf, PathBuf)| old.parent() != new.parent();
        is_operand && self.ends(word, word.value).iter().any(changes_folder)
    }

    /// `cp "$here/app.example" "$here/app.conf"`
    fn names_the_copy(&self, word: PathWord<'a>) -> bool {
        let rest = &self.model.project.files[word.site.file].text[word.site.end..];
        let rest = rest
            .split(['\n', ';', '&', '|'])
            .next()
            .unwrap_or("")
            .trim();
        let name = rest.trim_end_matches('"').rsplit('/').next().unwrap_or("");
        let is_file_like = |it: &str| name.ends_with(it) && !name.contains('$');
        !rest.contains(' ')
            && [".env", ".conf", ".cfg", ".ini", ".sh"]
                .into_iter()
                .any(is_file_like)
    }

    fn goes_by_name(&mut self, word: PathWord<'a>) -> bool {
        let may_take_name = match word.usage {
            WordUse::Argument("cp" | "install" | "ln" | "mv") if self.names_the_copy(word) => false,
            WordUse::Argument(command) => is_among(NAME_KEEPERS, command),
            usage => usage == WordUse::Compared && word.value.parts().len() == 1,
        };
        may_take_name
            && self
                .ends(word, word.value)
                .iter()
                .any(|(old, new)| is_renamed(old, new))
    }

    /// After `cd folder`, a path that starts with `..` hangs on where that folder lies.
    pub(super) fn ways_back(&mut self, file: FileId, folder: &Path) {
        if folder.parent() == self.relocation.after(folder).parent() {
            return;
        }
        let source = &self.model.project.files[file];
        let words = source.shell().words.iter();
        let climbing = words.filter(|it| it.value.leading_text(&source.text).starts_with(".."));
        self.doubts
            .extend(climbing.map(|it| (WAY_BACK, Site::new(file, &it.range))));
    }

    /// A program in another language may import, or read, what lies beside it.
    pub(super) fn foreign_neighbours(&self) -> Vec<Message> {
        let entries = self.workspace.entries();
        let leaves_a_neighbour = |(old, new): &&(PathBuf, PathBuf)| {
            let is_foreign = entries
                .iter()
                .any(|it| it.path == *old && it.contents == Contents::Foreign);
            let text = is_foreign.then(|| self.workspace.read(old).ok()).flatten();
            let beside = entries
                .iter()
                .filter(|it| it.path != *old && it.path.parent() == old.parent());
            let mut stems = beside.filter_map(|it| it.path.file_stem()?.to_str());
            text.is_some_and(|(text, _)| {
                folder_of(old) != folder_of(new)
                    && stems.any(|it| whole_word_matches(&text, it).next().is_some())
            })
        };
        let risk = |(old, _): &(PathBuf, PathBuf)| {
            let title = "this file is not shell, and has the name of one beside it, which would stay behind";
            refusal("unproven", title).in_file(&self.workspace.describe(old, "").shown)
        };
        self.relocation
            .0
            .iter()
            .filter(leaves_a_neighbour)
            .map(risk)
            .collect()
    }
}

pub(super) fn is_renamed(old: &Path, new: &Path) -> bool {
    old.file_name() != new.file_name()
}
