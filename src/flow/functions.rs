//! Which shell function each use of a name means.

use std::collections::BTreeMap;

use super::Model;
use crate::facts::shell::FunctionRole;
use crate::facts::{FileId, Site};

#[derive(Clone, Copy)]
pub(crate) struct Use {
    pub(crate) site: Site,
    pub(crate) role: FunctionRole,
}

impl Use {
    pub(crate) fn is_definition(&self) -> bool {
        matches!(self.role, FunctionRole::Definition(_))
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
    uses(model, |other| other == name)
        .into_values()
        .next()
        .unwrap_or_default()
}

/// The uses that share a program with a definition, and so mean a function.
pub(crate) fn bound(model: &Model, uses: &[Use]) -> Vec<Use> {
    let files = model.programs().around(
        uses.iter()
            .filter(|found| found.is_definition())
            .map(|found| found.site.file),
    );
    uses.iter()
        .copied()
        .filter(|found| files.binary_search(&found.site.file).is_ok())
        .collect()
}

/// The function as `file` knows it: its definitions and uses in all the programs that share them.
pub(crate) fn seen_from(model: &Model, name: &str, file: FileId) -> Vec<Use> {
    let mut uses = bound(model, &uses_of(model, name));
    let files = model
        .programs()
        .sure
        .connected(file, uses.iter().map(|found| found.site.file));
    uses.retain(|found| files.contains(&found.site.file));
    uses
}
