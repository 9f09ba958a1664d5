//! The sections of an `.editorconfig` that name what moves. Without them it would lose its style.

use std::path::Path;

use super::Move;
use crate::program::disk::Entry;
use crate::program::relocation::folder_of;
use crate::refactor::FileChange;

/// What stands around the paths in the head of a section.
const MARKS: [char; 5] = ['[', ']', '{', '}', ','];

impl Move<'_> {
    /// `None` if it is no such file, or has no path that can be mended.
    pub(super) fn mended_editorconfig(&self, entry: &Entry) -> Option<FileChange> {
        let stays = entry.real.ends_with(".editorconfig") && !self.relocation.moves(&entry.real);
        let (old, encoding) = stays.then(|| self.workspace.read(&entry.real).ok())??;
        let mend_line = |line: &str| match line.starts_with('[') {
            true => line
                .split_inclusive(MARKS)
                .map(|piece| self.mended_piece(folder_of(&entry.real), piece))
                .collect(),
            false => line.to_owned(),
        };
        let new: String = old.split_inclusive('\n').map(mend_line).collect();
        let about = self.workspace.describe(&entry.real, "");
        (about.is_writable && new != old).then(|| FileChange {
            real: entry.real.clone(),
            shown: about.shown,
            old: Some(old),
            new,
            encoding,
        })
    }

    /// `lib/a.sh,` in `[{lib/a.sh,*.md}]`
    fn mended_piece(&self, folder: &Path, piece: &str) -> String {
        let written = piece.trim_end_matches(MARKS).trim_start_matches('/');
        let moved = self.relocation.after(&folder.join(written));
        let is_plain = |path: &&str| path.contains('/') && !path.contains(MARKS);
        let new = moved.strip_prefix(folder).ok().and_then(Path::to_str);
        match new.filter(is_plain) {
            Some(new) if written.contains('/') && self.relocation.moves(&folder.join(written)) => {
                piece.replacen(written, new, 1)
            }
            _ => piece.to_owned(),
        }
    }
}
