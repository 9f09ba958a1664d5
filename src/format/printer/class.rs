//! What Bash++ adds. A header is one line with single blanks, since the compiler takes no other.

use super::Printer;
use super::list::Shape;
use crate::syntax::view::{Item, Node};

impl<'a> Printer<'a> {
    pub(super) fn bpp_statement(&mut self, statement: Item<'a>) {
        let Some(node) = statement.node() else {
            return self.word(statement);
        };
        let code = statement.code_range();
        let mut items = node.items();
        while let Some(item) = items.next() {
            // The comments around a class or member are entries of the list.
            if !code.contains(&item.start()) || self.absorb(item) {
                continue;
            }
            // In a method's header a comment can wait for the brace; a data member has none.
            if matches!(statement, Item::Field(_)) {
                self.break_only_for_comment();
            }
            match item {
                Item::Keyword(brace) if brace.text == "{" => {
                    // The compiler rejects a data member on the line of the class's brace.
                    let opens = matches!(statement, Item::Class(_)) && has_statement(node);
                    self.braces(brace, &mut items, opens);
                }
                Item::Punct(sigil) if sigil.text == "@" => self.opening(sigil),
                Item::Punct(bracket) if bracket.text == "<" => {
                    self.attached(bracket);
                    self.wants_space = false;
                }
                Item::Punct(star_or_bracket) => self.attached(star_or_bracket),
                Item::Operator(assign) if assign.text.ends_with('=') => {
                    self.attached(assign);
                    self.wants_space = false;
                }
                Item::Parameter(_) => self.bpp_statement(item),
                // The compiler puts a default's text in an `eval` string, line breaks and all.
                Item::Array(array) => self.array(array, false),
                _ => self.word(item),
            }
        }
    }
}

fn has_statement(class: Node<'_>) -> bool {
    class
        .list()
        .is_some_and(|body| Shape::of(body).has_statement)
}
