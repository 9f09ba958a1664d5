//! `[[ … ]]` and `(( … ))`, where they have no parentheses of their own.

use super::Scanner;
use crate::syntax::names::is_name_byte;

impl Scanner<'_> {
    /// `((a++))`, `(($a + 1 < b))`
    pub(super) fn arithmetic(&mut self) -> Option<()> {
        (!self.margin.is_bpp).then(|| self.skip(2))??;
        self.sum()?;
        self.eat(b"))").then_some(())
    }

    /// What follows `for ((`.
    pub(super) fn loop_arithmetic(&mut self) -> Option<()> {
        (!self.margin.is_bpp).then(|| self.sum())??;
        self.eat(b"; ").then(|| self.sum())??;
        self.eat(b"; ").then(|| self.sum())??;
        self.eat(b"))").then_some(())
    }

    /// Operands with binary operators between them.
    fn sum(&mut self) -> Option<()> {
        loop {
            let _ = self.eat(b"++") || self.eat(b"--");
            if self.is_at(b"${") {
                self.expansion()?;
            } else if !self.eat(b"$#") {
                self.eat(b"$");
                let length = self.rest.iter().take_while(|&&it| is_name_byte(it)).count();
                (length > 0).then(|| self.skip(length))??;
            }
            let _ = self.eat(b"++") || self.eat(b"--");
            let operator = match self.rest {
                [b' ', first, b' ', ..] if b"+-*/%<>=".contains(first) => 1,
                [b' ', first, b'=', b' ', ..] if b"+-<>=!".contains(first) => 2,
                [b' ', b'&', b'&', b' ', ..] | [b' ', b'|', b'|', b' ', ..] => 2,
                _ => return Some(()),
            };
            self.skip(operator + 2)?;
        }
    }

    /// What follows `[[ `.
    pub(super) fn test(&mut self) -> Option<()> {
        loop {
            self.eat(b"! ");
            if matches!(self.rest, [b'-', letter, b' ', ..] if b"defnrsvxz".contains(letter)) {
                self.skip(3)?;
                self.operand()?;
            } else {
                (!self.is_at(b"-")).then(|| self.operand())??;
                if self.binary_operator() {
                    self.operand()?;
                }
            }
            if !self.eat(b" && ") && !self.eat(b" || ") {
                return self.eat(b" ]]").then_some(());
            }
        }
    }

    fn binary_operator(&mut self) -> bool {
        let of_numbers = [b" -eq ", b" -ne ", b" -lt ", b" -le ", b" -gt ", b" -ge "];
        self.eat(b" == ")
            || self.eat(b" != ")
            || self.eat(b" = ")
            || self.eat(b" =~ ")
            || of_numbers.iter().any(|it| self.eat(it))
    }

    fn operand(&mut self) -> Option<()> {
        let is_keyword = matches!(self.rest, [b'!' | b']', ..]);
        (!is_keyword).then(|| self.word())?
    }
}
