//! Whole lines: each statement has its own, and each body is one level deeper than its header.

use std::cmp::Reverse;
use std::ops::Range;

use memchr::memchr;

use super::{Margin, Scanner};

/// Far below the parser's limit, which a block that is one token must not get round.
const DEEPEST: u8 = 16;

/// Each rule starts at the first byte of a line's code and stops at a line's end, or gives `None`.
pub(in crate::syntax) struct Blocks<'a> {
    margin: &'a Margin<'a>,
    bytes: &'a [u8],
    pos: usize,
    /// For the file's own list: from where on no further statement is taken.
    top_level_limit: Option<usize>,
    runs: Vec<Range<usize>>,
}

impl<'a> Blocks<'a> {
    pub(in crate::syntax) fn new(margin: &'a Margin<'a>, top_level_limit: Option<usize>) -> Self {
        Self {
            margin,
            bytes: margin.bytes,
            pos: 0,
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

    fn run(&mut self, level: u8) -> Option<()> {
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

    fn statement(&mut self, level: u8) -> Option<()> {
        let (mut line, rules) = (self.scanner(level)?, self.margin.rules);
        let start = line.rest;
        match start {
            [b'c', ..] if line.eat(b"case ") => {
                line.word()?;
                self.end_line(line, b" in")?;
                self.arms(level + u8::from(rules.indents_case))?;
                self.closer(level, b"esac")
            }
            [b'i', ..] if rules.has_short_headers && line.eat(b"if ") => self.branches(line, level),
            [b'f' | b'w' | b'u', ..] if rules.has_short_headers && line.loop_header().is_some() => {
                self.end_line(line, b"; do")?;
                self.body(level + 1)?;
                self.closer_of_command(level, b"done")
            }
            [b'{', b'\n', ..] => self.group(line, b"{", level),
            _ if line.chain().is_some() => self.end_of_chain(line, level),
            // No chain starts as these do, and they are the fewer.
            _ if self.scanner(level)?.function_header().is_some() => self.function(level),
            _ => self.capture(level),
        }
    }

    /// `a=$(`, or a bare `(`, with a body on lines of its own.
    fn capture(&mut self, level: u8) -> Option<()> {
        let mut line = self.scanner(level)?;
        let is_quoted = !line.is_at(b"(") && line.capture_header()?;
        line.is_at(b"(\n").then(|| self.end_line(line, b"("))??;
        self.body(level + 1)?;
        match is_quoted {
            true => self.closer(level, b")\""),
            false => self.closer_of_command(level, b")"),
        }
    }

    fn function(&mut self, level: u8) -> Option<()> {
        let has_short_headers = self.margin.rules.has_short_headers;
        let mut line = self.scanner(level).filter(|_| has_short_headers)?;
        line.function_header()?;
        if line.is_at(b" {\n") || line.is_at(b" { #") {
            return self.group(line, b" {", level);
        }
        line.enclosed(b" { ", b"; }")?;
        self.end_line(line, b"")
    }

    #[inline]
    fn end_of_chain(&mut self, mut line: Scanner<'a>, level: u8) -> Option<()> {
        if line.eat(b" <<") {
            self.pos = line.heredoc()?;
            Some(())
        } else if line.eat(b" &&") || line.eat(b" ||") {
            (line.line_level == level).then(|| self.group(line, b" {", level))?
        } else {
            self.end_line(line, b"")
        }
    }

    fn group<const N: usize>(
        &mut self,
        line: Scanner<'a>,
        opener: &[u8; N],
        level: u8,
    ) -> Option<()> {
        self.end_line(line, opener)?;
        self.body(level + 1)?;
        self.closer_of_command(level, b"}")
    }

    /// `done <file`, `} && a`
    fn closer_of_command<const N: usize>(&mut self, level: u8, word: &[u8; N]) -> Option<()> {
        let mut line = self.line_below(level)?;
        line.eat(word).then_some(())?;
        while let [b' ', b'<' | b'>' | b'0'..=b'9', ..] = line.rest {
            line.skip(1)?;
            line.redirect()?.then_some(())?;
        }
        line.rest_of_chain(false)?;
        self.end_line(line, b"")
    }

    /// What follows `if `.
    fn branches(&mut self, mut line: Scanner<'a>, level: u8) -> Option<()> {
        loop {
            line.chain()?;
            self.end_line(line, b"; then")?;
            self.body(level + 1)?;
            line = self.line_below(level)?;
            if line.eat(b"else") {
                self.end_line(line, b"")?;
                self.body(level + 1)?;
                return self.closer_of_command(level, b"fi");
            } else if !line.eat(b"elif ") {
                return self.end_line(line, b"fi");
            }
        }
    }

    fn arms(&mut self, level: u8) -> Option<()> {
        while let Some(start) = self
            .code_below(level)
            .filter(|&at| !self.bytes[at..].starts_with(b"esac"))
        {
            self.pos = start;
            let mut line = self.scanner(level)?;
            line.may_break = false;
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

    fn body(&mut self, level: u8) -> Option<()> {
        self.pos = self.code_below(level).filter(|_| level < DEEPEST)?;
        self.run(level)
    }

    fn closer<const N: usize>(&mut self, level: u8, word: &[u8; N]) -> Option<()> {
        let line = self.line_below(level)?;
        self.end_line(line, word)
    }

    /// For as much from here on as fits in the line.
    #[inline]
    fn scanner(&self, level: u8) -> Option<Scanner<'a>> {
        let mut line = Scanner::new(self.margin, self.pos, level)?;
        line.is_top_level = level == 0 && self.top_level_limit.is_some();
        Some(line)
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
    fn line_below(&mut self, level: u8) -> Option<Scanner<'a>> {
        self.pos = self.margin.after_indentation(self.pos + 1, level.into())?;
        self.scanner(level)
    }

    /// Passes over comments at this level, and gives where code starts there. One blank line may
    /// stand above each.
    #[inline]
    fn code_below(&mut self, level: u8) -> Option<usize> {
        loop {
            let blank_line = usize::from(*self.bytes.get(self.pos + 1)? == b'\n');
            let start = self
                .margin
                .after_indentation(self.pos + 1 + blank_line, level.into())?;
            if self.bytes[start] != b'#' {
                return Some(start);
            }
            let end = start + memchr(b'\n', &self.bytes[start..])?;
            (!self.bytes[end - 1].is_ascii_whitespace()).then(|| self.pos = end)?;
        }
    }
}
