//! Which top-level code each program runs, and in what order.

use super::view::{MOST_FAULTS, View};
use crate::entity::tree;
use crate::facts::outline::{Include, Step};
use crate::facts::{FileId, Site};
use crate::message::Message;
use crate::refactor::refusal;

/// Whether a file runs code and includes others just as it did, so that every program does.
pub(super) fn has_same_top_level(old: &View<'_>, new: &View<'_>, file: FileId) -> bool {
    if file >= old.model.project.files.len() {
        return false;
    }
    let steps = |view: &View<'_>| {
        let steps = view.model.project.files[file].outline.steps.iter().copied();
        steps
            .filter(|step| matches!(step, Step::Code(_) | Step::Include(_)))
            .collect::<Vec<_>>()
    };
    let included = |view: &View<'_>, index| {
        let project = &view.model.project;
        let is_once = project.files[file]
            .outline
            .includes
            .get(index)
            .map(|include: &Include| include.is_once);
        (project.link_of(file, index).clone(), is_once)
    };
    let is_same = |pair: (&Step, &Step)| match pair {
        (&Step::Include(before), &Step::Include(after)) => {
            included(old, before) == included(new, after)
        }
        (&Step::Code(before), &Step::Code(after)) => {
            // New code may stand at the start of the old.
            let origin = new.key(Site::new(file, &(after..after + 1)));
            origin.is_none_or(|origin| origin == (file, before))
        }
        _ => false,
    };
    let (before, after) = (steps(old), steps(new));
    before.len() == after.len() && before.iter().zip(&after).all(is_same)
}

pub(super) fn top_level_code(old: &View<'_>, new: &View<'_>) -> Vec<Message> {
    let faults = tree::roots(&old.model.project)
        .into_iter()
        .filter_map(|root| {
            let (before, after) = (
                tree::top_level_code(&old.model.project, root),
                without_new_functions(new, root),
            );
            let same = before
                .iter()
                .zip(&after)
                .take_while(|(a, b)| old.key(**a) == new.key(**b))
                .count();
            let place = match (before.get(same), after.get(same)) {
                (_, Some(&site)) => (new.origin)(site).map_or_else(
                    || new.model.project.place(site, ""),
                    |site| old.model.project.place(site, ""),
                ),
                (Some(&site), None) => old.model.project.place(site, ""),
                (None, None) => return None,
            };
            let program = old.model.project.files[root].about.shown.display();
            Some(
                refusal(
                    "top-level-order",
                    format!(
                        "in {program}, this top-level code would run at another point, or newly"
                    ),
                )
                .at(place),
            )
        });
    faults.take(MOST_FAULTS).collect()
}

/// To define a function of a new name runs nothing.
pub(super) fn without_new_functions(new: &View<'_>, root: FileId) -> Vec<Site> {
    let project = &new.model.project;
    let is_function = |site: Site| {
        let mut routines = project.files[site.file].outline.routines.iter().skip(1);
        routines.any(|routine| routine.range.start == site.start)
    };
    let mut code = tree::top_level_code(project, root);
    code.retain(|&site| new.key(site).is_some() || !is_function(site));
    code
}
