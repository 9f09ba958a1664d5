//! Tries each rename on the untouched project, and reports what the tool said.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::common::{Ran, announce};
use crate::projects::Project;
use crate::scratch::WorkTree;
use crate::targets::{Kind, Target};

pub struct Rename {
    pub target: Target,
    /// Occurs nowhere else, so replacing it with the old name undoes this rename alone.
    pub new_name: String,
}

impl Rename {
    /// The new name shares no prefix or suffix with the old, so a lookup by either loses it.
    pub fn new(target: Target, number: usize) -> Self {
        let old = target.name.to_lowercase();
        let first = if old.starts_with('z') { 'y' } else { 'z' };
        let last = if old.ends_with('q') { 'j' } else { 'q' };
        let mut new_name = format!("{first}qx{number}{last}");
        if !target.name.contains(char::is_lowercase) {
            new_name.make_ascii_uppercase();
        }
        Self { target, new_name }
    }

    pub fn describe(&self) -> String {
        let Target { position, name, .. } = &self.target;
        format!("rename {position} {} (was {name})", self.new_name)
    }
}

pub struct Attempt {
    pub rename: Rename,
    answer: Ran,
    time: Duration,
}

impl Attempt {
    pub fn new(rename: Rename, tree: &WorkTree) -> Self {
        let start = Instant::now();
        let answer = tree.refactor(&["rename", &rename.target.position, &rename.new_name]);
        let attempt = Self {
            time: start.elapsed(),
            rename,
            answer,
        };
        tree.discard_changes();
        attempt
    }

    pub fn is_accepted(&self) -> bool {
        self.answer.status == 0
    }

    /// A panic, a signal or a timeout.
    pub fn crashed(&self) -> bool {
        !(0..=2).contains(&self.answer.status)
    }

    /// The first message's code and title, with the quoted names blanked.
    fn cause(&self) -> String {
        let mut lines = self.answer.stderr.lines();
        let title = lines.find(|line| line.starts_with("error"));
        let unquoted: Vec<_> = title.unwrap_or_default().split('`').step_by(2).collect();
        match self.answer.status {
            1 => unquoted.join("`_`"),
            status => format!("(exit {status}) {}", unquoted.join("`_`")),
        }
    }
}

/// `3 of 4 (75%)`
pub fn share(part: usize, whole: usize) -> String {
    match (100 * part).checked_div(whole) {
        Some(percent) => format!("{part} of {whole} ({percent}%)"),
        None => "none".to_owned(),
    }
}

pub fn report(project: &Project, attempts: &[Attempt]) {
    let (accepted, refused): (Vec<_>, Vec<_>) =
        attempts.iter().partition(|attempt| attempt.is_accepted());
    announce(&format!(
        "  accepted {}, refused {}",
        share(accepted.len(), attempts.len()),
        refused.len()
    ));
    for (label, kind) in [
        ("functions", Kind::Function),
        ("globals", Kind::Global),
        ("locals", Kind::Local),
    ] {
        let [product, tests] = [false, true].map(|in_tests| {
            let count = |attempts: &[&Attempt]| {
                let targets = attempts.iter().map(|attempt| &attempt.rename.target);
                targets
                    .filter(|target| target.kind == kind)
                    .filter(|target| project.is_test(&target.file) == in_tests)
                    .count()
            };
            let (accepted, refused) = (count(&accepted), count(&refused));
            format!("{}, refused {refused}", share(accepted, accepted + refused))
        });
        announce(&format!(
            "    {label:<9}  product: {product:<30} tests: {tests}"
        ));
    }
    announce_causes(&refused);
    save_refusals(project, &refused);
    if let Some(slowest) = attempts.iter().max_by_key(|attempt| attempt.time) {
        let rename = slowest.rename.describe();
        announce(&format!("  slowest: {:.2?}, {rename}", slowest.time));
    }
}

fn announce_causes(refused: &[&Attempt]) {
    let mut counts = BTreeMap::new();
    for attempt in refused {
        *counts.entry(attempt.cause()).or_insert(0) += 1;
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    for (cause, count) in counts {
        announce(&format!("  {count:>5}  {cause}"));
    }
}

fn save_refusals(project: &Project, refused: &[&Attempt]) {
    let entry = |attempt: &&Attempt| {
        let (rename, answer) = (attempt.rename.describe(), &attempt.answer);
        format!("=== {rename}: exit {}\n{}\n", answer.status, answer.stderr)
    };
    let text: String = refused.iter().map(entry).collect();
    save("refusals", project, &text);
}

/// Writes `target/tmp/FOLDER/PROJECT.txt`.
pub fn save(folder: &str, project: &Project, text: &str) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(folder);
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join(format!("{}.txt", project.name)), text).unwrap();
}
