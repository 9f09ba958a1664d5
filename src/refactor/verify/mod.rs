//! The shared check: does the edited project mean what the original did?
//!
//! Both models are reduced to facts about places. The new model's places are traced back through
//! the edits, and the two sets of facts must then be equal. It knows nothing of any refactoring.

mod diagnostics;
mod entities;
mod initialisers;
mod reach;
mod shell_names;
mod statuses;
mod top_level;
mod view;

use rustc_hash::FxHashSet;

use self::diagnostics::new_diagnostics;
use self::entities::{bindings, lifetimes, overrides, visibilities};
use self::initialisers::initialisers;
use self::reach::Reach;
use self::shell_names::{first_declarations, function_calls, variable_owners};
use self::statuses::changed_statuses;
use self::top_level::{has_same_top_level, top_level_code};
use self::view::{Fact, View, differences};
use super::edit::Rewrite;
use super::refusal;
use crate::facts::DeclarationId;
use crate::flow::Model;
use crate::message::Message;

type Collector<'a> = &'a (dyn Fn(&View<'_>) -> Vec<Fact> + Sync);

/// `new_visibility` are the members whose visibility is meant to change.
pub(super) fn same_meaning(
    before: &Model,
    after: &Model,
    rewrite: &Rewrite,
    new_visibility: &[DeclarationId],
) -> Result<(), Vec<Message>> {
    let (old, new) = (
        View {
            model: before,
            origin: &Some,
        },
        View {
            model: after,
            origin: &|site| rewrite.origin(site),
        },
    );
    let fail = |faults: Vec<Message>| {
        if faults.is_empty() {
            Ok(())
        } else {
            Err(faults)
        }
    };
    let reach = Reach::of(before, rewrite);
    fail(new_diagnostics(&old, &new, &reach))?;
    let exempt: FxHashSet<_> = new_visibility
        .iter()
        .map(|&member| old.declaration(member))
        .collect();
    // A name that was out of reach may come into it.
    let was_unresolved: FxHashSet<_> = before
        .unresolved()
        .iter()
        .map(|site| (site.file, site.start))
        .collect();
    let edited = |view: &View<'_>| {
        (0..view.model.project.files.len())
            .filter(|&file| rewrite.changes(file))
            .collect::<Vec<_>>()
    };
    let firsts = first_declarations(before, &reach);
    let checks: [(&'static str, &str, Collector<'_>); 6] = [
        ("rebound", "this name would mean something else", &|view| {
            bindings(view, &was_unresolved)
        }),
        (
            "override",
            "this would change which method is overridden",
            &overrides,
        ),
        (
            "capture",
            "this would be another variable at run time",
            &|view| variable_owners(view, &reach, &firsts),
        ),
        ("capture", "this would run something else", &|view| {
            function_calls(view, &reach)
        }),
        (
            "lifetime",
            "this object would be destroyed at another point",
            &|view| lifetimes(view, &edited(view)),
        ),
        (
            "visibility",
            "this member's visibility would change",
            &|view| {
                let mut facts = visibilities(view, &edited(view));
                facts.retain(|fact| !exempt.contains(&Some(fact.key.0)));
                facts
            },
        ),
    ];
    for (code, title, collect) in checks {
        let (old_facts, new_facts) = rayon::join(|| collect(&old), || collect(&new));
        fail(differences(&old, &new, old_facts, new_facts, || {
            refusal(code, title)
        }))?;
    }
    fail(initialisers(&old, &new, rewrite))?;
    let mut files = rewrite.files.iter();
    if !files.all(|file| has_same_top_level(&old, &new, file.id)) {
        fail(top_level_code(&old, &new))?;
    }
    // To replace a word by another moves nothing.
    if rewrite.replacements.is_some() {
        return Ok(());
    }
    fail(changed_statuses(&old, &new))
}
