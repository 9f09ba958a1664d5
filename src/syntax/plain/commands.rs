//! Chains of simple commands, such as `[[ -n $a ]] && b=$(c "$a" 2>&1)`, and the headers of blocks.

use super::Scanner;
use crate::syntax::names::name_length;

impl Scanner<'_> {
    /// `while a`, `for a in b c`. It moves only if there is one.
    #[inline]
    pub(super) fn loop_header(&mut self) -> Option<()> {
        let mut header = *self;
        if header.eat(b"while ") || header.eat(b"until ") {
            header.chain()?;
        } else if header.eat(b"for ((") {
            header.loop_arithmetic()?;
        } else {
            header.eat(b"for ").then(|| header.name())??;
            header.eat(b" in ").then(|| header.words())??;
        }
        *self = header;
        Some(())
    }

    /// `a()`, `function a()`, `function a`
    pub(super) fn function_header(&mut self) -> Option<()> {
        let has_keyword = self.eat(b"function ");
        let is_ordinary = !self.is_special(&self.rest[..name_length(self.rest)]);
        self.name()?;
        while self.eat(b"::") {
            self.name()?;
        }
        (self.eat(b"()") && is_ordinary || has_keyword).then_some(())
    }

    /// `a=$(`, `local a="$(`, at the end of a line. Gives whether it is in quotes.
    pub(super) fn capture_header(&mut self) -> Option<bool> {
        self.eat(b"local ");
        self.name()?;
        self.eat(b"=").then_some(())?;
        let is_quoted = self.eat(b"\"");
        self.eat(b"$").then_some(is_quoted)
    }

    /// `a | b)`
    pub(super) fn patterns(&mut self) -> Option<()> {
        loop {
            self.word()?;
            if !self.eat(b" | ") {
                return self.eat(b")").then_some(());
            }
        }
    }

    fn words(&mut self) -> Option<()> {
        loop {
            // In an array, `[a b]` is one subscript.
            (!self.is_at(b"[")).then(|| self.word())??;
            if !self.eat(b" ") {
                return Some(());
            }
        }
    }

    /// Commands that are joined by `&&`, `||` and `|`.
    pub(in crate::syntax) fn chain(&mut self) -> Option<()> {
        self.chain_in(false)
    }

    fn chain_in(&mut self, is_enclosed: bool) -> Option<()> {
        self.pipeline(is_enclosed)?;
        self.rest_of_chain(is_enclosed)
    }

    /// It stops before `&& {`.
    #[inline]
    pub(super) fn rest_of_chain(&mut self, is_enclosed: bool) -> Option<()> {
        let outer = self.level;
        loop {
            match self.rest {
                [b' ', b'&', b'&', b' ', b'{', b'\n', ..] => return Some(()),
                [b' ', b'|', b'|', b' ', b'{', b'\n', ..] => return Some(()),
                [b' ', b'&', b'&', ..] | [b' ', b'|', b'|', ..] => self.past_operator(3)?,
                _ => return Some(()),
            }
            self.pipeline(is_enclosed)?;
            self.level = outer;
        }
    }

    #[inline]
    fn pipeline(&mut self, is_enclosed: bool) -> Option<()> {
        let outer = self.level;
        self.eat(b"! ");
        loop {
            match self.rest {
                // The compiler needs blanks around a test in a substitution.
                [b'[', b'[', b' ', rest @ ..] if !(is_enclosed && self.margin.is_bpp) => {
                    self.rest = rest;
                    self.test()?;
                }
                [b'(', b'(', ..] if !is_enclosed => self.arithmetic()?,
                [b'(', ..] if !is_enclosed => self.enclosed(b"(", b")")?,
                [b'{', b' ', ..] if self.margin.rules.has_short_headers => {
                    self.enclosed(b"{ ", b"; }")?
                }
                _ => self.command()?,
            }
            self.level = outer;
            match self.rest {
                [b' ', b'|', b' ' | b'\n', ..] => self.past_operator(2)?,
                _ => return Some(()),
            }
        }
    }

    /// To the next operand, in this line or the next.
    fn past_operator(&mut self, length: usize) -> Option<()> {
        self.skip(length)?;
        match self.eat(b"\n") {
            true => self.go_on_below(self.level),
            false => self.eat(b" ").then_some(()),
        }
    }

    /// `$(…)`, `<(…)`
    pub(super) fn substitution(&mut self) -> Option<()> {
        self.skip(1)?;
        self.enclosed(b"(", b")")
    }

    /// A chain in brackets that share its lines.
    pub(super) fn enclosed<const A: usize, const B: usize>(
        &mut self,
        opener: &[u8; A],
        closer: &[u8; B],
    ) -> Option<()> {
        self.eat(opener).then_some(())?;
        let may_break = self.may_break;
        // Otherwise it opens a level that no line has shown.
        self.may_break &= self.level == self.line_level;
        self.nested(|it| it.chain_in(true))?;
        self.may_break = may_break;
        self.eat(closer).then_some(())
    }

    fn command(&mut self) -> Option<()> {
        let (mut has_name, mut declares, outer) = (false, false, self.level);
        loop {
            if has_name && !declares {
                self.redirect_or_word()?;
            } else {
                let (name, after) = self.rest.split_at(name_length(self.rest));
                if let ([_, ..], [b'=' | b'[', ..] | [b'+', b'=', ..]) = (name, after) {
                    self.rest = after;
                    self.rest_of_assignment()?;
                } else {
                    (has_name || !self.is_special(name)).then_some(())?;
                    if let ([_, ..], [b' ' | b'\n', ..]) = (name, after) {
                        declares |= is_declaration(name);
                        self.rest = after;
                    } else {
                        self.word_after(name.len())?;
                    }
                    has_name = true;
                }
            }
            match self.rest {
                [b' ', b'&', b'>', ..] if has_name => self.skip(1)?,
                [b' ', b'&' | b'|' | b'#' | b';', ..] | [b'\n' | b';' | b')', ..] => {
                    return Some(());
                }
                [b' ', b'<', b'<', next, ..] if *next != b'<' => return has_name.then_some(()),
                [b' ', b'\\', b'\n', rest @ ..] if has_name => {
                    self.rest = rest;
                    self.go_on_below(outer)?;
                }
                [b' ', rest @ ..] => self.rest = rest,
                _ => return None,
            }
        }
    }

    /// What follows the name.
    #[inline]
    fn rest_of_assignment(&mut self) -> Option<()> {
        if self.is_at(b"[") {
            self.subscript()?;
        }
        (self.eat(b"=") || self.eat(b"+=")).then_some(())?;
        match self.rest {
            [b' ' | b'\n', ..] => Some(()),
            [b'(', b')', ..] => self.skip(2),
            [b'(', ..] => self.array(),
            _ => self.word(),
        }
    }

    fn array(&mut self) -> Option<()> {
        self.skip(1)?;
        let may_break = self.may_break;
        self.may_break &= self.level == self.line_level;
        self.words()?;
        self.may_break = may_break;
        self.eat(b")").then_some(())
    }

    /// Whether a command of this name is read, or laid out, unlike any other.
    fn is_special(&self, name: &[u8]) -> bool {
        match name {
            b"exit" | b"exec" => self.is_top_level,
            b"if" | b"then" | b"else" | b"elif" | b"fi" | b"for" | b"select" | b"while"
            | b"until" | b"do" | b"done" | b"case" | b"esac" | b"in" | b"function" | b"time"
            | b"coproc" | b"alias" | b"unalias" | b"shopt" => true,
            _ => matches!(self.rest, [b'!' | b']' | b'@', ..] | [b'[', b'[', ..]),
        }
    }

    #[inline]
    fn redirect_or_word(&mut self) -> Option<()> {
        let may_redirect = matches!(self.rest, [b'0'..=b'9' | b'<' | b'>' | b'&', ..]);
        match may_redirect && self.redirect()? {
            true => Some(()),
            false => self.word(),
        }
    }

    /// Says whether there was one.
    pub(super) fn redirect(&mut self) -> Option<bool> {
        let descriptor = usize::from(self.rest.first()?.is_ascii_digit());
        let (operator, is_tight) = match self.rest[descriptor..] {
            [b'<', b' ', b'<', b'(', ..] if descriptor == 0 => {
                self.skip(2)?;
                return self.substitution().map(|()| true);
            }
            [b'>', b'&', b'0'..=b'9', ..] => (2, true),
            [b'<', b'<', b'<', ..] => (3, false),
            [b'>', b'>', ..] => (2, false),
            [b'&', b'>', ..] if descriptor == 0 && !self.margin.is_bpp => (2, false),
            [b'<' | b'>', ..] => (1, false),
            _ => return Some(false),
        };
        (is_tight || !self.margin.rules.spaces_redirects).then_some(())?;
        self.skip(descriptor + operator)?;
        self.word().map(|()| true)
    }
}

fn is_declaration(name: &[u8]) -> bool {
    matches!(
        name,
        b"local" | b"declare" | b"typeset" | b"export" | b"readonly"
    )
}
