//! Which uses of variables share their strings.
//!
//! This comes before the call graph, which needs it. So a use that its own routine does not declare
//! is taken to reach every variable of its name in the files that may run with it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::form::Step;
use super::graph::{Graph, Key};
use crate::entity::Entities;
use crate::facts::FileId;
use crate::facts::shell::{Role, ShellOption};

#[derive(Default)]
pub(super) struct Slots {
    /// For each file, the slot of each use.
    of_uses: Vec<Vec<usize>>,
    /// For each file, the group of files whose variables it may share.
    groups: Vec<usize>,
    /// For each name, the slot of its free uses in each group.
    free: FxHashMap<Box<str>, Vec<(usize, usize)>>,
}

impl Slots {
    pub(super) fn new(model: &Entities, files: &[FileId], graph: &mut Graph) -> Self {
        let groups = model.programs().possible().groups();
        let mut of_uses = vec![Vec::new(); groups.len()];
        let mut free = FxHashMap::<(&str, usize), usize>::default();
        let (mut exported, mut locals, mut count) = (FxHashSet::default(), Vec::new(), 0);
        let mut new_slot = || {
            count += 1;
            count
        };
        for &id in files {
            let (file, mut declared) = (&model.project.files[id], FxHashMap::default());
            let exports_all = file
                .shell()
                .turns_on(ShellOption::ExportAll)
                .next()
                .is_some();
            for fact in &file.shell().variables {
                let name = &file.text[fact.name.clone()];
                let outer = *free.entry((name, groups[id])).or_insert_with(&mut new_slot);
                if let Role::Local { certain, .. } = &fact.role {
                    let (_, until) = declared.entry((fact.at.routine, name)).or_insert_with(|| {
                        let slot = new_slot();
                        locals.push((slot, outer));
                        (slot, 0)
                    });
                    *until = certain.end.max(*until);
                }
                let own = declared
                    .get(&(fact.at.routine, name))
                    .filter(|&&(_, until)| fact.name.start < until);
                of_uses[id].push(own.map_or(outer, |&(slot, _)| slot));
                if fact.attributes.is_exported || exports_all && fact.is_write() {
                    exported.insert((name, own.map_or(outer, |&(slot, _)| slot)));
                }
            }
        }
        let mut slots = Self {
            of_uses,
            groups,
            free: FxHashMap::default(),
        };
        for ((name, group), slot) in free {
            slots
                .free
                .entry(name.into())
                .or_default()
                .push((group, slot));
        }
        slots.link(model, files, &locals, graph);
        slots.link_exports(&exported, graph);
        slots
    }

    /// `locals` holds each local's slot, and that of the free uses of its name.
    fn link(
        &self,
        model: &Entities,
        files: &[FileId],
        locals: &[(usize, usize)],
        graph: &mut Graph,
    ) {
        let has_keys = |file: &FileId| model.project.files[*file].text.contains("${!");
        let parts: &[bool] = if files.iter().any(has_keys) {
            &[false, true]
        } else {
            &[false]
        };
        let mut link = |from: (usize, bool), to: (usize, bool), step| {
            for &is_keys in parts {
                let [from, to] = [from, to].map(|(slot, is_write)| {
                    graph.node(Key::Variable {
                        slot,
                        is_write,
                        is_keys,
                    })
                });
                graph.link(from, to, step);
            }
        };
        for &(_, slot) in self.free.values().flatten() {
            link((slot, true), (slot, false), Step::KEPT);
        }
        for &(local, outer) in locals {
            link((local, true), (local, false), Step::COPY);
            link((local, true), (outer, false), Step::KEPT);
            link((outer, true), (local, false), Step::KEPT);
        }
    }

    /// What is exported gets to every other script.
    fn link_exports(&self, exported: &FxHashSet<(&str, usize)>, graph: &mut Graph) {
        for &(name, slot) in exported {
            let written = graph.node(Key::Variable {
                slot,
                is_write: true,
                is_keys: false,
            });
            graph.show(written);
            for &(_, slot) in self.free.get(name).into_iter().flatten() {
                let read = graph.node(Key::Variable {
                    slot,
                    is_write: false,
                    is_keys: false,
                });
                graph.link(written, read, Step::UNSURE);
            }
        }
    }

    pub(super) fn of_use(&self, file: FileId, index: usize) -> usize {
        self.of_uses[file][index]
    }

    /// The slot of `name` where code in `file` computes it.
    pub(super) fn of_name(&self, name: &str, file: FileId) -> Option<usize> {
        let slots = self.free.get(name)?;
        slots
            .iter()
            .find(|(group, _)| *group == self.groups[file])
            .map(|&(_, slot)| slot)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.free.keys().map(|name| &**name)
    }

    pub(super) fn has_name(&self, name: &str) -> bool {
        self.free.contains_key(name)
    }
}
