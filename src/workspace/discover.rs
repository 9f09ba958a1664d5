//! From the paths that a user gave to the files to work on.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::{fs, io};

use ignore::{DirEntry, WalkBuilder, WalkState};
use rustc_hash::FxHashSet;

use super::settings::{ConfigErrors, Resolver, Settings};
use super::{absolute, detect, git, read};
use crate::message::Message;
use crate::syntax::Dialect;

/// How many entries a folder may have, at all depths, to be walked by one thread.
const SMALL_FOLDER: usize = 4096;

#[derive(Clone, Copy, Default)]
pub(crate) struct Filter {
    /// Take plain shell files too, whatever the config says.
    pub(crate) shell: bool,
    /// Apply the excludes to files that are named, too.
    pub(crate) force_exclude: bool,
    /// Take a file that is named only if a walk would take it for a script.
    pub(crate) scripts_only: bool,
    /// Take excluded files too.
    pub(crate) keep_excluded: bool,
    pub(crate) threads: usize,
}

pub(crate) struct Found {
    /// As the user would write it.
    pub(crate) shown: PathBuf,
    /// With every symlink followed.
    pub(crate) real: PathBuf,
    pub(crate) settings: Settings,
}

#[derive(Default)]
pub(crate) struct Discovery {
    /// Sorted, and each file once.
    pub(crate) files: Vec<Found>,
    pub(crate) errors: Vec<Message>,
    faulty_configs: Vec<ConfigErrors>,
}

impl Discovery {
    fn config_fault(&mut self, errors: ConfigErrors) {
        if !self
            .faulty_configs
            .iter()
            .any(|known| Arc::ptr_eq(known, &errors))
        {
            self.faulty_configs.push(errors);
        }
    }

    fn add(&mut self, visit: Visit) -> WalkState {
        match visit {
            Visit::Take(found) => self.files.push(found),
            Visit::Pass => {}
            Visit::Prune => return WalkState::Skip,
            Visit::Fail(message) => self.errors.push(message),
            Visit::FaultyConfig(errors) => self.config_fault(errors),
        }
        WalkState::Continue
    }

    fn merge(&mut self, other: Self) {
        self.files.extend(other.files);
        self.errors.extend(other.errors);
        other
            .faulty_configs
            .into_iter()
            .for_each(|errors| self.config_fault(errors));
    }
}

pub(crate) fn discover(paths: &[PathBuf], resolver: &Resolver, filter: Filter) -> Discovery {
    let mut discovery = Discovery::default();
    for given in paths {
        let path = absolute(&resolver.current_folder, given);
        let is_excluded = || filter.force_exclude && resolver.excludes_file_or_parent(&path);
        match fs::canonicalize(resolver.current_folder.join(given)) {
            Err(error) => discovery.errors.push(read::unreadable(given, &error)),
            Ok(real) if real.is_dir() => {
                let walk = Walk {
                    shown: &tidy(given),
                    path: &path,
                    real: &real,
                    resolver,
                    filter,
                };
                discovery.merge(walk.run());
            }
            Ok(_) if is_excluded() => {}
            Ok(real) => match resolver.settings(&path) {
                Ok(settings)
                    if filter.scripts_only
                        && !(real.is_file() && is_script(&path, &settings, filter)) => {}
                Ok(settings) => discovery.files.push(Found {
                    shown: tidy(given),
                    real,
                    settings,
                }),
                Err(errors) => discovery.config_fault(errors),
            },
        }
    }
    discovery
        .files
        .sort_unstable_by(|a, b| a.shown.as_os_str().cmp(b.shown.as_os_str()));
    let mut seen = FxHashSet::default();
    discovery
        .files
        .retain(|file| seen.insert(file.real.as_os_str().to_owned()));
    discovery.errors.extend(
        discovery
            .faulty_configs
            .iter()
            .flat_map(|errors| errors.to_vec()),
    );
    discovery.errors.sort_by(|a, b| a.file().cmp(&b.file()));
    discovery
}

fn tidy(path: &Path) -> PathBuf {
    path.strip_prefix(".").unwrap_or(path).to_owned()
}

fn is_script(path: &Path, settings: &Settings, filter: Filter) -> bool {
    // A shebang counts only without an extension, so `run.orig` and `run~` are left alone.
    let is_bare =
        path.extension().is_none() && !path.as_os_str().as_encoded_bytes().ends_with(b"~");
    match detect::by_extension(path).or_else(|| is_bare.then(|| detect::sniff(path))?) {
        Some(Dialect::BashPlusPlus) => true,
        Some(Dialect::Shell) if filter.shell || settings.takes_shell() => true,
        _ => {
            settings.includes(path) && (settings.hints().is_script || !detect::is_other_kind(path))
        }
    }
}

