//! The modules import one another in one direction only.

mod common;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use common::{files_below, repository};

type Module = Vec<String>;

fn module_of(file: &Path) -> Module {
    let relative = file
        .strip_prefix(repository("src"))
        .unwrap()
        .with_extension("");
    let steps = relative
        .iter()
        .map(|step| step.to_str().unwrap().to_owned());
    steps
        .filter(|step| step != "mod" && step != "lib")
        .collect()
}

/// Each path in `text` that starts with `crate` or `super`, one for each name in its braces.
fn paths_in(text: &str) -> Vec<String> {
    let code = text
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let code = code
        .collect::<String>()
        .replace(", ", ",")
        .replace("    ", "");
    let is_in_path = |c: char| c.is_alphanumeric() || "_:".contains(c);
    let mut paths = Vec::new();
    for (at, _) in code
        .match_indices("crate::")
        .chain(code.match_indices("super::"))
    {
        if code[..at].ends_with(is_in_path) {
            continue;
        }
        let (head, rest) = code[at..].split_at(code[at..].find(|c| !is_in_path(c)).unwrap());
        let names = rest
            .strip_prefix('{')
            .and_then(|rest| rest.split('}').next());
        paths.extend(
            names
                .unwrap_or("")
                .split(',')
                .map(|name| format!("{head}{name}")),
        );
    }
    paths
}

fn resolve(path: &str, from: &Module) -> Module {
    let mut module = from.clone();
    for step in path.split("::") {
        match step {
            "crate" => module.clear(),
            "super" => drop(module.pop()),
            _ => module.push(step.to_owned()),
        }
    }
    module
}

/// Between modules of one parent. A module and its children count as one.
fn imports(sources: &[(Module, String)]) -> BTreeMap<Module, BTreeSet<Module>> {
    let mut imports = BTreeMap::<_, BTreeSet<_>>::new();
    for (from, text) in sources {
        for to in paths_in(text).iter().map(|path| resolve(path, from)) {
            let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
            if let (Some(from), Some(to)) = (from.get(..=shared), to.get(..=shared)) {
                imports
                    .entry(from.to_vec())
                    .or_default()
                    .insert(to.to_vec());
            }
        }
    }
    imports
}

/// The modules that lie on a circle of imports, or lead to one.
fn in_circles(sources: &[(Module, String)]) -> Vec<String> {
    let mut rest = imports(sources);
    loop {
        let is_leaf =
            |imported: &BTreeSet<Module>| imported.iter().all(|to| !rest.contains_key(to));
        let leaf = rest.iter().find(|(_, imported)| is_leaf(imported));
        let Some(leaf) = leaf.map(|(module, _)| module.clone()) else {
            return rest.keys().map(|module| module.join("::")).collect();
        };
        rest.remove(&leaf);
    }
}

#[test]
fn no_module_imports_in_a_circle() {
    let read = |file: &Path| (module_of(file), std::fs::read_to_string(file).unwrap());
    let mut sources: Vec<_> = files_below(&repository("src"))
        .iter()
        .map(|file| read(file))
        .collect();
    assert_eq!(in_circles(&sources), [""; 0]);

    sources.push((vec!["facts".into()], "use crate::{guard, flow};".into()));
    assert!(in_circles(&sources).contains(&"flow".to_owned()));
}
