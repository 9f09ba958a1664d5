//! The projects around the open documents and the editor's folders.

mod loaded;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::loaded::Loaded;
pub(super) use self::loaded::Snapshot;
use super::documents::{Documents, is_untitled};
use super::rejection::{Answer, Rejection};
use crate::facts::FileId;
use crate::program::project::Project;
use crate::workspace::last_good::LastGood;
use crate::workspace::repository::{Repository, is_catch_all, project_around, repository_around};
use crate::workspace::settings::Resolver;

/// How hard to look for changes on disk that no notification told of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scrutiny {
    /// At the files that the document loads: cheap enough for each keystroke.
    Includes,
    /// At every file, and at the editor's other folders, which may use this one.
    Everything,
}

/// Where the files of a project come from.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Scope {
    root: PathBuf,
    /// If not, it has only the open documents and what they load.
    is_searched: bool,
}

pub(super) struct Projects {
    /// `--root`.
    fixed_root: Option<PathBuf>,
    include_folders: Vec<PathBuf>,
    editor_folders: Vec<PathBuf>,
    pub(super) last_good: Arc<LastGood>,
    /// Each that is searched knows all of its repository.
    loaded: BTreeMap<Scope, Loaded>,
}

impl Projects {
    pub(super) fn new(fixed_root: Option<PathBuf>, include_folders: Vec<PathBuf>) -> Self {
        Self {
            fixed_root,
            include_folders,
            editor_folders: Vec::new(),
            last_good: Arc::default(),
            loaded: BTreeMap::new(),
        }
    }

    pub(super) fn change_folders(&mut self, added: Vec<PathBuf>, removed: &[PathBuf]) {
        self.editor_folders
            .retain(|folder| !removed.contains(folder));
        self.editor_folders.extend(added);
        self.loaded.clear();
    }

    pub(super) fn forget_those_with(&mut self, real: &Path) {
        self.loaded
            .retain(|_, loaded| loaded.snapshot.project.find(real).is_none());
    }

    pub(super) fn suspect_disk(&mut self) {
        self.loaded.values_mut().for_each(Loaded::suspect);
    }

    /// For the settings of `real`, as they are on disk now.
    pub(super) fn resolver_for(&self, real: &Path) -> Resolver {
        Resolver::forgiving(real.parent().unwrap_or(real), &self.last_good)
    }

    /// The project around the file `real`, brought up to date, and the file's id in it.
    pub(super) fn around(
        &mut self,
        real: &Path,
        documents: &Documents,
        scrutiny: Scrutiny,
    ) -> Answer<(Arc<Snapshot>, FileId)> {
        let scope = self.scope_of(real.parent().unwrap_or(real), scrutiny);
        let mut neighbours = Vec::new();
        if scrutiny == Scrutiny::Everything {
            let scopes = self.neighbours_of(&scope.root);
            neighbours = self.snapshots(scopes, documents);
        }
        let focus = (scrutiny == Scrutiny::Includes).then_some(real);
        let loaded = self.refresh(scope, documents, focus)?;
        for neighbour in neighbours {
            loaded.take_users_from(&neighbour.project);
        }
        loaded.take_documents(documents, Some(real));
        let file = loaded.snapshot.project.find(real);
        let unknown = || Rejection::failed(format!("{} is not a script", real.display()));
        Ok((loaded.snapshot.clone(), file.ok_or_else(unknown)?))
    }

    /// The project around `folder`, with every file held against the disk.
    pub(super) fn of_folder(
        &mut self,
        folder: &Path,
        documents: &Documents,
    ) -> Answer<Arc<Snapshot>> {
        let loaded = self.refresh(self.scope_of(folder, Scrutiny::Everything), documents, None)?;
        loaded.take_documents(documents, None);
        Ok(loaded.snapshot.clone())
    }

