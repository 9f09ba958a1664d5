//! Which top-level code each program runs, and in what order.

use super::view::{MOST_FAULTS, View};
use crate::entity::tree;
use crate::facts::outline::{Include, Step};
use crate::facts::{FileId, Site};
use crate::message::Message;
use crate::refactor::intent::Intent;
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

pub(super) fn top_level_code(old: &View<'_>, new: &View<'_>, intent: &Intent) -> Vec<Message> {
    let faults = tree::roots(&old.model.project)
        .into_iter()
        .filter_map(|root| {
            let (before, after) = (
                lasting_code(old, root, intent),
                lasting_code(new, root, intent),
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

/// The statements that are meant to run as before. To define a function of a new name runs nothing,
/// and what a new `source` runs is checked with the links.
pub(super) fn lasting_code(view: &View<'_>, root: FileId, intent: &Intent) -> Vec<Site> {
    let project = &view.model.project;
    let is_function_or_source = |site: Site| {
        let file = &project.files[site.file];
        let functions = file.outline.routines.iter().skip(1).map(|it| &it.range);
        let sources = file.sources().iter().map(|it| &it.range);
        functions.chain(sources).any(|it| it.start == site.start)
    };
    let mut code = tree::top_level_code(project, root);
    code.retain(|&site| match (view.origin)(site) {
        Some(origin) => !intent.displaces(origin),
        None => !is_function_or_source(site),
    });
    code
}
