//! Which variable a name means at a point of the program.
//!
//! Bash's scope is dynamic: a `local` is seen by all that its routine calls, until another `local`
//! hides it. So a name may mean several variables, one for each way in which the point is reached.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Model;
use super::calls::Node;
use crate::facts::shell::{Moment, Role, VariableUse};
use crate::facts::{FileId, RoutineId, Site};
use crate::graph::closure;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Owner {
    Global,
    /// A routine's parameter or local, by where it is first declared.
    Local(Site),
}

/// When a use looks its name up.
pub(super) fn lookup_time(fact: &VariableUse) -> Moment {
    let offset = if fact.is_write() {
        fact.name.start
    } else {
        fact.at.offset
    };
    Moment { offset, ..fact.at }
}

/// The declarations of the name in one routine.
struct Local {
    first: Site,
    possible_from: usize,
    certain: Vec<Range<usize>>,
}

impl Local {
    fn is_certain_at(&self, offset: usize) -> bool {
        let candidates = self.certain.partition_point(|range| range.start <= offset);
        candidates > 0 && self.certain[candidates - 1].end >= offset
    }
}

/// The scopes of one name.
pub(crate) struct Scopes<'a> {
    model: &'a Model,
    locals: FxHashMap<RoutineId, Local>,
    /// What the routines that were asked about see when they start.
    outer: FxHashMap<RoutineId, Vec<Owner>>,
}

impl<'a> Scopes<'a> {
    /// `uses` are sorted by place. Only the given `points` can be asked about.
    pub(crate) fn new<'u>(
        model: &'a Model,
        uses: impl Iterator<Item = (FileId, &'u VariableUse)>,
        points: impl Iterator<Item = (FileId, Moment)>,
    ) -> Self {
        let mut scopes = Self {
            model,
            locals: FxHashMap::default(),
            outer: FxHashMap::default(),
        };
        for (file, fact) in uses {
            scopes.declare(file, fact);
        }
        if !scopes.locals.is_empty() {
            let looking_out = points.filter(|&(file, at)| !scopes.is_own_at(file, at));
            scopes.outer = looking_out
                .map(|(file, at)| {
                    (
                        RoutineId {
                            file,
                            index: at.routine,
                        },
                        Vec::new(),
                    )
                })
                .collect();
            scopes.find_outer();
        }
        scopes
    }

    fn declare(&mut self, file: FileId, fact: &VariableUse) {
        let Role::Local {
            possible_from,
            certain,
        } = &fact.role
        else {
            return;
        };
        let local = self
            .locals
            .entry(RoutineId {
                file,
                index: fact.at.routine,
            })
            .or_insert(Local {
                first: Site::new(file, &fact.name),
                possible_from: *possible_from,
                certain: Vec::new(),
            });
        // Lists nest, so a later range lies in the last one or after it.
        if !local.is_certain_at(certain.start) {
            local.certain.push(certain.clone());
        }
    }

    fn is_own_at(&self, file: FileId, at: Moment) -> bool {
        let local = self.locals.get(&RoutineId {
            file,
            index: at.routine,
        });
        !at.is_deferred && local.is_some_and(|local| local.is_certain_at(at.offset))
    }

    /// The local that `routine` declares.
    pub(crate) fn declared_by(&self, routine: RoutineId) -> Option<Owner> {
        Some(Owner::Local(self.locals.get(&routine)?.first))
    }

    /// Sorted, and never empty.
    pub(crate) fn at(&self, file: FileId, at: Moment) -> Vec<Owner> {
        let routine = RoutineId {
            file,
            index: at.routine,
        };
        let own = self
            .locals
            .get(&routine)
            .filter(|local| at.offset >= local.possible_from);
        let mut owners: Vec<_> = own
            .map(|local| Owner::Local(local.first))
            .into_iter()
            .collect();
        if !self.is_own_at(file, at) {
            let outer = self.outer.get(&routine).filter(|outer| !outer.is_empty());
            owners.extend(outer.map_or(&[Owner::Global][..], Vec::as_slice));
        }
        if at.is_deferred {
            owners.extend(self.locals_beside(file).chain([Owner::Global]));
        }
        owners.sort_unstable();
        owners.dedup();
        owners
    }

    /// A trap may run while any local of its program lives.
    fn locals_beside(&self, file: FileId) -> impl Iterator<Item = Owner> {
        let beside = self
            .locals
            .values()
            .filter(move |local| self.model.programs().share(local.first.file, file));
        beside.map(|local| Owner::Local(local.first))
    }

    fn find_outer(&mut self) {
        if self.outer.is_empty() {
            return;
        }
        let (graph, programs, locals) = (self.model.calls(), self.model.programs(), &self.locals);
        let relevant = graph.leading_to(self.outer.keys().copied());
        // What is still in sight of a variable from outside `node`.
        let unhidden = |node: Node| {
            let local = node.routine().and_then(|routine| locals.get(&routine));
            let calls = graph
                .calls_of(node)
                .iter()
                .filter(|call| relevant.contains(&call.callee));
            calls
                .filter(move |call| !local.is_some_and(|local| local.is_certain_at(call.offset)))
                .map(|call| call.callee)
        };
        let (mut seen, mut under_a_local) = (Vec::new(), FxHashSet::default());
        for (&routine, local) in locals {
            let calls = graph
                .calls_of(Node::Routine(routine))
                .iter()
                .filter(|call| call.offset >= local.possible_from);
            let reached = closure(
                calls
                    .map(|call| call.callee)
                    .filter(|callee| relevant.contains(callee)),
                unhidden,
            );
            let routines = reached
                .iter()
                .filter_map(|node| node.routine())
                .filter(|callee| programs.may_share(routine.file, callee.file));
            seen.extend(routines.map(|callee| (callee, Owner::Local(local.first))));
            under_a_local.extend(reached);
        }
        for handler in closure([Node::Deferred], unhidden)
            .into_iter()
            .filter_map(Node::routine)
        {
            seen.extend(
                self.locals_beside(handler.file)
                    .map(|owner| (handler, owner)),
            );
        }
        // What nothing calls may be run from anywhere, as a library's function or through `eval`.
        let is_entry = |&node: &Node| match node {
            Node::Routine(routine) => {
                routine.index == 0 || !under_a_local.contains(&node) && !graph.is_called(routine)
            }
            _ => node == Node::Deferred,
        };
        let unshadowed = closure(relevant.iter().copied().filter(is_entry), unhidden);
        seen.extend(
            unshadowed
                .into_iter()
                .filter_map(Node::routine)
                .map(|routine| (routine, Owner::Global)),
        );
        for (routine, owner) in seen {
            self.outer
                .get_mut(&routine)
                .into_iter()
                .for_each(|owners| owners.push(owner));
        }
    }
}
