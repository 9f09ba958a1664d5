//! A `source` in code that one script prints and another evaluates: `eval "$(tool init)"`.

use crate::facts::shell::shapes::{ANY, is_known};
use crate::facts::shell::{Holder, WordId};
use crate::facts::{File, FileId, loading_lines};

use super::paths::Paths;
use super::project::Project;

/// The shapes of the paths that are sourced by what the command named by `command` may print.
pub(super) fn sourced_paths(
    project: &Project,
    paths: &mut Paths<'_>,
    (file, command): (FileId, WordId),
) -> Vec<String> {
    let commands = paths.of(file, command);
    let names: Vec<_> = commands
        .iter()
        .filter_map(|path| path.rsplit('/').next())
        .filter(|name| !name.is_empty() && is_known(name))
        .collect();
    let mut found = Vec::new();
    for (id, printer) in project.files.iter().enumerate() {
        if !names.iter().any(|name| may_answer_to(printer, name)) {
            continue;
        }
        for word in printed_loads(printer) {
            let texts = paths.of(id, word);
            found.extend(
                texts
                    .iter()
                    .flat_map(|text| text.lines())
                    .filter_map(path_in),
            );
        }
    }
    found
}

/// The script `tool`, a subcommand of it such as `tool-init`, or a file with a function `tool`.
fn may_answer_to(file: &File, command: &str) -> bool {
    let name = file.real.file_name().unwrap_or_default().to_string_lossy();
    let rest = name.strip_prefix(command);
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
        || file.may_mention(command) && file.defined(command).next().is_some()
}

/// The words that a file prints and that may hold a `source`.
fn printed_loads(file: &File) -> impl Iterator<Item = WordId> {
    let shell = file.shell();
    let may_load = |&word: &WordId| {
        let written = &file.text[shell.words[word].range.clone()];
        loading_lines(written).next().is_some()
    };
    let stores = shell.stores.iter();
    stores
        .filter(|store| matches!(store.into, Holder::Stream(_)))
        .map(|store| store.word)
        .filter(may_load)
}

/// The path of a line that is a `source`. What is left to be expanded may be anything.
fn path_in(line: &str) -> Option<String> {
    let mut words = line.split_whitespace();
    words
        .next()
        .filter(|first| ["source", "."].contains(first))?;
    let path = words.next()?.replace(['"', '\'', ';'], "");
    let step_shape = |step: &str| match step.split_once('$') {
        Some((known, _)) => format!("{known}{ANY}"),
        None => step.to_owned(),
    };
    Some(
        path.split('/')
            .map(step_shape)
            .collect::<Vec<_>>()
            .join("/"),
    )
}
