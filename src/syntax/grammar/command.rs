//! Simple commands, assignments and redirects.

use crate::syntax::builder::Mark;
use crate::syntax::names::{self, is_declaration_builtin};
use crate::syntax::parser::{END, Parser};
use crate::syntax::view::Kind;

use crate::syntax::awaited::Closers;

/// Longest first, so that the first match is the right one.
const REDIRECT_OPERATORS: [&str; 12] = [
    "<<<", "<<-", "&>>", "<<", "<&", "<>", ">>", ">&", ">|", "&>", "<", ">",
];

/// How the next word of a simple command is read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    BeforeName,
    Arguments,
    /// After `local` and the like, where `a=(…)` is an array.
    Declarations,
    /// After `let`, `eval` and `alias`, where `a=(…)` is allowed but is text.
    Expressions,
}

impl Parser<'_> {
    /// One command and the blanks after it. Reads nothing if no command starts here.
    pub(super) fn command(&mut self) {
        let mark = self.mark();
        if self.compound() || self.is_bpp() && self.object_statement() {
            return self.redirects(mark);
        }
        match self.peek() {
            b'f' if self.at_keyword("function") => self.function_with_keyword(),
            b'@' if self.has_tests && self.at_keyword("@test") => self.bats_test(),
            b'c' if self.at_keyword("coproc") => self.coproc(),
            b'i' if self.at_keyword("in") => {}
            b']' if self.at_keyword("]]") => {}
            b'!' if self.at_keyword("!") && self.peek_at(1) != b'(' => {}
            _ if self.closer() != Closers::NONE => {}
            _ => self.simple_command(),
        }
    }

    /// The redirects after the compound command that starts at `mark`.
    pub(super) fn redirects(&mut self, mark: Mark) {
        self.blanks();
        let mut any = false;
        while self.redirect() {
            any = true;
            self.blanks();
        }
        if any {
            self.close_before_blanks(mark, Kind::Redirected);
        }
    }

    pub(super) fn simple_command(&mut self) {
        let (mark, start) = (self.mark(), self.pos);
        let mut position = Position::BeforeName;
        loop {
            if self.redirect() {
                self.blanks();
                continue;
            }
            if !self.at_word() {
                break;
            }
            let word_start = self.pos;
            let assigned = match position {
                Position::BeforeName => self.assignment_or_word(true),
                Position::Declarations => self.assignment_or_word(false),
                Position::Expressions => self.expression_argument(),
                Position::Arguments => {
                    self.word();
                    false
                }
            };
            let word_end = self.pos;
            self.blanks();
            if position == Position::BeforeName && !assigned {
                if word_start == start && self.peek() == b'(' {
                    return self.function_after_name(mark);
                }
                position = match &self.text[word_start..word_end] {
                    "let" | "eval" | "alias" => Position::Expressions,
                    word if is_declaration_builtin(word) => Position::Declarations,
                    _ => Position::Arguments,
                };
            }
        }
        if self.pos > start {
            self.close_before_blanks(mark, Kind::Command);
        }
    }

    /// Returns whether it was an assignment. Before a command's name, Bash reads `a[x y]` as one
    /// word whether or not `=` follows.
    fn assignment_or_word(&mut self, before_name: bool) -> bool {
        let mark = self.mark();
        let name = names::name_length(self.rest());
        if name > 0 {
            let subscripted =
                self.peek_at(name) == b'[' && (before_name || self.subscript_is_assigned(name));
            if subscripted || self.assignment_operator_at(name) > 0 {
                self.bump(Kind::Name, name);
            } else {
                self.pos += name;
            }
            if subscripted {
                self.subscript();
            }
        } else if before_name && self.is_bpp() && self.at_assignable_reference() {
            self.pos += usize::from(self.peek() != b'@');
            self.reference();
            if self.peek() == b'[' && self.subscript_is_assigned(0) {
                self.subscript();
            }
        }
        let assigned = self.mark() != mark && self.assigned_value();
        if assigned {
            self.close(mark, Kind::Assignment);
        } else {
            self.word_from(mark);
        }
        assigned
    }

    fn assignment_operator_at(&self, ahead: usize) -> usize {
        match (self.peek_at(ahead), self.peek_at(ahead + 1)) {
            (b'=', _) => 1,
            (b'+', b'=') => 2,
            _ => 0,
        }
    }

    /// Whether the `[` that is `ahead` bytes on closes on its line, with `=` or `+=` after it.
    fn subscript_is_assigned(&self, ahead: usize) -> bool {
        // Bounded, or a line of `a[ a[ a[ …` would take quadratic time.
        const REACH: usize = 512;
        let (mut brackets, mut enclosures) = (0usize, 0usize);
        let mut quoted = false;
        for at in ahead..ahead + REACH {
            match self.peek_at(at) {
                b'[' => brackets += 1,
                b']' if brackets == 1 => return self.assignment_operator_at(at + 1) > 0,
                b']' => brackets = brackets.saturating_sub(1),
                b'(' | b'{' => enclosures += 1,
                b')' | b'}' => enclosures = enclosures.saturating_sub(1),
                b'"' | b'\'' => quoted = !quoted,
                b' ' | b'\t' | b';' | b'|' | b'&' if enclosures == 0 && !quoted => return false,
                b'\n' | END => return false,
                _ => {}
            }
        }
        false
    }

    /// `=` or `+=` and the value, if they come next.
    pub(super) fn assigned_value(&mut self) -> bool {
        let operator = self.assignment_operator_at(0);
        if operator == 0 {
            return false;
        }
        self.bump(Kind::Operator, operator);
        if self.peek() == b'(' {
            self.array();
        } else if !self.word_ends_at(0) {
            self.word();
        }
        true
    }

    fn array(&mut self) {
        self.nested(Kind::Array, |p| {
            let opener = p.pos..p.pos + 1;
            p.bump(Kind::Punct, 1);
            loop {
                let heredocs = p.open_heredocs.len();
                if p.lines() && heredocs > 0 {
                    let help = "give the command that opens the heredoc a line of its own";
                    p.error(
                        opener.clone(),
                        "Bash misreads a heredoc's body inside an array",
                        help,
                    );
                }
                if !p.at_word() {
                    break;
                }
                let element = p.mark();
                if p.peek() == b'[' {
                    p.subscript();
                }
                p.word_from(element);
            }
            if p.peek() == END {
                p.unclosed(opener, ")");
            } else if !p.eat(Kind::Punct, ")") {
                p.expected("`)` to end the array");
            }
        });
        if !self.word_ends_at(0) {
            self.error_here("text touches the `)` of an array", "put a blank before it");
        }
    }

    /// An argument such as the one of `let a=(1+2)*3`. Never an assignment.
    fn expression_argument(&mut self) -> bool {
        let mark = self.mark();
        let name = self.name_at(0).len();
        let operator = self.assignment_operator_at(name);
        if name > 0 && operator > 0 && self.peek_at(name + operator) == b'(' {
            self.pos += name + operator;
            self.parenthesised_text();
        }
        self.word_from(mark);
        false
    }

    /// Parses a redirect if one comes next.
    #[inline]
    fn redirect(&mut self) -> bool {
        matches!(self.peek(), b'0'..=b'9' | b'{' | b'<' | b'>' | b'&') && self.likely_redirect()
    }

    fn likely_redirect(&mut self) -> bool {
        let Some((descriptor, operator)) = self.redirect_operator() else {
            return false;
        };
        let (mark, start) = (self.mark(), self.pos);
        self.bump(Kind::Operator, descriptor + operator.len());
        self.blanks();
        // After `>&` a number is the target, even where it touches another redirect.
        if !self.at_word() || !operator.ends_with('&') && self.redirect_operator().is_some() {
            self.expected(&format!("a word after `{operator}`"));
        } else if matches!(operator, "<<" | "<<-") {
            self.heredoc_delimiter(start, operator == "<<-");
        } else {
            self.word();
        }
        self.close(mark, Kind::Redirect);
        true
    }

    /// The length of the descriptor that comes next, and the operator after it.
    pub(super) fn redirect_operator(&self) -> Option<(usize, &'static str)> {
        let rest = self.rest();
        let descriptor = match rest {
            [b'{', inner @ ..] => match names::name_length(inner) {
                name @ 1.. if inner.get(name) == Some(&b'}') => name + 2,
                _ => self.subscripted_descriptor()?,
            },
            _ => rest.iter().take_while(|byte| byte.is_ascii_digit()).count(),
        };
        let after = &rest[descriptor..];
        match after {
            [b'<' | b'>', b'(', ..] => return None,
            [b'<' | b'>', ..] => {}
            [b'&', b'>', ..] if descriptor == 0 => {}
            _ => return None,
        }
        let operator = REDIRECT_OPERATORS
            .into_iter()
            .find(|op| after.starts_with(op.as_bytes()))?;
        Some((descriptor, operator))
    }

    /// The length of a descriptor such as `{pipe[1]}`.
    fn subscripted_descriptor(&self) -> Option<usize> {
        let name = self.name_at(1).len();
        if name == 0 || self.peek_at(name + 1) != b'[' {
            return None;
        }
        let is_index = |&&byte: &&u8| names::is_name_byte(byte) || byte == b'$';
        let end = name + 2 + self.rest()[name + 2..].iter().take_while(is_index).count();
        self.rest()[end..].starts_with(b"]}").then_some(end + 2)
    }
}
