//! `rename`: only the names change.

pub(super) mod entity;
pub(super) mod function;
mod mentions;
mod variable;

use super::edit::Edit;
use super::refactoring::Refactoring;
use super::target::{Occurrences, Target};
use super::{Proposal, Stop, refusal, require_valid};
use super::{Workspace, target};
use crate::facts::Site;
use crate::facts::outline::Kind;
use crate::flow::Model;
use crate::flow::variables::Owner;
use crate::message::{Message, counted};
use crate::program::disk::Wanted;

/// Rename a class, member, object, parameter, function or variable
#[derive(clap::Args)]
pub(super) struct Arguments {
    /// What to rename
    target: String,
    /// Its new name
    #[arg(allow_hyphen_values = true)]
    new: String,
}

impl Refactoring for Arguments {
    const COMMAND: &'static str = "rename";

    fn wanted(&self) -> Wanted {
        target::wanted(&self.target)
    }

    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop> {
        propose(
            model,
            target::find(model, workspace, &self.target)?,
            self.new_name(),
        )
    }
}

impl Arguments {
    /// The new name may be written as the target is.
    fn new_name(&self) -> &str {
        if self.target.starts_with('$') {
            self.new.trim_start_matches('$')
        } else if self.target.ends_with("()") {
            self.new.trim_end_matches("()")
        } else {
            &self.new
        }
    }
}

/// A rename in the making. Each sort of target adds its own refusals and risks.
struct Rename<'a> {
    model: &'a Model,
    /// The declaration, or for a global variable the use that was named.
    site: Site,
    old: &'a str,
    new: &'a str,
    /// Every place that changes, sorted.
    sites: Vec<Site>,
    proposal: Proposal,
}

pub(crate) fn propose(model: &Model, target: Target, new: &str) -> Result<Proposal, Stop> {
    let site = target.site(model);
    require_valid(model, site.file)?;
    let mut sites: Vec<_> = Occurrences::of(model, target).all().collect();
    // A file that does not parse is not edited; that it holds the name is a risk.
    sites.retain(|site| model.project.files[site.file].tree.errors().is_empty());
    sites.sort_unstable();
    let mut rename = Rename {
        model,
        site,
        old: model.project.text(site),
        new,
        sites,
        proposal: Proposal::default(),
    };
    if rename.old == new {
        return Ok(rename.proposal);
    }
    match target {
        Target::Declaration(id) => {
            rename.entity(id)?;
            if model.project.declaration(id).kind == Kind::Parameter {
                rename.variable(Owner::Local(site), true)?;
            }
        }
        Target::Function(_) => rename.function()?,
        Target::Variable(_, owner) => rename.variable(owner, false)?,
    }
    rename.mentions(target);
    let Rename {
        sites,
        mut proposal,
        ..
    } = rename;
    let files = sites.chunk_by(|a, b| a.file == b.file).count();
    let extent = format!(
        "{} in {}",
        counted(sites.len(), "place"),
        counted(files, "file")
    );
    proposal.summary.push(format!(
        "rename the {} to `{new}`: {extent}",
        target.describe(model)
    ));
    proposal.edits = sites
        .into_iter()
        .map(|site| Edit::replace(site, new))
        .collect();
    Ok(proposal)
}

impl Rename<'_> {
    fn refusal(&self, code: &'static str, title: String) -> Message {
        refusal(code, title).at(self.model.project.place(self.site, ""))
    }

    fn bad_name(&self, cause: String) -> Stop {
        Stop::refused(
            self.refusal("bad-name", cause)
                .with_help("choose another name"),
        )
    }

    /// A refusal that shows the target and one other place.
    fn conflict(&self, code: &'static str, title: String, other: Site, label: &str) -> Stop {
        Stop::refused(
            self.refusal(code, title)
                .at(self.model.project.place(other, label)),
        )
    }

    fn risk(&mut self, title: String, sites: impl IntoIterator<Item = Site>) {
        self.proposal
            .risks
            .extend(super::risk(self.model, title, sites));
    }

    /// The files that share a program with a place that changes.
    fn files_in_reach(&self) -> Vec<usize> {
        self.model.programs().around(
            self.sites
                .chunk_by(|a, b| a.file == b.file)
                .map(|sites| sites[0].file),
        )
    }
}
