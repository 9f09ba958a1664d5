//! Which files a `source` loads, and how sure that is.
//!
//! A path that is known leads to its file. One that is known in part may lead to any file of the
//! repository that fits it: what is not known is never taken for harmless.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::directives::Directives;
use super::disk::{Disk, Entry};
use super::paths::Paths;
use super::printed::sourced_paths;
use super::programs::Sharing;
use super::project::Project;
use crate::facts::FileId;
use crate::facts::shell::shapes::{ANY, Shapes, WILDCARD, fits, is_known, is_mark};
use crate::facts::shell::{Anchor, Source, SourceKind};

/// What a `source` leads to, as real paths.
#[derive(Default)]
pub(super) struct Candidates {
    pub(super) sure: BTreeSet<PathBuf>,
    /// The one file that fits the known end of the path.
    pub(super) likely: Option<PathBuf>,
    /// Shapes of absolute paths, each of which may be meant.
    pub(super) patterns: BTreeSet<String>,
    /// Whether it may load code that is not in the repository.
    pub(super) may_leave: bool,
    /// Its text is only read, as any data may be.
    pub(super) is_copied: bool,
}

pub(super) struct Follower<'a> {
    project: &'a Project,
    disk: &'a dyn Disk,
    sharing: &'a Sharing,
    /// What each file itself makes of a path, and all that the path may be.
    narrow: Paths<'a>,
    wide: Paths<'a>,
}

impl<'a> Follower<'a> {
    pub(super) fn new(project: &'a Project, disk: &'a dyn Disk, sharing: &'a Sharing) -> Self {
        let paths = |is_wide| Paths::new(project, disk, sharing, is_wide);
        Self {
            project,
            disk,
            sharing,
            narrow: paths(false),
            wide: paths(true),
        }
    }

    pub(super) fn follow(&mut self, file: FileId, source: &Source) -> Candidates {
        match source.kind {
            SourceKind::BatsLoad => return self.bats_load(file, source),
            SourceKind::Evaluated => return self.evaluated(file, source),
            SourceKind::Builtin | SourceKind::Passed | SourceKind::Copied => {}
        }
        let (narrow, wide) = (
            self.narrow.of(file, source.path),
            self.wide.of(file, source.path),
        );
        let mut found = Candidates::default();
        let folders = self.start_folders(file);
        for shape in &narrow {
            found.sure.extend(self.locate(shape, &folders));
        }
        let is_lost = found.sure.is_empty();
        let is_ambiguous = self.is_ambiguous(file, &narrow, &found.sure);
        for shape in narrow.union(&wide).filter(|shape| !shape.is_empty()) {
            let elsewhere = self.locate(shape, &folders);
            let moves = !shape.starts_with('/') && self.may_look_elsewhere(file, shape);
            found.may_leave |= elsewhere.is_empty() && (is_lost || !is_located(shape));
            if !is_located(shape) || moves || is_lost && elsewhere.is_empty() {
                found.patterns.extend(self.patterns(shape, &folders));
            }
            let others = elsewhere
                .iter()
                .filter(|path| is_ambiguous || !found.sure.contains(*path));
            found
                .patterns
                .extend(others.map(|path| path.to_string_lossy().into_owned()));
        }
        if is_ambiguous {
            found.sure.clear();
        }
        if source.kind == SourceKind::Copied {
            let has_known_name = |shape: &&String| {
                shape.starts_with(ANY) && shape.rsplit('/').next().is_some_and(is_known)
            };
            let tails: Vec<_> = narrow
                .iter()
                .filter(has_known_name)
                .flat_map(|shape| self.patterns(shape, &folders))
                .collect();
            let located = narrow.iter().flat_map(|shape| self.locate(shape, &folders));
            let patterns = located
                .map(|path| path.to_string_lossy().into_owned())
                .chain(tails)
                .collect();
            return Candidates {
                patterns,
                is_copied: true,
                ..Candidates::default()
            };
        }
        for shape in narrow
            .iter()
            .filter(|shape| is_known(shape) && !shape.starts_with('/') && !is_lost)
        {
            let twins = self.twins(file, shape, &found.sure);
            found.patterns.extend(twins);
        }
        self.obey_directives(file, source, &narrow, &mut found);
        if source.kind == SourceKind::Passed {
            let sure = std::mem::take(&mut found.sure);
            found
                .patterns
                .extend(sure.iter().map(|path| path.to_string_lossy().into_owned()));
        } else {
            self.settle_sole_fit(file, &mut found);
        }
        found
    }

