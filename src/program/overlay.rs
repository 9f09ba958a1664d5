//! The disk as it will be once files have been made and moved.

use std::path::{Component, Path, PathBuf};

use super::disk::{Contents, Disk, Entry, Symlink};
use super::loading::Text;
use super::relocation::Relocation;
use crate::encoding::Encoding;
use crate::facts::Description;
use crate::message::Message;

pub(crate) struct Overlay<'a> {
    disk: &'a dyn Disk,
    relocation: &'a Relocation,
    made: Vec<PathBuf>,
    entries: Vec<Entry>,
}

impl<'a> Overlay<'a> {
    pub(crate) fn new(disk: &'a dyn Disk, relocation: &'a Relocation, made: &[Text]) -> Self {
        let moved = disk.entries().iter().map(|entry| Entry {
            path: relocation.after(&entry.path),
            real: relocation.after(&entry.real),
            contents: entry.contents,
        });
        let new = made.iter().map(|(real, text, _)| Entry {
            path: real.clone(),
            real: real.clone(),
            contents: Contents::Script(disk.describe(real, text).language),
        });
        let mut entries: Vec<_> = moved.chain(new).collect();
        entries.sort_unstable_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
        Self {
            disk,
            relocation,
            made: made.iter().map(|(real, ..)| real.clone()).collect(),
            entries,
        }
    }

    fn as_it_is_now(&self, path: &Path) -> PathBuf {
        let before = self.relocation.before(path);
        before.unwrap_or_else(|| path.to_owned())
    }

    /// The real path of `path`, whose folder is a real path already.
    fn step_to(&self, path: &Path) -> Option<PathBuf> {
        if let Some(old) = self.relocation.before(path) {
            return Some(self.relocation.after(&self.disk.real_path(&old)?));
        }
        let destinations = self.relocation.0.iter().map(|(_, new)| new);
        if destinations
            .chain(&self.made)
            .any(|new| new.starts_with(path))
        {
            return Some(path.to_owned());
        }
        let real = self.disk.real_path(path)?;
        (!self.relocation.moves(&real)).then_some(real)
    }
}

impl Disk for Overlay<'_> {
    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        let mut real = PathBuf::new();
        for component in path.components() {
            match component {
                Component::ParentDir => drop(real.pop()),
                Component::CurDir => {}
                Component::Normal(name) => real = self.step_to(&real.join(name))?,
                _ => real.push(component),
            }
        }
        Some(real)
    }

    fn is_file(&self, real: &Path) -> bool {
        self.made.iter().any(|new| new == real) || self.disk.is_file(&self.as_it_is_now(real))
    }

    fn library_folders(&self, folder: &Path) -> Vec<PathBuf> {
        self.disk.library_folders(&self.as_it_is_now(folder))
    }

    fn root(&self) -> &Path {
        self.disk.root()
    }

    fn entries(&self) -> &[Entry] {
        &self.entries
    }

    fn symlinks(&self) -> &[Symlink] {
        self.disk.symlinks()
    }

    fn read(&self, real: &Path) -> Result<(String, Encoding), Message> {
        self.disk.read(&self.as_it_is_now(real))
    }

    fn describe(&self, real: &Path, text: &str) -> Description {
        self.disk.describe(real, text)
    }

    fn has_program(&self, name: &str) -> bool {
        self.disk.has_program(name)
    }
}
