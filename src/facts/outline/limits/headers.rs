//! The blanks in what Bash++ adds: classes, members, declarations, includes and casts.

use super::{BLANKS, Finder, head, is_blanks};
use crate::syntax::view::{Class, Include, Item, List, Method, Node};

const FORMAT: &str = "`bpp-fmt` mends most of these";

impl<'a> Finder<'a> {
    pub(super) fn class(&mut self, class: Class<'a>) {
        self.header(Item::Class(class));
        let Some(brace) = class.keyword("{") else {
            return;
        };
        for member in class.list().into_iter().flat_map(List::statements) {
            let code = member.code_range();
            let rest = self.after(code.end).trim_start_matches(BLANKS);
            let is_field = matches!(member, Item::Field(_));
            let takes_semicolon =
                matches!(member, Item::Field(field) if field.binding().class.is_none());
            if is_field && is_blanks(self.between(brace.end(), code.start)) {
                let what = "a data member on the line of the class's `{`";
                self.rejects(code, what, "add a line break before it");
            } else if member.is_definition()
                && !self.ends_line(code.end)
                && !(takes_semicolon && rest.starts_with(';'))
            {
                let what = "what follows this member on its line";
                self.rejects(code.end..code.end, what, "end the line here");
            }
        }
    }

    pub(super) fn method(&mut self, method: Method<'a>) {
        self.header(Item::Method(method));
        self.closer_after_list(*method);
    }

    /// Checks each gap between the tokens of `item`, up to its value or its body.
    pub(super) fn header(&mut self, item: Item<'a>) {
        let tokens = item.children().flat_map(|child| {
            let is_parameter = matches!(child, Item::Parameter(_));
            let inner = child.children().filter(move |_| is_parameter);
            inner.chain((!is_parameter).then_some(child))
        });
        let is_class = matches!(item, Item::Class(_));
        let mut previous: Option<Item<'a>> = None;
        for token in tokens.filter(|token| !token.is_trivia()) {
            let text = self.between(token.start(), token.end());
            let Some(before) = previous.replace(token) else {
                continue;
            };
            let gap = self.between(before.end(), token.start());
            let fault = match (self.between(before.start(), before.end()), text) {
                ("@", _) => None,
                (_, "=" | "+=" | ";") => return,
                (_, "*") => (!gap.is_empty()).then_some("a blank before a pointer's `*`"),
                _ if gap.is_empty() => Some("this with no blank before it"),
                (_, "{") if is_class && !gap.contains('\\') => None,
                _ => (!is_blanks(gap)).then_some("a line break before this"),
            };
            if let Some(what) = fault {
                return self.rejects(token.range(), what, FORMAT);
            }
            if token.is_keyword("{") {
                let is_touching = |c: char| !c.is_whitespace() && c != '#';
                if self.after(token.end()).starts_with(is_touching) {
                    self.rejects(token.range(), "`{` with no blank after it", FORMAT);
                }
                return;
            }
        }
    }

    pub(super) fn include(&mut self, include: Include<'a>) {
        self.header(Item::Include(include));
        if !self.ends_line(include.end()) {
            let (keyword, what) = (
                head(Item::Include(include)),
                "an include that shares its line",
            );
            self.rejects(keyword, what, "add a line break after it");
        }
    }

    pub(super) fn cast(&mut self, cast: Node<'a>) {
        let Some(operand) = cast.parts().next_back() else {
            return;
        };
        let header = self.between(cast.start(), operand.start());
        let bare = header.trim_end_matches(BLANKS);
        if bare == header || bare.contains([' ', '\t', '\n', '"', '\'']) {
            let help = "write `@dynamic_cast<Class> value`, with no other blank and no quotes";
            let range = cast.start()..cast.start() + bare.len();
            self.rejects(range, "this spelling of a cast", help);
        }
    }
}
