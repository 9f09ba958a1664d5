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
        let mut leads = false;
        while let Some(item) = self.next(&mut items) {
            match item {
                Item::Keyword(prefix) => self.token(prefix),
                Item::Operator(operator) => {
                    let broken_before = std::mem::take(&mut self.gap.breaks) > 0;
                    self.gap.continued = false;
                    let Some(operand) = self.next(&mut items) else {
                        break;
                    };
                    let is_last = operand.end() == node.end();
                    let is_broken =
                        broken_before || self.is_broken() || self.wrapper.breaks_at(operator.start);
                    if is_broken && !self.joins_before_heredoc(operand)
                        || self.would_enclose_heredoc(operand)
                    {
                        if !is_indented {
                            self.out.indent();
                            open_levels += 1;
                        }
                        self.operand_on_next_line(operator, operand, is_last, leads);
                        let stays_open = self.rules.indents_after_function
                            && matches!(operand, Item::Function(_));
                        if !is_indented && (!stays_open || open_levels > MOST_OPEN_LEVELS) {
                            self.out.dedent();
                            open_levels -= 1;
                        }
                        is_indented &= !self.rules.indents_later_stages;
                    } else {
                        self.operator_in_line(operator, place, is_indented, leads);
                        self.operand(operand, is_last, false);
                    }
                    leads = self.operator_leads_after(operand);
                }
                first => {
                    if self.keeps_backslash_before(first) {
                        self.continue_line();
                    }
                    self.operand(first, first.end() == node.end(), false);
                    leads = self.operator_leads_after(first);
                }
            }
        }
        (0..open_levels).for_each(|_| self.out.dedent());
    }

    /// The compiler rejects a backslash after `fi`, `done` or `esac`, and after their redirects.
    fn operator_leads_after(&self, operand: Item<'a>) -> bool {
        self.style.binary_next_line && !(self.is_bpp && ends_in_keyword(operand))
    }

    /// Bash misreads a heredoc whose body comes in the middle of an array.
    pub(super) fn would_enclose_heredoc(&self, next: Item<'a>) -> bool {
        !self.heredocs.is_empty() && {
            let first_line = self.source[next.range()].find('\n').unwrap_or(0);
            self.has_tall_array(next, next.start() + first_line)
        }
    }

    /// Whether an array that spans lines starts in `item`, before the offset `limit`.
    fn has_tall_array(&self, item: Item<'a>, limit: usize) -> bool {
        item.holds(&|part| {
            matches!(part, Item::Array(_))
                && part.start() < limit
                && part
                    .children()
                    .any(|child| matches!(child, Item::Newline(_)))
        })
    }

    /// No operator can start the line after a heredoc's body, and the compiler misreads a body
    /// in the middle of a chain.
    fn joins_before_heredoc(&self, operand: Item<'a>) -> bool {
        !self.heredocs.is_empty()
            && (self.is_bpp || self.style.binary_next_line)
            && !self.must_break()
            && !self.keeps_backslash_before(operand)
            && !self.has_tall_array(operand, operand.end())
            // Before the body, a backslash that is the last byte would become a continuation.
            && !self.source.ends_with('\\')
    }

    fn operator_in_line(
        &mut self,
        operator: Token<'a>,
        place: Place,
        is_indented: bool,
        leads: bool,
    ) {
        let level = if is_indented {
            self.out.level()
        } else {
            self.out.inner_level()
        };

        if leads {
            self.offer(place, operator.start, level, true);
        }
        self.token(operator);
        if !leads {
            self.offer(place, operator.start, level, false);
        }
    }

    fn operand_on_next_line(
        &mut self,
        operator: Token<'a>,
        operand: Item<'a>,
        is_last: bool,
        leads: bool,
    ) {
        let keeps_backslash = self.keeps_backslash_before(operand);
        let leads = leads && self.heredocs.is_empty();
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
            self.continue_line();
            self.token(operator);
        }
        self.operand(operand, is_last, true);
    }

    fn operand(&mut self, operand: Item<'a>, is_last: bool, starts_line: bool) {
        let outer = self.context.mid_statement;
        self.context.mid_statement |= !is_last;
        match operand {
            Item::Pipeline(pipeline) => {
                self.chain(
                    *pipeline,
                    Place::Pipe,
                    starts_line && self.rules.aligns_second_stage,
                );
            }
            _ => self.statement(operand),
        }
        self.wants_space = true;
        self.context.mid_statement = outer;
    }
}

fn ends_in_keyword(operand: Item<'_>) -> bool {
    match operand {
        Item::Pipeline(_) => operand.children().next_back().is_some_and(ends_in_keyword),
        Item::Redirected(_) => operand.children().next().is_some_and(ends_in_keyword),
        _ => matches!(
            operand,
            Item::If(_) | Item::While(_) | Item::For(_) | Item::Case(_)
        ),
    }
}
