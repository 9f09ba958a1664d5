//! Which lines differ between two texts.

use std::ops::Range;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffOp};

/// Past this, the search settles for a longer diff, which is still a right one.
const PATIENCE: Duration = Duration::from_secs(2);

pub(crate) struct LineDiff<'a> {
    /// Each with its ending. Only a line feed ends a line, as in git.
    pub(crate) old: Vec<&'a [u8]>,
    pub(crate) new: Vec<&'a [u8]>,
    pub(crate) operations: Vec<DiffOp>,
}

impl<'a> LineDiff<'a> {
    pub(crate) fn new(old: &'a [u8], new: &'a [u8]) -> Self {
        let lines =
            |text: &'a [u8]| text.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>();
        let (old, new) = (lines(old), lines(new));
        let deadline = Some(Instant::now() + PATIENCE);
        let operations =
            similar::capture_diff_slices_deadline(Algorithm::Patience, &old, &new, deadline);
        Self { old, new, operations }
    }

    /// The old and the new lines of each change.
    pub(crate) fn changes(&self) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
        positioned(&self.operations)
    }
}

/// The smallest runs of words and blanks that differ, as ranges of `old` and of `new`.
pub(crate) fn replacements(old: &str, new: &str) -> Vec<(Range<usize>, Range<usize>)> {
    let lines = LineDiff::new(old.as_bytes(), new.as_bytes());
    let (old_lines, new_lines) = (offsets(0, &lines.old), offsets(0, &lines.new));
    let deadline = Some(Instant::now() + PATIENCE);
    let mut found = Vec::new();
    for (from, to) in lines.changes() {
        let (from, to) = (bytes(&old_lines, from), bytes(&new_lines, to));
        let (old_words, new_words) =
            (words(&old.as_bytes()[from.clone()]), words(&new.as_bytes()[to.clone()]));
        let (old_offsets, new_offsets) =
            (offsets(from.start, &old_words), offsets(to.start, &new_words));
        let operations = similar::capture_diff_slices_deadline(
            Algorithm::Myers,
            &old_words,
            &new_words,
            deadline,
        );
        let changes = positioned(&operations);
        found
            .extend(changes.map(|(from, to)| (bytes(&old_offsets, from), bytes(&new_offsets, to))));
    }
    found
}

/// The ranges of each change, counted from the lengths of all operations.
fn positioned(operations: &[DiffOp]) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    let mut ends = (0, 0);
    operations.iter().filter_map(move |operation| {
        let starts = ends;
        ends = (ends.0 + operation.old_range().len(), ends.1 + operation.new_range().len());
        (!matches!(operation, DiffOp::Equal { .. })).then_some((starts.0..ends.0, starts.1..ends.1))
    })
}

/// Names, runs of blanks, line endings, and single bytes of punctuation.
fn words(text: &[u8]) -> Vec<&[u8]> {
    let in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii();
    let is_blank = |byte: u8| byte == b' ' || byte == b'\t';
    text.chunk_by(|&a, &b| {
        in_word(a) && in_word(b) || is_blank(a) && is_blank(b) || (a, b) == (b'\r', b'\n')
    })
    .collect()
}

/// Where each piece starts, and where the last ends.
fn offsets(start: usize, pieces: &[&[u8]]) -> Vec<usize> {
    let ends = pieces.iter().scan(start, |end, piece| {
        *end += piece.len();
        Some(*end)
    });
    [start].into_iter().chain(ends).collect()
}

fn bytes(offsets: &[usize], pieces: Range<usize>) -> Range<usize> {
    offsets[pieces.start]..offsets[pieces.end]
}
