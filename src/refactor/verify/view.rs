//! Facts about places, traced back to the old text so that two models can be compared.

use std::collections::BTreeSet;

use crate::facts::{DeclarationId, Site};
use crate::flow::Model;
use crate::message::{Message, Place};

/// More than this many faults of one sort say nothing new.
pub(super) const MOST_FAULTS: usize = 10;

/// A place in the old text, by file and offset.
pub(super) type Key = (usize, usize);

/// One model, with the way from its places to the old text.
pub(super) struct View<'a> {
    pub(super) model: &'a Model,
    pub(super) origin: &'a (dyn Fn(Site) -> Option<Site> + Sync),
}

impl View<'_> {
    pub(super) fn key(&self, site: Site) -> Option<Key> {
        (self.origin)(site).map(|old| (old.file, old.start))
    }

    pub(super) fn declaration(&self, id: DeclarationId) -> Option<Key> {
        self.key(self.model.project.site(id))
    }

    /// In the text that the user has, if the place is there.
    pub(super) fn place_for_user(&self, old: &View<'_>, site: Site, label: &str) -> Place {
        match (self.origin)(site) {
            Some(site) => old.model.project.place(site, label),
            None => self.model.project.place(site, label),
        }
    }
}

/// Says that the thing at a place is tied to another. The sites are for the message.
pub(super) struct Fact {
    pub(super) key: (Key, Option<Key>),
    pub(super) site: Site,
    pub(super) other: Option<Site>,
}

pub(super) fn differences(
    old: &View<'_>,
    new: &View<'_>,
    mut before: Vec<Fact>,
    mut after: Vec<Fact>,
    message: impl Fn() -> Message,
) -> Vec<Message> {
    for facts in [&mut before, &mut after] {
        facts.sort_unstable_by_key(|fact| fact.key);
        facts.dedup_by_key(|fact| fact.key);
    }
    let lacks = |facts: &[Fact], fact: &Fact| {
        facts
            .binary_search_by_key(&fact.key, |other| other.key)
            .is_err()
    };
    if before
        .iter()
        .map(|fact| fact.key)
        .eq(after.iter().map(|fact| fact.key))
    {
        return Vec::new();
    }
    let (lost, gained): (Vec<_>, Vec<_>) = (
        before.iter().filter(|f| lacks(&after, f)).collect(),
        after.iter().filter(|f| lacks(&before, f)).collect(),
    );
    let subjects: BTreeSet<_> = lost.iter().chain(&gained).map(|fact| fact.key.0).collect();
    let explain = |subject: Key| {
        let (lost, gained) = (
            lost.iter().find(|f| f.key.0 == subject),
            gained.iter().find(|f| f.key.0 == subject),
        );
        let site = lost
            .map(|fact| fact.site)
            .or_else(|| (new.origin)(gained?.site));
        let places = [
            site.map(|site| (site, "")),
            lost.and_then(|fact| fact.other)
                .map(|site| (site, "so far it is tied to this")),
            gained
                .and_then(|fact| (new.origin)(fact.other?))
                .map(|site| (site, "it would be tied to this")),
        ];
        places
            .into_iter()
            .flatten()
            .fold(message(), |message, (site, label)| {
                message.at(old.model.project.place(site, label))
            })
    };
    subjects
        .into_iter()
        .take(MOST_FAULTS)
        .map(explain)
        .collect()
}
