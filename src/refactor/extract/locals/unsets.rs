//! `unset` keeps a local of its own function local. From a callee, it uncovers the outer variable.

use crate::facts::Site;
use crate::facts::shell::{Role, VariableUse};
use crate::flow::effects::Effect;
use crate::refactor::extract::extraction::{Extraction, Plan};
use crate::refactor::{Stop, risk};

pub(super) fn check_unsets(
    extraction: &Extraction<'_>,
    staying: &[(&str, Site)],
    plan: &mut Plan,
) -> Result<(), Stop> {
    let file = extraction.file();
    let facts = || file.shell().variables_in(extraction.routine.index);
    let stays = |fact: &&VariableUse| {
        let name = &file.text[fact.name.clone()];
        let is_outside = !extraction.selection.code.range().contains(&fact.name.start);
        fact.is_local() && (is_outside || staying.iter().any(|&(other, _)| other == name))
    };
    let locals: Vec<_> = facts()
        .filter(stays)
        .map(|fact| &file.text[fact.name.clone()])
        .collect();
    for (site, fact) in extraction.effects.variables() {
        let is_in_frame = fact.at.routine == 0 || extraction.is_inside(site);
        let text = &extraction.model.project.files[site.file].text;
        let is_whole = !text[site.end..].starts_with('[');
        if fact.role == Role::Unset
            && is_in_frame
            && is_whole
            && locals.contains(&&text[site.range()])
        {
            let title =
                "from another function, `unset` would uncover the variable that this local hides";
            return Err(extraction.refuse(("control-flow", title), site, None, "leave it out"));
        }
    }
    let computed = extraction.effects.in_frame(Effect::UnsetsComputed);
    let title = "this may unset a local, which from another function uncovers the outer variable";
    plan.risks.extend(risk(
        extraction.model,
        title,
        computed.filter(|_| !locals.is_empty()),
    ));
    Ok(())
}
