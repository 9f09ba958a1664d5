//! Shell variables that the statements declare. One that anything else may see stays the caller's:
//! `local n=1` becomes `local n` before the call, and `n=1` in the new routine.

mod declaration;
mod local;
mod own_frame;

use self::declaration::{Declaration, Declared, declarations};
use self::local::Local;
use super::extraction::{Extraction, Plan};
use crate::facts::Site;
use crate::refactor::Stop;

pub(super) fn plan(extraction: &Extraction<'_>, plan: &mut Plan) -> Result<(), Stop> {
    let declarations = declarations(extraction)?;
    let mut staying: Vec<(&str, Site)> = Vec::new();
    for variable in declarations.iter().flat_map(|found| &found.variables) {
        let name = extraction.model.project.text(variable.name);
        staying.extend(
            Local::new(extraction, name)
                .witness()
                .map(|site| (name, site)),
        );
    }
    // A declaration stays as a whole, so it takes its other names along.
    let mut stays = vec![None; declarations.len()];
    while let Some((index, witness)) = next_staying(extraction, &declarations, &stays, &staying) {
        stays[index] = Some(witness);
        let names = declarations[index].variables.iter();
        staying
            .extend(names.map(|variable| (extraction.model.project.text(variable.name), witness)));
    }
    for (declaration, witness) in declarations.iter().zip(stays) {
        if let Some(witness) = witness {
            declaration.check_it_can_stay(extraction, witness)?;
            declaration.leave_behind(extraction, witness, plan)?;
        }
    }
    own_frame::check(extraction, &staying, plan)
}

fn next_staying(
    extraction: &Extraction<'_>,
    declarations: &[Declaration<'_>],
    stays: &[Option<Site>],
    staying: &[(&str, Site)],
) -> Option<(usize, Site)> {
    let witness = |variable: &Declared<'_>| {
        let name = extraction.model.project.text(variable.name);
        staying
            .iter()
            .find_map(|&(other, site)| (other == name).then_some(site))
    };
    let undecided = declarations
        .iter()
        .enumerate()
        .filter(|&(index, _)| stays[index].is_none());
    undecided
        .filter_map(|(index, found)| Some((index, found.variables.iter().find_map(witness)?)))
        .next()
}

/// Whether a trap may use a local of the routine.
pub(super) fn are_seen_by_trap(extraction: &Extraction<'_>) -> bool {
    let file = extraction.file();
    let mut facts = file.shell().variables_in(extraction.routine.index);
    facts.any(|fact| {
        fact.is_local()
            && Local::new(extraction, &file.text[fact.name.clone()])
                .use_in_trap()
                .is_some()
    })
}
