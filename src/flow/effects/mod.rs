//! What running a piece of code reads and changes, and how it may leave.
//!
//! A [`Summary`] holds the code's own acts and those of all that it calls or sources. Whatever moves
//! code asks here, and knows no builtin itself.

mod position;
mod registers;
mod statuses;
mod surroundings;
pub(crate) mod values;

use rustc_hash::FxHashSet;

pub(crate) use self::position::{Position, path_to};
pub(crate) use self::registers::{Fate, first_read};
pub(crate) use self::statuses::Statuses;
pub(crate) use self::surroundings::Surroundings;
use super::Model;
use super::calls::{Call, Node};
use crate::facts::effects::{Act, acts_of};
pub(crate) use crate::facts::effects::{Effect, Outcome, Register, Setting, Trap};
use crate::facts::shell::{Listed, Moment, Reader, VariableUse};
use crate::facts::{RoutineId, Site};
use crate::graph::closure;
use crate::syntax::view::Item;

/// How an act comes to be run by the code.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Via {
    Itself,
    /// A sourced file shares the locals, the arguments and the loops of what sources it.
    Source,
    Call,
}

pub(crate) struct Summary<'a> {
    model: &'a Model,
    routine: RoutineId,
    code: Vec<Site>,
    /// All that it may call or source.
    reached: FxHashSet<RoutineId>,
    acts: Vec<(Via, Site, Act)>,
}

