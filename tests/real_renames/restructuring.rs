//! Moves each library file of bashunit, and deletes what is unused in each project.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::PoisonError;

use crate::attempts::share;
use crate::common::{announce, positions_in};
use crate::judge::Baseline;
use crate::scratch::WorkTree;
use crate::{ONE_AT_A_TIME, projects, runs_suites};

/// A floor against regressions. The globs in bashunit's own tests would lose a quarter of the files.
const LEAST_PERCENT_MOVED: usize = 70;

#[test]
fn the_library_files_of_bashunit_can_move() {
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let mut projects = projects::chosen().into_iter().flatten();
    let Some((project, checkout)) = projects.find(|(it, _)| it.name == "bashunit") else {
        return;
    };
    let tree = WorkTree::clone_of(&checkout);
    let baseline = runs_suites().then(|| Baseline::of(project, &tree));
    let mut files = tree.tracked_files();
    files.retain(|file| file.starts_with("src/") && file.ends_with(".sh"));
    let mut refusals = BTreeMap::<_, usize>::new();
    for file in &files {
        let (folder, name) = file.rsplit_once('/').unwrap();
        let stem = Path::new(name).file_stem().unwrap().display();
        let ran = tree.refactor(&["move-file", file, &format!("{folder}/{stem}_moved/{name}")]);
        if ran.status != 0 {
            let cause = ran.exits(1).stderr.lines().next().unwrap().to_owned();
            announce(&format!("  {file}: {cause}"));
            *refusals.entry(cause).or_default() += 1;
        } else if let Some(baseline) = &baseline {
            // The moves add up, so the whole suite at the end also judges each of them.
            let own_tests = format!("{}/{stem}_test.sh", folder.replacen("src", "tests/unit", 1));
            let broken = baseline.regressions(|it| it == own_tests);
            assert!(broken.is_empty(), "after moving {file}: {broken:#?}");
        }
    }
    let moved = files.len() - refusals.values().sum::<usize>();
    announce(&format!(
        "moved {}; refused: {refusals:#?}",
        share(moved, files.len())
    ));
    let broken = baseline
        .map(|it| it.regressions(|_| true))
        .unwrap_or_default();
    assert!(broken.is_empty(), "{broken:#?}");
    assert!(100 * moved >= LEAST_PERCENT_MOVED * files.len());
}

#[test]
fn all_that_is_unused_can_be_deleted() {
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    for (project, checkout) in projects::chosen().into_iter().flatten() {
        let tree = WorkTree::clone_of(&checkout);
        let report = tree.refactor(&["unused", "--public", "--output-format", "json"]);
        let targets = positions_in(&report.json());
        announce(&format!("{}: {} unused", project.name, targets.len()));
        if targets.is_empty() {
            continue;
        }
        let baseline = runs_suites().then(|| Baseline::of(project, &tree));
        let arguments = ["delete"].into_iter().chain(targets.iter().map(|it| &**it));
        tree.refactor(&arguments.collect::<Vec<_>>()).exits(0);
        let broken = baseline
            .map(|it| it.regressions(|_| true))
            .unwrap_or_default();
        assert!(broken.is_empty(), "{}: {broken:#?}", project.name);
    }
}
