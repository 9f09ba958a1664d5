//! The folder that `bpp-refactor` works on.

use std::fs;
use std::path::{Path, PathBuf};

use super::discover::{Filter, discover};
use super::settings::Resolver;
use super::{config, detect, read, real_as_far_as_it_exists, shown_from};
use crate::encoding::Encoding;
use crate::facts::Description;
use crate::format::Style;
use crate::message::Message;
use crate::program::project::Wanted;
use crate::program::project::{Disk, Project};
use crate::refactor::Workspace;
use crate::syntax::Dialect;

/// Where the compiler looks for a library last.
const STANDARD_LIBRARY: &str = "/usr/lib/bpp/stdlib";

pub(crate) struct ProjectFolder {
    root: PathBuf,
    pub(crate) resolver: Resolver,
    include_folders: Vec<PathBuf>,
}

impl ProjectFolder {
    /// Without `root`, the project is the folder of the nearest `bpp-fmt.toml`, or else `current`.
    pub(crate) fn open(
        current: &Path,
        root: Option<&Path>,
        include_folders: &[PathBuf],
    ) -> Result<Self, Message> {
        let folder = |path: &Path| {
            let real = fs::canonicalize(current.join(path))
                .ok()
                .filter(|real| real.is_dir());
            real.ok_or_else(|| {
                Message::error("usage", "there is no such folder")
                    .in_file(path)
                    .with_help("check the path")
            })
        };
        let current = folder(Path::new("."))?;
        let root = root.map_or_else(
            || Ok(configured_root(&current).unwrap_or(&current).to_owned()),
            folder,
        )?;
        let include_folders = include_folders
            .iter()
            .map(|path| folder(path))
            .collect::<Result<_, _>>()?;
        Ok(Self {
            root,
            resolver: Resolver::new(&current),
            include_folders,
        })
    }

    /// The project's files, and the folders that could not be searched.
    pub(crate) fn list(
        &self,
        with_shell: bool,
    ) -> Result<(Vec<PathBuf>, Vec<Message>), Vec<Message>> {
        let filter = Filter {
            shell: with_shell,
            keep_excluded: true,
            ..Filter::default()
        };
        let found = discover(std::slice::from_ref(&self.root), &self.resolver, filter);
        if found.errors.iter().any(|error| error.code != "io") {
            return Err(found.errors);
        }
        Ok((
            found.files.into_iter().map(|file| file.real).collect(),
            found.errors,
        ))
    }

    pub(crate) fn load(&self, wanted: &Wanted) -> Result<Project, Vec<Message>> {
        let (mut paths, errors) = self.list(wanted.shell)?;
        let extra = wanted
            .files
            .iter()
            .map(|path| self.resolve(path))
            .filter(|real| real.starts_with(&self.root) && real.is_file());
        paths.extend(
            extra
                .filter(|real| !paths.contains(real))
                .collect::<Vec<_>>(),
        );
        Ok(self.load_listed(paths, errors))
    }

    /// Takes what `list` gives.
    pub(crate) fn load_listed(&self, paths: Vec<PathBuf>, errors: Vec<Message>) -> Project {
        let mut project = Project::load(self, paths);
        project.unreadable.extend(errors);
        project
    }

    fn shown(&self, real: &Path) -> PathBuf {
        let current = &self.resolver.current_folder;
        let ups = current
            .ancestors()
            .position(|folder| real.starts_with(folder) && folder.starts_with(&self.root));
        match ups.and_then(|ups| Some((ups, current.ancestors().nth(ups)?))) {
            Some((ups, shared)) => Path::new(&"../".repeat(ups)).join(shown_from(shared, real)),
            None => shown_from(current, real),
        }
    }
}

/// The folder of the nearest `bpp-fmt.toml`.
pub(crate) fn configured_root(folder: &Path) -> Option<&Path> {
    folder
        .ancestors()
        .find(|folder| folder.join(config::FILE_NAME).exists())
}

impl Disk for ProjectFolder {
    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        fs::canonicalize(path).ok()
    }

    fn library_folders(&self, folder: &Path) -> Vec<PathBuf> {
        let anchor = if folder.starts_with(&self.root) {
            folder
        } else {
            &self.root
        };
        let configured = self
            .resolver
            .settings(&anchor.join("-"))
            .map(|settings| settings.include_paths());
        let configured = configured
            .unwrap_or_default()
            .into_iter()
            .filter_map(|folder| self.real_path(&folder));
        self.include_folders
            .iter()
            .cloned()
            .chain(configured)
            .chain([STANDARD_LIBRARY.into()])
            .collect()
    }

    fn root(&self) -> &Path {
        &self.root
    }

    fn read(&self, real: &Path) -> Result<(String, Encoding), Message> {
        read::read(real, &self.shown(real)).map(|contents| (contents.text, contents.encoding))
    }

    fn describe(&self, real: &Path, text: &str) -> Description {
        let is_inside = real.starts_with(&self.root);
        Description {
            shown: self.shown(real),
            dialect: detect::dialect(real, text).unwrap_or(Dialect::Shell),
            is_inside,
            is_excluded: is_inside && self.resolver.excludes_below(&self.root, real),
        }
    }
}

impl Workspace for ProjectFolder {
    fn style(&self, real: &Path) -> Style {
        self.resolver
            .settings(real)
            .map(|settings| settings.style())
            .unwrap_or_default()
    }

    fn member_order(&self, real: &Path) -> Option<&'static str> {
        self.resolver.settings(real).ok()?.member_order()
    }

    fn resolve(&self, given: &Path) -> PathBuf {
        real_as_far_as_it_exists(&self.resolver.current_folder.join(given))
    }
}
