//! Random edits of random programs that print their state, judged by running both versions.
//!
//! | Variable | Means |
//! | --- | --- |
//! | `BPP` | the compiler, without which the Bash++ half is skipped |
//! | `BPP_CASES` | how many edits must be accepted and run |
//! | `BPP_SEED` | the seed of the first program |
//! | `BPP_JUDGED` | a `bpp-refactor` to judge in place of this build |
//! | `BPP_VERBS` | the refactorings to try, with commas between them; by default all |

#[path = "../common/mod.rs"]
mod common;

mod bpp;
mod edits;
mod folders;
mod program;
mod shell;
mod shrink;
mod trial;
mod written;

use std::collections::BTreeMap;

use common::generator::Random;
use common::{Compiler, announce};
use edits::Verb;
use program::Program;
use rayon::prelude::*;
use trial::{Judge, Verdict};

const EDITS_OF_A_PROGRAM: usize = 25;

/// Shrinking runs a program hundreds of times.
const MOST_SHRUNK: usize = 6;

#[derive(Default, Debug)]
struct Counts {
    same: usize,
    different: usize,
    refused: usize,
}

fn number(variable: &str) -> Option<usize> {
    Some(std::env::var(variable).ok()?.parse().unwrap())
}

fn judge_edits(judge: &Judge, generate: fn(&mut Random) -> Program, default_cases: usize) {
    let (verbs, wanted) = (
        Verb::all(judge),
        number("BPP_CASES").unwrap_or(default_cases),
    );
    let first_seed = number("BPP_SEED").unwrap_or(1) as u64;
    let (mut counts, mut faults) = (BTreeMap::<String, Counts>::new(), Vec::new());
    let (mut accepted, mut seed) = (0, first_seed);
    while accepted < wanted {
        assert!(
            seed - first_seed < 8 + wanted as u64,
            "hardly any edit is accepted: {counts:?}"
        );
        let batch = (seed..seed + 8).into_par_iter();
        let trials: Vec<_> = batch
            .flat_map_iter(|seed| try_program(judge, &verbs, generate, seed))
            .collect();
        for (seed, edit, verdict) in trials {
            let count = counts.entry(edit[0].clone()).or_default();
            accepted += usize::from(matches!(verdict, Verdict::Same | Verdict::Different(_)));
            match verdict {
                Verdict::Same => count.same += 1,
                Verdict::Refused => count.refused += 1,
                Verdict::NoEdit => {}
                Verdict::Different(_) => {
                    count.different += 1;
                    faults.push((seed, edit));
                }
            }
        }
        seed += 8;
    }
    announce(&format!(
        "{accepted} edits of {} programs: {counts:?}",
        seed - first_seed
    ));
    let report = |(seed, edit): &(u64, Vec<String>)| {
        let program = generate(&mut Random(*seed));
        format!("seed {seed}\n{}", shrink::report(judge, program, edit))
    };
    let shown = faults
        .iter()
        .step_by(faults.len().div_ceil(MOST_SHRUNK).max(1));
    let reports: Vec<_> = shown.map(report).collect();
    assert!(
        faults.is_empty(),
        "{} faults\n\n{}",
        faults.len(),
        reports.join("\n")
    );
}

fn try_program(
    judge: &Judge,
    verbs: &[Verb],
    generate: fn(&mut Random) -> Program,
    seed: u64,
) -> Vec<(u64, Vec<String>, Verdict)> {
    let mut random = Random(seed);
    let program = generate(&mut random);
    let Some(trial) = judge.trial(&program) else {
        return Vec::new();
    };
    let mut edits: Vec<_> = (0..EDITS_OF_A_PROGRAM)
        .map(|_| edits::random(verbs, &program, &mut random))
        .collect();
    edits.sort();
    edits.dedup();
    let judged = |edit: Vec<String>| {
        let verdict = trial.verdict(&edit);
        (seed, edit, verdict)
    };
    edits.into_iter().flatten().map(judged).collect()
}

#[test]
fn shell_programs_behave_as_before() {
    judge_edits(&Judge::new(None), shell::program, 200);
}

#[test]
fn bash_plus_plus_programs_behave_as_before() {
    if let Some(compiler) = Compiler::from_environment() {
        judge_edits(&Judge::new(Some(compiler)), bpp::program, 200);
    }
}

#[test]
fn programs_in_folders_behave_as_before() {
    judge_edits(&Judge::new(None), folders::program, 200);
}

#[test]
fn programs_with_twin_classes_behave_as_before() {
    if let Some(compiler) = Compiler::from_environment() {
        judge_edits(&Judge::new(Some(compiler)), bpp::program_with_twins, 100);
    }
}

#[test]
fn written_shell_programs_behave_as_before() {
    judge_edits(&Judge::new(None), written::shell_program, 60);
}

#[test]
fn written_bash_plus_plus_programs_behave_as_before() {
    if let Some(compiler) = Compiler::from_environment() {
        judge_edits(&Judge::new(Some(compiler)), written::bpp_program, 60);
    }
}

#[test]
fn a_forced_edit_is_found_out_and_shrunk() {
    let mut program = Program::new("main.sh");
    let text = "echo noise\nf() {\n\tcode=return\n\teval \"$code\"\n\techo late\n}\nf\necho more";
    program.add_file("main.sh", text.lines().map(str::to_owned).collect());
    let edit = ["extract", "main.sh:4:4", "piece", "--force"].map(str::to_owned);
    let report = shrink::report(&Judge::new(None), program, &edit);
    assert!(
        report.contains("echo late") && !report.contains("noise"),
        "{report}"
    );
}
