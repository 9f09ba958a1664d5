//! A place in a statement, which sees no further than its line may reach.

use std::ops::Range;

use super::Margin;
use crate::syntax::names::name_length;

/// Far below the parser's limit, which a statement that is one token must not get round.
const DEEPEST: u8 = 16;

/// Each of its rules moves over what it names, or gives `None`.
#[derive(Clone, Copy)]
pub(in crate::syntax) struct Scanner<'a> {
    pub(super) margin: &'a Margin<'a>,
    /// As much of the text as fits in the line, and where that ends.
    pub(super) rest: &'a [u8],
    end: usize,
    /// That of the statement, and one more for each construct around this point that is broken.
    pub(super) level: u8,
    pub(super) line_level: u8,
    /// How many brackets are open.
    depth: u8,
    pub(super) may_break: bool,
    /// Whether an `exit` would end the script.
    pub(super) is_top_level: bool,
}

impl<'a> Scanner<'a> {
    /// At the start of a line's code.
    #[inline]
    pub(super) fn new(margin: &'a Margin<'a>, start: usize, level: u8) -> Option<Self> {
        let window = margin.window(start, level.into())?;
        Some(Self {
            margin,
            end: window.end,
            rest: margin.bytes.get(window)?,
            level,
            line_level: level,
            depth: 0,
            may_break: margin.rules.has_usual_breaks,
            is_top_level: false,
        })
    }

    /// At `start` in a line whose code starts at `code_start`. It stays in that line.
    pub(in crate::syntax) fn within_line(
        margin: &'a Margin<'a>,
        code_start: usize,
        start: usize,
        is_top_level: bool,
    ) -> Option<Self> {
        let mut line = Self::new(margin, code_start, 0)?;
        line.skip(start.checked_sub(code_start)?)?;
        (line.may_break, line.is_top_level) = (false, is_top_level);
        Some(line)
    }

    pub(in crate::syntax) fn pos(&self) -> usize {
        self.end - self.rest.len()
    }

    pub(in crate::syntax) fn is_at(&self, text: &[u8]) -> bool {
        self.rest.starts_with(text)
    }

    #[inline(always)]
    pub(super) fn eat<const N: usize>(&mut self, text: &[u8; N]) -> bool {
        let found = self
            .rest
            .split_first_chunk()
            .filter(|(first, _)| *first == text);
        found.inspect(|(_, rest)| self.rest = rest).is_some()
    }

    #[inline(always)]
    pub(super) fn skip(&mut self, count: usize) -> Option<()> {
        self.rest = self.rest.get(count..)?;
        Some(())
    }

    /// Moves to the next byte that is `special`, and gives it.
    #[inline(always)]
    pub(super) fn seek(&mut self, special: &[bool; 256]) -> Option<u8> {
        let is_special = |&byte: &u8| special[usize::from(byte)];
        self.skip(self.rest.iter().position(is_special)?)?;
        self.rest.first().copied()
    }

    /// For a rule that may come to call itself.
    #[inline(always)]
    pub(super) fn nested(&mut self, rule: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        self.depth = Some(self.depth + 1).filter(|&it| it <= DEEPEST)?;
        rule(self)?;
        self.depth -= 1;
        Some(())
    }

    pub(super) fn name(&mut self) -> Option<()> {
        let length = name_length(self.rest);
        (length > 0).then(|| self.skip(length))?
    }

    /// From the start of a line to its code, which is one level deeper than `outer`.
    pub(super) fn go_on_below(&mut self, outer: u8) -> Option<()> {
        let level = outer.checked_add(1).filter(|_| self.may_break)?;
        let start = self.margin.after_indentation(self.pos(), level.into())?;
        (self.level, self.line_level) = (level, level);
        self.see(self.margin.window(start, level.into())?)
    }

    /// From a line break in quotes to the next line, whose blanks are text.
    pub(super) fn go_on_in_quotes(&mut self) -> Option<()> {
        let start = self.may_break.then(|| self.pos() + 1)?;
        let below = self.margin.bytes.get(start..)?;
        let blanks = below.iter().take_while(|it| b" \t".contains(it)).count();
        let room = self.margin.rules.room_after(&below[..blanks]);
        self.see(start + blanks..start + below.len().min(blanks + room + 1))
    }

    fn see(&mut self, window: Range<usize>) -> Option<()> {
        self.end = window.end;
        self.rest = self.margin.bytes.get(window)?;
        Some(())
    }
}
