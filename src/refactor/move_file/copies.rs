//! Paths into a copy of the repository that lies in the user's home: `~/.dotfiles/zsh/*.sh`.

use super::Move;
use super::path_word::PathWord;
use crate::facts::shell::shapes::{ANY, Shapes};
use crate::facts::word_use::WordUse;

const IN_A_COPY: &str = "this may lead to what moves, in a copy of the repository";

/// As in `~/.local/share/app`.
const DEEPEST_COPY: usize = 3;

impl<'a> Move<'a> {
    /// `shapes` are those of the whole word.
    pub(super) fn paths_in_copies(&mut self, word: PathWord<'a>, shapes: &Shapes) {
        if word.load.is_none() && word.usage != WordUse::Listed {
            return;
        }
        let root = self.workspace.root().to_string_lossy();
        let changes = |within: &str| {
            let pattern = format!("{root}/{within}");
            self.changes_members(&pattern)
        };
        if shapes
            .iter()
            .flat_map(|shape| paths_within(shape))
            .any(changes)
        {
            self.doubts.push((IN_A_COPY, word.site));
        }
    }
}

/// What may be left of `shape` below the copy's root.
fn paths_within(shape: &str) -> Vec<&str> {
    let is_of_settings = |below: &&str| {
        below.starts_with("dotfiles/")
            || below.starts_with('.') && !below.starts_with("../") && !below.starts_with("./")
    };
    let below_home = shape
        .strip_prefix([ANY, '~'])
        .and_then(|it| it.strip_prefix('/'));
    let Some(below) = below_home.filter(is_of_settings) else {
        return Vec::new();
    };
    let tails = below
        .match_indices('/')
        .take(DEEPEST_COPY)
        .map(|(at, _)| below.split_at(at + 1));
    // `~/.cache/*` fits any file at the root, and means none of them.
    let is_telling =
        |(copy, within): &(&str, &str)| within.contains('/') || copy.ends_with("dotfiles/");
    tails.filter(is_telling).map(|(_, within)| within).collect()
}
