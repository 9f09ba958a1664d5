//! A script of another language that starts as shell:
//!
//! ```text
//! #!/bin/sh
//! # To Tcl, this comment goes on in the next line \
//! exec tclsh "$0" "$@"
//! ```

use std::ops::Range;

use crate::indentation::line_before;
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
                exec_after(source, comment.end())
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

/// A quick test that needs no tree, and errs towards yes.
pub(super) fn may_have_header(source: &str) -> bool {
    let is_break = |&at: &usize| source[at + 1..].starts_with('\n');
    let breaks = memchr::memchr_iter(b'\\', source.as_bytes()).filter(is_break);
    let mut in_comments = breaks.filter(|&at| line_before(source, at).contains('#'));
    // A run of such lines would be searched again from each.
    in_comments
        .by_ref()
        .take(LATEST_START)
        .any(|at| exec_after(source, at + 1).is_some())
        || in_comments.next().is_some()
}

/// The lines that go on from the line break at `start`, if they hold an `exec`.
fn exec_after(source: &str, start: usize) -> Option<Range<usize>> {
    let lines = continued_lines(source, start);
    let mut words = source[lines.clone()].split([' ', '\t', '\n', ';', '&', '|']);
    words.any(|word| word == "exec").then_some(lines)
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
