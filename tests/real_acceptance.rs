//! How much `extract` and `move` accept in the Bash++ project: a tool that refuses all is safe too.
//!
//! It needs `BPP_CORPUS`. `BPP_CASES` is the number of line ranges to try.

mod common;

use std::collections::BTreeMap;
use std::path::PathBuf;

use common::generator::Random;
use common::{Project, announce, corpus};
use rayon::prelude::*;

const MOST_LINES: usize = 8;

fn sources() -> Option<(Project, Vec<PathBuf>)> {
    let (project, mut files) = corpus()?;
    let folders = ["test-suite", "examples", "stdlib"];
    files.retain(|file| folders.iter().any(|folder| file.starts_with(folder)));
    project.write("bpp-fmt.toml", "include-paths = [\"stdlib\"]");
    Some((project, files))
}

/// "accepted", "shortened", or the code of the refusal. `None` if the request makes no sense.
fn verdict(project: &Project, command: &str) -> Option<String> {
    let ran = project.refactor(&format!("{command} --diff"));
    if !ran.stdout.is_empty() {
        // An object's declaration was left out of the lines.
        let is_shortened = ran.stderr.contains("note[used-afterwards]");
        return Some(
            if is_shortened {
                "shortened"
            } else {
                "accepted"
            }
            .to_owned(),
        );
    }
    let code = ran.stderr.split(['[', ']']).nth(1).unwrap();
    (code != "not-statements").then(|| code.to_owned())
}

/// The percentage that is accepted, shortened or not.
fn accepted(project: &Project, commands: &[String]) -> usize {
    let verdicts = commands.par_iter().filter_map(|one| verdict(project, one));
    let verdicts: Vec<_> = verdicts.collect();
    let mut counts = BTreeMap::<&str, usize>::new();
    for verdict in &verdicts {
        *counts.entry(verdict).or_default() += 1;
    }
    announce(&format!("of {}: {counts:?}", verdicts.len()));
    let count = |verdict| counts.get(verdict).copied().unwrap_or(0);
    100 * (count("accepted") + count("shortened")) / verdicts.len()
}

/// Short runs of lines that start and end with code, at the same depth. Lines count from 1.
fn line_ranges(text: &str) -> Vec<(usize, usize)> {
    let depth = |line: &str| {
        let code = line.trim_start();
        (!code.is_empty() && !code.starts_with('#')).then_some(line.len() - code.len())
    };
    let depths: Vec<_> = text.lines().map(depth).collect();
    let mut ranges = Vec::new();
    for first in (0..depths.len()).filter(|&first| depths[first].is_some()) {
        let lasts = (first..depths.len()).take(MOST_LINES);
        let level = lasts.filter(|&last| depths[last] == depths[first]);
        ranges.extend(level.map(|last| (first + 1, last + 1)));
    }
    ranges
}

#[test]
fn most_statements_can_be_extracted() {
    let Some((project, files)) = sources() else {
        return;
    };
    let mut commands = Vec::new();
    for file in &files {
        for (first, last) in line_ranges(&project.read(file)) {
            commands.push(format!("extract {}:{first}:{last} zq9", file.display()));
        }
    }
    let wanted = std::env::var("BPP_CASES").map_or(500, |number| number.parse().unwrap());
    let mut random = Random(1);
    while commands.len() > wanted {
        commands.swap_remove(random.below(commands.len()));
    }
    assert!(accepted(&project, &commands) >= 85);
}

#[test]
fn most_classes_can_move_to_a_new_file() {
    let Some((project, files)) = sources() else {
        return;
    };
    let mut commands = Vec::new();
    for file in &files {
        // Beside its own file, the runner would take the new one for a test.
        let destination = PathBuf::from("moved/zq9.bpp");
        for (line, number) in project.read(file).lines().zip(1..) {
            if line.starts_with("@class ") {
                let (file, destination) = (file.display(), destination.display());
                commands.push(format!("move {file}:{number}:8 {destination}"));
            }
        }
    }
    assert!(accepted(&project, &commands) >= 92);
}
