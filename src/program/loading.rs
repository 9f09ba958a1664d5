//! Reading a project's files, and all that they include or source.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::disk::{Contents, Disk, Entry};
use super::programs::Sharing;
use super::project::{Link, Load, Project};
use super::relocation::Relocation;
use super::sources::{Candidates, Follower, is_telling, path_test};
use crate::encoding::Encoding;
use crate::facts::outline::{Include, IncludeKind};
use crate::facts::shell::shapes::ANY;
use crate::facts::{Description, File, FileId, Language};
use crate::message::Message;
use crate::syntax::{Dialect, parse};

/// Each round may learn of a file that sets a folder variable for the next.
const MOST_ROUNDS: usize = 8;

/// A file's real path, and what it holds.
pub(crate) type Text = (PathBuf, String, Encoding);

impl Project {
    pub(crate) fn load(disk: &dyn Disk, texts: Vec<Text>) -> Self {
        Self::default().updated(disk, texts)
    }

    /// The project with these files changed or added. The others are shared, not parsed again.
    pub(crate) fn updated(&self, disk: &dyn Disk, texts: Vec<Text>) -> Self {
        let parse = |(real, text, encoding): Text| {
            let known = self.find(&real).map(|file| self.files[file].about.clone());
            let about = known.unwrap_or_else(|| disk.describe(&real, &text));
            File::new(real, about, text, encoding)
        };
        let files: Vec<_> = texts.into_par_iter().map(parse).collect();
        let mut project = self.clone();
        let mut stale = Vec::new();
        for file in files {
            let old = self.find(&file.real).map(|old| &self.files[old]);
            let has_same_includes =
                old.is_some_and(|old| included_paths(old).eq(included_paths(&file)));
            let id = project.insert(file);
            stale.extend((!has_same_includes).then_some(id));
        }
        if project.files.len() > self.files.len() {
            stale.extend(
                (0..self.files.len()).filter(|&file| self.links[file].contains(&Link::Missing)),
            );
        }
        project.link_includes(disk, stale);
        project.link_sources(disk);
        project
    }

    /// The same files, with the same ids, at the places that `disk` has them at. Some get new `texts`.
    pub(crate) fn relocated(
        &self,
        disk: &dyn Disk,
        relocation: &Relocation,
        texts: Vec<Text>,
    ) -> Self {
        let mut texts: FxHashMap<_, _> = texts
            .into_iter()
            .map(|(real, text, _)| (real, text))
            .collect();
        let mut project = self.without_files();
        for file in &self.files {
            let (real, text) = (relocation.after(&file.real), texts.remove(&file.real));
            if text.is_none() && real == file.real {
                project.push(file.clone());
                continue;
            }
            let about = Description {
                language: file.about.language,
                ..disk.describe(&real, &file.text)
            };
            let text = text.unwrap_or_else(|| file.text.clone());
            project.push(Arc::new(File::new(real, about, text, file.encoding)));
        }
        project.link_includes(disk, (0..self.files.len()).collect());
        project.link_sources(disk);
        project
    }

