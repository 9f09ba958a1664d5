//! A script of another language that starts as shell:
//!
//! ```text
//! #!/bin/sh
//! # To Tcl, this comment goes on in the next line \
//! exec tclsh "$0" "$@"
//! ```

use std::ops::Range;

use crate::syntax::Tree;
use crate::syntax::view::Item;

/// Such a header starts within this many top-level tokens and statements.
const LATEST_START: usize = 200;

/// The statements that the other language takes for part of a comment.
pub(super) fn header(source: &str, tree: &Tree) -> Option<Range<usize>> {
    let root = tree.root();
    let comment = root
        .items()
        .take(LATEST_START)
        .find_map(|item| match item {
            Item::Comment(comment) if comment.text.ends_with('\\') => {
                Some(continued_lines(source, comment.end())).filter(|lines| {
                    let mut words = source[lines.clone()].split([' ', '\t', '\n', ';', '&', '|']);
                    words.any(|word| word == "exec")
                })
            }
            _ => None,
        })?;
    let mut inside = root
        .items()
        .skip_while(|item| item.start() < comment.start || !item.is_statement())
        .take_while(|item| item.start() < comment.end)
        .filter(|item| !matches!(item, Item::Newline(_) | Item::Space(_)));
    let first = inside.next()?;
    Some(first.start()..inside.last().unwrap_or(first).end())
}

/// From the line break at `start` to the end of the first line that does not end in a backslash.
fn continued_lines(source: &str, start: usize) -> Range<usize> {
    let mut end = start;
    for (index, line) in source[start..].split_inclusive('\n').enumerate() {
        end += line.len();
        if index > 0 && !line.trim_end_matches(['\r', '\n']).ends_with('\\') {
            break;
        }
    }
    start..end
}
