//! A script that reads its own text, and would notice that code has come or gone.

use crate::facts::shell::Command;
use crate::facts::shell::known::is_searcher;
use crate::facts::{FileId, Site};
use crate::program::project::Project;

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
        let is_own_path = |operand: &str| {
            ["$0", "${0}", "BASH_SOURCE"]
                .iter()
                .any(|path| operand.contains(path))
                && !operand.contains(['/', '\''])
        };
        let mut operands = command.words.iter().map(|&word| &shell.words[word].range);
        let reads_itself = operands.any(|range| is_own_path(&text[range.clone()]));
        (reads_itself && (seeks_it || counts_lines)).then(|| Site::new(file, &range))
    };
    shell.commands.iter().filter_map(reader_in).collect()
}
