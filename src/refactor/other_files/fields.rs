//! Tables and logs whose fields a script takes for the names of variables.

use std::ops::Range;

use super::users::names_path;
use super::{is_other, place_in};
use crate::facts::Site;
use crate::facts::shell::ReadAs;
use crate::facts::shell::known::may_change_case;
use crate::flow::Model;
use crate::flow::mentions::takers_of_file_text;
use crate::message::Place;
use crate::program::disk::{Disk, Entry};
use crate::refactor::occurrences::Known;

const SEPARATORS: [char; 11] = ['.', ' ', '\t', '\n', '\r', ',', ';', '|', ':', '=', '"'];

/// The fields that may name the variable at `site`, in the files that such a script reads itself.
pub(in crate::refactor) fn naming_fields(
    model: &Model,
    disk: &dyn Disk,
    site: Site,
    known: &Known<'_>,
) -> Vec<Place> {
    let Known::Variable(variable) = known else {
        return Vec::new();
    };
    let readers = |ways: &[ReadAs]| {
        let mut files = takers_of_file_text(model, site.file, ways);
        files.retain(|&file| variable.uses().any(|found| found.site.file == file));
        files
            .into_iter()
            .map(|file| &*model.project.files[file].text)
    };
    let of_names = readers(&[ReadAs::Variable, ReadAs::Declaration]).map(|script| (script, false));
    let readers: Vec<_> = of_names
        .chain(readers(&[ReadAs::Code]).map(|script| (script, true)))
        .collect();
    let field_in = |entry: &Entry| {
        let &(script, takes_only_keys) = readers
            .iter()
            .find(|(script, _)| names_path(script, entry))?;
        let (text, _) = disk.read(&entry.real).ok()?;
        let search = Search {
            name: model.project.text(site),
            script,
            takes_only_keys,
        };
        let field = search.first_in(&text)?;
        Some(place_in(disk, entry, &text, field))
    };
    let others = disk.entries().iter().filter(|entry| is_other(model, entry));
    others.filter_map(field_in).collect()
}

struct Search<'a> {
    name: &'a str,
    /// The text of the script that reads the file.
    script: &'a str,
    /// It runs what it makes of the file, and so takes names only from before a `=` or `:`.
    takes_only_keys: bool,
}

impl Search<'_> {
    fn first_in(&self, text: &str) -> Option<Range<usize>> {
        let (in_any_case, spellings) = (may_change_case(self.script), self.spellings());
        let mut end = 0;
        text.split_inclusive(SEPARATORS).find_map(|piece| {
            let (start, field) = (end, piece.trim_end_matches(SEPARATORS));
            end += piece.len();
            let is_it =
                |name: &&str| field == *name || in_any_case && field.eq_ignore_ascii_case(name);
            let is_key = || {
                text[start + field.len()..]
                    .trim_start_matches([' ', '"'])
                    .starts_with(['=', ':'])
            };
            let counts = spellings.iter().any(is_it) && (!self.takes_only_keys || is_key());
            counts.then(|| start..start + field.len())
        })
    }

    /// The name, and what follows a prefix that `sed` or `awk` adds: `s/…/conf_\1=/`.
    fn spellings(&self) -> Vec<&str> {
        let is_added = |prefix: &str| {
            ["\\1", "\\L", "\\U", "&", "/", "\" $", "\"$", "%s"]
                .iter()
                .any(|rest| self.script.contains(&format!("{prefix}{rest}")))
        };
        let halves = self
            .name
            .match_indices('_')
            .map(|(at, _)| self.name.split_at(at + 1));
        let rests = halves
            .filter(|(prefix, rest)| prefix.len() > 1 && !rest.is_empty() && is_added(prefix));
        rests.map(|(_, rest)| rest).chain([self.name]).collect()
    }
}
