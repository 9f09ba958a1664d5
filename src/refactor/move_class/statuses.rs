//! A class is a command, with status 0. So where it stands decides whose status is seen.

use crate::entity::top_level::seen_statuses;
use crate::entity::tree;
use crate::flow::Model;
use crate::refactor::edit::Rewrite;
use crate::refactor::{Proposal, Stop, Workspace, refusal};

/// Refuses if a program would show a status that it hides now, or hide one that it shows.
pub(super) fn require_same(
    model: &Model,
    workspace: &dyn Workspace,
    proposal: &Proposal,
) -> Result<(), Stop> {
    let before = &model.project;
    let rewrite = Rewrite::new(before, proposal.edits.clone(), proposal.new_file.clone());
    let texts = rewrite
        .files
        .iter()
        .map(|file| (file.real.clone(), file.text.clone(), file.encoding));
    let after = before.updated(workspace, texts.collect());
    for root in tree::roots(before) {
        let old = seen_statuses(before, root);
        let new: Vec<_> = seen_statuses(&after, root)
            .into_iter()
            .filter_map(|(site, observer)| Some((rewrite.origin(site)?, observer)))
            .collect();
        // Where other code would run, the shared check has the better explanation.
        let runs_same_code = || {
            let code = tree::top_level_code(&after, root).into_iter();
            code.filter_map(|site| rewrite.origin(site))
                .eq(tree::top_level_code(before, root))
        };
        if old == new || !runs_same_code() {
            continue;
        }
        let same = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
        let ((site, _), change) = match (old.get(same), new.get(same)) {
            (Some(site), _) if !new[same..].contains(site) => (site, "would be hidden"),
            (_, Some(site)) | (Some(site), _) => (site, "is hidden now, and would show"),
            (None, None) => continue,
        };
        let program = before.files[root].about.shown.display();
        let title = format!("in {program}, the status of this statement {change}");
        let help = "a class resets `$?`; save the status, or end the statement with `|| true`";
        let message = refusal("exit-status", title).at(before.place(*site, ""));
        return Err(Stop::refused(message.with_help(help)));
    }
    Ok(())
}
