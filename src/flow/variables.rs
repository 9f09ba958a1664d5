//! Which variable each use of a name means.
//!
//! Bash's scope is dynamic: a `local` is seen by all that its routine calls, until another `local`
//! hides it. So a use may mean several variables, one for each way in which it can be reached.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Model;
use super::calls::Node;
use crate::facts::shell::{Attributes, Condition, Role, VariableUse};
use crate::facts::{FileId, RoutineId, Site};
use crate::graph::closure;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Owner {
    Global,
    /// A routine's parameter or local, by where it is first declared.
    Local(Site),
}

pub(crate) struct Use<'a> {
    pub(crate) site: Site,
    pub(crate) routine: RoutineId,
    pub(crate) fact: &'a VariableUse,
    pub(crate) owners: Vec<Owner>,
}

/// The declarations of one name in one routine.
struct Local {
    first: Site,
    possible_from: usize,
    certain: Vec<std::ops::Range<usize>>,
}

impl Local {
    fn is_certain_at(&self, offset: usize) -> bool {
        let candidates = self.certain.partition_point(|range| range.start <= offset);
        candidates > 0 && self.certain[candidates - 1].end > offset
    }
}

/// Every use of each name that `wanted` picks, in source order.
pub(crate) fn uses<'a>(
    model: &'a Model,
    wanted: impl Fn(&str) -> bool,
) -> BTreeMap<&'a str, Vec<Use<'a>>> {
    let files = model.files_with_shell_facts();
    let mut sorts = None;
    let mut by_name = BTreeMap::<_, Vec<_>>::new();
    for &id in &files {
        let file = &model.project.files[id];
        for fact in &file.shell().variables {
            let name = &file.text[fact.name.clone()];
            let routine = RoutineId {
                file: id,
                index: fact.at.routine,
            };
            let mut holds = |condition| {
                sorts
                    .get_or_insert_with(|| Sorts::new(model, &files))
                    .satisfy(condition, routine)
            };
            if wanted(name) && fact.condition.as_ref().is_none_or(&mut holds) {
                by_name.entry(name).or_default().push(Use {
                    site: Site::new(id, &fact.name),
                    routine,
                    fact,
                    owners: Vec::new(),
                });
            }
        }
    }
    for uses in by_name.values_mut() {
        uses.sort_by_key(|found| found.site);
        find_owners(model, uses);
    }
    by_name
}

pub(crate) fn uses_of<'a>(model: &'a Model, name: &str) -> Vec<Use<'a>> {
    uses(model, |other| other == name)
        .into_values()
        .next()
        .unwrap_or_default()
}

