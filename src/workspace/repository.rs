//! Where `bpp-refactor` works. The repository is what is known; the project is what is acted on.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};

use rayon::iter::Either;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::discover::{Filter, discover};
use super::inventory::{Inventory, is_home};
use super::settings::Resolver;
use super::{config, detect, editorconfig, git, read, real_as_far_as_it_exists, shown_from};
use crate::encoding::Encoding;
use crate::facts::{Description, Language};
use crate::format::Style;
use crate::message::Message;
use crate::program::disk::{Contents, Disk, Entry, Symlink, Wanted};
use crate::program::loading::Text;
use crate::program::project::Project;
use crate::program::selection::worth_parsing;
use crate::refactor::Workspace;
use crate::syntax::names::is_name_byte;

/// Where the compiler looks for a library last.
const STANDARD_LIBRARY: &str = "/usr/lib/bpp/stdlib";

pub(crate) struct Repository {
    root: PathBuf,
    project: PathBuf,
    /// Nothing outside these is written.
    writable: Vec<PathBuf>,
    pub(crate) resolver: Resolver,
    include_folders: Vec<PathBuf>,
    /// The library that came with the compiler on `PATH`.
    compiler_library: Option<PathBuf>,
    inventory: Inventory,
    /// Whether `inventory` comes from a search of the disk.
    is_searched: bool,
}

impl Repository {
    /// Without `wall`, the project is the folder of the nearest `bpp-fmt.toml`, or else `current`.
    pub(crate) fn open(
        current: &Path,
        wall: Option<&Path>,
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
        let wall = wall.map(folder).transpose()?;
        let configured = || configured_root(&current).unwrap_or(&current).to_owned();
        let project = wall.clone().unwrap_or_else(configured);
        let start = wall.as_deref().unwrap_or(&current);
        let around = if start.starts_with(&current) {
            &current
        } else {
            start
        };
        let mut root = repository_around(start).unwrap_or(around).to_owned();
        // A config above the work tree makes a project of several repositories.
        if !project.starts_with(&root) {
            root.clone_from(&project);
        }
        Ok(Self {
            inventory: Inventory::take(&root, &project),
            is_searched: true,
            writable: vec![wall.unwrap_or_else(|| root.clone())],
            resolver: Resolver::new(&current),
            include_folders: include_folders
                .iter()
                .map(|path| folder(path))
                .collect::<Result<_, _>>()?,
            compiler_library: compiler_library(),
            root,
            project,
        })
    }

    /// One that lists no files. `root` need not exist.
    pub(crate) fn unsearched(root: &Path, include_folders: &[PathBuf]) -> Self {
        let existing = include_folders.iter().flat_map(fs::canonicalize);
        Self {
            root: root.to_owned(),
            project: root.to_owned(),
            writable: vec![root.to_owned()],
            resolver: Resolver::new(root),
            include_folders: existing.collect(),
            compiler_library: compiler_library(),
            inventory: Inventory::default(),
            is_searched: false,
        }
    }

    /// Lets edits follow their uses into the repositories of these other projects.
    pub(crate) fn add_neighbours(&mut self, projects: &[PathBuf]) {
        let root_of = |project: &PathBuf| repository_around(project).unwrap_or(project).to_owned();
        self.writable.extend(projects.iter().map(root_of));
    }

    fn is_writable(&self, real: &Path) -> bool {
        self.writable.iter().any(|folder| real.starts_with(folder))
    }

    /// Where a file of settings is, or would count if it came to be above the project.
    pub(crate) fn settings_files(&self) -> Vec<PathBuf> {
        let names = [config::FILE_NAME, editorconfig::FILE_NAME];
        let above = self.project.ancestors();
        let above = above.flat_map(|folder| names.map(|name| folder.join(name)));
        let paths = self.entries().iter().map(|entry| &entry.path);
        let within = paths.filter(|path| names.iter().any(|name| path.ends_with(name)));
        above.chain(within.cloned()).collect()
    }

    /// Whether it is known that no file has come or gone since it was opened.
    pub(crate) fn has_same_files(&self) -> bool {
        self.is_searched && Inventory::take(&self.root, &self.project) == self.inventory
    }

    pub(crate) fn load(&self, wanted: &Wanted) -> Result<Project, Vec<Message>> {
        self.load_some(wanted, |texts, named| match wanted.is_exhaustive {
            true => texts,
            false => self.narrowed(texts, wanted, named),
        })
    }

