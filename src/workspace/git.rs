//! What a search for files has to know of Git.

use std::env;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub(crate) fn work_tree(folder: &Path) -> Option<&Path> {
    folder
        .ancestors()
        .find(|folder| folder.join(".git").exists())
}

pub(super) fn is_in_repository(folder: &Path) -> bool {
    work_tree(folder).is_some()
}

/// Whether a version control system keeps its own files under this name.
pub(super) fn is_control_folder(name: &OsStr) -> bool {
    [".git", ".hg", ".svn", ".jj"]
        .iter()
        .any(|known| name == *known)
}

fn git_in(folder: &Path) -> Command {
    let mut git = Command::new("git");
    // A repository's config could have Git run a program of its choice as a monitor.
    git.args(["-c", "core.fsmonitor=false"]).current_dir(folder);
    // In a hook these are relative to another folder.
    git.env_remove("GIT_DIR")
        .env_remove("GIT_WORK_TREE")
        .env_remove("GIT_INDEX_FILE");
    git.stdin(Stdio::null()).stderr(Stdio::null());
    git
}

/// Whether Git is told to ignore `path`, which need not exist, and does not track it.
pub(super) fn ignores(root: &Path, path: &Path) -> bool {
    let ask = || {
        git_in(root)
            .args(["check-ignore", "-q", "--"])
            .arg(path)
            .status()
    };
    is_in_repository(root) && ask().is_ok_and(|status| status.success())
}

/// The files below `folder` that Git tracks. `None` if it would not say.
pub(super) fn tracked_files(folder: &Path) -> Option<Vec<PathBuf>> {
    if !is_in_repository(folder) {
        return Some(Vec::new());
    }
    let output = git_in(folder).args(["ls-files", "-z"]).output().ok()?;
    let names = output
        .stdout
        .split(|&byte| byte == 0)
        .filter_map(|name| str::from_utf8(name).ok());
    let paths = names
        .filter(|name| !name.is_empty())
        .map(|name| folder.join(name));
    output.status.success().then(|| paths.collect())
}

/// False only if the user surely has no global ignore file, as most have not. To find that file,
/// `ignore` compiles a regular expression, which takes as long as walking 500 files.
pub(super) fn may_have_global_ignores() -> bool {
    let set = |name: &str| {
        env::var_os(name)
            .filter(|value| !value.is_empty())
            .map(PathBuf::from)
    };
    let Some(home) = env::home_dir() else {
        return true;
    };
    let own_folder = set("XDG_CONFIG_HOME")
        .unwrap_or_else(|| home.join(".config"))
        .join("git");
    let system = set("GIT_CONFIG_SYSTEM").unwrap_or_else(|| "/etc/gitconfig".into());
    let configs = [home.join(".gitconfig"), own_folder.join("config"), system];
    let names_one = |config: PathBuf| {
        let text = fs::read(config).unwrap_or_default().to_ascii_lowercase();
        memchr::memmem::find(&text, b"excludesfile").is_some()
    };
    own_folder.join("ignore").exists()
        || configs
            .into_iter()
            .chain(set("GIT_CONFIG_GLOBAL"))
            .any(names_one)
}
