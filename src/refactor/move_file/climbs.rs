//! A `..` that may lead out of a folder which moves to another parent.
//!
//! It goes by the text alone, so it also holds for a start that is not known, and in a Makefile.

use std::ops::Range;
use std::path::Path;

use line_index::LineIndex;

use super::Move;
use crate::facts::Site;
use crate::indentation::line_before;
use crate::message::{Message, Source};
use crate::program::disk::{Contents, Entry};
use crate::refactor::intent::Spans;
use crate::refactor::{MOST_PLACES, risk_at};

impl Move<'_> {
    /// For those that have not been mended.
    pub(super) fn climbs(&self) -> Option<Message> {
        let settled: Spans = self.settled.iter().copied().collect();
        let mut places = Vec::new();
        for entry in self.workspace.entries() {
            let Some(depth) = self.depth_in_displaced_folder(entry) else {
                continue;
            };
            let Ok((text, _)) = self.workspace.read(&entry.real) else {
                continue;
            };
            let file = self.model.project.find(&entry.real);
            let is_open = |range: &Range<usize>| {
                file.is_none_or(|file| !settled.hold(Site::new(file, range)))
            };
            let source = Source {
                path: &self.workspace.describe(&entry.real, "").shown,
                text: &text,
                lines: &LineIndex::new(&text),
            };
            let open = climbs_of_more_than(depth, &text).filter(is_open);
            places.extend(open.take(MOST_PLACES).map(|range| source.place(range, "")));
        }
        places.truncate(MOST_PLACES);
        risk_at(
            "this may climb out of the folder, which would lie elsewhere",
            places,
        )
    }

    /// How many folders lie between the one that gets another parent and this file in it.
    fn depth_in_displaced_folder(&self, entry: &Entry) -> Option<usize> {
        let is_code = entry.path == entry.real && entry.contents != Contents::Document;
        let mut displaced = self.relocation.0.iter();
        let within = displaced.find_map(|(old, new)| {
            let within: &Path = entry.path.strip_prefix(old).ok()?;
            (is_code && old.parent() != new.parent()).then_some(within)
        })?;
        within.iter().count().checked_sub(1)
    }
}

/// Each `../..` that has more than `depth` steps, but in a comment.
fn climbs_of_more_than(depth: usize, text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_in_name = |c: char| c.is_alphanumeric() || "._-$".contains(c);
    let climb_at = move |(start, _): (usize, &str)| {
        let before = &text[..start];
        let steps = text[start..].split_inclusive('/');
        let is_up = |step: &&str| {
            step.strip_prefix("..")
                .is_some_and(|it| !it.starts_with(is_in_name))
        };
        let (mut count, mut end) = (0, start);
        for step in steps.take_while(is_up) {
            (count, end) = (count + 1, start + 3 * count + 2);
            if step != "../" {
                break;
            }
        }
        let starts_climb = !before.ends_with(is_in_name) && !before.ends_with("../");
        let is_comment = || line_before(text, start).trim_start().starts_with('#');
        (starts_climb && count > depth && !is_comment()).then_some(start..end)
    };
    let is_text = !text.contains('\0');
    let candidates = text.match_indices("..").take_while(move |_| is_text);
    candidates.filter_map(climb_at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_steps_count() {
        let text = "cd ..\nls ../../a \"$b/..\" {1..3} wait... $c..$d\n# ../..\n";
        let found = |depth| Vec::from_iter(climbs_of_more_than(depth, text).map(|it| &text[it]));
        assert_eq!(found(0), ["..", "../..", ".."]);
        assert_eq!(found(1), ["../.."]);
    }
}