    /// Every script, however large the repository, for one who will be asked about any name.
    pub(crate) fn load_all(&self) -> Result<Project, Vec<Message>> {
        self.load(&Wanted::everything())
    }

    /// `choose` is given the texts that were read, and the paths that the user named.
    fn load_some(
        &self,
        wanted: &Wanted,
        choose: impl FnOnce(Vec<Text>, &[PathBuf]) -> Vec<Text>,
    ) -> Result<Project, Vec<Message>> {
        // This search reads the project's configs, which may be wrong, or include more files.
        let filter = Filter {
            shell: wanted.shell,
            keep_excluded: true,
            ..Filter::default()
        };
        let own = discover(std::slice::from_ref(&self.project), &self.resolver, filter);
        if own.errors.iter().any(|error| error.code != "io") {
            return Err(own.errors);
        }
        let named = wanted.files.iter().map(|path| self.resolve(path));
        let named: Vec<_> = named
            .filter(|real| real.starts_with(&self.root) && real.is_file())
            .collect();
        let is_wanted = |entry: &&Entry| match entry.contents {
            Contents::Script(language) => wanted.shell || language == Language::BashPlusPlus,
            _ => false,
        };
        let others = self
            .entries()
            .iter()
            .filter(is_wanted)
            .map(|entry| &entry.real);
        let mut seen = FxHashSet::default();
        let paths = own
            .files
            .iter()
            .map(|file| &file.real)
            .chain(&named)
            .chain(others);
        let paths: Vec<_> = paths.filter(|real| seen.insert(real.as_os_str())).collect();
        let read = |real: &&PathBuf| match self.read(real) {
            Ok((text, encoding)) => Either::Left(((*real).clone(), text, encoding)),
            Err(message) => Either::Right(message),
        };
        let (texts, unreadable): (Vec<_>, Vec<_>) = paths.par_iter().partition_map(read);
        let mut project = Project::load(self, choose(texts, &named));
        project.unreadable = unreadable.into_iter().chain(own.errors).collect();
        Ok(project)
    }

    fn narrowed(&self, texts: Vec<Text>, wanted: &Wanted, named: &[PathBuf]) -> Vec<Text> {
        let first = texts.iter().find(|(real, ..)| named.first() == Some(real));
        let pointed_at = first
            .zip(wanted.position)
            .map(|((_, text, _), position)| word_at(text, position));
        let names: Vec<_> = wanted
            .names
            .iter()
            .cloned()
            .chain(pointed_at)
            .filter(|name| !name.is_empty())
            .collect();
        let is_about_all = names.is_empty() && named.is_empty();
        worth_parsing(texts, &names, |(real, ..)| {
            named.contains(real) || is_about_all && real.starts_with(&self.project)
        })
    }

    pub(crate) fn project_folder(&self) -> &Path {
        &self.project
    }

    /// The repository's folder, unless it is the current one.
    pub(crate) fn root_if_elsewhere(&self) -> Option<&Path> {
        Some(&*self.root).filter(|&root| root != self.resolver.current_folder)
    }

    pub(crate) fn shown(&self, real: &Path) -> PathBuf {
        let current = &self.resolver.current_folder;
        let mut ancestors = current.ancestors().enumerate();
        match ancestors
            .find(|(_, folder)| real.starts_with(folder) && folder.starts_with(&self.root))
        {
            Some((ups, shared)) => Path::new(&"../".repeat(ups)).join(shown_from(shared, real)),
            None => shown_from(current, real),
        }
    }
}

/// The name at a line and column, or the one after the `$` or `@` there.
fn word_at(text: &str, (line, column): (usize, usize)) -> String {
    let line = text.lines().nth(line.saturating_sub(1)).unwrap_or("");
    let at = line
        .char_indices()
        .nth(column.saturating_sub(1))
        .map_or(line.len(), |(at, _)| at);
    let at = line.len() - line[at..].trim_start_matches(['$', '@', '{']).len();
    let is_in_name = |c: char| u8::try_from(c).is_ok_and(is_name_byte);
    let start = line[..at].trim_end_matches(is_in_name).len();
    line[start..]
        .split(|c| !is_in_name(c))
        .next()
        .unwrap_or("")
        .to_owned()
}

fn has_config(folder: &Path) -> bool {
    folder.join(config::FILE_NAME).exists()
}

