//! Text that stands for many files: a folder that a program is given, a glob, a pattern for names.
//!
//! ```text
//! COPY lib/ /app      bats test      git ls-files '*_test.sh'      sh scripts/$@.sh
//! ```
//!
//! None of these names the file that moves or is made, and yet each may gain or lose it.

mod in_recipes;
mod in_scripts;
pub(super) mod patterns;
pub(super) mod set;
pub(super) mod taker;

use std::path::Path;

use self::set::FileSet;
use super::MOST_PLACES;
use crate::flow::Model;
use crate::message::Place;
use crate::program::disk::Disk;
use crate::program::named_paths::NamedPaths;

/// A set, and where it is written.
pub(super) struct Found {
    pub(super) set: FileSet,
    pub(super) place: Place,
    pub(super) is_in_script: bool,
}

/// The sets of the repository that hold any of `files`.
pub(super) fn holding<'a>(
    model: &'a Model,
    disk: &dyn Disk,
    paths: &mut NamedPaths<'a>,
    files: &[&Path],
) -> Vec<Found> {
    let is_wanted = |set: &FileSet| files.iter().any(|file| set.may_hold(file));
    let mut found = in_scripts::find(model, disk, paths, &is_wanted);
    found.extend(in_recipes::find(&model.project, disk, &is_wanted));
    found
}

/// Each place once.
pub(super) fn places<'a>(found: impl Iterator<Item = &'a Found>) -> Vec<Place> {
    let mut places: Vec<_> = found.map(|it| it.place.clone()).collect();
    places.dedup_by(|a, b| a.path == b.path && a.start == b.start);
    places.truncate(MOST_PLACES);
    places
}
