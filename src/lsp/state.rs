//! The open documents, and the projects around them, kept in step with the editor and the disk.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;

use line_index::LineIndex;
use lsp_server::ErrorCode;
use rayon::prelude::*;
use serde_json::Value;

use super::convert::Units;
use super::{Rejection, convert};
use crate::encoding::Encoding;
use crate::facts::FileId;
use crate::flow::Model;
use crate::format::Reading;
use crate::message::Source;
use crate::program::disk::Wanted;
use crate::program::project::{Link, Project};
use crate::syntax::Language;
use crate::workspace::repository::{Repository, configured_root};
use crate::workspace::{config, detect};

pub(super) struct Document {
    /// `None` for one that was never saved.
    pub(super) real: Option<PathBuf>,
    pub(super) text: String,
    pub(super) version: i64,
    language: String,
}

impl Document {
    /// `None` for a file of another language. Where the file does not say, `hints` or the editor may.
    pub(super) fn reading(&self, hints: detect::Hints) -> Option<Reading> {
        let path = self.real.as_deref().unwrap_or(Path::new(""));
        let by_editor = match &*self.language {
            "sh" | "bash" | "shellscript" => Some(Language::Shell),
            "bats" => Some(Language::Bats),
            _ => None,
        };
        let is_guess = detect::language_by_name(path).is_none() && !self.text.starts_with("#!");
        match by_editor.filter(|_| is_guess) {
            Some(language) => Some(Reading::As(language)),
            None => detect::reading(path, &self.text, hints).ok(),
        }
    }
}

/// When a file was last changed, and its size.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// A project with the open documents laid over it.
pub(super) struct Loaded {
    pub(super) folder: Repository,
    pub(super) project: Project,
    /// Of the config, and of each file by its id, as they were when it was loaded.
    config_stamp: Stamp,
    stamps: Vec<Stamp>,
    model: OnceLock<Model>,
}

impl Loaded {
    pub(super) fn model(&self) -> &Model {
        self.model.get_or_init(|| Model::new(self.project.clone()))
    }
}

/// How hard to look for changes on disk that no notification told of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scrutiny {
    /// At the files that the document includes: cheap enough for each keystroke.
    Includes,
    Everything,
}

pub(super) struct State {
    pub(super) documents: BTreeMap<String, Document>,
    pub(super) workspace_folders: Vec<PathBuf>,
    fixed_root: Option<PathBuf>,
    include_folders: Vec<PathBuf>,
    projects: BTreeMap<PathBuf, Loaded>,
    needs_diagnostics: bool,
    suspects_disk: bool,
}

impl State {
    pub(super) fn new(fixed_root: Option<PathBuf>, include_folders: Vec<PathBuf>) -> Self {
        let (documents, projects) = (BTreeMap::new(), BTreeMap::new());
        Self {
            documents,
            workspace_folders: Vec::new(),
            fixed_root,
            include_folders,
            projects,
            needs_diagnostics: false,
            suspects_disk: false,
        }
    }

    pub(super) fn open(&mut self, uri: &str, item: &Value) {
        let Some(text) = item["text"].as_str().map(str::to_owned) else {
            return;
        };
        let (version, language) = (
            item["version"].as_i64().unwrap_or(0),
            item["languageId"].as_str().unwrap_or("").to_owned(),
        );
        self.documents.insert(
            uri.to_owned(),
            Document {
                real: convert::path(uri),
                text,
                version,
                language,
            },
        );
        self.disk_changed();
    }

    pub(super) fn change(&mut self, uri: &str, params: &Value, units: Units) {
        let Some(document) = self.documents.get_mut(uri) else {
            return;
        };
        for change in params["contentChanges"].as_array().into_iter().flatten() {
            let text = &document.text;
            let range = serde_json::from_value(change["range"].clone()).map_or(
                0..text.len(),
                |range: gen_lsp_types::Range| {
                    let source = Source {
                        path: Path::new(""),
                        text,
                        lines: &LineIndex::new(text),
                    };
                    let start = units.offset(source, range.start);
                    start..units.offset(source, range.end).max(start)
                },
            );
            change["text"]
                .as_str()
                .into_iter()
                .for_each(|new| document.text.replace_range(range.clone(), new));
        }
        document.version = params["textDocument"]["version"]
            .as_i64()
            .unwrap_or(document.version);
        self.needs_diagnostics = true;
    }

    /// What was not saved is gone, so a project that holds it is read again.
    pub(super) fn close(&mut self, uri: &str) {
        let Some(Document {
            real: Some(real),
            text,
            ..
        }) = self.documents.remove(uri)
        else {
            return;
        };
        if crate::workspace::read::read(&real, &real).is_ok_and(|contents| contents.text == text) {
            return;
        }
        self.projects
            .retain(|_, loaded| loaded.project.find(&real).is_none());
        self.needs_diagnostics = true;
    }

    pub(super) fn disk_changed(&mut self) {
        (self.suspects_disk, self.needs_diagnostics) = (true, true);
    }

    /// Any change may show in any open document.
    pub(super) fn take_undiagnosed(&mut self) -> Vec<String> {
        if std::mem::take(&mut self.suspects_disk) {
            let documents = &self.documents;
            self.projects
                .retain(|root, loaded| is_current(root, loaded, documents));
        }
        if std::mem::take(&mut self.needs_diagnostics) {
            self.documents.keys().cloned().collect()
        } else {
            Vec::new()
        }
    }

