//! The folders and patterns that would gain or lose a file.

use std::path::{Path, PathBuf};

use super::Move;
use crate::facts::shell::SourceKind;
use crate::facts::shell::shapes::is_known;
use crate::message::Message;
use crate::refactor::edit::Edit;
use crate::refactor::file_sets::patterns::known_start;
use crate::refactor::file_sets::set::{Extent, FileSet, Purpose};
use crate::refactor::file_sets::{self, Found};
use crate::refactor::{refusal, risk_at};

/// Tools find these by their names, in the folder that they work in.
const FOUND_BY_PLACE: [&str; 3] = ["setup_suite.bash", ".envrc", ".shellcheckrc"];

const IN_SCRIPT: &str = "this takes a whole folder, or a pattern, which would gain or lose a file";
const ELSEWHERE: &str =
    "a file that is not shell has a folder, or a pattern, which would gain or lose a file";

impl<'a> Move<'a> {
    pub(super) fn sets_of_moving_files(&mut self) -> Vec<Message> {
        let with_new = |old: &Path| (old.to_owned(), self.relocation.after(old));
        let moves: Vec<(PathBuf, PathBuf)> = self.moving_files().map(with_new).collect();
        let loaders = self.mended_loaders();
        let ends = moves.iter().flat_map(|(old, new)| [&**old, new]);
        let named = self.relocation.0.iter().map(|(old, _)| &**old);
        let wanted: Vec<_> = ends.chain(named).chain(loaders.iter().copied()).collect();
        let mut found = file_sets::holding(self.model, self.workspace, &mut self.paths, &wanted);
        let copies = self.copies_of_mended_files(&found, &loaders);
        found.retain(|Found { set, .. }| {
            let shows = |(old, new): &(PathBuf, PathBuf)| {
                set.tells_apart(old, new) || set.is_sorted() && self.overtakes(set, old, new)
            };
            // A path to what moves is mended, or else reported as a mention.
            !self.relocation.moves(&known_start(&set.pattern)) && moves.iter().any(shows)
        });
        let mut risks = as_risks(&found);
        risks.extend(moves.iter().filter_map(|(old, _)| self.found_by_place(old)));
        risks.extend(copies);
        risks
    }

    /// The files in which a `source` is mended.
    fn mended_loaders(&self) -> Vec<&'a Path> {
        let files = &self.model.project.files;
        let is_in_source = |edit: &&Edit| {
            let mut sources = self.model.project.sources(edit.site.file);
            sources.any(|(it, load)| {
                it.kind != SourceKind::Copied
                    && it.range.contains(&edit.site.start)
                    && load.files().next().is_some()
            })
        };
        let loaders = self.proposal.edits.iter().filter(is_in_source);
        loaders.map(|edit| &*files[edit.site.file].real).collect()
    }

    /// An installer puts each file where it did before, so a mended path between two leads nowhere.
    fn copies_of_mended_files(&self, found: &[Found], loaders: &[&Path]) -> Option<Message> {
        let carriers = || found.iter().filter(|it| it.set.purpose == Purpose::Carry);
        let carries_a_loader = |path: &Path| {
            let mut there = carriers().filter(|it| it.place.path == path);
            there.any(|it| loaders.iter().any(|loader| it.set.holds(loader)))
        };
        let is_stranded = |it: &&Found| {
            self.is_named(Path::new(&it.set.pattern)) && carries_a_loader(&it.place.path)
        };
        let title = "this copies what moves to where it did before, and a mended `source` may not find it there";
        risk_at(title, file_sets::places(carriers().filter(is_stranded)))
    }

    /// For files that are made. A copy of their folder is meant to take them along.
    pub(super) fn sets_of_new_files(&mut self, made: &[&Path]) -> Vec<Message> {
        let mut found = file_sets::holding(self.model, self.workspace, &mut self.paths, made);
        found.retain(|Found { set, .. }| {
            let lists = match set.extent {
                Extent::Entries | Extent::Search(_) => true,
                Extent::Names => false,
                Extent::Tree | Extent::Paths | Extent::Unknown => !is_known(&set.pattern),
            };
            let counts = match set.purpose {
                Purpose::Remove => true,
                Purpose::Bundle | Purpose::Other => lists,
                Purpose::Carry | Purpose::Tend => false,
            };
            counts && made.iter().any(|file| set.holds(file))
        });
        as_risks(&found)
    }

    /// Whether a file changes sides with another of the set, in the order of their paths.
    fn overtakes(&self, set: &FileSet, old: &Path, new: &Path) -> bool {
        let is_before = |a: &Path, b: &Path| a.as_os_str() < b.as_os_str();
        let mut others = self.workspace.entries().iter().map(|entry| &*entry.path);
        set.holds(old)
            && others.any(|other| {
                let is_passed =
                    is_before(old, other) != is_before(new, &self.relocation.after(other));
                other != old && is_passed && set.holds(other)
            })
    }

    /// Whether it is what the user asked to move, and not just lies in that.
    fn is_named(&self, path: &Path) -> bool {
        self.relocation.0.iter().any(|(old, _)| old == path)
    }

    fn found_by_place(&self, file: &Path) -> Option<Message> {
        let title = "a tool finds this file by its name and its folder";
        (self.is_named(file) && FOUND_BY_PLACE.iter().any(|name| file.ends_with(name)))
            .then(|| refusal("unproven", title).in_file(&self.workspace.describe(file, "").shown))
    }
}

fn as_risks(found: &[Found]) -> Vec<Message> {
    let risk = |(title, is_in_script)| {
        let those = found.iter().filter(|it| it.is_in_script == is_in_script);
        risk_at(title, file_sets::places(those))
    };
    let sorts = [(IN_SCRIPT, true), (ELSEWHERE, false)];
    sorts.into_iter().filter_map(risk).collect()
}
