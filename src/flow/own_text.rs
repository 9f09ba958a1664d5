//! A script whose text is read, by code that would notice that code has come or gone.

use std::ops::Range;

use crate::facts::shell::known::is_searcher;
use crate::facts::shell::{Command, SourceKind};
use crate::facts::word_use::{WordUse, use_of};
use crate::facts::{FileId, Site};
use crate::indentation::line_before;
use crate::program::project::Project;
use crate::syntax::names::whole_word_matches;
use crate::syntax::view::Item;

pub(crate) fn has_own_path(text: &str) -> bool {
    ["$0", "${0}", "BASH_SOURCE"]
        .iter()
        .any(|path| text.contains(path))
}

/// `grep '() {' "$0"` and `tail -n +40 "$0"`, but not a search for a marker. One for comments
/// counts if `for_comments`.
pub(crate) fn readers(project: &Project, file: FileId, for_comments: bool) -> Vec<Site> {
    let (text, shell) = (&project.files[file].text, project.files[file].shell());
    let reader_in = |command: &Command| {
        let (first, last) = (*command.words.first()?, *command.words.last()?);
        let range = shell.words[first].range.start..shell.words[last].range.end;
        let written = text.get(range.clone())?;
        let name = &text[shell.name_of(command)?];
        let marks = ["()", "\\(\\)", "[(][)]", "function"].into_iter();
        let mut marks = marks.chain(for_comments.then_some("#"));
        let seeks_it = is_searcher(name) && marks.any(|mark| written.contains(mark));
        let mut after_plus = written.split('+').skip(1);
        let counts_lines =
            name == "tail" && after_plus.any(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        let is_own_path = |operand: &str| has_own_path(operand) && !operand.contains(['/', '\'']);
        let mut operands = command.words.iter().map(|&word| &shell.words[word].range);
        let reads_itself = operands.any(|range| is_own_path(&text[range.clone()]));
        (reads_itself && (seeks_it || counts_lines)).then(|| Site::new(file, &range))
    };
    shell.commands.iter().filter_map(reader_in).collect()
}

/// Where a file of nothing but simple commands, such as settings, is opened other than to load it.
pub(crate) fn readers_of_settings(project: &Project, settings: FileId) -> Vec<Site> {
    let own = &project.files[settings];
    let is_flat = own
        .tree
        .root()
        .statements()
        .all(|it| matches!(it, Item::Command(_)));
    let name = own.real.file_name().and_then(|it| it.to_str());
    let (Some(name), true) = (name, is_flat) else {
        return Vec::new();
    };
    let mut readers = Vec::new();
    for (id, file) in project.files.iter().enumerate() {
        let reads = |range: &Range<usize>| {
            let is_loaded = || {
                let mut loads = file
                    .sources()
                    .iter()
                    .filter(|it| it.kind != SourceKind::Copied);
                loads.any(|it| it.range.contains(&range.start))
            };
            let is_tested = || {
                ["[ ", "test "]
                    .iter()
                    .any(|it| line_before(&file.text, range.start).contains(it))
            };
            use_of(file, range) == Some(WordUse::Opened) && !is_loaded() && !is_tested()
        };
        let mentions = whole_word_matches(&file.text, name).map(|at| at..at + name.len());
        readers.extend(mentions.filter(reads).map(|range| Site::new(id, &range)));
    }
    readers
}
