//! Carrying a proposal out: writing it, or showing what it would change.

use std::path::PathBuf;

use super::args::EditFlags;
use crate::cli::patch::{Differ, Header};
use crate::cli::{Status, terminal};
use crate::flow::Model;
use crate::message::{Message, counted, visible, visible_path};
use crate::program::disk::Disk;
use crate::refactor::{self, Outcome, Proposal, Stop};
use crate::workspace::moves::{Move, move_and_write};
use crate::workspace::repository::Repository;
use crate::workspace::write::Change;

pub(super) fn carry_out(
    model: &Model,
    folder: &Repository,
    proposal: Proposal,
    flags: EditFlags,
) -> Result<Status, Stop> {
    let mut outcome = refactor::apply(model, folder, proposal, flags.force)?;
    std::mem::forget(outcome.edited.take());
    let (writes, files) = (!flags.check && !flags.diff, touched_files(folder, &outcome));
    let mut notes = std::mem::take(&mut outcome.notes);
    let mut out = Vec::new();
    if writes {
        notes.extend(write(folder, &outcome)?);
        let lines = outcome.summary.iter().map(|line| visible(line) + "\n");
        out.extend(lines.flat_map(String::into_bytes));
    }
    for file in &files {
        if flags.diff {
            out.extend(file.diff(&outcome));
        } else {
            let (indentation, shown) = (if writes { "  " } else { "" }, file.moved_to.as_ref());
            let shown = shown.filter(|_| writes).unwrap_or(&file.shown);
            out.extend(format!("{indentation}{}\n", visible_path(shown)).bytes());
        }
    }
    terminal::print_messages(&notes);
    terminal::print(out)?;
    let is_empty = files.is_empty() && outcome.relocation.is_empty();
    let tally = match (counted(files.len(), "file"), writes) {
        _ if is_empty => "nothing to change".to_owned(),
        (count, true) => format!("{count} changed"),
        (count, false) => format!("{count} would change"),
    };
    let root = folder.root_if_elsewhere();
    let root = root.map(|root| format!(" in the repository at {}", visible_path(root)));
    terminal::say(&(tally + &root.unwrap_or_default()));
    Ok(if writes || is_empty {
        Status::Done
    } else {
        Status::Findings
    })
}

/// A file that changes, moves, or both.
struct Touched {
    shown: PathBuf,
    moved_to: Option<PathBuf>,
    /// Its index among the outcome's changes.
    change: Option<usize>,
}

impl Touched {
    fn diff(&self, outcome: &Outcome) -> Vec<u8> {
        let differ = Differ::for_stdout();
        let header = match &self.moved_to {
            Some(new) => Header::Renamed(new),
            None if outcome.relocation.is_empty() => Header::Plain,
            None => Header::Git,
        };
        match self.change.map(|index| &outcome.changes[index]) {
            Some(it) => {
                differ.diff_under(header, &self.shown, it.old.as_deref(), &it.new, it.encoding)
            }
            None => differ.git_header(header, &self.shown),
        }
    }
}

fn touched_files(folder: &Repository, outcome: &Outcome) -> Vec<Touched> {
    let (relocation, changes) = (&outcome.relocation, &outcome.changes);
    let entries = folder.entries().iter().map(|entry| &entry.path);
    let known = entries.chain(folder.symlinks().iter().map(|link| &link.path));
    let named = relocation
        .0
        .iter()
        .map(|(old, _)| old)
        .filter(|old| old.is_file());
    let moved = known.filter(|path| relocation.moves(path)).chain(named);
    let changed = changes
        .iter()
        .enumerate()
        .map(|(index, it)| (&it.real, Some(index)));
    let touched = |(real, change): (&PathBuf, _)| Touched {
        shown: folder.shown(real),
        moved_to: relocation
            .moves(real)
            .then(|| folder.shown(&relocation.after(real))),
        change,
    };
    let mut files: Vec<_> = changed
        .chain(moved.map(|real| (real, None)))
        .map(touched)
        .collect();
    files.sort_by(|a, b| a.shown.cmp(&b.shown));
    files.dedup_by(|a, b| a.shown == b.shown);
    files
}

fn write(folder: &Repository, outcome: &Outcome) -> Result<Vec<Message>, Message> {
    let (relocation, changes) = (&outcome.relocation, &outcome.changes);
    let shown: Vec<_> = relocation
        .0
        .iter()
        .map(|(old, _)| folder.shown(old))
        .collect();
    let moves = relocation.0.iter().zip(&shown);
    let moves: Vec<_> = moves
        .map(|((old, new), shown)| Move { old, new, shown })
        .collect();
    let reals: Vec<_> = changes
        .iter()
        .map(|it| relocation.after(&it.real))
        .collect();
    let changes = changes.iter().zip(&reals).map(|(change, real)| Change {
        real,
        shown: &change.shown,
        old: change.old.as_ref().map(|old| change.encoding.encode(old)),
        new: change.encoding.encode(&change.new),
    });
    move_and_write(&moves, &changes.collect::<Vec<_>>())
}