impl<'a> Summary<'a> {
    /// Of `items`, which stand in `routine`.
    pub(crate) fn of(model: &'a Model, routine: RoutineId, items: &[Item<'_>]) -> Self {
        let sites = |&item: &Item<'_>| with_heredocs(model, routine.file, item);
        let code: Vec<_> = items.iter().flat_map(sites).collect();
        let calls = code
            .iter()
            .flat_map(|&site| calls_within(model, routine, site));
        let calls = calls.collect();
        Self::with_calls(model, routine, items, code, calls)
    }

    fn with_calls(
        model: &'a Model,
        routine: RoutineId,
        items: &[Item<'_>],
        code: Vec<Site>,
        calls: Vec<&Call>,
    ) -> Self {
        let callees = || calls.iter().map(|call| call.callee);
        let top_level = |node: Node| node.routine().filter(|routine| routine.index == 0);
        let sourced = closure(callees().filter_map(top_level), |file| {
            let calls = model.calls().calls_of(Node::Routine(file));
            calls.iter().filter_map(|call| top_level(call.callee))
        });
        let reached = model.calls().reached_from(callees());
        let mut summary = Self {
            model,
            routine,
            code,
            reached: reached.iter().copied().collect(),
            acts: Vec::new(),
        };
        summary.add(Via::Itself, routine, items);
        for callee in reached {
            let via = if sourced.contains(&callee) {
                Via::Source
            } else {
                Via::Call
            };
            summary.add(via, callee, &position::body_of(model, callee));
        }
        summary
    }

    pub(crate) fn of_routine(model: &'a Model, routine: RoutineId) -> Self {
        // An object member runs its constructor, though no statement of its own says so.
        let calls = model.calls().calls_of(Node::Routine(routine)).iter();
        let calls = calls.filter(|call| !call.is_deferred).collect();
        let items = position::body_of(model, routine);
        let sites = |&item: &Item<'_>| with_heredocs(model, routine.file, item);
        let code = items.iter().flat_map(sites).collect();
        Self::with_calls(model, routine, &items, code, calls)
    }

    fn add(&mut self, via: Via, routine: RoutineId, items: &[Item<'_>]) {
        let file = &self.model.project.files[routine.file];
        let mut acts: Vec<_> = items.iter().flat_map(|&item| acts_of(file, item)).collect();
        let is_in_items = |site: &Site| items.iter().any(|item| item.range().contains(&site.start));
        let is_in_routine = |site: &Site| position::routine_at(self.model, *site) == routine;
        let unknown = self.model.project.unknown_code(routine.file);
        acts.extend(
            unknown
                .filter(is_in_items)
                .filter(is_in_routine)
                .map(|site| Act {
                    effect: Effect::RunsUnknownCode,
                    range: site.range(),
                    is_in_subshell: false,
                    is_deferred: false,
                }),
        );
        // `return` in a sourced file ends only that file.
        acts.retain(|act| via == Via::Itself || !matches!(act.effect, Effect::Returns(_)));
        let placed = |act: Act| (via, Site::new(routine.file, &act.range), act);
        self.acts.extend(acts.into_iter().map(placed));
    }

    fn acts(&self) -> impl Iterator<Item = &(Via, Site, Act)> {
        self.acts.iter().filter(|(.., act)| !act.is_deferred)
    }

    /// Where it does this in its routine's own frame: itself, or in a file that it sources.
    pub(crate) fn in_frame(&self, effect: Effect) -> Option<Site> {
        let mut acts = self.acts().filter(|(via, ..)| *via != Via::Call);
        acts.find_map(|(_, site, act)| (act.effect == effect).then_some(*site))
    }

    /// The acts in its routine's own frame that no subshell within it takes away.
    pub(crate) fn lasting(&self) -> impl Iterator<Item = (Effect, Site)> {
        self.acts()
            .filter(|(via, _, act)| *via != Via::Call && !act.is_in_subshell)
            .map(|(_, site, act)| (act.effect, *site))
    }

    /// The other acts in its routine's own frame.
    pub(crate) fn in_subshells(&self) -> impl Iterator<Item = (Effect, Site)> {
        self.acts()
            .filter(|(via, _, act)| *via != Via::Call && act.is_in_subshell)
            .map(|(_, site, act)| (act.effect, *site))
    }

    /// Where it, or anything that it runs, has such an effect.
    pub(crate) fn anywhere(&self, wanted: impl Fn(Effect) -> bool) -> Option<Site> {
        self.acts()
            .find_map(|(_, site, act)| wanted(act.effect).then_some(*site))
    }

    /// The same, outside any subshell.
    pub(crate) fn for_good(&self, effect: Effect) -> Option<Site> {
        let mut acts = self.acts().filter(|(.., act)| !act.is_in_subshell);
        acts.find_map(|(_, site, act)| (act.effect == effect).then_some(*site))
    }

    /// Where it changes how the text after it is parsed.
    pub(crate) fn changes_parsing(&self) -> Option<Site> {
        self.anywhere(|effect| {
            let is_switch = [Effect::TurnsOn, Effect::TurnsOff]
                .iter()
                .any(|turn| effect == turn(Setting::Parsing));
            is_switch || effect == Effect::ChangesAliases
        })
    }

    pub(crate) fn reaches(&self, routine: RoutineId) -> bool {
        self.reached.contains(&routine)
    }

    pub(crate) fn sources_a_file(&self) -> bool {
        self.reached.iter().any(|routine| routine.index == 0)
    }

    /// Whether a moment of its own routine is in the code itself.
    pub(crate) fn holds(&self, at: Moment) -> bool {
        let is_within = |site: &Site| (site.start..=site.end).contains(&at.offset);
        at.routine == self.routine.index && self.code.iter().any(is_within)
    }

    fn runs(&self, file: usize, at: Moment) -> bool {
        let index = at.routine;
        file == self.routine.file && self.holds(at) || self.reaches(RoutineId { file, index })
    }

    fn files(&self) -> Vec<usize> {
        let routines = self.reached.iter().chain([&self.routine]);
        let mut files: Vec<_> = routines.map(|routine| routine.file).collect();
        files.sort_unstable();
        files.dedup();
        files
    }

    /// Every use of a variable in it, or in what it runs.
    pub(crate) fn variables(&self) -> Vec<(Site, &'a VariableUse)> {
        let in_file = |file: usize| {
            let uses = self.model.project.files[file].shell().variables.iter();
            uses.filter(move |found| self.runs(file, found.at))
                .map(move |found| (Site::new(file, &found.name), found))
        };
        self.files().into_iter().flat_map(in_file).collect()
    }

    /// Every place where it, or what it runs, reads a string as a name or as code.
    pub(crate) fn readers(&self) -> Vec<(Site, &'a Reader)> {
        let in_routine = |RoutineId { file, index }| {
            let readers = self.model.project.files[file].shell().readers_in(index);
            readers
                .filter(move |reader| self.runs(file, reader.at))
                .map(move |reader| (Site::new(file, &reader.range), reader))
        };
        let mut routines = self.callees();
        routines.extend((!self.reaches(self.routine)).then_some(self.routine));
        routines.into_iter().flat_map(in_routine).collect()
    }

    /// Where it, or what it runs, may list a variable of this name, as `${!opt_@}` does.
    pub(crate) fn lists_variable(&self, name: &str) -> Option<Site> {
        self.files().into_iter().find_map(|file| {
            let source = &self.model.project.files[file];
            let words = &source.shell().words;
            let mut listings = source.listings_with(Listed::Variables, name);
            let listing = listings.find(|listing| self.runs(file, listing.at))?;
            Some(Site::new(file, &words[listing.word].range))
        })
    }

    /// Whether it, or what it runs, has the name of this function, or lists functions that may be it.
    pub(crate) fn may_name_function(&self, name: &str) -> bool {
        self.files().into_iter().any(|file| {
            let source = &self.model.project.files[file];
            let uses = source.shell().functions.iter();
            let named = uses.filter(|found| &source.text[found.name.clone()] == name);
            let listings = source.listings_with(Listed::Functions, name);
            let mut moments = named.map(|it| it.at).chain(listings.map(|it| it.at));
            moments.any(|at| self.runs(file, at))
        })
    }

    /// Where it, or what it runs, runs a command whose name is known only then.
    pub(crate) fn has_computed_command(&self) -> bool {
        self.files().into_iter().any(|file| {
            let mut commands = self.model.project.files[file].shell().computed_commands();
            commands.any(|command| self.runs(file, command.at))
        })
    }

    /// The routines that it may call or source, in order.
    pub(crate) fn callees(&self) -> Vec<RoutineId> {
        let mut callees: Vec<_> = self.reached.iter().copied().collect();
        callees.sort_unstable();
        callees
    }
}

/// Whether a trap may run `routine`.
pub(crate) fn runs_in_trap(model: &Model, routine: RoutineId) -> bool {
    model
        .calls()
        .leading_to([routine])
        .contains(&Node::Deferred)
}

/// The place of `item`, and of each heredoc of it whose body stands after its end.
pub(crate) fn with_heredocs(model: &Model, file: usize, item: Item<'_>) -> Vec<Site> {
    let tree = &model.project.files[file].tree;
    let mut sites = vec![Site::new(file, &item.range())];
    item.walk(&mut |part| {
        if let Item::Redirect(redirect) = part
            && let Some(body) = tree.heredoc(redirect).map(Item::Heredoc)
            && body.start() >= item.end()
        {
            sites.push(Site::new(file, &body.range()));
        }
        true
    });
    sites
}

fn calls_within(model: &Model, routine: RoutineId, site: Site) -> impl Iterator<Item = &Call> {
    let calls = model.calls().calls_of(Node::Routine(routine));
    let first = calls.partition_point(|call| call.offset < site.start);
    calls[first..]
        .iter()
        .take_while(move |call| call.offset <= site.end)
        .filter(|call| !call.is_deferred)
}