fn locals(uses: &[Use<'_>]) -> FxHashMap<RoutineId, Local> {
    let mut locals = FxHashMap::default();
    for found in uses {
        if let Role::Local {
            possible_from,
            certain,
        } = &found.fact.role
        {
            let local = locals.entry(found.routine).or_insert(Local {
                first: found.site,
                possible_from: *possible_from,
                certain: Vec::new(),
            });
            // Lists nest, so a later range lies in the last one or after it.
            if !local.is_certain_at(certain.start) {
                local.certain.push(certain.clone());
            }
        }
    }
    locals
}

fn find_owners(model: &Model, uses: &mut [Use<'_>]) {
    let locals = locals(uses);
    // The uses that may mean a variable from outside their routine.
    let mut free = FxHashMap::<_, Vec<_>>::default();
    for (index, found) in uses.iter_mut().enumerate() {
        let local = locals.get(&found.routine);
        let declares = matches!(found.fact.role, Role::Local { .. });
        if found.fact.role == Role::WriteGlobal {
            found.owners.push(Owner::Global);
            continue;
        }
        let own = local.filter(|local| declares || found.site.start >= local.possible_from);
        found
            .owners
            .extend(own.map(|local| Owner::Local(local.first)));
        if !declares && !own.is_some_and(|local| local.is_certain_at(found.site.start)) {
            free.entry(found.routine).or_default().push(index);
        }
    }
    if locals.is_empty() || free.is_empty() {
        return free
            .into_values()
            .flatten()
            .for_each(|index| uses[index].owners.push(Owner::Global));
    }
    let graph = model.calls();
    let relevant = graph.leading_to(free.keys().copied());
    let local_of = |node: Node| locals.get(&node.routine()?);
    // What is still in sight of a variable from outside `node`.
    let unhidden = |node: Node| {
        let calls = graph
            .calls_of(node)
            .iter()
            .filter(|call| relevant.contains(&call.callee));
        calls
            .filter(move |call| {
                !local_of(node).is_some_and(|local| local.is_certain_at(call.offset))
            })
            .map(|call| call.callee)
    };
    let mut assign = |owner: Owner, reached: &[Node]| {
        let in_one_program = |routine: &RoutineId| match owner {
            Owner::Local(site) => model.programs().share(site.file, routine.file),
            Owner::Global => true,
        };
        let routines = reached
            .iter()
            .filter_map(|node| node.routine())
            .filter(in_one_program);
        routines
            .filter_map(|routine| free.get(&routine))
            .flatten()
            .for_each(|&index| uses[index].owners.push(owner));
    };
    let mut under_a_local = FxHashSet::default();
    for (&routine, local) in &locals {
        let calls = graph.calls_of(Node::Routine(routine)).iter();
        let callees = calls
            .filter(|call| call.offset >= local.possible_from)
            .map(|call| call.callee);
        let reached = closure(callees.filter(|callee| relevant.contains(callee)), unhidden);
        assign(Owner::Local(local.first), &reached);
        under_a_local.extend(reached);
    }
    // What nothing calls may be run from anywhere, as a library's function or through `eval`.
    let is_entry = |&node: &Node| {
        node.routine().is_some_and(|r| {
            r.index == 0
                || !under_a_local.contains(&node) && (free.contains_key(&r) || !graph.is_called(r))
        })
    };
    assign(
        Owner::Global,
        &closure(relevant.iter().copied().filter(is_entry), unhidden),
    );
    for found in uses {
        found.owners.sort_unstable();
        found.owners.dedup();
        found
            .owners
            .extend(found.owners.is_empty().then_some(Owner::Global));
    }
}

/// Which variables are associative arrays or integers.
struct Sorts<'a> {
    model: &'a Model,
    in_routine: FxHashMap<(RoutineId, &'a str), Attributes>,
    anywhere: FxHashMap<&'a str, Vec<(FileId, Attributes)>>,
}

impl<'a> Sorts<'a> {
    fn new(model: &'a Model, files: &[FileId]) -> Self {
        let mut sorts = Self {
            model,
            in_routine: FxHashMap::default(),
            anywhere: FxHashMap::default(),
        };
        for &id in files {
            let file = &model.project.files[id];
            for fact in &file.shell().variables {
                let (name, attributes) = (&file.text[fact.name.clone()], fact.attributes);
                let is_local = matches!(fact.role, Role::Local { .. });
                if is_local {
                    let known = sorts
                        .in_routine
                        .entry((
                            RoutineId {
                                file: id,
                                index: fact.at.routine,
                            },
                            name,
                        ))
                        .or_default();
                    known.is_associative |= attributes.is_associative;
                    known.is_integer |= attributes.is_integer;
                }
                // A callee may fill its caller's array, but a local integer says little about a namesake.
                if attributes.is_associative || attributes.is_integer && !is_local {
                    sorts
                        .anywhere
                        .entry(name)
                        .or_default()
                        .push((id, attributes));
                }
            }
        }
        sorts
    }

    fn satisfy(&self, condition: &Condition, routine: RoutineId) -> bool {
        let has = |index: &usize, test: fn(&Attributes) -> bool| {
            let name = &self.model.project.files[routine.file].shell().variables[*index].name;
            let name = self.model.project.text(Site::new(routine.file, name));
            let mut elsewhere = self.anywhere.get(name).into_iter().flatten();
            let in_program = |(file, attributes): &(FileId, Attributes)| {
                test(attributes) && self.model.programs().share(*file, routine.file)
            };
            self.in_routine
                .get(&(routine, name))
                .map_or_else(|| elsewhere.any(in_program), test)
        };
        match condition {
            Condition::Indexed(array) => !has(array, |attributes| attributes.is_associative),
            Condition::Integer(variable) => has(variable, |attributes| attributes.is_integer),
        }
    }
}

/// The uses that may mean `owner`. Programs that share no file each have a global of their own, so
/// `file` says which is meant.
pub(crate) fn of_owner<'u, 'a>(
    model: &Model,
    uses: &'u [Use<'a>],
    owner: Owner,
    file: FileId,
) -> Vec<&'u Use<'a>> {
    let own: Vec<_> = uses
        .iter()
        .filter(|found| found.owners.contains(&owner))
        .collect();
    let files = model
        .programs()
        .sure
        .connected(file, own.iter().map(|found| found.site.file));
    own.into_iter()
        .filter(|found| files.contains(&found.site.file))
        .collect()
}