    /// Those of the editor's folders and of the open documents. They may have files in common.
    pub(super) fn all(&mut self, documents: &Documents) -> Vec<Arc<Snapshot>> {
        let open = documents
            .all()
            .into_iter()
            .filter_map(|document| document.real.parent());
        let folders = self
            .editor_folders
            .iter()
            .map(|folder| &**folder)
            .chain(open);
        let scopes = folders.map(|folder| self.scope_of(folder, Scrutiny::Includes));
        self.snapshots(scopes.collect(), documents)
    }

    /// A folder that cannot be read is left out.
    fn snapshots(&mut self, scopes: BTreeSet<Scope>, documents: &Documents) -> Vec<Arc<Snapshot>> {
        let snapshot = |scope| {
            let loaded = self.refresh(scope, documents, None).ok()?;
            loaded.take_documents(documents, None);
            Some(loaded.snapshot.clone())
        };
        scopes.into_iter().filter_map(snapshot).collect()
    }

    /// The editor's folders count only where the disk does not say, and then the widest does.
    /// An editor is often started in a home, which is too large to search for each keystroke.
    fn scope_of(&self, folder: &Path, scrutiny: Scrutiny) -> Scope {
        let scope = |root: &Path, is_searched| Scope {
            root: root.to_owned(),
            is_searched,
        };
        if is_untitled(folder) {
            return scope(folder, false);
        }
        let folder = folder
            .ancestors()
            .find(|folder| folder.is_dir())
            .unwrap_or(folder);
        let fixed = self.fixed_root.as_deref();
        if let Some(root) = fixed.or_else(|| project_around(folder)) {
            return scope(root, true);
        }
        let may_search = |root: &Path| scrutiny == Scrutiny::Everything || !is_catch_all(root);
        let is_in_editor = |above: &Path| self.editor_folders.iter().any(|open| open == above);
        let in_editor = folder
            .ancestors()
            .filter(|above| is_in_editor(above) && may_search(above));
        let root = in_editor.last().unwrap_or(folder);
        scope(root, may_search(root))
    }

    /// The projects of the editor's folders that lie beside the repository of `root`.
    fn neighbours_of(&self, root: &Path) -> BTreeSet<Scope> {
        let repository = |root: &Path| repository_around(root).unwrap_or(root).to_owned();
        let others = self
            .editor_folders
            .iter()
            .map(|folder| self.scope_of(folder, Scrutiny::Includes));
        let is_beside =
            |other: &Path| !root.starts_with(other) && repository(other) != repository(root);
        others
            .filter(|other| !is_untitled(root) && other.is_searched && is_beside(&other.root))
            .collect()
    }

    /// With a `focus`, only what that file loads is held against the disk.
    fn refresh(
        &mut self,
        scope: Scope,
        documents: &Documents,
        focus: Option<&Path>,
    ) -> Answer<&mut Loaded> {
        let known = self
            .loaded
            .remove(&scope)
            .take_if(|known| known.is_current(documents, focus));
        let loaded = known.map_or_else(|| self.load(&scope), Ok)?;
        Ok(self.loaded.entry(scope).or_insert(loaded))
    }

    fn load(&self, Scope { root, is_searched }: &Scope) -> Answer<Loaded> {
        if !is_searched {
            let mut folder = Repository::unsearched(root, &self.include_folders);
            folder.resolver = Resolver::forgiving(root, &self.last_good);
            return Ok(Loaded::new(folder, Project::default()));
        }
        let mut folder = Repository::open(root, self.fixed_root.as_deref(), &self.include_folders)
            .map_err(|message| Rejection::for_messages(&[message]))?;
        folder.resolver = Resolver::forgiving(&folder.resolver.current_folder, &self.last_good);
        let neighbours = self.neighbours_of(root).into_iter();
        folder.add_neighbours(&Vec::from_iter(neighbours.map(|scope| scope.root)));
        let project = folder
            .load_all()
            .map_err(|messages| Rejection::for_messages(&messages))?;
        Ok(Loaded::new(folder, project))
    }
}
