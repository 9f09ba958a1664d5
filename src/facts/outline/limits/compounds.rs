//! `if`, loops, `case`, `[[ ]]` and functions.

use super::statements::has_closing_keyword;
use super::{Finder, Place, head, is_blanks};
use crate::syntax::names::is_name;
use crate::syntax::view::{Function, Item, List, Node};

impl<'a> Finder<'a> {
    /// An `if` or a `while`.
    pub(super) fn branches(&mut self, item: Item<'a>, place: Place) {
        let mut is_condition = false;
        for child in item.children() {
            match child {
                Item::Keyword(keyword) => {
                    is_condition = matches!(keyword.text, "if" | "elif" | "while" | "until")
                }
                Item::List(list) if is_condition => self.condition(list, place),
                _ => self.visit(child, place),
            }
        }
    }

    fn condition(&mut self, list: List<'a>, place: Place) {
        for statement in list.statements() {
            self.statement(statement, place);
        }
        let Some(first) = list.statements().next().filter(|_| !place.is_words_only) else {
            return;
        };
        if let Some(second) = list.statements().nth(1) {
            let what = "a condition of several statements";
            self.rejects(head(second), what, "put them in a function");
        } else if let Some(unfit) = unfit_for_condition(first) {
            let help = "put it above, or in a function";
            self.rejects(head(unfit), "this in a condition", help);
        } else if !self.after_statement(first, list).contains([';', '\n']) {
            let what = "a condition that no `;` or line break ends";
            self.rejects(list.end()..list.end(), what, "add a line break here");
        }
    }

