//! What copies a script to somewhere else, and would not take along a file that it newly loads.

use std::path::Path;

use line_index::LineIndex;

use crate::facts::FileId;
use crate::facts::shell::known::is_among;
use crate::flow::Model;
use crate::message::{Message, Source};
use crate::program::disk::{Contents, Disk};
use crate::refactor::{MOST_PLACES, refusal};
use crate::syntax::names::whole_word_matches;

const CARRIERS: &str = "cp install ln scp rsync tar zip curl wget xargs COPY ADD $(INSTALL)";

/// The script's own path, as a whole word.
const OWN_PATHS: [&str; 5] = [
    "$0",
    "${0}",
    "$BASH_SOURCE",
    "${BASH_SOURCE}",
    "${BASH_SOURCE[0]}",
];

/// Those, and each variable that is set to one, as by `self=$(realpath "$0")`.
fn own_paths(text: &str) -> Vec<String> {
    let variable = |line: &'_ str| {
        let (front, value) = line.split_once('=')?;
        let is_own_path = OWN_PATHS.iter().any(|it| value.contains(it));
        let is_whole = !value.contains("dirname") || value.contains("basename");
        let name = front
            .rsplit([' ', '\t'])
            .next()
            .filter(|_| is_own_path && is_whole)?;
        Some([format!("${name}"), format!("${{{name}}}")])
    };
    let variables = text.lines().filter_map(variable).flatten();
    variables.chain(OWN_PATHS.map(str::to_owned)).collect()
}

/// It goes by the text of each line, since such a command is as often in a Makefile or a Dockerfile.
pub(super) fn risk(
    model: &Model,
    disk: &dyn Disk,
    script: FileId,
    loaded: &Path,
) -> Option<Message> {
    let script = &model.project.files[script].real;
    let left_behind = script.ancestors().take_while(|it| !loaded.starts_with(it));
    let names: Vec<_> = left_behind
        .filter_map(|it| it.file_name()?.to_str())
        .collect();
    let mut places = Vec::new();
    for entry in disk
        .entries()
        .iter()
        .filter(|it| it.contents != Contents::Document)
    {
        let Ok((text, _)) = disk.read(&entry.real) else {
            continue;
        };
        let own_paths = if entry.real == *script {
            own_paths(&text)
        } else {
            Vec::new()
        };
        let carries = |line: &&str| {
            let mut words = line
                .split([' ', '\t', ';', '@'])
                .map(|word| word.trim_matches('"'));
            let is_own_path = |word: &str| own_paths.iter().any(|it| it == word);
            !line.trim_start().starts_with('#')
                && words.clone().any(|word| is_among(CARRIERS, word))
                && (names
                    .iter()
                    .any(|name| whole_word_matches(line, name).next().is_some())
                    || words.any(is_own_path) && !line.contains("dirname"))
        };
        if let Some((line, start)) = text
            .lines()
            .find(carries)
            .and_then(|it| Some((it, text.find(it)?)))
        {
            let source = Source {
                path: &disk.describe(&entry.real, "").shown,
                text: &text,
                lines: &LineIndex::new(&text),
            };
            places.push(source.place(start..start + line.len(), ""));
        }
    }
    places.truncate(MOST_PLACES);
    let title = "this may copy the script, or link to it, without the file that it would load";
    (!places.is_empty()).then(|| Message {
        places,
        ..refusal("unproven", title)
    })
}
