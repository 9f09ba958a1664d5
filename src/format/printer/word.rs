//! Words. They are copied as they are, but for the code in their substitutions.

use super::{Context, Printer};
use crate::syntax::view::{Item, Node, Substitution};

impl<'a> Printer<'a> {
    #[inline(always)]
    pub(super) fn word(&mut self, word: Item<'a>) {
        match word {
            Item::Literal(token) => self.token(token),
            _ => self.word_with_code(word),
        }
    }

    fn word_with_code(&mut self, word: Item<'a>) {
        let mut copied_to = word.start();
        if let Some(node) = word.node() {
            self.code_in_word(node, &mut copied_to);
        }
        self.copy(copied_to..word.end());
        self.wants_space = true;
    }

    /// Prints `node` as far as the end of the last code in it.
    fn code_in_word(&mut self, node: Node<'a>, copied_to: &mut usize) {
        for part in node.items() {
            match part {
                Item::Word(inner) => self.code_in_word(*inner, copied_to),
                // The compiler passes what is in `${…}` through as text.
                Item::Expansion(inner) if !self.is_bpp => {
                    let outer = std::mem::take(&mut self.context.in_command);
                    self.code_in_word(*inner, copied_to);
                    self.context.in_command = outer;
                }
                Item::Substitution(_)
                    if self.rules.copies_supershells
                        && self.source[part.range()].starts_with('@') => {}
                Item::Arithmetic(_) if self.source[part.range()].starts_with(':') => {}
                Item::Substitution(_)
                | Item::Arithmetic(_)
                | Item::New(_)
                | Item::Cast(_)
                | Item::Typeof(_) => {
                    self.copy(*copied_to..part.start());
                    self.code_part(part);
                    self.wants_space = false;
                    *copied_to = part.end();
                }
                _ => {}
            }
        }
    }

    pub(super) fn code_part(&mut self, part: Item<'a>) {
        let outer = self.context;
        self.context = Context {
            in_word: !self.may_wrap_inside(part),
            in_command: false,
            ..outer
        };
        match part {
            Item::Substitution(substitution) => self.substitution(substitution),
            Item::Arithmetic(arithmetic) => self.arithmetic(arithmetic),
            _ => self.bpp_statement(part),
        }
        self.context = outer;
    }

    fn may_wrap_inside(&self, part: Item<'a>) -> bool {
        let text = &self.source[part.range()];
        // The compiler moves what a reference or a supershell needs out of the word.
        let is_plain = || !(self.is_bpp && text.contains('@'));
        self.style.wrap_substitutions
            && self.context.in_command
            && !self.context.in_word
            && self.heredocs.is_empty()
            && matches!(part, Item::Substitution(_))
            && text.ends_with(')')
            && is_plain()
    }

    fn substitution(&mut self, substitution: Substitution<'a>) {
        // A line break in here does not bring the heredocs of the command around it.
        let outer_heredocs = std::mem::take(&mut self.heredocs);
        // `cat <<E |⏎…⏎b)` may be joined, and its body must still come before the bracket.
        let opens = (self.is_bpp || self.style.binary_next_line)
            && self.source[substitution.range()].contains("<<")
            && Item::Substitution(substitution).holds(&|item| matches!(item, Item::Heredoc(_)));
        let mut items = substitution.items();
        match items.next() {
            Some(Item::Punct(opener)) if opener.text.starts_with("${") => {
                self.braces(opener, &mut items, opens);
            }
            _ => self.parenthesised(*substitution, opens),
        }
        // After `$(cat <<E)`, the body is still to come.
        self.heredocs.extend(outer_heredocs);
    }
}
