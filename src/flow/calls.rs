//! What code may run what. It errs towards "may": a virtual call reaches every override.

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::Definitions;
use super::strings::ComputedCall;
use crate::entity::Entities;
use crate::facts::outline::{Kind, Usage};
use crate::facts::shell::known::NOT_FOUND_HANDLER;
use crate::facts::shell::{FunctionRole, Moment};
use crate::facts::{DeclarationId, FileId, RoutineId};
use crate::graph::closure;
use crate::program::ties::Ties;

/// Besides routines there are junctions, so that a thousand calls of a method with a thousand
/// overrides make two thousand edges rather than a million.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Node {
    Routine(RoutineId),
    /// A call of this method or of any override.
    Dispatch(DeclarationId),
    /// Making an object of exactly this class, and destroying it.
    Construct(DeclarationId),
    /// Converting an object of this class or of a descendant to text.
    Convert(DeclarationId),
    /// Destroying an object of this class or of a descendant.
    Destroy(DeclarationId),
    /// A trap, an alias or a prompt, which may run at any time.
    Deferred,
    /// A `source` of which nothing is known.
    AnyFile,
}

#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub(crate) callee: Node,
    /// Where in a routine it happens.
    pub(crate) offset: usize,
    /// If not, something else may run in its place.
    pub(crate) is_sure: bool,
    /// It is only arranged here, to run later.
    pub(crate) is_deferred: bool,
}

#[derive(Default)]
pub(crate) struct CallGraph {
    callees: FxHashMap<Node, Vec<Call>>,
    callers: FxHashMap<Node, Vec<Node>>,
}

impl CallGraph {
    pub(super) fn new(model: &Entities, computed: &[ComputedCall]) -> Self {
        let mut graph = Self::default();
        graph.add_classes(model);
        graph.add_references(model);
        graph.add_shell(model);
        for call in computed {
            graph.add_at(call.file, call.at, Node::Routine(call.callee), false);
        }
        graph
            .callees
            .values_mut()
            .for_each(|calls| calls.sort_by_key(|call| call.offset));
        graph
    }

    fn add(&mut self, caller: Node, callee: Node, offset: usize) {
        self.link(
            caller,
            Call {
                callee,
                offset,
                is_sure: true,
                is_deferred: false,
            },
        );
    }

    fn add_at(&mut self, file: FileId, at: Moment, callee: Node, is_sure: bool) {
        let caller = Node::Routine(RoutineId {
            file,
            index: at.routine,
        });
        self.link(
            caller,
            Call {
                callee,
                offset: at.offset,
                is_sure,
                is_deferred: at.is_deferred,
            },
        );
        if at.is_deferred {
            self.add(Node::Deferred, callee, 0);
        }
    }

    fn link(&mut self, caller: Node, call: Call) {
        self.callees.entry(caller).or_default().push(call);
        self.callers.entry(call.callee).or_default().push(caller);
    }

    fn add_classes(&mut self, model: &Entities) {
        let project = &model.project;
        for (id, declaration) in model.declarations() {
            if declaration.kind == Kind::Class {
                for parent in model.classes_of(id) {
                    self.add(Node::Construct(id), Node::Construct(parent), 0);
                    self.add(Node::Convert(parent), Node::Convert(id), 0);
                    self.add(Node::Destroy(parent), Node::Destroy(id), 0);
                }
            }
            let (Some(class), Some(body)) =
                (project.owner(id), project.body(id).map(Node::Routine))
            else {
                continue;
            };
            if declaration.kind != Kind::Method {
                self.add(Node::Construct(class), body, 0);
                if declaration.kind == Kind::Destructor || declaration.is_instance() {
                    self.add(Node::Destroy(class), body, 0);
                }
                continue;
            }
            self.add(Node::Dispatch(id), body, 0);
            model
                .overridden_by(id)
                .for_each(|parent| self.add(Node::Dispatch(parent), Node::Dispatch(id), 0));
            if project.name(id) == "toPrimitive" {
                self.add(Node::Convert(class), body, 0);
            }
        }
    }

