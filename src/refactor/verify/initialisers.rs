//! The order in which the defaults of data members are evaluated.

use rustc_hash::FxHashMap;

use super::view::{MOST_FAULTS, View};
use crate::facts::outline::Kind;
use crate::flow::order::{self, Reason};
use crate::message::Message;
use crate::refactor::edit::Rewrite;
use crate::refactor::refusal;

pub(super) fn initialisers(old: &View<'_>, new: &View<'_>, rewrite: &Rewrite) -> Vec<Message> {
    let project = &old.model.project;
    let changed = || rewrite.files.iter().map(|file| file.id);
    let now: FxHashMap<_, _> = changed()
        .flat_map(|file| new.model.project.declarations_in(file))
        .filter_map(|(id, _)| Some((new.declaration(id)?, id)))
        .collect();
    let mut faults = Vec::new();
    let classes = changed()
        .filter(|&file| file < project.files.len())
        .flat_map(|file| project.declarations_in(file));
    for (class, _) in classes.filter(|(_, declaration)| declaration.kind == Kind::Class) {
        let members: Vec<_> = project.children(class).collect();
        let places: Vec<_> = members
            .iter()
            .map(|&member| now.get(&old.declaration(member)?))
            .collect();
        if let Some(lost) = places.iter().position(Option::is_none) {
            faults.push(
                refusal("rebound", "this member would be lost")
                    .at(project.place(project.site(members[lost]), "")),
            );
        } else if !places.is_sorted() {
            let broken = order::constraints(old.model, class)
                .into_iter()
                .filter(|c| c.reason != Reason::Use && places[c.before] > places[c.after]);
            faults.extend(broken.map(|constraint| {
                refusal(
                    "effect-order",
                    "these defaults would be evaluated in another order",
                )
                .at(project.place(
                    project.site(members[constraint.before]),
                    "this is first now",
                ))
                .at(project.place(project.site(members[constraint.after]), "and then this"))
            }));
        }
    }
    faults.truncate(MOST_FAULTS);
    faults
}