    /// The files other than `found` that a relative path leads to from a folder in which another file
    /// may run this one.
    fn twins(&mut self, file: FileId, path: &str, found: &BTreeSet<PathBuf>) -> Vec<String> {
        let (project, pattern) = (self.project, self.normalised(&format!("{ANY}/{path}")));
        if self
            .fitting(&pattern)
            .all(|entry| found.contains(&entry.real))
        {
            return Vec::new();
        }
        let name = project.files[file]
            .real
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        let mut folders = Vec::new();
        for other in (0..project.files.len()).filter(|&other| other != file) {
            let source = &project.files[other];
            let (Some(own), true) = (
                source.real.parent(),
                source.text.contains(&*name) || self.sharing.share(file, other),
            ) else {
                continue;
            };
            folders.extend(
                (!self.sharing.share(file, other) && project.files[file].real.starts_with(own))
                    .then(|| own.to_owned()),
            );
            let targets = source
                .shell()
                .folder_changes
                .iter()
                .flat_map(|&change| self.narrow.of(other, change));
            folders.extend(
                targets
                    .filter(|target| is_known(target))
                    .map(|target| own.join(target)),
            );
        }
        let twins = self
            .locate(path, &[folders])
            .into_iter()
            .filter(|twin| !found.contains(twin));
        twins
            .map(|twin| twin.to_string_lossy().into_owned())
            .collect()
    }

    /// Whether one relative path leads to several files, by the folder that the program is run from.
    fn is_ambiguous(&self, file: FileId, shapes: &Shapes, found: &BTreeSet<PathBuf>) -> bool {
        let is_relative = |shape: &String| is_known(shape) && !shape.starts_with('/');
        let is_one_path = shapes.len() == 1 && shapes.iter().all(is_relative);
        // A script that has the file beside it is run from there, unless it changes folder.
        let is_script = self.sharing.roots_of(file) == [file];
        is_one_path && found.len() > 1 && (!is_script || self.changes_folder(file))
    }

    fn changes_folder(&self, file: FileId) -> bool {
        let mut files = self.sharing.roots_of(file).into_iter().chain([file]);
        files.any(|file| !self.project.files[file].shell().folder_changes.is_empty())
    }

    /// Bash looks a bare name up in `PATH` first, and any relative path from the current folder.
    fn may_look_elsewhere(&self, file: FileId, shape: &str) -> bool {
        let sets_path = |other: &FileId| self.project.files[*other].text.contains("PATH=");
        self.changes_folder(file)
            || !shape.contains('/') && self.sharing.around([file]).iter().any(sets_path)
    }

    /// The folders that a relative path may start from, in groups. A later group counts only if the
    /// earlier ones lead nowhere.
    pub(super) fn start_folders(&mut self, file: FileId) -> Vec<Vec<PathBuf>> {
        let folder_of = |file: FileId| self.project.files[file].real.parent().map(Path::to_owned);
        let scripts = self.sharing.roots_of(file).into_iter().chain([file]);
        let mut usual: Vec<_> = scripts.filter_map(folder_of).collect();
        let own = usual.last().cloned().unwrap_or_default();
        for &change in &self.project.files[file].shell().folder_changes {
            let targets = self
                .narrow
                .of(file, change)
                .into_iter()
                .filter(|shape| is_known(shape));
            usual.extend(targets.map(|target| own.join(target)));
        }
        usual.sort();
        usual.dedup();
        let above = own
            .ancestors()
            .skip(1)
            .take_while(|folder| folder.starts_with(self.disk.root()));
        let above: Vec<_> = above.map(Path::to_owned).collect();
        vec![usual, above]
    }

    /// The files that a path, or a glob, with nothing unknown in it leads to.
    fn locate(&self, shape: &str, folders: &[Vec<PathBuf>]) -> Vec<PathBuf> {
        let from = |folder: &PathBuf| {
            if is_known(shape) {
                let real = self.project.locate(self.disk, folder, Path::new(shape));
                return Vec::from_iter(real.filter(|real| self.disk.is_file(real)));
            }
            let glob = self.normalised(&format!("{}", folder.join(shape).display()));
            let depth = |path: &str| path.matches('/').count();
            let matches = self
                .fitting(&glob)
                .filter(|entry| depth(&entry.path.to_string_lossy()) == depth(&glob));
            matches.map(|entry| entry.real.clone()).collect()
        };
        let from_group = |group: &Vec<PathBuf>| group.iter().flat_map(from).collect::<Vec<_>>();
        let groups = folders.iter().filter(|_| is_located(shape));
        groups
            .map(from_group)
            .find(|files| !files.is_empty())
            .unwrap_or_default()
    }

