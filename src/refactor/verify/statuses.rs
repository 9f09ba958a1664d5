//! A class is a command, with status 0. So where it stands decides whose status is seen.

use rustc_hash::FxHashMap;

use super::top_level::lasting_code;
use super::view::{MOST_FAULTS, View};
use crate::entity::top_level::{Observer, seen_statuses};
use crate::entity::tree;
use crate::facts::{FileId, RoutineId, Site};
use crate::flow::Model;
use crate::flow::effects::{Register, Statuses, first_read};
use crate::message::Message;
use crate::refactor::intent::Intent;
use crate::refactor::refusal;

/// Finds where a program would show a status that it hides now, or hide one that it shows.
pub(super) fn changed_statuses(old: &View<'_>, new: &View<'_>, intent: &Intent) -> Vec<Message> {
    let roots = tree::roots(&old.model.project).into_iter();
    let faults = roots.filter_map(|root| changed_status(old, new, root, intent));
    faults.take(MOST_FAULTS).collect()
}

fn changed_status(
    old: &View<'_>,
    new: &View<'_>,
    root: FileId,
    intent: &Intent,
) -> Option<Message> {
    let project = &old.model.project;
    let [before, after] = [old, new].map(|view| {
        let mut seen = seen(view, root, intent);
        seen.retain(|(site, _)| !intent.displaces(*site) && may_fail(old.model, *site));
        seen
    });
    // Statements that were replaced have no status to compare.
    let runs_same_code = || {
        let code = lasting_code(new, root, intent).into_iter().map(new.origin);
        code.eq(lasting_code(old, root, intent).into_iter().map(Some))
    };
    if before == after || !runs_same_code() {
        return None;
    }
    let same = before
        .iter()
        .zip(&after)
        .take_while(|(a, b)| a == b)
        .count();
    let ((site, _), change) = match (before.get(same), after.get(same)) {
        (Some(site), _) if !after[same..].contains(site) => (site, "would be hidden"),
        (_, Some(site)) | (Some(site), _) => (site, "is hidden now, and would show"),
        (None, None) => return None,
    };
    let program = project.files[root].about.shown.display();
    let title = format!("in {program}, the status of this statement {change}");
    let help = "a definition resets `$?`; save the status, or end the statement with `|| true`";
    let message = refusal("exit-status", title).at(project.place(*site, ""));
    Some(message.with_help(help))
}

/// A status of 0 is the same whether it shows or not.
fn may_fail(model: &Model, statement: Site) -> bool {
    let routine = RoutineId::top_level(statement.file);
    let statuses = Statuses { model, routine };
    let mut statements = model.project.files[statement.file].tree.root().statements();
    let found = statements.find(|it| it.start() == statement.start);
    found.is_none_or(|it| statuses.may_fail(it) && !statuses.only_sets(it))
}

/// The top-level statements whose status is seen, by their place in the old text.
fn seen(view: &View<'_>, root: FileId, intent: &Intent) -> Vec<(Site, Observer)> {
    let (model, project) = (view.model, &view.model.project);
    let mut seen = seen_statuses(project, root);
    if seen
        .iter()
        .any(|&(_, observer)| observer == Observer::NextStatement)
    {
        let code = tree::top_level_code(project, root);
        let next: FxHashMap<_, _> = code.iter().zip(code.iter().skip(1)).collect();
        // `if a; then b; echo $?; fi` has a `$?` in it, but does not start by reading it.
        let reads_status = |site: &&Site| {
            let mut statements = project.files[site.file].tree.root().statements();
            let routine = RoutineId::top_level(site.file);
            let statement = statements.find(|statement| statement.start() == site.start);
            let stays = |reader| (view.origin)(reader).is_none_or(|it| !intent.removed.hold(it));
            statement.is_none_or(|item| {
                first_read(model, routine, &[item], Register::Status).is_some_and(stays)
            })
        };
        seen.retain(|(site, observer)| {
            *observer != Observer::NextStatement || next.get(site).is_none_or(reads_status)
        });
    }
    let traced = |(site, observer)| Some(((view.origin)(site)?, observer));
    seen.into_iter().filter_map(traced).collect()
}
