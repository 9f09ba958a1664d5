//! File operations that not every system has.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

/// Swaps two files in one step.
#[cfg(target_os = "linux")]
pub(super) fn exchange(a: &Path, b: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, a, CWD, b, RenameFlags::EXCHANGE)?)
}

#[cfg(not(target_os = "linux"))]
pub(super) fn exchange(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Where the system cannot make that one step, it looks first.
pub(super) fn rename_unless_taken(old: &Path, new: &Path) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        if renameat_with(CWD, old, CWD, new, RenameFlags::NOREPLACE).is_ok() {
            return Ok(());
        }
    }
    if new.symlink_metadata().is_ok() {
        return Err(io::ErrorKind::AlreadyExists.into());
    }
    std::fs::rename(old, new)
}

#[cfg(unix)]
pub(super) fn copy_owner(file: &File, like: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let own = file.metadata()?;
    if (own.uid(), own.gid()) == (like.uid(), like.gid()) {
        return Ok(());
    }
    fchown(file, Some(like.uid()), Some(like.gid()))
        .map_err(|error| io::Error::new(error.kind(), format!("its owner cannot be kept: {error}")))
}

/// Gives `file` the ACL and the other extended attributes of the one at `like`, and no others: a new
/// file may have inherited an ACL from its folder.
#[cfg(unix)]
pub(super) fn copy_attributes(file: &File, like: &Path) -> io::Result<()> {
    use xattr::FileExt;
    /// The system works these out from the contents.
    const CHECKSUMS: [&str; 2] = ["security.ima", "security.evm"];
    let names = match xattr::list(like) {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => return Ok(()),
        names => names?.chain(file.list_xattr()?),
    };
    for name in names.filter(|name| !CHECKSUMS.iter().any(|checksum| name == checksum)) {
        let copy = || match (xattr::get(like, &name)?, file.get_xattr(&name)?) {
            (wanted, own) if wanted == own => Ok(()),
            (Some(value), _) => file.set_xattr(&name, &value),
            (None, _) => file.remove_xattr(&name),
        };
        copy().map_err(|error| {
            let cause = format!("its attribute `{}` cannot be kept: {error}", name.display());
            io::Error::new(error.kind(), cause)
        })?;
    }
    Ok(())
}

#[cfg(not(unix))]
pub(super) fn copy_attributes(_: &File, _: &Path) -> io::Result<()> {
    Ok(())
}

#[cfg(unix)]
pub(super) fn is_hard_linked(metadata: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(metadata) > 1
}

#[cfg(not(unix))]
pub(super) fn copy_owner(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}

#[cfg(not(unix))]
pub(super) fn is_hard_linked(_: &Metadata) -> bool {
    false
}
