//! What code may run what. It errs towards "may": a virtual call reaches every override.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::entity::Entities;
use crate::facts::outline::{Kind, Usage};
use crate::facts::shell::FunctionRole;
use crate::facts::{DeclarationId, RoutineId};
use crate::graph::closure;

/// Besides routines there are junctions, so that a thousand calls of a method with a thousand
/// overrides make two thousand edges rather than a million.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
}

#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub(crate) callee: Node,
    /// Where in a routine it happens.
    pub(crate) offset: usize,
}

#[derive(Default)]
pub(crate) struct CallGraph {
    callees: FxHashMap<Node, Vec<Call>>,
    callers: FxHashMap<Node, Vec<Node>>,
}

impl CallGraph {
    pub(super) fn new(model: &Entities) -> Self {
        let mut graph = Self::default();
        graph.add_classes(model);
        graph.add_references(model);
        graph.add_shell(model);
        graph
    }

    fn add(&mut self, caller: Node, callee: Node, offset: usize) {
        self.callees
            .entry(caller)
            .or_default()
            .push(Call { callee, offset });
        self.callers.entry(callee).or_default().push(caller);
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
        let mut definitions = FxHashMap::<_, Vec<_>>::default();
        for &file in &files {
            for function in &project.files[file].shell().functions {
                if let FunctionRole::Definition(index) = function.role {
                    definitions
                        .entry(&project.files[file].text[function.name.clone()])
                        .or_default()
                        .push(RoutineId { file, index });
                }
            }
        }
        for &file in &files {
            let caller = |index| Node::Routine(RoutineId { file, index });
            for call in project.files[file]
                .shell()
                .functions
                .iter()
                .filter(|function| function.role == FunctionRole::Call)
            {
                let defined = definitions
                    .get(&project.files[file].text[call.name.clone()])
                    .into_iter()
                    .flatten();
                for &callee in defined.filter(|callee| model.programs().share(file, callee.file)) {
                    self.add(
                        caller(call.at.routine),
                        Node::Routine(callee),
                        call.name.start,
                    );
                }
            }
            for (source, load) in project.sources(file) {
                for file in load.files() {
                    self.add(
                        caller(source.at.routine),
                        Node::Routine(RoutineId { file, index: 0 }),
                        source.range.start,
                    );
                }
            }
        }
    }

    pub(crate) fn calls_of(&self, caller: Node) -> &[Call] {
        self.callees.get(&caller).map_or(&[], Vec::as_slice)
    }

    fn callers_of(&self, callee: Node) -> impl Iterator<Item = Node> {
        self.callers.get(&callee).into_iter().flatten().copied()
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