    pub(super) fn document(&self, uri: &str) -> Result<&Document, Rejection> {
        self.documents
            .get(uri)
            .ok_or_else(|| Rejection(ErrorCode::InvalidParams, format!("{uri} is not open")))
    }

    /// The URI under which the client knows a file, and its version if it is open.
    pub(super) fn identify(&self, real: &Path) -> (String, Option<i64>) {
        let open = self
            .documents
            .iter()
            .find(|(_, document)| document.real.as_deref() == Some(real));
        open.map_or_else(
            || (convert::uri(real), None),
            |(uri, document)| (uri.clone(), Some(document.version)),
        )
    }

    fn root_of(&self, real: &Path) -> PathBuf {
        let folder = real
            .ancestors()
            .skip(1)
            .find(|folder| folder.is_dir())
            .unwrap_or(real);
        let workspace = self
            .workspace_folders
            .iter()
            .filter(|root| real.starts_with(root))
            .max_by_key(|root| root.as_os_str().len());
        self.fixed_root
            .as_deref()
            .or_else(|| configured_root(folder))
            .or(workspace.map(|root| &**root))
            .unwrap_or(folder)
            .to_owned()
    }

    /// Brings the project around `uri` up to date, and gives its key and the file's id in it.
    pub(super) fn refresh(
        &mut self,
        uri: &str,
        scrutiny: Scrutiny,
    ) -> Result<(PathBuf, FileId), Rejection> {
        let unsaved = || Rejection(ErrorCode::RequestFailed, "save the file first".to_owned());
        let real = convert::path(uri).ok_or_else(unsaved)?;
        let root = self.root_of(&real);
        let is_fresh = |loaded: &mut Loaded| match (scrutiny, loaded.project.find(&real)) {
            (Scrutiny::Includes, Some(file)) => {
                has_current_includes(loaded, file) || is_current(&root, loaded, &self.documents)
            }
            _ => is_current(&root, loaded, &self.documents),
        };
        let mut loaded = match self.projects.remove(&root).take_if(is_fresh) {
            Some(loaded) => loaded,
            None => self.load(&root)?,
        };
        let changed = self.documents.values().filter_map(|document| {
            let path = document.real.as_ref()?;
            let known = loaded
                .project
                .find(path)
                .map(|file| &loaded.project.files[file]);
            let belongs = known.is_some() || *path == real || path.starts_with(&root);
            let encoding = known.map_or(Encoding::PLAIN, |file| file.encoding);
            (belongs && known.is_none_or(|file| file.text != document.text))
                .then(|| (path.clone(), document.text.clone(), encoding))
        });
        let changed: Vec<_> = changed.collect();
        if !changed.is_empty() {
            loaded.project = loaded.project.updated(&loaded.folder, changed);
            loaded.stamps.extend(
                loaded.project.files[loaded.stamps.len()..]
                    .iter()
                    .map(|file| stamp(&file.real)),
            );
            loaded.model = OnceLock::new();
        }
        let file = loaded.project.find(&real);
        self.projects.insert(root.clone(), loaded);
        Ok((
            root,
            file.ok_or_else(|| Rejection(ErrorCode::InvalidParams, format!("{uri} is not open")))?,
        ))
    }

    pub(super) fn project(&self, root: &Path) -> &Loaded {
        &self.projects[root]
    }

    fn load(&self, root: &Path) -> Result<Loaded, Rejection> {
        let folder = Repository::open(root, self.fixed_root.as_deref(), &self.include_folders)
            .map_err(|message| vec![message])?;
        let config_stamp = stamp(&root.join(config::FILE_NAME));
        let project = folder.load(&Wanted {
            shell: true,
            ..Wanted::default()
        })?;
        let stamps = project
            .files
            .par_iter()
            .map(|file| stamp(&file.real))
            .collect();
        Ok(Loaded {
            folder,
            project,
            config_stamp,
            stamps,
            model: OnceLock::new(),
        })
    }
}

fn has_current_includes(loaded: &Loaded, file: FileId) -> bool {
    let files: Vec<_> = crate::program::programs::included_by(&loaded.project, file)
        .ones()
        .collect();
    let is_missing = |(include, link): (&crate::facts::outline::Include, &Link)| {
        *link == Link::Missing && include.kind == crate::facts::outline::IncludeKind::Relative
    };
    files.par_iter().all(|&id| {
        stamp(&loaded.project.files[id].real) == loaded.stamps[id]
            && !loaded.project.includes(id).any(is_missing)
    })
}

fn is_current(root: &Path, loaded: &mut Loaded, documents: &BTreeMap<String, Document>) -> bool {
    // Saving an open document changes nothing that the project does not have already.
    for real in documents
        .values()
        .filter_map(|document| document.real.as_deref())
    {
        loaded
            .project
            .find(real)
            .into_iter()
            .for_each(|file| loaded.stamps[file] = stamp(real));
    }
    stamp(&root.join(config::FILE_NAME)) == loaded.config_stamp
        && loaded
            .project
            .files
            .par_iter()
            .zip(&loaded.stamps)
            .all(|(file, known)| stamp(&file.real) == *known)
        && loaded.folder.has_same_files()
}
