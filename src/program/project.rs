//! The files that were read, each parsed once, and which of them each include or `source` leads to.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::disk::Disk;
use crate::facts::outline::{Declaration, Include, Routine};
use crate::facts::shell::Source;
use crate::facts::{DeclarationId, File, FileId, Language, RoutineId, Site};
use crate::message::{Message, Place, visible_path};

/// Where an include leads.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Link {
    Found(FileId),
    /// A `<library>` that is not installed, and the one file of the repository with its name.
    Likely(FileId),
    /// The same, with several such files.
    Possible(Vec<FileId>),
    Missing,
    Unreadable(String),
}

impl Link {
    pub(crate) fn file(&self) -> Option<FileId> {
        match self {
            Self::Found(file) | Self::Likely(file) => Some(*file),
            _ => None,
        }
    }

    pub(crate) fn possible_files(&self) -> &[FileId] {
        if let Self::Possible(files) = self {
            files
        } else {
            &[]
        }
    }
}

/// Where a `source` leads.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Load {
    /// The files that its path is known to name, on one run or another.
    pub(crate) sure: Vec<FileId>,
    /// The one file that fits the known end of its path.
    pub(crate) likely: Option<FileId>,
    /// Other files that fit what is known of its path.
    pub(crate) possible: Vec<FileId>,
    /// Whether nothing is known of its path, so that every file fits.
    pub(crate) may_be_any: bool,
    /// Whether it may load code that is not in the repository.
    pub(crate) may_leave: bool,
    /// Whether a file that it is sure to load is no part of the repository, as `/etc/os-release`.
    pub(crate) varies_by_machine: bool,
    pub(super) patterns: Vec<String>,
}

impl Load {
    /// Whether it is not known to load any file of the repository.
    pub(crate) fn is_all_outside(&self) -> bool {
        self.varies_by_machine || self.may_leave && self.files().next().is_none()
    }

