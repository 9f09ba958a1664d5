//! Groups, conditionals, loops and functions.

use std::ops::Range;

use crate::syntax::builder::Mark;
use crate::syntax::parser::{END, Parser};
use crate::syntax::view::Kind;

use crate::syntax::awaited::Closers;

type Rule<'a> = fn(&mut Parser<'a>);

impl<'a> Parser<'a> {
    /// Parses a compound command, without its redirects, if one comes next.
    #[inline]
    pub(super) fn compound(&mut self) -> bool {
        let Some((kind, rule)) = self.compound_ahead() else {
            return false;
        };
        self.nested(kind, rule);
        true
    }

    #[inline(always)]
    fn compound_ahead(&mut self) -> Option<(Kind, Rule<'a>)> {
        Some(match self.peek() {
            b'(' if self.peek_at(1) == b'(' && self.is_arithmetic(self.pos + 1) => {
                (Kind::Arithmetic, |p| p.double_parentheses(2))
            }
            b'(' => (Kind::Subshell, Self::subshell),
            b'{' if self.at_keyword("{") => (Kind::Block, Self::braces),
            b'[' if self.at_keyword("[[") => (Kind::Test, Self::test),
            b'i' if self.at_keyword("if") => (Kind::If, Self::branches),
            b'w' if self.at_keyword("while") => (Kind::While, Self::conditional_loop),
            b'u' if self.at_keyword("until") => (Kind::While, Self::conditional_loop),
            b'f' if self.at_keyword("for") => (Kind::For, Self::word_loop),
            b's' if self.at_keyword("select") => (Kind::For, Self::word_loop),
            b'c' if self.at_keyword("case") => (Kind::Case, Self::case),
            _ => return None,
        })
    }

    /// Emits the keyword that starts a construct, and returns where it stands.
    pub(super) fn opening_keyword(&mut self) -> Range<usize> {
        let start = self.pos;
        self.bump(Kind::Keyword, self.name_at(0).len().max(1));
        start..self.pos
    }

    pub(super) fn closing_keyword(&mut self, opener: Range<usize>, closer: &str) {
        if !self.eat_keyword(closer) {
            self.unclosed(opener, closer);
        }
    }

    fn subshell(&mut self) {
        let opener = self.pos..self.pos + 1;
        self.bump(Kind::Punct, 1);
        self.commands(Closers::PAREN);
        if !self.eat(Kind::Punct, ")") {
            self.unclosed(opener, ")");
        }
    }

    fn braces(&mut self) {
        let opener = self.opening_keyword();
        self.commands(Closers::BRACE);
        self.closing_keyword(opener, "}");
    }

    fn branches(&mut self) {
        let opener = self.opening_keyword();
        loop {
            self.commands(Closers::THEN | Closers::ELSE | Closers::FI);
            if self.eat_keyword("then") {
                self.commands(Closers::ELSE | Closers::FI);
            } else {
                self.expected("`then`");
            }
            if !self.eat_keyword("elif") {
                break;
            }
        }
        if self.eat_keyword("else") {
            self.commands(Closers::FI);
        }
        self.closing_keyword(opener, "fi");
    }

    fn conditional_loop(&mut self) {
        let opener = self.opening_keyword();
        self.commands(Closers::DO | Closers::DONE);
        self.loop_body(opener);
    }

    fn loop_body(&mut self, opener: Range<usize>) {
        if !self.eat_keyword("do") {
            self.expected("`do`");
        }
        self.commands(Closers::DONE);
        self.closing_keyword(opener, "done");
    }

    fn word_loop(&mut self) {
        let counts = self.at("for");
        let opener = self.opening_keyword();
        self.blanks();
        let mut separated = true;
        if counts && self.at("((") {
            self.nested(Kind::Arithmetic, Self::loop_header);
            self.blanks();
            self.eat(Kind::Semicolon, ";");
        } else {
            separated = self.loop_variable_and_words();
        }
        separated |= self.lines();
        if separated && self.at_keyword("{") {
            self.braces();
        } else {
            self.loop_body(opener);
        }
    }

    /// Returns whether a `;` or a line break ended them.
    fn loop_variable_and_words(&mut self) -> bool {
        match self.name_at(0).len() {
            name @ 1.. if self.word_ends_at(name) => self.bump(Kind::Name, name),
            _ if self.at_word() => self.word(),
            _ => self.expected("a variable name"),
        }
        self.blanks();
        if self.eat(Kind::Semicolon, ";") {
            return true;
        }
        let separated = self.lines();
        if !self.eat_keyword("in") {
            return separated;
        }
        self.blanks();
        while self.at_word() && self.redirect_operator().is_none() {
            self.word();
            self.blanks();
        }
        self.eat(Kind::Semicolon, ";")
    }

    pub(super) fn function_with_keyword(&mut self) {
        let mark = self.mark();
        self.opening_keyword();
        self.blanks();
        if self.at_word() {
            self.word();
        } else {
            self.expected("a function name");
        }
        self.blanks();
        // In `function f (a)` the parentheses are the body.
        if self.peek() == b'(' && self.peek_at(1 + self.blanks_at(1)) == b')' {
            self.function_after_name(mark);
        } else {
            self.function_body(mark);
        }
    }

    /// The words before the `{` are the test's title.
    pub(super) fn bats_test(&mut self) {
        let mark = self.mark();
        self.at_keyword_token();
        self.blanks();
        while self.at_word() && !self.at_keyword("{") {
            self.word();
            self.blanks();
        }
        self.function_body(mark);
    }

    pub(super) fn function_after_name(&mut self, mark: Mark) {
        let opener = self.pos..self.pos + 1;
        self.bump(Kind::Punct, 1);
        self.blanks();
        if self.eat(Kind::Punct, ")") {
            return self.function_body(mark);
        }
        let help = "quote it, or write `name() { …; }` to define a function";
        self.error(opener, "unexpected `(` after a command's name", help);
        self.skip_statement();
        self.close(mark, Kind::Invalid);
    }

    fn function_body(&mut self, mark: Mark) {
        self.lines();
        let body = self.mark();
        if self.compound() {
            self.redirects(body);
        } else {
            self.expected("a function body such as `{ …; }`");
        }
        self.close_before_blanks(mark, Kind::Function);
    }

    pub(super) fn coproc(&mut self) {
        let mark = self.mark();
        self.opening_keyword();
        self.blanks();
        if self.compound_ahead().is_none() && self.coproc_is_named() {
            self.word();
            self.blanks();
        }
        let (body, start) = (self.mark(), self.pos);
        if self.compound() {
            self.redirects(body);
        } else if self.closer() == Closers::NONE {
            self.deeper(Self::simple_command);
        }
        if self.pos == start {
            self.expected("a command");
        }
        self.close_before_blanks(mark, Kind::Coproc);
    }

    /// The first word is a name only if a compound command follows it.
    fn coproc_is_named(&mut self) -> bool {
        let start = self.pos;
        self.skip_while(|byte| !b" \t\r\n;&|<>()\\`".contains(&byte));
        let has_word = self.pos > start && self.peek() != END && self.word_ends_at(0);
        while self.blanks_at(0) > 0 || self.at("\\") && self.line_break_at(1) > 0 {
            self.pos += if self.at("\\") {
                1 + self.line_break_at(1)
            } else {
                self.blanks_at(0)
            };
        }
        let named = has_word && self.compound_ahead().is_some();
        self.pos = start;
        named
    }
}
