//! Valid code that the Bash++ compiler rejects, or compiles to something else.
//!
//! Its lexer is stricter than Bash's: it takes `fi >out` and not `fi>out`. Each rule here was found
//! by running it. A rule is an error only if the compiler is sure to reject the file.

mod compounds;
mod headers;
mod loop_header;
mod statements;
mod words;

use std::ops::Range;

use super::{Doubt, Fault, Outline};
use crate::facts::Code;
use crate::message::Severity;
use crate::syntax::Tree;
use crate::syntax::view::Item;

pub(super) fn find(text: &str, tree: &Tree, outline: &mut Outline) {
    let mut finder = Finder {
        text,
        tree,
        outline,
    };
    finder.list(tree.root(), Place::default());
    finder.end_of_file(tree.root());
}

struct Finder<'a> {
    text: &'a str,
    tree: &'a Tree,
    outline: &'a mut Outline,
}

/// What is around the code.
#[derive(Clone, Copy, Default)]
struct Place {
    /// In a subshell or a substitution, where the compiler writes each `;` properly.
    is_enclosed: bool,
    /// In a statement that the compiler took for plain words, so that its keywords are none.
    is_words_only: bool,
}

impl<'a> Finder<'a> {
    fn rejects(&mut self, range: Range<usize>, what: &str, help: &'static str) {
        let title = format!("the Bash++ compiler rejects {what}");
        self.report(Severity::Error, range, title, help);
    }

    fn misreads(&mut self, range: Range<usize>, what: &str, help: &'static str) {
        let title = format!("the Bash++ compiler misreads {what}");
        self.report(Severity::Warning, range, title, help);
    }

    fn report(
        &mut self,
        severity: Severity,
        range: Range<usize>,
        title: String,
        help: &'static str,
    ) {
        let fault = Fault::new(Code::CompilerLimit, range, title, help);
        self.outline.faults.push(Fault { severity, ..fault });
    }

    fn doubt(&mut self, doubt: Doubt) {
        self.outline.doubts.push(doubt);
    }

    fn between(&self, start: usize, end: usize) -> &'a str {
        self.text.get(start..end).unwrap_or("")
    }

    fn after(&self, offset: usize) -> &'a str {
        self.between(offset, self.text.len())
    }

    /// Whether only blanks, and maybe a comment, stand between `offset` and the end of its line.
    fn ends_line(&self, offset: usize) -> bool {
        let rest = self.after(offset).trim_start_matches(BLANKS);
        rest.is_empty() || rest.starts_with(['\r', '\n', '#'])
    }

    fn visit(&mut self, item: Item<'a>, place: Place) {
        let enclosed = Place {
            is_enclosed: true,
            ..place
        };
        if !place.is_words_only {
            self.construct(item);
        }
        match item {
            // A body is read with its redirect.
            Item::Heredoc(_) => {}
            Item::List(list) => self.list(list, place),
            Item::Literal(_) | Item::Word(_) => self.word(item, words::Use::Argument, place),
            Item::Expansion(expansion) => self.expansion(*expansion, false),
            Item::Arithmetic(arithmetic) => self.arithmetic(*arithmetic, place),
            Item::Redirect(redirect) => self.redirect(redirect, place),
            Item::AndOr(_) | Item::Pipeline(_) => self.chain(item, place),
            Item::If(_) | Item::While(_) => self.branches(item, place),
            Item::For(_) => self.word_loop(item, place),
            Item::CaseArm(_) => self.words_of(item, words::Use::Pattern, place),
            Item::Test(_) => self.words_of(item, words::Use::Tested, place),
            Item::Include(_) => {}
            // Backslashes are halved before the code in backticks is read.
            Item::Backticks(_) if self.between(item.start(), item.end()).contains('\\') => {}
            Item::Subshell(_) | Item::Substitution(_) | Item::Backticks(_) => {
                self.children(item, enclosed)
            }
            _ => self.children(item, place),
        }
    }

    fn children(&mut self, item: Item<'a>, place: Place) {
        item.children().for_each(|child| self.visit(child, place));
    }

    /// The rules about one construct's own tokens.
    fn construct(&mut self, item: Item<'a>) {
        match item {
            Item::Class(class) => self.class(class),
            Item::Method(method) => self.method(method),
            Item::Field(_) | Item::Declaration(_) | Item::New(_) | Item::Delete(_) => {
                self.header(item)
            }
            Item::Include(include) => self.include(include),
            Item::Cast(cast) => self.cast(*cast),
            Item::Function(function) => self.function(function),
            Item::Block(block) => self.closer_after_list(*block),
            Item::If(branches) => self.if_keywords(*branches),
            Item::Case(case) => self.case(*case),
            Item::Test(test) => self.test(*test),
            Item::Command(command) => self.declaration_command(command),
            Item::Redirected(redirected) => self.redirected(*redirected),
            Item::Array(array) => self.array(*array),
            Item::Reference(reference) => self.reference(*reference),
            Item::Assignment(assignment) if item.starts_with_reference() => {
                self.subscript_of(*assignment)
            }
            _ => {}
        }
    }
}

const BLANKS: [char; 2] = [' ', '\t'];

/// Whether `gap` is one or more blanks, and nothing else.
fn is_blanks(gap: &str) -> bool {
    !gap.is_empty() && gap.trim_start_matches(BLANKS).is_empty()
}

/// The keyword or word that an item starts with, to point at.
fn head(item: Item<'_>) -> Range<usize> {
    let first = item.children().find(|child| !child.is_trivia());
    match (item, first) {
        (Item::Reference(_) | Item::Declaration(_), _) | (_, None) => item.range(),
        (_, Some(first)) => head(first),
    }
}
