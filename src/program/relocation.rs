//! Files and folders that move, and paths between them.

use std::path::{Component, Path, PathBuf};

/// Each old real path with its new one. What is in a folder goes with it.
#[derive(Clone, Default)]
pub(crate) struct Relocation(pub(crate) Vec<(PathBuf, PathBuf)>);

impl Relocation {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn moves(&self, path: &Path) -> bool {
        self.0.iter().any(|(old, _)| path.starts_with(old))
    }

    /// Where that which is at `path` will be.
    pub(crate) fn after(&self, path: &Path) -> PathBuf {
        let moved = self.0.iter().find_map(|(old, new)| rebased(path, old, new));
        moved.unwrap_or_else(|| path.to_owned())
    }

    /// Where that which is moved to `path` is now.
    pub(crate) fn before(&self, path: &Path) -> Option<PathBuf> {
        self.0.iter().find_map(|(old, new)| rebased(path, new, old))
    }
}

fn rebased(path: &Path, from: &Path, to: &Path) -> Option<PathBuf> {
    let rest = path.strip_prefix(from).ok()?;
    Some(to.components().chain(rest.components()).collect())
}

/// The way from `folder` to `to`, which are both absolute. It is empty if they are the same.
pub(crate) fn relative(folder: &Path, to: &Path) -> PathBuf {
    let pairs = folder.components().zip(to.components());
    let shared = pairs.take_while(|(a, b)| a == b).count();
    let ups = folder.components().skip(shared);
    ups.map(|_| Component::ParentDir)
        .chain(to.components().skip(shared))
        .collect()
}

/// `path` from `base`, with `.` and `..` worked out. It does not look at the disk.
pub(crate) fn absolute(base: &Path, path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in base.join(path).components() {
        match component {
            Component::ParentDir => drop(result.pop()),
            Component::CurDir => {}
            _ => result.push(component),
        }
    }
    result
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}
