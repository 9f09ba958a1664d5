//! Which variable or function each shell name means at run time.

use rustc_hash::FxHashMap;

use super::reach::Reach;
use super::view::{Fact, Key, View};
use crate::flow::variables::Owner;
use crate::flow::{Model, functions, variables};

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

pub(super) fn function_calls(view: &View<'_>, reach: &Reach) -> Vec<Fact> {
    let mut facts = Vec::new();
    if !reach.has_shell() {
        return facts;
    }
    for uses in functions::uses(view.model, |name| reach.has(name)).into_values() {
        let definitions: Vec<_> = uses
            .iter()
            .filter(|found| found.is_definition())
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
