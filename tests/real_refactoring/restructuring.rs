//! Each restructuring, on every target that fits it in the test runner and the examples.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::common::announce;
use crate::corpus::{Corpus, position};

/// Each command line, with the file whose program shows its effect.
fn commands(corpus: &Corpus) -> Vec<(String, String)> {
    let (entities, mut commands) = (corpus.entities(), Vec::new());
    let file_of = |entity: &Value| entity["declared"]["path"].as_str().unwrap().to_owned();
    let folder_of = |entity: &Value| file_of(entity).split('/').next().unwrap().to_owned();
    for entity in &entities {
        let (file, at) = (file_of(entity), position(entity));
        let verbs: &[&str] = match entity["kind"].as_str().unwrap() {
            "parameter" => &[],
            "data member" | "method" => &["delete", "pull-up", "push-down"],
            "class" => &["delete", "extract-parent Zq9"],
            _ => &["delete"],
        };
        commands.extend(
            verbs
                .iter()
                .map(|verb| (format!("{verb} {at}"), file.clone())),
        );
        // Those of the test runner share a program. An example is one file.
        let is_partner = |other: &&Value| {
            let is_near = file_of(other) == file
                || folder_of(other) == "test-suite" && folder_of(entity) == "test-suite";
            entity["kind"] == "class" && other["kind"] == "class" && is_near && position(other) > at
        };
        let pairs = entities.iter().filter(is_partner).map(position);
        commands
            .extend(pairs.map(|other| (format!("extract-parent Zq9 {at} {other}"), file.clone())));
    }
    for path in &corpus.files {
        let (file, folder) = (path.display().to_string(), path.parent().unwrap().display());
        let name = path.file_name().unwrap().display();
        let mut own = vec![
            format!("split {file}"),
            format!("move-file {file} {folder}/moved/{name}"),
        ];
        for (line, number) in corpus.project.read(path).lines().zip(1..) {
            let header = line
                .strip_prefix("function ")
                .or(line.contains("() {").then_some(line));
            let at = header
                .map(|it| format!("{file}:{number}:{}", line.len() - it.trim_start().len() + 1));
            own.extend(at.iter().flat_map(|at| {
                [
                    format!("move {at} {folder}/zq9.bpp"),
                    format!("delete {at}"),
                ]
            }));
        }
        commands.extend(own.into_iter().map(|command| (command, file.clone())));
    }
    commands
}

#[test]
fn every_accepted_restructuring_prints_the_same() {
    let Some(corpus) = Corpus::load(&["test-suite", "examples"]) else {
        return;
    };
    let (original, mut outputs) = (corpus.project.contents(), BTreeMap::new());
    let mut counts = BTreeMap::<_, BTreeMap<_, usize>>::new();
    for (command, file) in commands(&corpus) {
        let before = outputs
            .entry(file.clone())
            .or_insert_with(|| corpus.output(&file));
        let ran = corpus.project.refactor(&command);
        let cause = ran.stderr.split(['[', ']']).nth(1).unwrap_or("").to_owned();
        let verdict = match ran.status {
            0 if ran.stderr.contains("nothing to change") => continue,
            0 => "accepted".to_owned(),
            2 if cause == "usage" => continue,
            _ => cause,
        };
        let words: Vec<_> = command.split(' ').collect();
        *counts
            .entry(words[0].to_owned())
            .or_default()
            .entry(verdict)
            .or_default() += 1;
        if ran.status == 0 {
            let file = if words[0] == "move-file" {
                words[2]
            } else {
                &file
            };
            assert_eq!(corpus.output(file), *before, "{command}");
            corpus.project.restore(&original);
        }
    }
    counts
        .iter()
        .for_each(|(verb, counts)| announce(&format!("{verb}: {counts:?}")));
    assert!(
        counts
            .values()
            .any(|counts| counts.contains_key("accepted"))
    );
}
