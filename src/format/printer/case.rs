//! `case` and its arms.

use super::command::WordRun;
use super::list::Shape;
use super::{Context, Printer};
use crate::format::wrap::{Joint, Place};
use crate::indentation::indentation_before;
use crate::syntax::view::{Case, CaseArm, Item, List, Token};

impl<'a> Printer<'a> {
    pub(super) fn case(&mut self, case: Case<'a>) {
        let key = case.start();
        // The compiler rejects `case x in a)` on one line.
        let opens = self.is_bpp || self.wrapper.breaks_at(key);
        // Whether the last arm's `;;` had a line to itself, or there is no arm to put `esac` after.
        let mut after_block = true;
        let mut last_arm = None;
        for item in case.items() {
            if self.suppressed(item) || self.absorb(item) {
                continue;
            }
            match item {
                Item::Keyword(keyword) if keyword.text == "case" => self.token(keyword),
                Item::Keyword(keyword) if keyword.text == "in" => {
                    self.break_only_for_comment();
                    self.token(keyword);
                    if self.style.indent_case {
                        self.out.indent();
                    }
                }
                Item::Keyword(esac) => {
                    self.end_case(last_arm, esac);
                    self.closing_keyword(esac, opens || after_block);
                }
                Item::CaseArm(arm) => {
                    if last_arm.is_some() && !self.gap.comments.is_empty() {
                        let column = self.column(arm.start());
                        self.comments_after_arm(|comment| comment == column);
                    }
                    let own_line = opens || self.is_broken() || after_block && last_arm.is_some();
                    self.listed_arm(arm, key, own_line);
                    after_block = self.ends_in_lone_terminator();
                    last_arm = Some(arm);
                }
                word => self.word(word),
            }
        }
    }

    fn listed_arm(&mut self, arm: CaseArm<'a>, key: usize, own_line: bool) {
        if own_line {
            self.new_line();
            return self.wrapped(|p| p.arm(arm));
        }
        let outer = self.context;
        self.offer(Place::Body, key, self.out.level(), false);
        self.context = Context {
            depth: outer.depth + 1,
            ..outer
        };
        self.arm(arm);
        self.context = outer;
    }

    fn ends_in_lone_terminator(&self) -> bool {
        indentation_before(
            &self.out.text,
            self.out.text.trim_end_matches([';', '&']).len(),
        )
        .is_some()
    }

    /// Comments below an arm are indented like its body, unless they line up with what follows.
    fn comments_after_arm(&mut self, belongs_below: impl Fn(usize) -> bool) {
        self.out.indent_firmly();
        self.flush_comments_except(belongs_below);
        self.out.dedent();
    }

    fn end_case(&mut self, last_arm: Option<CaseArm<'a>>, esac: Token<'a>) {
        if let Some(arm) = last_arm.filter(|_| !self.gap.comments.is_empty()) {
            // An arm that shares its line has no column to go by.
            let starts_line = indentation_before(self.source, arm.start()).is_some();
            let column = self.column(if starts_line { arm.start() } else { esac.start });
            self.comments_after_arm(|comment| comment <= column || !starts_line);
        }
        self.flush_comments();
        if self.style.indent_case {
            self.out.dedent();
        }
    }

    fn arm(&mut self, arm: CaseArm<'a>) {
        let mut items = arm.items();
        let mut run = WordRun::default();
        let mut is_first = true;
        while let Some(item) = self.next(&mut items) {
            match item {
                Item::Punct(opener) if opener.text == "(" => self.opening(opener),
                Item::Punct(closer) => {
                    self.end_run(&mut run);
                    self.attached(closer);
                }
                Item::Operator(bar) => {
                    let breaks = self.gap.breaks;
                    self.token(bar);
                    self.gap.breaks = breaks;
                }
                Item::List(list) => {
                    return self.arm_body(list, arm.start(), items.next().and_then(Item::token));
                }
                pattern => {
                    if !std::mem::take(&mut is_first) {
                        self.before_word(&mut run, pattern, Joint::Free);
                    }
                    self.word(pattern);
                }
            }
        }
    }

    fn arm_body(&mut self, list: List<'a>, key: usize, terminator: Option<Token<'a>>) {
        // Without `;;`, the line break after the statement is the one before `esac`.
        let block = match terminator {
            None if !self.wrapper.breaks_at(key) => {
                Shape::of(list).opens_lines || self.holds_directly_suppressed(list)
            }
            _ => self.is_block(list, key),
        };
        self.open_body(list, key, block);
        if terminator.is_some() || block {
            self.flush_comments();
        }
        self.out.dedent();
        let breaks_before_esac = self.gap.breaks;
        self.out.indent_firmly();
        match terminator {
            Some(_) if block || self.is_broken() => self.new_line(),
            None if block || self.line_is_closed => self.next_line(),
            _ => {}
        }
        self.out.dedent();
        match terminator {
            Some(terminator) => self.token(terminator),
            None => {
                self.write(";;");
                (self.wants_space, self.gap.breaks) = (true, breaks_before_esac);
            }
        }
        self.terminated_at = self.out.text.len();
    }
}
