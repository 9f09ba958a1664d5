//! What Bash++ names mean: bindings, overrides, lifetimes and visibility.

use rustc_hash::{FxHashMap, FxHashSet};

use super::view::{Fact, Key, View};
use crate::facts::Site;
use crate::facts::outline::Kind;
use crate::graph::closure;

pub(super) fn bindings(view: &View<'_>, was_unresolved: &FxHashSet<Key>) -> Vec<Fact> {
    let model = view.model;
    let mut roots = FxHashMap::default();
    let mut facts = Vec::with_capacity(model.bindings().count());
    for binding in model.bindings() {
        let Some(key) = view
            .key(binding.site)
            .filter(|key| !was_unresolved.contains(key))
        else {
            continue;
        };
        // Above an override a name is bound to the inherited method, yet the same one is called.
        let topmost = || {
            closure([binding.target], |method| model.overridden_by(method))
                .last()
                .copied()
        };
        let overrides = model.overridden_by(binding.target).next().is_some();
        let target = if overrides && !binding.is_static {
            roots
                .entry(binding.target)
                .or_insert_with(topmost)
                .unwrap_or(binding.target)
        } else {
            binding.target
        };
        if model.project.name(target) != "toPrimitive" {
            facts.push(Fact {
                key: (key, view.declaration(target)),
                site: binding.site,
                other: Some(model.project.site(target)),
            });
        }
    }
    facts
}

pub(super) fn overrides(view: &View<'_>) -> Vec<Fact> {
    let project = &view.model.project;
    let fact = |&(child, parent): &(_, _)| {
        let key = (
            view.declaration(child).unwrap_or_default(),
            view.declaration(parent),
        );
        Fact {
            key,
            site: project.site(child),
            other: Some(project.site(parent)),
        }
    };
    // Every class inherits a `toPrimitive`, so to be named that is to override.
    let conversions = project.declarations().filter(|&(id, declaration)| {
        declaration.kind == Kind::Method && project.name(id) == "toPrimitive"
    });
    view.model
        .overrides()
        .iter()
        .copied()
        .chain(conversions.map(|(id, _)| (id, id)))
        .map(|pair| fact(&pair))
        .collect()
}

pub(super) fn lifetimes(view: &View<'_>, files: &[usize]) -> Vec<Fact> {
    let project = &view.model.project;
    let objects = files
        .iter()
        .flat_map(|&file| project.declarations_in(file))
        .filter(|(_, d)| d.kind == Kind::Object && d.is_instance());
    let facts = objects.filter_map(|(id, declaration)| {
        let file = &project.files[id.file];
        let end = file.outline.scopes[declaration.scope].code_end;
        let last = (declaration.scope != 0).then_some(Site {
            file: id.file,
            start: end,
            end,
        });
        Some(Fact {
            key: (view.declaration(id)?, last.and_then(|site| view.key(site))),
            site: project.site(id),
            other: last,
        })
    });
    facts.collect()
}

pub(super) fn visibilities(view: &View<'_>, files: &[usize]) -> Vec<Fact> {
    let project = &view.model.project;
    let members = files
        .iter()
        .flat_map(|&file| project.declarations_in(file))
        .filter(|(_, d)| d.is_member());
    let facts = members.filter_map(|(id, member)| {
        let key = (
            view.declaration(id)?,
            Some((member.visibility as usize, usize::from(member.is_virtual))),
        );
        Some(Fact {
            key,
            site: project.site(id),
            other: None,
        })
    });
    facts.collect()
}
