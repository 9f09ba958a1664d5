//! The statements that Bash++ adds: classes, members, includes, declarations and `@delete`.
//!
//! A member is parsed wherever a statement may stand, and a statement in a class body too. The
//! entity model reports what is out of place, so such a file can still be formatted.

use crate::syntax::builder::Mark;
use crate::syntax::names::BPP_KEYWORDS;
use crate::syntax::parser::{END, Parser};
use crate::syntax::view::{Item, Kind};

use crate::syntax::awaited::Closers;

impl Parser<'_> {
    /// Parses a class, member or include, if one comes next in the list that starts at `list`.
    pub(super) fn definition(&mut self, list: Mark) -> bool {
        let rule: fn(&mut Self) -> Kind = match self.name_at(1) {
            "class" => Self::class,
            "public" | "protected" | "private" | "virtual" | "method" | "constructor"
            | "destructor" => Self::member,
            "include" | "include_once" => {
                self.include();
                return true;
            }
            _ => return false,
        };
        let mark = self.comments_above(list);
        let kind = rule(self);
        self.comment_after();
        self.close_before_blanks(mark, kind);
        true
    }

    /// Where the comments start that stand on lines of their own right above this point.
    fn comments_above(&self, list: Mark) -> Mark {
        let mut start = self.mark();
        let mut earlier = self.builder.since(list).peekable();
        loop {
            let (Some((_, Item::Newline(gap))), Some((mark, Item::Comment(comment)))) =
                (earlier.next(), earlier.next())
            else {
                return start;
            };
            let own_line = match earlier.peek() {
                Some((_, Item::Newline(_))) => true,
                Some((before, item)) if *before != list || !matches!(item, Item::Space(_)) => false,
                _ => self.depth == 0 && !comment.text.starts_with("#!"),
            };
            if !own_line || gap.holds_blank_line() {
                return start;
            }
            start = mark;
        }
    }

    /// The comment on the rest of the line, and the bodies of heredocs that are still open.
    fn comment_after(&mut self) {
        self.blanks();
        if self.peek() == b';' && self.peek_at(1 + self.blanks_at(1)) == b'#' {
            self.bump(Kind::Semicolon, 1);
        }
        self.blanks_and_comment();
        if self.line_break_at(0) > 0 && !self.open_heredocs.is_empty() {
            self.heredoc_bodies();
        }
    }

    fn class(&mut self) -> Kind {
        self.at_keyword_token();
        self.blanks();
        self.name("a class name");
        self.lines();
        if self.eat(Kind::Operator, ":") {
            self.lines();
            self.name("the name of the parent class");
            self.lines();
        }
        self.definition_body();
        Kind::Class
    }

    /// Unlike a Bash block, this may be empty, and its braces may touch what is beside them.
    fn definition_body(&mut self) {
        if self.peek() != b'{' {
            self.expected("`{`");
            // The body is still worth reading if the header's line has a brace.
            while !self.at_line_end() && self.peek() != b'{' {
                self.pos += 1;
            }
            self.emit(Kind::Opaque);
        }
        if self.peek() == b'{' {
            self.deeper(|p| {
                let opener = p.opening_keyword();
                p.list(Closers::BRACE);
                p.closing_keyword(opener, "}");
            });
        }
    }

    fn member(&mut self) -> Kind {
        loop {
            let keyword = if self.peek() == b'@' {
                self.name_at(1)
            } else {
                ""
            };
            match keyword {
                "public" | "protected" | "private" | "virtual" => {
                    self.at_keyword_token();
                    self.lines();
                }
                "method" | "constructor" | "destructor" => {
                    self.method(keyword == "method");
                    return Kind::Method;
                }
                _ => {
                    self.field();
                    return Kind::Field;
                }
            }
        }
    }

    fn field(&mut self) {
        if self.typed_name("a member's name") {
            self.assigned_value();
        }
        self.blanks();
        if !self.at_line_end() && !matches!(self.peek(), b';' | b'#' | b'}' | b'@') {
            let message = format!("unexpected `{}` after a data member", self.upcoming());
            self.error_here(
                message,
                "write `name=value`, and quote a value that has blanks",
            );
            self.skip_statement();
        }
    }

    fn method(&mut self, named: bool) {
        self.at_keyword_token();
        self.lines();
        if named && self.name("a method name") {
            self.lines();
            while self.at_parameter() {
                let mark = self.mark();
                self.typed_name("a parameter's name");
                self.close(mark, Kind::Parameter);
                self.lines();
            }
        }
        self.definition_body();
    }

    fn at_parameter(&self) -> bool {
        match self.peek() {
            b'@' => !self.name_at(1).is_empty() && !BPP_KEYWORDS.contains(&self.name_at(1)),
            _ => !self.name_at(0).is_empty(),
        }
    }

    /// `name`, `@Class name` or `@Class* name`.
    fn typed_name(&mut self, wanted: &str) -> bool {
        if self.eat(Kind::Punct, "@") {
            self.name("a class name");
            self.blanks();
            self.eat(Kind::Punct, "*");
            self.blanks();
        }
        self.name(wanted)
    }

    /// Parses a declaration or `@delete`, if one comes next.
    pub(super) fn object_statement(&mut self) -> bool {
        if self.peek() != b'@' {
            return false;
        }
        let mark = self.mark();
        if self.name_at(1) == "delete" {
            self.at_keyword_token();
            self.blanks();
            self.operand_word();
            self.close(mark, Kind::Delete);
        } else if self.at_declaration() {
            self.typed_name("a name");
            self.assigned_value();
            self.close(mark, Kind::Declaration);
        }
        self.mark() != mark
    }

    fn at_declaration(&self) -> bool {
        let class = self.name_at(1);
        let mut ahead = 1 + class.len();
        let blanks = self.blanks_at(ahead);
        ahead += blanks;
        let pointer = self.peek_at(ahead) == b'*';
        if pointer {
            ahead += 1 + self.blanks_at(ahead + 1);
        }
        let name = self.name_at(ahead).len();
        let assigned = self.peek_at(ahead + name) == b'=';
        // `@list *txt` may be a command with a glob, where `@List *item` is surely a pointer.
        let glob = pointer && blanks > 0 && !assigned && !class.starts_with(char::is_uppercase);
        !class.is_empty()
            && !BPP_KEYWORDS.contains(&class)
            && name > 0
            && (assigned || self.word_ends_at(ahead + name))
            && !glob
    }

    fn include(&mut self) {
        let mark = self.mark();
        self.at_keyword_token();
        self.blanks();
        if matches!(self.name_at(0), "static" | "dynamic") {
            self.opening_keyword();
            self.blanks();
        }
        self.include_path();
        self.blanks();
        if self.name_at(0) == "as" {
            self.opening_keyword();
            self.blanks();
            self.include_path();
            self.blanks();
        }
        if !self.at_line_end() && !matches!(self.peek(), b';' | b'#' | b'}' | b')') {
            self.expected("the end of the line");
            self.skip_statement();
        }
        self.close_before_blanks(mark, Kind::Include);
    }

    fn include_path(&mut self) {
        let closer = match self.peek() {
            b'"' => b'"',
            b'<' => b'>',
            _ => END,
        };
        let end = self
            .rest()
            .iter()
            .skip(1)
            .position(|&byte| byte == closer || byte == b'\n');
        match end.filter(|&end| self.peek_at(1 + end) == closer) {
            Some(end) => self.bump(Kind::Literal, end + 2),
            None => self.expected("a path such as `\"file.bpp\"` or `<Library>`"),
        }
    }
}
