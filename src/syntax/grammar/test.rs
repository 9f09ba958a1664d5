//! `[[ … ]]`. The tree is flat, but the grammar is checked, as Bash checks it when it parses.

use crate::syntax::parser::{END, Parser};
use crate::syntax::view::Kind;

const UNARY_LETTERS: &[u8] = b"abcdefghknoprstuvwxzGLNORS";

const BINARY_OPERATORS: [&str; 13] = [
    "==", "!=", "=~", "=", "-eq", "-ne", "-lt", "-le", "-gt", "-ge", "-nt", "-ot", "-ef",
];

impl Parser<'_> {
    pub(super) fn test(&mut self) {
        let opener = self.pos..self.pos + 2;
        self.bump(Kind::Keyword, 2);
        let valid = self.test_expression();
        if self.eat_keyword("]]") {
            return;
        }
        if self.peek() == END {
            return self.unclosed(opener, "]]");
        }
        if valid {
            self.expected("`]]`, `&&` or `||`");
        }
        while !self.at_line_end() && !self.at("]]") {
            self.pos += 1;
        }
        self.emit(Kind::Opaque);
        self.eat(Kind::Keyword, "]]");
    }

    /// Like the rules below, returns false once it has reported an error.
    fn test_expression(&mut self) -> bool {
        loop {
            if !self.test_term() {
                return false;
            }
            if !self.eat(Kind::Operator, "&&") && !self.eat(Kind::Operator, "||") {
                return true;
            }
        }
    }

    fn test_term(&mut self) -> bool {
        self.lines();
        while self.peek_at(1) != b'(' && self.eat_keyword("!") {
            self.lines();
        }
        if self.peek() == b'(' {
            return self.test_group();
        }
        let unary = self.peek() == b'-' && UNARY_LETTERS.contains(&self.peek_at(1));
        if unary && self.word_ends_at(2) {
            self.bump(Kind::Operator, 2);
            return self.last_test_operand(false);
        }
        if !self.test_operand(false) {
            return false;
        }
        self.blanks();
        let operator = match self.peek() {
            b'<' | b'>' if self.word_ends_at(0) => Some("<"),
            b'=' | b'!' | b'-' => BINARY_OPERATORS.into_iter().find(|op| self.at_keyword(op)),
            _ => None,
        };
        let Some(operator) = operator else {
            return true;
        };
        self.bump(Kind::Operator, operator.len());
        self.last_test_operand(operator == "=~")
    }

    fn test_group(&mut self) -> bool {
        let mut valid = false;
        self.deeper(|p| {
            p.bump(Kind::Punct, 1);
            valid = p.test_expression();
        });
        if valid && !self.eat(Kind::Punct, ")") {
            self.expected("`)`");
            return false;
        }
        self.lines();
        valid
    }

    fn last_test_operand(&mut self, regex: bool) -> bool {
        self.blanks();
        let valid = self.test_operand(regex);
        if valid {
            self.lines();
        }
        valid
    }

    fn test_operand(&mut self, regex: bool) -> bool {
        let starts = self.at_word() || regex && matches!(self.peek(), b'(' | b'|');
        // Bash reads the `1` of `[[ 1<2 ]]` as a descriptor.
        let is_descriptor = self.peek().is_ascii_digit() && self.redirect_operator().is_some();
        if !starts || is_descriptor || self.at_keyword("]]") {
            self.expected("a word to test");
            return false;
        }
        if regex {
            self.regex();
        } else {
            self.word();
        }
        true
    }
}
