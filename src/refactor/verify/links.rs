//! Which files each include and `source` loads.

use super::view::{Fact, MOST_FAULTS, View};
use crate::facts::{FileId, Site};
use crate::flow::timeline::first_work;
use crate::graph::closure;
use crate::message::Message;
use crate::refactor::refusal;

/// The includes and sources of a file, each with a file that it is taken to load.
fn links_of(view: &View<'_>, file: FileId) -> Vec<(Site, FileId)> {
    let project = &view.model.project;
    let mut links = Vec::new();
    for (include, link) in project.includes(file) {
        let site = Site::new(file, &include.range);
        links.extend(link.file().map(|loaded| (site, loaded)));
    }
    for (source, load) in project.sources(file) {
        let site = Site::new(file, &source.range);
        links.extend(load.files().map(|loaded| (site, loaded)));
    }
    links
}

fn all_links(view: &View<'_>) -> impl Iterator<Item = (Site, FileId)> {
    (0..view.model.project.files.len()).flat_map(|file| links_of(view, file))
}

pub(super) fn links(view: &View<'_>) -> Vec<Fact> {
    let fact = |(site, loaded)| {
        Some(Fact {
            key: (view.key(site)?, Some((loaded, 0))),
            site,
            other: Some(Site::new(loaded, &(0..0))),
        })
    };
    all_links(view).filter_map(fact).collect()
}

/// A `source` has no `_once`, so one that is new may load nothing but definitions.
pub(super) fn work_of_new_sources(old: &View<'_>, new: &View<'_>) -> Vec<Message> {
    let project = &new.model.project;
    let is_new_source =
        |(site, _): &(Site, _)| new.key(*site).is_none() && !project.text(*site).starts_with('@');
    let starts = all_links(new).filter(is_new_source).map(|(_, file)| file);
    // A `source` in a function loads nothing until that is called.
    let loaded_at_once = |file: FileId| {
        let sources = project
            .sources(file)
            .filter(|(source, _)| source.at.routine == 0);
        let included = project.includes(file).filter_map(|(_, link)| link.file());
        sources.flat_map(|(_, load)| load.files()).chain(included)
    };
    let loaded = closure(starts, loaded_at_once);
    let work = loaded
        .into_iter()
        .filter_map(|file| first_work(new.model, file));
    let fault = |site| {
        let title = "the `source` that this takes would run this top-level code newly, or again";
        refusal("top-level-order", title)
            .at(new.place_for_user(old, site, ""))
            .with_help("choose a new file, or one that is loaded already")
    };
    work.take(MOST_FAULTS).map(fault).collect()
}
