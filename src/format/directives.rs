//! `# bpp-fmt: off`, `on` and `skip`: which lines they leave as they are.

use std::ops::Range;

use crate::syntax::Tree;
use crate::syntax::view::{Item, Node, Token};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Directive {
    Off,
    On,
    Skip,
}

const DIRECTIVES: [(&str, Directive); 3] = [
    ("off", Directive::Off),
    ("on", Directive::On),
    ("skip", Directive::Skip),
];

#[derive(Clone, Debug)]
pub(crate) struct Warning {
    pub(crate) range: Range<usize>,
    pub(crate) message: &'static str,
    pub(crate) help: String,
}

#[derive(Default)]
pub(super) struct Directives {
    /// Sorted. Each starts at a statement or a comment, and ends with the last thing on a line.
    pub(super) verbatim: Vec<Range<usize>>,
    pub(super) warnings: Vec<Warning>,
}

/// The word before the colon and the word after it. A reason may follow them.
fn words(comment: &str) -> Option<(&str, &str)> {
    let (tool, rest) = comment.trim_start_matches('#').split_once(':')?;
    Some((tool.trim(), rest.split_whitespace().next().unwrap_or("")))
}

pub(crate) fn directive(comment: &str) -> Option<Directive> {
    let (_, word) = words(comment).filter(|&(tool, _)| tool == "bpp-fmt")?;
    DIRECTIVES
        .into_iter()
        .find_map(|(name, directive)| (name == word).then_some(directive))
}

/// The directive that a comment was probably meant to be.
fn intended(comment: &str) -> Option<&'static str> {
    let body = comment.trim_start_matches('#').to_ascii_lowercase();
    let mut words = body
        .split([':', ' ', '\t', '='])
        .filter(|word| !word.is_empty());
    let (tool, word) = (words.next()?, words.next().unwrap_or(""));
    let distances = DIRECTIVES.map(|(name, _)| (strsim::damerau_levenshtein(name, word), name));
    let (distance, nearest) = distances.into_iter().min()?;
    // Prose such as `# bpp-fmt: the formatter` or `# bpp-fmt on save` is no directive.
    let (is_short, has_colon) = (words.next().is_none(), body.contains(':'));
    let looks_like_one = match distance {
        0 | 1 => is_short || has_colon,
        _ => is_short && has_colon,
    };
    (looks_like_one && strsim::damerau_levenshtein(tool, "bpp-fmt") <= 1).then_some(nearest)
}

/// A quick test of what follows a `#`. One slip cannot touch both halves of the name.
fn may_name_the_tool(comment: &[u8]) -> bool {
    let is_lead = |byte: &&u8| !byte.is_ascii_alphabetic() && !matches!(byte, b'#' | b'\n');
    let word = &comment[comment.iter().take_while(is_lead).count()..];
    let has = |at: usize, half: &[u8]| {
        word.get(at..at + 3)
            .is_some_and(|text| text.eq_ignore_ascii_case(half))
    };
    has(0, b"bpp") || (3..=5).any(|at| has(at, b"fmt"))
}

/// The offset of each `#` that may start a directive, or a slip of one.
fn candidates(source: &str) -> impl Iterator<Item = usize> {
    let bytes = source.as_bytes();
    memchr::memchr_iter(b'#', bytes).filter(|&at| may_name_the_tool(&bytes[at + 1..]))
}

/// Whether a text may have a directive, or a slip of one. It needs no tree, and errs towards yes.
pub(super) fn may_be_in(source: &str) -> bool {
    // Each is read to the end of its line, and one line may hold them all.
    const MOST_READ: usize = 64;
    candidates(source).enumerate().any(|(index, at)| {
        let comment = source[at..].lines().next().unwrap_or_default();
        index == MOST_READ || directive(comment).is_some() || intended(comment).is_some()
    })
}

pub(super) fn find(source: &str, tree: &Tree) -> Directives {
    let mut found = Directives::default();
    let candidates: Vec<_> = candidates(source).collect();
    let holds_candidate = |item: Item<'_>| {
        let next = candidates.partition_point(|&at| at < item.start());
        candidates.get(next).is_some_and(|&at| at < item.end())
    };
    Item::List(tree.root()).walk(&mut |item| {
        match item {
            _ if !holds_candidate(item) => return false,
            Item::Heredoc(_) | Item::Backticks(_) | Item::Trailer(_) => return false,
            Item::List(list) => found.scan(*list, list.start() == 0),
            Item::Case(case) => found.scan(*case, false),
            Item::Comment(comment) => found.check_spelling(comment),
            _ => {
                // The comments around a class or member are entries of the list that it is in.
                let code = item.code_range();
                let inner = item
                    .children()
                    .filter(|child| code.contains(&child.start()));
                inner
                    .filter_map(directive_in)
                    .for_each(|(comment, _)| found.misplaced(comment));
            }
        }
        true
    });
    found.verbatim.extend(super::polyglot::header(source, tree));
    let holds_stray_body = tree.holds_stray_body();
    for cut in found
        .verbatim
        .extract_if(.., |range| holds_stray_body(range))
    {
        let help = "give the command that opens the heredoc a line of its own".to_owned();
        found.warnings.push(Warning {
            range: cut,
            message: "a directive cannot cover half of a heredoc's line",
            help,
        });
    }
    found
        .verbatim
        .sort_by_key(|range| (range.start, std::cmp::Reverse(range.end)));
    found.warnings.sort_by_key(|warning| warning.range.start);
    found
}

