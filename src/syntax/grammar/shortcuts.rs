//! What the parser may spare itself for a formatter: the rest of the file, and the parts of a line.

use memchr::memchr;

use super::trivia::is_blank;
use crate::indentation::{line_before, line_start};
use crate::syntax::Detail;
use crate::syntax::parser::Parser;
use crate::syntax::plain::{Blocks, LineRules, Margin, Scanner};
use crate::syntax::view::Kind;

/// Deeper code is parsed, so that the limit on nesting is kept.
const MOST_AROUND_PLAIN: usize = 32;

/// What may follow a plain statement that does not start its line.
const ENDS_OF_LINE: [&[u8]; 3] = [b"; then\n", b"; do\n", b" ;;\n"];

impl<'a> Parser<'a> {
    /// After a top-level statement: ends the section with its line, if the layout on neither side of
    /// that depends on the other.
    pub(super) fn ends_section(&mut self) -> bool {
        if self.peek() != b'\n' || !self.open_heredocs.is_empty() || self.looked_until > self.pos {
            return false;
        }
        let (line, below) = (line_before(self.text, self.pos), &self.text[self.pos + 1..]);
        let gap = &below[..below.len() - below.trim_start_matches([' ', '\t', '\n']).len()];
        let starts_line = gap.is_empty() || gap.ends_with('\n');
        let is_followed = gap.len() < below.len() && !below[gap.len()..].starts_with('\\');
        // Comments at the ends of two lines in a row are aligned.
        let may_align = gap.is_empty() && line.contains('#');
        self.is_cut = starts_line && is_followed && !may_align && !line.trim_ascii().is_empty();
        if self.is_cut {
            self.bump(Kind::Newline, 1);
        }
        self.is_cut
    }

    /// Reads the statements from here on as one token, as far as they are plain. If the first is
    /// printed where it stands, all stay as they are.
    #[inline]
    pub(super) fn plain_statements(&mut self, is_top_level: bool) -> bool {
        let Detail::Lines(rules) = self.builder.detail else {
            return false;
        };
        let end = match self.pos == self.code_start {
            true if self.open_heredocs.is_empty() && self.depth < MOST_AROUND_PLAIN => {
                self.plain_lines(rules, is_top_level)
            }
            true => None,
            false => self.plain_part_of_line(rules, is_top_level),
        };
        if let Some(end) = end {
            self.bump(Kind::Plain, end - self.pos);
            self.blanks();
        }
        end.is_some()
    }

    fn plain_lines(&mut self, rules: LineRules, is_top_level: bool) -> Option<usize> {
        let pos = self.pos;
        while self.plain_runs.pop_if(|run| run.start < pos).is_some() {}
        if self.plain_runs.last().is_none_or(|run| run.start > pos) {
            let limit = is_top_level.then_some(self.section_length);
            Blocks::new(&self.margin(rules), limit).find_runs(pos, &mut self.plain_runs);
        }
        self.plain_runs
            .pop()
            .map(|run| run.end)
            .filter(|&end| end > pos)
    }

    /// The condition, or the body of an arm, in a block that is not plain as a whole.
    fn plain_part_of_line(&self, rules: LineRules, is_top_level: bool) -> Option<usize> {
        let margin = self.margin(rules);
        let mut line = Scanner::within_line(&margin, self.code_start, self.pos, is_top_level)?;
        line.chain()?;
        let is_on_code_line = || memchr(b'\n', &self.bytes[self.code_start..self.pos]).is_none();
        (ENDS_OF_LINE.iter().any(|it| line.is_at(it)) && is_on_code_line()).then(|| line.pos())
    }

    /// At the end of a comment that has its line to itself: takes the like lines below as more of it.
    #[inline]
    pub(super) fn plain_comments(&mut self) {
        let starts_line = self.start == self.code_start && self.open_heredocs.is_empty();
        if !starts_line || !matches!(self.builder.detail, Detail::Lines(_)) {
            return;
        }
        let indentation = self.indentation();
        while !is_blank(self.bytes[self.pos - 1])
            && let Some(start) = self.start_below(self.pos, indentation)
            && self.bytes.get(start) == Some(&b'#')
        {
            self.pos = start;
            self.skip_to_line_end();
        }
    }

    fn margin(&self, rules: LineRules) -> Margin<'a> {
        Margin::new(self.bytes, self.indentation(), rules, self.is_bpp())
    }

    fn indentation(&self) -> &'a [u8] {
        &self.bytes[line_start(self.text, self.code_start)..self.code_start]
    }

    /// Where the line after `line_end` goes on, if it starts with `indentation`.
    #[inline]
    fn start_below(&self, line_end: usize, indentation: &[u8]) -> Option<usize> {
        let line = self.bytes.get(line_end..)?.strip_prefix(b"\n")?;
        line.starts_with(indentation)
            .then_some(line_end + 1 + indentation.len())
    }
}
