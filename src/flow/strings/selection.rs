//! The functions that a script's own arguments or input select.
//!
//! `"$@"` makes a command of each function. But most scripts that run a word which they were given
//! mean a program by it, as in `"$openssl" version`, or let only some words through.

use std::cell::{LazyCell, OnceCell, RefCell};
use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ComputedCall;
use super::build::{Builder, Resolver};
use super::form::{Form, Step};
use super::graph::{Key, LAST_ARGUMENT, NodeId, States};
use super::guarded::{choices, guards_of, is_value_of_option};
use super::origins::Origins;
use crate::facts::shell::known::is_common_program;
use crate::facts::shell::{ReadAs, Value, WordId};
use crate::facts::{FileId, RoutineId};
use crate::flow::definitions::Offer;
use crate::graph::closure;

/// `cmd=$(normalise "${1#--}")`
const MOST_LOSS: u8 = 2;

/// Records what is selected, and returns the resolvers that may get any text from outside.
pub(super) fn select_from_outside(builder: &mut Builder<'_>) -> FixedBitSet {
    let (mut open, mut known) = (FixedBitSet::new(), FxHashSet::default());
    // A subcommand gets the other arguments, and may select by those in turn.
    let mut has_subcommand = true;
    while std::mem::take(&mut has_subcommand) {
        for selection in selections(builder, &mut open) {
            let (resolver, callee) = (&builder.resolvers[selection.resolver], selection.callee);
            let (sink, command) = (resolver.sink, resolver.command);
            if !known.insert((selection.resolver, callee)) {
                continue;
            }
            builder.strings.selected.entry(callee).or_insert(sink.site);
            builder.strings.calls.push(ComputedCall {
                file: sink.site.file,
                at: sink.at,
                callee,
            });
            let takes_the_rest = selection.is_named && builder.takes_arguments.contains(&callee);
            if let Some((command, skipped)) = command.filter(|_| takes_the_rest) {
                builder.call(sink.site.file, command, skipped, callee, Step::COPY);
                has_subcommand = true;
            }
        }
    }
    open
}

struct Selection {
    resolver: usize,
    callee: RoutineId,
    /// Whether a guard spells it out.
    is_named: bool,
}

fn selections(builder: &Builder<'_>, open: &mut FixedBitSet) -> Vec<Selection> {
    let (search, mut found) = (Search::new(builder), Vec::new());
    for (starts, scripts) in search.scripts_by_starts() {
        let arrivals = search.arrivals(starts);
        let reached = runners(builder).filter(|(_, it)| arrivals.anyhow.contains(&it.sink.node));
        for (resolver, runner) in reached {
            let dispatcher = runner.sink.routine();
            let offer = LazyCell::new(|| search.offer(&arrivals, runner));
            let shares =
                |script: &&FileId| builder.model.programs().share(**script, dispatcher.file);
            for &script in scripts.iter().filter(shares) {
                open.grow_and_insert(resolver);
                let is_named = matches!(*offer, Offer::Named(_));
                let callees = builder.definitions.selectable(script, dispatcher, &offer);
                found.extend(callees.into_iter().map(|callee| Selection {
                    resolver,
                    callee,
                    is_named,
                }));
            }
        }
    }
    found
}

fn runners<'b, 'a>(builder: &'b Builder<'a>) -> impl Iterator<Item = (usize, &'b Resolver<'a>)> {
    let resolvers = builder.resolvers.iter().enumerate();
    resolvers.filter(|(_, resolver)| resolver.sink.is_sure && resolver.sink.runs())
}

/// The nodes at which a script's arguments or input arrive as a whole word.
struct Arrivals {
    starts: Vec<NodeId>,
    anyhow: FxHashSet<NodeId>,
    /// By ways that have no guard, with the texts that the guards on the others let through.
    unguarded: OnceCell<(FxHashSet<NodeId>, Vec<String>)>,
    by_way: [OnceCell<FxHashSet<NodeId>>; 3],
}

#[derive(Clone, Copy)]
enum Way {
    /// Unchanged, and not as the value of an option.
    AsOperand,
    Unchanged,
    CutOnce,
}

/// For each word that was asked about, the few texts that a guard lets it be.
type Narrowed = FxHashMap<(FileId, WordId), Option<Vec<String>>>;

