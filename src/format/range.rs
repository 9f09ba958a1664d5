//! Formatting some lines only.
//!
//! The whole file is formatted. Wherever a statement, closing word or comment starts a line in
//! both texts, both are cut; the pieces that touch the wanted lines are then taken from the output.

use std::ops::{Range, RangeInclusive};

use rustc_hash::FxHashMap;

use super::parse;
use crate::indentation::indentation_before;
use crate::syntax::Tree;
use crate::syntax::view::Item;

pub(super) fn splice(
    source: &str,
    tree: &Tree,
    formatted: &str,
    lines: &RangeInclusive<usize>,
) -> String {
    let in_output: FxHashMap<_, _> = landmarks(formatted, &parse(formatted, tree.language()))
        .into_iter()
        .collect();
    let mut cuts = vec![(0, 0)];
    let mut pairs: Vec<_> = landmarks(source, tree)
        .into_iter()
        .filter_map(|(landmark, at)| Some((at, *in_output.get(&landmark)?)))
        .collect();
    pairs.sort_unstable();
    for pair in pairs.into_iter().chain([(source.len(), formatted.len())]) {
        if cuts
            .last()
            .is_some_and(|last| last.0 < pair.0 && last.1 <= pair.1)
        {
            cuts.push(pair);
        }
    }
    let mut result = String::with_capacity(source.len());
    let mut line = 1;
    let mut choose = |old: &str, new: &str| {
        let count = old.split_inclusive('\n').count();
        // For an empty piece this asks whether the lines on both sides are wanted.
        let wanted = line <= *lines.end() && *lines.start() < line + count;
        result.push_str(if wanted { new } else { old });
        line += count;
    };
    for pair in cuts.windows(2) {
        let (old_code, old_blanks) = split_blank_lines(source, pair[0].0..pair[1].0);
        let (new_code, new_blanks) = split_blank_lines(formatted, pair[0].1..pair[1].1);
        choose(old_code, new_code);
        choose(old_blanks, new_blanks);
    }
    result
}

fn split_blank_lines(text: &str, range: Range<usize>) -> (&str, &str) {
    let piece = &text[range];
    let blank_lines = piece
        .split_inclusive('\n')
        .rev()
        .take_while(|l| l.trim_ascii().is_empty());
    piece.split_at(piece.len() - blank_lines.map(str::len).sum::<usize>())
}

/// How many pieces of code and how many comments come before a place, and whether it is a comment.
type Landmark = (usize, usize, bool);

/// The landmarks that start a line, each with the start of that line.
fn landmarks(text: &str, tree: &Tree) -> Vec<(Landmark, usize)> {
    let mut finder = Finder {
        text,
        code: 0,
        comments: 0,
        found: Vec::new(),
    };
    finder.visit(Item::List(tree.root()));
    let heredoc_is_open = tree.heredoc_is_open();
    finder.found.retain(|&(_, at)| !heredoc_is_open(at));
    finder.found
}

struct Finder<'a> {
    text: &'a str,
    code: usize,
    comments: usize,
    found: Vec<(Landmark, usize)>,
}

impl Finder<'_> {
    fn visit(&mut self, parent: Item<'_>) {
        let holds_statements = matches!(parent, Item::List(_) | Item::Case(_));
        for item in parent.children() {
            match item {
                Item::Heredoc(_) | Item::Backticks(_) => {}
                Item::Trailer(_) => self.note(item.start(), false),
                Item::Comment(_) if holds_statements || parent.is_definition() => {
                    self.note(item.start(), true);
                }
                Item::Comment(_) => self.comments += 1,
                // The printer adds a missing `;;`, so it takes no number of its own.
                Item::Operator(end) if end.text.starts_with(';') && !holds_statements => {
                    if matches!(parent, Item::CaseArm(_)) {
                        self.note_line(end.start, false);
                    }
                }
                Item::Keyword(_) if !matches!(parent, Item::Test(_) | Item::Pipeline(_)) => {
                    self.note(item.start(), false);
                }
                Item::Punct(_) if matches!(parent, Item::Subshell(_)) => {
                    self.note(item.start(), false);
                }
                _ if item.node().is_some() => {
                    if holds_statements && !item.is_definition() {
                        self.note(item.start(), false);
                    }
                    self.visit(item);
                    self.code += usize::from(matches!(item, Item::CaseArm(_)));
                }
                _ => {}
            }
        }
    }

    fn note(&mut self, offset: usize, is_comment: bool) {
        self.note_line(offset, is_comment);
        *if is_comment {
            &mut self.comments
        } else {
            &mut self.code
        } += 1;
    }

    fn note_line(&mut self, offset: usize, is_comment: bool) {
        let Some(Range { start, .. }) = indentation_before(self.text, offset) else {
            return;
        };
        let above = &self.text[..start];
        if !above.ends_with("\\\n") && !above.ends_with("\\\r\n") {
            self.found
                .push(((self.code, self.comments, is_comment), start));
        }
    }
}
