//! The printer: one walk over the tree, with a file per family of constructs.
//!
//! Trivia is never copied. It is absorbed into a [`Gap`], which says what the author had between
//! two tokens; each rule reads the gap and then writes a blank, a line break or nothing.

mod arithmetic;
mod case;
mod chain;
mod class;
mod command;
mod compound;
mod joints;
mod lines;
mod list;
mod rules;
mod test;
mod word;

use std::ops::Range;

pub(super) use self::arithmetic::OperatorVariables;
use self::rules::Rules;
use super::endings::Endings;
use super::output::Output;
use super::wrap::{Joint, Opportunity, Place, Wrapper};
use super::{Reading, Style};
use crate::syntax::view::{Heredoc, Item, Items, Token};
use crate::syntax::{Dialect, Tree};

/// What is printed: a whole text, or a section of one.
#[derive(Clone, Copy)]
pub(super) struct Input<'a, 'w> {
    pub(super) source: &'a str,
    /// It must have no errors.
    pub(super) tree: &'a Tree,
    pub(super) verbatim: &'a [Range<usize>],
    pub(super) operator_variables: &'a OperatorVariables<'w>,
}

/// With `stops_at_change`, the text may end early, once it differs from the source.
pub(super) fn print(
    input: Input<'_, '_>,
    reading: Reading,
    style: &Style,
    stops_at_change: bool,
) -> String {
    let Input {
        source,
        tree,
        verbatim,
        operator_variables,
    } = input;
    let is_bpp = tree.dialect() == Dialect::BashPlusPlus;
    let mut printer = Printer {
        source,
        tree,
        style,
        is_bpp,
        rules: Rules::new(reading, style),
        holds_operator: &|name| operator_variables.has(name),
        out: Output::new(style, source.len() + source.len() / 8),
        endings: Endings::new(source, tree, style.line_ending),
        printed_to: 0,
        unchanged_to: stops_at_change.then_some(0),
        gap: Gap::default(),
        wants_space: false,
        keeps_semicolons_in: None,
        line_is_closed: false,
        terminated_at: usize::MAX,
        closed_at: usize::MAX,
        heredocs: Vec::new(),
        verbatim,
        verbatim_end: 0,
        wrapper: Wrapper::new(style),
        context: Context::default(),
    };
    printer.script();
    printer.out.finish()
}

/// The trivia since the last token.
#[derive(Default)]
struct Gap<'a> {
    /// Line breaks since the last token or comment. Continuations count.
    breaks: usize,
    /// Whether the last of them is a continuation.
    continued: bool,
    comments: Vec<Comment<'a>>,
}

#[derive(Clone, Copy)]
struct Comment<'a> {
    token: Token<'a>,
    breaks_before: usize,
}

/// The body of a heredoc.
#[derive(Clone, Copy)]
struct Body<'a> {
    heredoc: Heredoc<'a>,
    is_indented: bool,
}

/// What is around the code being printed, as far as wrapping cares.
#[derive(Clone, Copy, Default)]
struct Context {
    /// The number of one-line compounds around it.
    depth: usize,
    /// In a condition, or before an operator.
    mid_statement: bool,
    /// In a word that is not broken.
    in_word: bool,
    /// Among the words of a command, where a substitution may be broken if the style says so.
    in_command: bool,
}

struct Printer<'a> {
    source: &'a str,
    tree: &'a Tree,
    style: &'a Style,
    is_bpp: bool,
    rules: Rules,
    /// Whether the file gives a variable a value which starts or ends with an operator.
    holds_operator: &'a dyn Fn(&str) -> bool,
    out: Output,
    endings: Endings<'a>,
    /// Where the last printed token ends in the source.
    printed_to: usize,
    /// If printing stops at the first change: how much output is known to have none.
    unchanged_to: Option<usize>,
    gap: Gap<'a>,
    wants_space: bool,
    /// The start of the next list whose `;` are more than layout.
    keeps_semicolons_in: Option<usize>,
    /// Whether a comment or a heredoc ends the current line, so that no code may follow on it.
    line_is_closed: bool,
    /// The output's length after the last `;`, `&` or `{`, which no `;` may follow.
    terminated_at: usize,
    /// The output's length after the last closing keyword.
    closed_at: usize,
    /// The bodies that the next line break must bring.
    heredocs: Vec<Body<'a>>,
    verbatim: &'a [Range<usize>],
    /// Where the last range of `verbatim` that was copied ends.
    verbatim_end: usize,
    wrapper: Wrapper,
    context: Context,
}

impl<'a> Printer<'a> {
    /// Adds `item` to the gap if it is trivia.
    #[inline(always)]
    fn absorb(&mut self, item: Item<'a>) -> bool {
        match item {
            Item::Space(_) => {}
            Item::Continuation(_) => {
                self.gap.breaks = self.gap.breaks.max(1);
                self.gap.continued = true;
            }
            Item::Newline(token) => {
                self.gap.breaks += 1 + usize::from(token.holds_blank_line());
                self.gap.continued = false;
            }
            Item::Comment(token) => self.absorb_comment(token),
            // Its redirect has queued it.
            Item::Heredoc(_) => self.gap.breaks = 0,
            _ => return false,
        }
        true
    }

