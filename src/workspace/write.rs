//! Replacing files: all of them or none, and each whole or not at all.
//!
//! Every new text is first written beside its file. Only then are the files replaced, by renaming.
//! If one cannot be, the others are put back.

use std::borrow::Cow;
use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use tempfile::TempPath;

use super::interrupt::Hold;
use super::platform::{copy_attributes, copy_owner, exchange, is_hard_linked};
use super::read;
use crate::message::{Message, Severity};
use crate::program::relocation::folder_of;

pub(crate) struct Change<'a> {
    /// With every symlink followed, so that links stay links.
    pub(crate) real: &'a Path,
    pub(crate) shown: &'a Path,
    /// What the file held when it was read, or `None` for a file to create.
    pub(crate) old: Option<Cow<'a, [u8]>>,
    pub(crate) new: Cow<'a, [u8]>,
}

/// For more files than this, flushing their file system once is quicker than flushing each.
const MOST_FLUSHED_SINGLY: usize = if cfg!(target_os = "linux") {
    32
} else {
    usize::MAX
};

/// A point at which writing a file can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    Create,
    Write,
    CopyMode,
    Compare,
    Replace,
    Exchange,
    BackUp,
}

/// Called before each step, with the index of the change. Tests make it fail.
type Probe<'a> = &'a (dyn Fn(usize, Step) -> io::Result<()> + Sync);

struct Staged {
    new: TempPath,
    is_hard_linked: bool,
}

