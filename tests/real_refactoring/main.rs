//! Refactorings of the Bash++ project's own code, judged by its compiler, and of a large real Bash
//! script, judged by ShellCheck. They take minutes, so they run only with `BPP_EXHAUSTIVE`.

#[path = "../common/mod.rs"]
mod common;
mod corpus;
mod restructuring;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use common::{Compiler, Project, announce, corpus, installed, required, run};
use corpus::{Corpus, exhaustive, position, verdict};

#[test]
fn check_agrees_with_the_compiler() {
    let (Some(compiler), Some((project, files))) = (Compiler::from_environment(), corpus()) else {
        return;
    };
    let report = project
        .refactor("check -I stdlib --output-format json")
        .json();
    let errors = report["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|found| found["severity"] == "error");
    let faulty: BTreeSet<_> = errors
        .map(|found| PathBuf::from(found["path"].as_str().unwrap()))
        .collect();
    let (mut accepted, mut found, mut other) = (0, 0, Vec::new());
    for file in &files {
        match (compiler.compile(&project, file), faulty.contains(file)) {
            (Ok(_), is_faulty) => {
                assert!(!is_faulty, "a false error in {}", file.display());
                accepted += 1;
            }
            (Err(_), true) => found += 1,
            (Err(complaint), false) => {
                let is_about_names = ["not found", "inaccessible", "no member", "already"]
                    .iter()
                    .any(|text| complaint.contains(text));
                // A file may rely on what its includer declared.
                assert!(
                    !is_about_names || !file.starts_with("test-suite/tests/sources"),
                    "missed in {}: {complaint}",
                    file.display()
                );
                other.push(file.display().to_string());
            }
        }
    }
    announce(&format!(
        "check: no error in {accepted} accepted files, errors in {found} rejected ones, none in {other:?}"
    ));
}

#[test]
fn every_entity_is_renamed_and_renamed_back() {
    let Some(corpus) = Corpus::load(&["test-suite", "examples", "stdlib"]) else {
        return;
    };
    let (project, original) = (&corpus.project, corpus.project.contents());
    let compiled = |file: &Path| corpus.compiler.compile(project, file).ok();
    let mut scripts = BTreeMap::new();
    // The compiler emits some lines in the order of a hash of the names.
    let lines = |script: &str| script.lines().map(str::to_owned).collect::<BTreeSet<_>>();
    let mut counts = BTreeMap::<String, usize>::new();
    for entity in corpus
        .entities()
        .iter()
        .filter(|entity| !entity["name"].as_str().unwrap().starts_with('@'))
    {
        let (old, at) = (entity["name"].as_str().unwrap(), position(entity));
        let ran = project.refactor(&format!("rename {at} zq9"));
        *counts.entry(verdict(&ran)).or_default() += 1;
        if ran.status != 0 {
            announce(&format!(
                "refused {at}: {}",
                ran.stderr.lines().next().unwrap()
            ));
            continue;
        }
        let changed: Vec<_> = ran
            .stdout
            .lines()
            .skip(1)
            .map(|line| PathBuf::from(line.trim()))
            .collect();
        let renamed: Vec<_> = changed
            .iter()
            .map(|file| compiled(file).map(|script| lines(&script.replace("zq9", old))))
            .collect();
        project
            .refactor(&format!(
                "rename {} {old} --force",
                position_after(&at, project, "zq9")
            ))
            .exits(0);
        assert!(project.contents() == original, "{at} was not restored");
        for (file, renamed) in changed.iter().zip(renamed) {
            let expected = scripts
                .entry(file.clone())
                .or_insert_with(|| compiled(file).map(|script| lines(&script)));
            assert!(
                *expected == renamed,
                "{at} changed more than a name in {}",
                file.display()
            );
        }
    }
    announce(&format!("renames: {counts:?}"));
}

/// An earlier use on the same line may have moved the declaration.
fn position_after(position: &str, project: &Project, name: &str) -> String {
    let [file, line, _] = position.split(':').collect::<Vec<_>>()[..] else {
        unreachable!()
    };
    let column = project
        .read(file)
        .lines()
        .nth(line.parse::<usize>().unwrap() - 1)
        .unwrap()
        .find(name)
        .unwrap();
    format!("{file}:{line}:{}", column + 1)
}

#[test]
fn the_test_suite_passes_after_reordering_and_tightening() {
    let Some(corpus) = Corpus::load(&["test-suite", "examples", "stdlib"]) else {
        return;
    };
    let (project, original) = (&corpus.project, corpus.project.contents());
    let results = || {
        let ran = run(
            project
                .command("bin/bpp")
                .args(["-s", "-I", "stdlib", "test-suite/run.bpp"]),
            b"",
        );
        let examples = corpus
            .files
            .iter()
            .filter(|file| file.starts_with("examples"))
            .map(|file| corpus.output(file.to_str().unwrap()));
        (
            ran.stdout
                .lines()
                .filter(|line| line.ends_with(": pass") || line.ends_with(": fail"))
                .map(str::to_owned)
                .collect::<BTreeSet<_>>(),
            examples.collect::<Vec<_>>(),
        )
    };
    let expected = results();
    let classes: Vec<_> = corpus
        .entities()
        .into_iter()
        .filter(|entity| entity["kind"] == "class")
        .collect();
    for command in [
        "reorder --by kind",
        "reorder --by visibility",
        "reorder --by name",
        "reorder --by dependency",
        "tighten",
    ] {
        // From the bottom up, so that the positions above hold.
        let changed = classes
            .iter()
            .filter(|class| {
                !project
                    .refactor(&format!("{command} {}", position(class)))
                    .exits(0)
                    .stdout
                    .is_empty()
            })
            .count();
        // The library is also linked dynamically, from scripts compiled beside it.
        for library in corpus
            .files
            .iter()
            .filter(|file| file.starts_with("stdlib"))
        {
            project.write(
                library.with_extension("sh"),
                corpus
                    .compiler
                    .compile(project, library)
                    .unwrap()
                    .replace("ROOT", project.root().to_str().unwrap()),
            );
        }
        assert_eq!(results(), expected, "{command}");
        let passed = expected
            .0
            .iter()
            .filter(|line| line.ends_with("pass"))
            .count();
        announce(&format!(
            "corpus: `{command}` changed {changed} of {} classes; {passed} of {} tests pass, as before",
            classes.len(),
            expected.0.len()
        ));
        project.restore(&original);
    }
}

#[test]
fn every_class_is_moved_and_every_statement_extracted() {
    let Some(corpus) = Corpus::load(&["test-suite", "examples"]) else {
        return;
    };
    let (project, original) = (&corpus.project, corpus.project.contents());
    let expected: BTreeMap<_, _> = corpus
        .files
        .iter()
        .map(|file| file.to_str().unwrap())
        .map(|file| (file, corpus.output(file)))
        .collect();
    let attempt = |counts: &mut BTreeMap<String, usize>, file: &str, command: String| {
        let ran = project.refactor(&command);
        *counts.entry(verdict(&ran)).or_default() += 1;
        if ran.status == 0 {
            assert_eq!(
                corpus.output(file),
                expected[file],
                "{command}\n{}",
                project.read(file)
            );
            project.restore(&original);
        }
    };
    let (mut moves, mut extractions) = (BTreeMap::new(), BTreeMap::new());
    for entity in corpus.entities() {
        let (file, line) = (
            entity["declared"]["path"].as_str().unwrap(),
            entity["declared"]["line"].as_u64().unwrap() as usize,
        );
        if entity["kind"] == "class" {
            attempt(
                &mut moves,
                file,
                format!("move {} moved/own.bpp", position(&entity)),
            );
        } else if matches!(
            entity["kind"].as_str().unwrap(),
            "method" | "constructor" | "destructor"
        ) {
            let text = project.read(file);
            let lines: Vec<_> = text.lines().collect();
            let indentation = |line: &str| line.len() - line.trim_start().len();
            let end = (line..lines.len())
                .find(|&at| {
                    lines[at].trim() == "}"
                        && indentation(lines[at]) == indentation(lines[line - 1])
                })
                .unwrap();
            for first in (line..end)
                .filter(|&at| !lines[at].trim().is_empty() && !lines[at].trim().starts_with('#'))
            {
                // The statement that starts here, if one does, is the shortest run of lines that parses.
                let parses = |&last: &usize| {
                    bpp_tools::parse(
                        &lines[first..=last].join("\n"),
                        bpp_tools::Dialect::BashPlusPlus,
                    )
                    .errors()
                    .is_empty()
                };
                if let Some(last) = (first..end).find(parses) {
                    attempt(
                        &mut extractions,
                        file,
                        format!("extract {file}:{}:{} zq9", first + 1, last + 1),
                    );
                }
            }
        }
    }
    announce(&format!("moves: {moves:?}\nextractions: {extractions:?}"));
}

#[test]
fn every_function_and_local_of_a_large_script_is_renamed_and_renamed_back() {
    let Some(script) =
        required("BPP_LARGE_SCRIPT").filter(|_| exhaustive() && installed("shellcheck"))
    else {
        return;
    };
    let text = std::fs::read_to_string(script).unwrap();
    let (project, all_at_once) = (
        Project::new(&[("big.sh", &text)]),
        Project::new(&[("big.sh", &text)]),
    );
    let mut targets = Vec::new();
    for (index, line) in text.lines().enumerate() {
        let is_name = |word: &&str| {
            !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        };
        let locals = line
            .trim_start()
            .strip_prefix("local ")
            .into_iter()
            .flat_map(|rest| rest.split('=').next().unwrap().split(' '));
        let names = locals
            .chain(line.strip_suffix("() {").or(line.strip_suffix("()")))
            .filter(is_name);
        targets.extend(names.map(|name| {
            (
                index + 1,
                name.as_ptr() as usize - line.as_ptr() as usize + 1,
                name,
            )
        }));
    }
    let mut counts = BTreeMap::<String, usize>::new();
    for (number, &(line, column, old)) in targets.iter().enumerate() {
        let at = format!("big.sh:{line}:{column}");
        // Of the same length, so that every position holds while the renames pile up.
        let mut new = format!("Q{number}");
        new += &"q".repeat(old.len().saturating_sub(new.len()));
        let plain = verdict(&project.refactor(&format!("rename {at} {new}")));
        let is_done = plain == "accepted"
            || plain == "unproven"
                && project
                    .refactor(&format!("rename {at} {new} --force"))
                    .status
                    == 0;
        if is_done {
            project
                .refactor(&format!(
                    "rename {} {old} --force",
                    position_after(&at, &project, &new)
                ))
                .exits(0);
            if new.len() == old.len() {
                all_at_once
                    .refactor(&format!("rename {at} {new} --force"))
                    .exits(0);
            }
        }
        assert!(project.read("big.sh") == text, "{at} was not restored");
        *counts.entry(plain).or_default() += 1;
    }
    let complaints = |project: &Project| {
        let ran = run(
            project.command("shellcheck").args([
                "-s",
                "bash",
                "-f",
                "gcc",
                "-i",
                "SC2034,SC2154",
                "-o",
                "check-unassigned-uppercase",
                "big.sh",
            ]),
            b"",
        );
        ran.stdout
            .lines()
            .map(|line| (line.split(": ").next().unwrap().to_owned(), line.to_owned()))
            .collect::<BTreeMap<_, _>>()
    };
    let (before, after) = (complaints(&project), complaints(&all_at_once));
    let new: Vec<_> = after
        .iter()
        .filter(|(place, _)| !before.contains_key(*place))
        .map(|(_, line)| line)
        .collect();
    // A namesake elsewhere hides from ShellCheck that a local is never read, or never set. A use that
    // was missed would show as an unassigned variable under an old name.
    let missed: Vec<_> = new
        .iter()
        .filter(|line| line.contains("SC2154") && !line.contains(": Q"))
        .collect();
    announce(&format!(
        "renames: {counts:?}; ShellCheck has {} new remarks: {new:#?}",
        new.len()
    ));
    assert!(missed.is_empty(), "{missed:#?}");
}
