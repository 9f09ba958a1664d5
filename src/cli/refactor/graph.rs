//! `graph`: the programs, their files, and how sure each link between files is.

use std::collections::BTreeSet;
use std::fmt::Write as _;

use serde_json::{Value, json};

use super::args::GraphFormat;
use crate::cli::render::pretty_json;
use crate::facts::outline::IncludeKind;
use crate::facts::shell::SourceKind;
use crate::facts::{FileId, Site};
use crate::flow::Model;
use crate::message::{counted, visible, visible_path};
use crate::program::programs::loaded_by;
use crate::program::project::{Link, Project};

/// In text and in a picture, a link with more files than this gives their number.
const MOST_LISTED: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Certainty {
    Sure,
    Likely,
    Possible,
}

impl Certainty {
    fn name(self) -> &'static str {
        match self {
            Self::Sure => "sure",
            Self::Likely => "likely",
            Self::Possible => "possible",
        }
    }
}

/// An include or a `source`, and those of its files that are equally certain.
struct Edge {
    site: Site,
    kind: &'static str,
    certainty: Certainty,
    files: Vec<FileId>,
    /// Whether it may load code that is not known.
    may_leave: bool,
}

struct Graph<'a> {
    project: &'a Project,
    /// Each root, and its files.
    programs: Vec<(FileId, Vec<FileId>)>,
    edges: Vec<Edge>,
}

/// With a `focus`, only the programs that may hold that file. Otherwise those of the project.
pub(super) fn render(model: &Model, focus: Option<FileId>, format: GraphFormat) -> String {
    let project = &model.project;
    let own = (0..project.files.len()).filter(|&file| project.files[file].about.is_in_project);
    let roots: BTreeSet<_> = match focus {
        Some(file) => model
            .programs()
            .possible()
            .roots_of(file)
            .into_iter()
            .collect(),
        None => own
            .flat_map(|file| model.programs().sure.roots_of(file))
            .collect(),
    };
    let by_path = |mut files: Vec<FileId>| {
        files.sort_by_key(|&file| &project.files[file].about.shown);
        files
    };
    let roots = by_path(roots.into_iter().collect());
    let files = by_path(loaded_by(project, roots.iter().copied()).ones().collect());
    let with_files = |root| (root, by_path(loaded_by(project, [root]).ones().collect()));
    let graph = Graph {
        project,
        programs: roots.into_iter().map(with_files).collect(),
        edges: files
            .into_iter()
            .flat_map(|file| edges(project, file))
            .collect(),
    };
    match format {
        GraphFormat::Text => graph.text(),
        GraphFormat::Json => graph.json(),
        GraphFormat::Mermaid => graph.mermaid(),
    }
}

fn edges(project: &Project, file: FileId) -> Vec<Edge> {
    let mut edges = Vec::new();
    for (include, link) in project.includes(file) {
        let (certainty, files) = match link {
            Link::Found(target) => (Certainty::Sure, vec![*target]),
            Link::Likely(target) => (Certainty::Likely, vec![*target]),
            _ => (Certainty::Possible, link.possible_files().to_vec()),
        };
        let kind = if include.kind == IncludeKind::Library {
            "library"
        } else {
            "include"
        };
        let (site, may_leave) = (Site::new(file, &include.range), link.file().is_none());
        edges.push(Edge {
            site,
            kind,
            certainty,
            files,
            may_leave,
        });
    }
    for (source, load) in project.sources(file) {
        let mut possible = if load.may_be_any {
            project.sourceable().collect()
        } else {
            load.possible.clone()
        };
        possible.retain(|other| !load.sure.contains(other));
        let groups = [
            (Certainty::Sure, load.sure.clone(), false),
            (Certainty::Likely, Vec::from_iter(load.likely), false),
            (Certainty::Possible, possible, load.may_leave),
        ];
        let site = Site::new(file, &source.range);
        for (certainty, files, may_leave) in groups {
            if may_leave || !files.is_empty() {
                edges.push(Edge {
                    site,
                    kind: if source.kind == SourceKind::Copied {
                        "text"
                    } else {
                        "source"
                    },
                    certainty,
                    files,
                    may_leave,
                });
            }
        }
    }
    edges.sort_by_key(|edge| edge.site);
    edges
}

