//! The paths that the argument of a `source` can be.
//!
//! `. "$base/lib.sh"` needs the values of `base`, which may be set in this file or in one that shares
//! a program with it, from `dirname "$0"` or from a helper's argument.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::disk::Disk;
use super::marking::{FROM_OUTSIDE, Marking, unmarked};
use super::programs::{Sharing, loaded_by};
use super::project::Project;
use crate::facts::shell::shapes::{ANY, Evaluator, Shapes, one};
use crate::facts::shell::{
    Anchor, FunctionRole, Holder, Position, Role, ShellFacts, Stream, Value, WordId,
};
use crate::facts::word_use::{WordUse, use_of};
use crate::facts::{FileId, Language, RoutineId};

/// Stands for a file or folder that the program makes. No file of the repository lies there.
const TEMPORARY: &str = "/\u{4}";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key<'a> {
    Variable(RoutineId, &'a str),
    Parameter(RoutineId, Position),
    Stream(RoutineId, Stream),
}

pub(super) struct Paths<'a> {
    project: &'a Project,
    disk: &'a dyn Disk,
    sharing: &'a Sharing,
    /// Whether other files and the environment may set a variable that its own file sets.
    is_wide: bool,
    marking: Option<Marking<'a>>,
    /// `None` while it is being worked out.
    known: FxHashMap<Key<'a>, Option<Shapes>>,
}

impl<'a> Paths<'a> {
    pub(super) fn new(
        project: &'a Project,
        disk: &'a dyn Disk,
        sharing: &'a Sharing,
        is_wide: bool,
    ) -> Self {
        Self {
            project,
            disk,
            sharing,
            is_wide,
            marking: None,
            known: FxHashMap::default(),
        }
    }

    pub(super) fn with_marking(self, marking: Marking<'a>) -> Self {
        let marking = Some(marking);
        Self { marking, ..self }
    }

    pub(super) fn of(&mut self, file: FileId, word: WordId) -> Shapes {
        self.word_in(file, word, 0)
    }

    fn word_in(&mut self, file: FileId, word: WordId, depth: usize) -> Shapes {
        let index = self.project.files[file].shell().words[word].routine;
        self.word(RoutineId { file, index }, word, depth)
    }

    fn words(&mut self, words: Vec<(FileId, WordId)>, depth: usize) -> Shapes {
        words
            .into_iter()
            .flat_map(|(file, word)| self.word_in(file, word, depth))
            .collect()
    }

    /// The files that surely share a program with `file` and hold `name`.
    fn neighbours_with(&self, file: FileId, name: &str) -> Vec<FileId> {
        let mut files = self.sharing.around([file]);
        files.retain(|&other| self.project.files[other].may_mention(name));
        files
    }

    fn variable(&mut self, scope: RoutineId, name: &'a str, depth: usize) -> Shapes {
        let file = &self.project.files[scope.file];
        let uses = || {
            file.shell()
                .variables
                .iter()
                .filter(|found| &file.text[found.name.clone()] == name)
        };
        let is_local = uses().any(|found| found.is_local() && found.at.routine == scope.index);
        let mut words = self.assigned(scope.file, name, is_local.then_some(scope.index));
        if !is_local && (self.is_wide || words.is_empty()) {
            let others = self
                .neighbours_with(scope.file, name)
                .into_iter()
                .filter(|&other| other != scope.file);
            words.extend(others.flat_map(|other| self.assigned(other, name, None)));
        }
        if !is_local && self.marking.is_some() {
            let reads = uses().filter(|found| found.role == Role::Read);
            let last_read = reads
                .map(|it| {
                    if it.at.routine == 0 {
                        it.at.offset
                    } else {
                        usize::MAX
                    }
                })
                .max();
            words.extend(self.set_by_loaded_files(scope.file, name, last_read.unwrap_or(0)));
        }
        let first_use = uses().min_by_key(|found| found.at.offset);
        let is_given = !is_local
            && first_use.is_some_and(|found| found.role == Role::Read)
            && uses().any(|found| found.assigns());
        let mut shapes = self.words(words, depth);
        // `pick path` may fill it in by name.
        let is_name = |&word: &WordId| {
            file.shell().words[word]
                .value
                .as_text()
                .is_some_and(|text| &file.text[text] == name)
        };
        let is_passed = || {
            file.shell()
                .commands
                .iter()
                .any(|command| command.words.iter().skip(1).any(is_name))
        };
        let may_come_from_outside = shapes.is_empty() || is_given;
        if shapes.is_empty() || self.is_wide && (is_given || is_passed()) {
            shapes.insert(ANY.into());
        }
        if may_come_from_outside && self.marking.is_some() {
            shapes.insert(FROM_OUTSIDE.into());
        }
        shapes
    }

