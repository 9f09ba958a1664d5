//! Where `sh` is given a script, whatever the script's first line says.

use crate::facts::FileId;
use crate::indentation::line_before;
use crate::program::disk::{Contents, Disk};
use crate::program::project::Project;
use crate::syntax::names::whole_word_matches;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reading {
    /// `sh setup.sh`
    Run,
    /// `. ./lib.sh` in a Makefile, or in the text of `sh -c`. Then `$0` is not its path.
    Loaded,
}

pub(super) fn reading_of(project: &Project, disk: &dyn Disk, script: FileId) -> Option<Reading> {
    let name = project.files[script].real.file_name()?.to_str()?;
    let entries = disk.entries().iter();
    let readers = entries.filter(|entry| entry.contents != Contents::Document);
    let readings = readers.filter_map(|entry| {
        let (text, _) = disk.read(&entry.real).ok()?;
        let sources = project
            .find(&entry.real)
            .map(|it| project.files[it].sources());
        let is_followed = |at: usize| {
            sources
                .into_iter()
                .flatten()
                .any(|it| it.range.contains(&at))
        };
        let reading_at = |at: usize| match command_before(line_before(&text, at))? {
            "sh" | "/bin/sh" | "dash" => Some(Reading::Run),
            "." if !is_followed(at) => Some(Reading::Loaded),
            _ => None,
        };
        whole_word_matches(&text, name).filter_map(reading_at).max()
    });
    readings.max()
}

/// The last word of `line` that is no option, but for the one that it ends in.
fn command_before(line: &str) -> Option<&str> {
    let mut words = line.rsplit([' ', '\t']).skip(1);
    let word = words.find(|it| !it.starts_with('-'))?;
    word.rsplit(['(', '@', '\'', '"']).next()
}
