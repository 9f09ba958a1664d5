//! Members that are the same in several classes, and become one.

use super::members;
use super::placing::Arrival;
use crate::facts::{DeclarationId, Site};
use crate::flow::Model;
use crate::refactor::Proposal;
use crate::refactor::removal::{self, Piece};
use crate::syntax::Visibility;
use crate::syntax::view::{Item, Token};

/// A member without its layout, its comments and its visibility.
#[derive(Default)]
struct Essence<'a> {
    /// The sort of each element, with its depth.
    shape: Vec<(u8, usize)>,
    tokens: Vec<Token<'a>>,
    comments: Vec<Token<'a>>,
}

impl<'a> Essence<'a> {
    fn of(model: &'a Model, member: DeclarationId) -> Self {
        let mut essence = Self::default();
        let keyword = &model.project.declaration(member).visibility_keyword;
        if let Some(piece) = Piece::of_declaration(model, member) {
            essence.add(piece.item, 0, keyword.as_ref().map(|it| it.start));
        }
        essence
    }

    fn add(&mut self, item: Item<'a>, depth: usize, visibility: Option<usize>) {
        match item {
            Item::Comment(comment) => self.comments.push(comment),
            Item::Space(_) | Item::Newline(_) | Item::Continuation(_) | Item::Semicolon(_) => {}
            Item::Keyword(keyword) if Some(keyword.start) == visibility => {}
            _ => {
                self.shape.push((item.tag(), depth));
                self.tokens.extend(item.token());
                item.children()
                    .for_each(|it| self.add(it, depth + 1, visibility));
            }
        }
    }

    fn texts(&self) -> impl Iterator<Item = &'a str> {
        self.tokens.iter().map(|token| token.text)
    }
}

pub(super) fn are_twins(model: &Model, a: DeclarationId, b: DeclarationId) -> bool {
    let (a, b) = (Essence::of(model, a), Essence::of(model, b));
    a.shape == b.shape && a.texts().eq(b.texts())
}

/// The member of `class` itself that has the name of `like`.
pub(super) fn namesake(
    model: &Model,
    class: DeclarationId,
    like: DeclarationId,
) -> Option<DeclarationId> {
    let project = &model.project;
    project
        .children(class)
        .find(|&it| project.name(it) == project.name(like))
}

/// Takes members out of their classes, for a parent. In each group the first stands for the others.
pub(super) fn lift(
    model: &Model,
    groups: &[Vec<DeclarationId>],
    proposal: &mut Proposal,
) -> Vec<Arrival> {
    let all = groups.concat();
    proposal
        .edits
        .extend(removal::edits(model, members::pieces(model, &all)));
    proposal.risks.extend(members::risks(model, &all));
    let arrivals = groups
        .iter()
        .map(|group| merge(model, group, &all, proposal));
    let arrivals = arrivals.collect();
    proposal.intent.twins.sort_unstable();
    arrivals
}

fn merge(
    model: &Model,
    group: &[DeclarationId],
    all: &[DeclarationId],
    proposal: &mut Proposal,
) -> Arrival {
    let (project, member) = (&model.project, group[0]);
    let kept = Essence::of(model, member);
    let mut comments: Vec<Site> = Vec::new();
    for &twin in &group[1..] {
        let essence = Essence::of(model, twin);
        let pairs = essence.tokens.iter().zip(&kept.tokens);
        let pair = |(own, other): (&Token<'_>, &Token<'_>)| {
            (
                Site::new(twin.file, &own.range()),
                Site::new(member.file, &other.range()),
            )
        };
        proposal.intent.twins.extend(pairs.map(pair));
        // What only the twin's comments say is not lost with it.
        for comment in essence.comments {
            let said = kept.comments.iter().map(|it| it.text);
            let mut said = said.chain(comments.iter().map(|&it| project.text(it)));
            if !said.any(|text| text == comment.text) && !comment.text.contains("bpp-fmt:") {
                comments.push(Site::new(twin.file, &comment.range()));
            }
        }
    }
    let mut uses = model
        .bindings()
        .filter(|binding| group.contains(&binding.target));
    let is_used_below = uses.any(|binding| !members::hold(model, all, binding.site));
    let present = group.iter().map(|&it| project.declaration(it).visibility);
    let needed = present
        .chain(is_used_below.then_some(Visibility::Protected))
        .max();
    let visibility = needed.unwrap_or(Visibility::Private);
    if group
        .iter()
        .any(|&it| project.declaration(it).visibility != visibility)
    {
        proposal.intent.new_visibility.push(member);
    }
    if project.declaration(member).visibility != visibility {
        let line = format!("make `{}` {}", project.name(member), visibility.name());
        proposal.summary.push(line);
    }
    Arrival {
        member,
        visibility,
        comments,
    }
}
