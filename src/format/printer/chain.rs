//! Commands joined by `&&`, `||` and `|`.

use super::Printer;
use crate::format::wrap::Place;
use crate::syntax::view::{Item, Node, Token};

/// Without a bound, a long chain of functions would have indentation of quadratic size.
const MOST_OPEN_LEVELS: usize = 4;

impl<'a> Printer<'a> {
    /// `is_indented`: whether this is a pipeline that already stands on a continuation line.
    pub(super) fn chain(&mut self, node: Node<'a>, place: Place, mut is_indented: bool) {
        let mut items = node.items();
        let mut open_levels = 0;
        while let Some(item) = self.next(&mut items) {
            match item {
                Item::Keyword(prefix) => self.token(prefix),
                Item::Operator(operator) => {
                    let broken_before = std::mem::take(&mut self.gap.breaks) > 0;
                    let Some(operand) = self.next(&mut items) else { break };
                    let is_last = operand.end() == node.end();
                    if broken_before || self.is_broken() || self.wrapper.breaks_at(operator.start) {
                        if !is_indented {
                            self.out.indent();
                            open_levels += 1;
                        }
                        self.operand_on_next_line(operator, operand, is_last);
                        // shfmt takes what follows a function for part of it, and indents it more.
                        let stays_open = self.mimics_shfmt && matches!(operand, Item::Function(_));
                        if !is_indented && (!stays_open || open_levels > MOST_OPEN_LEVELS) {
                            self.out.dedent();
                            open_levels -= 1;
                        }
                        // shfmt indents such a pipeline's later stages, though not its second.
                        is_indented &= !self.mimics_shfmt;
                    } else {
                        self.operator_in_line(operator, place, is_indented);
                        self.operand(operand, is_last, false);
                    }
                }
                first => {
                    if self.keeps_backslash_before(first) {
                        self.continue_line();
                    }
                    self.operand(first, first.end() == node.end(), false);
                }
            }
        }
        (0..open_levels).for_each(|_| self.out.dedent());
    }

    fn operator_in_line(&mut self, operator: Token<'a>, place: Place, is_indented: bool) {
        let level = if is_indented { self.out.level() } else { self.out.inner_level() };
        // The compiler rejects a backslash after `fi`.
        let leads = self.style.binary_next_line && !(self.is_bpp && self.ends_in("fi"));
        if leads {
            self.offer(place, operator.start, level, true);
        }
        self.token(operator);
        if !leads {
            self.offer(place, operator.start, level, false);
        }
    }

    fn operand_on_next_line(&mut self, operator: Token<'a>, operand: Item<'a>, is_last: bool) {
        let has_heredoc = !self.heredocs.is_empty();
        // The compiler misreads a heredoc's body in the middle of a chain.
        let leads = if self.is_bpp {
            has_heredoc || self.style.binary_next_line && !self.ends_in("fi")
        } else {
            self.style.binary_next_line
        };
        let keeps_backslash = self.keeps_backslash_before(operand);
        if self.must_break() || !leads && !keeps_backslash {
            self.token(operator);
            self.next_line();
            if keeps_backslash {
                self.continue_line();
            }
        } else if keeps_backslash {
            self.token(operator);
            self.continue_line();
        } else {
            if !has_heredoc {
                self.continue_line();
            }
            self.token(operator);
        }
        self.operand(operand, is_last, true);
    }

    fn operand(&mut self, operand: Item<'a>, is_last: bool, starts_line: bool) {
        let outer = self.context.mid_statement;
        self.context.mid_statement |= !is_last;
        match operand {
            // With wrapping on, stages stand deeper than the `&&` around them, as they bind tighter.
            Item::Pipeline(pipeline) => {
                self.chain(*pipeline, Place::Pipe, starts_line && self.style.line_width == 0);
            }
            _ => self.statement(operand),
        }
        self.wants_space = true;
        self.context.mid_statement = outer;
    }
}
