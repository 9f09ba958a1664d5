//! The disk: finding files, their settings, reading them in any form, and writing them safely.

pub(crate) mod config;
pub(crate) mod detect;
pub(crate) mod discover;
mod editorconfig;
mod file_types;
pub(crate) mod git;
pub(crate) mod grading;
mod interrupt;
mod inventory;
pub(crate) mod keys;
pub(crate) mod last_good;
mod listing;
pub(crate) mod moves;
mod platform;
pub(crate) mod read;
pub(crate) mod repository;
pub(crate) mod settings;
pub(crate) mod write;

use std::path::{Path, PathBuf};

pub(crate) use crate::program::relocation::absolute;

/// An absolute path with its symlinks followed, for a file that may not exist yet.
pub(crate) fn real_as_far_as_it_exists(path: &Path) -> PathBuf {
    let split = |ancestor: &Path| {
        Some(absolute(
            &ancestor.canonicalize().ok()?,
            path.strip_prefix(ancestor).ok()?,
        ))
    };
    path.ancestors()
        .find_map(split)
        .unwrap_or_else(|| path.to_owned())
}

/// `path` as a user in `folder` would write it.
pub(crate) fn shown_from(folder: &Path, path: &Path) -> PathBuf {
    path.strip_prefix(folder).unwrap_or(path).to_owned()
}
