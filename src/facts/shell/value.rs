//! What a word is made of, as far as one file says.
//!
//! `"step_${1#--}"` is the text `step_` joined with the first parameter, trimmed. Later layers
//! follow the leaves to learn which strings a word can be, and where a string can go.

use std::ops::Range;

/// An index into a file's words.
pub(crate) type WordId = usize;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    /// Bytes of the file that stand for themselves.
    Text(Range<usize>),
    /// Text that is not written as it is, such as the line break of `$'\n'`.
    Fixed(&'static str),
    /// `*`, `?` or `[a-z]` in a glob or a pattern.
    Wildcard,
    Number,
    /// Text that comes from no string of the program.
    Unknown,
    /// `$FUNCNAME`
    OwnName,
    /// With the index of its use.
    Variable(usize),
    /// `${!table[@]}`, with the index of its use.
    Keys(usize),
    Parameter(Position),
    /// `$@`: all from this position on.
    Parameters(Position),
    /// The value of the variable that this word names.
    Indirect(WordId),
    /// What is read from a stream.
    Stream(Stream),
    /// A Bash++ reference, by where its last name stands.
    Reference(Range<usize>),
    Path(Anchor),
    Word(WordId),
    Joined(Vec<Value>),
    Either(Vec<Value>),
    /// Each is a word of its own, as the elements of `"${list[@]}"` are.
    Several(Box<Value>),
    /// Not quoted, so split at blanks.
    Split(Box<Value>),
    Changed(Box<Value>, Change),
}

/// Which of a routine's arguments, counting from 1, with `shift` taken into account.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    pub(crate) index: usize,
    /// If not, it may be any later one too.
    pub(crate) is_exact: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Stream {
    /// The routine's own standard input.
    Input,
    Output,
    Errors,
    /// A pipe, a substitution or a heredoc, numbered within the file.
    Pipe(usize),
    /// Any file.
    Files,
    Nowhere,
}

/// A path that depends on where the program is, or runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Anchor {
    /// `$BASH_SOURCE`
    ThisFile,
    /// `$0`
    Script,
    /// `$BATS_TEST_FILENAME`
    TestFile,
    CurrentFolder,
    /// `git rev-parse --show-toplevel`
    Repository,
    /// `mktemp`
    Temporary,
}

#[derive(Clone, Debug)]
pub(crate) enum Change {
    /// `${a#pattern}`, `${a%%pattern}` and so on.
    Trim {
        pattern: WordId,
        at_front: bool,
        longest: bool,
    },
    /// `${a/pattern/with}`
    Replace {
        pattern: WordId,
        with: WordId,
        all: bool,
    },
    Upper,
    Lower,
    /// `dirname`
    Folder,
    /// `basename`
    FileName,
    /// It is taken a line at a time.
    Lines,
    /// It is split at blanks.
    Fields,
    /// The value, if it is `name=value`.
    AfterEquals,
    /// Any part of it may be left, in any form.
    Cut,
}

impl Value {
    pub(super) const EMPTY: Self = Self::Fixed("");

    pub(super) fn joined(mut parts: Vec<Self>) -> Self {
        match parts.len() {
            0 => Self::EMPTY,
            1 => parts.remove(0),
            _ => Self::Joined(parts),
        }
    }

    pub(super) fn changed(self, change: Change) -> Self {
        Self::Changed(Box::new(self), change)
    }

    pub(super) fn several(self) -> Self {
        Self::Several(Box::new(self))
    }

    /// The parts that stand side by side in it.
    pub(crate) fn parts(&self) -> &[Self] {
        match self {
            Self::Joined(parts) => parts,
            Self::Fixed("") => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// What it may be, if it is one of several, as `${a:-b}` is.
    pub(crate) fn choices(&self) -> &[Self] {
        match self {
            Self::Either(choices) => choices,
            Self::Split(inner) => inner.choices(),
            _ => &[],
        }
    }

    /// Where it stands, if it is one run of plain text.
    pub(crate) fn as_text(&self) -> Option<Range<usize>> {
        match self {
            Self::Text(range) => Some(range.clone()),
            _ => None,
        }
    }

    /// Where its last name stands, if it is one Bash++ reference.
    pub(crate) fn as_reference(&self) -> Option<&Range<usize>> {
        match self {
            Self::Reference(name) => Some(name),
            Self::Split(inner) => inner.as_reference(),
            _ => None,
        }
    }

    /// The plain text that it starts with.
    pub(crate) fn leading_text<'t>(&self, file: &'t str) -> &'t str {
        let first = self.parts().first().and_then(Self::as_text);
        first.map_or("", |range| &file[range])
    }

    /// Whether it may expand to no word, or to more than one.
    pub(crate) fn may_be_several(&self) -> bool {
        match self {
            Self::Several(_) | Self::Split(_) | Self::Parameters(_) | Self::Wildcard => true,
            Self::Joined(parts) | Self::Either(parts) => parts.iter().any(Self::may_be_several),
            Self::Changed(inner, _) => inner.may_be_several(),
            _ => false,
        }
    }

    pub(super) fn add_patterns(&self, patterns: &mut Vec<WordId>) {
        match self {
            Self::Joined(parts) | Self::Either(parts) => {
                parts.iter().for_each(|part| part.add_patterns(patterns))
            }
            Self::Several(inner) | Self::Split(inner) => inner.add_patterns(patterns),
            Self::Changed(inner, change) => {
                if let Change::Trim { pattern, .. } | Change::Replace { pattern, .. } = change {
                    patterns.push(*pattern);
                }
                inner.add_patterns(patterns);
            }
            _ => {}
        }
    }

    /// Without its first `count` bytes, which are plain text.
    pub(super) fn after(&self, count: usize) -> Self {
        let mut parts = self.parts().to_vec();
        if let Some(Self::Text(first)) = parts.first_mut() {
            first.start = first.end.min(first.start + count);
            if first.start == first.end {
                parts.remove(0);
            }
        }
        Self::joined(parts)
    }

    /// What stands before and after the first `mark` in its plain text.
    pub(super) fn split_once(&self, file: &str, mark: char) -> Option<(Self, Self)> {
        let parts = self.parts();
        let (index, range, at) = parts.iter().enumerate().find_map(|(index, part)| {
            let range = part.as_text()?;
            let at = range.start + file[range.clone()].find(mark)?;
            Some((index, range, at))
        })?;
        let text = |range: Range<usize>| (!range.is_empty()).then_some(Self::Text(range));
        let before = parts[..index].iter().cloned().chain(text(range.start..at));
        let after = text(at + 1..range.end)
            .into_iter()
            .chain(parts[index + 1..].iter().cloned());
        Some((
            Self::joined(before.collect()),
            Self::joined(after.collect()),
        ))
    }
}
