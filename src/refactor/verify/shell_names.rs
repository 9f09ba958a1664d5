//! Which variable or function each shell name means at run time.

use rustc_hash::FxHashMap;

use super::reach::Reach;
use super::view::{Fact, Key, View};
use crate::facts::{RoutineId, Site};
use crate::flow::calls::Node;
use crate::flow::variables::Owner;
use crate::flow::{Model, functions, variables};
use crate::refactor::intent::{Intent, Spans};

/// For each declaration of a local, the first one of that name in its routine. They are one variable.
pub(super) fn first_declarations(model: &Model, reach: &Reach) -> FxHashMap<Key, Key> {
    let mut firsts = FxHashMap::default();
    if !reach.has_shell() {
        return firsts;
    }
    for id in model.files_with_shell_facts() {
        let (file, mut seen) = (&model.project.files[id], FxHashMap::default());
        for fact in file.shell().variables.iter().filter(|fact| fact.is_local()) {
            let (name, key) = (&file.text[fact.name.clone()], (id, fact.name.start));
            firsts.insert(key, *seen.entry((fact.at.routine, name)).or_insert(key));
        }
    }
    firsts
}

/// The routines that removed code may run. With a caller less, they see fewer locals.
pub(super) fn losing_a_caller(model: &Model, intent: &Intent) -> Spans {
    let routines_in = |span: &Site| {
        let (span, file) = (*span, span.file);
        let routines = model.project.files[file].outline.routines.iter();
        let within = routines.zip(0..).skip(1);
        within
            .filter(move |(routine, _)| span.holds(Site::new(file, &routine.range)))
            .map(move |(_, index)| Node::Routine(RoutineId { file, index }))
    };
    let removed: Vec<_> = intent.removed.all().iter().flat_map(routines_in).collect();
    if removed.is_empty() {
        return Spans::default();
    }
    let reached = model.calls().reached_from(removed).into_iter();
    let range_of = |id: RoutineId| Site::new(id.file, &model.project.routine(id).range);
    reached.map(range_of).collect()
}

/// A local is known by its first declaration in the old text, whichever of them has moved.
pub(super) fn variable_owners(
    view: &View<'_>,
    reach: &Reach,
    firsts: &FxHashMap<Key, Key>,
) -> Vec<Fact> {
    let mut facts = Vec::new();
    if !reach.has_shell() {
        return facts;
    }
    // A local that is new gets a key that no old place has.
    let identity = |site| {
        let key = view.key(site).unwrap_or((usize::MAX, 0));
        firsts.get(&key).copied().unwrap_or(key)
    };
    for found in variables::uses(view.model, |name| reach.has(name))
        .values()
        .flatten()
    {
        let Some(key) = view.key(found.site) else {
            continue;
        };
        for &owner in &found.owners {
            let other = match owner {
                Owner::Local(site) => Some(site),
                Owner::Global => None,
            };
            let variable = other.map(identity);
            // That a declaration is its own variable says nothing, and a new parameter is one.
            if variable != Some(key) {
                facts.push(Fact {
                    key: (key, variable),
                    site: found.site,
                    other,
                });
            }
        }
    }
    facts
}

pub(super) fn function_calls(view: &View<'_>, reach: &Reach, intent: &Intent) -> Vec<Fact> {
    let mut facts = Vec::new();
    if !reach.has_shell() {
        return facts;
    }
    // A definition in a function that nothing calls is never made.
    let is_in_removed_code = |found: &functions::Use| {
        let (file, index) = (found.site.file, found.at.routine);
        let around = Site::new(
            file,
            &view.model.project.routine(RoutineId { file, index }).range,
        );
        index != 0 && (view.origin)(around).is_some_and(|it| intent.removed.hold(it))
    };
    for uses in functions::uses(view.model, |name| reach.has(name)).into_values() {
        let definitions: Vec<_> = uses
            .iter()
            .filter(|found| found.is_definition() && !is_in_removed_code(found))
            .map(|found| found.site)
            .collect();
        for found in &uses {
            let Some(key) = view.key(found.site) else {
                continue;
            };
            let seen = definitions
                .iter()
                .filter(|site| view.model.programs().share(site.file, found.site.file));
            facts.extend(seen.map(|&site| Fact {
                key: (key, view.key(site)),
                site: found.site,
                other: Some(site),
            }));
        }
    }
    facts
}
