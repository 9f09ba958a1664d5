//! Which shell function each use of a name means.

use std::collections::BTreeMap;

use super::Model;
use super::circle::{Circle, Holders, Name};
use crate::facts::shell::known::{is_builtin, is_common_program};
use crate::facts::shell::{FunctionRole, Moment};
use crate::facts::{FileId, RoutineId, Site};

#[derive(Clone, Copy)]
pub(crate) struct Use {
    pub(crate) site: Site,
    pub(crate) role: FunctionRole,
    pub(crate) at: Moment,
}

impl Use {
    pub(crate) fn is_definition(&self) -> bool {
        self.body().is_some()
    }

    pub(crate) fn body(&self) -> Option<RoutineId> {
        let FunctionRole::Definition(index) = self.role else {
            return None;
        };
        Some(RoutineId {
            file: self.site.file,
            index,
        })
    }
}

/// Every definition and command of each name that `wanted` picks, whether or not it is a function's.
pub(crate) fn uses(model: &Model, wanted: impl Fn(&str) -> bool) -> BTreeMap<&str, Vec<Use>> {
    let mut by_name = BTreeMap::<_, Vec<_>>::new();
    for id in model.files_with_shell_facts() {
        let file = &model.project.files[id];
        for function in &file.shell().functions {
            let (name, site) = (
                &file.text[function.name.clone()],
                Site::new(id, &function.name),
            );
            if wanted(name) {
                by_name.entry(name).or_default().push(Use {
                    site,
                    role: function.role,
                    at: function.at,
                });
            }
        }
    }
    by_name
        .values_mut()
        .for_each(|uses| uses.sort_by_key(|found| found.site));
    by_name
}

pub(crate) fn uses_of(model: &Model, name: &str) -> Vec<Use> {
    let mut found = uses(model, |other| other == name).into_values();
    found.next().unwrap_or_default()
}

/// A function as one file knows it.
pub(crate) struct Function {
    /// Every use of its name, in any file.
    pub(crate) namesakes: Vec<Use>,
    pub(crate) circle: Circle,
}

impl Function {
    pub(crate) fn seen_from(model: &Model, name: &str, file: FileId) -> Self {
        let (namesakes, mut holders) = (uses_of(model, name), Holders::default());
        // `unset name` nearly always means a variable.
        for found in namesakes
            .iter()
            .filter(|found| found.role != FunctionRole::Unset)
        {
            let files = if found.is_definition() {
                &mut holders.defining
            } else {
                &mut holders.using
            };
            files.insert(found.site.file);
        }
        let sort = if is_common_program(name) || is_builtin(name) {
            Name::Program
        } else {
            Name::Function
        };
        Self {
            namesakes,
            circle: Circle::around(model, file, &holders, sort),
        }
    }

    pub(crate) fn uses(&self) -> impl Iterator<Item = &Use> {
        self.namesakes
            .iter()
            .filter(|found| self.circle.files.contains(&found.site.file))
    }
}
