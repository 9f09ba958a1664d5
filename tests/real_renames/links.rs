//! Which file really sources which while a suite runs, and what `graph` says about that.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::projects::Project;
use crate::scratch::{LONG_TIMEOUT, Stage, WorkTree};

/// Every Bash reads this through `BASH_ENV`. A trap would not do, as the test frameworks set their
/// own, and a function around `source` would make the loaded file's declarations local.
const TRACER: &str = r#"
if { : >&19; } 2>/dev/null; then
    _trace_start=$PWD
    PS4=$'+\t${_trace_start-}\t${PWD-}\t${BATS_TEST_FILENAME-}\t${BASH_SOURCE-}\t'
    BASH_XTRACEFD=19
    set -x
fi
"#;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    pub loader: String,
    pub loaded: String,
}

/// The links between tracked files that the suite follows.
pub fn traced(project: &Project, tree: &WorkTree) -> BTreeSet<Link> {
    let stage = Stage::copy_of(tree);
    fs::write(stage.path("home/tracer"), TRACER).unwrap();
    // The whole trace is huge, so it is filtered as it is written.
    let script = format!(
        r#"{{ export BASH_ENV=~/tracer; {}; }} 19>&1 >&2 |
           grep -aE $'\t''((builtin|command) )?(source|\.) ' >>~/trace"#,
        project.command
    );
    for file in tree.suite_files(project) {
        let output = stage.run(&script, &file, LONG_TIMEOUT);
        let results = (project.read_results)(&output.text);
        assert!(
            results.iter().any(|test| test.passed),
            "no test of {file} passes under the trace:\n{}",
            output.text
        );
    }
    let trace = fs::read(stage.path("home/trace")).unwrap();
    let trace = String::from_utf8_lossy(&trace);
    let (root, tracked) = (stage.root(), tree.tracked_files());
    BTreeSet::from_iter(trace.lines())
        .into_iter()
        .filter_map(|line| read_link(line, &root))
        .filter(|link| tracked.contains(&link.loader) && tracked.contains(&link.loaded))
        .collect()
}

fn read_link(line: &str, root: &Path) -> Option<Link> {
    let fields: Vec<_> = line.splitn(6, '\t').collect();
    let [_, start_folder, folder, bats_file, loader, command] = fields[..] else {
        return None;
    };
    // Bats runs a preprocessed copy of a test file, and `load` sources from Bats's own library.
    let is_bats = loader.ends_with(".src") || loader.ends_with("/test_functions.bash");
    let loader = if is_bats { bats_file } else { loader };
    let mut words = command.split(' ');
    let loaded = words.find(|word| !matches!(*word, "builtin" | "command" | "source" | "." | "--"));
    let in_project = |folder: &str, file: &str| {
        let path = Path::new(folder).join(file).canonicalize().ok()?;
        Some(path.strip_prefix(root).ok()?.to_str()?.to_owned())
    };
    Some(Link {
        // A relative BASH_SOURCE stays as it is when the script changes folder.
        loader: in_project(folder, loader).or_else(|| in_project(start_folder, loader))?,
        loaded: in_project(folder, loaded?.trim_matches('\''))?,
    })
}

/// The highest certainty with which `graph` has the link.
pub fn certainty(link: &Link, graph: &Value) -> Option<&'static str> {
    let entries = graph["links"].as_array().unwrap();
    let loaded = Value::from(link.loaded.as_str());
    let has_link = |certainty: &&str| {
        entries.iter().any(|entry| {
            entry["certainty"] == *certainty
                && entry["from"] == link.loader
                && entry["to"].as_array().unwrap().contains(&loaded)
        })
    };
    ["sure", "likely", "possible"].into_iter().find(has_link)
}
