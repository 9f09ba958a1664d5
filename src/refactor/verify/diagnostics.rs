//! No edit may add a diagnostic.

use rustc_hash::FxHashSet;

use super::reach::Reach;
use super::view::{MOST_FAULTS, View};
use crate::facts::Code;
use crate::flow::captures;
use crate::message::Message;
use crate::refactor::refusal;

pub(super) fn new_diagnostics(old: &View<'_>, new: &View<'_>, reach: &Reach) -> Vec<Message> {
    let diagnostics = |model| {
        if reach.has_shell() {
            captures::with_captures(model)
        } else {
            model.diagnostics()
        }
    };
    let (before, after) = rayon::join(|| diagnostics(old.model), || diagnostics(new.model));
    let known: FxHashSet<_> = before
        .iter()
        .map(|known| (known.code, old.key(known.site)))
        .collect();
    // These two are about a whole file or library, wherever they point.
    let counts = after
        .iter()
        .filter(|found| !matches!(found.code, Code::FileForm | Code::MissingLibrary));
    let fresh = counts.filter(|found| !known.contains(&(found.code, new.key(found.site))));
    let messages = fresh.take(MOST_FAULTS).map(|found| {
        let place = |site, label: &str| new.place_for_user(old, site, label);
        let message = refusal(
            found.code.name(),
            format!("after this change, {}", found.title),
        )
        .at(place(found.site, ""));
        found
            .related
            .iter()
            .fold(message, |message, (site, label)| {
                message.at(place(*site, label))
            })
    });
    messages.collect()
}
