//! Measuring a line of the output.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::{Opportunity, Wrapper};
use crate::format::output::Output;

/// A break that does not make its line fit must shorten it by this many columns.
pub(super) const WORTHWHILE_GAIN: usize = 8;

/// The width of the ` \` that ends a continued line.
const BACKSLASH: usize = 2;

pub(super) struct Line<'a> {
    text: &'a str,
    /// Without the indentation.
    pub(super) range: Range<usize>,
    pub(super) indentation: usize,
    /// The most that fits.
    pub(super) width: usize,
    level_width: usize,
}

impl<'a> Line<'a> {
    pub(super) fn new(text: &'a str, range: Range<usize>, wrapper: &Wrapper) -> Self {
        let leading = |wanted: u8| {
            text[range.clone()]
                .bytes()
                .take_while(|&b| b == wanted)
                .count()
        };
        let (tabs, spaces) = (leading(b'\t'), leading(b' '));
        Self {
            text,
            range: range.start + tabs + spaces..range.end,
            indentation: tabs * wrapper.level_width + spaces,
            width: wrapper.width,
            level_width: wrapper.level_width,
        }
    }

    pub(super) fn columns(&self, from: usize, to: usize) -> usize {
        let text = self.text.get(from..to).unwrap_or_default();
        if text.is_ascii() {
            text.len()
        } else {
            text.width()
        }
    }

    pub(super) fn total(&self) -> usize {
        self.indentation + self.columns(self.range.start, self.range.end)
    }

    pub(super) fn is_too_long(&self) -> bool {
        self.indentation + self.range.len() > self.width && self.total() > self.width
    }

    /// The line below one that ends in a backslash.
    pub(super) fn next(&self, output: &'a Output, wrapper: &Wrapper) -> Self {
        let rest = &self.text[self.range.end..];
        let start = self.range.end + rest.find('\n').map_or(rest.len(), |at| at + 1);
        Self::new(self.text, output.code_line(start), wrapper)
    }

    /// What follows `offset` on it, without the blank between.
    pub(super) fn after(&self, offset: usize) -> &'a str {
        self.text
            .get(offset..self.range.end)
            .unwrap_or_default()
            .trim_start()
    }

    /// The indentation of the line that a break would start.
    pub(super) fn indentation_after(&self, place: &Opportunity) -> usize {
        place.level * self.level_width
    }

    /// Whether breaking at all of `breaks` makes the line fit, or at least `gain` columns shorter.
    pub(super) fn is_helped_by(&self, breaks: &[Opportunity], gain: usize) -> bool {
        let (mut start, mut indentation) = (self.range.start, self.indentation);
        let mut widest = 0;
        for next in breaks {
            let backslash = backslash_of(next);
            widest = widest.max(indentation + self.columns(start, next.at) + backslash);
            start = next.at + usize::from(self.text[next.at..].starts_with(' '));
            indentation = self.indentation_after(next);
        }
        widest = widest.max(indentation + self.columns(start, self.range.end));
        widest <= self.width || widest + gain <= self.total()
    }
}

pub(super) fn backslash_of(place: &Opportunity) -> usize {
    if place.needs_backslash { BACKSLASH } else { 0 }
}

/// The breaks of each sort, the outermost first.
pub(super) fn sorts(opportunities: &[Opportunity]) -> Vec<Vec<Opportunity>> {
    let rank = |opportunity: &Opportunity| (opportunity.depth, opportunity.place);
    let mut sorted = opportunities.to_vec();
    sorted.sort_by_key(rank);
    sorted
        .chunk_by(|a, b| rank(a) == rank(b))
        .map(<[_]>::to_vec)
        .collect()
}