    fn fitting<'p>(&self, pattern: &'p str) -> impl Iterator<Item = &'a Entry> + use<'a, 'p> {
        let is_fit = path_test(pattern);
        let entries = self.disk.entries().iter();
        entries.filter(move |entry| is_fit(&entry.path))
    }

    /// The absolute paths that a shape which was not located may be.
    fn patterns(&self, shape: &str, folders: &[Vec<PathBuf>]) -> Vec<String> {
        if let Some(rest) = shape.strip_prefix('~') {
            return vec![
                self.normalised(&format!("{ANY}{}", &rest[rest.find('/').unwrap_or(0)..])),
            ];
        }
        if shape.starts_with(ANY) {
            return vec![self.normalised(shape)];
        }
        let from = |folder: &PathBuf| self.normalised(&folder.join(shape).to_string_lossy());
        let mut near: Vec<_> = folders
            .iter()
            .flatten()
            .filter(|_| !is_located(shape))
            .map(from)
            .collect();
        near.retain(|pattern| self.fitting(pattern).next().is_some());
        let name = shape.rsplit('/').next().unwrap_or(shape);
        if !near.is_empty() {
            near
        } else if !shape.starts_with('/') {
            vec![self.normalised(&format!("{ANY}/{shape}"))]
        } else {
            // It may be where a file of the repository is installed, or copied to.
            Vec::from_iter(is_known(name).then(|| format!("{ANY}/{name}")))
        }
    }

    /// With `.` and `..` worked out, and the symlinks followed in what is known of its start.
    fn normalised(&self, shape: &str) -> String {
        let known = shape[..shape.find(is_mark).unwrap_or(0)]
            .rfind('/')
            .unwrap_or(0);
        let real = Some(&shape[..known])
            .filter(|head| head.starts_with('/'))
            .and_then(|head| self.disk.real_path(Path::new(head)));
        let shape = real.map_or(shape.to_owned(), |real| {
            format!("{}{}", real.display(), &shape[known..])
        });
        let any = ANY.to_string();
        let mut steps: Vec<&str> = Vec::new();
        for step in shape
            .split('/')
            .filter(|&step| !step.is_empty() && step != ".")
        {
            match steps.last() {
                Some(last) if step == ".." && str::contains(last, ANY) => steps = vec![&*any],
                _ if step == ".." => drop(steps.pop()),
                _ => steps.push(step),
            }
        }
        let root = if steps.first().is_some_and(|first| first.starts_with(ANY)) {
            ""
        } else {
            "/"
        };
        format!("{root}{}", steps.join("/"))
    }

    fn obey_directives(
        &self,
        file: FileId,
        source: &Source,
        shapes: &Shapes,
        found: &mut Candidates,
    ) {
        let loader = &self.project.files[file];
        let directives = Directives::at(&loader.text, source.range.start);
        let own = loader.real.parent().unwrap_or(&loader.real);
        let around: Vec<_> = own
            .ancestors()
            .take_while(|folder| folder.starts_with(self.disk.root()))
            .collect();
        let resolve = |path: &str| {
            let path = path.replacen("SCRIPTDIR", &own.to_string_lossy(), 1);
            around
                .iter()
                .find_map(|folder| self.project.locate(self.disk, folder, Path::new(&path)))
        };
        let in_folders = |path: &str| {
            directives
                .folders
                .iter()
                .find_map(|folder| resolve(&format!("{folder}/{path}")))
        };
        let mut named: Vec<_> = directives
            .files
            .iter()
            .filter_map(|path| in_folders(path).or_else(|| resolve(path)))
            .collect();
        if named.is_empty() && found.sure.is_empty() {
            // ShellCheck drops a variable at the start of the path.
            let tails = shapes
                .iter()
                .map(|shape| shape.strip_prefix([ANY]).unwrap_or(shape));
            named.extend(tails.filter(|tail| is_known(tail)).filter_map(in_folders));
        }
        let is_outside = named.is_empty()
            && directives
                .files
                .iter()
                .any(|path| path.starts_with(['/', '~']));
        if is_outside || !named.is_empty() {
            // Above `. "plugins/$name.sh"` it names one of several.
            found.patterns.retain(|pattern| is_family(pattern));
            found
                .sure
                .extend(named.into_iter().filter(|real| self.disk.is_file(real)));
            found.may_leave = is_outside;
        }
    }

    fn settle_sole_fit(&self, file: FileId, found: &mut Candidates) {
        let has_known_name = |pattern: &String| pattern.rsplit('/').next().is_some_and(is_known);
        if !found.sure.is_empty() || !found.patterns.iter().all(has_known_name) {
            return;
        }
        let fitting = found
            .patterns
            .iter()
            .flat_map(|pattern| self.fitting(pattern));
        let mut files: BTreeSet<_> = fitting.map(|entry| &entry.real).collect();
        files.remove(&self.project.files[file].real);
        if files.len() == 1 {
            found.likely = files.first().map(|&real| real.clone());
            (found.patterns, found.may_leave) = (BTreeSet::new(), false);
        }
    }

    /// Only a path that says something counts: the text may be a hint for people.
    fn evaluated(&mut self, file: FileId, source: &Source) -> Candidates {
        let shapes = sourced_paths(self.project, &mut self.narrow, (file, source.path));
        let (folders, loader) = (self.start_folders(file), &self.project.files[file].real);
        let mut found = Candidates::default();
        for shape in &shapes {
            let located = self.locate(shape, &folders);
            let patterns = self.patterns(shape, &folders).into_iter();
            let telling =
                patterns.filter(|pattern| located.is_empty() && is_telling(pattern, loader));
            found.patterns.extend(telling);
            let located = located
                .iter()
                .map(|path| path.to_string_lossy().into_owned());
            found.patterns.extend(located);
        }
        found
    }

    /// `load helper` takes `helper.bash`, or else `helper`, from the folder of the test file.
    fn bats_load(&mut self, file: FileId, source: &Source) -> Candidates {
        let tests = self.wide.anchor(file, Anchor::TestFile);
        let folders = [tests
            .iter()
            .filter_map(|test| Some(Path::new(test).parent()?.to_owned()))
            .collect::<Vec<_>>()];
        let mut found = Candidates::default();
        for shape in self
            .wide
            .of(file, source.path)
            .iter()
            .filter(|_| !tests.is_empty())
        {
            let spellings = [
                format!("{shape}.bash"),
                shape.clone(),
                format!("{shape}/load.bash"),
            ];
            match spellings
                .iter()
                .map(|path| self.locate(path, &folders))
                .find(|files| !files.is_empty())
            {
                Some(files) => found.sure.extend(files),
                None => {
                    found.patterns.extend(
                        spellings
                            .iter()
                            .flat_map(|path| self.patterns(path, &folders)),
                    );
                    found.may_leave = true;
                }
            }
        }
        self.settle_sole_fit(file, &mut found);
        found
    }
}

