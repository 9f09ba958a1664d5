//! Moving files and folders together with a write: all of it, or none.

use std::fs;
use std::io;
use std::path::Path;

use super::interrupt::Hold;
use super::platform::rename_unless_taken;
use super::write::{Change, NewFolders, write_all};
use crate::message::Message;

pub(crate) struct Move<'a> {
    pub(crate) old: &'a Path,
    pub(crate) new: &'a Path,
    pub(crate) shown: &'a Path,
}

/// The paths of `changes` are those after the moves. On success, gives warnings.
pub(crate) fn move_and_write(
    moves: &[Move<'_>],
    changes: &[Change<'_>],
) -> Result<Vec<Message>, Message> {
    let _hold = Hold::new();
    let mut folders = NewFolders::default();
    for (done, step) in moves.iter().enumerate() {
        let moved = folders.make_for(step.new);
        if let Err(error) = moved.and_then(|()| rename_unless_taken(step.old, step.new)) {
            return Err(move_back(&moves[..done], failure(step, &error)));
        }
    }
    let warnings = write_all(changes).map_err(|message| move_back(moves, message))?;
    folders.keep();
    Ok(warnings)
}

fn failure(step: &Move<'_>, error: &io::Error) -> Message {
    Message::error("io", format!("cannot move it: {error}"))
        .in_file(step.shown)
        .with_help("nothing was changed; both folders must be writable, and on one file system")
}

fn move_back(moves: &[Move<'_>], mut message: Message) -> Message {
    for step in moves.iter().rev() {
        if let Err(error) = fs::rename(step.new, step.old) {
            let (old, new) = (step.shown.display(), step.new.display());
            message.help = Some(format!(
                "{old} could not be put back: {error}; it is at {new}"
            ));
        }
    }
    message
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Moves `a` to `deep/er/a` and writes to it, in the belief that it holds `believed`.
    fn attempt(folder: &Path, believed: &str) -> bool {
        let (old, new) = (folder.join("a"), folder.join("deep/er/a"));
        fs::write(&old, "old").unwrap();
        let step = Move {
            old: &old,
            new: &new,
            shown: &old,
        };
        let change = Change {
            real: &new,
            shown: &new,
            old: Some(believed.as_bytes().into()),
            new: b"new".into(),
        };
        move_and_write(&[step], &[change]).is_ok()
    }

    #[test]
    fn a_file_is_moved_and_then_changed() {
        let folder = tempfile::tempdir().unwrap();
        assert!(attempt(folder.path(), "old"));
        assert_eq!(fs::read(folder.path().join("deep/er/a")).unwrap(), b"new");
        assert!(!folder.path().join("a").exists());
    }

    #[test]
    fn a_write_that_fails_undoes_the_move_and_its_folders() {
        let folder = tempfile::tempdir().unwrap();
        assert!(!attempt(folder.path(), "other"));
        assert_eq!(fs::read(folder.path().join("a")).unwrap(), b"old");
        assert!(!folder.path().join("deep").exists());
    }

    #[test]
    fn a_file_that_has_come_meanwhile_is_not_overwritten() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir_all(folder.path().join("deep/er")).unwrap();
        fs::write(folder.path().join("deep/er/a"), "own").unwrap();
        assert!(!attempt(folder.path(), "old"));
        assert_eq!(fs::read(folder.path().join("deep/er/a")).unwrap(), b"own");
        assert_eq!(fs::read(folder.path().join("a")).unwrap(), b"old");
    }
}
