//! Commands that treat a local of their own function otherwise than one of its caller.

use super::local::Local;
use crate::facts::Site;
use crate::facts::shell::{Role, VariableUse};
use crate::flow::effects::Effect;
use crate::refactor::extract::extraction::{Extraction, Plan};
use crate::refactor::{Stop, risk};

/// `staying` are the names whose declarations are left behind.
pub(super) fn check(
    extraction: &Extraction<'_>,
    staying: &[(&str, Site)],
    plan: &mut Plan,
) -> Result<(), Stop> {
    let (file, project) = (extraction.file(), &extraction.model.project);
    let name = |fact: &VariableUse| &file.text[fact.name.clone()];
    let stays = |fact: &&VariableUse| {
        let is_outside = !extraction.selection.code.range().contains(&fact.name.start);
        is_outside || staying.iter().any(|&(other, _)| other == name(fact))
    };
    let facts = file.shell().variables_in(extraction.routine.index);
    let locals = facts.filter(|fact| fact.is_local()).filter(stays);
    let locals: Vec<_> = locals.map(name).collect();
    for (site, fact) in extraction.effects.variables() {
        // A sourced file runs in the frame of what sources it.
        let is_in_frame = fact.at.routine == 0 || extraction.is_inside(site);
        if is_in_frame
            && locals.contains(&project.text(site))
            && let Some(title) = harm(extraction, site, fact)
        {
            return Err(extraction.refuse(("control-flow", title), site, None, "leave it out"));
        }
    }
    let computed = extraction.effects.in_frame(Effect::UnsetsComputed);
    let computed = computed.filter(|_| !locals.is_empty());
    let title = "this may unset a local, which from another function uncovers the outer variable";
    plan.risks.extend(risk(extraction.model, title, computed));
    Ok(())
}

/// What a use of the routine's local would do wrong from the new routine.
fn harm(extraction: &Extraction<'_>, site: Site, fact: &VariableUse) -> Option<&'static str> {
    let rest = &extraction.model.project.files[site.file].text[site.end..];
    let attributes = fact.attributes;
    if fact.role == Role::Unset && !rest.starts_with('[') {
        return Some(
            "from another function, `unset` would uncover the variable that this local hides",
        );
    }
    if fact.is_local() {
        let is_in_subshell = || {
            let mut declarations = extraction.effects.in_subshells();
            declarations.any(|(effect, command)| effect == Effect::Declares && command.holds(site))
        };
        let keeps_old = Local::new(extraction, extraction.model.project.text(site))
            .shows_through(fact)
            && is_in_subshell();
        return keeps_old.then_some(
            "this declares a local again, and in another function would make a new one",
        );
    }
    let is_array = attributes.is_array
        || attributes.is_associative
        || rest.trim_start_matches('+').starts_with("=(");
    let is_marked = attributes.is_exported || attributes.is_readonly;
    (is_array && is_marked).then_some("from another function, this would set a global array")
}
