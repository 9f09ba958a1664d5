//! What an object gets from its class and that one's ancestors: defaults that run, and methods.

use rustc_hash::{FxHashMap, FxHashSet};

use super::view::{Fact, Key, MOST_FAULTS, View};
use crate::facts::DeclarationId;
use crate::facts::outline::{Kind, Usage};
use crate::flow::{Model, order};
use crate::message::Message;
use crate::refactor::edit::Rewrite;
use crate::refactor::intent::Intent;
use crate::refactor::refusal;

/// The classes that are edited or descend from one that is, but for parents that have no objects.
pub(super) fn touched_classes(model: &Model, rewrite: &Rewrite) -> Vec<DeclarationId> {
    let is_class = |id| model.project.declaration(id).kind == Kind::Class;
    let made = model.bindings().filter(|found| found.usage == Usage::New);
    let made: FxHashSet<_> = made.map(|found| found.target).collect();
    let with_parent = model.typed().iter().filter(|(child, _)| is_class(*child));
    let parents: FxHashSet<_> = with_parent.map(|&(_, parent)| parent).collect();
    let is_touched = |class| {
        model
            .lineage(class)
            .iter()
            .any(|it| rewrite.changes(it.file))
    };
    let classes = model
        .declarations()
        .map(|(id, _)| id)
        .filter(|&id| is_class(id));
    classes
        .filter(|class| made.contains(class) || !parents.contains(class))
        .filter(|&class| is_touched(class))
        .collect()
}

/// The members of a class and of its ancestors, those of the topmost first.
fn members(model: &Model, class: DeclarationId) -> Vec<DeclarationId> {
    let lineage = model.lineage(class).into_iter().rev();
    lineage.flat_map(|it| model.project.children(it)).collect()
}

/// One class in the two models.
pub(super) struct Pair {
    before: Vec<DeclarationId>,
    after: Vec<DeclarationId>,
    class: DeclarationId,
}

pub(super) fn pairs(old: &View<'_>, new: &View<'_>, classes: &[DeclarationId]) -> Vec<Pair> {
    let now: FxHashMap<_, _> = (new.model.declarations())
        .filter(|(_, declaration)| declaration.kind == Kind::Class)
        .filter_map(|(id, _)| Some((new.declaration(id)?, id)))
        .collect();
    let pair = |&class: &DeclarationId| {
        Some(Pair {
            after: members(new.model, *now.get(&old.declaration(class)?)?),
            before: members(old.model, class),
            class,
        })
    };
    classes.iter().filter_map(pair).collect()
}

/// For each class, which method answers to each name that it has both before and after.
pub(super) fn answering_methods(old: &View<'_>, new: &View<'_>, pairs: &[Pair]) -> [Vec<Fact>; 2] {
    let mut facts = [Vec::new(), Vec::new()];
    for pair in pairs {
        let (site, before) = (
            old.model.project.site(pair.class),
            methods(old, &pair.before),
        );
        for (name, method) in methods(new, &pair.after) {
            let Some(&earlier) = before.get(name) else {
                continue;
            };
            let sides = [(old, earlier), (new, method)];
            for (facts, (view, method)) in facts.iter_mut().zip(sides) {
                facts.push(Fact {
                    key: ((site.file, site.start), view.declaration(method)),
                    site,
                    other: Some(view.model.project.site(method)),
                });
            }
        }
    }
    facts
}

/// Of those with one name, the last one counts.
fn methods<'a>(view: &View<'a>, members: &[DeclarationId]) -> FxHashMap<&'a str, DeclarationId> {
    let project = &view.model.project;
    let is_method = |id: &&DeclarationId| project.declaration(**id).kind == Kind::Method;
    let methods = members.iter().filter(is_method);
    methods.map(|&id| (project.name(id), id)).collect()
}

/// The members that an edit leaves nowhere, though it does not mean to remove them.
pub(super) fn lost_members(
    (old, new): (&View<'_>, &View<'_>),
    rewrite: &Rewrite,
    intent: &Intent,
) -> Vec<Message> {
    let (project, changed) = (&old.model.project, || rewrite.files.iter().map(|it| it.id));
    let kept: FxHashSet<_> = changed()
        .flat_map(|file| new.model.project.declarations_in(file))
        .filter_map(|(id, _)| new.declaration(id))
        .collect();
    let is_lost = |&id: &DeclarationId| {
        project.declaration(id).is_member()
            && !intent.removed.hold(project.site(id))
            && old.declaration(id).is_none_or(|key| !kept.contains(&key))
    };
    let existing = changed().filter(|&file| file < project.files.len());
    let all = existing.flat_map(|file| project.declarations_in(file).map(|(id, _)| id));
    let fault = |id| {
        refusal("rebound", "this member would be lost").at(project.place(project.site(id), ""))
    };
    all.filter(is_lost).take(MOST_FAULTS).map(fault).collect()
}

pub(super) fn changed_defaults(old: &View<'_>, new: &View<'_>, pairs: &[Pair]) -> Vec<Message> {
    let faults = pairs
        .iter()
        .filter_map(|pair| changed_default(old, new, pair));
    faults.take(MOST_FAULTS).collect()
}

fn changed_default(old: &View<'_>, new: &View<'_>, pair: &Pair) -> Option<Message> {
    let (project, name) = (&old.model.project, old.model.project.name(pair.class));
    let (before, after) = (fields(old, &pair.before), fields(new, &pair.after));
    let keys = |fields: &[(Option<Key>, _)]| Vec::from_iter(fields.iter().map(|(key, _)| *key));
    let (old_keys, new_keys) = (keys(&before), keys(&after));
    if old_keys == new_keys {
        return None;
    }
    let sides = [
        (old, &before, &new_keys, "would no longer run"),
        (new, &after, &old_keys, "would also run"),
    ];
    for (view, fields, others, change) in sides {
        let mut own = fields.iter().filter(|(key, _)| !others.contains(key));
        if let Some(&(_, field)) = own.find(|(_, field)| order::has_effects(view.model, *field)) {
            let title = format!("this default has effects, and {change} for each `{name}`");
            let site = view.model.project.site(field);
            return Some(refusal("effect-order", title).at(view.place_for_user(old, site, "")));
        }
    }
    let ids: Vec<_> = before.iter().map(|&(_, id)| id).collect();
    let place_now = |index: usize| new_keys.iter().position(|key| *key == old_keys[index]);
    let broken = order::among_defaults(old.model, &ids)
        .into_iter()
        .find(|it| {
            let places = place_now(it.before).zip(place_now(it.after));
            places.is_some_and(|(first, second)| first > second)
        })?;
    let title = "these defaults would be evaluated in another order";
    Some(
        refusal("effect-order", title)
            .at(project.place(project.site(ids[broken.before]), "this is first now"))
            .at(project.place(project.site(ids[broken.after]), "and then this")),
    )
}

fn fields(view: &View<'_>, members: &[DeclarationId]) -> Vec<(Option<Key>, DeclarationId)> {
    let is_field = |id: &&DeclarationId| view.model.project.declaration(**id).kind == Kind::Field;
    let fields = members.iter().filter(is_field);
    fields.map(|&id| (view.declaration(id), id)).collect()
}
