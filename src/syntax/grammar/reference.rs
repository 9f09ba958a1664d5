//! What starts with `@` in a Bash++ word: references, supershells, `@new`, casts and `@typeof`.

use crate::syntax::names::{BPP_KEYWORDS, is_name_start};
use crate::syntax::parser::Parser;
use crate::syntax::view::Kind;

use super::word::Quoting;

impl Parser<'_> {
    fn reference_at(&self, ahead: usize) -> bool {
        let mut name = ahead + 1;
        if self.peek_at(name) == b'{' {
            name += 1 + usize::from(matches!(self.peek_at(name + 1), b'#' | b'!'));
        }
        self.peek_at(ahead) == b'@' && is_name_start(self.peek_at(name))
    }

    /// Whether the `&` that is `ahead` bytes on takes an address rather than ends a statement.
    pub(super) fn address_at(&self, ahead: usize) -> bool {
        self.is_bpp() && self.reference_at(ahead + 1)
    }

    pub(super) fn at_assignable_reference(&self) -> bool {
        let sigil = usize::from(matches!(self.peek(), b'*' | b'&'));
        let name = self.name_at(sigil + 1);
        self.reference_at(sigil) && !matches!(name, "new" | "nullptr" | "typeof" | "dynamic_cast")
    }

    pub(super) fn at_sign(&mut self, quoting: Quoting) {
        let keyword = Some(self.name_at(1)).filter(|name| BPP_KEYWORDS.contains(name));
        let (kind, rule): (Kind, fn(&mut Self)) = match keyword {
            _ if self.peek_at(1) == b'(' => return self.substitution(),
            _ if !self.reference_at(0) => return self.pos += 1,
            // In quotes the compiler takes these keywords for the names of objects.
            _ if quoting != Quoting::None => return self.reference(),
            Some("new") => (Kind::New, Self::instantiated_class),
            Some("dynamic_cast") => (Kind::Cast, Self::cast),
            Some("typeof") => (Kind::Typeof, Self::operand_word),
            Some("nullptr") => {
                self.emit(Kind::Text);
                return self.bump(Kind::Keyword, "@nullptr".len());
            }
            _ => return self.reference(),
        };
        self.emit(Kind::Text);
        self.nested(kind, |p| {
            p.at_keyword_token();
            p.blanks();
            rule(p);
        });
    }

    /// Emits the `@keyword` that comes next.
    pub(super) fn at_keyword_token(&mut self) {
        self.bump(Kind::Keyword, 1 + self.name_at(1).len());
    }

    pub(super) fn reference(&mut self) {
        let prefix = usize::from(matches!(self.pending_byte(), b'*' | b'&'));
        self.pos -= prefix;
        self.emit(Kind::Text);
        let mark = self.mark();
        self.bump(Kind::Operator, prefix);
        let opener = self.pos..self.pos + 2;
        let braced = self.at("@{");
        self.bump(Kind::Punct, if braced { 2 } else { 1 });
        self.bump(
            Kind::Operator,
            usize::from(matches!(self.peek(), b'#' | b'!')),
        );
        self.bump(Kind::Name, self.name_at(0).len());
        while self.peek() == b'.' && is_name_start(self.peek_at(1)) {
            self.bump(Kind::Punct, 1);
            self.bump(Kind::Name, self.name_at(0).len());
        }
        if braced && self.peek() == b'[' {
            self.subscript();
        }
        if braced && !self.eat(Kind::Punct, "}") {
            self.unclosed(opener, "}");
        }
        self.close(mark, Kind::Reference);
    }

    pub(super) fn name(&mut self, wanted: &str) -> bool {
        let length = self.name_at(0).len();
        if length == 0 {
            self.expected(wanted);
        }
        self.bump(Kind::Name, length);
        length > 0
    }

    fn instantiated_class(&mut self) {
        self.name("a class name after `@new`");
    }

    fn cast(&mut self) {
        if !self.eat(Kind::Punct, "<") {
            return self.expected("`<Class>` after `@dynamic_cast`");
        }
        self.blanks();
        if is_name_start(self.peek()) {
            self.name("a class name");
            self.blanks();
            self.eat(Kind::Punct, "*");
        } else {
            self.operand_word();
        }
        self.blanks();
        if !self.eat(Kind::Punct, ">") {
            return self.expected("`>`");
        }
        self.blanks();
        self.operand_word();
    }

    pub(super) fn operand_word(&mut self) {
        if self.at_word() {
            self.word();
        } else {
            self.expected("a value");
        }
    }
}
