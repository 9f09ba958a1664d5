//! Words, such as `"$a/${b%.*}"$(c)`.

use super::Scanner;
use crate::syntax::names::{byte_set, is_name_byte};

/// Outside quotes, these need a closer look, or end a word.
static SPECIAL_IN_WORD: [bool; 256] = byte_set(b" \t\n;&|<>()\\'\"$`@");
static SPECIAL_IN_QUOTES: [bool; 256] = byte_set(b"\n\\\"$`@");
static SPECIAL_IN_SINGLE_QUOTES: [bool; 256] = byte_set(b"\n'");
static SPECIAL_IN_BRACES: [bool; 256] = byte_set(b"\n\\'\"$`}");
static SPECIAL_IN_SUBSCRIPT: [bool; 256] = byte_set(b" \t\n;&|<>()[]{}\\'\"$`");

impl Scanner<'_> {
    #[inline]
    pub(super) fn word(&mut self) -> Option<()> {
        self.word_after(0)
    }

    /// A word of which so many bytes are known to be plain text.
    pub(super) fn word_after(&mut self, known: usize) -> Option<()> {
        let start = self.pos();
        if let [b'#' | b'}', ..] | [b'{', b' ' | b'\n' | b';' | b')', ..] = self.rest {
            return None;
        }
        self.skip(known)?;
        loop {
            match self.seek(&SPECIAL_IN_WORD)? {
                b' ' | b'\n' | b';' | b')' => return (self.pos() > start).then_some(()),
                b'"' => self.double_quoted()?,
                b'\'' => self.single_quoted()?,
                b'$' if self.is_at(b"$'") => self.with_escapes()?,
                b'(' => self.extended_glob(start)?,
                special => self.escape_or_expansion(special)?,
            }
        }
    }

    /// The `(a|b)` of `-@(a|b)`, in the word that has this `start`.
    fn extended_glob(&mut self, start: usize) -> Option<()> {
        match self.margin.bytes[start..self.pos()] {
            [.., b'$' | b'\\', _] => return None,
            [.., b'?' | b'*' | b'+' | b'!' | b'@'] => {}
            _ => return None,
        }
        let is_inside = |&&byte: &&u8| is_name_byte(byte) || b"|*?.-[]".contains(&byte);
        let length = self.rest.iter().skip(1).take_while(is_inside).count();
        self.skip(1 + length)?;
        self.eat(b")").then_some(())
    }

    fn single_quoted(&mut self) -> Option<()> {
        self.skip(1)?;
        while self.seek(&SPECIAL_IN_SINGLE_QUOTES)? == b'\n' {
            self.go_on_in_quotes()?;
        }
        self.skip(1)
    }

    /// `$'\n'`
    fn with_escapes(&mut self) -> Option<()> {
        self.skip(2)?;
        loop {
            match *self.rest {
                [b'\'', ..] => return self.skip(1),
                [] | [b'\n', ..] | [b'\\', b'\n', ..] => return None,
                [b'\\', ..] => self.skip(2)?,
                _ => self.skip(1)?,
            }
        }
    }

    fn double_quoted(&mut self) -> Option<()> {
        self.skip(1)?;
        loop {
            match self.seek(&SPECIAL_IN_QUOTES)? {
                b'"' => return self.skip(1),
                b'\n' => self.go_on_in_quotes()?,
                special => self.escape_or_expansion(special)?,
            }
        }
    }

    fn escape_or_expansion(&mut self, special: u8) -> Option<()> {
        match (special, *self.rest.get(1)?) {
            (b'\\', b'\n') | (b'$', b'[') => None,
            (b'\\', _) | (b'$', b'$' | b'@') => self.skip(2),
            (b'$', b'(') if self.is_at(b"$((") => {
                self.skip(1)?;
                self.arithmetic()
            }
            (b'$', b'(') => self.substitution(),
            (b'$', b'{') => self.expansion(),
            (b'$', _) => self.skip(1),
            (b'`', _) => self.backticks(),
            (b'@', _) if !self.margin.is_bpp => self.skip(1),
            _ => None,
        }
    }

    /// What is in them is copied, valid or not.
    fn backticks(&mut self) -> Option<()> {
        self.skip(1)?;
        loop {
            match *self.rest {
                [b'`', ..] => return self.skip(1),
                [] | [b'\n', ..] | [b'\\', b'\n', ..] | [b'<', b'<', ..] => return None,
                [b'\\', ..] => self.skip(2)?,
                _ => self.skip(1)?,
            }
        }
    }

    /// `${name}`, `${name:-$other}`, `${list[@]}`
    pub(super) fn expansion(&mut self) -> Option<()> {
        self.nested(Self::braces)
    }

    #[inline(always)]
    fn braces(&mut self) -> Option<()> {
        self.skip(2)?;
        let has_prefix = self.eat(b"#") || self.eat(b"!");
        let name = self.rest.iter().take_while(|&&it| is_name_byte(it)).count();
        match self.rest {
            [b'@' | b'*', ..] if !has_prefix && !self.margin.is_bpp => self.skip(1)?,
            _ => (name > 0 || has_prefix && self.is_at(b"}")).then(|| self.skip(name))??,
        }
        if self.is_at(b"[") {
            self.subscript()?;
        }
        let is_slice = matches!(self.rest, [b':', next, ..] if !b"-=?+".contains(next));
        loop {
            let special = if is_slice {
                &SPECIAL_IN_SUBSCRIPT
            } else {
                &SPECIAL_IN_BRACES
            };
            match (self.seek(special)?, *self.rest.get(1)?) {
                (b'}', _) => return self.skip(1),
                (b'$', b'{') => self.expansion()?,
                (b'$', next) if is_name_byte(next) => self.skip(1)?,
                (b' ', _) => self.skip(1)?,
                (b'"', _) => self.double_quoted()?,
                (b'$', b'(') if !is_slice => self.escape_or_expansion(b'$')?,
                (b'$', b'\'') if !is_slice => self.with_escapes()?,
                (b'\\', next) if !is_slice && next != b'\n' => self.skip(2)?,
                _ => return None,
            }
        }
    }

    /// `[i]`, `[@]`, `[$key]`, `[${#list[@]}]`
    pub(super) fn subscript(&mut self) -> Option<()> {
        self.skip(1)?;
        let start = self.pos();
        loop {
            match (self.seek(&SPECIAL_IN_SUBSCRIPT)?, *self.rest.get(1)?) {
                (b']', _) => break,
                (b'$', b'{') => self.expansion()?,
                (b'$', next) if is_name_byte(next) => self.skip(1)?,
                (b'"', _) => self.double_quoted()?,
                _ => return None,
            }
        }
        let inside = &self.margin.bytes[start..self.pos()];
        let may_hold_reference = self.margin.is_bpp && inside != b"@" && inside.contains(&b'@');
        (!inside.is_empty() && !may_hold_reference).then(|| self.skip(1))?
    }
}
