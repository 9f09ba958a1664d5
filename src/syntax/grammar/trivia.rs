//! Blanks, comments and line breaks.

use crate::syntax::names::byte_set;
use crate::syntax::parser::{END, Parser};
use crate::syntax::view::Kind;

static ENDS_WORD: [bool; 256] = byte_set(b"\0 \t\n;|()");
static MAY_END_WORD: [bool; 256] = byte_set(b"\\&<>\r");

pub(super) fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

impl Parser<'_> {
    /// Blanks and continuations.
    #[inline(always)]
    pub(super) fn blanks(&mut self) {
        let may_be_blank = |byte: u8| matches!(byte, b' ' | b'\t' | b'\\');
        if self.peek() == b' ' && !may_be_blank(self.peek_at(1)) && self.start == self.pos {
            self.builder.space();
            self.pos += 1;
            self.start = self.pos;
        } else if may_be_blank(self.peek()) {
            self.some_blanks();
        }
    }

    fn some_blanks(&mut self) {
        let mut kind = Kind::Space;
        loop {
            self.skip_while(is_blank);
            if self.peek() != b'\\' || self.line_break_at(1) == 0 {
                break;
            }
            kind = Kind::Continuation;
            self.skip_escape();
        }
        if kind == Kind::Continuation {
            self.reject_split_operator();
        }
        self.emit(kind);
    }

    /// Bash joins `2\⏎>f` into `2>f`, so a blank that the printer adds there would change it.
    fn reject_split_operator(&mut self) {
        if self.start == 0
            || self.bytes[self.start..self.pos]
                .iter()
                .any(|&byte| is_blank(byte))
        {
            return;
        }
        let before = &self.bytes[..self.start];
        let mut ahead_of_digits = before.iter().rev().skip_while(|byte| byte.is_ascii_digit());
        let is_descriptor = ahead_of_digits
            .next()
            .is_none_or(|byte| b" \t\n;&|(".contains(byte));
        let joins = match (before[self.start - 1], self.peek()) {
            (b'0'..=b'9', b'<' | b'>') => is_descriptor,
            (b'}', b'<' | b'>') | (b'&', b'>') | (b'(', b'(') | (b'|', b'&') => true,
            (b'<' | b'>' | b'$' | b'=', b'(') | (b'<', b'-' | b'<' | b'>') => true,
            _ => false,
        };
        if joins {
            let message = "this line continuation splits an operator";
            self.error(self.start..self.start + 1, message, "join the two lines");
        }
    }

    /// Blanks and a comment, up to the end of the line.
    #[inline(always)]
    pub(super) fn blanks_and_comment(&mut self) {
        self.blanks();
        if self.peek() == b'#' {
            self.skip_to_line_end();
            self.plain_comments();
            self.emit(Kind::Comment);
        }
    }

    pub(super) fn skip_to_line_end(&mut self) {
        let rest = self.rest();
        self.pos += match memchr::memchr(b'\n', rest) {
            Some(at) if rest[..at].ends_with(b"\r") => at - 1,
            Some(at) => at,
            None => rest.len(),
        };
    }

    /// All trivia up to the next token. Returns whether a line ended in it.
    #[inline(always)]
    pub(super) fn lines(&mut self) -> bool {
        self.blanks();
        matches!(self.peek(), b'#' | b'\n' | b'\r') && self.comments_and_line_breaks()
    }

    fn comments_and_line_breaks(&mut self) -> bool {
        let mut ended = false;
        loop {
            self.blanks_and_comment();
            if self.line_break_at(0) == 0 {
                return ended;
            }
            ended = true;
            if self.open_heredocs.is_empty() {
                self.blank_lines();
            } else {
                self.heredoc_bodies();
            }
        }
    }

    fn blank_lines(&mut self) {
        while let length @ 1.. = self.line_break_at(0) {
            self.pos += length;
            self.skip_while(is_blank);
        }
        self.code_start = self.pos;
        self.emit(Kind::Newline);
    }

    pub(super) fn at_line_end(&self) -> bool {
        self.peek() == END || self.line_break_at(0) > 0
    }

    /// The number of blanks from `ahead` bytes on.
    pub(super) fn blanks_at(&self, ahead: usize) -> usize {
        self.rest()
            .iter()
            .skip(ahead)
            .take_while(|&&byte| is_blank(byte))
            .count()
    }

    /// Whether a word that reaches `ahead` bytes on ends there.
    #[inline(always)]
    pub(super) fn word_ends_at(&self, ahead: usize) -> bool {
        let byte = usize::from(self.peek_at(ahead));
        ENDS_WORD[byte] || MAY_END_WORD[byte] && self.word_ends_by_what_follows(ahead)
    }

    fn word_ends_by_what_follows(&self, mut ahead: usize) -> bool {
        while self.peek_at(ahead) == b'\\' && self.line_break_at(ahead + 1) > 0 {
            ahead += 1 + self.line_break_at(ahead + 1);
        }
        match self.peek_at(ahead) {
            b'&' => !self.address_at(ahead),
            b'<' | b'>' => self.peek_at(ahead + 1) != b'(',
            b'\r' => self.peek_at(ahead + 1) == b'\n',
            byte => ENDS_WORD[usize::from(byte)],
        }
    }

    /// Whether `word` comes next, whole.
    #[inline]
    pub(super) fn at_keyword(&self, word: &str) -> bool {
        self.at(word) && self.word_ends_at(word.len())
    }

    #[inline]
    pub(super) fn eat_keyword(&mut self, word: &str) -> bool {
        self.at_keyword(word) && self.eat(Kind::Keyword, word)
    }
}