    /// The files that it is taken to load.
    pub(crate) fn files(&self) -> impl Iterator<Item = FileId> {
        self.sure.iter().copied().chain(self.likely)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Project {
    pub(crate) files: Vec<Arc<File>>,
    /// For each file, one link for each entry of its outline's `includes`.
    pub(super) links: Vec<Arc<[Link]>>,
    /// For each file, one for each of its sources.
    pub(super) loads: Vec<Arc<[Load]>>,
    by_path: Arc<FxHashMap<PathBuf, FileId>>,
    /// The scripts that could not be read.
    pub(crate) unreadable: Vec<Message>,
}

impl Project {
    pub(super) fn insert(&mut self, file: File) -> FileId {
        if let Some(id) = self.find(&file.real) {
            self.files[id] = Arc::new(file);
            return id;
        }
        self.push(Arc::new(file))
    }

    pub(super) fn without_files(&self) -> Self {
        Self {
            unreadable: self.unreadable.clone(),
            ..Self::default()
        }
    }

    pub(super) fn push(&mut self, file: Arc<File>) -> FileId {
        Arc::make_mut(&mut self.by_path).insert(file.real.clone(), self.files.len());
        self.files.push(file);
        self.links.push(Arc::new([]));
        self.loads.push(Arc::new([]));
        self.files.len() - 1
    }

    /// A file that the project holds is found without the disk, where it may not be yet.
    pub(super) fn locate(&self, disk: &dyn Disk, folder: &Path, path: &Path) -> Option<PathBuf> {
        let mut plain = folder.to_owned();
        let mut rest = path.components().peekable();
        while let Some(step) =
            rest.next_if(|step| matches!(step, Component::CurDir | Component::ParentDir))
        {
            if step == Component::ParentDir {
                plain.pop();
            }
        }
        plain.extend(rest);
        if self.by_path.contains_key(&plain) {
            Some(plain)
        } else {
            disk.real_path(&folder.join(path))
        }
    }

    pub(crate) fn find(&self, real: &Path) -> Option<FileId> {
        self.by_path.get(real).copied()
    }

    pub(crate) fn includes(&self, file: FileId) -> impl Iterator<Item = (&Include, &Link)> {
        self.files[file]
            .outline
            .includes
            .iter()
            .zip(self.links[file].iter())
    }

    pub(crate) fn sources(&self, file: FileId) -> impl Iterator<Item = (&Source, &Load)> {
        let loads = &self.loads[file];
        let sources = if loads.is_empty() {
            &[]
        } else {
            self.files[file].sources()
        };
        sources.iter().zip(loads.iter())
    }

    /// The files that a `source` of which nothing is known may load. Bash cannot read the others.
    pub(crate) fn sourceable(&self) -> impl Iterator<Item = FileId> {
        (0..self.files.len()).filter(|&file| self.files[file].about.language == Language::Shell)
    }

    /// The includes and sources of `file` that may load code which is not known.
    pub(crate) fn unknown_code(&self, file: FileId) -> impl Iterator<Item = Site> {
        let includes = self
            .includes(file)
            .filter(|(_, link)| link.file().is_none());
        let sources = self.sources(file).filter(|(_, load)| load.may_leave);
        let ranges = includes
            .map(|(include, _)| &include.range)
            .chain(sources.map(|(source, _)| &source.range));
        ranges.map(move |range| Site::new(file, range))
    }

    pub(crate) fn link_of(&self, file: FileId, include: usize) -> &Link {
        &self.links[file][include]
    }

    pub(crate) fn declaration(&self, id: DeclarationId) -> &Declaration {
        &self.files[id.file].outline.declarations[id.index]
    }

    pub(crate) fn declarations(&self) -> impl Iterator<Item = (DeclarationId, &Declaration)> {
        (0..self.files.len()).flat_map(|file| self.declarations_in(file))
    }

    pub(crate) fn declarations_in(
        &self,
        file: FileId,
    ) -> impl Iterator<Item = (DeclarationId, &Declaration)> {
        let declarations = self.files[file].outline.declarations.iter().enumerate();
        declarations.map(move |(index, declaration)| (DeclarationId { file, index }, declaration))
    }

    /// A class's members, or a method's parameters.
    pub(crate) fn children(&self, id: DeclarationId) -> impl Iterator<Item = DeclarationId> {
        self.declaration(id)
            .children
            .iter()
            .map(move |&index| DeclarationId { index, ..id })
    }

    /// A member's class, or a parameter's method.
    pub(crate) fn owner(&self, id: DeclarationId) -> Option<DeclarationId> {
        Some(DeclarationId {
            index: self.declaration(id).owner?,
            ..id
        })
    }

    /// The routine of a method, or of a data member's default.
    pub(crate) fn body(&self, id: DeclarationId) -> Option<RoutineId> {
        Some(RoutineId {
            file: id.file,
            index: self.declaration(id).body?,
        })
    }

    pub(crate) fn routine(&self, id: RoutineId) -> &Routine {
        &self.files[id.file].outline.routines[id.index]
    }

    /// Where a declaration's name stands.
    pub(crate) fn site(&self, id: DeclarationId) -> Site {
        Site::new(id.file, &self.declaration(id).name)
    }

    pub(crate) fn text(&self, site: Site) -> &str {
        &self.files[site.file].text[site.range()]
    }

    pub(crate) fn name(&self, id: DeclarationId) -> &str {
        self.text(self.site(id))
    }

    /// `Class.method.parameter`, as a target is written.
    pub(crate) fn qualified_name(&self, id: DeclarationId) -> String {
        let prefix = self.owner(id).map(|owner| self.qualified_name(owner) + ".");
        prefix.unwrap_or_default() + self.name(id)
    }

    pub(crate) fn place(&self, site: Site, label: impl Into<String>) -> Place {
        self.files[site.file].source().place(site.range(), label)
    }

    /// `stem`, or that with a number, whichever first stands in no file.
    pub(crate) fn unused_name(&self, stem: &str) -> String {
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        let mut names = [stem.to_owned()].into_iter().chain(numbered);
        let is_unused = |name: &String| self.files.iter().all(|file| !file.text.contains(name));
        names.find(is_unused).unwrap_or_default()
    }

    /// `file:line:column`.
    pub(crate) fn location(&self, site: Site) -> String {
        let source = self.files[site.file].source();
        let position = source.position(site.start);
        format!(
            "{}:{}:{}",
            visible_path(source.path),
            position.line,
            position.column
        )
    }
}
