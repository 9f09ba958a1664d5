//! Chooses where to break a line that is too long.
//!
//! The printer notes each place where it could have broken. This module picks among them, and the
//! printer prints the statement again as if the author had broken it there. That repeats until
//! nothing is picked, so a second run, which sees the same lines, picks nothing either.

use std::ops::Range;

use rustc_hash::FxHashSet;
use unicode_width::UnicodeWidthStr;

use super::Style;
use super::output::Output;

/// A break that does not make its line fit must shorten it by this many columns.
const WORTHWHILE_GAIN: usize = 8;

/// The width of the ` \` that ends a continued line.
const BACKSLASH: usize = 2;

/// In the order in which they are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    /// Around the body of a compound that ends its statement: `a || { b; }`.
    Body,
    AndOr,
    Pipe,
    /// Around the body of any other compound: `(a) || b`.
    InnerBody,
    /// At `&&` or `||` in `[[ ]]`.
    Test,
    /// Inside the parentheses of an array.
    Array,
    /// Between arguments, patterns or array elements. These fill their lines.
    Word,
}

#[derive(Clone, Copy)]
pub(super) struct Opportunity {
    pub(super) place: Place,
    /// How many one-line compounds are around it.
    pub(super) depth: usize,
    /// The source offset by which the printer asks whether to break. Several may share one.
    pub(super) key: usize,
    /// Where the line would end, in the output.
    pub(super) at: usize,
    /// The level of the line that would follow.
    pub(super) level: usize,
    pub(super) needs_backslash: bool,
    /// Whether this is right after a command's name.
    pub(super) after_name: bool,
}

pub(super) struct Wrapper {
    width: usize,
    level_width: usize,
    pub(super) opportunities: Vec<Opportunity>,
    chosen: FxHashSet<usize>,
}

impl Wrapper {
    pub(super) fn new(style: &Style) -> Self {
        Self {
            width: usize::from(style.line_width),
            level_width: style.level_width(),
            opportunities: Vec::new(),
            chosen: FxHashSet::default(),
        }
    }

    pub(super) fn is_on(&self) -> bool {
        self.width > 0
    }

    #[inline]
    pub(super) fn breaks_at(&self, key: usize) -> bool {
        !self.chosen.is_empty() && self.chosen.contains(&key)
    }

    pub(super) fn forget_choices(&mut self) {
        if !self.chosen.is_empty() {
            self.chosen = FxHashSet::default();
        }
    }

    /// Whether text of this many bytes fits at `level`, whatever it is.
    #[inline]
    pub(super) fn surely_fits(&self, level: usize, bytes: usize) -> bool {
        level * self.level_width + bytes <= self.width
    }

    /// Picks among the opportunities from `first` on. Returns whether it picked a new one.
    pub(super) fn choose(&mut self, first: usize, output: &Output) -> bool {
        let mut picked = Vec::new();
        let mut rest = &self.opportunities[first..];
        while let Some(head) = rest.first() {
            let range = output.code_line(head.at);
            let count = rest.iter().take_while(|next| next.at <= range.end).count();
            let (on_line, later) = rest.split_at(count.max(1));
            rest = later;
            let line = Line::new(&output.text, range, self);
            if line.is_too_long() {
                picked.extend(line.pick(on_line));
            }
        }
        let before = self.chosen.len();
        self.chosen.extend(picked);
        self.chosen.len() > before
    }
}

struct Line<'a> {
    text: &'a str,
    /// Without the indentation.
    range: Range<usize>,
    indentation: usize,
    width: usize,
    level_width: usize,
}

impl<'a> Line<'a> {
    fn new(text: &'a str, range: Range<usize>, wrapper: &Wrapper) -> Self {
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

    fn columns(&self, from: usize, to: usize) -> usize {
        let text = self.text.get(from..to).unwrap_or_default();
        if text.is_ascii() {
            text.len()
        } else {
            text.width()
        }
    }

    fn total(&self) -> usize {
        self.indentation + self.columns(self.range.start, self.range.end)
    }

    fn is_too_long(&self) -> bool {
        self.indentation + self.range.len() > self.width && self.total() > self.width
    }

    /// The keys to break at: those of the outermost sort, if breaking any sort would help.
    fn pick(&self, opportunities: &[Opportunity]) -> Vec<usize> {
        let mut sorted = opportunities.to_vec();
        sorted.sort_by_key(|opportunity| (opportunity.depth, opportunity.place));
        let mut outermost: Option<&[Opportunity]> = None;
        for sort in sorted.chunk_by(|a, b| (a.depth, a.place) == (b.depth, b.place)) {
            if sort[0].place == Place::Word {
                let filled = self.fill(sort);
                match outermost {
                    _ if filled.is_empty() => continue,
                    None => return filled,
                    Some(outermost) => return outermost.iter().map(|o| o.key).collect(),
                }
            }
            let outermost = *outermost.get_or_insert(sort);
            if self.helps(sort) {
                return outermost
                    .iter()
                    .map(|opportunity| opportunity.key)
                    .collect();
            }
        }
        Vec::new()
    }

    /// Whether breaking at all of `breaks` makes the line fit, or at least much shorter.
    fn helps(&self, breaks: &[Opportunity]) -> bool {
        let (mut start, mut indentation) = (self.range.start, self.indentation);
        let mut widest = 0;
        for next in breaks {
            let backslash = if next.needs_backslash { BACKSLASH } else { 0 };
            widest = widest.max(indentation + self.columns(start, next.at) + backslash);
            start = next.at + usize::from(self.text[next.at..].starts_with(' '));
            indentation = next.level * self.level_width;
        }
        widest = widest.max(indentation + self.columns(start, self.range.end));
        widest <= self.width || widest + WORTHWHILE_GAIN <= self.total()
    }

    /// Puts as many words on each line as fit.
    fn fill(&self, breaks: &[Opportunity]) -> Vec<usize> {
        let mut keys = Vec::new();
        let mut column = self.indentation + self.columns(self.range.start, breaks[0].at);
        let mut remaining = self.columns(breaks[0].at, self.range.end);
        for (index, here) in breaks.iter().enumerate() {
            let next = breaks.get(index + 1);
            // The piece starts with the blank that a break would replace.
            let piece = self.columns(here.at, next.map_or(self.range.end, |next| next.at));
            let backslash = if next.is_some_and(|next| next.needs_backslash) {
                BACKSLASH
            } else {
                0
            };
            let needed = (piece + backslash).min(remaining);
            let fresh = (here.level * self.level_width).saturating_sub(1);
            let gain = column.saturating_sub(fresh);
            let worthwhile = if column > self.width {
                // The line is past saving, so a short tail may as well stay on it.
                remaining > WORTHWHILE_GAIN && gain >= WORTHWHILE_GAIN
            } else if fresh + needed > self.width {
                gain >= WORTHWHILE_GAIN.max(self.width / 3)
            } else {
                gain >= if here.after_name { WORTHWHILE_GAIN } else { 1 }
            };
            if column + needed > self.width && worthwhile {
                keys.push(here.key);
                column = fresh;
            }
            column += piece;
            remaining = remaining.saturating_sub(piece);
        }
        keys
    }
}
