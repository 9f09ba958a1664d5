//! `push-down`: members go to the children that use them, or to all if none does.
//!
//! ```text
//! @class Pet { @public lives }      @class Pet { }
//! @class Cat : Pet { }          →   @class Cat : Pet { @public lives }
//! ```

use std::collections::BTreeMap;

use super::members;
use super::placing::{self, Anchors, Arrival, is_field};
use crate::entity::{Binding, own_class};
use crate::facts::{DeclarationId, Site};
use crate::flow::{Model, order};
use crate::graph::closure;
use crate::message::Message;
use crate::refactor::edit::Edit;
use crate::refactor::refactoring::{Cursor, Offer, OfferKind, Refactoring};
use crate::refactor::{MOST_PLACES, Proposal, Stop, Workspace, refusal, removal, risk};
use crate::syntax::Visibility;

/// Move members to the children of their class that use them
#[derive(clap::Args)]
pub(in crate::refactor) struct Arguments {
    /// Members of one class
    #[arg(value_name = "CLASS.MEMBER", required = true)]
    members: Vec<String>,
}

impl Refactoring for Arguments {
    const COMMAND: &'static str = "push-down";

    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop> {
        let (class, members) = members::named(model, workspace, &self.members)?;
        propose(model, class, &members)
    }

    fn offers<'a>(cursor: &Cursor<'a>) -> Vec<Offer<'a>> {
        let model = cursor.model;
        let has_children = |(class, _): &(_, _)| !members::children(model, *class).is_empty();
        let offer = |(class, member)| {
            let title = format!("Push `{}` down", model.project.name(member));
            Offer::new(title, OfferKind::Move, move || {
                propose(model, class, &[member])
            })
        };
        Vec::from_iter(members::at(cursor).filter(has_children).map(offer))
    }
}

/// What stands before a member's name in a reference.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Receiver {
    /// `@this` or `@super`, in this class.
    Own(DeclarationId),
    Object(DeclarationId),
    Unknown,
}

fn receiver(model: &Model, binding: &Binding) -> Receiver {
    let (file, outline) = (
        binding.site.file,
        &model.project.files[binding.site.file].outline,
    );
    let before = outline
        .names
        .iter()
        .find(|name| name.end + 1 == binding.site.start);
    let Some(before) = before.map(|name| Site::new(file, name)) else {
        return Receiver::Unknown;
    };
    let found = match model.bindings_within(before).first() {
        Some(object) => model.classes_of(object.target).next().map(Receiver::Object),
        None => model.class_around(binding.routine()).map(Receiver::Own),
    };
    found.unwrap_or(Receiver::Unknown)
}

struct PushDown<'a> {
    model: &'a Model,
    class: DeclarationId,
    members: &'a [DeclarationId],
    children: Vec<DeclarationId>,
}

fn propose(
    model: &Model,
    class: DeclarationId,
    members: &[DeclarationId],
) -> Result<Proposal, Stop> {
    let (project, children) = (&model.project, members::children(model, class));
    members::require_movable(model, members)?;
    if children.is_empty() {
        let title = format!("no class inherits from `{}`", project.name(class));
        return Err(Stop::usage(title, "to remove a member, use `delete`"));
    }
    let work = PushDown {
        model,
        class,
        members,
        children,
    };
    work.require_no_use_above()?;
    let mut proposal = Proposal {
        edits: removal::edits(model, members::pieces(model, members)),
        risks: members::risks(model, members),
        keeps_formatted: true,
        ..Proposal::default()
    };
    proposal.risks.extend(work.risks());
    for &child in &work.children {
        let share = work.share_of(child);
        let arrivals: Vec<_> = share
            .iter()
            .map(|&it| Arrival::unchanged(model, it))
            .collect();
        proposal.edits.extend(placing::edits(
            model,
            child,
            &work.anchors(child),
            &arrivals,
        ));
        let (names, to) = (members::listed(model, &share), project.name(child));
        proposal
            .summary
            .extend((!share.is_empty()).then(|| format!("push {names} down to `{to}`")));
    }
    work.widen(&mut proposal);
    Ok(proposal)
}

