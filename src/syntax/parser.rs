//! The parser's state, and the moves that every grammar rule uses.
//!
//! There is no lexer, since what a byte means depends on the rule that reads it. A rule moves
//! `pos` over text and then emits it as a token. Only that moves `start`, so no byte is lost.

use std::ops::Range;

use rowan::GreenNode;
use rustc_hash::FxHashMap;

use super::awaited::{Closers, OpenHeredoc};
use super::builder::{Builder, Mark};
use super::token_cache::TokenCache;
use super::view::Kind;
use super::{
    Detail, Dialect, HeredocLink, Language, MAX_FILE_SIZE, MAX_NESTING, SyntaxError, Tree, names,
};
use crate::boundaries::Boundaries;

/// More errors than this say nothing new about a file.
const MAX_ERRORS: usize = 50;

/// What `peek` returns past the end. A real NUL ends the readable text, so the two never mix.
pub(super) const END: u8 = 0;

pub(super) struct Parser<'a> {
    pub(super) text: &'a str,
    /// The start of `text` that may be read now: less than all in backticks and heredocs.
    pub(super) bytes: &'a [u8],
    pub(super) pos: usize,
    /// Where the text that is not yet in a token starts.
    pub(super) start: usize,
    /// Where the indentation ends of the last line that started between two tokens.
    pub(super) code_start: usize,
    pub(super) dialect: Dialect,
    pub(super) builder: Builder<'a>,
    pub(super) errors: Vec<SyntaxError>,
    pub(super) depth: usize,
    /// Set once the nesting limit is passed: the rest is skipped.
    pub(super) gave_up: bool,
    /// Whether `@test` starts a test of bats.
    pub(super) has_tests: bool,
    /// The closing words that a construct around this point waits for.
    pub(super) closers: Closers,
    pub(super) open_heredocs: Vec<OpenHeredoc>,
    pub(super) heredocs: Vec<HeredocLink>,
    /// Set once a heredoc ended in a line whose ending differs from its first line's.
    pub(super) mixed_heredoc_endings: bool,
    pub(super) in_substitution: bool,
    /// Where the last backslash escape ended.
    pub(super) escape_end: usize,
    /// For each `((` that a look ahead has passed: whether it is arithmetic.
    pub(super) arithmetic_at: FxHashMap<usize, bool>,
    /// How far such a look has gone.
    pub(super) looked_until: usize,
    /// From here on it may stop after a top-level statement, and whether it has.
    pub(super) section_length: usize,
    pub(super) is_cut: bool,
    /// What is known of the plain code ahead, the nearest last.
    pub(super) plain_runs: Vec<Range<usize>>,
}

impl<'a> Parser<'a> {
    /// `readable` is where the first NUL of `text` is, or else its length.
    pub(super) fn over(
        text: &'a str,
        readable: usize,
        language: Language,
        detail: Detail,
        tokens: &'a mut TokenCache,
    ) -> Self {
        Self {
            text,
            bytes: &text.as_bytes()[..readable],
            pos: 0,
            start: 0,
            code_start: 0,
            dialect: language.dialect(),
            builder: Builder::new(text, detail, tokens),
            errors: Vec::new(),
            depth: 0,
            gave_up: false,
            has_tests: language == Language::Bats,
            closers: Closers::NONE,
            open_heredocs: Vec::new(),
            heredocs: Vec::new(),
            mixed_heredoc_endings: false,
            in_substitution: false,
            escape_end: usize::MAX,
            arithmetic_at: FxHashMap::default(),
            looked_until: 0,
            section_length: usize::MAX,
            is_cut: false,
            plain_runs: Vec::new(),
        }
    }

    pub(super) fn into_tree(mut self) -> Tree {
        let root = self.mark();
        // A Latin-1 file may double in size when it is decoded.
        if self.text.len() > 2 * MAX_FILE_SIZE {
            self.error(
                0..0,
                "the text is larger than 64 MiB",
                "split it into several files",
            );
        } else {
            self.script();
        }
        if self.start < self.text.len() && !self.is_cut {
            if self.text.as_bytes()[self.start] == 0 {
                // The errors so far may only say that the text stopped here.
                self.errors.clear();
                let help = "if this is UTF-16 without a byte-order mark, save it as UTF-8; \
                            binary data belongs after a top-level `exit`";
                self.error(
                    self.start..self.start + 1,
                    "a script cannot hold a NUL byte",
                    help,
                );
            }
            self.pos = self.text.boundary_before(u32::MAX as usize);
            self.emit(Kind::Opaque);
        }
        self.heredocs.sort_by_key(|link| link.redirect_start);
        let root = self.take(root, Kind::List);
        Tree {
            root,
            errors: self.errors,
            heredocs: self.heredocs,
            language: if self.has_tests {
                Language::Bats
            } else {
                self.dialect.into()
            },
            is_too_deep: self.gave_up,
            looked_past_end: self.looked_until >= self.start,
        }
    }

