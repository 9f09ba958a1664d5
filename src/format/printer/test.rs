//! `[[ … ]]`.

use super::Printer;
use crate::format::wrap::{Joint, Opportunity, Place};
use crate::syntax::view::{Item, Items, Test, Token};

impl<'a> Printer<'a> {
    pub(super) fn test(&mut self, test: Test<'a>) {
        let mut items = test.items();
        let outer = self.context;
        // Whether a line that the author broke here stays broken.
        let mut may_break = false;
        self.out.indent();
        while let Some(item) = self.next(&mut items) {
            if self.must_break() || may_break && self.gap.breaks > 0 && !self.is_bpp {
                self.new_line();
            }
            may_break = false;
            match item {
                Item::Operator(operator) if matches!(operator.text, "&&" | "||") => {
                    self.test_connective(operator, &items);
                    may_break = true;
                }
                Item::Punct(opener) if opener.text == "(" => {
                    self.opening(opener);
                    self.context.depth += 1;
                    may_break = true;
                }
                Item::Punct(closer) => {
                    // In `( a =~ b| )` the blank shows where the expression ends.
                    self.wants_space &= self.out.text.ends_with(['|', '\\']);
                    self.token(closer);
                    self.context.depth = self.context.depth.saturating_sub(1);
                }
                Item::Keyword(token) | Item::Operator(token) => {
                    self.token(token);
                    may_break = token.text == "[[";
                }
                word => self.word(word),
            }
        }
        self.out.dedent();
        self.context = outer;
        self.closed_at = self.out.text.len();
    }

    fn offer_connective(&mut self, operator: Token<'a>) {
        let joint = if operator.text == "&&" {
            Joint::And
        } else {
            Joint::Free
        };
        let place = self.opportunity(Place::Test, operator.start, self.out.level(), self.is_bpp);
        self.offer_as(Opportunity { joint, ..place });
    }

    /// A break on either side of `&&` goes after it, and in Bash++ before it, with a backslash:
    /// the compiler rejects a bare line break in a test.
    fn test_connective(&mut self, operator: Token<'a>, rest: &Items<'a>) {
        let mut after = rest.clone().take_while(|item| item.is_trivia());
        let has_comment = after.clone().any(|item| matches!(item, Item::Comment(_)));
        let broken_after = after.any(|item| !matches!(item, Item::Space(_)));
        let broken = self.gap.breaks > 0 || self.wrapper.breaks_at(operator.start);
        if !self.is_bpp {
            self.token(operator);
            match (broken, broken_after) {
                (true, false) => self.gap.breaks = 1,
                (false, false) => self.offer_connective(operator),
                _ => {}
            }
            return;
        }
        if !broken && !broken_after {
            self.offer_connective(operator);
        } else if !has_comment && self.wants_space {
            self.continue_line();
        }
        self.token(operator);
    }
}