    fn add_references(&mut self, model: &Entities) {
        let project = &model.project;
        for binding in model.bindings() {
            let callee = match project.declaration(binding.target).kind {
                Kind::Method if binding.is_static => {
                    project.body(binding.target).map(Node::Routine)
                }
                Kind::Method => Some(Node::Dispatch(binding.target)),
                Kind::Class if binding.usage == Usage::New => Some(Node::Construct(binding.target)),
                _ => None,
            };
            callee.into_iter().for_each(|callee| {
                self.add(Node::Routine(binding.routine()), callee, binding.site.start)
            });
        }
        let uses = model
            .object_uses()
            .iter()
            .map(|object_use| (object_use, false));
        for (&(file, index, class), converts) in
            uses.chain(model.conversions().iter().map(|call| (call, true)))
        {
            let outline = &project.files[file].outline;
            let reference = &outline.references[index];
            let last = crate::facts::Site::new(file, &outline.names[reference.names.end - 1]);
            // A pointer, and `@this`, is text already.
            let is_instance = model
                .bindings_within(last)
                .iter()
                .any(|b| project.declaration(b.target).is_instance());
            let junction = match reference.usage {
                Usage::Delete => Node::Destroy,
                Usage::Dereference => Node::Convert,
                Usage::Value if is_instance => Node::Convert,
                _ if converts => Node::Convert,
                _ => continue,
            };
            // What a class inherits is reached through its ancestors' junctions.
            for class in model.lineage(class) {
                self.add(
                    Node::Routine(RoutineId {
                        file,
                        index: reference.routine,
                    }),
                    junction(class),
                    last.start,
                );
            }
        }
    }

    fn add_shell(&mut self, model: &Entities) {
        let (project, files) = (&model.project, model.files_with_shell_facts());
        let mut definitions = Definitions::new(model, &files);
        let top_level = |file| Node::Routine(RoutineId::top_level(file));
        for &file in &files {
            let source = &project.files[file];
            for call in source
                .shell()
                .functions
                .iter()
                .filter(|found| found.role == FunctionRole::Call)
            {
                for callee in definitions.callees(&source.text[call.name.clone()], file) {
                    self.add_at(file, call.at, Node::Routine(callee), true);
                }
            }
            for index in source.defined(NOT_FOUND_HANDLER) {
                self.add(Node::Deferred, Node::Routine(RoutineId { file, index }), 0);
            }
            for (include, link) in project.includes(file) {
                link.file().into_iter().for_each(|included| {
                    self.add(top_level(file), top_level(included), include.range.start)
                });
            }
            for (source, load) in project.sources(file) {
                load.files()
                    .for_each(|loaded| self.add_at(file, source.at, top_level(loaded), true));
                let possible = load.possible.iter().map(|&loaded| top_level(loaded));
                possible
                    .chain(load.may_be_any.then_some(Node::AnyFile))
                    .for_each(|loaded| self.add_at(file, source.at, loaded, false));
            }
        }
        if self.callers.contains_key(&Node::AnyFile) {
            let mut ties = Ties::new(project, model.programs());
            let libraries = project
                .sourceable()
                .filter(|&file| files.binary_search(&file).is_ok() && !ties.is_command(file));
            libraries.for_each(|file| self.add(Node::AnyFile, top_level(file), 0));
        }
    }

    pub(crate) fn calls_of(&self, caller: Node) -> &[Call] {
        self.callees.get(&caller).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn callers_of(&self, callee: Node) -> impl Iterator<Item = Node> {
        self.callers.get(&callee).into_iter().flatten().copied()
    }

    /// The functions and files that `caller` is sure to mean when it calls or loads them.
    pub(crate) fn called_by(&self, caller: RoutineId) -> Vec<RoutineId> {
        let calls = self.calls_of(Node::Routine(caller)).iter();
        let sure = calls.filter(|call| call.is_sure);
        sure.filter_map(|call| call.callee.routine()).collect()
    }

    /// Whether some routine calls `routine` by its name.
    pub(crate) fn is_called_by_name(&self, routine: RoutineId) -> bool {
        let is_it = |call: &Call| call.is_sure && call.callee == Node::Routine(routine);
        self.callers_of(Node::Routine(routine))
            .any(|caller| self.calls_of(caller).iter().any(is_it) && caller != Node::Deferred)
    }

    /// Whether some routine calls `routine`.
    pub(crate) fn is_called(&self, routine: RoutineId) -> bool {
        let junctions = |node| {
            self.callers_of(node).filter(move |_| {
                node == Node::Routine(routine) || !matches!(node, Node::Routine(_))
            })
        };
        closure([Node::Routine(routine)], junctions)
            .iter()
            .skip(1)
            .any(|node| matches!(node, Node::Routine(_)))
    }

    /// The routines among `starts` and all that they may run.
    pub(crate) fn reached_from(&self, starts: impl IntoIterator<Item = Node>) -> Vec<RoutineId> {
        let nodes = closure(starts, |node| {
            self.calls_of(node).iter().map(|call| call.callee)
        });
        nodes.into_iter().filter_map(Node::routine).collect()
    }

    /// `targets` and every node that may run one of them.
    pub(crate) fn leading_to(
        &self,
        targets: impl IntoIterator<Item = RoutineId>,
    ) -> FxHashSet<Node> {
        closure(targets.into_iter().map(Node::Routine), |node| {
            self.callers_of(node)
        })
        .into_iter()
        .collect()
    }
}

impl Node {
    pub(crate) fn routine(self) -> Option<RoutineId> {
        if let Self::Routine(routine) = self {
            Some(routine)
        } else {
            None
        }
    }
}
