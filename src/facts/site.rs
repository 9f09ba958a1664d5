//! How places and things in the files of a project are named.

use std::ops::Range;

/// An index into the project's files. It stays the same when the project is updated.
pub(crate) type FileId = usize;

/// A range of bytes in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Site {
    pub(crate) file: FileId,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Site {
    pub(crate) fn new(file: FileId, range: &Range<usize>) -> Self {
        Self {
            file,
            start: range.start,
            end: range.end,
        }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start..self.end
    }

    /// Whether `other` starts in it.
    pub(crate) fn holds(self, other: Self) -> bool {
        self.file == other.file && self.range().contains(&other.start)
    }

    /// Whether a cursor at `offset` is on it or right after it.
    pub(crate) fn touches(self, file: FileId, offset: usize) -> bool {
        self.file == file && (self.start..=self.end).contains(&offset)
    }
}

/// A class, member, object or parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct DeclarationId {
    pub(crate) file: FileId,
    pub(crate) index: usize,
}

/// A piece of code that runs as a whole. Index 0 is a file's top level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RoutineId {
    pub(crate) file: FileId,
    pub(crate) index: usize,
}

impl RoutineId {
    /// The code of a file that is in no function or class.
    pub(crate) fn top_level(file: FileId) -> Self {
        Self { file, index: 0 }
    }
}
