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
        let lines = |text: &'a [u8]| {
            text.split_inclusive(|&byte| byte == b'\n')
                .collect::<Vec<_>>()
        };
        let (old, new) = (lines(old), lines(new));
        let deadline = Some(Instant::now() + PATIENCE);
        let operations =
            similar::capture_diff_slices_deadline(Algorithm::Patience, &old, &new, deadline);
        Self {
            old,
            new,
            operations,
        }
    }

    /// The old and the new lines of each change.
    pub(crate) fn changes(&self) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
        positioned(&self.operations)
    }
}

/// The smallest runs of words and blanks that differ, as ranges of `old` and of `new`.
pub(crate) fn replacements(old: &str, new: &str) -> Vec<(Range<usize>, Range<usize>)> {
    let lines = LineDiff::new(old.as_bytes(), new.as_bytes());
    let (old_lines, new_lines) = (offsets(&lines.old), offsets(&lines.new));
    let deadline = Some(Instant::now() + PATIENCE);
    let mut found = Vec::new();
    for (from, to) in lines.changes() {
        let (from, to) = (bytes(&old_lines, from), bytes(&new_lines, to));
        let (old_words, new_words) = (words(old, from.clone()), words(new, to.clone()));
        let texts = |text, words: &[Range<usize>]| {
            words
                .iter()
                .map(|word| str::get(text, word.clone()))
                .collect::<Vec<_>>()
        };
        let operations = similar::capture_diff_slices_deadline(
            Algorithm::Myers,
            &texts(old, &old_words),
            &texts(new, &new_words),
            deadline,
        );
        // Between two words that stay, whatever differs is replaced.
        let equal = operations
            .iter()
            .filter(|operation| matches!(operation, DiffOp::Equal { .. }));
        let kept = equal.flat_map(|operation| {
            old_words[operation.old_range()]
                .iter()
                .zip(&new_words[operation.new_range()])
        });
        let mut ends = (from.start, to.start);
        for (old_word, new_word) in kept.chain([(&(from.end..from.end), &(to.end..to.end))]) {
            let between = (ends.0..old_word.start, ends.1..new_word.start);
            found.extend((old[between.0.clone()] != new[between.1.clone()]).then_some(between));
            ends = (old_word.end, new_word.end);
        }
    }
    found
}

/// The ranges of each change, counted from the lengths of all operations.
fn positioned(operations: &[DiffOp]) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    let mut ends = (0, 0);
    operations.iter().filter_map(move |operation| {
        let starts = ends;
        ends = (
            ends.0 + operation.old_range().len(),
            ends.1 + operation.new_range().len(),
        );
        (!matches!(operation, DiffOp::Equal { .. })).then_some((starts.0..ends.0, starts.1..ends.1))
    })
}

/// The names, line endings and single bytes of punctuation in a range.
fn words(text: &str, range: Range<usize>) -> Vec<Range<usize>> {
    let in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii();
    let mut end = range.start;
    let pieces = text.as_bytes()[range]
        .chunk_by(|&a, &b| in_word(a) && in_word(b) || (a, b) == (b'\r', b'\n'));
    let located = pieces.filter_map(|piece| {
        end += piece.len();
        (!matches!(piece, b" " | b"\t")).then_some(end - piece.len()..end)
    });
    located.collect()
}

/// Where each piece starts, and where the last ends.
fn offsets(pieces: &[&[u8]]) -> Vec<usize> {
    let ends = pieces.iter().scan(0, |end, piece| {
        *end += piece.len();
        Some(*end)
    });
    [0].into_iter().chain(ends).collect()
}

fn bytes(offsets: &[usize], pieces: Range<usize>) -> Range<usize> {
    offsets[pieces.start]..offsets[pieces.end]
}
