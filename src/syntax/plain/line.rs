//! What stands in one line, such as `[[ -n $a ]] && b=$(c "$a" 2>&1)`.

use std::ops::Range;

use super::LineRules;
use crate::syntax::names::{byte_set, is_name_byte, name_length};

/// Outside quotes, these need a closer look, or end a word.
static SPECIAL_IN_WORD: [bool; 256] = byte_set(b" \t\n;&|<>()[\\'\"$`@");
static SPECIAL_IN_QUOTES: [bool; 256] = byte_set(b"\n\\\"$`@");
static SPECIAL_IN_BRACES: [bool; 256] = byte_set(b"\n\\'\"$`()[{}");

#[derive(Clone, Copy)]
pub(in crate::syntax) struct Scanner<'a> {
    /// As much of the text as fits in the line, and where that ends.
    rest: &'a [u8],
    end: usize,
    spaces_redirects: bool,
    is_bpp: bool,
    /// Whether an `exit` would end the script.
    is_top_level: bool,
}

/// Each rule moves over what it names, or gives `None`.
impl<'a> Scanner<'a> {
    /// The line must end within `room`, or right after it.
    #[inline]
    pub(in crate::syntax) fn new(
        bytes: &'a [u8],
        room: Range<usize>,
        rules: LineRules,
        is_bpp: bool,
        is_top_level: bool,
    ) -> Self {
        let end = bytes.len().min(room.end + 1);
        Self {
            rest: bytes.get(room.start..end).unwrap_or_default(),
            end,
            spaces_redirects: rules.spaces_redirects,
            is_bpp,
            is_top_level,
        }
    }

    pub(in crate::syntax) fn pos(&self) -> usize {
        self.end - self.rest.len()
    }

    pub(in crate::syntax) fn is_at(&self, text: &[u8]) -> bool {
        self.rest.starts_with(text)
    }

    /// `while a`, `for a in b c`. It moves only if there is one.
    #[inline]
    pub(super) fn loop_header(&mut self) -> Option<()> {
        let mut header = *self;
        if header.eat(b"while ") || header.eat(b"until ") {
            header.chain()?;
        } else {
            header.eat(b"for ").then(|| header.name())??;
            header.eat(b" in ").then(|| header.words())??;
        }
        *self = header;
        Some(())
    }