impl Graph<'_> {
    fn path(&self, file: FileId) -> String {
        visible_path(&self.project.files[file].about.shown)
    }

    /// What an edge leads to, with the file where it is one.
    fn ends(&self, edge: &Edge) -> Vec<(Option<FileId>, String)> {
        let mut ends = if edge.certainty == Certainty::Possible && edge.files.len() > MOST_LISTED {
            vec![(
                None,
                format!("any of {}", counted(edge.files.len(), "file")),
            )]
        } else {
            edge.files
                .iter()
                .map(|&file| (Some(file), self.path(file)))
                .collect()
        };
        ends.extend(edge.may_leave.then(|| (None, "unknown code".to_owned())));
        ends
    }

    fn text(&self) -> String {
        let mut text = String::new();
        for (root, files) in &self.programs {
            let _ = writeln!(text, "program {}", self.path(*root));
            for &file in files.iter().filter(|&file| file != root) {
                let _ = writeln!(text, "  {}", self.path(file));
            }
        }
        let mut previous = None;
        for edge in &self.edges {
            if previous.replace(edge.site) != Some(edge.site) {
                let command = self.project.text(edge.site).lines().next().unwrap_or("");
                let _ = writeln!(
                    text,
                    "{}: {}",
                    self.project.location(edge.site),
                    visible(command)
                );
            }
            let ends: Vec<_> = self.ends(edge).into_iter().map(|(_, name)| name).collect();
            let _ = writeln!(text, "  {}: {}", edge.certainty.name(), ends.join(", "));
        }
        text
    }

    fn json(&self) -> String {
        let path = |file: FileId| json!(self.project.files[file].about.shown.to_string_lossy());
        let paths = |files: &[FileId]| files.iter().map(|&file| path(file)).collect::<Value>();
        let programs = self
            .programs
            .iter()
            .map(|(root, files)| json!({ "root": path(*root), "files": paths(files) }));
        let link = |edge: &Edge| {
            let start = self.project.files[edge.site.file]
                .source()
                .position(edge.site.start);
            json!({
                "from": path(edge.site.file),
                "line": start.line,
                "column": start.column,
                "kind": edge.kind,
                "text": self.project.text(edge.site),
                "certainty": edge.certainty.name(),
                "to": paths(&edge.files),
                "unknown_code": edge.may_leave,
            })
        };
        let links: Value = self.edges.iter().map(link).collect();
        pretty_json(&json!({ "programs": programs.collect::<Value>(), "links": links }))
    }

    fn mermaid(&self) -> String {
        let mut files: BTreeSet<_> = self
            .programs
            .iter()
            .flat_map(|(_, files)| files)
            .copied()
            .collect();
        let mut lines = BTreeSet::new();
        for (index, edge) in self.edges.iter().enumerate() {
            let arrow = match edge.certainty {
                Certainty::Sure => "-->".to_owned(),
                other => format!("-. {} .->", other.name()),
            };
            for (number, (file, name)) in self.ends(edge).into_iter().enumerate() {
                files.extend(file);
                let end = file.map_or_else(
                    || format!("u{index}_{number}([\"{name}\"])"),
                    |file| format!("f{file}"),
                );
                lines.insert(format!("  f{} {arrow} {end}\n", edge.site.file));
            }
        }
        let nodes = files
            .iter()
            .map(|&file| format!("  f{file}[\"{}\"]\n", mermaid_text(&self.path(file))));
        ["flowchart LR\n".to_owned()]
            .into_iter()
            .chain(nodes)
            .chain(lines)
            .collect()
    }
}

/// Mermaid reads quotes, HTML, Markdown and `#` in a label, so all but plain characters are entities.
fn mermaid_text(text: &str) -> String {
    let escape = |c: char| match c {
        _ if c.is_alphanumeric() || " ./-".contains(c) => c.to_string(),
        _ => format!("#{};", u32::from(c)),
    };
    text.chars().map(escape).collect()
}
