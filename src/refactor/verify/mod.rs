//! The shared check: does the edited project mean what the original did?
//!
//! Both models are reduced to facts about places. The new model's places are traced back through
//! the edits, and the two sets of facts must then be equal. It knows nothing of any refactoring.

mod diagnostics;
mod entities;
mod instances;
mod links;
mod reach;
mod shell_names;
mod statuses;
mod top_level;
mod view;

use rustc_hash::FxHashSet;

use self::diagnostics::new_diagnostics;
use self::entities::{bindings, lifetimes, overrides, visibilities};
use self::reach::Reach;
use self::shell_names::{first_declarations, function_calls, losing_a_caller, variable_owners};
use self::statuses::changed_statuses;
use self::top_level::{has_same_top_level, top_level_code};
use self::view::{Fact, View, differences};
use super::edit::Rewrite;
use super::intent::Intent;
use super::refusal;
use crate::facts::Site;
use crate::flow::Model;
use crate::message::Message;

type Collector<'a> = &'a (dyn Fn(&View<'_>) -> Vec<Fact> + Sync);

pub(super) fn same_meaning(
    before: &Model,
    after: &Model,
    rewrite: &Rewrite,
    intent: &Intent,
) -> Result<(), Vec<Message>> {
    let (old, new) = (
        View {
            model: before,
            origin: &|site| Some(intent.survivor(site)),
        },
        View {
            model: after,
            origin: &|site| rewrite.origin(site),
        },
    );
    let reach = Reach::of(before, rewrite);
    fail(syntax_errors(after, rewrite))?;
    let changes_files = rewrite.makes_files()
        || !intent.relocation.is_empty()
        || !intent.moved_functions.all().is_empty();
    if changes_files {
        let message = || {
            refusal("relinked", "this would not load the same files")
                .with_help("only a path that is written out can be mended; do that first")
        };
        let (old_links, new_links) = (links::links(&old), links::links(&new));
        fail(differences(&old, &new, old_links, new_links, message))?;
        fail(links::work_of_new_sources(&old, &new))?;
    }
    fail(new_diagnostics(&old, &new, &reach))?;
    let exempt: FxHashSet<_> = (intent.new_visibility)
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
    let unsettled = losing_a_caller(before, intent);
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
            &|view| {
                let mut facts = variable_owners(view, &reach, &firsts);
                facts.retain(
                    |Fact {
                         key: ((file, at), _),
                         ..
                     }| !unsettled.hold(Site::new(*file, &(*at..*at))),
                );
                facts
            },
        ),
        ("capture", "this would run something else", &|view| {
            function_calls(view, &reach, intent)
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
        let (mut old_facts, new_facts) = rayon::join(|| collect(&old), || collect(&new));
        old_facts.retain(|fact| !intent.removed.hold(fact.site));
        fail(differences(&old, &new, old_facts, new_facts, || {
            refusal(code, title)
        }))?;
    }
    fail(instances::lost_members((&old, &new), rewrite, intent))?;
    let mut files = rewrite.files.iter();
    if !files.all(|file| has_same_top_level(&old, &new, file.id)) {
        fail(top_level_code(&old, &new, intent))?;
    }
    // To replace a word by another moves nothing.
    if rewrite.replacements.is_some() {
        return Ok(());
    }
    let classes = instances::pairs(&old, &new, &instances::touched_classes(before, rewrite));
    let [old_methods, new_methods] = instances::answering_methods(&old, &new, &classes);
    let message = || refusal("override", "objects of this class would run another method");
    fail(differences(&old, &new, old_methods, new_methods, message))?;
    fail(instances::changed_defaults(&old, &new, &classes))?;
    fail(changed_statuses(&old, &new, intent))
}

fn fail(faults: Vec<Message>) -> Result<(), Vec<Message>> {
    if faults.is_empty() {
        Ok(())
    } else {
        Err(faults)
    }
}

/// In Bash++ they are among the diagnostics.
fn syntax_errors(after: &Model, rewrite: &Rewrite) -> Vec<Message> {
    let files = rewrite
        .files
        .iter()
        .map(|file| &after.project.files[file.id]);
    let errors = files.filter(|file| !file.is_bpp()).filter_map(|file| {
        let mut message = file.source().syntax_error(file.tree.errors().first()?);
        message.title = format!("after this change, {}", message.title);
        Some(message)
    });
    errors.collect()
}