    /// Many a library sets `here` too, and its loader goes on with that value.
    fn set_by_loaded_files(
        &self,
        file: FileId,
        name: &str,
        before: usize,
    ) -> Vec<(FileId, WordId)> {
        let sources = self.project.sources(file);
        let earlier =
            sources.filter(|(source, _)| source.range.end <= before && source.at.routine == 0);
        let loaded = loaded_by(self.project, earlier.flat_map(|(_, load)| load.files()));
        let setters = loaded
            .ones()
            .filter(|&it| it != file && self.project.files[it].may_mention(name));
        setters
            .flat_map(|it| self.assigned(it, name, Some(0)))
            .collect()
    }

    /// The words that a file, or one routine of it, assigns to `name`.
    fn assigned(&self, id: FileId, name: &str, routine: Option<usize>) -> Vec<(FileId, WordId)> {
        let file = &self.project.files[id];
        let facts = file.shell();
        let is_target = |holder: &Holder| match *holder {
            Holder::Variable(index) => {
                let found = &facts.variables[index];
                &file.text[found.name.clone()] == name
                    && routine.is_none_or(|routine| routine == found.at.routine)
            }
            _ => false,
        };
        facts
            .stores
            .iter()
            .filter(|store| is_target(&store.into))
            .filter(|store| !facts.follows_links_at(facts.words[store.word].range.start))
            .map(|store| (id, store.word))
            .collect()
    }

    /// What the calls of a helper such as `load_module` pass to it.
    fn parameter(&mut self, scope: RoutineId, position: Position, depth: usize) -> Shapes {
        let file = &self.project.files[scope.file];
        let mut definitions = file.shell().functions.iter();
        let Some(definition) =
            definitions.find(|found| found.role == FunctionRole::Definition(scope.index))
        else {
            return one(ANY);
        };
        let name = &file.text[definition.name.clone()];
        let (mut words, mut is_called_unseen) = (Vec::new(), false);
        for caller in self.callers(scope.file, name) {
            let (text, facts) = (
                &self.project.files[caller].text,
                self.project.files[caller].shell(),
            );
            let is_name = |word: WordId| {
                facts.words[word]
                    .value
                    .as_text()
                    .is_some_and(|range| &text[range] == name)
            };
            for command in &facts.commands {
                let Some((&first, arguments)) = command.words.split_first() else {
                    continue;
                };
                is_called_unseen |= arguments.iter().any(|&word| is_name(word));
                if is_name(first) {
                    words
                        .extend(at_position(facts, arguments, position).map(|word| (caller, word)));
                }
            }
        }
        let mut shapes = self.words(words, depth);
        if shapes.is_empty() || is_called_unseen {
            shapes.insert(ANY.into());
        }
        shapes
    }

    /// A file that is not yet known to share the program may call a helper too.
    fn callers(&self, file: FileId, name: &str) -> Vec<FileId> {
        if !self.is_wide {
            return self.neighbours_with(file, name);
        }
        let may_call = |&other: &FileId| {
            let source = &self.project.files[other];
            source.may_mention(name)
                && (self.sharing.share(file, other) || source.defined(name).next().is_none())
        };
        (0..self.project.files.len()).filter(may_call).collect()
    }

    /// What a substitution or a function prints.
    fn printed(&mut self, scope: RoutineId, stream: Stream, depth: usize) -> Shapes {
        let file = &self.project.files[scope.file];
        let facts = file.shell();
        let is_here = |routine: usize| matches!(stream, Stream::Pipe(_)) || routine == scope.index;
        let stores = facts.stores.iter().filter(|store| {
            matches!(store.into, Holder::Stream(into) if into == stream)
                && is_here(facts.words[store.word].routine)
        });
        let printed = self.words(
            stores.map(|store| (scope.file, store.word)).collect(),
            depth,
        );
        let mut shapes: Shapes = printed
            .iter()
            .map(|line| line.trim_end_matches('\n').to_owned())
            .collect();
        for command in facts
            .commands
            .iter()
            .filter(|command| command.output == stream && is_here(command.at.routine))
        {
            let name = facts.name_of(command).map_or("", |name| &file.text[name]);
            let bodies = self.functions(scope.file, name);
            shapes.extend(bodies.is_empty().then(|| ANY.into()));
            for body in bodies {
                shapes.extend(self.remembered(Key::Stream(body, Stream::Output), depth));
            }
        }
        shapes
    }

    fn functions(&self, file: FileId, name: &str) -> Vec<RoutineId> {
        let files = if name.is_empty() {
            Vec::new()
        } else {
            self.neighbours_with(file, name)
        };
        let bodies = |file: FileId| {
            self.project.files[file]
                .defined(name)
                .map(move |index| RoutineId { file, index })
        };
        files.into_iter().flat_map(bodies).collect()
    }

