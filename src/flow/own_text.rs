//! A script whose text is read, by code that would notice that code has come or gone.

use std::ops::Range;

use crate::facts::shell::SourceKind;
use crate::facts::shell::known::is_searcher;
use crate::facts::word_use::{WordUse, use_of};
use crate::facts::{FileId, Site};
use crate::indentation::{line_before, line_start};
use crate::program::project::Project;
use crate::syntax::names::whole_word_matches;
use crate::syntax::view::Item;

pub(crate) fn has_own_path(text: &str) -> bool {
    ["$0", "${0}", "BASH_SOURCE"]
        .iter()
        .any(|path| text.contains(path))
}

/// The commands that are given the script's own text, each with its name.
fn commands_on_own_text(project: &Project, file: FileId) -> impl Iterator<Item = (Site, &str)> {
    let (text, shell) = (&project.files[file].text, project.files[file].shell());
    let is_own_path = |operand: &str| has_own_path(operand) && !operand.contains(['/', '\'']);
    shell.commands.iter().filter_map(move |command| {
        let (first, last) = (*command.words.first()?, *command.words.last()?);
        let range = shell.words[first].range.start..shell.words[last].range.end;
        text.get(range.clone())?;
        let mut operands = command.words.iter().map(|&word| &shell.words[word].range);
        let is_redirected = text[range.end..]
            .trim_start()
            .strip_prefix('<')
            .is_some_and(|rest| rest.split_whitespace().next().is_some_and(is_own_path));
        let reads_itself = is_redirected || operands.any(|range| is_own_path(&text[range.clone()]));
        let name = &text[shell.name_of(command)?];
        reads_itself.then(|| (Site::new(file, &range), name))
    })
}

/// `grep '() {' "$0"` and `tail -n +40 "$0"`, but not a search for a marker. One for comments
/// counts if `for_comments`.
pub(crate) fn readers(project: &Project, file: FileId, for_comments: bool) -> Vec<Site> {
    let notices = |&(site, name): &(Site, &str)| {
        let written = project.text(site);
        let marks = ["()", "\\(\\)", "[(][)]", "function"].into_iter();
        let mut marks = marks.chain(for_comments.then_some("#"));
        let seeks_it = is_searcher(name) && marks.any(|mark| written.contains(mark));
        let mut after_plus = written.split('+').skip(1);
        let counts_lines =
            name == "tail" && after_plus.any(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        seeks_it || counts_lines
    };
    let commands = commands_on_own_text(project, file);
    commands.filter(notices).map(|(site, _)| site).collect()
}

/// The readers that would find other lines without those at `gone`.
pub(crate) fn readers_that_miss(project: &Project, gone: Site) -> Vec<Site> {
    let text = &project.files[gone.file].text;
    let is_comment = |line: &str| line.trim_start().starts_with('#');
    let above = text[..line_start(text, gone.start)].lines();
    let line = above.clone().count() + 1;
    // The first code of a script ends the comments that it prints as its help.
    let ends_header = above
        .clone()
        .all(|it| is_comment(it) || it.trim().is_empty());
    let mut below = text[gone.end..].lines();
    let has_comments =
        project.text(gone).contains('#') || below.next().is_some_and(|it| it.contains('#'));
    let joins_comments = below
        .find(|it| !it.trim().is_empty())
        .is_some_and(is_comment)
        && (ends_header || above.clone().next_back().is_some_and(is_comment));
    let mut found = readers(project, gone.file, has_comments || joins_comments);
    let takes_its_line = |&(site, name): &(Site, &str)| {
        let numbers = project.text(site).split(|c: char| !c.is_ascii_digit());
        let last = numbers.filter_map(|it| it.parse::<usize>().ok()).max();
        let last = last.filter(|&it| it > 0).or((name == "head").then_some(10));
        matches!(name, "head" | "sed" | "awk") && last.is_some_and(|last| line <= last)
    };
    let by_number = commands_on_own_text(project, gone.file).filter(takes_its_line);
    found.extend(by_number.map(|(site, _)| site));
    found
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
