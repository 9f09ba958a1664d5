//! The style is stable: what a release has formatted passes `--check` in every later one.
//!
//! `fixtures/stable/COMMIT/WIDTH` holds scripts as that commit formatted them at that `line-width`.
//! They are never written again.

mod common;

use common::{Project, files_below, repository};

#[test]
fn what_a_release_formatted_passes_check() {
    let releases = std::fs::read_dir(repository("tests/fixtures/stable")).unwrap();
    let folders = releases.flat_map(|release| std::fs::read_dir(release.unwrap().path()).unwrap());
    let folders: Vec<_> = folders.map(|folder| folder.unwrap().path()).collect();
    assert!(!folders.is_empty());
    for folder in folders {
        let width = folder.file_name().unwrap().display();
        Project::copy_of(&folder)
            .fmt(&format!("--shell --diff --set line-width={width}"))
            .exits(0)
            .says(&format!("{} unchanged", files_below(&folder).len()));
    }
}
