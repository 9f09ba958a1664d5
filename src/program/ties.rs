//! How closely two files are tied, where links are in doubt.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::programs::{Programs, doubtful_links, loaded_by};
use super::project::Project;
use crate::facts::shell::known::is_private;
use crate::facts::shell::{Command, Holder, Stream};
use crate::facts::{File, FileId, Language};

/// The closest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tie {
    Sure,
    /// A program of one may load the other, or a third names both.
    Loads,
    /// Only a `source` of which nothing is known may, and the other is a command of its own.
    Weak,
    /// A third file may load both.
    Distant,
    Apart,
}

/// What the programs of a file may load besides what they surely do.
struct MayLoad {
    fitting: FixedBitSet,
    any_file: bool,
}

pub(crate) struct Ties<'a> {
    project: &'a Project,
    programs: &'a Programs,
    may_load: FxHashMap<FileId, MayLoad>,
    commands: FxHashMap<FileId, bool>,
}

impl<'a> Ties<'a> {
    pub(crate) fn new(project: &'a Project, programs: &'a Programs) -> Self {
        Self {
            project,
            programs,
            may_load: FxHashMap::default(),
            commands: FxHashMap::default(),
        }
    }

    pub(crate) fn between(&mut self, a: FileId, b: FileId) -> Tie {
        if self.programs.share(a, b) {
            Tie::Sure
        } else if !self.programs.may_share(a, b) {
            Tie::Apart
        } else if self.programs.share_by_name(a, b) {
            Tie::Loads
        } else {
            self.loading(a, b).min(self.loading(b, a))
        }
    }

    /// Whether it is a script that does its work when it is run, rather than a library.
    pub(crate) fn is_command(&mut self, file: FileId) -> bool {
        *self
            .commands
            .entry(file)
            .or_insert_with(|| is_command(&self.project.files[file]))
    }

    fn loading(&mut self, loader: FileId, file: FileId) -> Tie {
        let (project, programs) = (self.project, self.programs);
        let may_load = self.may_load.entry(loader).or_insert_with(|| {
            let links = programs
                .sure
                .around([loader])
                .into_iter()
                .flat_map(|file| doubtful_links(project, file));
            let fits: Vec<_> = links.map(|(_, files)| files).collect();
            let fitting = loaded_by(project, fits.iter().flatten().copied().flatten().copied());
            MayLoad {
                fitting,
                any_file: fits.contains(&None),
            }
        });
        if may_load.fitting.contains(file) {
            Tie::Loads
        } else if !may_load.any_file || project.files[file].about.language != Language::Shell {
            Tie::Distant
        } else if self.is_command(file) {
            Tie::Weak
        } else {
            Tie::Loads
        }
    }
}

fn is_command(file: &File) -> bool {
    file.text.starts_with("#!") && runs_or_prints(file, |_| true)
}

/// Whether its top level does more than set itself up, whatever its first line is.
pub(crate) fn does_work(file: &File) -> bool {
    runs_or_prints(file, |name| !is_private(name))
}

/// Of the commands that have a plain name, only those count that pass the test.
fn runs_or_prints(file: &File, counts: fn(&str) -> bool) -> bool {
    let shell = file.shell();
    let is_work = |command: &Command| {
        command.at.routine == 0
            && command.output == Stream::Output
            && shell
                .name_of(command)
                .is_none_or(|name| counts(&file.text[name]))
    };
    let mut prints = shell
        .stores
        .iter()
        .filter(|store| matches!(store.into, Holder::Stream(Stream::Output)));
    shell.commands.iter().any(is_work) || prints.any(|store| shell.words[store.word].routine == 0)
}
