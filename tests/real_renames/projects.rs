//! The projects, and how to run and read their test suites.

use std::path::{Path, PathBuf};

use crate::common::{announce, required};

pub struct Project {
    /// The checkout's folder in `BPP_PROJECTS`.
    pub name: &'static str,
    /// Shell patterns for the suite's files.
    pub suite: &'static str,
    /// Files of the suite are not run if their path contains one of these.
    pub left_out: &'static [&'static str],
    /// Runs the file `$1` of the suite, from the project's root.
    pub command: &'static str,
    pub read_results: fn(&str) -> Vec<TestResult>,
    /// A file belongs to the tests, not to the product, if its path contains one of these.
    pub test_paths: &'static [&'static str],
    /// Shell files that neither their name nor their first lines give away.
    pub unmarked_scripts: &'static [&'static str],
    pub links_are_traced: bool,
}

const PROJECTS: &[Project] = &[
    Project {
        name: "bashunit",
        suite: "tests/unit/*/*_test.sh",
        left_out: &[
            // Only a mock keeps these from the network or from killing processes, and a wrong
            // rename can undo a mock.
            "/release_",
            "/upgrade_test",
            "cleanup_test",
            // These are slow: they go through all the sources many times.
            "_differential_test",
            "/build_test",
        ],
        // The two filters name single tests with such a mock.
        command: "./bashunit --no-parallel --output tap --exclude-filter get_latest_tag \
                  --exclude-filter active_internet_connection \"$1\"",
        read_results: read_tap,
        test_paths: &["tests/", "_test.sh"],
        unmarked_scripts: &[],
        links_are_traced: true,
    },
    Project {
        name: "rbenv",
        suite: "test/*.bats",
        left_out: &[],
        command: "bats --tap \"$1\"",
        read_results: read_tap,
        test_paths: &["test/"],
        unmarked_scripts: &[],
        links_are_traced: true,
    },
    Project {
        name: "shflags",
        suite: "*_test.sh",
        left_out: &[],
        command: "bash \"$1\"",
        read_results: read_shunit2,
        test_paths: &["_test", "test_runner", "lib/"],
        unmarked_scripts: &[],
        links_are_traced: false,
    },
    Project {
        name: "shunit2",
        suite: "*_test.sh",
        left_out: &[],
        command: "bash \"$1\"",
        read_results: read_shunit2,
        test_paths: &["_test", "test_runner", "lib/"],
        unmarked_scripts: &[],
        links_are_traced: false,
    },
    Project {
        name: "todo.txt-cli",
        suite: "tests/t[0-9]*.sh",
        left_out: &[],
        command: "cd tests && bash \"${1#tests/}\"",
        read_results: read_git_style,
        test_paths: &["tests/"],
        unmarked_scripts: &["todo.cfg"],
        links_are_traced: false,
    },
    Project {
        name: "bats-core",
        // The other files are slow, send signals, or depend on timing.
        suite: "test/{cat-formatter,common,filter,load,run,suite_setup_teardown}.bats \
                test/{tagging,tap13-formatter,trace,warnings}.bats",
        left_out: &[],
        command: "bin/bats --tap \"$1\"",
        read_results: read_tap,
        test_paths: &["test/"],
        unmarked_scripts: &[],
        links_are_traced: false,
    },
];

impl Project {
    pub fn is_test(&self, file: &str) -> bool {
        self.test_paths.iter().any(|part| file.contains(part))
    }
}

/// The projects that `BPP_ONLY` picks, each with its checkout. `None` without `BPP_PROJECTS`.
pub fn chosen() -> Option<Vec<(&'static Project, PathBuf)>> {
    let folder = required("BPP_PROJECTS")?;
    let found: Vec<_> = match std::env::var("BPP_ONLY") {
        Ok(names) => names.split(',').map(named).collect(),
        Err(_) => PROJECTS
            .iter()
            .filter(|project| is_checked_out(project, &folder))
            .collect(),
    };
    assert!(!found.is_empty(), "BPP_PROJECTS holds no known project");
    let with_checkout = |project: &'static Project| (project, folder.join(project.name));
    Some(found.into_iter().map(with_checkout).collect())
}

fn named(name: &str) -> &'static Project {
    let project = PROJECTS.iter().find(|project| project.name == name);
    project.unwrap_or_else(|| panic!("BPP_ONLY: no project is called {name:?}"))
}

fn is_checked_out(project: &Project, folder: &Path) -> bool {
    let found = folder.join(project.name).is_dir();
    if !found {
        announce(&format!("SKIPPED: no {} in BPP_PROJECTS", project.name));
    }
    found
}

pub struct TestResult {
    pub name: String,
    pub passed: bool,
}

/// `ok 1 name`, `not ok 2 name`. A skipped test has not passed: a rename must not cause a skip.
fn read_tap(output: &str) -> Vec<TestResult> {
    let read = |line: &str| {
        let name = line.trim_start_matches("not ").strip_prefix("ok ")?;
        Some(TestResult {
            name: name.to_owned(),
            passed: line.starts_with("ok ") && !line.to_lowercase().contains("# skip"),
        })
    };
    output.lines().filter_map(read).collect()
}

/// `*   ok 1: name`, `* FAIL 2: name`.
fn read_git_style(output: &str) -> Vec<TestResult> {
    let read = |line: &str| {
        let (verdict, name) = line.strip_prefix("* ")?.trim_start().split_once(' ')?;
        matches!(verdict, "ok" | "FAIL").then(|| TestResult {
            name: name.to_owned(),
            passed: verdict == "ok",
        })
    };
    output.lines().filter_map(read).collect()
}

/// A test's name on a line of its own, and then its complaints, if any.
fn read_shunit2(output: &str) -> Vec<TestResult> {
    let mut results = Vec::new();
    for line in output.lines() {
        if line.starts_with("test") && line.chars().all(|c| c.is_alphanumeric() || c == '_') {
            results.push(TestResult {
                name: line.to_owned(),
                passed: true,
            });
        } else if ["ASSERT:", "shunit2:ERROR", "shunit2:FATAL"]
            .iter()
            .any(|complaint| line.contains(complaint))
            && let Some(current) = results.last_mut()
        {
            current.passed = false;
        }
    }
    results
}
