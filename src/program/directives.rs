//! ShellCheck's comments that say what a `source` loads.

use std::ops::Range;

use crate::facts::File;
use crate::syntax::view::Item;

/// What the directives say of one `source`.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Directives<'a> {
    /// `source=`
    pub(super) files: Vec<&'a str>,
    /// `source-path=`
    pub(super) folders: Vec<&'a str>,
}

impl<'a> Directives<'a> {
    /// For the command at `offset`: those above it, and the folders that the file's head gives.
    pub(super) fn at(text: &'a str, offset: usize) -> Self {
        let mut found = Self::default();
        let head = text
            .lines()
            .take_while(|line| is_comment(line) || line.trim().is_empty());
        head.for_each(|line| found.read(line));
        found.files.clear();
        let line_start = text[..offset].rfind('\n').map_or(0, |at| at + 1);
        // A directive above `if` or `for` holds for the commands in it.
        let opens_body = |line: &str| {
            ["then", "do", "&&", "\\"]
                .iter()
                .any(|end| line.trim_end().ends_with(end))
        };
        let above = text[..line_start].lines().rev();
        above
            .take_while(|line| is_comment(line) || opens_body(line))
            .for_each(|line| found.read(line));
        found
    }

    fn read(&mut self, line: &'a str) {
        for (range, is_folder) in paths_on(line) {
            let paths = if is_folder {
                &mut self.folders
            } else {
                &mut self.files
            };
            paths.push(&line[range]);
        }
    }
}

/// Where each path of a directive in `file` stands, and whether it is a folder to search.
pub(crate) fn paths_in(file: &File) -> Vec<(Range<usize>, bool)> {
    let mut found = Vec::new();
    Item::List(file.tree.root()).walk(&mut |item| {
        if let Item::Comment(comment) = item {
            let in_file = |(range, is_folder): (Range<usize>, _)| {
                (
                    comment.start + range.start..comment.start + range.end,
                    is_folder,
                )
            };
            found.extend(paths_on(comment.text).into_iter().map(in_file));
        }
        true
    });
    found
}

fn paths_on(line: &str) -> Vec<(Range<usize>, bool)> {
    let comment = line.trim_start().strip_prefix('#');
    let Some(rest) = comment.and_then(|it| it.trim_start().strip_prefix("shellcheck ")) else {
        return Vec::new();
    };
    // Each path is a slice of the line.
    let range_of = |path: &str| {
        let start = path.as_ptr().addr() - line.as_ptr().addr();
        start..start + path.len()
    };
    let mut found = Vec::new();
    for (key, value) in rest.split_whitespace().filter_map(|it| it.split_once('=')) {
        match (key, value.trim_matches(['"', '\''])) {
            // People write this to quiet ShellCheck. It does not say that nothing is loaded.
            ("source", "/dev/null") => {}
            ("source", file) => found.push((range_of(file), false)),
            ("source-path", all) => found.extend(all.split(':').map(|it| (range_of(it), true))),
            _ => {}
        }
    }
    found
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#')
}
