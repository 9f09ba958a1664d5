//! `pull-up`: members go to the parent, and their equals in its other descendants go with them.
//!
//! ```text
//! @class Pet { }                          @class Pet { @protected name }
//! @class Cat : Pet { @private name }  →   @class Cat : Pet { }
//! @class Dog : Pet { @private name }      @class Dog : Pet { }
//! ```

use super::placing::{self, Anchors, is_field};
use super::{members, twins};
use crate::facts::DeclarationId;
use crate::flow::Model;
use crate::flow::order::{self, Reason};
use crate::graph::closure;
use crate::refactor::refactoring::{Cursor, Offer, OfferKind, Refactoring};
use crate::refactor::{Proposal, Stop, Workspace, refusal};

/// Move members to the parent of their class
#[derive(clap::Args)]
pub(in crate::refactor) struct Arguments {
    /// Members of one class
    #[arg(value_name = "CLASS.MEMBER", required = true)]
    members: Vec<String>,
}

impl Refactoring for Arguments {
    const COMMAND: &'static str = "pull-up";

    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop> {
        let (class, members) = members::named(model, workspace, &self.members)?;
        propose(model, class, &members)
    }

    fn offers<'a>(cursor: &Cursor<'a>) -> Vec<Offer<'a>> {
        let model = cursor.model;
        let offer = |(class, member)| {
            let project = &model.project;
            let (name, parent) = (
                project.name(member),
                project.name(model.classes_of(class).next()?),
            );
            let title = format!("Pull `{name}` up to `{parent}`");
            Some(Offer::new(title, OfferKind::Move, move || {
                propose(model, class, &[member])
            }))
        };
        Vec::from_iter(members::at(cursor).and_then(offer))
    }
}

fn propose(
    model: &Model,
    class: DeclarationId,
    members: &[DeclarationId],
) -> Result<Proposal, Stop> {
    let project = &model.project;
    members::require_movable(model, members)?;
    let parent = only_parent(model, class)?;
    require_companions(model, class, members)?;
    let groups = members
        .iter()
        .map(|&member| with_twins(model, parent, class, member));
    let groups = groups.collect::<Result<Vec<_>, _>>()?;
    let mut proposal = Proposal {
        keeps_formatted: true,
        ..Proposal::default()
    };
    let (names, to) = (members::listed(model, members), project.name(parent));
    proposal.summary.push(format!("pull {names} up to `{to}`"));
    let twins = groups.iter().flat_map(|group| &group[1..]);
    proposal
        .summary
        .extend(twins.map(|&it| format!("remove its equal, `{}`", project.qualified_name(it))));
    let arrivals = twins::lift(model, &groups, &mut proposal);
    let anchors = anchors(model, parent, members);
    proposal
        .edits
        .extend(placing::edits(model, parent, &anchors, &arrivals));
    Ok(proposal)
}

fn only_parent(model: &Model, class: DeclarationId) -> Result<DeclarationId, Stop> {
    let name = model.project.name(class);
    let has_header = model.project.declaration(class).class_name.is_some();
    let (title, help) = match Vec::from_iter(model.classes_of(class))[..] {
        [parent] => return Ok(parent),
        [] if !has_header => ("has no parent", "give it one with `extract-parent`"),
        [] => (
            "has a parent that is not known",
            "name its folder with `-I`",
        ),
        _ => (
            "has another parent in each program",
            "include the one that is meant",
        ),
    };
    Err(Stop::usage(format!("`{name}` {title}"), help))
}

/// What must stay left of a member has to go up with it.
fn require_companions(
    model: &Model,
    class: DeclarationId,
    members: &[DeclarationId],
) -> Result<(), Stop> {
    let (project, mut constraints) = (&model.project, order::constraints(model, class));
    let all: Vec<_> = project.children(class).collect();
    constraints.retain(|it| it.reason != Reason::OwnClass);
    let left_of = |member| {
        constraints
            .iter()
            .filter(move |it| it.after == member)
            .map(|it| it.before)
    };
    let named = (0..all.len()).filter(|&index| members.contains(&all[index]));
    let mut needed: Vec<_> = closure(named, left_of)
        .into_iter()
        .map(|index| all[index])
        .collect();
    needed.sort_unstable();
    let is_left_behind = |index: usize| !members.contains(&all[index]);
    let Some(broken) = constraints
        .iter()
        .find(|it| is_left_behind(it.before) && !is_left_behind(it.after))
    else {
        return Ok(());
    };
    let arguments: Vec<_> = needed
        .iter()
        .map(|&it| project.qualified_name(it))
        .collect();
    needed.retain(|it| !members.contains(it));
    let title = format!("{} would have to go along", members::listed(model, &needed));
    let label = match broken.reason {
        Reason::Use => "this would be out of reach",
        _ => "this default must keep its turn",
    };
    let message = refusal("left-behind", title)
        .at(project.place(broken.site, label))
        .at(project.place(project.site(all[broken.before]), "this would stay below"));
    Err(Stop::refused(message.with_help(format!(
        "run `pull-up {}`",
        arguments.join(" ")
    ))))
}

/// `member`, and its equals in the other descendants of `parent`.
fn with_twins(
    model: &Model,
    parent: DeclarationId,
    class: DeclarationId,
    member: DeclarationId,
) -> Result<Vec<DeclarationId>, Stop> {
    let project = &model.project;
    // What is below a namesake overrides that, and goes on doing so.
    let below = |above| match twins::namesake(model, above, member) {
        Some(_) if above != parent => Vec::new(),
        _ => members::children(model, above),
    };
    let mut group = vec![member];
    for other in closure([parent], below)
        .into_iter()
        .filter(|&it| it != class)
    {
        let Some(namesake) = twins::namesake(model, other, member) else {
            continue;
        };
        if other == parent || !twins::are_twins(model, member, namesake) {
            let title = format!(
                "`{}` has another `{}`",
                project.name(other),
                project.name(member)
            );
            let message = refusal("name-clash", title)
                .at(project.place(project.site(namesake), ""))
                .at(project.place(project.site(member), "the member to pull up"));
            return Err(Stop::refused(message.with_help(
                "rename one of them, or make them the same, `@virtual` too",
            )));
        }
        group.push(namesake);
    }
    Ok(group)
}

/// Methods go last. Data members go after the parent's, and after all that they use.
fn anchors(model: &Model, parent: DeclarationId, members: &[DeclarationId]) -> Anchors {
    let (project, methods) = (&model.project, model.project.children(parent).last());
    let fields = members.iter().filter(|&&it| is_field(model, it));
    let uses = fields.flat_map(|&it| model.bindings_within(members::whole(model, it)));
    let used: Vec<_> = uses.map(|binding| binding.target).collect();
    if used
        .iter()
        .any(|&it| members.contains(&it) && !is_field(model, it))
    {
        return Anchors {
            fields: methods,
            methods,
        };
    }
    let comes_first = |&it: &DeclarationId| is_field(model, it) || used.contains(&it);
    let fields = project.children(parent).filter(comes_first).last();
    Anchors { fields, methods }
}
