//! A file, parsed once, with its facts.

use std::path::PathBuf;
use std::sync::OnceLock;

use line_index::LineIndex;

use super::outline::Outline;
use super::shell::ShellFacts;
use crate::encoding::Encoding;
use crate::message::Source;
use crate::syntax::{Dialect, Tree, parse};

#[derive(Clone)]
pub(crate) struct Description {
    pub(crate) shown: PathBuf,
    pub(crate) dialect: Dialect,
    /// Whether it may be edited. A library that is installed elsewhere may not.
    pub(crate) is_inside: bool,
    /// Whether the config excludes it. It is still renamed in, but is not reported on.
    pub(crate) is_excluded: bool,
}

pub(crate) struct File {
    pub(crate) real: PathBuf,
    pub(crate) about: Description,
    pub(crate) text: String,
    pub(crate) encoding: Encoding,
    pub(crate) tree: Tree,
    pub(crate) outline: Outline,
    shell: OnceLock<ShellFacts>,
    lines: OnceLock<LineIndex>,
}

impl File {
    pub(crate) fn new(real: PathBuf, about: Description, text: String, encoding: Encoding) -> Self {
        let tree = parse(&text, about.dialect);
        let outline = Outline::of(&text, &tree);
        Self {
            real,
            about,
            text,
            encoding,
            tree,
            outline,
            shell: OnceLock::new(),
            lines: OnceLock::new(),
        }
    }

    pub(crate) fn shell(&self) -> &ShellFacts {
        self.shell
            .get_or_init(|| ShellFacts::of(&self.text, &self.tree, &self.outline))
    }

    pub(crate) fn source(&self) -> Source<'_> {
        let lines = self.lines.get_or_init(|| LineIndex::new(&self.text));
        Source {
            path: &self.about.shown,
            text: &self.text,
            lines,
        }
    }

    pub(crate) fn is_bpp(&self) -> bool {
        self.about.dialect == Dialect::BashPlusPlus
    }

    /// Whether commands without a target apply to it.
    pub(crate) fn is_own(&self) -> bool {
        self.about.is_inside && !self.about.is_excluded
    }

    pub(crate) fn line_ending(&self) -> &'static str {
        if self
            .text
            .split_inclusive('\n')
            .next()
            .is_some_and(|line| line.ends_with("\r\n"))
        {
            "\r\n"
        } else {
            "\n"
        }
    }
}
