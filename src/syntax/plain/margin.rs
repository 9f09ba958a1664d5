//! Where the lines of some code have to start, and how long they may be.

use std::ops::Range;

use super::LineRules;

/// A `level` counts from that of the first line, which starts with `indentation`.
pub(in crate::syntax) struct Margin<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) rules: LineRules,
    pub(super) is_bpp: bool,
    indentation: &'a [u8],
    room: usize,
}

impl<'a> Margin<'a> {
    pub(in crate::syntax) fn new(
        bytes: &'a [u8],
        indentation: &'a [u8],
        rules: LineRules,
        is_bpp: bool,
    ) -> Self {
        Self {
            bytes,
            rules,
            is_bpp,
            indentation,
            room: rules.room_after(indentation),
        }
    }

    /// As much from `start` on as fits in a line at `level`, and one byte for its end.
    #[inline]
    pub(super) fn window(&self, start: usize, level: usize) -> Option<Range<usize>> {
        let room = (self.room).checked_sub(level * usize::from(self.rules.level_width))?;
        Some(start..self.bytes.len().min(start + room + 1))
    }

    /// Where code starts in a line, if that is indented to `level`.
    #[inline]
    pub(super) fn after_indentation(&self, line_start: usize, level: usize) -> Option<usize> {
        let (blank, count) = match self.rules.indents_with_tabs {
            true => (b'\t', level),
            false => (b' ', level * usize::from(self.rules.level_width)),
        };
        let start = line_start + self.indentation.len() + count;
        let (own, deeper) = self
            .bytes
            .get(line_start..start)?
            .split_at(self.indentation.len());
        let is_right = own.iter().zip(self.indentation).all(|(a, b)| a == b)
            && deeper.iter().all(|&it| it == blank);
        (is_right && !self.bytes.get(start)?.is_ascii_whitespace()).then_some(start)
    }
}
