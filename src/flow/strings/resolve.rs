//! Which functions and variables the computed names may be. Each answer adds steps to the graph,
//! along which more names may arrive, so it goes round until none does.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::build::Builder;
use super::commands::takes_names;
use super::form::{Form, Step};
use super::graph::{Graph, Key, LAST_ARGUMENT, NodeId};
use super::origins::Origins;
use super::{ComputedCall, is_function_byte};
use crate::facts::shell::known::{is_builtin, is_common_program};
use crate::facts::shell::shapes::{ANY, fits, is_known};
use crate::facts::shell::{Listed, ReadAs};
use crate::facts::{FileId, RoutineId};
use crate::syntax::names::is_name_byte;

/// For each node and form, the resolvers that a name gets to from there.
#[derive(Default)]
struct Reach(Vec<FixedBitSet>);

impl Reach {
    fn of(&self, node: NodeId, form: Form) -> &FixedBitSet {
        &self.0[node * Form::COUNT + form as usize]
    }

    fn has_node(&self, node: NodeId) -> bool {
        Form::INTACT
            .iter()
            .any(|&form| !self.of(node, form).is_empty())
    }

    fn spread(&mut self, builder: &Builder<'_>) {
        let graph = &builder.strings.graph;
        self.0
            .resize(graph.node_count() * Form::COUNT, FixedBitSet::new());
        for (index, resolver) in builder.resolvers.iter().enumerate() {
            for (node, form) in resolver.sink.ends() {
                self.0[node * Form::COUNT + form as usize].grow_and_insert(index);
            }
        }
        let mut pending: VecDeque<_> = (0..graph.node_count())
            .filter(|&node| self.has_node(node))
            .collect();
        let mut is_pending: FixedBitSet = pending.iter().copied().collect();
        is_pending.grow(graph.node_count());
        while let Some(node) = pending.pop_front() {
            is_pending.remove(node);
            self.spread_from(graph, node, |earlier| {
                pending.extend((!is_pending.put(earlier)).then_some(earlier))
            });
        }
    }

    fn spread_from(&mut self, graph: &Graph, node: NodeId, mut has_grown: impl FnMut(NodeId)) {
        for edge in graph.incoming(node) {
            for form in Form::INTACT {
                let states = [
                    node * Form::COUNT + edge.step.after(form) as usize,
                    edge.node * Form::COUNT + form as usize,
                ];
                if let Ok([later, earlier]) = self.0.get_disjoint_mut(states)
                    && !later.is_subset(earlier)
                {
                    earlier.union_with(later);
                    has_grown(edge.node);
                }
            }
        }
    }
}

/// What may arrive at a resolver.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Arrival<'a> {
    Function(&'a str),
    Variable(String),
    /// A builtin or a program.
    Other(&'a str),
    /// An argument or the input of this script.
    Outside(FileId),
}

type Arrivals<'a> = FxHashMap<Arrival<'a>, FixedBitSet>;

pub(super) fn computed_names(builder: &mut Builder<'_>) {
    let (mut reach, mut handled, mut called) =
        (Reach::default(), Arrivals::default(), FxHashSet::default());
    let mut given_away = FixedBitSet::new();
    while !builder.resolvers.is_empty() {
        reach.spread(builder);
        let mut fresh: Vec<_> = arrivals(builder, &reach).into_iter().collect();
        fresh.sort_by(|a, b| a.0.cmp(&b.0));
        let mut has_grown = false;
        for (arrival, mut resolvers) in fresh {
            let known = handled.entry(arrival.clone()).or_default();
            resolvers.difference_with(known);
            known.union_with(&resolvers);
            for index in resolvers.ones() {
                has_grown |= resolve(builder, index, &arrival, &mut called);
                if !matches!(arrival, Arrival::Function(_) | Arrival::Variable(_)) {
                    given_away.grow_and_insert(index);
                }
            }
        }
        if !has_grown {
            break;
        }
    }
    let calling: FxHashSet<_> = called.iter().map(|&(index, _)| index).collect();
    for index in (0..builder.resolvers.len())
        .filter(|index| given_away.contains(*index) || !calling.contains(index))
    {
        if let Some((command, skipped)) = builder.resolvers[index].command {
            builder.give_away(builder.resolvers[index].sink.site.file, command, skipped);
        }
    }
}

fn arrivals<'a>(builder: &Builder<'a>, reach: &Reach) -> Arrivals<'a> {
    let (model, strings) = (builder.model, &builder.strings);
    let mut origins = Origins::new(model, strings);
    let mut found = Arrivals::default();
    let mut add = |arrival, resolvers: &FixedBitSet| {
        if !resolvers.is_empty() {
            found.entry(arrival).or_default().union_with(resolvers);
        }
    };
    let mut shapes = FxHashMap::<(String, Listed), FixedBitSet>::default();
    for &file in &builder.files {
        let source = &model.project.files[file];
        for (id, word) in source.shell().words.iter().enumerate() {
            let node = strings.graph.word(file, id);
            if !reach.has_node(node) {
                continue;
            }
            origins.plain_names(file, id, is_function_byte, |range, form| {
                let (is_first, name) = (range.start <= word.range.start + 1, &source.text[range]);
                if builder.definitions.has(name) {
                    add(Arrival::Function(name), reach.of(node, form()));
                } else if is_first {
                    let is_known = is_builtin(name) || is_common_program(name);
                    add(
                        Arrival::Other(if is_known { name } else { "" }),
                        reach.of(node, form()),
                    );
                }
            });
            origins.plain_names(file, id, is_name_byte, |range, form| {
                if strings.slots.has_name(&source.text[range.clone()]) {
                    add(
                        Arrival::Variable(source.text[range].to_owned()),
                        reach.of(node, form()),
                    );
                }
            });
            for (sort, is_letter) in [
                (Listed::Functions, is_function_byte as fn(u8) -> bool),
                (Listed::Variables, is_name_byte),
            ] {
                for (shape, form) in origins
                    .built_names(file, id, is_letter, |form| !reach.of(node, form).is_empty())
                {
                    shapes
                        .entry((shape, sort))
                        .or_default()
                        .union_with(reach.of(node, form));
                }
            }
        }
        for listing in &source.shell().listings {
            let resolvers = reach.of(strings.graph.word(file, listing.word), Form::Whole);
            let prefixes = listing.prefix.map_or([String::new()].into(), |prefix| {
                origins.shapes(file, prefix)
            });
            for prefix in prefixes {
                shapes
                    .entry((format!("{prefix}{ANY}"), listing.of))
                    .or_default()
                    .union_with(resolvers);
            }
        }
    }
    for ((shape, sort), resolvers) in shapes.iter().filter(|(_, resolvers)| !resolvers.is_empty()) {
        match sort {
            Listed::Functions if is_known(shape) => builder
                .definitions
                .named(shape)
                .into_iter()
                .for_each(|name| add(Arrival::Function(name), resolvers)),
            Listed::Functions => builder
                .definitions
                .names()
                .filter(|name| fits(shape, name))
                .for_each(|name| add(Arrival::Function(name), resolvers)),
            Listed::Variables if is_known(shape) => {
                add(Arrival::Variable(shape.clone()), resolvers)
            }
            Listed::Variables => strings
                .slots
                .names()
                .filter(|name| fits(shape, name))
                .for_each(|name| add(Arrival::Variable(name.to_owned()), resolvers)),
            Listed::Callers(_) | Listed::Class => {}
        }
    }
    for &root in &model.programs().sure.roots {
        let top = RoutineId {
            file: root,
            index: 0,
        };
        let keys = (1..=LAST_ARGUMENT)
            .map(|index| Key::Argument(top, index))
            .chain([Key::Input(top)]);
        for node in keys.filter_map(|key| strings.graph.find(key)) {
            add(Arrival::Outside(root), reach.of(node, Form::Whole));
        }
    }
    found
}

