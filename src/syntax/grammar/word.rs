//! Words and quotes.
//!
//! Plain text, quotes included, piles up until something live interrupts it, so `"a b"'c'` is one
//! token. The rule for the live part first emits that text.

use crate::syntax::builder::Mark;
use crate::syntax::names::byte_set;
use crate::syntax::parser::{END, Parser};
use crate::syntax::view::Kind;

static SPECIAL_IN_WORD: [bool; 256] = byte_set(b" \t\r\n;&|<>()\\'\"$`@");
static SPECIAL_IN_QUOTES: [bool; 256] = byte_set(b"\\\"$`@");

/// Whether quotes around this point change how `$'`, backticks and `@new` are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quoting {
    None,
    Double,
    Heredoc,
}

impl Parser<'_> {
    #[inline]
    pub(super) fn at_word(&self) -> bool {
        self.peek() != b'#' && !self.word_ends_at(0)
    }

    #[inline]
    pub(super) fn word(&mut self) {
        self.word_from(self.mark());
    }

    /// The rest of a word whose first parts stand after `mark`.
    #[inline]
    pub(super) fn word_from(&mut self, mark: Mark) {
        self.word_parts();
        self.finish_word(mark);
    }

    #[inline(always)]
    fn finish_word(&mut self, mark: Mark) {
        if self.mark() == mark {
            self.emit(Kind::Literal);
        } else {
            self.emit(Kind::Text);
            self.close(mark, Kind::Word);
        }
    }

    /// The right side of `=~`, where parentheses and `|` are text.
    pub(super) fn regex(&mut self) {
        let mark = self.mark();
        loop {
            self.word_parts();
            match self.peek() {
                b'(' => self.parenthesised_text(),
                b'|' => self.pos += 1,
                _ => return self.finish_word(mark),
            }
        }
    }

    /// Most words are plain text, so that part is inlined.
    #[inline(always)]
    fn word_parts(&mut self) {
        self.skip_plain_text();
        if !matches!(self.peek(), b' ' | b'\n') {
            self.special_word_parts();
        }
    }

    #[inline(always)]
    fn skip_plain_text(&mut self) {
        self.skip_while(|byte| !SPECIAL_IN_WORD[usize::from(byte)]);
    }

    fn special_word_parts(&mut self) {
        loop {
            match self.peek() {
                END | b' ' | b'\t' | b'\n' | b';' | b'|' | b')' => return,
                b'(' if matches!(self.pending_byte(), b'?' | b'*' | b'+' | b'@' | b'!') => {
                    self.parenthesised_text();
                }
                b'\\' if self.line_break_at(1) > 0 && !self.word_ends_at(0) => {
                    while self.peek() == b'\\' && self.line_break_at(1) > 0 {
                        self.skip_escape();
                    }
                }
                b'(' | b'&' | b'<' | b'>' | b'\r' | b'\\' if self.word_ends_at(0) => return,
                b'<' | b'>' => self.substitution(),
                _ => self.word_part(Quoting::None),
            }
            self.skip_plain_text();
        }
    }

    /// The byte before this point, if it is unescaped text that is not yet in a token.
    pub(super) fn pending_byte(&self) -> u8 {
        let is_pending = self.pos > self.start && self.escape_end != self.pos;
        if is_pending {
            self.bytes[self.pos - 1]
        } else {
            END
        }
    }

    /// One escape, quoted string or expansion, or else one byte.
    #[inline]
    pub(super) fn word_part(&mut self, quoting: Quoting) {
        match self.peek() {
            b'\\' => self.skip_escape(),
            b'\'' if quoting == Quoting::None => self.single_quoted(),
            b'"' if quoting != Quoting::Heredoc => self.double_quoted(),
            b'$' => self.dollar(quoting),
            b'`' => self.backticks(quoting),
            b'@' if self.is_bpp() => self.at_sign(quoting),
            _ => self.pos += 1,
        }
    }

    /// Balanced parentheses in a glob or a regular expression. Blanks in them are text.
    pub(super) fn parenthesised_text(&mut self) {
        let (mark, opener) = (self.mark(), self.pos..self.pos + 1);
        self.pos += 1;
        let mut depth = 1usize;
        while depth > 0 {
            match self.peek() {
                END => return self.unclosed(opener, ")"),
                b'(' => depth += 1,
                b')' => depth -= 1,
                _ => {}
            }
            self.word_part(Quoting::None);
        }
        if self.mark() != mark {
            self.emit(Kind::Text);
            self.close(mark, Kind::Pattern);
        }
    }

    pub(super) fn single_quoted(&mut self) {
        match memchr::memchr(b'\'', &self.rest()[1..]) {
            Some(at) => self.pos += at + 2,
            None => {
                self.unclosed(self.pos..self.pos + 1, "'");
                self.pos = self.bytes.len();
            }
        }
    }

    /// `$'…'`, in which a backslash escapes a quote.
    pub(super) fn ansi_quoted(&mut self) {
        let opener = self.pos..self.pos + 2;
        self.pos += 2;
        loop {
            self.skip_while(|byte| byte != b'\'' && byte != b'\\');
            match self.peek() {
                END => return self.unclosed(opener, "'"),
                b'\\' => self.skip_escape(),
                _ => return self.pos += 1,
            }
        }
    }

    fn double_quoted(&mut self) {
        let opener = self.pos..self.pos + 1;
        self.pos += 1;
        loop {
            self.skip_quoted_text();
            match self.peek() {
                END => return self.unclosed(opener, "\""),
                b'"' => return self.pos += 1,
                _ => self.word_part(Quoting::Double),
            }
        }
    }

    #[inline]
    pub(super) fn skip_quoted_text(&mut self) {
        self.skip_while(|byte| !SPECIAL_IN_QUOTES[usize::from(byte)]);
    }
}
