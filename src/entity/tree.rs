//! One program in the order that the compiler reads it: its entity tree.

use fixedbitset::FixedBitSet;

use super::resolve::MAX_INCLUDE_DEPTH;
pub(crate) use super::top_level::top_level_code;
use crate::entity::Entities;
use crate::facts::outline::{Kind, Step};
use crate::facts::{DeclarationId, FileId};
use crate::program::programs;
use crate::program::project::Project;
use crate::syntax::Visibility;

/// Calls `visit` with each step of the program at `root`, and with `None` at the end of each file.
fn replay(project: &Project, root: FileId, visit: &mut impl FnMut(FileId, Option<Step>)) {
    fn file(
        project: &Project,
        id: FileId,
        seen: &mut FixedBitSet,
        open: &mut Vec<FileId>,
        visit: &mut impl FnMut(FileId, Option<Step>),
    ) {
        seen.insert(id);
        open.push(id);
        let outline = &project.files[id].outline;
        for &step in &outline.steps {
            visit(id, Some(step));
            if let Step::Include(index) = step
                && let Some(target) = project.link_of(id, index).file()
                && !(outline.includes[index].is_once && seen.contains(target))
                && !open.contains(&target)
                && open.len() <= MAX_INCLUDE_DEPTH
            {
                file(project, target, seen, open, visit);
            }
        }
        visit(id, None);
        open.pop();
    }
    file(
        project,
        root,
        &mut FixedBitSet::with_capacity(project.files.len()),
        &mut Vec::new(),
        visit,
    );
}

/// The files that start a program.
pub(crate) fn roots(project: &Project) -> Vec<FileId> {
    programs::roots(project)
}

/// The files that start a program and include `file`, or are it.
pub(crate) fn roots_holding(project: &Project, file: FileId) -> Vec<FileId> {
    let mut roots = roots(project);
    roots.retain(|&root| programs::included_by(project, root).contains(file));
    roots
}

pub(crate) struct Entry {
    pub(crate) what: What,
    pub(crate) parent: Option<usize>,
    pub(crate) children: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum What {
    Program,
    Declaration(DeclarationId),
    /// By file and index.
    Scope(FileId, usize),
    /// The point that the tree is seen from.
    Here,
}

/// How an entity lies from the point of view.
pub(crate) struct Reach {
    pub(crate) is_accessible: bool,
    pub(crate) reason: String,
}

/// Entries are numbered in source order, and the first is the program.
pub(crate) struct EntityTree {
    pub(crate) entries: Vec<Entry>,
    /// The point of view and its ancestors, innermost first.
    path: Vec<usize>,
}

impl EntityTree {
    pub(crate) fn new(project: &Project, root: FileId, file: FileId, offset: usize) -> Self {
        let mut tree = Self {
            entries: vec![Entry {
                what: What::Program,
                parent: None,
                children: Vec::new(),
            }],
            path: Vec::new(),
        };
        // Each open entry, and where it ends.
        let mut open = vec![(0, usize::MAX)];

        replay(project, root, &mut |id, step| {
            let outline = &project.files[id].outline;
            let (parent, parent_end) = open[open.len() - 1];
            let Some(step) = step else {
                if tree.path.is_empty() && id == file {
                    tree.mark_here(parent);
                }
                return;
            };
            let position = match step {
                Step::EnterScope(index) => outline.scopes[index].range.start,
                Step::Declare(index)
                    if matches!(outline.declarations[index].kind, Kind::Object | Kind::Field) =>
                {
                    outline.declarations[index].range.end
                }
                Step::Declare(index) => outline.declarations[index].name.start,
                Step::Include(index) => outline.includes[index].range.end,
                Step::LeaveScope | Step::LeaveClass => parent_end + 1,
                Step::Refer(_) | Step::Code(_) => 0,
            };
            if tree.path.is_empty() && id == file && position > offset {
                tree.mark_here(parent);
            }
            match step {
                Step::EnterScope(index) => {
                    // A method is its own scope.
                    let is_body = matches!(
                        outline.scopes[index].noun,
                        "method" | "constructor" | "destructor"
                    );
                    let entry = if is_body {
                        tree.entries.len() - 1
                    } else {
                        tree.add(What::Scope(id, index), parent)
                    };
                    let entry = if tree.entries[entry].what == What::Here {
                        entry - 1
                    } else {
                        entry
                    };
                    open.push((entry, outline.scopes[index].range.end));
                }
                Step::Declare(index) => {
                    let entry =
                        tree.add(What::Declaration(DeclarationId { file: id, index }), parent);
                    if outline.declarations[index].kind == Kind::Class {
                        open.push((
                            entry,
                            outline.declarations[index].range.end.saturating_sub(1),
                        ));
                    }
                }
                Step::LeaveScope | Step::LeaveClass => drop(open.pop()),
                _ => {}
            }
        });
        // The file may be included too deeply to be reached.
        if tree.path.is_empty() {
            tree.mark_here(0);
        }
        tree
    }

    fn add(&mut self, what: What, parent: usize) -> usize {
        let index = self.entries.len();
        self.entries.push(Entry {
            what,
            parent: Some(parent),
            children: Vec::new(),
        });
        self.entries[parent].children.push(index);
        index
    }

    fn mark_here(&mut self, parent: usize) {
        let here = self.add(What::Here, parent);
        self.path =
            std::iter::successors(Some(here), |&entry| self.entries[entry].parent).collect();
    }

    /// Whether the declaration at `entry` can be used from the point of view, and why.
    pub(crate) fn reach(&self, model: &Entities, entry: usize, id: DeclarationId) -> Reach {
        let project = &model.project;
        let reach = |is_accessible, reason: &str| Reach {
            is_accessible,
            reason: reason.to_owned(),
        };
        let parent = self.entries[entry].parent.unwrap_or(0);
        // The steps up, not counting the first, out of the point of view itself.
        let ups = |ancestor| {
            self.path
                .iter()
                .position(|&entry| entry == ancestor)
                .map(|steps| vec!["up"; steps - 1])
        };
        if let Some(ups) = ups(entry) {
            return reach(
                true,
                &if ups.is_empty() {
                    "here".to_owned()
                } else {
                    ups.join(", ")
                },
            );
        }
        if entry > self.path[0] {
            return reach(false, "right: declared later");
        }
        if let Some(ups) = ups(parent) {
            return reach(true, &[ups, vec!["left"]].concat().join(", "));
        }
        let declaration = project.declaration(id);
        let Some(class) = project.owner(id).filter(|_| declaration.is_member()) else {
            let file = &project.files[id.file];
            return reach(
                false,
                &format!(
                    "down: local to {}",
                    file.outline.scopes[declaration.scope].describe(&file.text)
                ),
            );
        };
        let inherits = |&entry: &usize| matches!(self.entries[entry].what, What::Declaration(own) if project.declaration(own).kind == Kind::Class && model.lineage(own).contains(&class));
        match (declaration.visibility, self.path.iter().any(inherits)) {
            (Visibility::Private, _) => {
                reach(false, &format!("private to `{}`", project.name(class)))
            }
            (_, true) => reach(true, "inherited"),
            (Visibility::Public, _) => reach(
                true,
                &format!("through an object of `{}`", project.name(class)),
            ),
            (Visibility::Protected, _) => {
                reach(false, &format!("protected in `{}`", project.name(class)))
            }
        }
    }
}
