//! How a text is read, and what its content says about that when its name says nothing.

use super::parse;
use crate::syntax::view::Item;
use crate::syntax::{Dialect, Language};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    As(Language),
    /// Bash++ or plain shell, so only changes that are right in both are made.
    Either,
}

impl From<Dialect> for Reading {
    fn from(dialect: Dialect) -> Self {
        Self::As(dialect.into())
    }
}

impl Reading {
    pub(crate) fn of_content(text: &str) -> Self {
        if !text.contains('@') {
            return Self::Either.unless_invalid(text);
        }
        let as_shell = parse(text, Language::Shell);
        let is_bpp_statement = |item: Item<'_>| {
            let after_sign = text[item.range()].strip_prefix('@');
            matches!(item, Item::Command(_))
                && after_sign.is_some_and(|rest| rest.starts_with(starts_reference))
        };
        if as_shell.errors().is_empty() && !Item::List(as_shell.root()).holds(&is_bpp_statement) {
            Self::Either.unless_invalid(text)
        } else if text.lines().any(is_bats_test) {
            Self::As(Language::Bats)
        } else {
            Self::As(Language::BashPlusPlus)
        }
    }

    /// What is no valid Bash++ can only be shell.
    fn unless_invalid(self, text: &str) -> Self {
        match parse(text, Language::BashPlusPlus).errors() {
            [] => self,
            _ => Self::As(Language::Shell),
        }
    }

    /// The language whose rules lay it out. The compiler tells more layouts apart than Bash does.
    pub(crate) fn language(self) -> Language {
        match self {
            Self::As(language) => language,
            Self::Either => Language::BashPlusPlus,
        }
    }
}

fn starts_reference(first: char) -> bool {
    first.is_ascii_alphabetic() || matches!(first, '_' | '{')
}

fn is_bats_test(line: &str) -> bool {
    let title = line.strip_prefix("@test ").map(str::trim_start);
    title.is_some_and(|title| title.starts_with(['"', '\'']))
}
