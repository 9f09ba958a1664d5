//! Lists, `&&` chains and pipelines, and recovery from errors between statements.

use crate::boundaries::Boundaries;
use crate::syntax::awaited::Closers;
use crate::syntax::builder::Mark;
use crate::syntax::parser::{END, Parser};
use crate::syntax::view::{Item, Kind};

impl Parser<'_> {
    pub(in crate::syntax) fn script(&mut self) {
        self.statements(true);
        self.report_open_heredocs();
    }

    /// A list that ends at one of `closers`. Returns whether it has a statement.
    pub(super) fn list(&mut self, closers: Closers) -> bool {
        let mark = self.mark();
        let outer = self.closers;
        self.closers = outer | closers;
        let any = self.statements(false);
        self.closers = outer;
        self.close(mark, Kind::List);
        any
    }

    /// A list that Bash does not allow to be empty.
    pub(super) fn commands(&mut self, closers: Closers) {
        if !self.list(closers) && self.peek() != END {
            let message = format!("expected a command before `{}`", self.upcoming());
            self.error_here(message, "use `:` for a command that does nothing");
        }
    }

    fn statements(&mut self, top_level: bool) -> bool {
        let list = self.mark();
        let mut any = false;
        let mut script_ended = false;
        loop {
            if script_ended && self.trailer() {
                return any;
            }
            let may_end = top_level && self.pos >= self.section_length && any && !script_ended;
            if may_end && self.ends_section() {
                return any;
            }
            self.lines();
            let closer = self.closer();
            if self.peek() == END || closer.meets(self.closers) {
                return any;
            }
            any = true;
            let (mark, start) = (self.mark(), self.pos);
            if closer != Closers::NONE {
                self.stray();
                continue;
            }
            if self.plain_statements(top_level) {
                self.statement_end();
                continue;
            }
            if self.is_bpp() && self.peek() == b'@' && self.definition(list) {
                self.blanks();
                self.statement_end();
                continue;
            }
            self.and_or();
            if self.pos == start {
                self.stray();
                continue;
            }
            script_ended |= top_level && self.ends_the_script(mark) && self.peek() != b'&';
            if !self.statement_end() {
                self.reject_rest_of_statement(mark);
            }
        }
    }

    fn ends_the_script(&self, statement: Mark) -> bool {
        let last = self.builder.since(statement).last();
        matches!(last, Some((_, Item::Command(command))) if command.ends_the_script())
    }

    /// Returns whether the statement ends here.
    fn statement_end(&mut self) -> bool {
        match self.peek() {
            b';' if !matches!(self.peek_at(1), b';' | b'&') => self.bump(Kind::Semicolon, 1),
            b'&' => self.bump(Kind::Ampersand, 1),
            b';' | b')' | b'#' => {}
            _ => return self.at_line_end(),
        }
        true
    }

    /// A closing word may follow a compound command at once, as in `{ (a) }`, but not a redirect.
    fn reject_rest_of_statement(&mut self, statement: Mark) {
        let last = self
            .builder
            .since(statement)
            .map(|(_, item)| item)
            .find(|i| !i.is_trivia());
        if !last.is_some_and(ends_in_word) && self.closer() != Closers::NONE {
            return;
        }
        let help = match self.peek() {
            b'(' => "quote it, or put `;` or a line break before it",
            _ => "put `;` or a line break before it",
        };
        self.error_here(format!("unexpected `{}`", self.upcoming()), help);
        self.skip_statement();
    }

    fn stray(&mut self) {
        let message = format!("unexpected `{}`", self.upcoming());
        self.error_here(message, "remove it, or add what it should close or follow");
        let mark = self.mark();
        let length = self.upcoming().len();
        self.pos = self.text.boundary_after(self.pos + length.max(1));
        self.emit(Kind::Opaque);
        self.close(mark, Kind::Invalid);
        self.blanks();
        self.statement_end();
    }

    /// Recovers at the end of the line.
    pub(super) fn skip_statement(&mut self) {
        let mark = self.mark();
        self.skip_to_line_end();
        self.emit(Kind::Opaque);
        self.close(mark, Kind::Invalid);
    }

    /// The token that comes next, if it is one that ends a list.
    #[inline]
    pub(super) fn closer(&self) -> Closers {
        match self.peek() {
            b')' => Closers::PAREN,
            b';' if matches!(self.peek_at(1), b';' | b'&') => Closers::ARM_END,
            b'}' if self.word_ends_at(1) => Closers::BRACE | Closers::TOUCHING_BRACE,
            b'}' if self.closers.meets(Closers::TOUCHING_BRACE) => Closers::TOUCHING_BRACE,
            b't' if self.at_keyword("then") => Closers::THEN,
            b'e' if self.at_keyword("else") || self.at_keyword("elif") => Closers::ELSE,
            b'e' if self.at_keyword("esac") => Closers::ESAC,
            b'f' if self.at_keyword("fi") => Closers::FI,
            b'd' if self.at_keyword("do") => Closers::DO,
            b'd' if self.at_keyword("done") => Closers::DONE,
            _ => Closers::NONE,
        }
    }

    /// What follows the line of an `exit`. It may be data, so an error in it is none.
    fn trailer(&mut self) -> bool {
        self.blanks_and_comment();
        if self.line_break_at(0) > 0 && !self.open_heredocs.is_empty() {
            self.heredoc_bodies();
        }
        let rest = &self.text.as_bytes()[self.pos..];
        if self.line_break_at(0) == 0 || rest.iter().all(u8::is_ascii_whitespace) {
            return false;
        }
        self.bump(Kind::Newline, self.line_break_at(0));
        let (mark, start) = (self.mark(), self.pos);
        let errors = self.errors.clone();
        self.tentatively(self.text.len(), true, |p| {
            p.list(Closers::NONE);
        });
        if std::mem::take(&mut self.gave_up) {
            self.errors = errors;
            self.builder.rewind(mark);
            self.heredocs.retain(|link| link.redirect_start < start);
            (self.start, self.pos) = (start, self.text.len());
            self.emit(Kind::Opaque);
        }
        self.close(mark, Kind::Trailer);
        true
    }

    /// Each of these rules also takes the blanks after it, outside its node.
    fn and_or(&mut self) {
        let mark = self.mark();
        self.pipeline();
        let mut joined = false;
        while self.at("&&") || self.at("||") {
            if self.mark() == mark {
                return;
            }
            joined = true;
            self.operand_after(2, Self::pipeline);
        }
        if joined {
            self.close_before_blanks(mark, Kind::AndOr);
        }
    }

    fn pipeline(&mut self) {
        let mark = self.mark();
        let mut joined = self.pipeline_prefixes();
        let start = self.pos;
        self.command();
        if joined && self.pos == start && !self.at_line_end() && !self.at("#") {
            let ends = self.peek() == b';' && self.closer() == Closers::NONE;
            if !ends {
                self.expected("a command");
            }
        }
        while self.pos > start && self.peek() == b'|' && self.peek_at(1) != b'|' {
            joined = true;
            self.operand_after(if self.at("|&") { 2 } else { 1 }, Self::command);
        }
        if joined {
            self.close_before_blanks(mark, Kind::Pipeline);
        }
    }

    fn pipeline_prefixes(&mut self) -> bool {
        let start = self.pos;
        loop {
            match self.peek() {
                // `!(a)` is a glob or a negated subshell, as `extglob` has it: it stays one word.
                b'!' if self.peek_at(1) != b'(' && self.eat_keyword("!") => self.blanks(),
                b't' if self.eat_keyword("time") => {
                    self.blanks();
                    for option in ["-p", "--"] {
                        self.eat_keyword(option);
                        self.blanks();
                    }
                }
                _ => return self.pos > start,
            }
        }
    }

    fn operand_after(&mut self, operator_length: usize, operand: fn(&mut Self)) {
        let operator = self.pos..self.pos + operator_length;
        self.bump(Kind::Operator, operator_length);
        self.lines();
        let start = self.pos;
        operand(self);
        if self.pos == start {
            let message = format!("no command follows `{}`", &self.text[operator.clone()]);
            self.error(operator, message, "add one, or remove the operator");
        }
    }

    /// Closes a node, leaving outside it the blanks that were read to see what comes next.
    #[inline]
    pub(super) fn close_before_blanks(&mut self, mark: Mark, kind: Kind) {
        self.builder.close_before_blanks(mark, kind);
    }
}

fn ends_in_word(statement: Item<'_>) -> bool {
    match statement {
        Item::AndOr(_) | Item::Pipeline(_) | Item::Function(_) | Item::Coproc(_) => {
            statement.children().next_back().is_some_and(ends_in_word)
        }
        Item::Redirected(_) | Item::Command(_) => true,
        _ => false,
    }
}