    pub(super) fn is_bpp(&self) -> bool {
        self.dialect == Dialect::BashPlusPlus
    }

    #[inline]
    pub(super) fn peek(&self) -> u8 {
        self.peek_at(0)
    }

    #[inline]
    pub(super) fn peek_at(&self, ahead: usize) -> u8 {
        self.bytes.get(self.pos + ahead).copied().unwrap_or(END)
    }

    #[inline]
    pub(super) fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.pos..).unwrap_or_default()
    }

    #[inline]
    pub(super) fn at(&self, text: &str) -> bool {
        self.rest().starts_with(text.as_bytes())
    }

    /// The length of the line break `ahead` bytes on, or 0.
    #[inline]
    pub(super) fn line_break_at(&self, ahead: usize) -> usize {
        match self.peek_at(ahead) {
            b'\n' => 1,
            b'\r' if self.peek_at(ahead + 1) == b'\n' => 2,
            _ => 0,
        }
    }

    /// The name `ahead` bytes on, or the empty string.
    #[inline]
    pub(super) fn name_at(&self, ahead: usize) -> &'a str {
        let start = self.pos + ahead;
        let length = names::name_length(self.bytes.get(start..).unwrap_or_default());
        self.text.get(start..start + length).unwrap_or_default()
    }

    #[inline]
    pub(super) fn skip_while(&mut self, test: impl Fn(u8) -> bool) {
        let rest = self.rest();
        self.pos += rest
            .iter()
            .position(|&byte| !test(byte))
            .unwrap_or(rest.len());
    }

    /// Moves over a backslash and the byte that it escapes.
    pub(super) fn skip_escape(&mut self) {
        self.pos = (self.pos + 1 + self.line_break_at(1).max(1)).min(self.bytes.len());
        self.escape_end = self.pos;
    }

    /// Makes a token of the text moved over, if there is any.
    #[inline]
    pub(super) fn emit(&mut self, kind: Kind) {
        if self.pos > self.start {
            self.builder.token(kind, self.start, self.pos);
            self.start = self.pos;
        }
    }

    #[inline]
    pub(super) fn bump(&mut self, kind: Kind, length: usize) {
        self.pos += length;
        self.emit(kind);
    }

    /// Emits `text` as a token if it comes next.
    pub(super) fn eat(&mut self, kind: Kind, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.bump(kind, text.len());
        }
        found
    }

    pub(super) fn mark(&self) -> Mark {
        self.builder.mark()
    }

    #[inline(always)]
    pub(super) fn close(&mut self, mark: Mark, kind: Kind) {
        self.builder.keep_space_inside(mark, self.start);
        let is_folded = match kind {
            Kind::Word => self.builder.fold(mark, Kind::Literal),
            Kind::Expansion | Kind::Subscript | Kind::Pattern => {
                self.builder.fold(mark, Kind::Folded)
            }
            // A formatter has to know these for what they are, but not their parts.
            Kind::Assignment | Kind::Reference => {
                self.builder.fold(mark, Kind::Folded);
                false
            }
            _ => false,
        };
        if !is_folded {
            self.builder.close(mark, kind);
        }
    }

    /// Like `close`, but hands the node out.
    pub(super) fn take(&mut self, mark: Mark, kind: Kind) -> GreenNode {
        self.builder.keep_space_inside(mark, self.start);
        self.builder.take(mark, kind)
    }

    /// Parses a node that counts towards the nesting limit.
    #[inline]
    pub(super) fn nested(&mut self, kind: Kind, rule: impl FnOnce(&mut Self)) {
        let mark = self.mark();
        self.deeper(rule);
        self.close(mark, kind);
    }

    #[inline]
    pub(super) fn deeper(&mut self, rule: impl FnOnce(&mut Self)) {
        if self.depth >= MAX_NESTING {
            return self.give_up();
        }
        self.depth += 1;
        rule(self);
        self.depth -= 1;
    }

    #[cold]
    fn give_up(&mut self) {
        // The limit is the cause worth reading, so it goes first.
        self.errors.clear();
        let message = format!("this is nested more than {MAX_NESTING} levels deep");
        self.error_here(message, "move the inner part into a function");
        self.gave_up = true;
        self.pos = self.bytes.len();
        self.emit(Kind::Opaque);
    }

    /// Parses the text up to `end` with `rule`. Bash reads such text only when it runs it, so if
    /// it has an error, it becomes one opaque token and the file is still valid. Text that is never
    /// closed keeps its parts all the same, since that is where an editor asks for completion.
    pub(super) fn tentatively(
        &mut self,
        end: usize,
        is_closed: bool,
        rule: impl FnOnce(&mut Self),
    ) -> bool {
        let (mark, start, links) = (self.mark(), self.start, self.heredocs.len());
        let outer_bytes = self.bytes;
        self.bytes = &outer_bytes[..end.min(outer_bytes.len())];
        let outer_errors = std::mem::take(&mut self.errors);
        self.isolated(false, rule);
        self.bytes = outer_bytes;
        if self.gave_up {
            self.pos = self.bytes.len();
            self.emit(Kind::Opaque);
            return false;
        }
        let parsed = (self.errors.is_empty() || !is_closed) && self.start == end;
        self.errors = outer_errors;
        if !parsed {
            self.builder.rewind(mark);
            self.heredocs.truncate(links);
            (self.start, self.pos) = (start, end);
            self.emit(Kind::Opaque);
        }
        parsed
    }

    /// Runs `rule` with the heredocs and closing words of the code around it hidden.
    pub(super) fn isolated(&mut self, in_substitution: bool, rule: impl FnOnce(&mut Self)) {
        let heredocs = std::mem::take(&mut self.open_heredocs);
        let closers = std::mem::replace(&mut self.closers, Closers::NONE);
        let outer = std::mem::replace(&mut self.in_substitution, in_substitution);
        rule(self);
        let may_pass_on = in_substitution && !outer && heredocs.is_empty();
        if self.open_heredocs.is_empty() || !may_pass_on || !self.body_may_follow_line() {
            self.report_open_heredocs();
            self.open_heredocs = heredocs;
        }
        (self.closers, self.in_substitution) = (closers, outer);
    }

    /// After `$(cat <<END)`, Bash reads the body from the next line, even if that is in a string.
    fn body_may_follow_line(&self) -> bool {
        let start = self.bytes[..self.pos]
            .iter()
            .rposition(|&byte| byte == b'\n');
        let end = memchr::memchr(b'\n', self.rest()).map_or(self.bytes.len(), |at| self.pos + at);
        let quotes = memchr::memchr_iter(b'"', &self.bytes[start.unwrap_or(0)..end]).count();
        let rest_is_plain = !self.bytes[self.pos..end]
            .iter()
            .any(|byte| b"'`\\({<".contains(byte));
        self.dialect == Dialect::Shell && quotes.is_multiple_of(2) && rest_is_plain
    }

    #[cold]
    pub(super) fn error(
        &mut self,
        range: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        let repeated = self
            .errors
            .last()
            .is_some_and(|last| last.range.start == range.start);
        if !self.gave_up && !repeated && self.errors.len() < MAX_ERRORS {
            // Pasted from a web page, it looks like a blank but is a part of a word.
            let help = match self
                .text
                .get(range.clone())
                .is_some_and(|text| text.contains('\u{A0}'))
            {
                true => {
                    "this holds a no-break space (U+00A0); replace it with a plain blank".to_owned()
                }
                false => help.into(),
            };
            self.errors.push(SyntaxError {
                range,
                message: message.into(),
                help,
            });
        }
    }

    #[cold]
    pub(super) fn error_here(&mut self, message: impl Into<String>, help: impl Into<String>) {
        self.error(self.pos..self.pos + self.upcoming().len(), message, help);
    }

    /// Reports that `wanted` should stand here.
    #[cold]
    pub(super) fn expected(&mut self, wanted: &str) {
        let found = match self.upcoming() {
            "" if self.peek() == END => "the end of the file".to_owned(),
            "" => "the end of the line".to_owned(),
            text => format!("`{text}`"),
        };
        self.error_here(
            format!("expected {wanted}, found {found}"),
            format!("add {wanted} here"),
        );
    }

    /// Reports that what opens at `opener` lacks its `closer`.
    #[cold]
    pub(super) fn unclosed(&mut self, opener: Range<usize>, closer: &str) {
        let opened = self.text.get(opener.clone()).unwrap_or_default();
        let help = format!("add the `{closer}` that ends it");
        self.error(opener, format!("this `{opened}` is never closed"), help);
    }

    /// The word or operator that comes next, for a message.
    pub(super) fn upcoming(&self) -> &'a str {
        let is_operator = |byte: u8| b";&|<>()".contains(&byte);
        let operator = is_operator(self.peek());
        let same_sort = |&&byte: &&u8| !byte.is_ascii_whitespace() && is_operator(byte) == operator;
        let length = self.rest().iter().take(30).take_while(same_sort).count();
        self.text
            .get(self.pos..self.text.boundary_before(self.pos + length))
            .unwrap_or("")
    }
}
