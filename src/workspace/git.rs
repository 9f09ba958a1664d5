//! What a walk has to know of Git.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};

pub(super) fn is_in_repository(folder: &Path) -> bool {
    folder
        .ancestors()
        .any(|folder| folder.join(".git").exists())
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
