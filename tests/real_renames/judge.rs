//! Finds the renames that change the results of a project's suite.

use std::fs;
use std::time::Duration;

use crate::attempts::Rename;
use crate::common::announce;
use crate::projects::{Project, TestResult};
use crate::scratch::{LONG_TIMEOUT, Stage, WorkTree};

/// The results of one file of the suite.
struct Results {
    file: String,
    tests: Vec<TestResult>,
    succeeded: bool,
    time: Duration,
}

impl Results {
    /// What is worse in `later`. Tests are paired by their order, as a rename may change a name.
    fn regressions(&self, later: &Self) -> Vec<String> {
        let (expected, found) = (self.tests.len(), later.tests.len());
        if expected != found {
            // Without the new count, which differs from run to run after a timeout.
            let change = if found < expected { "fewer" } else { "more" };
            let failures = later.tests.iter().filter(|test| !test.passed).take(5);
            return std::iter::once(format!("{change} results than the baseline's {expected}"))
                .chain(failures.map(|test| format!("does not pass: {}", test.name)))
                .collect();
        }
        let mut regressions: Vec<_> = (self.tests.iter().zip(&later.tests))
            .filter(|(before, after)| before.passed && !after.passed)
            .map(|(before, _)| format!("fails: {}", before.name))
            .collect();
        if regressions.is_empty() && self.succeeded && !later.succeeded {
            regressions.push("the exit status is no longer 0".to_owned());
        }
        regressions
    }

    /// Expects nothing more of a test that failed in `again`, a second run of the same code.
    fn forgive_flakes(&mut self, again: &Self) {
        self.succeeded &= again.succeeded;
        for (first, second) in self.tests.iter_mut().zip(&again.tests) {
            first.passed &= second.passed;
        }
    }

    fn timeout(&self) -> Duration {
        Duration::from_secs(20) + self.time * 10
    }
}

/// Renames that were applied to a work tree one after another.
struct Batch<'a> {
    project: &'a Project,
    tree: &'a WorkTree,
    applied: Vec<&'a Rename>,
}

impl Batch<'_> {
    /// A copy in which all renames but `kept` are undone.
    fn stage(&self, kept: &[&Rename]) -> Stage {
        let is_kept = |rename: &&Rename| kept.iter().any(|it| it.new_name == rename.new_name);
        let stage = Stage::copy_of(self.tree);
        for file in self.tree.changed_files() {
            let undone = self.applied.iter().copied().filter(|it| !is_kept(it));
            let text = with_old_names(self.tree.read(&file), undone);
            fs::write(stage.root().join(file), text).unwrap();
        }
        stage
    }

    fn run(&self, stage: &Stage, file: &str, timeout: Duration) -> Results {
        let output = stage.run(self.project.command, file, timeout);
        // Some formats mark a test's name by nothing but its prefix.
        let text = with_old_names(output.text, self.applied.iter().copied());
        Results {
            file: file.to_owned(),
            tests: (self.project.read_results)(&text),
            succeeded: output.succeeded,
            time: output.time,
        }
    }

    /// Those that show twice in a row, so that a flaky test does not lead the bisection astray.
    fn regressions(&self, stage: &Stage, baseline: &Results) -> Vec<String> {
        let run = || baseline.regressions(&self.run(stage, &baseline.file, baseline.timeout()));
        let mut regressions = run();
        if !regressions.is_empty() {
            let again = run();
            regressions.retain(|regression| again.contains(regression));
        }
        regressions
    }

    /// The index of the rename with which the file begins to fail, and what fails then.
    fn bisect(
        &self,
        renames: &[&Rename],
        baseline: &Results,
        mut regressions: Vec<String>,
    ) -> (usize, Vec<String>) {
        let (mut good, mut bad) = (0, renames.len());
        while bad - good > 1 {
            let middle = good.midpoint(bad);
            let found = self.regressions(&self.stage(&renames[..middle]), baseline);
            if found.is_empty() {
                good = middle;
            } else {
                (bad, regressions) = (middle, found);
            }
        }
        (good, regressions)
    }

    /// Describes each guilty rename. One is dropped once found, so that it hides no other.
    fn guilty(&self, baselines: &mut [Results]) -> Vec<String> {
        let mut guilty = Vec::new();
        let mut kept = self.applied.clone();
        let mut stage = self.stage(&kept);
        for baseline in baselines {
            if self.regressions(&stage, baseline).is_empty() {
                continue;
            }
            let untouched = self.stage(&[]);
            for _ in 0..2 {
                baseline.forgive_flakes(&self.run(&untouched, &baseline.file, LONG_TIMEOUT));
            }
            loop {
                let regressions = self.regressions(&stage, baseline);
                if regressions.is_empty() {
                    break;
                }
                assert!(
                    !kept.is_empty(),
                    "{} differs with every rename undone: {regressions:?}",
                    baseline.file
                );
                let (index, regressions) = self.bisect(&kept, baseline, regressions);
                let rename = kept.remove(index).describe();
                let verdict = format!("{}: {rename} breaks {}", self.project.name, baseline.file);
                let details = regressions.join("\n      ");
                announce(&format!("  WRONG {verdict}\n      {details}"));
                guilty.push(verdict);
                stage = self.stage(&kept);
            }
        }
        guilty
    }
}