    /// Follows the includes of `pending`, and of each file that this brings in.
    fn link_includes(&mut self, disk: &dyn Disk, mut pending: Vec<FileId>) {
        // Programs side by side mostly include the same files.
        let mut known: FxHashMap<PathBuf, [FxHashMap<String, Link>; 2]> = FxHashMap::default();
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
        };
        let path = Path::new(&include.path);
        if let Some(real) = folders
            .iter()
            .find_map(|folder| self.locate(disk, folder, path))
        {
            return match self.take_as_bpp(disk, real, pending) {
                Ok(file) => Link::Found(file),
                Err(message) => Link::Unreadable(message.title),
            };
        }
        // The compiler may be told of a folder of the repository, with `-I`.
        let entries = disk
            .entries()
            .iter()
            .filter(|_| include.kind == IncludeKind::Library);
        let fitting = entries.filter(|entry| {
            entry.contents == Contents::Script(Language::BashPlusPlus) && entry.path.ends_with(path)
        });
        let files: Vec<_> = fitting
            .filter_map(|entry| self.take_as_bpp(disk, entry.real.clone(), pending).ok())
            .collect();
        match files[..] {
            [] => Link::Missing,
            [only] => Link::Likely(only),
            _ => Link::Possible(files),
        }
    }

    /// The compiler reads whatever is included as Bash++, whatever its name.
    fn take_as_bpp(
        &mut self,
        disk: &dyn Disk,
        real: PathBuf,
        pending: &mut Vec<FileId>,
    ) -> Result<FileId, Message> {
        let (text, encoding) = match self.find(&real) {
            Some(id) if self.files[id].is_bpp() => return Ok(id),
            Some(id) => (self.files[id].text.clone(), self.files[id].encoding),
            None => disk.read(&real)?,
        };
        let about = Description {
            language: Language::BashPlusPlus,
            ..disk.describe(&real, &text)
        };
        let id = self.insert(File::new(real, about, text, encoding));
        pending.push(id);
        Ok(id)
    }

    /// Whatever something sources is shell.
    fn take_as_shell(&mut self, disk: &dyn Disk, real: &Path) -> Option<FileId> {
        if let Some(known) = self.find(real) {
            return Some(known);
        }
        let (text, encoding) = disk.read(real).ok()?;
        let about = disk.describe(real, &text);
        let id = self.insert(File::new(real.to_owned(), about, text, encoding));
        self.link_includes(disk, vec![id]);
        Some(id)
    }

    fn link_sources(&mut self, disk: &dyn Disk) {
        self.loads = vec![Arc::from([]); self.files.len()];
        for _ in 0..MOST_ROUNDS {
            let loaders: Vec<_> = (0..self.files.len())
                .into_par_iter()
                .filter(|&file| !self.files[file].sources().is_empty())
                .collect();
            if loaders.is_empty() {
                return;
            }
            let sharing = Sharing::sure(self);
            let mut follower = Follower::new(self, disk, &sharing);
            let mut follow = |file: FileId| {
                self.files[file]
                    .sources()
                    .iter()
                    .map(|source| follower.follow(file, source))
                    .collect()
            };
            let found: Vec<(_, Vec<_>)> = loaders
                .into_iter()
                .map(|file| (file, follow(file)))
                .collect();
            let mut has_changed = false;
            for (file, candidates) in found {
                let loads: Arc<[Load]> = candidates
                    .into_iter()
                    .map(|found| self.load_of(disk, file, found))
                    .collect();
                has_changed |= loads != self.loads[file];
                self.loads[file] = loads;
            }
            if !has_changed {
                return;
            }
        }
    }

    fn load_of(&mut self, disk: &dyn Disk, loader: FileId, mut found: Candidates) -> Load {
        // Code that is installed elsewhere knows nothing of the repository.
        if !self.files[loader].real.starts_with(disk.root()) {
            (found.patterns, found.likely) = Default::default();
        }
        let sure: Vec<_> = found
            .sure
            .iter()
            .filter_map(|real| self.take_as_shell(disk, real))
            .collect();
        let may_be_any = found.patterns.contains(&ANY.to_string());
        let tests: Vec<_> = found
            .patterns
            .iter()
            .map(|pattern| (pattern, path_test(pattern)))
            .collect();
        let may_be_meant = |entry: &&Entry| {
            let mut fitting = tests.iter().filter(|(_, is_fit)| is_fit(&entry.path));
            match entry.contents {
                Contents::Script(Language::Bats) => false,
                Contents::Script(_) => fitting.next().is_some(),
                Contents::Document | Contents::Foreign => false,
                Contents::Unknown => {
                    !found.is_copied
                        && fitting.any(|(pattern, _)| is_telling(pattern, &self.files[loader].real))
                        && looks_like_shell(disk, entry)
                }
            }
        };
        // Most sources are sure, and need no look at the other files.
        let is_in_doubt = !may_be_any && !tests.is_empty();
        let entries = if is_in_doubt { disk.entries() } else { &[] };
        let meant: Vec<_> = entries.iter().filter(may_be_meant).collect();
        drop(tests);
        let mut possible: Vec<_> = meant
            .into_iter()
            .filter_map(|entry| self.take_as_shell(disk, &entry.real))
            .collect();
        possible.retain(|file| !sure.contains(file) && *file != loader);
        let varies_by_machine = found.sure.iter().any(|real| is_left_out(disk, real));
        Load {
            varies_by_machine,
            may_leave: found.may_leave || varies_by_machine || sure.len() < found.sure.len(),
            likely: found
                .likely
                .and_then(|real| self.take_as_shell(disk, &real)),
            patterns: found.patterns.into_iter().collect(),
            sure,
            possible,
            may_be_any,
        }
    }
}

impl Load {
    /// Whether it may load the file at `path`, which was not taken for shell.
    pub(crate) fn may_load(&self, path: &Path) -> bool {
        self.patterns.iter().any(|pattern| path_test(pattern)(path))
    }
}

/// Whether a file lies outside the repository, or Git ignores it.
fn is_left_out(disk: &dyn Disk, real: &Path) -> bool {
    let entries = disk.entries();
    let found = entries.binary_search_by(|entry| entry.path.as_os_str().cmp(real.as_os_str()));
    found.is_err() && !entries.is_empty()
}

/// A list of plain words parses too, but is more likely to be data.
fn looks_like_shell(disk: &dyn Disk, entry: &Entry) -> bool {
    disk.read(&entry.real).is_ok_and(|(text, _)| {
        let is_code = text.contains(['=', '$']) || text.contains("()");
        is_code && !text.contains('\0') && parse(&text, Dialect::Shell).errors().is_empty()
    })
}

fn included_paths(file: &File) -> impl Iterator<Item = (&str, IncludeKind)> {
    file.outline
        .includes
        .iter()
        .map(|include| (&*include.path, include.kind))
}
