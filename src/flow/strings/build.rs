//! The steps that each file's facts give by themselves.

use rustc_hash::{FxHashMap, FxHashSet};

use super::form::Step;
use super::graph::{Graph, Key, NodeId};
use super::origins::pieces_of;
use super::slots::Slots;
use super::{Sink, Strings, referent, stream_key};
use crate::entity::Entities;
use crate::facts::outline::Kind;
use crate::facts::shell::{Command, Holder, Moment, ReadAs, Stream, Value};
use crate::facts::{File, FileId, RoutineId, Site};
use crate::flow::configs::Configs;
use crate::flow::definitions::Definitions;

/// A sink whose names add steps to the graph.
pub(super) struct Resolver<'a> {
    pub(super) sink: Sink,
    /// The command that it is the name of, and how many of its words come before the arguments.
    pub(super) command: Option<(&'a Command, usize)>,
}

pub(super) struct Builder<'a> {
    pub(super) model: &'a Entities,
    pub(super) files: Vec<FileId>,
    pub(super) strings: Strings,
    pub(super) definitions: Definitions<'a>,
    pub(super) resolvers: Vec<Resolver<'a>>,
    /// The routines that look at their arguments.
    pub(super) takes_arguments: FxHashSet<RoutineId>,
    /// The scripts that have each file name.
    pub(super) scripts: FxHashMap<&'a str, Vec<FileId>>,
    /// The files that run with code which is not known.
    pub(super) near_unknown_code: FxHashSet<FileId>,
    pub(super) runs_written_code: FxHashSet<FileId>,
    pub(super) aliases: FxHashSet<&'a str>,
    configs: Configs,
    /// The names that are declared as integers somewhere.
    integers: FxHashSet<&'a str>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(model: &'a Entities) -> Self {
        let (project, files) = (&model.project, model.files_with_shell_facts());
        let word_count = |file| {
            files
                .binary_search(&file)
                .map_or(0, |_| project.files[file].shell().words.len())
        };
        let mut graph = Graph::new((0..project.files.len()).map(word_count));
        let slots = Slots::new(model, &files, &mut graph);
        let mut scripts = FxHashMap::<_, Vec<_>>::default();
        for &file in &files {
            let name = project.files[file]
                .real
                .file_name()
                .and_then(|name| name.to_str());
            scripts
                .entry(name.unwrap_or_default())
                .or_default()
                .push(file);
        }
        let loaders = files
            .iter()
            .copied()
            .filter(|&file| project.unknown_code(file).next().is_some());
        let mut builder = Self {
            model,
            strings: Strings {
                graph,
                slots,
                sinks: Vec::new(),
                calls: Vec::new(),
                selected: FxHashMap::default(),
                named: FxHashMap::default(),
                function_names: FxHashSet::default(),
            },
            definitions: Definitions::new(model, &files),
            resolvers: Vec::new(),
            takes_arguments: FxHashSet::default(),
            scripts,
            near_unknown_code: model.programs().sure.around(loaders).into_iter().collect(),
            runs_written_code: FxHashSet::default(),
            aliases: files
                .iter()
                .flat_map(|&file| aliases_in(&project.files[file]))
                .collect(),
            integers: files
                .iter()
                .flat_map(|&file| integers_in(&project.files[file]))
                .collect(),
            configs: Configs::new(model, &files),
            files: files.clone(),
        };
        files.iter().for_each(|&file| builder.add_words(file));
        for &file in &files {
            builder.add_stores(file);
            builder.add_keys_of_namerefs(file);
            builder.add_readers(file);
            builder.add_sources(file);
            project.files[file]
                .shell()
                .commands
                .iter()
                .for_each(|command| builder.add_command(file, command));
        }
        builder.add_overrides();
        builder
    }

    pub(super) fn link(&mut self, from: Key, to: Key, step: Step) {
        let [from, to] = [from, to].map(|key| self.strings.graph.node(key));
        self.strings.graph.link(from, to, step);
    }

    pub(super) fn put(&mut self, from: NodeId, to: Key, step: Step) {
        let to = self.strings.graph.node(to);
        self.strings.graph.link(from, to, step);
    }

    fn add_words(&mut self, file: FileId) {
        let model = self.model;
        let pieces = pieces_of(&model.project.files[file]);
        for (id, word) in model.project.files[file].shell().words.iter().enumerate() {
            let (node, routine) = (
                self.strings.graph.word(file, id),
                RoutineId {
                    file,
                    index: word.routine,
                },
            );
            pieces(word).visit(&word.value, &mut |value, setting| {
                if matches!(value, Value::Parameter(_) | Value::Parameters(_)) {
                    self.takes_arguments.insert(routine);
                }
                let source = match *value {
                    Value::Word(other) => Some(self.strings.graph.word(file, other)),
                    _ => self
                        .strings
                        .source(model, routine, value)
                        .map(|key| self.strings.graph.node(key)),
                };
                source
                    .into_iter()
                    .for_each(|source| self.strings.graph.link(source, node, setting.step()));
            });
        }
    }

    fn add_stores(&mut self, file: FileId) {
        let shell = self.model.project.files[file].shell();
        for store in &shell.stores {
            let routine = RoutineId {
                file,
                index: shell.words[store.word].routine,
            };
            let variable = |index, is_keys| Key::Variable {
                slot: self.strings.slots.of_use(file, index),
                is_write: true,
                is_keys,
            };
            let (holder, step) = match &store.into {
                &Holder::Variable(index) => (Some(variable(index, false)), Step::COPY),
                &Holder::Keys(index) => (Some(variable(index, true)), Step::COPY),
                &Holder::Named(name) => (
                    Some(Key::Named {
                        name: self.strings.graph.word(file, name),
                        is_write: true,
                        is_keys: false,
                    }),
                    Step::KEPT,
                ),
                Holder::Member(name) => (
                    referent(self.model, Site::new(file, name)).map(Key::Member),
                    Step::KEPT,
                ),
                &Holder::Stream(stream) => (stream_key(routine, stream), Step::KEPT),
                Holder::Parameters => (Some(Key::IntoArguments(routine, 1)), Step::COPY),
            };
            let word = self.strings.graph.word(file, store.word);
            match (holder, &store.into) {
                (Some(holder), _) => self.put(word, holder, step),
                (None, Holder::Stream(Stream::Nowhere)) => {}
                (None, _) => self.strings.graph.show(word),
            }
            if let (Some(holder), &Holder::Variable(index)) = (holder, &store.into)
                && self.configs.may_override(self.model, file, index)
            {
                let variable = self.strings.graph.node(holder);
                self.strings.graph.admit_foreign(variable);
            }
            let (site, text) = (
                Site::new(file, &shell.words[store.word].range),
                &self.model.project.files[file].text,
            );
            let reads = match store.into {
                Holder::Variable(index)
                    if self
                        .integers
                        .contains(&text[shell.variables[index].name.clone()]) =>
                {
                    // It holds what the word comes to, and not the word.
                    let word_holder = holder.and_then(|holder| self.strings.graph.find(holder));
                    self.strings
                        .graph
                        .admit_foreign(word_holder.unwrap_or(word));
                    ReadAs::Number(index)
                }
                Holder::Member(_) if holder.is_none() => ReadAs::Anything,
                _ => continue,
            };
            let at = Moment {
                routine: routine.index,
                offset: site.end,
                is_deferred: false,
            };
            self.add_sink(
                Sink {
                    node: word,
                    reads,
                    site,
                    at,
                    is_sure: true,
                },
                None,
            );
        }
    }

    /// A nameref has the keys of what it stands for.
    fn add_keys_of_namerefs(&mut self, file: FileId) {
        for (nameref, target) in &self.shell(file).namerefs {
            for is_write in [false, true] {
                let keys_of = |index, is_write| Key::Variable {
                    slot: self.strings.slots.of_use(file, index),
                    is_write,
                    is_keys: true,
                };
                let theirs = match *target {
                    Holder::Variable(index) => keys_of(index, is_write),
                    Holder::Named(word) => Key::Named {
                        name: self.strings.graph.word(file, word),
                        is_write,
                        is_keys: true,
                    },
                    _ => continue,
                };
                let own = keys_of(*nameref, !is_write);
                let (from, to) = if is_write {
                    (own, theirs)
                } else {
                    (theirs, own)
                };
                self.link(from, to, Step::UNSURE);
            }
        }
    }

    fn add_readers(&mut self, file: FileId) {
        let shell = self.model.project.files[file].shell();
        for reader in &shell.readers {
            let node = self.strings.graph.word(file, reader.word);
            let sink = Sink {
                node,
                reads: reader.reads,
                site: Site::new(file, &reader.range),
                at: reader.at,
                is_sure: true,
            };
            self.add_sink(sink, None);
        }
        for &folder in &shell.folder_changes {
            self.strings
                .graph
                .show(self.strings.graph.word(file, folder));
        }
    }

    pub(super) fn add_sink(&mut self, sink: Sink, command: Option<(&'a Command, usize)>) {
        self.strings.sinks.push(sink);
        if sink.reads.has_open_effects() {
            self.resolvers.push(Resolver { sink, command });
        }
    }

    fn add_sources(&mut self, file: FileId) {
        for (source, load) in self.model.project.sources(file) {
            let routine = RoutineId {
                file,
                index: source.at.routine,
            };
            self.strings
                .graph
                .show(self.strings.graph.word(file, source.path));
            for loaded in load.files().chain(load.possible.iter().copied()) {
                let top = RoutineId::top_level(loaded);
                self.link(Key::Output(top), Key::Output(routine), Step::KEPT);
                if !self.takes_arguments.contains(&top) {
                    continue;
                }
                // With no arguments, it sees those of its loader.
                if source.arguments.is_empty() {
                    self.link(
                        Key::ArgumentsFrom(routine, 1),
                        Key::IntoArguments(top, 1),
                        Step::UNSURE,
                    );
                }
                self.pass(routine, &source.arguments, true, top, Step::COPY);
            }
            // It may load a file that the program has written.
            if load.may_leave {
                let node = self.strings.graph.node(Key::Files);
                let site = Site::new(file, &source.range);
                self.strings.sinks.push(Sink {
                    node,
                    reads: ReadAs::Sourced,
                    site,
                    at: source.at,
                    is_sure: false,
                });
            }
        }
    }

    /// What a method is given, its overrides are given too, and what they print it prints.
    fn add_overrides(&mut self) {
        let project = &self.model.project;
        for &(child, parent) in self.model.overrides() {
            let is_method = project.declaration(child).kind == Kind::Method;
            if let (Some(child), Some(parent), true) =
                (project.body(child), project.body(parent), is_method)
            {
                self.link(Key::Output(child), Key::Output(parent), Step::KEPT);
            }
        }
    }
}

fn integers_in(file: &File) -> impl Iterator<Item = &str> {
    let integers = file
        .shell()
        .variables
        .iter()
        .filter(|fact| fact.attributes.is_integer);
    integers.map(|fact| &file.text[fact.name.clone()])
}

fn aliases_in(file: &File) -> impl Iterator<Item = &str> {
    file.shell()
        .aliases
        .iter()
        .map(|name| &file.text[name.clone()])
}
