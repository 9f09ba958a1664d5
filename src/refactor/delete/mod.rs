//! `delete`: code that nothing uses, with its comments. `unused` finds all such code.

mod candidate;
mod effects;
mod interface;
mod liveness;
pub(crate) mod unused;

use self::candidate::{Candidate, Uses};
use super::intent::Spans;
use super::refactoring::{Cursor, Offer, OfferKind, Refactoring};
use super::target::{self, Target};
use super::{MOST_PLACES, Proposal, Stop, Workspace, refusal, removal, rename, require_valid};
use crate::facts::Site;
use crate::flow::Model;
use crate::program::disk::Wanted;

/// Remove classes, members, functions or variables that nothing uses
#[derive(clap::Args)]
pub(super) struct Arguments {
    /// What to remove. A use in one of the others does not count
    #[arg(value_name = "TARGET", required = true)]
    targets: Vec<String>,
}

impl Refactoring for Arguments {
    const COMMAND: &'static str = "delete";

    fn wanted(&self) -> Wanted {
        match &self.targets[..] {
            [only] => target::wanted(only),
            _ => Wanted::everything(),
        }
    }

    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop> {
        let targets = self
            .targets
            .iter()
            .map(|it| target::find(model, workspace, it));
        propose(model, workspace, &targets.collect::<Result<Vec<_>, _>>()?)
    }

    fn offers<'a>(cursor: &Cursor<'a>) -> Vec<Offer<'a>> {
        let (model, workspace) = (cursor.model, cursor.workspace);
        let declared = cursor.declaration().map(Target::Declaration);
        let looks_unused = |target: &Target| {
            let candidate = Candidate::of(model, &Uses::new(model), *target);
            candidate.is_ok_and(|it| it.uses.iter().all(|&site| it.holds(site)))
        };
        let assigned = || {
            let (_, targets) = target::at(model, cursor.file, cursor.offset)
                .filter(|_| cursor.is_on_assignment())?;
            targets.first().copied()
        };
        let offer = |target: Target| {
            let title = format!("Delete the {}", target.describe(model));
            Offer::new(title, OfferKind::Rewrite, move || {
                propose(model, workspace, &[target])
            })
        };
        let target = declared
            .or_else(|| cursor.function().map(Target::Function))
            .or_else(assigned);
        Vec::from_iter(target.filter(looks_unused).map(offer))
    }
}

fn propose(model: &Model, workspace: &dyn Workspace, targets: &[Target]) -> Result<Proposal, Stop> {
    let uses = Uses::new(model);
    let candidates = targets
        .iter()
        .map(|&target| Candidate::of(model, &uses, target));
    let candidates = candidates.collect::<Result<Vec<_>, _>>()?;
    let gone: Spans = candidates.iter().flat_map(Candidate::sites).collect();
    let mut risks = Vec::new();
    for candidate in &candidates {
        require_valid(model, candidate.target.site(model).file)?;
        require_no_use(model, candidate.target, &candidate.uses, &gone)?;
        let doubts = rename::doubts(model, workspace, candidate.target, &|site| gone.hold(site))?;
        require_no_use(model, candidate.target, &doubts.uses, &gone)?;
        risks.extend(doubts.risks);
        // What goes with the code around it never runs.
        if candidate
            .sites()
            .any(|site| gone.all().binary_search(&site).is_ok())
        {
            risks.extend(effects::check(model, candidate, &gone)?);
        }
    }
    Ok(Proposal {
        risks,
        ..removal_of(model, &Vec::from_iter(&candidates))
    })
}

/// The edits alone.
fn removal_of(model: &Model, candidates: &[&Candidate<'_>]) -> Proposal {
    let pieces = candidates.iter().flat_map(|it| it.pieces.iter().copied());
    let pieces = removal::with_emptied_commands(model, pieces.collect());
    let line = |it: &&Candidate<'_>| format!("delete the {}", it.target.describe(model));
    let mut proposal = Proposal {
        summary: candidates.iter().map(line).collect(),
        keeps_formatted: true,
        ..Proposal::default()
    };
    proposal.summary.dedup();
    proposal.intent.removed = pieces.iter().map(|piece| piece.site()).collect();
    proposal.intent.shortened = pieces.iter().filter_map(|it| it.command()).collect();
    proposal.edits = removal::edits(model, pieces);
    proposal
}

fn require_no_use(model: &Model, target: Target, uses: &[Site], gone: &Spans) -> Result<(), Stop> {
    let left = uses
        .iter()
        .filter(|&&site| !gone.hold(site))
        .take(MOST_PLACES);
    let is_write = |site: &Site| {
        let mut uses = model.project.files[site.file].shell().variables.iter();
        uses.any(|it| it.name.start == site.start && it.is_write())
    };
    let (state, help) = match left.clone().all(is_write) {
        true => (
            "is set by code that does more",
            "first take it out of that code",
        ),
        false => ("is used", "if the code that uses it is dead too, name both"),
    };
    let mut message = refusal("in-use", format!("the {} {state}", target.describe(model)));
    message.places = left.map(|&site| model.project.place(site, "")).collect();
    match message.places.is_empty() {
        true => Ok(()),
        false => Err(Stop::refused(message.with_help(help))),
    }
}
