//! The files of a project, each parsed once, and which of them each include leads to.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::encoding::Encoding;
use crate::facts::outline::{Declaration, Include, IncludeKind, Routine};
use crate::facts::shell::Hazard;
use crate::facts::{DeclarationId, FileId, RoutineId, Site};
use crate::facts::{Description, File};
use crate::message::{Message, Place, visible_path};
use crate::syntax::Dialect;

/// How the project reaches files. Every path is absolute, with its symlinks followed.
pub(crate) trait Disk: Sync {
    fn real_path(&self, path: &Path) -> Option<PathBuf>;
    /// Where `<Name>` is searched for, from a file in `folder`.
    fn library_folders(&self, folder: &Path) -> Vec<PathBuf>;
    /// The project's own folder.
    fn root(&self) -> &Path;
    fn read(&self, real: &Path) -> Result<(String, Encoding), Message>;
    fn describe(&self, real: &Path, text: &str) -> Description;
}

/// What a command needs to have read, besides the Bash++ files.
#[derive(Clone, Default)]
pub(crate) struct Wanted {
    pub(crate) shell: bool,
    /// Files to take even if a search would not, as the user named them.
    pub(crate) files: Vec<PathBuf>,
}

/// Where an include or a `source` leads.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Link {
    Found(FileId),
    Missing,
    Unreadable(String),
}

impl Link {
    pub(crate) fn file(&self) -> Option<FileId> {
        if let Self::Found(file) = self {
            Some(*file)
        } else {
            None
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Project {
    pub(crate) files: Vec<Arc<File>>,
    /// For each file, one link for each entry of its outline's `includes`.
    links: Vec<Arc<[Link]>>,
    by_path: Arc<FxHashMap<PathBuf, FileId>>,
    /// The project's own files that could not be read.
    pub(crate) unreadable: Vec<Message>,
}

impl Project {
    pub(crate) fn load(disk: &dyn Disk, paths: Vec<PathBuf>) -> Self {
        let mut project = Self::default();
        let opened: Vec<_> = paths
            .into_par_iter()
            .map(|path| open(disk, path, false))
            .collect();
        for file in opened {
            match file {
                Ok(file) => drop(project.insert(file)),
                Err(message) => project.unreadable.push(message),
            }
        }
        project.link(disk, (0..project.files.len()).collect());
        project
    }

    /// The project with these files changed or added. The others are shared, not parsed again.
    pub(crate) fn updated(&self, disk: &dyn Disk, texts: Vec<(PathBuf, String, Encoding)>) -> Self {
        let parse = |(real, text, encoding): (PathBuf, String, Encoding)| {
            let known = self.find(&real).map(|file| self.files[file].about.clone());
            File::new(
                real.clone(),
                known.unwrap_or_else(|| disk.describe(&real, &text)),
                text,
                encoding,
            )
        };
        let files: Vec<_> = texts.into_par_iter().map(parse).collect();
        let mut project = self.clone();
        let mut stale = Vec::new();
        for file in files {
            let same_includes = self.find(&file.real).is_some_and(|old| {
                let (old, new) = (&self.files[old].outline.includes, &file.outline.includes);
                old.iter()
                    .map(|i| (&i.path, i.kind))
                    .eq(new.iter().map(|i| (&i.path, i.kind)))
            });
            let id = project.insert(file);
            stale.extend((!same_includes).then_some(id));
        }
        if project.files.len() > self.files.len() {
            stale.extend(
                (0..self.files.len()).filter(|&file| self.links[file].contains(&Link::Missing)),
            );
        }
        project.link(disk, stale);
        project
    }

    fn insert(&mut self, file: File) -> FileId {
        if let Some(id) = self.find(&file.real) {
            self.files[id] = Arc::new(file);
            return id;
        }
        Arc::make_mut(&mut self.by_path).insert(file.real.clone(), self.files.len());
        self.files.push(Arc::new(file));
        self.links.push(Arc::new([]));
        self.files.len() - 1
    }

    /// Follows the includes of `pending`, and of each file that this brings in.
    fn link(&mut self, disk: &dyn Disk, mut pending: Vec<FileId>) {
        // Programs side by side mostly include the same files.
        let mut known: FxHashMap<PathBuf, [FxHashMap<String, Link>; 3]> = FxHashMap::default();
        while let Some(id) = pending.pop() {
            let file = self.files[id].clone();
            let folder = file.real.parent().unwrap_or(&file.real);
            let known = known.entry(folder.to_owned()).or_default();
            let links = file.outline.includes.iter().map(|include| {
                let known = &mut known[include.kind as usize];
                if let Some(link) = known.get(&include.path) {
                    return link.clone();
                }
                let link = self.follow(disk, folder, include, &mut pending);
                known.entry(include.path.clone()).or_insert(link).clone()
            });
            let links = links.collect();
            self.links[id] = links;
        }
    }

    fn follow(
        &mut self,
        disk: &dyn Disk,
        folder: &Path,
        include: &Include,
        pending: &mut Vec<FileId>,
    ) -> Link {
        let folders = match include.kind {
            IncludeKind::Relative => vec![folder.to_owned()],
            IncludeKind::Library => disk.library_folders(folder),
            // Bash starts from the current folder, which is most often one of these.
            IncludeKind::Source => vec![folder.to_owned(), disk.root().to_owned()],
        };
        let path = Path::new(&include.path);
        let Some(real) = folders
            .iter()
            .find_map(|folder| self.locate(disk, folder, path))
        else {
            return Link::Missing;
        };
        // The compiler reads whatever is included as Bash++, whatever its name.
        let as_bpp = include.kind != IncludeKind::Source;
        let file = match self.find(&real).map(|id| (id, &self.files[id])) {
            Some((id, file)) if file.is_bpp() || !as_bpp => return Link::Found(id),
            Some((_, file)) => {
                let about = Description {
                    dialect: Dialect::BashPlusPlus,
                    ..file.about.clone()
                };
                Ok(File::new(real, about, file.text.clone(), file.encoding))
            }
            None => open(disk, real, as_bpp),
        };
        match file {
            Ok(file) => {
                let id = self.insert(file);
                pending.push(id);
                Link::Found(id)
            }
            Err(message) => Link::Unreadable(message.title),
        }
    }

    /// A file that the project holds is found without the disk, where it may not be yet.
    fn locate(&self, disk: &dyn Disk, folder: &Path, path: &Path) -> Option<PathBuf> {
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

    pub(crate) fn hazards_in(&self, files: &[FileId]) -> impl Iterator<Item = (FileId, &Hazard)> {
        files.iter().flat_map(|&file| {
            self.files[file]
                .shell()
                .hazards
                .iter()
                .map(move |hazard| (file, hazard))
        })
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

fn open(disk: &dyn Disk, real: PathBuf, as_bpp: bool) -> Result<File, Message> {
    let (text, encoding) = disk.read(&real)?;
    let mut about = disk.describe(&real, &text);
    if as_bpp {
        about.dialect = Dialect::BashPlusPlus;
    }
    Ok(File::new(real, about, text, encoding))
}
