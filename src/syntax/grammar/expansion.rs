//! What starts with `$`, and the substitutions that hold commands.

use crate::syntax::Dialect;
use crate::syntax::parser::{END, Parser};
use crate::syntax::view::Kind;

use super::word::Quoting;
use crate::syntax::awaited::Closers;

fn is_special_parameter(byte: u8) -> bool {
    matches!(
        byte,
        b'0'..=b'9' | b'@' | b'*' | b'#' | b'?' | b'-' | b'$' | b'!'
    )
}

impl Parser<'_> {
    pub(super) fn dollar(&mut self, quoting: Quoting) {
        match self.peek_at(1) {
            b'(' if self.peek_at(2) == b'(' && self.is_arithmetic(self.pos + 2) => {
                self.emit(Kind::Text);
                self.nested(Kind::Arithmetic, |p| p.double_parentheses(3));
            }
            b'(' => self.substitution(),
            b'{' if matches!(self.peek_at(2), b' ' | b'\t' | b'\r' | b'\n' | b'|') => {
                self.substitution();
            }
            b'{' => match self.name_at(2).len() {
                name @ 1.. if self.peek_at(2 + name) == b'}' => self.variable(name + 3),
                _ => {
                    self.emit(Kind::Text);
                    self.nested(Kind::Expansion, |p| p.expansion(quoting));
                }
            },
            b'[' => {
                self.emit(Kind::Text);
                self.nested(Kind::Arithmetic, |p| p.square_brackets(2));
            }
            b'\'' if quoting == Quoting::None => self.ansi_quoted(),
            next if is_special_parameter(next) => self.variable(2),
            _ => match self.name_at(1).len() {
                0 => self.pos += 1,
                name => self.variable(name + 1),
            },
        }
    }

    #[inline]
    fn variable(&mut self, length: usize) {
        self.emit(Kind::Text);
        self.bump(Kind::Variable, length);
    }

    /// `$(`, `<(`, `>(`, `@(`, `${ ` or `${|`, and the commands in it.
    pub(super) fn substitution(&mut self) {
        self.emit(Kind::Text);
        self.nested(Kind::Substitution, |p| {
            let braced = p.peek_at(1) == b'{';
            let opener = p.pos..p.pos + if p.at("${|") { 3 } else { 2 };
            p.bump(Kind::Punct, opener.len());
            p.isolated(!braced, |p| {
                p.list(if braced {
                    Closers::TOUCHING_BRACE
                } else {
                    Closers::PAREN
                });
            });
            let closer = if braced { "}" } else { ")" };
            if !p.eat(Kind::Punct, closer) {
                p.unclosed(opener, closer);
            }
        });
    }

    fn expansion(&mut self, quoting: Quoting) {
        let opener = self.pos..self.pos + 2;
        self.bump(Kind::Punct, 2);
        if matches!(self.peek(), b'#' | b'!') && self.peek_at(1) != b'}' {
            self.bump(Kind::Operator, 1);
        }
        match self.name_at(0).len() {
            0 if self.peek().is_ascii_digit() => self.skip_while(|byte| byte.is_ascii_digit()),
            // The `$` of `${$(a)}` or `${${a}}` opens something. Bash rejects it only when it runs.
            0 if self.at("$(") || self.at("${") => {}
            0 => self.pos += usize::from(is_special_parameter(self.peek())),
            name => self.pos += name,
        }
        self.emit(Kind::Name);
        if self.peek() == b'[' {
            self.subscript();
        }
        // After an operator, `@name` is plain text to the compiler.
        let dialect = std::mem::replace(&mut self.dialect, Dialect::Shell);
        match (self.peek(), self.peek_at(1)) {
            (b'}', _) => {}
            (b':', b'-' | b'=' | b'?' | b'+') => self.operand(2, quoting),
            (b':', _) => self.nested(Kind::Arithmetic, |p| p.arithmetic_until(b'}')),
            (b'-' | b'=' | b'?' | b'+', _) => self.operand(1, quoting),
            // In a pattern, single quotes quote even within double quotes.
            (b'#' | b'%' | b'/' | b'^' | b',' | b'@', _) => self.operand(1, Quoting::None),
            _ => self.operand(0, quoting),
        }
        self.dialect = dialect;
        if !self.eat(Kind::Punct, "}") {
            self.unclosed(opener, "}");
        }
    }

    /// The operator and the word after it.
    fn operand(&mut self, operator_length: usize, quoting: Quoting) {
        self.bump(Kind::Operator, operator_length);
        // In `"${x:-'$y}'}"` the single quotes hide the brace but not the `$y`.
        let mut in_single_quotes = false;
        loop {
            match self.peek() {
                END => break,
                b'}' if !in_single_quotes => break,
                b'\'' if quoting != Quoting::None => {
                    in_single_quotes = !in_single_quotes;
                    self.pos += 1;
                }
                b'"' if in_single_quotes => self.pos += 1,
                b'"' => self.word_part(Quoting::None),
                b'$' if self.peek_at(1) == b'\'' && !in_single_quotes => self.ansi_quoted(),
                _ => self.word_part(quoting),
            }
        }
        self.emit(Kind::Text);
    }
}
