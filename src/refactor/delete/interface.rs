//! What is there for others to use, though nothing in the repository does.

use std::path::Path;

use crate::facts::outline::Kind;
use crate::facts::shell::known::{is_among, is_private, is_test_hook, test_prefix};
use crate::facts::{File, FileId};
use crate::flow::Model;
use crate::flow::variables::Owner;
use crate::program::disk::Disk;
use crate::program::programs::loaded_by;
use crate::program::relocation::folder_of;
use crate::program::ties::does_work;
use crate::refactor::target::Target;
use crate::syntax::Visibility;

pub(super) struct Libraries(Vec<bool>);

impl Libraries {
    /// A file is a library if it lies where libraries are searched for, or if no program loads it
    /// but tests and examples.
    pub(super) fn find(model: &Model, disk: &dyn Disk) -> Self {
        let (project, roots) = (&model.project, &model.programs().sure.roots);
        let programs = roots.iter().copied().filter(|&root| {
            does_work(&project.files[root]) && !starts_a_shell(&project.files[root])
        });
        let (trials, products): (Vec<_>, Vec<_>) =
            programs.partition(|&it| is_trial(&project.files[it]));
        let mut is_in_program = loaded_by(project, products);
        is_in_program.extend(trials);
        let searched = disk.library_folders(disk.root());
        let is_searched = |file: &File| {
            searched
                .iter()
                .any(|it| folder_of(&file.real).starts_with(it))
        };
        let is_library = |id: FileId| {
            !is_in_program.contains(id)
                || is_searched(&project.files[id]) && !does_work(&project.files[id])
        };
        Self((0..project.files.len()).map(is_library).collect())
    }

    pub(super) fn offer(&self, model: &Model, target: Target) -> bool {
        let site = target.site(model);
        let is_public = match target {
            Target::Declaration(id) => {
                let declaration = model.project.declaration(id);
                match declaration.kind {
                    Kind::Class | Kind::Object => declaration.scope == 0,
                    _ => declaration.visibility != Visibility::Private,
                }
            }
            Target::Variable(_, Owner::Local(_)) => false,
            Target::Function(_) | Target::Variable(..) => !is_private(model.project.text(site)),
        };
        is_public && self.0[site.file]
    }
}

/// A test runner calls it. To prove that takes a search of the repository for each.
pub(super) fn is_test(model: &Model, target: Target) -> bool {
    let site = target.site(model);
    let name = model.project.text(site);
    matches!(target, Target::Function(_))
        && (test_prefix(name).is_some() || is_test_hook(name))
        && model.project.files[site.file].may_hold_tests()
}

/// What a `.bashrc` defines is for the user at the prompt.
fn starts_a_shell(file: &File) -> bool {
    let name = file.real.file_name().unwrap_or_default().to_string_lossy();
    let mut parts = name.split('.');
    parts.any(|part| is_among("bashrc bash_profile bash_aliases bash_login profile", part))
}

fn is_trial(file: &File) -> bool {
    let is_example = |step: &str| {
        ["example", "demo", "sample"]
            .iter()
            .any(|it| step.starts_with(it))
    };
    let steps = Path::new(&file.about.shown).iter();
    file.may_hold_tests() || steps.filter_map(|step| step.to_str()).any(is_example)
}
