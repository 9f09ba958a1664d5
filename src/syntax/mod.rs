//! Text to a lossless tree.
//!
//! A parse always yields a tree whose text is the input, plus errors. The rest of the crate reads
//! it through the typed views of [`view`]; the raw kinds stay in this module.

mod accessors;
mod awaited;
mod builder;
mod grammar;
pub(crate) mod names;
mod parser;
mod plain;
mod sections;
mod token_cache;
pub(crate) mod view;

use std::fmt::{self, Write as _};
use std::ops::Range;

use rowan::GreenNode;

pub(crate) use accessors::{MethodKind, Visibility};
pub(crate) use plain::LineRules;
pub(crate) use sections::Section;
use token_cache::TokenCache;
use view::{Heredoc, Item, List, Node};

/// How deep compound commands, substitutions and expansions may nest.
pub(crate) const MAX_NESTING: usize = 256;

/// The largest text, in bytes, that is read.
pub(crate) const MAX_FILE_SIZE: usize = 64 << 20;

/// The language that a file is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Bash with classes: `@name` is a reference and `@(` opens a supershell.
    BashPlusPlus,
    /// Plain Bash: `@` means nothing new, and `@(a|b)` is a glob.
    Shell,
}

/// A dialect, or shell with the `@test "name" { … }` of the bats test runner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    BashPlusPlus,
    Shell,
    Bats,
}

impl Language {
    pub(crate) fn dialect(self) -> Dialect {
        match self {
            Self::BashPlusPlus => Dialect::BashPlusPlus,
            Self::Shell | Self::Bats => Dialect::Shell,
        }
    }
}

impl From<Dialect> for Language {
    fn from(dialect: Dialect) -> Self {
        match dialect {
            Dialect::BashPlusPlus => Self::BashPlusPlus,
            Dialect::Shell => Self::Shell,
        }
    }
}

/// How finely the text is split. Trivia and errors are the same at each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Every name and variable is a token.
    Full,
    /// Text that a formatter only copies, such as `"${a[0]}/$b"`, is one token.
    Layout,
    /// So are statements that are laid out already. That is enough to see whether anything changes.
    Lines(LineRules),
}

/// A place where the text is not valid, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SyntaxError {
    /// The bytes at fault.
    pub range: Range<usize>,
    /// The cause.
    pub message: String,
    /// What to do about it.
    pub help: String,
}

/// A parsed file. `Display` gives back its text; `Debug` draws it, in a form that may change.
#[derive(Clone)]
pub struct Tree {
    root: GreenNode,
    errors: Vec<SyntaxError>,
    /// In the order of their operators.
    heredocs: Vec<HeredocLink>,
    language: Language,
    is_too_deep: bool,
    looked_past_end: bool,
}

/// A heredoc's body stands after the next line break, which may be far from its `<<`.
#[derive(Clone)]
struct HeredocLink {
    redirect_start: usize,
    body: GreenNode,
    body_start: usize,
}

/// Parses `text`, valid or not.
pub fn parse(text: &str, dialect: Dialect) -> Tree {
    parse_at(Detail::Full, text, dialect.into())
}

pub(crate) fn parse_at(detail: Detail, text: &str, language: Language) -> Tree {
    TokenCache::with(|tokens| {
        let readable = memchr::memchr(0, text.as_bytes()).unwrap_or(text.len());
        parser::Parser::over(text, readable, language, detail, tokens).into_tree()
    })
}

impl Tree {
    /// The syntax errors, in the order they were found. Empty for a valid file.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    /// Whether the text is nested past the limit, so that the rest of it was not read.
    pub(crate) fn is_too_deep(&self) -> bool {
        self.is_too_deep
    }

    /// Whether any script may follow its text, without either being read otherwise.
    pub(crate) fn ends_cleanly(&self) -> bool {
        let last = self.root().items().next_back();
        let ends_line = matches!(last, Some(Item::Newline(gap)) if gap.text.ends_with('\n'));
        let exits = |item| matches!(item, Item::Command(command) if command.ends_the_script());
        ends_line && !self.looked_past_end && !self.root().items().any(exits)
    }

    pub(crate) fn language(&self) -> Language {
        self.language
    }

    pub(crate) fn dialect(&self) -> Dialect {
        self.language.dialect()
    }

    pub(crate) fn root(&self) -> List<'_> {
        List(Node::new(&self.root, 0))
    }

    /// The body that `redirect` reads, if it is a heredoc.
    pub(crate) fn heredoc(&self, redirect: view::Redirect<'_>) -> Option<Heredoc<'_>> {
        let index = self
            .heredocs
            .binary_search_by_key(&redirect.start(), |link| link.redirect_start);
        let link = &self.heredocs[index.ok()?];
        Some(Heredoc(Node::new(&link.body, link.body_start)))
    }

    /// Tells whether an offset lies between a heredoc's `<<` and the end of its body, where the
    /// text cannot be cut in two.
    pub(crate) fn heredoc_is_open(&self) -> impl Fn(usize) -> bool + use<> {
        let mut reach = 0;
        let spans: Vec<_> = self
            .heredocs
            .iter()
            .map(|link| {
                reach = reach.max(link.body_start + usize::from(link.body.text_len()));
                link.redirect_start..reach
            })
            .collect();
        move |offset| {
            let earlier = spans.partition_point(|span| span.start < offset);
            spans[..earlier]
                .last()
                .is_some_and(|span| offset < span.end)
        }
    }

    /// Tells whether a range holds the body of a heredoc whose `<<` stands before it.
    pub(crate) fn holds_stray_body(&self) -> impl Fn(&Range<usize>) -> bool + use<> {
        let mut bodies: Vec<_> = self
            .heredocs
            .iter()
            .map(|link| (link.body_start, link.redirect_start))
            .collect();
        bodies.sort_unstable();
        move |range| {
            let first = bodies.partition_point(|&(body, _)| body < range.start);
            let mut inside = bodies[first..]
                .iter()
                .take_while(|&&(body, _)| body <= range.end);
            inside.any(|&(_, redirect)| redirect < range.start)
        }
    }

    /// Where the text after an unconditional top-level `exit` starts.
    pub(crate) fn trailer_start(&self) -> Option<usize> {
        match self.root().items().next_back()? {
            Item::Trailer(trailer) => Some(trailer.start()),
            _ => None,
        }
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root.fmt(f)
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn draw(item: Item<'_>, depth: usize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "{:indent$}{}", "", item.label(), indent = depth * 2)?;
            if let Some(token) = item.token() {
                write!(f, " {:?}", token.text)?;
            }
            f.write_char('\n')?;
            item.children()
                .try_for_each(|child| draw(child, depth + 1, f))
        }
        draw(Item::List(self.root()), 0, f)?;
        self.errors
            .iter()
            .try_for_each(|e| writeln!(f, "error {:?}: {}", e.range, e.message))
    }
}