    fn absorb_comment(&mut self, token: Token<'a>) {
        let breaks_before = std::mem::take(&mut self.gap.breaks);
        self.gap.comments.push(Comment {
            token,
            breaks_before,
        });
    }

    /// The next child that is not trivia.
    #[inline(always)]
    fn next(&mut self, items: &mut Items<'a>) -> Option<Item<'a>> {
        loop {
            let item = items.next()?;
            if !self.absorb(item) {
                return Some(item);
            }
        }
    }

    /// Whether the author broke the line here, or a comment needs it broken.
    #[inline]
    fn is_broken(&self) -> bool {
        self.gap.breaks > 0 || self.must_break()
    }

    #[inline]
    fn must_break(&self) -> bool {
        self.line_is_closed || !self.gap.comments.is_empty()
    }

    /// Writes `text`, after a blank if one is wanted.
    #[inline]
    fn write(&mut self, text: &str) {
        if std::mem::take(&mut self.wants_space) {
            self.out.text.push(' ');
        }
        self.out.text.push_str(text);
        self.gap.breaks = 0;
        self.gap.continued = false;
    }

    #[inline]
    fn copy(&mut self, range: Range<usize>) {
        self.printed_to = range.end;
        self.write(&self.source[range]);
    }

    /// Writes a token that a blank follows.
    #[inline]
    fn token(&mut self, token: Token<'a>) {
        self.printed_to = token.end();
        self.write(token.text);
        self.wants_space = true;
    }

    /// Writes a token that touches what is before it.
    fn attached(&mut self, token: Token<'a>) {
        self.wants_space = false;
        self.token(token);
    }

    /// Writes a token that what follows it touches.
    fn opening(&mut self, token: Token<'a>) {
        self.token(token);
        self.wants_space = false;
    }

    /// Notes that the line could end here, and go on at `level`.
    #[inline]
    fn offer(&mut self, place: Place, key: usize, level: usize, needs_backslash: bool) {
        self.offer_as(self.opportunity(place, key, level, needs_backslash));
    }

    #[inline]
    fn opportunity(
        &self,
        place: Place,
        key: usize,
        level: usize,
        needs_backslash: bool,
    ) -> Opportunity {
        Opportunity {
            place,
            depth: self.context.depth,
            key,
            at: self.out.text.len(),
            level,
            needs_backslash,
            joint: Joint::Free,
            is_taken: false,
            word_is_tall: false,
        }
    }

    #[inline]
    fn offer_as(&mut self, opportunity: Opportunity) {
        // A line break would put the rest of the command after the heredoc's body.
        if self.wrapper.is_on() && !self.context.in_word && self.heredocs.is_empty() {
            self.wrapper.opportunities.push(opportunity);
        }
    }

    /// Prints something that has its lines to itself, again and again until they are wrapped.
    #[inline]
    fn wrapped(&mut self, print: impl Fn(&mut Self)) {
        if !self.wrapper.is_on() {
            return print(self);
        }
        let outer = std::mem::take(&mut self.context);
        let (checkpoint, first) = (self.out.checkpoint(), self.wrapper.opportunities.len());
        let (level, verbatim_end) = (self.out.level(), self.verbatim_end);
        loop {
            print(self);
            let settled = self
                .wrapper
                .surely_fits(level, self.out.text.len() - checkpoint.length)
                || !self.wrapper.choose(first, &self.out);
            self.wrapper.opportunities.truncate(first);
            if settled {
                break;
            }
            self.out.rewind(checkpoint);
            self.gap = Gap::default();
            self.heredocs.clear();
            (self.wants_space, self.line_is_closed) = (false, false);
            (self.terminated_at, self.closed_at) = (usize::MAX, usize::MAX);
            self.verbatim_end = verbatim_end;
        }
        self.context = outer;
    }

    fn statement(&mut self, item: Item<'a>) {
        match item {
            Item::Plain(text) => self.token(text),
            Item::Command(command) => self.command(command),
            Item::AndOr(chain) => self.chain(*chain, Place::AndOr, false),
            Item::Pipeline(chain) => self.chain(*chain, Place::Pipe, false),
            Item::Redirected(redirected) => self.redirected(redirected),
            Item::Block(block) => self.block(block, false),
            Item::Subshell(subshell) => self.parenthesised(*subshell, false),
            Item::If(branches) => self.clauses(*branches),
            Item::While(header) => self.clauses(*header),
            Item::For(header) => self.clauses(*header),
            Item::Case(case) => self.case(case),
            Item::Test(test) => self.test(test),
            Item::Arithmetic(arithmetic) => self.arithmetic(arithmetic),
            Item::Function(function) => self.function(function),
            Item::Coproc(coproc) => self.coproc(coproc),
            _ => self.bpp_statement(item),
        }
        self.wants_space = true;
    }
}
