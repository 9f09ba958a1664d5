//! Which shell names an edit can have touched, so that the others need not be compared.

use rustc_hash::FxHashSet;

use crate::facts::Site;
use crate::facts::outline::Kind;
use crate::flow::Model;
use crate::refactor::edit::Rewrite;

/// Where the facts of the two models can differ. It follows from the edits alone.
pub(super) struct Reach {
    /// The shell names whose uses may mean something else. `None` is all of them.
    shell_names: Option<FxHashSet<String>>,
}

impl Reach {
    pub(super) fn of(before: &Model, rewrite: &Rewrite) -> Self {
        let Some(replacements) = &rewrite.replacements else {
            return Self { shell_names: None };
        };
        let in_shell = replacements
            .iter()
            .filter(|(site, _)| !is_unknown_to_shell(before, *site));
        let names = in_shell.flat_map(|(site, new)| [before.project.text(*site), new]);
        let names: FxHashSet<_> = names.collect();
        Self {
            shell_names: Some(names.into_iter().map(str::to_owned).collect()),
        }
    }

    pub(super) fn has_shell(&self) -> bool {
        self.shell_names
            .as_ref()
            .is_none_or(|names| !names.is_empty())
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.shell_names
            .as_ref()
            .is_none_or(|names| names.contains(name))
    }
}

/// Whether the word at `site` is a keyword, a class or a member, and so is no variable of Bash's.
fn is_unknown_to_shell(model: &Model, site: Site) -> bool {
    let project = &model.project;
    let is_class_or_member =
        |id| !matches!(project.declaration(id).kind, Kind::Object | Kind::Parameter);
    let declared = || {
        project
            .declarations_in(site.file)
            .find(|&(id, _)| project.site(id) == site)
    };
    let bound = model
        .bindings_within(site)
        .first()
        .map(|binding| binding.target);
    project.text(site).starts_with('@')
        || bound
            .or_else(|| Some(declared()?.0))
            .is_some_and(is_class_or_member)
}