/// Whether the disk can say what it leads to.
fn is_located(shape: &str) -> bool {
    !shape.starts_with('~') && !shape.contains(|c| is_mark(c) && c != WILDCARD)
}

/// Whether it stands for any file of one folder.
fn is_family(pattern: &str) -> bool {
    let mut steps = pattern.rsplit('/');
    steps.next().is_some_and(|name| !is_known(name)) && steps.next().is_some_and(is_known)
}

/// Whether a file that fits it may be taken for shell on that ground: `env/$stage.env`, `drivers/$1`
/// or `$prefix/site.conf`, but not any file near the `loader`.
pub(super) fn is_telling(pattern: &str, loader: &Path) -> bool {
    let known_end = pattern.rsplit(is_mark).next().unwrap_or("");
    let folder = pattern.rsplit_once('/').map_or("", |(folder, _)| folder);
    known_end.contains('/')
        || is_family(pattern) && (known_end.contains('.') || !loader.starts_with(folder))
}

/// Says whether a path fits `pattern`. It is made once, since it is put to every file.
pub(super) fn path_test(pattern: &str) -> impl Fn(&Path) -> bool {
    // Most paths differ at the end, which is quick to see.
    let tail = pattern.rsplit(is_mark).next().unwrap_or(pattern);
    let is_tail_enough = pattern.len() == tail.len() + 1 && pattern.starts_with(ANY);
    move |path| {
        let bytes = path.as_os_str().as_encoded_bytes();
        bytes.ends_with(tail.as_bytes())
            && (is_tail_enough || fits(pattern, &path.to_string_lossy()))
    }
}
