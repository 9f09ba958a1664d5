//! Tables and logs whose fields a script takes for the names of variables.

use std::ops::Range;

use line_index::LineIndex;

use super::is_other;
use super::users::names_path;
use crate::facts::Site;
use crate::facts::shell::known::may_change_case;
use crate::flow::Model;
use crate::flow::mentions::names_variables_from_files;
use crate::message::{Place, Source};
use crate::program::disk::{Disk, Entry};
use crate::refactor::occurrences::Known;

const SEPARATORS: [char; 10] = [' ', '\t', '\n', '\r', ',', ';', '|', ':', '=', '"'];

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
    let mut readers = names_variables_from_files(model, site.file);
    readers.retain(|&file| variable.uses().any(|found| found.site.file == file));
    let scripts: Vec<_> = readers
        .iter()
        .map(|&file| &model.project.files[file].text)
        .collect();
    let place_in = |entry: &Entry| {
        let script = scripts.iter().find(|script| names_path(script, entry))?;
        let (text, _) = disk.read(&entry.real).ok()?;
        let field = find_field(&text, model.project.text(site), may_change_case(script))?;
        let source = Source {
            path: &disk.describe(&entry.real, "").shown,
            text: &text,
            lines: &LineIndex::new(&text),
        };
        Some(source.place(field, ""))
    };
    let others = disk.entries().iter().filter(|entry| is_other(model, entry));
    others.filter_map(place_in).collect()
}

fn find_field(text: &str, name: &str, in_any_case: bool) -> Option<Range<usize>> {
    let mut end = 0;
    text.split_inclusive(SEPARATORS).find_map(|piece| {
        let (start, field) = (end, piece.trim_end_matches(SEPARATORS));
        end += piece.len();
        let is_name = field == name || in_any_case && field.eq_ignore_ascii_case(name);
        is_name.then(|| start..start + field.len())
    })
}
