//! `case` and its arms.

use crate::syntax::parser::{END, Parser};
use crate::syntax::view::Kind;

use crate::syntax::awaited::Closers;

impl Parser<'_> {
    pub(super) fn case(&mut self) {
        let opener = self.opening_keyword();
        self.blanks();
        if self.at_word() {
            self.word();
        } else {
            self.expected("a word to match");
        }
        self.lines();
        if !self.eat_keyword("in") {
            self.expected("`in`");
        }
        loop {
            self.lines();
            if self.peek() == END || self.at_keyword("esac") || !self.arm() {
                break;
            }
        }
        self.closing_keyword(opener, "esac");
    }

    /// Returns whether another arm may follow.
    fn arm(&mut self) -> bool {
        let mark = self.mark();
        self.eat(Kind::Punct, "(");
        loop {
            self.blanks();
            if self.at_word() {
                self.word();
            } else {
                self.expected("a pattern");
            }
            self.blanks();
            if !self.eat(Kind::Operator, "|") {
                break;
            }
        }
        if !self.eat(Kind::Punct, ")") {
            self.expected("`)` after the pattern");
            self.skip_statement();
        }
        self.list(Closers::ARM_END | Closers::ESAC);
        let ended = [";;&", ";;", ";&"]
            .into_iter()
            .any(|end| self.eat(Kind::Operator, end));
        self.close(mark, Kind::CaseArm);
        ended
    }
}
