//! Simple commands, assignments, arrays and redirects.

use super::Printer;
use crate::format::wrap::Place;
use crate::syntax::names::{BASH_RESERVED_WORDS, is_declaration_builtin};
use crate::syntax::view::{Array, Assignment, Command, Item, Node, Redirect, Redirected};

/// An array whose elements are wider than this on average gets one element a line.
const SHORT_ELEMENT: usize = 12;

/// Words that go on after a backslash, one level deeper.
#[derive(Default)]
pub(super) struct WordRun {
    indented: bool,
}

/// Whether a line may be wrapped before a word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Joint {
    Fixed,
    AfterName,
    Free,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Assignments,
    Name,
    Arguments,
    Redirects,
}

impl<'a> Printer<'a> {
    /// Breaks the line before the word at `start` if the author or the wrapper did.
    #[inline]
    pub(super) fn before_word(&mut self, run: &mut WordRun, start: usize, joint: Joint) {
        if self.gap.breaks > 0 || joint != Joint::Fixed && self.wrapper.breaks_at(start) {
            self.indent_run(run);
            self.continue_line();
        } else if joint != Joint::Fixed {
            let level = if run.indented {
                self.out.level()
            } else {
                self.out.inner_level()
            };
            self.offer_as(Place::Word, start, level, true, joint == Joint::AfterName);
        }
    }

    fn indent_run(&mut self, run: &mut WordRun) {
        if !std::mem::replace(&mut run.indented, true) {
            self.out.indent();
        }
    }

    #[inline]
    pub(super) fn end_run(&mut self, run: &mut WordRun) {
        if std::mem::take(&mut run.indented) {
            self.out.dedent();
        }
    }

    /// Copies a command if it has nothing to lay out. That offers the wrapper no place to break, so
    /// the caller has to know that the line will not be wrapped.
    #[inline]
    pub(super) fn copy_if_plain(&mut self, command: Command<'a>) -> bool {
        let is_plain = command.is_plain_text();
        if is_plain {
            self.copy(command.range());
            self.wants_space = true;
        }
        is_plain
    }

    pub(super) fn command(&mut self, command: Command<'a>) {
        if self.context.in_word && !self.mimics_shfmt && self.copy_if_plain(command) {
            return;
        }
        let mut items = command.items();
        let mut run = WordRun::default();
        let (mut name, mut previous) = (None, None);
        let mut phase = None;
        while let Some(item) = self.next(&mut items) {
            if self.mimics_shfmt {
                self.enter_phase(&mut phase, &mut run, item, name);
            }
            if let Some(previous) = previous {
                let joint = if self.wrapper.is_on() {
                    self.joint(name, previous, item)
                } else {
                    Joint::Fixed
                };
                self.before_word(&mut run, item.start(), joint);
            }
            match item {
                Item::Assignment(assignment) => self.assignment(assignment),
                Item::Redirect(redirect) => self.redirect(redirect, &mut run),
                word => {
                    self.word(word);
                    name = name.or(Some(word));
                }
            }
            previous = Some(item);
        }
        self.end_run(&mut run);
    }

    /// shfmt opens the level for assignments and redirects ahead of any break. A `$( )` among them
    /// then takes that level with it, and the lines after it are not indented.
    fn enter_phase(
        &mut self,
        phase: &mut Option<Phase>,
        run: &mut WordRun,
        item: Item<'a>,
        name: Option<Item<'a>>,
    ) {
        let declares = name
            .and_then(Item::token)
            .is_some_and(|n| is_declaration_builtin(n.text));
        let next = match item {
            Item::Redirect(_) => Phase::Redirects,
            Item::Assignment(_) => Phase::Assignments,
            _ if declares => Phase::Assignments,
            _ if name.is_none() => Phase::Name,
            _ => Phase::Arguments,
        };
        if phase.replace(next) != Some(next) {
            self.end_run(run);
            if matches!(next, Phase::Assignments | Phase::Redirects) {
                self.indent_run(run);
            }
        }
    }

    #[inline]
    fn joint(&self, name: Option<Item<'a>>, previous: Item<'a>, item: Item<'a>) -> Joint {
        // After a backslash the compiler reads arguments, not a command or an assignment.
        let Some(name) = name else {
            return if self.is_bpp {
                Joint::Fixed
            } else {
                Joint::Free
            };
        };
        let (before, text) = (&self.source[previous.range()], &self.source[item.range()]);
        let is_fixed = match item {
            Item::Redirect(redirect) => is_short_redirect(redirect),
            _ if &self.source[name.range()] == "[" => !matches!(text, "-a" | "-o"),
            _ => {
                takes_value(before) && !text.starts_with('-') || matches!(text, "\\;" | "{}" | "+")
            }
        };
        if is_fixed {
            Joint::Fixed
        } else if previous.start() == name.start() {
            Joint::AfterName
        } else {
            Joint::Free
        }
    }

    pub(super) fn redirected(&mut self, redirected: Redirected<'a>) {
        let mut items = redirected.items();
        let mut run = WordRun::default();
        while let Some(item) = self.next(&mut items) {
            let Item::Redirect(redirect) = item else {
                self.statement(item);
                continue;
            };
            self.redirect_after_compound(redirect, &mut run);
        }
        self.end_run(&mut run);
    }

