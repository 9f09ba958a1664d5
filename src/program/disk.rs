//! How a project reaches files, and which of them a command needs.

use std::path::{Path, PathBuf};

use crate::encoding::Encoding;
use crate::facts::{Description, Language};
use crate::message::Message;

/// Every path is absolute.
pub(crate) trait Disk: Sync {
    /// With its symlinks followed, if it exists.
    fn real_path(&self, path: &Path) -> Option<PathBuf>;
    fn is_file(&self, real: &Path) -> bool;
    /// Where `<Name>` is searched for, from a file in `folder`.
    fn library_folders(&self, folder: &Path) -> Vec<PathBuf>;
    /// The folder of the repository: all that is known.
    fn root(&self) -> &Path;
    /// The files of the repository, sorted by path.
    fn entries(&self) -> &[Entry];
    /// Its symlinks, wherever they lead.
    fn symlinks(&self) -> &[Symlink];
    fn read(&self, real: &Path) -> Result<(String, Encoding), Message>;
    fn describe(&self, real: &Path, text: &str) -> Description;
    /// Whether a program of this name is installed.
    fn has_program(&self, name: &str) -> bool;
}

/// A file of the repository.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Entry {
    pub(crate) path: PathBuf,
    /// Another path only for a symlink.
    pub(crate) real: PathBuf,
    pub(crate) contents: Contents,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Symlink {
    pub(crate) path: PathBuf,
    /// As it is written.
    pub(crate) target: PathBuf,
}

/// What a file holds, by its name and its first and last lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Contents {
    Script(Language),
    /// Text for people.
    Document,
    /// Code or data of another language.
    Foreign,
    /// Nothing says. It may be shell that something sources.
    Unknown,
}

/// What a command needs to have read.
#[derive(Clone, Default)]
pub(crate) struct Wanted {
    /// Plain shell files, besides the Bash++ ones.
    pub(crate) shell: bool,
    /// Every script, however large the repository is.
    pub(crate) is_exhaustive: bool,
    /// Files to take even if a search would not, as the user named them.
    pub(crate) files: Vec<PathBuf>,
    /// The names that it is about. With none, and no file, it is about the whole project.
    pub(crate) names: Vec<String>,
    /// A line and column in the first of `files`, where another such name stands.
    pub(crate) position: Option<(usize, usize)>,
}

impl Wanted {
    pub(crate) fn everything() -> Self {
        Self {
            shell: true,
            is_exhaustive: true,
            ..Self::default()
        }
    }
}
