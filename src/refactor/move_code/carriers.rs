//! What copies a script to somewhere else, and would not take along a file that it newly loads.

use std::path::Path;

use crate::facts::FileId;
use crate::facts::shell::shapes::{ANY, is_known};
use crate::flow::Model;
use crate::message::Message;
use crate::program::disk::Disk;
use crate::program::named_paths::NamedPaths;
use crate::program::relocation::Relocation;
use crate::refactor::file_sets::set::Purpose;
use crate::refactor::file_sets::{self, Found};
use crate::refactor::risk_at;

pub(super) fn risk(
    model: &Model,
    disk: &dyn Disk,
    script: FileId,
    loaded: &Path,
) -> Option<Message> {
    let (project, nothing_moves) = (&model.project, Relocation::default());
    let mut paths = NamedPaths::new(project, disk, &model.programs().sure, &nothing_moves);
    let own = &*project.files[script].real;
    let found = file_sets::holding(model, disk, &mut paths, &[own, loaded]);

    // Then whatever ships both has to keep the way between their folders.
    let mut needed = project.sources(script).flat_map(|(_, load)| &load.sure);
    let needs_that_folder = needed.any(|&it| project.files[it].real.parent() == loaded.parent());
    let is_shipped_by = |carrier: &Found| {
        let ships_it =
            |other: &Found| other.set.purpose == Purpose::Carry && other.set.holds(loaded);
        let mut beside = found
            .iter()
            .filter(|it| it.place.path == carrier.place.path);
        carrier.set.holds(loaded) || needs_that_folder && beside.any(ships_it)
    };
    let leaves_it_behind = |it: &&Found| {
        // `cp "$dir/$name" …` may copy anything.
        let is_telling = is_known(&it.set.pattern) || !it.set.pattern.ends_with(ANY);
        let loses_it = match it.set.purpose {
            Purpose::Carry => !is_shipped_by(it),
            Purpose::Bundle => true,
            Purpose::Tend | Purpose::Remove | Purpose::Other => false,
        };
        is_telling && it.set.holds(own) && loses_it
    };
    let title = "this may copy the script, or link to it, without the file that it would load";
    risk_at(
        title,
        file_sets::places(found.iter().filter(leaves_it_behind)),
    )
}