impl PushDown<'_> {
    fn moves(&self, site: Site) -> bool {
        members::hold(self.model, self.members, site)
    }

    fn uses_of(&self, member: DeclarationId) -> impl Iterator<Item = &Binding> {
        self.model.bindings().filter(move |it| it.target == member)
    }

    /// The child through which a use reaches its member.
    fn child_of(&self, binding: &Binding) -> Option<DeclarationId> {
        let (Receiver::Own(class) | Receiver::Object(class)) = receiver(self.model, binding) else {
            return None;
        };
        let mut lineage = self.model.lineage(class).into_iter();
        let child = lineage.find(|it| self.children.contains(it))?;
        (!binding.is_static || class != child).then_some(child)
    }

    fn risks(&self) -> Option<Message> {
        let model = self.model;
        let mut dependences = own_class::dependences(model, self.class);
        dependences.retain(|it| self.members.contains(&it.user) && it.member > it.user);
        let title = "the compiler leaves out a member here that stands below, and would no longer";
        risk(model, title, dependences.iter().map(|it| it.site))
    }

    fn require_no_use_above(&self) -> Result<(), Stop> {
        let (model, project) = (self.model, &self.model.project);
        let goes_along =
            |it: &Binding| self.moves(it.site) && receiver(model, it) == Receiver::Own(self.class);
        let uses = self.members.iter().flat_map(|&member| self.uses_of(member));
        let above: Vec<_> = uses
            .filter(|it| self.child_of(it).is_none() && !goes_along(it))
            .collect();
        let Some(first) = above.first() else {
            return Ok(());
        };
        let (name, class) = (project.name(first.target), project.name(self.class));
        let mut message = refusal(
            "left-behind",
            format!("`{name}` is used as a member of `{class}` itself"),
        );
        message.places = above
            .iter()
            .take(MOST_PLACES)
            .map(|it| project.place(it.site, ""))
            .collect();
        let is_user = |&member: &DeclarationId| {
            above
                .iter()
                .any(|it| members::whole(model, member).holds(it.site))
        };
        let users: Vec<_> = project.children(self.class).filter(is_user).collect();
        message.help = Some(match users[..] {
            [] => "give the object or pointer the class of the child".to_owned(),
            _ => format!("{} would have to go along", members::listed(model, &users)),
        });
        Err(Stop::refused(message))
    }

    /// The members that `child` gets, in source order.
    fn share_of(&self, child: DeclarationId) -> Vec<DeclarationId> {
        let model = self.model;
        let is_wanted = |&member: &DeclarationId| {
            let acts_by_itself = model.overridden_by(member).next().is_some()
                || is_field(model, member) && order::has_effects(model, member);
            let is_unused = self
                .uses_of(member)
                .all(|it| members::whole(model, member).holds(it.site));
            acts_by_itself
                || is_unused
                || self
                    .uses_of(member)
                    .any(|it| self.child_of(it) == Some(child))
        };
        let used_by = |member| {
            let uses = model.bindings_within(members::whole(model, member)).iter();
            uses.map(|it| it.target)
                .filter(|it| self.members.contains(it))
        };
        let mut share = closure(self.members.iter().copied().filter(is_wanted), used_by);
        share.sort_unstable();
        share
    }

    /// Data members go first. Methods go after those of the child's that use none of them.
    fn anchors(&self, child: DeclarationId) -> Anchors {
        let model = self.model;
        let uses_a_method = |member: DeclarationId| {
            let mut uses = model.bindings_within(members::whole(model, member)).iter();
            uses.any(|it| self.members.contains(&it.target) && !is_field(model, it.target))
        };
        let is_needed_first = self
            .members
            .iter()
            .any(|&it| is_field(model, it) && uses_a_method(it));
        let leading = model.project.children(child);
        let leading =
            leading.take_while(|&it| is_field(model, it) && !uses_a_method(it) && !is_needed_first);
        Anchors {
            fields: None,
            methods: leading.last(),
        }
    }

    /// What the members use, and leave behind, must be in reach from a child.
    fn widen(&self, proposal: &mut Proposal) {
        let (model, project) = (self.model, &self.model.project);
        let mut needs = BTreeMap::new();
        for binding in self
            .members
            .iter()
            .flat_map(|&it| model.bindings_within(members::whole(model, it)))
        {
            if project.declaration(binding.target).is_member()
                && !self.members.contains(&binding.target)
            {
                let is_own = matches!(receiver(model, binding), Receiver::Own(_));
                let need = if is_own {
                    Visibility::Protected
                } else {
                    Visibility::Public
                };
                let widest = needs.entry(binding.target).or_insert(need);
                *widest = need.max(*widest);
            }
        }
        for (member, need) in needs {
            let declaration = project.declaration(member);
            if let (Some(keyword), true) = (
                &declaration.visibility_keyword,
                declaration.visibility < need,
            ) {
                proposal.edits.push(Edit::replace(
                    Site::new(member.file, keyword),
                    need.keyword(),
                ));
                proposal.intent.new_visibility.push(member);
                proposal.summary.push(format!(
                    "make `{}` {}",
                    project.qualified_name(member),
                    need.name()
                ));
            }
        }
    }
}