fn with_old_names<'a>(text: String, renames: impl Iterator<Item = &'a Rename>) -> String {
    renames.fold(text, |text, rename| {
        text.replace(&rename.new_name, &rename.target.name)
    })
}

/// The quickest file comes first: a rename that breaks many files is cheapest to find there.
fn baselines(untouched: &Batch) -> Vec<Results> {
    let stage = untouched.stage(&[]);
    let files = untouched.tree.suite_files(untouched.project);
    let run = |file: &String| untouched.run(&stage, file, LONG_TIMEOUT);
    let mut baselines: Vec<_> = files.iter().map(run).collect();
    baselines.sort_by_key(|results| results.time);
    let tests = || baselines.iter().flat_map(|results| &results.tests);
    let (passed, total) = (tests().filter(|test| test.passed).count(), tests().count());
    let time: Duration = baselines.iter().map(|results| results.time).sum();
    announce(&format!(
        "  baseline: {passed} of {total} tests pass, in {} files and {time:.0?}",
        files.len()
    ));
    assert!(
        2 * passed > total,
        "the suite of {} does not work here, so it can judge nothing",
        untouched.project.name
    );
    baselines
}

/// Describes each of the `accepted` renames that changes the suite's results.
pub fn wrong_renames(project: &Project, tree: &WorkTree, accepted: Vec<&Rename>) -> Vec<String> {
    let empty_batch = || Batch {
        project,
        tree,
        applied: Vec::new(),
    };
    let mut baselines = baselines(&empty_batch());
    let mut wrong = Vec::new();
    let mut waiting = accepted;
    while !waiting.is_empty() {
        let mut batch = empty_batch();
        // A rename that is refused only after others waits for a batch without them.
        for rename in std::mem::take(&mut waiting) {
            let Some(position) = rename.target.position_in(tree) else {
                continue;
            };
            let answer = tree.refactor(&["rename", &position, &rename.new_name]);
            if answer.status != 0 && !batch.applied.is_empty() {
                waiting.push(rename);
                continue;
            }
            answer.exits(0);
            assert!(
                tree.read(&rename.target.file).contains(&rename.new_name),
                "accepted, but not carried out: {}",
                rename.describe()
            );
            batch.applied.push(rename);
        }
        let guilty = batch.guilty(&mut baselines);
        announce(&format!(
            "  ran the suite on {} distinct renames: {} wrong",
            batch.applied.len(),
            guilty.len()
        ));
        wrong.extend(guilty);
        tree.discard_changes();
    }
    wrong
}

/// The results of a suite, to hold those of later states of its tree against.
pub struct Baseline<'a> {
    batch: Batch<'a>,
    files: Vec<Results>,
}

impl<'a> Baseline<'a> {
    pub fn of(project: &'a Project, tree: &'a WorkTree) -> Self {
        let applied = Vec::new();
        let batch = Batch {
            project,
            tree,
            applied,
        };
        Self {
            files: baselines(&batch),
            batch,
        }
    }

    /// What is worse in the tree as it is now, in the files of the suite that `is_run`.
    pub fn regressions(&self, is_run: impl Fn(&str) -> bool) -> Vec<String> {
        let stage = Stage::copy_of(self.batch.tree);
        let in_file = |file: &Results| {
            let found = self.batch.regressions(&stage, file).into_iter();
            found
                .map(|it| format!("{}: {it}", file.file))
                .collect::<Vec<_>>()
        };
        self.files
            .iter()
            .filter(|it| is_run(&it.file))
            .flat_map(in_file)
            .collect()
    }
}
