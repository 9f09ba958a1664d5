//! Who else may know a name. What stands in the way of changing it stands in the way of losing it.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{Change, Extras, examine};
use crate::facts::outline::Kind;
use crate::facts::{File, Site};
use crate::flow::Model;
use crate::flow::mentions::classes_can_be_named_by_text;
use crate::message::Message;
use crate::refactor::target::Target;
use crate::refactor::{Stop, Workspace};
use crate::syntax::names::name_length;
use crate::syntax::view::Item;

pub(in crate::refactor) struct Doubts {
    /// Where it is declared or sure to be meant. The references to a member are not among them.
    pub(in crate::refactor) uses: Vec<Site>,
    pub(in crate::refactor) risks: Vec<Message>,
}

/// What may miss the target, but for the places that `is_gone`.
pub(in crate::refactor) fn doubts(
    model: &Model,
    workspace: &dyn Workspace,
    target: Target,
    is_gone: &dyn Fn(Site) -> bool,
) -> Result<Doubts, Stop> {
    let is_member =
        matches!(target, Target::Declaration(id) if model.project.declaration(id).is_member());
    let name = model.project.text(target.site(model));
    if is_member && (name.starts_with('@') || name == "toPrimitive") {
        let (uses, risks) = Default::default();
        return Ok(Doubts { uses, risks });
    }
    let change = Change::Removal {
        stand_in: &model.project.unused_name("zq_gone"),
        is_gone,
    };
    let (rename, _) = examine(model, workspace, target, change, &Extras::default())?;
    let mut risks = rename.proposal.risks;
    for risk in &mut risks {
        risk.help.take_if(|help| help.contains("--also"));
    }
    let uses = if is_member { Vec::new() } else { rename.sites };
    Ok(Doubts { uses, risks })
}

/// The Bash++ names of which it is plain, after one pass over the project, that there is no doubt.
pub(in crate::refactor) struct Doubtless<'a> {
    model: &'a Model,
    /// Those that stand in text where they may be part of a reference, or do not resolve.
    suspects: FxHashSet<&'a str>,
    classes_are_reflected: bool,
}

impl<'a> Doubtless<'a> {
    pub(in crate::refactor) fn new(model: &'a Model) -> Self {
        let project = &model.project;
        let in_text = project
            .files
            .par_iter()
            .flat_map_iter(|file| suspects_in(file));
        let mut suspects: FxHashSet<_> = in_text.collect();
        suspects.extend(model.unresolved().iter().map(|&site| project.text(site)));
        Self {
            model,
            suspects,
            classes_are_reflected: classes_can_be_named_by_text(model),
        }
    }

    pub(in crate::refactor) fn holds(&self, target: Target) -> bool {
        let (project, Target::Declaration(id)) = (&self.model.project, target) else {
            return false;
        };
        let is_reflected =
            self.classes_are_reflected && project.declaration(id).kind == Kind::Class;
        let mut classes = self
            .model
            .family(id)
            .into_iter()
            .filter_map(|it| project.owner(it));
        project.unreadable.is_empty()
            && !is_reflected
            && !self.suspects.contains(project.name(id))
            && !classes.any(|class| self.model.has_unknown_ancestor(class))
    }
}

fn suspects_in<'a>(file: &'a File) -> Vec<&'a str> {
    let mut found = Vec::new();
    let mut add = |text: &'a str, is_any: bool| {
        let mut rest = text;
        while let Some(start) = rest.find(|c: char| c.is_ascii_alphabetic() || c == '_') {
            let (before, from) = rest.split_at(start);
            let (word, after) = from.split_at(name_length(from.as_bytes()).max(1));
            found.extend((is_any || before.ends_with(['.', '@', '{', '#'])).then_some(word));
            found.extend(word.split("__").filter(|_| word.contains("__")));
            rest = after;
        }
    };
    if !file.tree.errors().is_empty() {
        add(&file.text, true);
        return found;
    }
    Item::List(file.tree.root()).walk(&mut |item| {
        match item {
            Item::Comment(_) => {}
            Item::Opaque(token) => add(token.text, true),
            _ => item
                .token()
                .into_iter()
                .for_each(|token| add(token.text, false)),
        }
        true
    });
    found
}