    fn remembered(&mut self, key: Key<'a>, depth: usize) -> Shapes {
        if let Some(known) = self.known.get(&key) {
            // In `dir=$dir/..`, or in a loop that follows symlinks, a value is made of itself.
            return known.clone().unwrap_or_else(|| one(ANY));
        }
        self.known.insert(key, None);
        let shapes = match key {
            Key::Variable(scope, name) => self.variable(scope, name, depth),
            Key::Parameter(scope, position) => self.parameter(scope, position, depth),
            Key::Stream(scope, stream) => self.printed(scope, stream, depth),
        };
        self.known.insert(key, Some(shapes.clone()));
        shapes
    }

    pub(super) fn anchor(&self, file: FileId, anchor: Anchor) -> Shapes {
        let text = |path: &Path| path.to_string_lossy().into_owned();
        let mut files = match anchor {
            Anchor::CurrentFolder => return one("."),
            Anchor::Repository => return one(text(self.disk.root())),
            Anchor::Temporary => return one(TEMPORARY),
            // What is included is compiled into its program.
            Anchor::ThisFile if self.is_wide && self.project.files[file].is_bpp() => {
                self.sharing.roots_of(file)
            }
            Anchor::ThisFile => vec![file],
            Anchor::Script | Anchor::TestFile => self.sharing.roots_of(file),
        };
        match anchor {
            Anchor::TestFile => {
                files.retain(|&root| self.project.files[root].about.language == Language::Bats)
            }
            // Where `$0` is followed through a move, only a `#!` says that a library is also run.
            Anchor::Script
                if self.marking.is_some() && !self.project.files[file].text.starts_with("#!") => {}
            // A library may be run as a script too.
            _ => files.push(file),
        }
        let reals: Vec<_> = files
            .iter()
            .map(|&file| &self.project.files[file].real)
            .collect();
        let symlinks = self
            .disk
            .entries()
            .iter()
            .filter(|entry| entry.path.as_os_str() != entry.real.as_os_str());
        let links = symlinks
            .filter(|entry| reals.contains(&&entry.real))
            .map(|entry| &entry.path);
        reals
            .iter()
            .copied()
            .chain(links)
            .map(|path| {
                self.marking
                    .and_then(|it| it.shape_of(path))
                    .unwrap_or_else(|| text(path))
            })
            .collect()
    }
}

/// The arguments that may stand at a position.
fn at_position<'f>(
    facts: &ShellFacts,
    arguments: &'f [WordId],
    position: Position,
) -> impl Iterator<Item = WordId> + use<'f> {
    let index = position.index - 1;
    let first_unsure = arguments
        .iter()
        .position(|&word| facts.words[word].value.may_be_several());
    let (first, count) = match first_unsure {
        Some(unsure) if unsure <= index => (unsure, arguments.len()),
        _ if position.is_exact => (index, 1),
        _ => (index, arguments.len()),
    };
    arguments.iter().copied().skip(first).take(count)
}

impl<'a> Evaluator<'a> for Paths<'a> {
    type Scope = RoutineId;

    fn text_and_facts(&self, scope: RoutineId) -> (&'a str, &'a ShellFacts) {
        let file = &self.project.files[scope.file];
        (&file.text, file.shell())
    }

    fn adjust(&self, scope: RoutineId, word: WordId, shapes: Shapes) -> Shapes {
        let file = &self.project.files[scope.file];
        // A move mends `cd "$here"` to go where it did, so `$PWD` does not hang on the script's place.
        let is_mended = self.marking.is_some()
            && file.shell().folder_changes.contains(&word)
            && use_of(file, &file.shell().words[word].range) == Some(WordUse::Entered);
        if is_mended { unmarked(&shapes) } else { shapes }
    }

    fn leaf(&mut self, scope: RoutineId, leaf: &'a Value, depth: usize) -> Shapes {
        let (text, facts) = self.text_and_facts(scope);
        let key = match *leaf {
            Value::Variable(index) => {
                Key::Variable(scope, &text[facts.variables[index].name.clone()])
            }
            Value::Parameter(position) => Key::Parameter(scope, position),
            Value::Parameters(first) => Key::Parameter(
                scope,
                Position {
                    is_exact: false,
                    ..first
                },
            ),
            Value::Stream(pipe @ Stream::Pipe(_)) => Key::Stream(scope, pipe),
            Value::Path(anchor) => return self.anchor(scope.file, anchor),
            _ => return one(ANY),
        };
        self.remembered(key, depth)
    }
}
