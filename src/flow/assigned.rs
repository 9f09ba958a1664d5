//! Whether a global name is sure to have been given its meaning when it is used.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Model;
use super::calls::{Call, Node};
use crate::facts::shell::{FunctionRole, Moment, TurnKind};
use crate::facts::{FileId, RoutineId, Site};
use crate::program::programs::loaded_by;

/// A command that may be more functions than this, as in a test runner, leaves each to stand alone.
const MOST_CALLEES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Act {
    Read,
    Set,
    /// A local stands in for it until its routine returns.
    Hide,
}

#[derive(Clone, Copy)]
pub(crate) struct Event {
    pub(crate) site: Site,
    pub(crate) at: Moment,
    pub(crate) act: Act,
}

/// What running a routine does, if the name is not set when it starts.
#[derive(Clone, Copy, Default, PartialEq)]
struct Summary {
    /// It sets the name, or never returns.
    sets: bool,
    early_read: Option<Site>,
}

/// The reads that may come before the name is set. A trap is taken to run once the script has got going.
pub(crate) fn early_reads(model: &Model, events: &[Event]) -> Vec<Site> {
    let mut analysis = Analysis {
        model,
        events: FxHashMap::default(),
        summaries: FxHashMap::default(),
    };
    for &event in events {
        analysis
            .events
            .entry(RoutineId {
                file: event.site.file,
                index: event.at.routine,
            })
            .or_default()
            .push(event);
    }
    let mut nodes: Vec<_> = model
        .calls()
        .leading_to(analysis.events.keys().copied())
        .into_iter()
        .collect();
    nodes.sort_unstable();
    let routines = nodes
        .iter()
        .copied()
        .chain(exiting_routines(model).map(Node::Routine));
    let routines: Vec<_> = routines.collect();
    // Reads are judged once it is settled which routines set the name.
    analysis.settle(&routines, |summary| Summary {
        early_read: None,
        ..summary
    });
    analysis.settle(&nodes, |summary| summary);
    let setters: FxHashSet<_> = events
        .iter()
        .filter(|event| event.act == Act::Set)
        .map(|event| event.site.file)
        .collect();
    let near_setter = model.programs().sure.around(setters.iter().copied());
    // What gets the name only through a link in doubt starts with it set.
    let can_be_judged = |file| setters.is_empty() || near_setter.binary_search(&file).is_ok();
    let entries = nodes
        .into_iter()
        .filter(|&node| analysis.starts_unset(node));
    let mut found: Vec<_> = entries
        .filter_map(|node| analysis.summary(node).early_read)
        .filter(|site| can_be_judged(site.file))
        .collect();
    found.sort_unstable();
    found.dedup();
    found
}

fn is_narrow(calls: &[Call]) -> bool {
    calls.len() <= MOST_CALLEES || calls.iter().any(|call| call.is_sure)
}

fn is_set_up_hook(name: &str) -> bool {
    [
        "setup",
        "setup_file",
        "set_up",
        "set_up_before_script",
        "setUp",
        "oneTimeSetUp",
    ]
    .contains(&name)
}

fn exiting_routines(model: &Model) -> impl Iterator<Item = RoutineId> {
    model.files_with_shell_facts().into_iter().flat_map(|file| {
        let exits = model.project.files[file]
            .shell()
            .turns
            .iter()
            .filter(|turn| turn.kind == TurnKind::Exit);
        exits.map(move |turn| RoutineId {
            file,
            index: turn.routine,
        })
    })
}

struct Analysis<'a> {
    model: &'a Model,
    events: FxHashMap<RoutineId, Vec<Event>>,
    summaries: FxHashMap<Node, Summary>,
}

#[derive(Clone, Copy)]
enum Item<'a> {
    Turn(TurnKind),
    Event(Event),
    /// One of these is called.
    Calls(&'a [Call]),
}

impl<'a> Analysis<'a> {
    fn summary(&self, node: Node) -> Summary {
        self.summaries.get(&node).copied().unwrap_or_default()
    }