    /// `a()`, `function a()`, `function a`. It moves only if there is one.
    #[inline]
    pub(super) fn function_header(&mut self) -> Option<()> {
        let mut header = *self;
        let has_keyword = header.eat(b"function ");
        header.name()?;
        while header.eat(b"::") {
            header.name()?;
        }
        let name = &self.rest[..name_length(self.rest)];
        (header.eat(b"()") && !self.is_special(name) || has_keyword).then(|| *self = header)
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

    fn name(&mut self) -> Option<()> {
        let length = name_length(self.rest);
        (length > 0).then(|| self.skip(length))?
    }

    fn words(&mut self) -> Option<()> {
        self.word()?;
        while self.eat(b" ") {
            self.word()?;
        }
        Some(())
    }

    /// Commands that are joined by `&&`, `||` and `|`.
    pub(in crate::syntax) fn chain(&mut self) -> Option<()> {
        self.chain_in(false)
    }

    fn chain_in(&mut self, is_substitution: bool) -> Option<()> {
        self.eat(b"! ");
        loop {
            match self.rest {
                // The compiler needs blanks around a test in a substitution.
                [b'[', b'[', b' ', rest @ ..] if !(is_substitution && self.is_bpp) => {
                    self.rest = rest;
                    self.test()?;
                }
                [b'(', b'(', ..] if !is_substitution => self.arithmetic()?,
                _ => self.command()?,
            }

            if !self.eat(b" && ") && !self.eat(b" || ") && !self.eat(b" | ") {
                return Some(());
            }
        }
    }

    #[inline(always)]
    pub(super) fn eat<const N: usize>(&mut self, text: &[u8; N]) -> bool {
        let found = self
            .rest
            .split_first_chunk()
            .filter(|(first, _)| *first == text);
        found.inspect(|(_, rest)| self.rest = rest).is_some()
    }

    #[inline(always)]
    fn skip(&mut self, count: usize) -> Option<()> {
        self.rest = self.rest.get(count..)?;
        Some(())
    }

    /// Moves to the next byte that is `special`, and gives it.
    #[inline(always)]
    fn seek(&mut self, special: &[bool; 256]) -> Option<u8> {
        self.skip(
            self.rest
                .iter()
                .position(|&byte| special[usize::from(byte)])?,
        )?;
        self.rest.first().copied()
    }

    fn command(&mut self) -> Option<()> {
        let (mut has_name, mut declares) = (false, false);
        loop {
            if has_name && !declares {
                self.redirect_or_word()?;
            } else {
                let (name, after) = self.rest.split_at(name_length(self.rest));
                if let ([_, ..], [b'=', value @ ..] | [b'+', b'=', value @ ..]) = (name, after) {
                    self.rest = value;
                    self.value()?;
                } else if !has_name && self.is_at(b"[ ") {
                    has_name = self.eat(b"[");
                } else {
                    (has_name || !self.is_special(name)).then(|| self.word())??;
                    declares |= name == b"local" && after.starts_with(b" ");
                    has_name = true;
                }
            }
            match self.rest {
                [b' ', b'&', b'>', ..] if has_name => self.skip(1)?,
                [b' ', b'&' | b'|' | b'#' | b';', ..] | [b'\n' | b';' | b')', ..] => {
                    return Some(());
                }
                [b' ', rest @ ..] => self.rest = rest,
                _ => return None,
            }
        }
    }

    /// What follows the `=` of an assignment.
    fn value(&mut self) -> Option<()> {
        match self.rest {
            [b' ' | b'\n', ..] => Some(()),
            [b'(', b')', ..] => self.skip(2),
            [b'(', ..] => {
                self.skip(1)?;
                self.words()?;
                self.eat(b")").then_some(())
            }
            _ => self.word(),
        }
    }

    /// `((a++))`, `(($a + 1 < b))`
    fn arithmetic(&mut self) -> Option<()> {
        (!self.is_bpp).then(|| self.skip(2))??;
        loop {
            if self.is_at(b"${") {
                self.expansion()?;
            } else if !self.eat(b"$#") {
                self.eat(b"$");
                let length = self.rest.iter().take_while(|&&it| is_name_byte(it)).count();
                (length > 0).then(|| self.skip(length))??;
            }
            let _ = self.eat(b"++") || self.eat(b"--");
            match self.rest {
                [b')', b')', ..] => return self.skip(2),
                [
                    b' ',
                    b'+' | b'-' | b'*' | b'/' | b'%' | b'<' | b'>' | b'=',
                    b' ',
                    ..,
                ] => self.skip(3)?,
                [
                    b' ',
                    b'+' | b'-' | b'<' | b'>' | b'=' | b'!',
                    b'=',
                    b' ',
                    ..,
                ] => self.skip(4)?,
                _ => return None,
            }
        }
    }

    /// Whether a command of this name is read, or laid out, unlike any other.
    fn is_special(&self, name: &[u8]) -> bool {
        match name {
            b"exit" | b"exec" => self.is_top_level,
            b"if" | b"then" | b"else" | b"elif" | b"fi" | b"for" | b"select" | b"while"
            | b"until" | b"do" | b"done" | b"case" | b"esac" | b"in" | b"function" | b"time"
            | b"coproc" | b"alias" | b"unalias" | b"shopt" => true,
            _ => matches!(self.rest, [b'!' | b']' | b'@', ..]),
        }
    }

    fn redirect_or_word(&mut self) -> Option<()> {
        let descriptor = usize::from(self.rest.first()?.is_ascii_digit());
        let (operator, is_tight) = match self.rest[descriptor..] {
            [b'>', b'&', b'0'..=b'9', ..] => (2, true),
            [b'<', b'<', b'<', ..] => (3, false),
            [b'>', b'>', ..] => (2, false),
            [b'&', b'>', ..] if descriptor == 0 && !self.is_bpp => (2, false),
            [b'<' | b'>', ..] => (1, false),
            _ => return self.word(),
        };
        (is_tight || !self.spaces_redirects).then_some(())?;
        self.skip(descriptor + operator)?;
        self.word()
    }

    /// What follows `[[ `.
    fn test(&mut self) -> Option<()> {
        loop {
            self.eat(b"! ");
            if let [
                b'-',
                b'd' | b'e' | b'f' | b'n' | b'r' | b's' | b'v' | b'x' | b'z',
                b' ',
                ..,
            ] = self.rest
            {
                self.skip(3)?;
                self.operand()?;
            } else {
                (!self.rest.starts_with(b"-")).then_some(())?;
                self.operand()?;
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
            || of_numbers.iter().any(|it| self.eat(it))
    }

    fn operand(&mut self) -> Option<()> {
        let is_keyword = matches!(self.rest, [b'!' | b']', ..]);
        (!is_keyword).then(|| self.word())?
    }

    pub(super) fn word(&mut self) -> Option<()> {
        let length = self.rest.len();
        (!matches!(self.rest, [b'#' | b'{' | b'}', ..])).then_some(())?;
        loop {
            match self.seek(&SPECIAL_IN_WORD)? {
                b' ' | b'\n' | b';' | b')' => return (self.rest.len() < length).then_some(()),
                b'"' => self.double_quoted()?,
                b'\'' => {
                    let inside = self.rest[1..]
                        .iter()
                        .position(|it| matches!(it, b'\'' | b'\n'))?;
                    self.skip(1 + inside)?;
                    self.eat(b"'").then_some(())?
                }
                b'$' if self.is_at(b"$'") => self.with_escapes()?,
                b'[' => self.brackets()?,
                special => self.escape_or_expansion(special)?,
            }
        }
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

    /// `[i]`, `[@]`, `[a-z]`: read alike as a subscript and as a glob.
    fn brackets(&mut self) -> Option<()> {
        let is_inside = |&&byte: &&u8| is_name_byte(byte) || byte == b'-';
        let length = match self.rest {
            [_, b'@' | b'*', ..] => 1,
            _ => self.rest.iter().skip(1).take_while(is_inside).count(),
        };
        self.skip(1 + length)?;
        (length > 0 && self.eat(b"]")).then_some(())
    }

    fn double_quoted(&mut self) -> Option<()> {
        self.skip(1)?;
        loop {
            match self.seek(&SPECIAL_IN_QUOTES)? {
                b'"' => return self.skip(1),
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
            (b'$', b'(') => {
                self.skip(2)?;
                self.chain_in(true)?;
                self.eat(b")").then_some(())
            }
            (b'$', b'{') => self.expansion(),
            (b'$', _) => self.skip(1),
            (b'@', _) if !self.is_bpp => self.skip(1),
            _ => None,
        }
    }

    /// `${name}`, `${name:-$other}`, `${list[@]}`
    fn expansion(&mut self) -> Option<()> {
        self.skip(2)?;
        let first = *self.rest.first()?;
        (is_name_byte(first) || matches!(first, b'#' | b'!')).then_some(())?;
        loop {
            match (self.seek(&SPECIAL_IN_BRACES)?, *self.rest.get(1)?) {
                (b'}', _) => return self.skip(1),
                (b'$', b'{') => self.expansion()?,
                (b'$', next) if is_name_byte(next) => self.skip(1)?,
                (b'[', _) => self.brackets()?,
                (b'"', _) => self.double_quoted()?,
                _ => return None,
            }
        }
    }
}