/// On success, gives warnings.
pub(crate) fn write_all(changes: &[Change<'_>]) -> Result<Vec<Message>, Message> {
    write_probed(changes, &|_, _| Ok(()))
}

fn write_probed(changes: &[Change<'_>], probe: Probe<'_>) -> Result<Vec<Message>, Message> {
    let hold = Hold::new();
    let folders = NewFolders::create(changes)?;
    let staged = stage_all(changes, &hold, probe);
    let staged = staged.into_iter().collect::<Result<Vec<_>, _>>()?;
    flush_together(changes)?;
    let linked = changes
        .iter()
        .zip(&staged)
        .filter(|(_, staged)| staged.is_hard_linked);
    let warnings = linked
        .map(|(change, _)| hard_link_warning(change))
        .collect();
    let replace_one = |(index, (change, staged)): (usize, (&Change<'_>, Staged))| {
        replace(change, staged.new, changes.len() > 1, |step| {
            probe(index, step)
        })
    };
    let results = each(
        changes.iter().zip(staged).enumerate().collect(),
        replace_one,
    );
    let (mut replaced, mut first_failure) = (Vec::new(), None);
    for (change, result) in changes.iter().zip(results) {
        match result {
            Ok(backup) => replaced.push((change, backup)),
            Err(error) => drop(first_failure.get_or_insert_with(|| failure(change, &error))),
        }
    }
    if let Some(message) = first_failure {
        return Err(roll_back(replaced, message));
    }
    folders.keep();
    remove_backups(
        replaced
            .into_iter()
            .filter_map(|(_, backup)| backup)
            .collect(),
    );
    Ok(warnings)
}

/// Replaces files that do not depend on each other, so one that fails stops no other. For each
/// that is replaced, gives any warning.
pub(crate) fn write_each(changes: &[Change<'_>]) -> Vec<Result<Option<Message>, Message>> {
    if changes.is_empty() {
        return Vec::new();
    }
    let hold = Hold::new();
    let staged = stage_all(changes, &hold, &|_, _| Ok(()));
    let flushed = flush_together(changes);
    let replace_one = |(change, staged): (&Change<'_>, Result<Staged, Message>)| {
        let staged = staged?;
        flushed
            .clone()
            .map_err(|message| message.in_file(change.shown))?;
        replace(change, staged.new, false, |_| Ok(())).map_err(|error| failure(change, &error))?;
        Ok(staged.is_hard_linked.then(|| hard_link_warning(change)))
    };
    each(changes.iter().zip(staged).collect(), replace_one)
}

fn stage_all(
    changes: &[Change<'_>],
    hold: &Hold,
    probe: Probe<'_>,
) -> Vec<Result<Staged, Message>> {
    let stage_one = |(index, change): (usize, &Change<'_>)| {
        let step = |step| match hold.is_interrupted() {
            true => Err(io::Error::from(io::ErrorKind::Interrupted)),
            false => probe(index, step),
        };
        stage(change, changes.len() <= MOST_FLUSHED_SINGLY, step)
            .map_err(|error| failure(change, &error))
    };
    each(changes.iter().enumerate().collect(), stage_one)
}

/// For the files that were not flushed when they were staged.
fn flush_together(changes: &[Change<'_>]) -> Result<(), Message> {
    match changes.len() > MOST_FLUSHED_SINGLY {
        #[cfg(target_os = "linux")]
        true => flush_file_systems(changes),
        _ => Ok(()),
    }
}

/// In parallel, but one item starts no threads.
fn each<T: Send, R: Send>(items: Vec<T>, work: impl Fn(T) -> R + Sync + Send) -> Vec<R> {
    match items.len() {
        0 | 1 => items.into_iter().map(work).collect(),
        _ => items.into_par_iter().map(work).collect(),
    }
}

fn stage(
    change: &Change<'_>,
    flushes: bool,
    step: impl Fn(Step) -> io::Result<()>,
) -> io::Result<Staged> {
    let metadata = change
        .old
        .as_ref()
        .map(|_| writable_metadata(change.real))
        .transpose()?;
    let new = write_beside(change.real, &change.new, metadata.as_ref(), flushes, &step)?;
    Ok(Staged {
        new,
        is_hard_linked: metadata.as_ref().is_some_and(is_hard_linked),
    })
}

/// Renaming would get round the file's mode, which only the folder's could stop.
fn writable_metadata(path: &Path) -> io::Result<Metadata> {
    let metadata = fs::metadata(path)?;
    if metadata.permissions().readonly() {
        return Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "it is read-only",
        ));
    }
    Ok(metadata)
}

fn temporary() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".bpp-").suffix(".tmp");
    builder
}

fn write_beside(
    path: &Path,
    bytes: &[u8],
    like: Option<&Metadata>,
    flushes: bool,
    step: &impl Fn(Step) -> io::Result<()>,
) -> io::Result<TempPath> {
    step(Step::Create)?;
    // A file that is new gets the usual mode; any other is private until it has its own.
    let mut file = match like {
        Some(_) => temporary().tempfile_in(folder_of(path))?,
        None => temporary().make_in(folder_of(path), |path| File::create_new(path))?,
    };
    step(Step::Write)?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(metadata) = like {
        step(Step::CopyMode)?;
        // In this order, since a change of owner clears the set-user-id bit.
        copy_owner(file.as_file(), metadata)?;
        copy_attributes(file.as_file(), path)?;
        file.as_file().set_permissions(metadata.permissions())?;
    }
    if flushes {
        file.as_file().sync_data()?;
    }
    Ok(file.into_temp_path())
}

/// With `backs_up`, returns the old file, if there was one.
fn replace(
    change: &Change<'_>,
    new: TempPath,
    backs_up: bool,
    step: impl Fn(Step) -> io::Result<()>,
) -> io::Result<Option<TempPath>> {
    step(Step::Compare)?;
    let Some(old) = &change.old else {
        step(Step::Replace)?;
        new.persist_noclobber(change.real)?;
        return Ok(None);
    };
    if read::read_bytes(change.real)? != **old {
        return Err(io::Error::other("it changed on disk since it was read"));
    }
    step(Step::Replace)?;
    // One step in place of two, where the file system has it.
    if backs_up
        && step(Step::Exchange)
            .and_then(|()| exchange(&new, change.real))
            .is_ok()
    {
        return Ok(Some(new));
    }
    let backup = backs_up
        .then(|| back_up(change.real, old, &step))
        .transpose()?;
    new.persist(change.real)?;
    Ok(backup)
}

fn back_up(
    path: &Path,
    bytes: &[u8],
    step: &impl Fn(Step) -> io::Result<()>,
) -> io::Result<TempPath> {
    step(Step::BackUp)?;
    match temporary().make_in(folder_of(path), |link| fs::hard_link(path, link)) {
        Ok(link) => Ok(link.into_temp_path()),
        Err(_) => write_beside(path, bytes, Some(&fs::metadata(path)?), true, step),
    }
}

/// Freeing a file's blocks may wait for the disk, so this takes more threads than there are cores.
fn remove_backups(mut backups: Vec<TempPath>) {
    const THREADS: usize = 32;
    let share = backups.len().div_ceil(THREADS).max(16);
    std::thread::scope(|scope| {
        while backups.len() > share {
            let batch = backups.split_off(backups.len() - share);
            // If no thread starts, the batch is dropped here, which removes it too.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || drop(batch));
        }
        drop(backups);
    });
}

fn roll_back(replaced: Vec<(&Change<'_>, Option<TempPath>)>, mut message: Message) -> Message {
    for (change, backup) in replaced.into_iter().rev() {
        let stuck = match backup.map(|backup| backup.persist(change.real)) {
            None => fs::remove_file(change.real)
                .err()
                .map(|error| error.to_string()),
            Some(Ok(())) => None,
            Some(Err(failed)) => {
                let kept = failed.path.keep().unwrap_or_default();
                Some(format!(
                    "{}; its old text is in {}",
                    failed.error,
                    kept.display()
                ))
            }
        };
        if let Some(cause) = stuck {
            message.help = Some(format!(
                "{} could not be put back: {cause}",
                change.shown.display()
            ));
        }
    }
    message
}

fn failure(change: &Change<'_>, error: &io::Error) -> Message {
    let help = match error.kind() {
        io::ErrorKind::PermissionDenied => "make the file and its folder writable, or exclude it",
        _ => "it was left as it was; run the command again",
    };
    Message::error("io", format!("cannot write the file: {error}"))
        .in_file(change.shown)
        .with_help(help)
}

fn hard_link_warning(change: &Change<'_>) -> Message {
    Message::new(
        Severity::Warning,
        "hard-link",
        "the file's other hard links keep the old text",
    )
    .in_file(change.shown)
    .with_help("link them again, or use symlinks")
}

/// The folders made for new files, removed again unless the write succeeds.
#[derive(Default)]
pub(super) struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    fn create(changes: &[Change<'_>]) -> Result<Self, Message> {
        let mut made = Self::default();
        for change in changes.iter().filter(|change| change.old.is_none()) {
            made.make_for(change.real)
                .map_err(|error| failure(change, &error))?;
        }
        Ok(made)
    }

    pub(super) fn make_for(&mut self, path: &Path) -> io::Result<()> {
        let folders = folder_of(path).ancestors();
        let missing: Vec<_> = folders.take_while(|folder| !folder.exists()).collect();
        for folder in missing.into_iter().rev() {
            fs::create_dir(folder)?;
            self.0.push(folder.to_owned());
        }
        Ok(())
    }

    pub(super) fn keep(mut self) {
        self.0.clear();
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        for folder in self.0.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }
}

#[cfg(target_os = "linux")]
fn flush_file_systems(changes: &[Change<'_>]) -> Result<(), Message> {
    let mut devices = Vec::new();
    for change in changes
        .chunk_by(|a, b| a.real.parent() == b.real.parent())
        .map(|run| &run[0])
    {
        let flushed = File::open(folder_of(change.real)).and_then(|folder| {
            let device = std::os::unix::fs::MetadataExt::dev(&folder.metadata()?);
            if !devices.contains(&device) {
                devices.push(device);
                rustix::fs::syncfs(&folder)?;
            }
            Ok(())
        });
        flushed.map_err(|error| failure(change, &error))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Replaces `a`, `b` and `c` and creates `new/d`. Returns what the folder then holds.
    fn attempt(probe: impl Fn(&Path, usize, Step) -> io::Result<()> + Sync) -> (bool, Vec<String>) {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["a", "new/d", "b", "c"].map(|name| folder.path().join(name));
        let changes = paths.each_ref().map(|path| {
            let old = (!path.ends_with("d")).then_some(Cow::Borrowed(&b"old"[..]));
            old.iter().for_each(|old| fs::write(path, old).unwrap());
            Change {
                real: path,
                shown: path,
                old,
                new: Cow::Borrowed(b"new"),
            }
        });
        let written =
            write_probed(&changes, &|index, step| probe(folder.path(), index, step)).is_ok();
        let entries = ignore::WalkBuilder::new(folder.path())
            .standard_filters(false)
            .build()
            .skip(1);
        let mut listing: Vec<_> = entries
            .map(|entry| {
                let entry = entry.unwrap();
                let text = fs::read_to_string(entry.path()).unwrap_or_default();
                format!("{}={text}", entry.file_name().display())
            })
            .collect();
        listing.sort();
        (written, listing)
    }

    fn failing_if(fails: bool) -> io::Result<()> {
        if fails {
            Err(io::Error::other("injected"))
        } else {
            Ok(())
        }
    }

    #[test]
    fn without_a_fault_all_files_are_new() {
        for can_exchange in [true, false] {
            let (written, listing) =
                attempt(|_, _, step| failing_if(step == Step::Exchange && !can_exchange));
            assert!(written);
            assert_eq!(listing, ["a=new", "b=new", "c=new", "d=new", "new="]);
        }
    }

    #[test]
    fn a_fault_at_any_step_leaves_all_files_old_and_nothing_else() {
        use Step::{BackUp, Compare, CopyMode, Create, Exchange, Replace, Write};
        for (failing, can_exchange) in (0..4).flat_map(|file| [(file, true), (file, false)]) {
            for at in [Create, Write, CopyMode, Compare, Replace, BackUp] {
                // A file that is new has no mode to copy, and it and one exchanged need no backup.
                if failing == 1 && matches!(at, CopyMode | BackUp) || can_exchange && at == BackUp {
                    continue;
                }
                let (written, listing) = attempt(|_, index, step| {
                    failing_if((index, step) == (failing, at) || step == Exchange && !can_exchange)
                });
                assert!(!written, "{failing} {at:?}");
                assert_eq!(listing, ["a=old", "b=old", "c=old"], "{failing} {at:?}");
            }
        }
    }

    #[test]
    fn a_file_that_changes_meanwhile_is_not_overwritten() {
        let (written, listing) = attempt(|folder, index, step| match (index, step) {
            (3, Step::Compare) => fs::write(folder.join("c"), "own"),
            _ => Ok(()),
        });
        assert!(!written);
        assert_eq!(listing, ["a=old", "b=old", "c=own"]);
    }
}
