//! What to rename, as `shfmt` finds it, so that the sample owes nothing to our own parser.

use std::collections::HashSet;
use std::process::Command;

use serde_json::Value;

use crate::common::{announce, run};
use crate::projects::Project;
use crate::scratch::WorkTree;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Function,
    Global,
    Local,
}

pub struct Target {
    pub file: String,
    pub kind: Kind,
    pub name: String,
    /// `FILE:LINE:COL` before any rename.
    pub position: String,
    /// Its index among the file's sites, which other renames do not shift.
    site: usize,
}

impl Target {
    /// `FILE:LINE:COL` after other renames. `None` if one of them has renamed this too.
    pub fn position_in(&self, tree: &WorkTree) -> Option<String> {
        let text = tree.read(&self.file);
        let sites = sites(&self.file, &text)
            .unwrap_or_else(|error| panic!("a rename broke {}: {error}", self.file));
        let site = &sites[self.site];
        (site.name == self.name).then(|| position(&self.file, &text, site.offset))
    }
}

pub fn all(project: &Project, tree: &WorkTree) -> Vec<Target> {
    let mut targets = Vec::new();
    for file in tree.tracked_files() {
        let text = tree.read(&file);
        if !is_shell(&file, &text) && !project.unmarked_scripts.contains(&file.as_str()) {
            continue;
        }
        let sites = sites(&file, &text).unwrap_or_else(|error| {
            announce(&format!("  shfmt cannot read {file}: {error}"));
            Vec::new()
        });
        let (mut locals, mut globals) = (HashSet::new(), HashSet::new());
        for (index, site) in sites.iter().enumerate() {
            let in_function = (site.function, &site.name);
            let is_target = match site.kind {
                Kind::Function => true,
                Kind::Local => locals.insert(in_function),
                Kind::Global => !locals.contains(&in_function) && globals.insert(&site.name),
            };
            if is_target {
                targets.push(Target {
                    file: file.clone(),
                    kind: site.kind,
                    name: site.name.clone(),
                    position: position(&file, &text, site.offset),
                    site: index,
                });
            }
        }
    }
    targets
}

/// With one seed, a smaller sample is a part of a larger one.
pub fn sample(mut targets: Vec<Target>, size: usize, seed: u64) -> Vec<Target> {
    // SplitMix64, written out so that no update of a library changes the sample.
    let mut state = seed;
    targets.sort_by_cached_key(|_| {
        state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (state ^ (state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    });
    targets.truncate(size);
    targets
}

fn is_shell(file: &str, text: &str) -> bool {
    let first_line = text.lines().next().unwrap_or_default();
    let has_shebang = first_line.starts_with("#!")
        && first_line
            .split(['/', ' '])
            .any(|word| matches!(word, "sh" | "bash" | "bats"));
    let is_marker = |line: &str| {
        line.starts_with('#') && (line.contains("ft=sh") || line.contains("shellcheck "))
    };
    [".sh", ".bash", ".bats"]
        .iter()
        .any(|extension| file.ends_with(extension))
        || has_shebang
        || text.lines().take(2).any(is_marker)
}

fn position(file: &str, text: &str, offset: usize) -> String {
    let lines: Vec<_> = text[..offset].split('\n').collect();
    let column = lines.last().unwrap().chars().count() + 1;
    format!("{file}:{}:{column}", lines.len())
}

/// A definition, a declaration or an assignment. Any assignment has the kind `Global`.
struct Site {
    kind: Kind,
    name: String,
    offset: usize,
    /// The offset of the function around it.
    function: Option<usize>,
}

fn sites(file: &str, text: &str) -> Result<Vec<Site>, String> {
    let language = if file.ends_with(".bats") {
        "bats"
    } else {
        "bash"
    };
    let ran = run(
        Command::new("shfmt").args(["-ln", language, "--to-json"]),
        text.as_bytes(),
    );
    if ran.status != 0 {
        return Err(ran.stderr.trim().to_owned());
    }
    let syntax = serde_json::from_str(&ran.stdout).map_err(|error| error.to_string())?;
    let mut sites = Vec::new();
    collect(&syntax, None, &mut sites);
    sites.sort_by_key(|site| site.offset);
    Ok(sites)
}

fn collect(node: &Value, mut function: Option<usize>, sites: &mut Vec<Site>) {
    let mut add = |kind, owner: &Value| {
        if let Some(name) = owner["Name"]["Value"].as_str() {
            sites.push(Site {
                kind,
                name: name.to_owned(),
                offset: offset(&owner["Name"]),
                function,
            });
        }
    };
    let node_type = node["Type"].as_str();
    match node_type {
        Some("FuncDecl") => add(Kind::Function, node),
        Some("WordIter") => add(Kind::Global, node),
        Some("CallExpr") => items(&node["Assigns"]).for_each(|assign| add(Kind::Global, assign)),
        Some("DeclClause") => {
            let is_local = function.is_some() && declares_locals(node);
            for argument in items(&node["Args"]) {
                if is_local {
                    add(Kind::Local, argument);
                } else if argument["Naked"] != true {
                    add(Kind::Global, argument);
                }
            }
        }
        _ => {}
    }
    if matches!(node_type, Some("FuncDecl" | "TestDecl")) {
        function = Some(offset(node));
    }
    let fields = node.as_object().into_iter().flat_map(|map| map.values());
    for child in fields.chain(items(node)) {
        collect(child, function, sites);
    }
}

fn declares_locals(clause: &Value) -> bool {
    let is_global_or_query = items(&clause["Args"])
        .filter(|argument| argument["Naked"] == true)
        .filter_map(|argument| argument["Value"]["Parts"][0]["Value"].as_str())
        .any(|word| word.starts_with('-') && word.contains(['g', 'f', 'F', 'p']));
    let command = clause["Variant"]["Value"].as_str();
    matches!(command, Some("local" | "declare" | "typeset")) && !is_global_or_query
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn offset(node: &Value) -> usize {
    // shfmt leaves out a field that is zero.
    node["Pos"]["Offset"].as_u64().unwrap_or(0) as usize
}
