//! Whole processes side by side, interleaved: `cargo bench --bench compare`.
//!
//! `SHFMT` and `SHUCK` name the real binaries, since PyPI's commands may be Python launchers.
//! `PACKAGED` names the `bpp-fmt` of a package, and `BPP_PROJECTS` a folder of checkouts.

#[path = "../../tests/common/mod.rs"]
mod common;
mod formatting;
mod server;
mod workloads;

use std::process::{Command, Stdio};
use std::time::Instant;

use common::{FMT, Project, REFACTOR};

/// A race has at least this many rounds, and goes on until its jobs have run this many seconds.
const ROUNDS: usize = 9;
const SECONDS: f64 = 2.0;

/// A command line, and the folder to run it in.
type Job<'a> = (&'a Project, String);

fn seconds((project, line): &Job<'_>) -> f64 {
    let mut words = line.split(' ');
    let mut command = project.command(words.next().unwrap());
    // Cargo sets it, and each shared library is then sought in its folders first.
    command.env_remove("LD_LIBRARY_PATH");
    command
        .args(words)
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let started = Instant::now();
    let status = command.status().unwrap();
    assert!(
        status.code().is_some_and(|code| code <= 1),
        "{line}: {status}"
    );
    started.elapsed().as_secs_f64()
}

/// So that no job pays for writing what was put there before it.
fn flush_disks() {
    assert!(Command::new("sync").status().unwrap().success());
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median time of each job. They take turns, and what one writes is put back first.
fn race<const N: usize>(jobs: [Job<'_>; N]) -> [f64; N] {
    let originals = jobs.each_ref().map(|(project, _)| project.contents());
    flush_disks();
    let time = |index: usize| {
        let time = seconds(&jobs[index]);
        if jobs[index].0.contents() != originals[index] {
            jobs[index].0.restore(&originals[index]);
            flush_disks();
        }
        time
    };
    let mut rounds: Vec<[f64; N]> = Vec::new();
    while rounds.len() < ROUNDS || rounds.iter().flatten().sum::<f64>() < SECONDS {
        rounds.push(std::array::from_fn(time));
    }
    std::array::from_fn(|index| median(rounds.iter().map(|round| round[index]).collect()))
}

/// Peak resident memory, by GNU time. What the job writes is put back.
fn megabytes((project, line): &Job<'_>) -> f64 {
    let original = project.contents();
    let ran = common::run(
        project
            .command("/usr/bin/time")
            .args(["-f", "%M"])
            .args(line.split(' ')),
        b"",
    );
    project.restore(&original);
    ran.stderr.lines().last().unwrap().parse::<f64>().unwrap() / 1024.0
}

fn row(work: &str, [ours, other]: [f64; 2], ratio: f64) {
    println!(
        "| {work} | {:.1} ms | {:.1} ms | {ratio:.2} |",
        ours * 1000.0,
        other * 1000.0
    );
}

fn growth_row(name: &str, jobs: [Job<'_>; 2]) {
    let ([less, more], [small, large]) = (jobs.each_ref().map(megabytes), race(jobs));
    println!("| {name} | {:.1} | {:.1} |", large / small, more / less);
}

fn growth() {
    println!("\n| Ten times the input | Time | Memory |\n| --- | --- | --- |");
    for (name, shape) in workloads::SHAPES {
        let projects = [10_000, 100_000].map(|count| workloads::shape(shape, count));
        growth_row(
            name,
            projects
                .each_ref()
                .map(|project| (project, format!("{FMT} a.bpp"))),
        );
    }
}

fn refactoring() {
    let (large, small) = (workloads::bpp_project(10), workloads::bpp_project(1));
    let rename = format!("{REFACTOR} rename Base.label title");
    let jobs = [
        (&large, rename.clone()),
        (&large, format!("{rename} --check")),
        (&large, format!("{REFACTOR} rename Base.count steps")),
        (&large, format!("{FMT} --check")),
    ];
    let [rename, dry_rename, library_rename, fmt] = race(jobs);
    println!("\n| Work | Time | `bpp-fmt --check` | Ratio |\n| --- | --- | --- | --- |");
    for (work, time) in [
        ("`rename`", rename),
        ("`rename --check`, which writes nothing", dry_rename),
        (
            "`rename` of a member that only the library uses",
            library_rename,
        ),
    ] {
        row(work, [time, fmt], time / fmt);
    }
    println!("\n| Ten times the project | Time | Memory |\n| --- | --- | --- |");
    for command in ["check", "rename Base.label title", "unused"] {
        growth_row(
            command,
            [&small, &large].map(|project| (project, format!("{REFACTOR} {command}"))),
        );
    }
}

/// Puts the programs that users install in place of those that `cargo bench` built, which have the
/// tests' Unicode tables linked in. Like an install, it copies them: a file that comes straight
/// from the linker is slower to map.
fn build_as_installed() {
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .args(["build", "--release", "--quiet"])
        .current_dir(env!("CARGO_MANIFEST_DIR"));
    assert!(cargo.status().unwrap().success());
    for program in [FMT, REFACTOR] {
        let copy = format!("{program}.copy");
        std::fs::copy(program, &copy).unwrap();
        std::fs::rename(&copy, program).unwrap();
    }
}

fn main() {
    build_as_installed();
    let wanted: Vec<_> = std::env::args()
        .skip(1)
        .filter(|arg| arg != "--bench")
        .collect();
    for (name, part) in [
        ("formatting", formatting::against_peers as fn()),
        ("growth", growth),
        ("refactoring", refactoring),
        ("server", server::answers),
    ] {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            part();
        }
    }
}
