//! Programs that turn `--keep-going` into `keep_going` or `log.level` into `LOG_LEVEL`, and read that as a name.

use super::walk::Walker;
use super::{Doubt, Open, word_site};
use crate::facts::Site;
use crate::flow::sorts::Answer;
use crate::flow::strings::{Form, NodeId};

/// Where the old or the new name is spelt with dashes or dots, if underscores may be put in their place.
pub(super) fn spellings(walker: &mut Walker<'_>) -> Vec<Open> {
    let (names, sight) = (walker.names.iter().enumerate(), walker.sight);
    let names: Vec<_> = names.filter(|(_, name)| name.contains('_')).collect();
    let replacers = names.first().map(|_| replacers(walker)).unwrap_or_default();
    let Some(&(_, hazard)) = replacers.first() else {
        return Vec::new();
    };
    let (model, mut found) = (walker.model, Vec::new());
    let ends = replacers.iter().map(|&(node, _)| node);
    let leading = model
        .strings()
        .graph
        .leading_to_nodes(ends, |step| !step.is_wide);
    let files = model.files_with_shell_facts().into_iter();
    for file in files.filter(|&file| sight.in_file(file) != Answer::No) {
        let text = model.project.files[file]
            .text
            .to_ascii_lowercase()
            .replace('.', "-");
        for &(index, name) in &names {
            let dashed = name
                .trim_matches('_')
                .replace('_', "-")
                .to_ascii_lowercase();
            let is_whole = |at: &usize| {
                let is_letter = |c: char| c.is_alphanumeric() || c == '_';
                let (before, after) = (&text[..*at], &text[at + dashed.len()..]);
                !before.trim_end_matches('-').ends_with(is_letter)
                    && !after.trim_start_matches('-').starts_with(is_letter)
            };
            let offsets = text.match_indices(&dashed).map(|(at, _)| at);
            let mut offsets: Vec<_> = offsets
                .filter(|_| dashed.contains('-'))
                .filter(is_whole)
                .collect();
            if offsets.is_empty() {
                continue;
            }
            let starts = walker.origins.starts(file, &offsets, dashed.len());
            let gets_there = |at: usize| {
                let mut own = starts.iter().filter(|(offset, _)| *offset == at);
                own.any(|(_, start)| leading.has(start.node, start.form()))
            };
            // An option that is only documented comes from the script's caller.
            offsets.retain(|&at| text[..at].ends_with("--") || gets_there(at));
            found.extend(offsets.into_iter().map(|at| Open {
                site: Site::new(file, &(at..at + dashed.len())),
                doubt: Doubt::Built,
                hazard,
                is_new: index > 0,
            }));
        }
    }
    found
}

/// The words that replace dashes or dots on the way to where a name may be read as the subject.
fn replacers(walker: &Walker<'_>) -> Vec<(NodeId, Site)> {
    let (graph, leading) = (&walker.model.strings().graph, &walker.leading_to_hazards);
    let is_near = |&node: &_| {
        [Form::Whole, Form::Head]
            .iter()
            .any(|&form| leading.has_within(node, form, 1))
    };
    let words = leading
        .nodes()
        .filter(is_near)
        .filter_map(|node| Some((node, graph.as_word(node)?)));
    words
        .map(|(node, (file, word))| (node, word_site(walker.model, file, word)))
        .filter(|&(_, site)| replaces_dashes(walker.model.project.text(site)))
        .collect()
}

/// `${key//-/_}`, `sed s/-/_/g`, `tr a-z- A-Z_`
fn replaces_dashes(word: &str) -> bool {
    let is_translation = |(_, sets): (&str, &str)| {
        let sets = sets.split(['|', '\n']).next().unwrap_or("");
        let mut sets = sets
            .split_whitespace()
            .filter(|set| !["-s", "-c"].contains(set));
        let (from, to) = (sets.next().unwrap_or(""), sets.collect::<String>());
        to.contains('_') && (from.contains(['-', '.', '[']) || to.contains(['-', '.']))
    };
    ["-/_", "./_", "]/_"]
        .iter()
        .any(|replacement| word.contains(replacement))
        || word
            .split_once("| tr ")
            .or_else(|| word.split_once("(tr "))
            .is_some_and(is_translation)
}
