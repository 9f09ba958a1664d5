//! A text as a row of sections, each of which is a whole script: some top-level statements.
//!
//! The tree of one stays in the processor's cache, and its memory is used again for the next.

use super::parser::Parser;
use super::token_cache::TokenCache;
use super::{Detail, Language, Tree};

pub(crate) struct Section<'a> {
    pub(crate) text: &'a str,
    /// Its offsets count from the section's start.
    pub(crate) tree: Tree,
    /// The blank lines after it.
    pub(crate) gap: &'a str,
}

impl<'a> Section<'a> {
    /// The first of `text`, which holds no NUL and no carriage return. Unless it is all of that, it
    /// has at least `length` bytes.
    pub(crate) fn first(text: &'a str, language: Language, detail: Detail, length: usize) -> Self {
        let tree = TokenCache::with(|tokens| {
            let mut parser = Parser::over(text, text.len(), language, detail, tokens);
            parser.section_length = length;
            parser.into_tree()
        });
        let (text, rest) = text.split_at(tree.root().end());
        let gap = &rest[..rest.len() - rest.trim_start_matches([' ', '\t', '\n']).len()];
        Self { text, tree, gap }
    }

    /// Where the next one starts.
    pub(crate) fn end(&self) -> usize {
        self.text.len() + self.gap.len()
    }
}
