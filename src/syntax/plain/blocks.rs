//! Whole lines: each statement has its own, and each body is one level deeper than its header.

use std::cmp::Reverse;
use std::ops::Range;

use memchr::memchr;

use super::{LineRules, Scanner};

/// Far below the parser's limit, which a block that is one token must not get round.
const DEEPEST: usize = 16;

/// Each rule starts at the first byte of a line's code and stops at a line's end, or gives `None`.
/// A `level` counts from that of the first line.
pub(in crate::syntax) struct Blocks<'a> {
    bytes: &'a [u8],
    pos: usize,
    indentation: &'a [u8],
    room: usize,
    rules: LineRules,
    is_bpp: bool,
    /// For the file's own list: from where on no further statement is taken.
    top_level_limit: Option<usize>,
    runs: Vec<Range<usize>>,
}

impl<'a> Blocks<'a> {
    pub(in crate::syntax) fn new(
        bytes: &'a [u8],
        indentation: &'a [u8],
        rules: LineRules,
        is_bpp: bool,
        top_level_limit: Option<usize>,
    ) -> Self {
        Self {
            bytes,
            pos: 0,
            indentation,
            room: rules.room_after(indentation),
            rules,
            is_bpp,
            top_level_limit,
            runs: Vec::new(),
        }
    }

    /// Fills `runs` with the runs of plain statements from `start` up to the first line that is not
    /// plain, the last run first. An empty one marks a statement that holds that line.
    pub(in crate::syntax) fn find_runs(mut self, start: usize, runs: &mut Vec<Range<usize>>) {
        runs.clear();
        (self.pos, self.runs) = (start, std::mem::take(runs));
        self.run(0);
        *runs = self.runs;
        runs.sort_unstable_by_key(|run| Reverse(run.start));
    }

    fn run(&mut self, level: usize) -> Option<()> {
        let mut run = self.pos..self.pos;
        let outcome = loop {
            let (start, known) = (self.pos, self.runs.len());
            if self.statement(level).is_none() {
                self.runs.push(start..start);
                break None;
            }
            self.runs.truncate(known);
            run.end = self.pos;
            let is_enough =
                level == 0 && self.top_level_limit.is_some_and(|limit| self.pos >= limit);
            match self.code_below(level) {
                Some(next) if !is_enough && self.bytes[next] != b';' => self.pos = next,
                _ => break Some(()),
            }
        };
        self.runs.extend((!run.is_empty()).then_some(run));
        outcome
    }

    fn statement(&mut self, level: usize) -> Option<()> {
        let (mut line, has_short_headers) = (self.scanner(level)?, self.rules.has_short_headers);
        if line.eat(b"case ") {
            line.word()?;
            self.end_line(line, b" in")?;
            self.arms(level + usize::from(self.rules.indents_case))?;
            self.closer(level, b"esac")
        } else if has_short_headers && line.eat(b"if ") {
            self.branches(line, level)
        } else if has_short_headers && line.loop_header().is_some() {
            self.end_line(line, b"; do")?;
            self.body(level + 1)?;
            self.closer(level, b"done")
        } else if has_short_headers && line.function_header().is_some() {
            self.end_line(line, b" {")?;
            self.body(level + 1)?;
            self.closer(level, b"}")
        } else {
            line.chain()?;
            self.end_line(line, b"")
        }
    }

    /// What follows `if `.
    fn branches(&mut self, mut line: Scanner<'a>, level: usize) -> Option<()> {
        loop {
            line.chain()?;
            self.end_line(line, b"; then")?;
            self.body(level + 1)?;
            line = self.line_below(level)?;
            if line.eat(b"else") {
                self.end_line(line, b"")?;
                self.body(level + 1)?;
                return self.closer(level, b"fi");
            } else if !line.eat(b"elif ") {
                return self.end_line(line, b"fi");
            }
        }
    }