/// Adds what follows from an arrival at a resolver, and returns whether that is anything.
fn resolve<'a>(
    builder: &mut Builder<'a>,
    index: usize,
    arrival: &Arrival<'a>,
    called: &mut FxHashSet<(usize, RoutineId)>,
) -> bool {
    let (sink, command) = (
        builder.resolvers[index].sink,
        builder.resolvers[index].command,
    );
    let (file, runs) = (
        sink.site.file,
        matches!(sink.reads, ReadAs::Command | ReadAs::Code),
    );
    let callees = match (arrival, command) {
        (Arrival::Function(name), _) if runs => builder.definitions.callees(name, file),
        (&Arrival::Outside(script), _) if runs && builder.model.programs().share(script, file) => {
            let selected = builder.definitions.selectable(script, file);
            builder
                .strings
                .selected
                .extend(selected.iter().map(|&function| (function, sink.site)));
            selected
        }
        (Arrival::Variable(name), _) if !runs => {
            return link_variable(builder, sink.node, name, file);
        }
        (Arrival::Other(name), Some((command, skipped))) if !name.is_empty() => {
            builder.filter(file, command, name, skipped);
            if takes_names(name) {
                let is_code = matches!(*name, "eval" | "trap" | "alias" | "let");
                builder.read_arguments(
                    file,
                    command,
                    skipped,
                    if is_code {
                        ReadAs::Code
                    } else {
                        ReadAs::Anything
                    },
                );
            }
            return true;
        }
        _ => return false,
    };
    let callees: Vec<_> = callees
        .into_iter()
        .filter(|&callee| called.insert((index, callee)))
        .collect();
    for &callee in &callees {
        builder.strings.calls.push(ComputedCall {
            file,
            at: sink.at,
            callee,
        });
        match command {
            Some((command, skipped)) => builder.call(file, command, skipped, callee),
            None => builder.link(Key::Output(callee), Key::Output(sink.routine()), Step::KEPT),
        }
    }
    !callees.is_empty()
}

/// The word at `node` may name the variable `name`.
fn link_variable(builder: &mut Builder<'_>, node: NodeId, name: &str, file: FileId) -> bool {
    let Some(slot) = builder.strings.slots.of_name(name, file) else {
        return false;
    };
    builder
        .strings
        .named
        .entry(node)
        .or_default()
        .push(name.to_owned());
    let mut has_grown = false;
    for is_write in [false, true] {
        let (named, variable) = (
            Key::Named {
                name: node,
                is_write,
            },
            Key::Variable {
                slot,
                is_write,
                is_keys: false,
            },
        );
        if builder.strings.graph.find(named).is_some() {
            let (from, to) = if is_write {
                (named, variable)
            } else {
                (variable, named)
            };
            builder.link(from, to, Step::UNSURE);
            has_grown = true;
        }
    }
    has_grown
}
