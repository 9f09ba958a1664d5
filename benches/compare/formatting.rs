//! `bpp-fmt` against shfmt.

use crate::common::{FMT, Project};
use crate::{megabytes, race, row, seconds, workloads};

/// The same input for each tool. Where it is formatted, that is by each tool's own rules.
struct Match {
    name: String,
    ours: Project,
    theirs: Project,
    /// What both are given to work on.
    path: &'static str,
}

fn shfmt(flags: &str) -> String {
    let program = std::env::var("SHFMT").unwrap_or("shfmt".into());
    format!("{program} -ci {flags}")
}

impl Match {
    fn unformatted_and_formatted(
        name: &str,
        path: &'static str,
        make: impl Fn() -> Project,
    ) -> [Self; 2] {
        let matches = ["unformatted", "formatted"].map(|state| Self {
            name: format!("{name}, {state}"),
            ours: make(),
            theirs: make(),
            path,
        });
        seconds(&(&matches[1].ours, format!("{FMT} --shell")));
        seconds(&(&matches[1].theirs, shfmt("-w .")));
        matches
    }

    fn compare(&self, work: &str, [ours, theirs]: [String; 2]) {
        let times = race([(&self.ours, ours), (&self.theirs, theirs)]);
        row(
            &format!("{}: {work}", self.name),
            times,
            times[1] / times[0],
        );
    }

    fn lines(&self, program: &str, flags: &str, shfmt_flags: &str) -> [String; 2] {
        [format!("{program} --shell {flags}"), shfmt(shfmt_flags)]
            .map(|line| format!("{} {}", line.trim_end(), self.path))
    }

    fn check(&self) {
        let packaged = std::env::var("PACKAGED").ok();
        let programs = [("", FMT)]
            .into_iter()
            .chain(packaged.as_deref().map(|it| (", packaged", it)));
        for (build, program) in programs {
            self.compare(
                &format!("`--check`{build}"),
                self.lines(program, "--check", "-l"),
            );
            if self.path == "." {
                let lines = self.lines(program, "--check --threads 1", "-l");
                self.compare(&format!("`--check --threads 1`{build}"), lines);
            }
        }
    }

    fn in_place(&self) {
        self.compare("in place", self.lines(FMT, "", "-w"));
    }

    fn to_stdout(&self) {
        self.ours
            .write("run", format!("exec {FMT} --stdin-filename a.sh - <a.sh"));
        self.theirs
            .write("run", format!("exec {}", shfmt("--filename a.sh <a.sh")));
        self.compare("to stdout", ["sh run".into(), "sh run".into()]);
    }

    fn memory(&self) {
        let [ours, theirs] = self.lines(FMT, "", "-w");
        let [used, peer] = [(&self.ours, ours), (&self.theirs, theirs)]
            .each_ref()
            .map(megabytes);
        println!(
            "| {}: peak memory, in place | {used:.1} MB | {peer:.1} MB | |",
            self.name
        );
    }
}

pub fn against_peers() {
    println!("| Work | bpp-fmt | Peer | Times as fast |\n| --- | --- | --- | --- |");
    match std::env::var_os("BPP_PROJECTS") {
        Some(folder) => {
            let make = || workloads::large_scripts(folder.as_ref());
            for scripts in Match::unformatted_and_formatted("large scripts", ".", make) {
                scripts.check();
                scripts.in_place();
            }
        }
        None => eprintln!("SKIPPED: the large scripts, since BPP_PROJECTS is not set"),
    }
    for files in Match::unformatted_and_formatted("many files", ".", workloads::many_files) {
        files.check();
        files.in_place();
        if let Ok(shuck) = std::env::var("SHUCK") {
            let theirs = format!("{shuck} format --check --no-cache --dialect bash .");
            files.compare(
                "`--check`, against shuck",
                [format!("{FMT} --shell --check"), theirs],
            );
        }
    }
    for file in Match::unformatted_and_formatted("1 MB file", "a.sh", || workloads::one_file(1)) {
        file.check();
        file.in_place();
        file.to_stdout();
        file.memory();
    }
    for file in Match::unformatted_and_formatted("10 MB file", "a.sh", || workloads::one_file(10)) {
        file.memory();
    }
    for file in Match::unformatted_and_formatted("tiny file", "a.sh", workloads::tiny_file) {
        file.check();
    }
}