    fn after_statement(&self, statement: Item<'a>, list: List<'a>) -> &'a str {
        self.between(statement.end(), list.end())
    }

    /// Bash takes `{ (a) }` and `a & fi`, where the compiler sees one more word.
    pub(super) fn closer_after_list(&mut self, node: Node<'a>) {
        let mut last = None;
        for part in node.items() {
            match part {
                Item::List(list) => last = list.statements().next_back(),
                Item::Keyword(closer) if matches!(closer.text, "}" | "fi" | "else" | "elif") => {
                    let gap = last.map_or("", |last| self.between(last.end(), closer.start));
                    if gap.ends_with([' ', '\t']) && !gap.contains([';', '\n']) {
                        let what = format!("`{}` with no `;` or line break before it", closer.text);
                        self.rejects(closer.range(), &what, "start a line with it");
                    }
                }
                _ => {}
            }
        }
    }

    pub(super) fn if_keywords(&mut self, node: Node<'a>) {
        self.closer_after_list(node);
        if let Some(keyword) = node.keyword("else")
            && self.after(keyword.end()).starts_with([' ', '\t'])
            && !self.ends_line(keyword.end())
        {
            let what = "a statement on the line of `else`";
            self.rejects(keyword.range(), what, "add a line break after `else`");
        }
        if let Some(keyword) = node.keyword("fi")
            && self
                .after(keyword.end())
                .starts_with(|c: char| !c.is_whitespace())
        {
            let help = "add a line break after `fi`, or a blank before a redirect or `)`";
            self.rejects(keyword.range(), "`fi` with anything touching it", help);
        }
    }

    /// A `for` or a `select`.
    pub(super) fn word_loop(&mut self, item: Item<'a>, place: Place) {
        for child in item.children() {
            match child {
                Item::Arithmetic(header) if !place.is_words_only => {
                    self.loop_header(*header);
                    self.counted_loop_body(item);
                }
                Item::Arithmetic(_) => {}
                _ => self.visit(child, place),
            }
        }
        let Some(node) = item.node().filter(|_| !place.is_words_only) else {
            return;
        };
        let mut parts = node.parts();
        let (Some(keyword), Some(subject), Some(next)) = (parts.next(), parts.next(), parts.next())
        else {
            return;
        };
        let gap = self.between(subject.end(), next.start());
        if next.is_keyword("do") && is_blanks(gap) {
            self.rejects(next.range(), "`do` with no `;` before it", "add one");
        } else if next.is_keyword("in") && gap.starts_with('\n') {
            let help = "join the two lines";
            self.rejects(next.range(), "a line break before a loop's `in`", help);
        } else if matches!(subject, Item::Name(_)) && node.keyword("in").is_none() {
            self.misreads(keyword.range(), "a loop without `in`", "add `in \"$@\"`");
        } else if keyword.end() == subject.start() {
            self.misreads(keyword.range(), "`for((`", "add a blank after `for`");
        }
    }

    pub(super) fn case(&mut self, case: Node<'a>) {
        let (Some(opener), Some(closer)) = (case.keyword("in"), case.keyword("esac")) else {
            return;
        };
        if !self.ends_line(opener.end()) {
            let what = "an arm on the line of `case`";
            return self.rejects(opener.range(), what, "add a line break after `in`");
        }
        let (mut has_arm, mut last_comment) = (false, None);
        for item in case.items() {
            match item {
                Item::CaseArm(arm) => {
                    self.arm_ending(
                        *arm,
                        self.between(arm.end(), closer.start).trim().is_empty(),
                    );
                    (has_arm, last_comment) = (true, None);
                }
                // After `;;` the compiler takes a comment for the start of the next pattern.
                Item::Comment(comment) if has_arm => {
                    if comment.text.contains(')') && !comment.text.contains(['$', '`']) {
                        let what = "a comment with `)` between two arms";
                        self.rejects(comment.range(), what, "move it into the arm");
                    }
                    last_comment = Some(comment);
                }
                _ => {}
            }
        }
        if let Some(comment) = last_comment {
            let help = "move it above the `;;`";
            let what = "a comment before `esac`";
            // As a pattern of several words, it may run on into a later `case`.
            if comment.text.split_whitespace().count() > 2
                && self.after(case.end()).contains("esac")
            {
                self.misreads(comment.range(), what, help);
            } else {
                self.rejects(comment.range(), what, help);
            }
        } else if !has_arm {
            self.rejects(closer.range(), "a `case` without arms", "add `*) ;;`");
        }
    }

    fn arm_ending(&mut self, arm: Node<'a>, is_last: bool) {
        let help = "end each arm with `;;`";
        match arm.parts().next_back() {
            Some(Item::Operator(ending)) if ending.text == ";;" => {}
            Some(Item::Operator(ending)) if ending.text == ";&" || is_last => {
                self.rejects(ending.range(), &format!("`{}`", ending.text), help)
            }
            Some(Item::Operator(ending)) => self.misreads(ending.range(), "`;;&`", help),
            _ => {
                let first = arm.parts().next().map_or(arm.range(), Item::range);
                self.rejects(first, "an arm without `;;`", help)
            }
        }
    }

    pub(super) fn test(&mut self, test: Node<'a>) {
        let mut has_operand = false;
        for item in test.items() {
            match item {
                Item::Newline(gap) if has_operand => {
                    let help = "end the line with a backslash";
                    return self.rejects(gap.start..gap.start, "a line break in `[[ ]]`", help);
                }
                Item::Punct(group) if group.text == "(" => {
                    let help = "use several tests, grouped with `{ }`";
                    let what = "parentheses in `[[ ]]`";
                    return match has_operator_after_group(test) {
                        true => self.rejects(group.range(), what, help),
                        false => self.misreads(group.range(), what, help),
                    };
                }
                _ => has_operand |= item.is_word(),
            }
        }
        let is_touching = |c: char| !c.is_whitespace() && c != ';';
        if let Some(closer) = test.keyword("]]")
            && self.after(closer.end()).starts_with(is_touching)
        {
            let what = "`]]` with anything but `;` touching it";
            self.rejects(closer.range(), what, "add a blank after `]]`");
        }
    }

    pub(super) fn function(&mut self, function: Function<'a>) {
        let (Some(name), Some(body)) = (function.name(), function.parts().next_back()) else {
            return;
        };
        if !is_name(name.text) {
            let what = "this name for a function";
            let help = "use only letters, digits and `_`";
            return match function.keyword("function") {
                Some(_) => self.rejects(name.range(), what, help),
                None => self.misreads(name.range(), what, help),
            };
        }
        let comment = function
            .items()
            .find(|item| matches!(item, Item::Comment(_)));
        if !matches!(body, Item::Block(_)) {
            let what = "a function whose body is more or less than `{ }`";
            self.rejects(
                name.range(),
                what,
                "put the body, with any redirect, in `{ }`",
            );
        } else if let Some(comment) = comment {
            let what = "a comment before a function's `{`";
            self.rejects(comment.range(), what, "move it above the function");
        }
    }
}

/// `[[ (a) && b ]]`
fn has_operator_after_group(test: Node<'_>) -> bool {
    let ends_group = |part: &Item<'_>| matches!(part, Item::Punct(mark) if mark.text == ")");
    let mut rest = test.parts().skip_while(|part| !ends_group(part));
    matches!(rest.nth(1), Some(Item::Operator(_)))
}

/// The part of a statement that the compiler takes only outside a condition.
fn unfit_for_condition(statement: Item<'_>) -> Option<Item<'_>> {
    match statement {
        Item::AndOr(_) | Item::Pipeline(_) | Item::Redirected(_) => {
            statement.children().find_map(unfit_for_condition)
        }
        Item::Declaration(_) | Item::Delete(_) | Item::Function(_) => Some(statement),
        _ => has_closing_keyword(statement).then_some(statement),
    }
}
