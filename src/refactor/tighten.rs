//! `tighten`: the narrowest visibility that every use allows.

use rustc_hash::{FxHashMap, FxHashSet};

use super::edit::Edit;
use super::refactoring::{Cursor, Offer, OfferKind, Refactoring};
use super::{Proposal, Stop, note, require_valid};
use super::{Workspace, target};
use crate::facts::outline::Kind;
use crate::facts::{DeclarationId, Site};
use crate::flow::Model;
use crate::message::Message;
use crate::syntax::Visibility;
use crate::syntax::names::whole_word_matches;

/// Give each member the narrowest visibility that its uses allow
#[derive(clap::Args)]
pub(super) struct Arguments {
    /// [default: every class of the project]
    class: Option<String>,
}

impl Refactoring for Arguments {
    const COMMAND: &'static str = "tighten";

    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop> {
        propose(
            model,
            &target::classes(model, workspace, self.class.as_deref())?,
        )
    }

    fn offers<'a>(cursor: &Cursor<'a>) -> Vec<Offer<'a>> {
        let model = cursor.model;
        let offer = |class| {
            let name = model.project.name(class);
            let title = format!("Tighten the visibility of the members of `{name}`");
            Offer::new(title, OfferKind::Rewrite, move || propose(model, &[class])).unless_idle()
        };
        cursor.class().map(offer).into_iter().collect()
    }
}

/// What the uses of each member in the project ask of it.
pub(crate) struct Needs<'a> {
    model: &'a Model,
    direct: FxHashMap<DeclarationId, Visibility>,
}

impl<'a> Needs<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        let mut direct = FxHashMap::<_, Visibility>::default();
        for binding in model.bindings() {
            // A method that only calls itself is not in use.
            if model.project.body(binding.target) != Some(binding.routine()) {
                let needs = direct.entry(binding.target).or_insert(binding.needs);
                *needs = binding.needs.max(*needs);
            }
        }
        Self { model, direct }
    }

    /// `None` for a member that nothing uses. An override is used wherever its parent is, and is
    /// never narrower than what `of_parent` gives for that.
    fn given(
        &self,
        member: DeclarationId,
        of_parent: impl Fn(DeclarationId) -> Visibility,
    ) -> Option<Visibility> {
        let model = self.model;
        let is_used = |method| self.direct.contains_key(&method);
        if model.project.name(member) == "toPrimitive" {
            return Some(Visibility::Public);
        }
        if !crate::graph::closure([member], |method| model.overridden_by(method))
            .into_iter()
            .any(is_used)
        {
            return None;
        }
        let overridden = model
            .overrides_of(member)
            .next()
            .map(|_| Visibility::Protected);
        model
            .overridden_by(member)
            .map(of_parent)
            .chain(overridden)
            .chain(self.direct.get(&member).copied())
            .max()
    }

    /// The narrowest visibility that would do, with the member's parents as they are.
    pub(crate) fn narrowest(&self, member: DeclarationId) -> Option<Visibility> {
        self.given(member, |parent| {
            self.model.project.declaration(parent).visibility
        })
    }
}

fn propose(model: &Model, classes: &[DeclarationId]) -> Result<Proposal, Stop> {
    let project = &model.project;
    let mut proposal = Proposal {
        keeps_formatted: true,
        ..Proposal::default()
    };

    classes
        .iter()
        .try_for_each(|class| require_valid(model, class.file))?;
    let needs = Needs::new(model);
    let unresolved: FxHashSet<_> = model
        .unresolved()
        .iter()
        .map(|&site| project.text(site))
        .collect();
    let broken: Vec<_> = project
        .files
        .iter()
        .filter(|file| !file.tree.errors().is_empty())
        .collect();
    let is_unsure = |name: &str| {
        unresolved.contains(name)
            || broken
                .iter()
                .any(|file| whole_word_matches(&file.text, name).next().is_some())
    };
    let mut classes = classes.to_vec();
    // Parents first, since an override follows its parent's new visibility.
    classes.sort_by_cached_key(|&class| model.lineage(class).len());
    let mut chosen = FxHashMap::default();
    let (mut unused, mut unsure) = (Vec::new(), Vec::new());
    for (class, member) in classes
        .iter()
        .flat_map(|&class| project.children(class).map(move |member| (class, member)))
    {
        let declaration = project.declaration(member);
        let (Kind::Field | Kind::Method, Some(keyword)) =
            (declaration.kind, &declaration.visibility_keyword)
        else {
            continue;
        };
        let current = |id| {
            chosen
                .get(&id)
                .copied()
                .unwrap_or(project.declaration(id).visibility)
        };
        match needs.given(member, current) {
            Some(narrowest) if narrowest >= declaration.visibility => {}
            _ if is_unsure(project.name(member))
                || declaration.kind == Kind::Method && model.has_unknown_ancestor(class) =>
            {
                unsure.push(member)
            }
            None => unused.push(member),
            Some(narrowest) => {
                chosen.insert(member, narrowest);
                proposal.intent.new_visibility.push(member);
                proposal.edits.push(Edit::replace(
                    Site::new(member.file, keyword),
                    narrowest.keyword(),
                ));
                let (name, from) = (
                    project.qualified_name(member),
                    declaration.visibility.name(),
                );
                proposal
                    .summary
                    .push(format!("make `{name}` {} (was {from})", narrowest.name()));
            }
        }
    }
    let remark = |code, member: DeclarationId, text: &str| {
        note(code, format!("`{}` {text}", project.qualified_name(member)))
            .at(project.place(project.site(member), ""))
    };
    proposal.notes.extend(unused.into_iter().map(|member| {
        remark(
            "unused",
            member,
            "is not used in the project; it stays as it is, since it may be a library's interface",
        )
    }));
    proposal.notes.extend(unsure.into_iter().map(|member| {
        remark(
            "unproven",
            member,
            "stays as it is, since code that does not resolve may use it",
        )
    }));
    proposal
        .risks
        .extend(project.unreadable.iter().map(|unread| Message {
            code: "unproven",
            ..unread.clone()
        }));
    Ok(proposal)
}
