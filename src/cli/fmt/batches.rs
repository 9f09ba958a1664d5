//! Working through the files. Small ones that change are written together, with one flush.

use std::borrow::Cow;
use std::cmp::Reverse;

use rayon::prelude::*;

use super::job::Outcome;
use crate::cli::terminal::Progress;
use crate::guard;
use crate::message::Message;
use crate::workspace::discover::Found;
use crate::workspace::read;
use crate::workspace::write::{Change, write_each};

/// These two bound the text that waits in memory to be written.
const MOST_IN_A_BATCH: usize = 2048;
const LARGEST_WAITING: usize = 64 << 10;

/// Runs `work` on each file and its size, writes what that asks for, and gives the outcomes in the
/// files' order.
pub(super) fn each_file(
    files: &[Found],
    threads: usize,
    shows_progress: bool,
    work: impl Fn(&Found, usize) -> Outcome + Sync,
) -> Vec<Outcome> {
    let progress = Progress::new(files.len(), shows_progress);
    let guarded = |file: &Found, size: Result<usize, Message>| {
        let is_large = size.as_ref().is_ok_and(|&size| size > LARGEST_WAITING);
        let run =
            |size| guard::catching(|| work(file, size)).map_err(|bug| bug.in_file(&file.shown));
        let mut outcome = size
            .and_then(run)
            .unwrap_or_else(|error| Outcome::failed(vec![error]));
        if is_large {
            write(
                std::slice::from_ref(file),
                std::slice::from_mut(&mut outcome),
            );
        }
        progress.advance();
        outcome
    };
    let is_parallel = files.len() > 1 && threads != 1;
    let batch_outcomes = |batch: &[Found]| {
        let mut outcomes = match is_parallel {
            true => in_parallel(batch, guarded),
            false => batch
                .iter()
                .map(|file| guarded(file, size_of(file)))
                .collect(),
        };
        write(batch, &mut outcomes);
        outcomes
    };
    files
        .chunks(MOST_IN_A_BATCH)
        .flat_map(batch_outcomes)
        .collect()
}

/// The path as it is shown is mostly the shorter, and so the quicker to look up.
fn size_of(file: &Found) -> Result<usize, Message> {
    read::size_of(&file.shown)
}

fn in_parallel(
    files: &[Found],
    work: impl Fn(&Found, Result<usize, Message>) -> Outcome + Sync,
) -> Vec<Outcome> {
    // The largest first, so that no thread is left alone with one at the end.
    let mut queue: Vec<_> = files.par_iter().map(size_of).enumerate().collect();
    queue.sort_by_cached_key(|(_, size)| Reverse(size.as_ref().ok().copied()));
    let run = |(index, size): (usize, _)| (index, work(&files[index], size));
    let mut outcomes: Vec<_> = queue.into_iter().par_bridge().map(run).collect();
    outcomes.sort_unstable_by_key(|(index, _)| *index);
    outcomes.into_iter().map(|(_, outcome)| outcome).collect()
}

fn write(files: &[Found], outcomes: &mut [Outcome]) {
    let (mut changes, mut waiting) = (Vec::new(), Vec::new());
    for (file, outcome) in files.iter().zip(outcomes) {
        if let Some(texts) = outcome.to_write.take() {
            changes.push(Change {
                real: &file.real,
                shown: &file.shown,
                old: Some(Cow::Owned(texts.old)),
                new: Cow::Owned(texts.new),
            });
            waiting.push(outcome);
        }
    }
    for (outcome, written) in waiting.into_iter().zip(write_each(&changes)) {
        match written {
            Ok(warning) => outcome.messages.extend(warning),
            Err(error) => *outcome = Outcome::failed(vec![error]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workspace::discover::{Filter, discover};
    use crate::workspace::settings::Resolver;

    #[test]
    fn a_panic_in_one_file_is_a_bug_report_and_the_others_are_done() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["a.bpp", "b.bpp", "c.bpp"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let found = discover(
            &[folder.path().into()],
            &Resolver::new(folder.path()),
            Filter::default(),
        );
        let outcomes = each_file(&found.files, 1, false, |file, _| {
            assert!(!file.shown.ends_with("b.bpp"), "injected");
            Outcome {
                changed: true,
                ..Outcome::default()
            }
        });
        assert_eq!(
            outcomes.iter().map(|o| o.changed).collect::<Vec<_>>(),
            [true, false, true]
        );
        let bug = &outcomes[1].messages[0];
        assert_eq!(
            (bug.code, bug.file()),
            ("bug", Some(&*folder.path().join("b.bpp")))
        );
    }
}
