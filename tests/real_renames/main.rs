//! Judges renames, and the graph of `source` links, by running real projects' own test suites.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `BPP_PROJECTS` | A folder of Git checkouts, named as in `projects.rs`. Required. |
//! | `BPP_ONLY` | The projects to take, separated by commas. |
//! | `BPP_SAMPLE`, `BPP_SEED` | How many targets to take from a project (150), and which. |
//! | `BPP_REFACTOR` | A binary to judge instead of the built one. |
//! | `BPP_COUNT_ONLY` | If set, refusals are counted and no suite is run. |
//!
//! The refusals and the traced links are saved below `target/tmp`.
#![cfg(unix)]

mod attempts;
#[path = "../common/mod.rs"]
mod common;
mod judge;
mod links;
mod projects;
mod restructuring;
mod scratch;
mod targets;

use std::sync::{LazyLock, Mutex, PoisonError};

use attempts::{Attempt, Rename, save, share};
use common::{announce, installed};
use scratch::WorkTree;

/// A floor against regressions. About a third of all names are interface, and must be refused.
const LEAST_PERCENT_ACCEPTED: usize = 50;

/// Keeps the renames and the tracing from mixing their reports and disturbing each other's timings.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

fn number(variable: &str, default: usize) -> usize {
    std::env::var(variable).map_or(default, |text| text.parse().expect(variable))
}

fn runs_suites() -> bool {
    let count_only = std::env::var_os("BPP_COUNT_ONLY").is_some();
    if count_only {
        announce("SKIPPED: the projects' suites, because of BPP_COUNT_ONLY");
    }
    !count_only && installed("bats")
}

struct Outcome {
    tried: usize,
    accepted: usize,
    failures: Vec<String>,
}

/// `None` if the projects or the tools are not there.
static OUTCOME: LazyLock<Option<Outcome>> = LazyLock::new(rename_in_all_projects);

#[test]
fn no_accepted_rename_changes_a_suites_results() {
    if let Some(Outcome { failures, .. }) = &*OUTCOME {
        assert!(failures.is_empty(), "{}", failures.join("\n"));
    }
}

#[test]
fn most_renames_are_accepted() {
    if let Some(Outcome {
        tried, accepted, ..
    }) = *OUTCOME
    {
        assert!(
            100 * accepted >= LEAST_PERCENT_ACCEPTED * tried,
            "less than {LEAST_PERCENT_ACCEPTED}% were accepted: {}",
            share(accepted, tried)
        );
    }
}

fn rename_in_all_projects() -> Option<Outcome> {
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let projects = projects::chosen().filter(|_| installed("shfmt"))?;
    let runs_suites = runs_suites();
    let (size, seed) = (number("BPP_SAMPLE", 150), number("BPP_SEED", 1) as u64);
    let (mut tried, mut accepted, mut failures) = (0, 0, Vec::new());
    for (project, checkout) in projects {
        announce(&format!("\n{}", project.name));
        let tree = WorkTree::clone_of(&checkout);
        let all = targets::all(project, &tree);
        let found = all.len();
        let sample = targets::sample(all, size, seed);
        assert!(!sample.is_empty(), "no targets in {}", project.name);
        announce(&format!("  {} of {found} targets", sample.len()));

        let attempts: Vec<_> = (sample.into_iter().enumerate())
            .map(|(number, target)| Attempt::new(Rename::new(target, number), &tree))
            .collect();
        attempts::report(project, &attempts);
        for attempt in attempts.iter().filter(|attempt| attempt.crashed()) {
            let rename = attempt.rename.describe();
            failures.push(format!("{}: {rename} crashed or hung", project.name));
        }
        let renames: Vec<_> = (attempts.iter())
            .filter(|attempt| attempt.is_accepted())
            .map(|attempt| &attempt.rename)
            .collect();
        tried += attempts.len();
        accepted += renames.len();
        if runs_suites {
            failures.extend(judge::wrong_renames(project, &tree, renames));
        }
    }
    announce(&format!("\naccepted in all: {}", share(accepted, tried)));
    Some(Outcome {
        tried,
        accepted,
        failures,
    })
}

#[test]
fn the_graph_has_every_link_that_a_suite_follows() {
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let Some(mut projects) = projects::chosen().filter(|_| runs_suites()) else {
        return;
    };
    projects.retain(|(project, _)| project.links_are_traced);
    if projects.is_empty() {
        announce("SKIPPED: the links of none of these projects are traced");
    }
    let mut missed = Vec::new();
    for (project, checkout) in projects {
        let (name, tree) = (project.name, WorkTree::clone_of(&checkout));
        let true_links = links::traced(project, &tree);
        assert!(!true_links.is_empty(), "the trace of {name} shows no link");
        let describe = |link: &links::Link| format!("{} -> {}\n", link.loader, link.loaded);
        let listing: String = true_links.iter().map(describe).collect();
        save("true-links", project, &listing);

        let graph = tree.refactor(&["graph", "--output-format", "json"]);
        let graph = graph.exits(0).json();
        let with = |certainty| {
            let matches = |link: &&links::Link| links::certainty(link, &graph) == certainty;
            true_links.iter().filter(matches).collect::<Vec<_>>()
        };
        announce(&format!(
            "{name}: {} true links: {} sure, {} likely, {} possible, {} missed",
            true_links.len(),
            with(Some("sure")).len(),
            with(Some("likely")).len(),
            with(Some("possible")).len(),
            with(None).len()
        ));
        for link in with(None) {
            missed.push(format!("{name}: {}", describe(link)));
        }
    }
    assert!(missed.is_empty(), "missed links:\n{}", missed.concat());
}
