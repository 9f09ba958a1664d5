//! `scope`: the entity tree, as it is seen from one point.

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::args::QueryFormat;
use crate::cli::render::{json_place, pretty_json};
use crate::entity::tree;
use crate::entity::tree::{EntityTree, Reach, What};
use crate::facts::outline::Kind;
use crate::facts::{DeclarationId, FileId, Site};
use crate::flow::Model;
use crate::message::{visible, visible_path};

struct Drawing<'a> {
    model: &'a Model,
    tree: EntityTree,
    root: FileId,
}

pub(super) fn render(
    model: &Model,
    (file, offset): (FileId, usize),
    format: QueryFormat,
) -> String {
    let project = &model.project;
    let roots = tree::roots_holding(project, file);
    let root = roots.first().copied().unwrap_or(file);
    let drawing = Drawing {
        model,
        tree: EntityTree::new(project, root, file, offset),
        root,
    };
    let others: Vec<_> = roots
        .iter()
        .skip(1)
        .map(|&root| &project.files[root].about.shown)
        .collect();
    if format == QueryFormat::Json {
        let others: Value = others
            .iter()
            .map(|path| json!(path.to_string_lossy()))
            .collect();
        return pretty_json(&json!({ "tree": drawing.json(0), "other_programs": others }));
    }
    let mut rows = Vec::new();
    drawing.rows(0, String::new(), String::new(), &mut rows);
    let width = rows
        .iter()
        .map(|(left, _)| left.width())
        .max()
        .unwrap_or(0)
        .min(60);
    let line = |(left, right): &(String, String)| {
        format!(
            "{left}{}  {right}",
            " ".repeat(width.saturating_sub(left.width()))
        )
        .trim_end()
        .to_owned()
            + "\n"
    };
    let mut text: String = rows.iter().map(line).collect();
    if let Some(first) = others.first() {
        text += &format!(
            "The file is also in {} more, such as {}.\n",
            others.len(),
            visible_path(first)
        );
    }
    text
}

impl Drawing<'_> {
    /// The children worth drawing: a scope that holds nothing is left out.
    fn children(&self, entry: usize) -> Vec<usize> {
        let is_drawn = |&child: &usize| {
            !matches!(self.tree.entries[child].what, What::Scope(..))
                || !self.children(child).is_empty()
        };
        self.tree.entries[entry]
            .children
            .iter()
            .copied()
            .filter(is_drawn)
            .collect()
    }

    fn kind_and_name(&self, entry: usize) -> (&'static str, String) {
        let project = &self.model.project;
        match self.tree.entries[entry].what {
            What::Program => (
                "program",
                project.files[self.root]
                    .about
                    .shown
                    .to_string_lossy()
                    .into_owned(),
            ),
            What::Here => ("here", String::new()),
            What::Declaration(id) => (project.declaration(id).noun(), project.name(id).to_owned()),
            What::Scope(file, index) => {
                let scope = &project.files[file].outline.scopes[index];
                (
                    scope.noun,
                    scope
                        .name
                        .as_ref()
                        .map_or("", |name| project.text(Site::new(file, name)))
                        .to_owned(),
                )
            }
        }
    }

    /// For an object: how it ends, and where if that is known.
    fn destruction(&self, id: DeclarationId) -> Option<(String, Option<Site>)> {
        let (file, declaration) = (
            &self.model.project.files[id.file],
            self.model.project.declaration(id),
        );
        let scope = &file.outline.scopes[declaration.scope];
        Some(match declaration.kind {
            Kind::Field if declaration.is_instance() => {
                ("destroyed with its owner".to_owned(), None)
            }
            Kind::Object if declaration.is_pointer => (
                "what it points to is destroyed only by its own scope or @delete".to_owned(),
                None,
            ),
            Kind::Object if declaration.scope == 0 => {
                ("global, so destroyed only by @delete".to_owned(), None)
            }
            Kind::Object => (
                format!("destroyed at the end of {}", scope.describe(&file.text)),
                Some(Site::new(id.file, &(scope.range.end..scope.range.end))),
            ),
            _ => return None,
        })
    }

    fn rows(&self, entry: usize, lead: String, rail: String, rows: &mut Vec<(String, String)>) {
        let (kind, name) = self.kind_and_name(entry);
        let label = match (kind, &*name) {
            ("here", _) => "(here)".to_owned(),
            (_, "") => kind.to_owned(),
            _ if name.starts_with('@') => name,
            _ => format!("{kind} {}", visible(&name)),
        };
        let mut remark = String::new();
        if let What::Declaration(id) = self.tree.entries[entry].what {
            let Reach {
                is_accessible,
                reason,
            } = self.tree.reach(self.model, entry, id);
            remark = format!(
                "{}accessible: {}",
                if is_accessible { "" } else { "not " },
                visible(&reason)
            );
            if let Some((how, site)) = self.destruction(id) {
                remark += &format!("; {}", visible(&how));
                remark.extend(site.map(|site| format!(", {}", self.model.project.location(site))));
            }
        }
        rows.push((lead + &label, remark));
        let children = self.children(entry);
        for &child in &children {
            let (branch, stem) = if Some(&child) == children.last() {
                ("└─ ", "   ")
            } else {
                ("├─ ", "│  ")
            };
            self.rows(
                child,
                format!("{rail}{branch}"),
                format!("{rail}{stem}"),
                rows,
            );
        }
    }

    fn json(&self, entry: usize) -> Value {
        let (project, (kind, name)) = (&self.model.project, self.kind_and_name(entry));
        let children: Value = self
            .children(entry)
            .into_iter()
            .map(|child| self.json(child))
            .collect();
        let mut value =
            json!({ "kind": kind.replace('`', ""), "name": name, "children": children });
        if let What::Declaration(id) = self.tree.entries[entry].what {
            let reach = self.tree.reach(self.model, entry, id);
            let destruction = self.destruction(id).map(|(how, site)| json!({ "how": how, "at": site.map(|site| json_place(&project.place(site, ""))) }));
            value["declared"] = json_place(&project.place(project.site(id), ""));
            value["accessible"] = json!(reach.is_accessible);
            value["reason"] = json!(reach.reason);
            value["destruction"] = json!(destruction);
        }
        value
    }
}