    fn settle(&mut self, nodes: &[Node], keep: fn(Summary) -> Summary) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &node in nodes {
                let (old, new) = (self.summary(node), keep(self.summarise(node)));
                let merged = Summary {
                    sets: old.sets || new.sets,
                    early_read: old.early_read.or(new.early_read),
                };
                has_changed |= merged != old;
                self.summaries.insert(node, merged);
            }
        }
    }

    /// Whether it may start with the name not set, other than by a call that is known.
    fn starts_unset(&self, node: Node) -> bool {
        let Node::Routine(routine) = node else {
            return false;
        };
        let (programs, graph) = (self.model.programs(), self.model.calls());
        let roots = programs.sure.roots_of(routine.file);
        if routine.index == 0 {
            return roots.contains(&routine.file);
        }
        let is_sure_caller = |caller: Node| {
            caller
                .routine()
                .is_none_or(|caller| caller != routine && self.follows_call(caller, node))
        };
        !graph.callers_of(node).any(is_sure_caller)
            && !roots.into_iter().any(|root| self.is_set_by_start_of(root))
    }

    /// A test runner calls `setup`, `set_up` or `oneTimeSetUp` before the tests.
    fn is_set_by_start_of(&self, root: FileId) -> bool {
        let project = &self.model.project;
        let hooks_in = |file: FileId| {
            project.files[file]
                .shell()
                .functions
                .iter()
                .filter_map(move |found| match found.role {
                    FunctionRole::Definition(index)
                        if is_set_up_hook(project.text(Site::new(file, &found.name))) =>
                    {
                        Some(RoutineId { file, index })
                    }
                    _ => None,
                })
        };
        let loaded = loaded_by(project, [root]);
        let mut starts = loaded
            .ones()
            .flat_map(hooks_in)
            .chain([RoutineId::top_level(root)]);
        starts.any(|start| self.summary(Node::Routine(start)).sets && self.reaches_event(start))
    }

    /// A library's function can be called only once the library has been loaded.
    fn is_set_by_loading(&self, callee: Node, caller: RoutineId) -> bool {
        let Some(RoutineId { file, index }) = callee.routine() else {
            return false;
        };
        let top_level = RoutineId::top_level(file);
        index != 0
            && file != caller.file
            && self.summary(Node::Routine(top_level)).sets
            && self.events.contains_key(&top_level)
            && self.model.programs().sure.roots_of(file) != [file]
    }

    fn reaches_event(&self, start: RoutineId) -> bool {
        let sets = |routine: &RoutineId| {
            self.events
                .get(routine)
                .into_iter()
                .flatten()
                .any(|event| event.act == Act::Set)
        };
        self.model
            .calls()
            .reached_from([Node::Routine(start)])
            .iter()
            .any(sets)
    }

    /// What happens in a routine, in order.
    fn items(&self, routine: RoutineId) -> Vec<Item<'a>> {
        let turns = self.model.project.files[routine.file]
            .shell()
            .turns_in(routine.index);
        let events = self
            .events
            .get(&routine)
            .into_iter()
            .flatten()
            .filter(|event| !event.at.is_deferred);
        let calls = self
            .model
            .calls()
            .calls_of(Node::Routine(routine))
            .chunk_by(|a, b| a.offset == b.offset)
            .filter(|calls| is_narrow(calls));
        let mut acts: Vec<_> = calls
            .map(|calls| (calls[0].offset, Item::Calls(calls)))
            .collect();
        acts.extend(events.map(|&event| (event.at.offset, Item::Event(event))));
        acts.sort_by_key(|&(offset, _)| offset);
        let (mut items, mut acts) = (Vec::new(), acts.into_iter().peekable());
        for turn in turns {
            let is_before = |&(offset, _): &(usize, _)| {
                offset < turn.offset
                    || offset == turn.offset
                        && !matches!(turn.kind, TurnKind::Fork | TurnKind::Enter)
            };
            items.extend(std::iter::from_fn(|| acts.next_if(is_before)).map(|(_, item)| item));
            items.push(Item::Turn(turn.kind));
        }
        items.extend(acts.map(|(_, item)| item));
        items
    }

    fn is_followed(&self, caller: RoutineId, call: &Call) -> bool {
        let is_beside = |callee: RoutineId| self.model.programs().share(callee.file, caller.file);
        !call.is_deferred && call.callee.routine().is_none_or(is_beside)
    }

    fn follows_call(&self, caller: RoutineId, callee: Node) -> bool {
        let calls = self.model.calls().calls_of(Node::Routine(caller));
        let mut narrow = calls
            .chunk_by(|a, b| a.offset == b.offset)
            .filter(|calls| is_narrow(calls))
            .flatten();
        narrow.any(|call| call.callee == callee && self.is_followed(caller, call))
    }

    fn summarise(&self, node: Node) -> Summary {
        let Node::Routine(routine) = node else {
            let callees: Vec<_> = self
                .model
                .calls()
                .calls_of(node)
                .iter()
                .map(|call| self.summary(call.callee))
                .collect();
            let sets =
                matches!(node, Node::Dispatch(_)) && callees.iter().all(|callee| callee.sets);
            return Summary {
                sets,
                early_read: callees.iter().find_map(|callee| callee.early_read),
            };
        };
        let (mut is_set, mut summary) = (
            false,
            Summary {
                sets: true,
                early_read: None,
            },
        );
        // For each open fork: the state before it, and whether all its finished stretches set the name.
        let mut forks = Vec::new();
        // For each open loop that is sure to run, whether the name is set at each jump in it.
        let mut loops: Vec<bool> = Vec::new();
        for item in self.items(routine) {
            let mut read = |site: Option<Site>| {
                summary.early_read = summary.early_read.or(site.filter(|_| !is_set))
            };
            match item {
                Item::Event(Event {
                    act: Act::Read,
                    site,
                    ..
                }) => read(Some(site)),
                Item::Event(Event { act: Act::Set, .. }) | Item::Turn(TurnKind::Exit) => {
                    is_set = true
                }
                Item::Turn(TurnKind::Jump) => {
                    loops.iter_mut().for_each(|all_set| *all_set &= is_set);
                    is_set = true;
                }
                Item::Turn(TurnKind::Enter) => loops.push(true),
                Item::Turn(TurnKind::Leave) => is_set &= loops.pop().unwrap_or(true),
                // A library that returns from its top level has been loaded before.
                Item::Turn(TurnKind::Return) if routine.index == 0 => is_set = true,
                Item::Event(Event { act: Act::Hide, .. }) | Item::Turn(TurnKind::Return) => {
                    summary.sets &= std::mem::replace(&mut is_set, true);
                }
                Item::Calls(calls) => {
                    let is_followed = |call: &&Call| self.is_followed(routine, call);
                    read(
                        calls
                            .iter()
                            .filter(is_followed)
                            .filter(|call| !self.is_set_by_loading(call.callee, routine))
                            .find_map(|call| self.summary(call.callee).early_read),
                    );
                    // Beside a file that is known to be loaded, one that only may be does not count.
                    let sure: Vec<_> = calls
                        .iter()
                        .filter(is_followed)
                        .filter(|call| call.is_sure)
                        .collect();
                    is_set |=
                        !sure.is_empty() && sure.iter().all(|call| self.summary(call.callee).sets);
                }
                Item::Turn(TurnKind::Fork) => forks.push((is_set, true)),
                Item::Turn(TurnKind::Otherwise) => {
                    if let Some((before, all_set)) = forks.last_mut() {
                        *all_set &= std::mem::replace(&mut is_set, *before);
                    }
                }
                Item::Turn(TurnKind::Join) => {
                    is_set &= forks.pop().is_none_or(|(_, all_set)| all_set)
                }
            }
        }
        Summary {
            sets: summary.sets && is_set,
            ..summary
        }
    }
}