struct Search<'b, 'a> {
    builder: &'b Builder<'a>,
    leading: States,
    origins: RefCell<Origins<'b>>,
    finders: OnceCell<FxHashSet<NodeId>>,
    narrowed: RefCell<Narrowed>,
}

impl<'b, 'a> Search<'b, 'a> {
    fn new(builder: &'b Builder<'a>) -> Self {
        let ends = runners(builder).map(|(_, runner)| (runner.sink.node, Form::Whole));
        Self {
            builder,
            leading: builder.strings.graph.leading_to(ends, |_| true),
            origins: Origins::new(builder.model, &builder.strings).into(),
            finders: OnceCell::new(),
            narrowed: RefCell::default(),
        }
    }

    /// The tests of a library, which only hand their arguments to it, share one search.
    fn scripts_by_starts(&self) -> BTreeMap<Vec<NodeId>, Vec<FileId>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for &script in &self.builder.model.programs().sure.roots {
            groups.entry(self.starts(script)).or_default().push(script);
        }
        groups.remove(&Vec::new());
        groups
    }

    /// Where the arguments and the input of a script first get to that is more than a relay.
    fn starts(&self, script: FileId) -> Vec<NodeId> {
        let graph = &self.builder.strings.graph;
        let top = RoutineId::top_level(script);
        let own = |key: fn(RoutineId, usize) -> Key| {
            (1..=LAST_ARGUMENT).filter_map(move |index| graph.find(key(top, index)))
        };
        let relays: Vec<_> = own(Key::Argument).chain(own(Key::ArgumentsFrom)).collect();
        let only_relays = |node: NodeId| {
            relays.contains(&node)
                && runners(self.builder).all(|(_, runner)| runner.sink.node != node)
                && graph
                    .outgoing(node)
                    .iter()
                    .all(|edge| edge.step.is_plain() && graph.as_word(edge.node).is_none())
        };
        let next = |node| {
            let edges = graph.outgoing(node).iter().map(|edge| edge.node);
            only_relays(node).then_some(edges).into_iter().flatten()
        };
        let mut starts = closure(own(Key::Argument).chain(graph.find(Key::Input(top))), next);
        starts.retain(|&node| {
            !only_relays(node) && self.leading.has_within(node, Form::Whole, MOST_LOSS)
        });
        starts.sort_unstable();
        starts
    }

    fn arrivals(&self, starts: Vec<NodeId>) -> Arrivals {
        Arrivals {
            anyhow: self.reached(&starts, MOST_LOSS, |_, _| true),
            starts,
            unguarded: OnceCell::new(),
            by_way: Default::default(),
        }
    }

    /// By the words that `is_open` lets it pass.
    fn reached(
        &self,
        starts: &[NodeId],
        loss: u8,
        is_open: impl Fn(FileId, WordId) -> bool + Copy,
    ) -> FxHashSet<NodeId> {
        let graph = &self.builder.strings.graph;
        graph.reached_whole(starts.iter().copied(), loss, |node, form, spare| {
            self.leading.has_within(node, form, spare)
                && graph
                    .as_word(node)
                    .is_none_or(|(file, word)| is_open(file, word))
        })
    }

    fn choices(&self, file: FileId, word: WordId) -> Option<Vec<String>> {
        let mut narrowed = self.narrowed.borrow_mut();
        let known = narrowed.entry((file, word)).or_insert_with(|| {
            guards_of(&self.builder.model.project.files[file], word)
                .find_map(|guard| choices(guard, |it| self.origins.borrow_mut().shapes(file, it)))
        });
        known.clone()
    }

    /// The texts that get to `runner`, if there is a guard on each way.
    fn listed(&self, arrivals: &Arrivals, runner: &Resolver<'_>) -> Option<Vec<String>> {
        let name = runner
            .command
            .map(|(command, skipped)| command.words[skipped - 1]);
        if let Some(names) = name.and_then(|name| self.choices(runner.sink.site.file, name)) {
            return Some(names);
        }
        let (unguarded, names) = arrivals
            .unguarded
            .get_or_init(|| self.unguarded(&arrivals.starts));
        (!unguarded.contains(&runner.sink.node)).then(|| names.clone())
    }

    fn unguarded(&self, starts: &[NodeId]) -> (FxHashSet<NodeId>, Vec<String>) {
        let (files, names) = (&self.builder.model.project.files, RefCell::new(Vec::new()));
        let is_unguarded = |file: FileId, word: WordId| {
            // Only the first of `"$@"` has been tested.
            let is_one = !matches!(files[file].shell().words[word].value, Value::Parameters(_));
            let choices = self.choices(file, word).filter(|_| is_one);
            choices.map(|it| names.borrow_mut().extend(it)).is_none()
        };
        (self.reached(starts, MOST_LOSS, is_unguarded), names.take())
    }

    fn reached_by<'r>(&self, arrivals: &'r Arrivals, way: Way) -> &'r FxHashSet<NodeId> {
        let files = &self.builder.model.project.files;
        arrivals.by_way[way as usize].get_or_init(|| match way {
            Way::AsOperand => self.reached(&arrivals.starts, 0, |file, word| {
                !is_value_of_option(&files[file], word)
            }),
            Way::Unchanged => self.reached(&arrivals.starts, 0, |_, _| true),
            Way::CutOnce => self.reached(&arrivals.starts, 1, |_, _| true),
        })
    }

    fn offer(&self, arrivals: &Arrivals, runner: &Resolver<'_>) -> Offer {
        if let Some(names) = self.listed(arrivals, runner) {
            return Offer::Named(names);
        }
        let arrives = |way| self.reached_by(arrivals, way).contains(&runner.sink.node);
        if runner.sink.reads == ReadAs::Code && !arrives(Way::CutOnce) {
            return Offer::Uncalled;
        }
        if self.finds_names(runner) {
            return match arrives(Way::Unchanged) {
                true => Offer::Indirect,
                false => Offer::Uncalled,
            };
        }
        let signs_of_a_program = [
            self.has_fixed_argument(runner),
            self.is_given_a_program(runner),
            !arrives(Way::AsOperand),
        ];
        let signs = signs_of_a_program.into_iter().filter(|&sign| sign).count();
        if signs > 1 && !self.is_given_a_function(runner) {
            return Offer::Uncalled;
        }
        let is_dispatcher = signs == 0 && self.only_hands_on(runner);
        match (is_dispatcher, arrives(Way::Unchanged)) {
            (true, true) => Offer::All,
            (true, false) if arrives(Way::CutOnce) => Offer::Respelt,
            (false, true) => Offer::Direct,
            (_, false) => Offer::Indirect,
        }
    }

    /// Whether it also runs what it finds in a file, as a test runner does. Arguments then choose
    /// among functions that are there to be found.
    fn finds_names(&self, runner: &Resolver<'_>) -> bool {
        let finders = self.finders.get_or_init(|| {
            let fed = self
                .builder
                .strings
                .fed_directly_by_files(|sink| sink.reads == ReadAs::Code);
            fed.into_iter().map(|sink| sink.node).collect()
        });
        finders.contains(&runner.sink.node)
    }

    /// `"$command" "$@"`, with no `eval` and no arguments of its own.
    fn only_hands_on(&self, runner: &Resolver<'_>) -> bool {
        let (site, words) = (
            runner.sink.site,
            &self.builder.shell(runner.sink.site.file).words,
        );
        let is_fixed = |&word: &WordId| words[word].value.as_text().is_some();
        let mut arguments = runner
            .command
            .iter()
            .flat_map(|(command, skipped)| &command.words[*skipped..]);
        runner.sink.reads == ReadAs::Command
            && !self.builder.model.project.files[site.file].text[site.start..].starts_with("eval")
            && !arguments.any(is_fixed)
    }

    /// `"$shell" --version`
    fn has_fixed_argument(&self, runner: &Resolver<'_>) -> bool {
        let words = &self.builder.shell(runner.sink.site.file).words;
        let first = runner
            .command
            .and_then(|(command, skipped)| command.words.get(skipped));
        first.is_some_and(|&first| words[first].value.as_text().is_some())
    }

    /// Whether the script itself has it run a path or a common program.
    fn is_given_a_program(&self, runner: &Resolver<'_>) -> bool {
        let shapes = self.origins.borrow_mut().of_node(runner.sink.node, 0);
        let is_program = |shape: &String| shape.contains('/') || is_common_program(shape);
        shapes.iter().any(is_program)
    }

    /// `format=as_text`, before `--format) format=$2`.
    fn is_given_a_function(&self, runner: &Resolver<'_>) -> bool {
        let shapes = self.origins.borrow_mut().of_node(runner.sink.node, 0);
        shapes
            .iter()
            .any(|shape| self.builder.definitions.has(shape) && !is_common_program(shape))
    }
}
