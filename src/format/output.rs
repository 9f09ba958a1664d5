//! The text being printed: its indentation, and the alignment of comments at the ends of lines.

use std::ops::Range;

use memchr::memchr;

use super::Style;
use crate::indentation::line_start;

/// A comment after more bytes than this is not aligned, or one huge line would pad thousands.
const LONGEST_ALIGNED: usize = 1000;

pub(super) struct Output {
    pub(super) text: String,
    /// The indentation of the deepest line so far. Shallower ones are prefixes of it.
    indentation: String,
    unit: String,
    /// The level that the next line would get.
    level: usize,
    /// The level that the current line got.
    line_level: usize,
    /// For each open construct, whether closing it gives a level back.
    owns_level: Vec<bool>,
    trailing_comments: Vec<TrailingComment>,
}

struct TrailingComment {
    /// Where the code before it ends.
    code_end: usize,
    end: usize,
    aligned: bool,
}

/// A point, at the start of a line, to print again from.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    pub(super) length: usize,
    level: usize,
    comments: usize,
}

impl Output {
    pub(super) fn new(style: &Style, capacity: usize) -> Self {
        Self {
            // With few sizes, each section gets the memory of the one before.
            text: String::with_capacity(capacity.next_power_of_two()),
            indentation: String::new(),
            unit: style.indent_unit(),
            level: 0,
            line_level: 0,
            owns_level: Vec::new(),
            trailing_comments: Vec::new(),
        }
    }

    /// Constructs that open on one line share one level, and the innermost gives it back:
    ///
    /// ```text
    /// x=$(if a; then
    ///     b
    /// fi)
    /// ```
    #[inline]
    pub(super) fn indent(&mut self) {
        let owns = match self.owns_level.last_mut() {
            Some(outer) if self.level > self.line_level => std::mem::take(outer),
            _ => {
                self.level += 1;
                true
            }
        };
        self.owns_level.push(owns);
    }

    /// A level of its own, whatever else opened on this line.
    pub(super) fn indent_firmly(&mut self) {
        self.level += 1;
        self.owns_level.push(true);
    }

    #[inline]
    pub(super) fn dedent(&mut self) {
        self.level -= usize::from(self.owns_level.pop() == Some(true));
    }

    pub(super) fn line_level(&self) -> usize {
        self.line_level
    }

    /// The level that a line would get in a construct that opens here.
    pub(super) fn inner_level(&self) -> usize {
        self.level + usize::from(self.level <= self.line_level)
    }

    pub(super) fn level(&self) -> usize {
        self.level
    }

    #[inline]
    pub(super) fn end_line(&mut self, ending: &str) {
        // A word may end in a carriage return, which must not become part of the line's ending.
        if ending != "\n" {
            self.text.push('\r');
        } else if self.text.ends_with('\r') {
            self.text.push(' ');
        }
        self.text.push('\n');
    }

    #[inline]
    pub(super) fn write_indentation(&mut self) {
        self.line_level = self.level;
        let length = self.level * self.unit.len();
        while self.indentation.len() < length {
            self.indentation.push_str(&self.unit);
        }
        self.text.push_str(&self.indentation[..length]);
    }

    pub(super) fn write_trailing_comment(&mut self, comment: &str, aligned: bool) {
        let code_end = self.text.len();
        let aligned = aligned && code_end - line_start(&self.text, code_end) <= LONGEST_ALIGNED;
        self.text.push(' ');
        self.text.push_str(comment);
        self.trailing_comments.push(TrailingComment {
            code_end,
            end: self.text.len(),
            aligned,
        });
    }

    /// The line that holds `offset`, without its comment and its ending.
    pub(super) fn code_line(&self, offset: usize) -> Range<usize> {
        let bytes = self.text.as_bytes();
        let end = memchr(b'\n', &bytes[offset..]).map_or(bytes.len(), |at| offset + at);
        let end = end - usize::from(end > offset && bytes[end - 1] == b'\r');
        let next = self
            .trailing_comments
            .partition_point(|comment| comment.code_end < offset);
        let comment = self
            .trailing_comments
            .get(next)
            .map(|comment| comment.code_end);
        line_start(&self.text, offset)..comment.unwrap_or(end).min(end)
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        let comments = self.trailing_comments.len();
        Checkpoint {
            length: self.text.len(),
            level: self.level,
            comments,
        }
    }

    pub(super) fn rewind(&mut self, checkpoint: Checkpoint) {
        self.text.truncate(checkpoint.length);
        self.trailing_comments.truncate(checkpoint.comments);
        (self.level, self.line_level) = (checkpoint.level, checkpoint.level);
    }

    /// At the start of a line that will not be printed again: aligns the comments above it, unless
    /// one on this line could join them. Returns whether the text so far is final.
    #[inline]
    pub(super) fn settle(&mut self) -> bool {
        let is_open = |last: &TrailingComment| self.ends_line_above(last, self.text.len());
        if self
            .trailing_comments
            .last()
            .is_some_and(|last| !is_open(last))
        {
            self.align_comments();
        }
        self.trailing_comments.is_empty()
    }

    pub(super) fn finish(mut self) -> String {
        self.align_comments();
        self.text
    }

    fn ends_line_above(&self, comment: &TrailingComment, offset: usize) -> bool {
        matches!(
            self.text.get(comment.end..line_start(&self.text, offset)),
            Some("\n" | "\r\n")
        )
    }

    /// Puts the comments on each run of adjacent lines in one column.
    fn align_comments(&mut self) {
        let adjacent = |above: &TrailingComment, below: &TrailingComment| {
            above.aligned && below.aligned && self.ends_line_above(above, below.code_end)
        };
        // Characters rather than display width, with a tab as one: shfmt's count.
        let width = |comment: &TrailingComment| {
            self.text[line_start(&self.text, comment.code_end)..comment.code_end]
                .chars()
                .count()
        };
        let Some(first) = self.trailing_comments.first().map(|first| first.code_end) else {
            return;
        };
        let (mut aligned, mut copied) = (String::new(), first);
        for run in self
            .trailing_comments
            .chunk_by(adjacent)
            .filter(|run| run.len() > 1)
        {
            let column = run.iter().map(width).max().unwrap_or(0);
            for comment in run {
                aligned.push_str(&self.text[copied..comment.code_end]);
                aligned.extend(std::iter::repeat_n(' ', column - width(comment)));
                copied = comment.code_end;
            }
        }
        self.text.replace_range(first..copied, &aligned);
        self.trailing_comments.clear();
    }
}