fn directive_in(item: Item<'_>) -> Option<(Token<'_>, Directive)> {
    let Item::Comment(comment) = item else {
        return None;
    };
    Some((comment, directive(comment.text)?))
}

/// The entries of a list that share a line, with the heredocs that the line opens.
#[derive(Default)]
struct Line<'a> {
    range: Option<Range<usize>>,
    has_statement: bool,
    /// Whether it is the rest of the line on which the construct opens.
    is_header: bool,
    directive: Option<(Token<'a>, Directive)>,
}

fn lines(node: Node<'_>, is_root: bool) -> Vec<Line<'_>> {
    let mut lines = vec![Line {
        is_header: !is_root,
        ..Line::default()
    }];
    for entry in node.entries() {
        match entry {
            Item::Newline(_) => lines.push(Line::default()),
            Item::Heredoc(_) => drop(lines.pop_if(|line| line.range.is_none())),
            _ => {}
        }
        let Some(line) = lines.last_mut() else {
            continue;
        };
        let is_statement = entry.is_statement() && !entry.is_word();
        let is_end = matches!(
            entry,
            Item::Semicolon(_) | Item::Ampersand(_) | Item::Heredoc(_)
        );
        if is_statement || matches!(entry, Item::Comment(_)) || is_end && line.range.is_some() {
            let start = line
                .range
                .as_ref()
                .map_or(entry.code_range().start, |range| range.start);
            line.range = Some(start..visible_end(entry));
        }
        line.has_statement |= is_statement;
        line.is_header |= matches!(entry, Item::Keyword(_));
        line.directive = directive_in(entry).or(line.directive);
    }
    lines.retain(|line| line.range.is_some());
    lines
}

/// A last `case` arm without `;;` holds the blanks before `esac`.
fn visible_end(entry: Item<'_>) -> usize {
    match (entry, entry.children().next_back()) {
        (Item::CaseArm(_), Some(Item::List(list))) => {
            let is_blank = |item: &Item<'_>| {
                matches!(
                    item,
                    Item::Space(_) | Item::Continuation(_) | Item::Newline(_)
                )
            };
            list.items()
                .rfind(|item| !is_blank(item))
                .map_or(list.start(), Item::end)
        }
        _ => entry.code_range().end,
    }
}

impl Directives {
    fn scan(&mut self, node: Node<'_>, is_root: bool) {
        if !node.entries().any(|entry| directive_in(entry).is_some()) {
            return;
        }
        let lines = lines(node, is_root);
        let mut off_from = None;
        let mut skip_above = None;
        for (index, line) in lines.iter().enumerate() {
            if line.has_statement && skip_above.take().is_some() {
                self.keep(&lines[index..=index]);
            }
            let Some((comment, directive)) = line.directive else {
                continue;
            };
            match directive {
                Directive::Off => {
                    off_from = off_from.or(Some(index + usize::from(!line.has_statement)))
                }
                Directive::On => match off_from.take() {
                    Some(from) => self.keep(&lines[from..index + usize::from(line.has_statement)]),
                    None => self.warn(
                        comment,
                        "this `on` follows no `off` in the same block",
                        "put both around whole statements or members of one block".to_owned(),
                    ),
                },
                Directive::Skip if line.has_statement => self.keep(&lines[index..=index]),
                Directive::Skip if line.is_header => self.misplaced(comment),
                Directive::Skip => skip_above = Some(comment),
            }
        }
        if let Some(from) = off_from {
            self.keep(&lines[from..]);
        }
        if let Some(comment) = skip_above {
            self.misplaced(comment);
        }
    }

    fn keep(&mut self, lines: &[Line<'_>]) {
        let first = lines.first().and_then(|line| line.range.as_ref());
        let last = lines.last().and_then(|line| line.range.as_ref());
        self.verbatim
            .extend(first.zip(last).map(|(first, last)| first.start..last.end));
    }

    fn check_spelling(&mut self, comment: Token<'_>) {
        if directive(comment.text).is_none()
            && let Some(word) = intended(comment.text)
        {
            let help =
                format!("did you mean `# bpp-fmt: {word}`? There are `off`, `on` and `skip`");
            self.warn(comment, "unknown directive", help);
        }
    }

    fn misplaced(&mut self, comment: Token<'_>) {
        let help = "put it on the line above a whole statement, or after its last line";
        self.warn(
            comment,
            "this directive has no effect here",
            help.to_owned(),
        );
    }

    fn warn(&mut self, comment: Token<'_>, message: &'static str, help: String) {
        self.warnings.push(Warning {
            range: comment.range(),
            message,
            help,
        });
    }
}