    pub(super) fn redirect_after_compound(&mut self, redirect: Redirect<'a>, run: &mut WordRun) {
        if self.mimics_shfmt {
            self.indent_run(run);
        }
        let is_fixed = self.is_bpp || is_short_redirect(redirect);
        self.before_word(
            run,
            redirect.start(),
            if is_fixed {
                Joint::Fixed
            } else {
                Joint::AfterName
            },
        );
        self.redirect(redirect, run);
    }

    fn redirect(&mut self, redirect: Redirect<'a>, run: &mut WordRun) {
        let mut items = redirect.items();
        let Some(operator) = items.next().and_then(Item::token) else {
            return;
        };
        self.token(operator);
        let Some(target) = self.next(&mut items) else {
            return;
        };
        let body = self.tree.heredoc(redirect);
        let text = &self.source[target.range()];
        // The blank keeps `< <(a)`, `<< -E`, `>& -x` and `> &@a` from becoming other operators.
        let needs_blank = text.starts_with(['<', '>', '&'])
            || text.starts_with('-') && operator.text.ends_with("<<") && body.is_some()
            || text.starts_with('-') && operator.text.ends_with('&') && text.len() > 1;
        // The compiler rejects `<< END`.
        let is_tight = operator.text.ends_with('&') || self.is_bpp && body.is_some();
        if self.gap.breaks > 0 && !(self.is_bpp && body.is_some()) {
            self.before_word(run, target.start(), Joint::Fixed);
        } else {
            self.wants_space = needs_blank || self.style.space_redirects && !is_tight;
        }
        self.word(target);
        self.heredocs.extend(body);
    }

    fn assignment(&mut self, assignment: Assignment<'a>) {
        match assignment.value() {
            Some(Item::Array(array)) => {
                self.copy(assignment.start()..array.start());
                self.array(array, true);
            }
            _ => self.word(Item::Assignment(assignment)),
        }
    }

    pub(super) fn array(&mut self, array: Array<'a>, may_wrap: bool) {
        let mut items = array.items();
        let key = array.start();
        let may_wrap =
            may_wrap && self.wrapper.is_on() && !(self.is_bpp && is_fragile(*array, self.source));
        let opened = self.wrapper.breaks_at(key);
        let one_a_line = opened && has_long_elements(*array);
        let mut is_first = true;
        while let Some(item) = self.next(&mut items) {
            match item {
                Item::Punct(opener) if opener.start == key => {
                    self.opening(opener);
                    self.out.indent();
                }
                Item::Punct(closer) => {
                    self.flush_comments();
                    self.out.dedent();
                    // A bare line break would bring a waiting heredoc's body into the array.
                    if (opened || self.is_broken()) && self.heredocs.is_empty() {
                        self.new_line();
                    }
                    self.attached(closer);
                }
                element => {
                    let start = element.start();
                    let is_wrapped =
                        opened && is_first || one_a_line || self.wrapper.breaks_at(start);
                    if self.gap.continued && (self.is_bpp || !self.heredocs.is_empty()) {
                        // The compiler reads what starts a line as a command, unless it is continued.
                        if self.must_break() {
                            self.new_line();
                        }
                        self.continue_line();
                    } else if is_wrapped || self.is_broken() {
                        self.new_line();
                    } else if may_wrap {
                        let (place, key) = if is_first {
                            (Place::Array, key)
                        } else {
                            (Place::Word, start)
                        };
                        self.offer(place, key, self.out.level(), false);
                    }
                    self.word(element);
                    is_first = false;
                }
            }
        }
    }
}

/// Whether `word` is a flag that the next word may belong to.
fn takes_value(word: &str) -> bool {
    word.starts_with('-') && !matches!(word, "-" | "--") && !word.contains('=')
}

/// `>&2` alone on a line reads worse than a line that is a little long.
fn is_short_redirect(redirect: Redirect<'_>) -> bool {
    let operator = redirect.operator().text;
    operator.ends_with('&') || operator.contains("<<") && !operator.ends_with("<<<")
}

fn has_long_elements(array: Node<'_>) -> bool {
    let elements = array.items().filter(|item| item.is_word());
    let (count, bytes) = elements.fold((0, 0), |(n, bytes), word| {
        (n + 1, bytes + word.range().len())
    });
    bytes > count * SHORT_ELEMENT
}

/// Whether an element would mean something else to the Bash++ compiler at the start of a line.
fn is_fragile(array: Node<'_>, source: &str) -> bool {
    let is_live = |item: Item<'_>| {
        matches!(
            item,
            Item::Reference(_) | Item::Substitution(_) | Item::Keyword(_)
        )
    };
    array.items().filter(|item| item.is_word()).any(|element| {
        let text = &source[element.range()];
        let before_expansion = text.split('$').next().unwrap_or(text);
        let may_be_assignment = text.contains('=') && !text.starts_with(['"', '\'', '[', '$', '`']);
        BASH_RESERVED_WORDS.contains(&before_expansion)
            || before_expansion == "local"
            || may_be_assignment
            || text.starts_with(['{', '}', '!'])
            || element.holds(&is_live)
    })
}