fn is_own(entry: &DirEntry) -> bool {
    !git::is_control_folder(entry.file_name())
}

struct Walk<'a> {
    shown: &'a Path,
    /// The folder as an absolute path, for the settings.
    path: &'a Path,
    real: &'a Path,
    resolver: &'a Resolver,
    filter: Filter,
}

impl Walk<'_> {
    fn run(&self) -> Discovery {
        let mut walker = WalkBuilder::new(self.real);
        walker
            .hidden(false)
            // In a repository, a .gitignore above its root does not count.
            .require_git(git::is_in_repository(self.real))
            .git_global(git::may_have_global_ignores())
            .threads(self.filter.threads);
        self.if_small(walker.clone())
            .unwrap_or_else(|| self.in_parallel(walker))
    }

    /// Starting and ending a parallel walk takes longer than walking a small folder.
    fn if_small(&self, mut walker: WalkBuilder) -> Option<Discovery> {
        // This walker cannot be told to leave a folder, so its entries are turned away instead.
        let pruned = Arc::new(Mutex::new(None::<PathBuf>));
        let last_pruned = Arc::clone(&pruned);
        walker.filter_entry(move |entry| {
            let pruned = last_pruned.lock().unwrap_or_else(PoisonError::into_inner);
            is_own(entry)
                && pruned
                    .as_ref()
                    .is_none_or(|it| entry.path().parent() != Some(it))
        });
        let mut discovery = Discovery::default();
        for (count, entry) in walker.build().enumerate() {
            (count < SMALL_FOLDER).then_some(())?;
            let is_folder = |it: &&DirEntry| it.file_type().is_some_and(|kind| kind.is_dir());
            let folder = entry
                .as_ref()
                .ok()
                .filter(is_folder)
                .map(|it| it.path().to_owned());
            if discovery.add(self.visit(entry)) == WalkState::Skip {
                *pruned.lock().unwrap_or_else(PoisonError::into_inner) = folder;
            }
        }
        Some(discovery)
    }

    fn in_parallel(&self, mut walker: WalkBuilder) -> Discovery {
        let discovery = Mutex::new(Discovery::default());
        let visit = |entry| match self.visit(entry) {
            Visit::Pass => WalkState::Continue,
            visit => discovery
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .add(visit),
        };
        walker
            .filter_entry(is_own)
            .build_parallel()
            .run(|| Box::new(&visit));
        discovery
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn visit(&self, entry: Result<DirEntry, ignore::Error>) -> Visit {
        let entry = match entry {
            Ok(entry) => entry,
            Err(error) if is_bad_pattern(&error) => return Visit::Pass,
            Err(error) => {
                return Visit::Fail(Message::error(
                    "io",
                    format!("cannot search a folder: {error}"),
                ));
            }
        };
        let (Some(kind), Ok(relative)) = (entry.file_type(), entry.path().strip_prefix(self.real))
        else {
            return Visit::Pass;
        };
        if entry.depth() == 0 {
            let is_excluded = self.filter.force_exclude
                && self.resolver.excludes_file_or_parent(&self.path.join("-"));
            return if is_excluded {
                Visit::Prune
            } else {
                Visit::Pass
            };
        }
        let path = self.path.join(relative);
        let settings = match self.resolver.settings(&path) {
            Ok(settings) => settings,
            Err(errors) => return Visit::FaultyConfig(errors),
        };
        if !self.filter.keep_excluded && self.resolver.excludes(&settings, &path, kind.is_dir()) {
            return if kind.is_dir() {
                Visit::Prune
            } else {
                Visit::Pass
            };
        }
        // A link that leads out of the folder is followed only if it is named.
        let real = if kind.is_symlink() {
            let target = fs::canonicalize(entry.path()).ok();
            target.filter(|target| target.starts_with(self.real) && target.is_file())
        } else {
            kind.is_file().then(|| entry.path().to_owned())
        };
        match real.filter(|_| is_script(&path, &settings, self.filter)) {
            Some(real) => Visit::Take(Found {
                shown: self.shown.join(relative),
                real,
                settings,
            }),
            None => Visit::Pass,
        }
    }
}

/// Git passes over a line of an ignore file that it cannot use.
fn is_bad_pattern(error: &ignore::Error) -> bool {
    error
        .io_error()
        .is_none_or(|cause| cause.kind() == io::ErrorKind::InvalidData)
}

enum Visit {
    Take(Found),
    Pass,
    Prune,
    Fail(Message),
    FaultyConfig(ConfigErrors),
}