    fn arms(&mut self, level: usize) -> Option<()> {
        while let Some(start) = self
            .code_below(level)
            .filter(|&at| !self.bytes[at..].starts_with(b"esac"))
        {
            self.pos = start;
            let mut line = self.scanner(level)?;
            line.patterns()?;
            if self.end_line(line, b"").is_some() {
                self.body(level + 1)?;
                self.closer(level + 1, b";;")?;
            } else if self.end_line(line, b" ;;").is_none() {
                line.eat(b" ").then(|| line.chain())??;
                self.end_line(line, b" ;;")?;
            }
        }
        Some(())
    }

    fn body(&mut self, level: usize) -> Option<()> {
        self.pos = self.code_below(level).filter(|_| level < DEEPEST)?;
        self.run(level)
    }

    fn closer<const N: usize>(&mut self, level: usize, word: &[u8; N]) -> Option<()> {
        let line = self.line_below(level)?;
        self.end_line(line, word)
    }

    /// For as much from here on as fits in the line.
    #[inline]
    fn scanner(&self, level: usize) -> Option<Scanner<'a>> {
        let room = self
            .room
            .checked_sub(level * usize::from(self.rules.level_width))?;
        let is_top_level = level == 0 && self.top_level_limit.is_some();
        Some(Scanner::new(
            self.bytes,
            self.pos..self.pos + room,
            self.rules,
            self.is_bpp,
            is_top_level,
        ))
    }

    /// Goes to the end of `line`, if all that is left of it is `tail`, and maybe a comment.
    #[inline]
    fn end_line<const N: usize>(&mut self, mut line: Scanner<'a>, tail: &[u8; N]) -> Option<()> {
        line.eat(tail).then_some(())?;
        self.pos = match line.is_at(b"\n") {
            true => line.pos(),
            false => line
                .is_at(b" #")
                .then(|| self.end_of_lone_comment(line.pos()))??,
        };
        Some(())
    }

    /// For the comment at the end of this line, if there is none above or below to align it with.
    fn end_of_lone_comment(&self, start: usize) -> Option<usize> {
        let above = self.bytes[..start].rsplitn(3, |&it| it == b'\n').nth(1);
        let mut lines = self.bytes[start..].splitn(3, |&it| it == b'\n');
        let (comment, below) = (lines.next()?, lines.next()?);
        let has_neighbour = above
            .into_iter()
            .chain([below])
            .any(|it| it.contains(&b'#'));
        (!has_neighbour && !comment.last()?.is_ascii_whitespace()).then_some(start + comment.len())
    }

    #[inline]
    fn line_below(&mut self, level: usize) -> Option<Scanner<'a>> {
        self.pos = self.after_indentation(self.pos + 1, level)?;
        self.scanner(level)
    }

    /// Passes over comments at this level, and gives where code starts there. One blank line may
    /// stand above each.
    #[inline]
    fn code_below(&mut self, level: usize) -> Option<usize> {
        loop {
            let blank_line = usize::from(*self.bytes.get(self.pos + 1)? == b'\n');
            let start = self.after_indentation(self.pos + 1 + blank_line, level)?;
            if self.bytes[start] != b'#' {
                return Some(start);
            }
            let end = start + memchr(b'\n', &self.bytes[start..])?;
            (!self.bytes[end - 1].is_ascii_whitespace()).then(|| self.pos = end)?;
        }
    }

    #[inline]
    fn after_indentation(&self, line_start: usize, level: usize) -> Option<usize> {
        let (blank, count) = match self.rules.indents_with_tabs {
            true => (b'\t', level),
            false => (b' ', level * usize::from(self.rules.level_width)),
        };
        let start = line_start + self.indentation.len() + count;
        let (own, deeper) = self
            .bytes
            .get(line_start..start)?
            .split_at(self.indentation.len());
        let is_right = own.iter().eq(self.indentation) && deeper.iter().all(|&it| it == blank);
        (is_right && !self.bytes.get(start)?.is_ascii_whitespace()).then_some(start)
    }
}
