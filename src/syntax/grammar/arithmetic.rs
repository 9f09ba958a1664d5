//! Arithmetic and subscripts.
//!
//! Bash expands the text before it reads it as an expression, so `$((a $sign b))` is valid, and a
//! subscript may be a key such as `north-east`. These rules only split tokens; they never reject.

use crate::syntax::names::{is_name_byte, is_name_start};
use crate::syntax::parser::{END, Parser};
use crate::syntax::view::{Item, Kind};

use super::word::Quoting;

/// Longest first.
const LONG_OPERATORS: [&str; 21] = [
    "<<=", ">>=", "**", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=",
    "*=", "/=", "%=", "&=", "|=", "^=",
];

impl Parser<'_> {
    /// Whether the second `(` of a `((`, at `inner`, closes with `))`. If it does not, as in
    /// `((a) | b)`, the two open subshells. One scan answers for every `((` within.
    pub(super) fn is_arithmetic(&mut self, inner: usize) -> bool {
        if let Some(&known) = self.arithmetic_at.get(&inner) {
            return known;
        }
        let bytes = self.bytes;
        let mut nested = Vec::new();
        let mut quote = None;
        let mut at = inner + 1;
        while let Some(&byte) = bytes.get(at) {
            match (byte, quote) {
                (b'\\', None | Some(b'"' | b'`')) => at += 1,
                (_, Some(open)) => quote = quote.filter(|_| byte != open),
                (b'\'' | b'"' | b'`', None) => quote = Some(byte),
                (b'(', None) => nested.push(at),
                (b')', None) => {
                    let doubled = bytes.get(at + 1) == Some(&b')');
                    let Some(open) = nested.pop() else {
                        self.looked_until = self.looked_until.max(at);
                        return doubled;
                    };
                    if bytes[open - 1] == b'(' {
                        self.arithmetic_at.insert(open, doubled);
                    }
                }
                _ => {}
            }
            at += 1;
        }
        self.looked_until = self.looked_until.max(at);
        self.arithmetic_at
            .extend(nested.into_iter().map(|open| (open, true)));
        true
    }

    /// `((…))` or `$((…))`.
    pub(super) fn double_parentheses(&mut self, opener_length: usize) {
        self.enclosed_arithmetic(opener_length, "))");
    }

    pub(super) fn square_brackets(&mut self, opener_length: usize) {
        self.enclosed_arithmetic(opener_length, "]");
    }

    pub(super) fn subscript(&mut self) {
        self.nested(Kind::Subscript, |p| p.square_brackets(1));
    }

    pub(super) fn loop_header(&mut self) {
        let (mark, opener) = (self.mark(), self.pos..self.pos + 2);
        self.double_parentheses(2);
        let is_separator = |item: Item<'_>| matches!(item, Item::Operator(op) if op.text == ";");
        if self
            .builder
            .since(mark)
            .filter(|&(_, item)| is_separator(item))
            .count()
            != 2
        {
            let help = "write `for ((start; test; step))`";
            self.error(opener, "this loop header does not have three parts", help);
        }
    }

    fn enclosed_arithmetic(&mut self, opener_length: usize, closer: &str) {
        let opener = self.pos..self.pos + opener_length;
        self.bump(Kind::Punct, opener_length);
        self.arithmetic_until(closer.as_bytes()[0]);
        if !self.eat(Kind::Punct, closer) {
            self.unclosed(opener, closer);
        }
    }

    pub(super) fn arithmetic_until(&mut self, closer: u8) {
        let opener = match closer {
            b')' => b'(',
            b']' => b'[',
            _ => END,
        };
        let mut depth = 0usize;
        // Whether an operand touches this point, as `$n` does in `${n}th`.
        let mut in_operand = false;
        loop {
            let byte = self.peek();
            if byte == END || byte == closer && depth == 0 {
                return self.emit(Kind::Text);
            }
            depth = depth + usize::from(byte == opener) - usize::from(byte == closer);
            match self.arithmetic_separator() {
                Some((kind, length)) => {
                    self.emit(Kind::Text);
                    self.bump(kind, length);
                    in_operand = false;
                }
                None => {
                    self.arithmetic_operand(in_operand, closer);
                    in_operand = true;
                }
            }
        }
    }

    /// The kind and length of the blanks, bracket or operator that comes next.
    fn arithmetic_separator(&self) -> Option<(Kind, usize)> {
        let rest = self.rest();
        Some(match self.peek() {
            b' ' | b'\t' | b'\r' | b'\n' => (
                Kind::Space,
                rest.iter()
                    .take_while(|byte| byte.is_ascii_whitespace())
                    .count(),
            ),
            b'\\' if self.line_break_at(1) > 0 => (Kind::Space, 1 + self.line_break_at(1)),
            b'(' | b')' | b'[' | b']' => (Kind::Punct, 1),
            b'+' | b'-' | b'*' | b'/' | b'%' | b'<' | b'>' | b'=' | b'!' | b'&' | b'|' | b'^' => {
                let long = LONG_OPERATORS
                    .iter()
                    .find(|op| rest.starts_with(op.as_bytes()));
                (Kind::Operator, long.map_or(1, |operator| operator.len()))
            }
            b'~' | b'?' | b':' | b',' | b';' => (Kind::Operator, 1),
            _ => return None,
        })
    }

    fn arithmetic_operand(&mut self, in_operand: bool, closer: u8) {
        let byte = self.peek();
        if is_name_start(byte) && !in_operand {
            self.skip_while(is_name_byte);
            // `row$n` is a name that is only known at run time.
            if !matches!(self.peek(), b'$' | b'`' | b'"' | b'\'') {
                self.emit(Kind::Name);
            }
        } else if is_name_byte(byte) {
            self.skip_while(is_name_byte);
        } else {
            self.word_part(Quoting::None);
        }
        // In a subscript an inner `[` may be part of a key, so it has to close to count.
        if self.peek() == b'[' && (closer == b']' || self.bracket_closes_first()) {
            self.emit(Kind::Text);
            self.subscript();
        }
    }

    /// Whether a `]` comes soon, within the same parentheses. Bash finds the end of `$((a[))` by
    /// parentheses alone, and accepts it until it runs it.
    fn bracket_closes_first(&self) -> bool {
        let mut depth = 0usize;
        for byte in self.rest().iter().take(512) {
            match (byte, depth) {
                (b']', 0) => return true,
                (b'\n', _) | (b')', 0) => return false,
                (b'(', _) => depth += 1,
                (b')', _) => depth -= 1,
                _ => {}
            }
        }
        false
    }
}
