//! The files that one piece of text stands for.

use std::ops::RangeInclusive;
use std::path::Path;

use super::patterns::matches;
use crate::facts::shell::shapes::{ANY, WILDCARD, fits, is_known};

#[derive(Clone)]
pub(in crate::refactor) struct FileSet {
    /// Absolute, or with a start that is not known.
    pub(in crate::refactor) pattern: String,
    pub(in crate::refactor) extent: Extent,
    pub(in crate::refactor) purpose: Purpose,
}

/// What is taken of a folder.
#[derive(Clone, PartialEq, Eq)]
pub(in crate::refactor) enum Extent {
    /// All that is below it: `tar cf x.tar lib`.
    Tree,
    /// The same, and each file goes by its path: `cp -r files/. ~`.
    Paths,
    /// What is right in it, by name: `ls`, `PATH`.
    Entries,
    /// Any of those, since the program that gets it is not known.
    Unknown,
    Search(Search),
    /// The pattern is no folder, and a wildcard in it may take slashes: `git ls-files '*.sh'`.
    Names,
}

/// What `find` is asked for.
#[derive(Clone, PartialEq, Eq)]
pub(in crate::refactor) struct Search {
    pub(super) depths: RangeInclusive<usize>,
    /// A file has to fit one of these, if there is any.
    pub(super) names: Vec<String>,
    /// Whether it picks by names in some other way.
    pub(super) goes_by_names: bool,
    pub(super) is_sorted: bool,
}

/// What is done with the files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::refactor) enum Purpose {
    /// They are copied, linked, mounted or packed.
    Carry,
    /// Their texts are joined.
    Bundle,
    /// Each is looked after by itself, as by a linter.
    Tend,
    Remove,
    Other,
}

impl FileSet {
    /// Whether the file is in it, or would be by another name or at another depth.
    pub(super) fn may_hold(&self, file: &Path) -> bool {
        match self.extent {
            Extent::Names => self.fits_name(file),
            _ => self.top_of(file).is_some(),
        }
    }

    pub(in crate::refactor) fn holds(&self, file: &Path) -> bool {
        match &self.extent {
            Extent::Entries => self.depth_of(file).is_some_and(|depth| depth <= 1),
            Extent::Search(search) => {
                let depth = self.depth_of(file);
                depth.is_some_and(|it| search.depths.contains(&it)) && search.takes_name(file)
            }
            _ => self.may_hold(file),
        }
    }

    /// Whether it would show that a file has moved from `old` to `new`.
    pub(in crate::refactor) fn tells_apart(&self, old: &Path, new: &Path) -> bool {
        let is_glob = !is_known(&self.pattern);
        let takes_any_depth = self.pattern.contains(&format!("{WILDCARD}{WILDCARD}"));
        let is_entry = |file| self.depth_of(file) == Some(1);
        self.holds(old) != self.holds(new)
            || match &self.extent {
                Extent::Names => self.fits_as_glob(old) != self.fits_as_glob(new),
                _ if takes_any_depth => false,
                _ if is_glob => self.top_of(old) != self.top_of(new),
                Extent::Tree => false,
                Extent::Paths => self.holds(old),
                Extent::Entries | Extent::Unknown => is_entry(old) || is_entry(new),
                Extent::Search(search) => {
                    search.goes_by_names && self.holds(old) && old.file_name() != new.file_name()
                }
            }
    }

    /// Whether its files are taken in the order of their paths.
    pub(in crate::refactor) fn is_sorted(&self) -> bool {
        matches!(&self.extent, Extent::Search(search) if search.is_sorted)
    }

    /// The file, or the folder above it, that fits the pattern.
    fn top_of<'p>(&self, file: &'p Path) -> Option<&'p Path> {
        if is_known(&self.pattern) {
            return file.ancestors().find(|it| *it == Path::new(&self.pattern));
        }
        file.ancestors().find(|it| matches(&self.pattern, it))
    }

    fn depth_of(&self, file: &Path) -> Option<usize> {
        Some(file.strip_prefix(self.top_of(file)?).ok()?.iter().count())
    }

    fn fits_name(&self, file: &Path) -> bool {
        let (_, within) = self.pattern.split_once('/').unwrap_or_default();
        match within.contains('/') {
            true => fits(&self.pattern, &file.to_string_lossy()),
            false => fits(
                within,
                &file.file_name().unwrap_or_default().to_string_lossy(),
            ),
        }
    }

    /// `lib/*.sh` may be meant as the shell reads it, too. `*/lib/*` and `lib/*` are not.
    fn fits_as_glob(&self, file: &Path) -> bool {
        let is_open_ended = self.pattern.ends_with(&format!("/{WILDCARD}"))
            || self.pattern.starts_with(&format!("{ANY}/{WILDCARD}"));
        !is_open_ended && matches(&self.pattern, file)
    }
}

impl Search {
    fn takes_name(&self, file: &Path) -> bool {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        self.names.is_empty() || self.names.iter().any(|pattern| fits(pattern, &name))
    }
}