/// The folder of the nearest `bpp-fmt.toml`.
fn configured_root(folder: &Path) -> Option<&Path> {
    folder.ancestors().find(|folder| has_config(folder))
}

/// The Git work tree, or else the folder of the outermost `bpp-fmt.toml`.
pub(crate) fn repository_around(folder: &Path) -> Option<&Path> {
    let outermost_config = || {
        folder
            .ancestors()
            .filter(|folder| has_config(folder))
            .last()
    };
    git::work_tree(folder).or_else(outermost_config)
}

/// The project that `folder` is in, as far as the disk tells. A home folder is none, though Git
/// may track it.
pub(crate) fn project_around(folder: &Path) -> Option<&Path> {
    let work_tree = || git::work_tree(folder).filter(|root| !is_home(root));
    configured_root(folder).or_else(work_tree)
}

/// Whether it holds everything, as a home does, so that to search it may take minutes.
pub(crate) fn is_catch_all(folder: &Path) -> bool {
    let crowded = [env::home_dir(), Some(env::temp_dir())];
    let mut crowded = crowded.into_iter().flatten().flat_map(fs::canonicalize);
    crowded.any(|crowded| crowded.starts_with(folder))
}

fn find_program(name: &str) -> Option<PathBuf> {
    let path = env::var_os("PATH").filter(|_| !name.contains('/'))?;
    env::split_paths(&path)
        .map(|folder| folder.join(name))
        .find(|file| file.is_file())
}

/// It lies beside the compiler's `bin`, in an installation and in a checkout.
fn compiler_library() -> Option<PathBuf> {
    let compiler = fs::canonicalize(find_program("bpp")?).ok()?;
    let prefix = compiler.parent()?.parent()?;
    ["lib/bpp/stdlib", "stdlib"]
        .into_iter()
        .map(|folder| prefix.join(folder))
        .find(|folder| folder.is_dir())
}

impl Disk for Repository {
    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        fs::canonicalize(path).ok()
    }

    fn is_file(&self, real: &Path) -> bool {
        real.is_file()
    }

    fn library_folders(&self, folder: &Path) -> Vec<PathBuf> {
        let anchor = if folder.starts_with(&self.root) || self.is_writable(folder) {
            folder
        } else {
            &self.project
        };
        let configured = self
            .resolver
            .settings(&anchor.join("-"))
            .map(|settings| settings.include_paths());
        let configured = configured
            .unwrap_or_default()
            .into_iter()
            .filter_map(|folder| self.real_path(&folder));
        let installed = [STANDARD_LIBRARY.into()]
            .into_iter()
            .chain(self.compiler_library.clone());
        self.include_folders
            .iter()
            .cloned()
            .chain(configured)
            .chain(installed)
            .collect()
    }

    fn root(&self) -> &Path {
        &self.root
    }

    fn entries(&self) -> &[Entry] {
        &self.inventory.entries
    }

    fn symlinks(&self) -> &[Symlink] {
        &self.inventory.symlinks
    }

    fn read(&self, real: &Path) -> Result<(String, Encoding), Message> {
        read::read(real, &self.shown(real)).map(|contents| (contents.text, contents.encoding))
    }

    fn describe(&self, real: &Path, text: &str) -> Description {
        let is_in_project = real.starts_with(&self.project);
        let is_excluded = || {
            self.inventory.ignored.contains(real)
                || self.resolver.excludes_below(&self.project, real)
        };
        Description {
            shown: self.shown(real),
            language: detect::language(real, text),
            is_writable: self.is_writable(real),
            is_in_project,
            is_excluded: is_in_project && is_excluded(),
        }
    }

    fn has_program(&self, name: &str) -> bool {
        find_program(name).is_some()
    }
}

impl Workspace for Repository {
    fn style(&self, real: &Path) -> Style {
        self.resolver
            .settings(real)
            .map(|settings| settings.style())
            .unwrap_or_default()
    }

    fn member_order(&self, real: &Path) -> Option<&'static str> {
        self.resolver.settings(real).ok()?.member_order()
    }

    fn is_ignored(&self, real: &Path) -> bool {
        git::ignores(&self.root, real)
    }

    fn resolve(&self, given: &Path) -> PathBuf {
        real_as_far_as_it_exists(&self.resolver.current_folder.join(given))
    }
}
