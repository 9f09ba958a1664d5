//! A resolved project: what each name is bound to, and what is wrong.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::diagnostic::Diagnostic;
use super::resolution::{Binding, ObjectUse, Resolution};
use super::{resolve, roots};
use crate::facts::outline::{Declaration, Reference};
use crate::facts::{Code, DeclarationId, FileId, RoutineId, Site};
use crate::graph::closure;
use crate::program::programs::Programs;
use crate::program::project::Project;

pub(crate) struct Entities {
    pub(crate) project: Project,
    pub(super) resolution: Resolution,
    /// `overrides`, turned round and sorted.
    overridden: Vec<(DeclarationId, DeclarationId)>,
    programs: OnceLock<Programs>,
    /// The members that a pointer of the wrong class ties together, each pair both ways round.
    pub(super) namesakes: OnceLock<Vec<(DeclarationId, DeclarationId)>>,
}

impl Entities {
    pub(crate) fn new(project: Project) -> Self {
        let roots = roots::compiled(&project);
        Self::resolve(project, roots, None)
    }

    /// A model that is complete for `file` alone, at a fraction of the cost.
    pub(crate) fn focused(project: Project, file: FileId) -> Self {
        let programs = Programs::new(&project);
        let mut roots = roots::compiled(&project);
        roots.retain(|root| programs.share(root.file, file));
        let model = Self::resolve(project, roots, Some(file));
        Self {
            programs: programs.into(),
            ..model
        }
    }

    fn resolve(project: Project, roots: Vec<roots::Root>, focus: Option<FileId>) -> Self {
        let mut resolution = resolve::resolve(&project, roots, focus);
        for bindings in &mut resolution.bindings {
            bindings.sort_by_key(|binding| {
                (
                    binding.site.start,
                    binding.target,
                    std::cmp::Reverse(binding.needs),
                )
            });
            bindings.dedup_by_key(|binding| (binding.site.start, binding.target));
        }
        tidy(&mut resolution.unresolved);
        tidy(&mut resolution.overrides);
        tidy(&mut resolution.classes_of);
        tidy(&mut resolution.with_unknown_ancestor);
        let mut overridden: Vec<_> = resolution
            .overrides
            .iter()
            .map(|&(child, parent)| (parent, child))
            .collect();
        overridden.sort_unstable();
        Self {
            project,
            resolution,
            overridden,
            programs: OnceLock::new(),
            namesakes: OnceLock::new(),
        }
    }

    pub(crate) fn programs(&self) -> &Programs {
        self.programs.get_or_init(|| Programs::new(&self.project))
    }

    /// The declarations of the files that were resolved.
    pub(crate) fn declarations(&self) -> impl Iterator<Item = (DeclarationId, &Declaration)> {
        self.resolution
            .resolved
            .ones()
            .flat_map(|file| self.project.declarations_in(file))
    }

    /// The files that were resolved, with their shell facts read.
    pub(crate) fn files_with_shell_facts(&self) -> Vec<FileId> {
        let files: Vec<_> = self.resolution.resolved.ones().collect();
        files.par_iter().for_each(|&file| {
            self.project.files[file].shell();
        });
        files
    }

    /// Sorted by place. A name has several if programs differ on what it means.
    pub(crate) fn bindings_in(&self, file: FileId) -> &[Binding] {
        &self.resolution.bindings[file]
    }

    pub(crate) fn bindings_within(&self, site: Site) -> &[Binding] {
        let all = self.bindings_in(site.file);
        let index = |offset| all.partition_point(|binding| binding.site.start < offset);
        &all[index(site.start)..index(site.end)]
    }

    /// What the last name of a reference in `file` means, if it is known.
    pub(super) fn last_binding(&self, file: FileId, reference: &Reference) -> Option<&Binding> {
        let last = self.project.files[file]
            .outline
            .names_of(reference)
            .last()?;
        self.bindings_within(Site::new(file, last)).first()
    }

    pub(crate) fn bindings(&self) -> impl Iterator<Item = &Binding> {
        self.resolution.bindings.iter().flatten()
    }

    pub(crate) fn unresolved(&self) -> &[Site] {
        &self.resolution.unresolved
    }

    /// The references that stand for an object, which using them may convert, copy or destroy.
    pub(crate) fn object_uses(&self) -> &[ObjectUse] {
        &self.resolution.object_uses
    }

    /// Calls of a `toPrimitive` that the class does not declare, or not yet.
    pub(crate) fn conversions(&self) -> &[ObjectUse] {
        &self.resolution.conversions
    }

    /// Each typed declaration and its class; each class and its parent.
    pub(crate) fn typed(&self) -> &[(DeclarationId, DeclarationId)] {
        &self.resolution.classes_of
    }

    pub(crate) fn overrides(&self) -> &[(DeclarationId, DeclarationId)] {
        &self.resolution.overrides
    }

    /// The methods that `method` overrides: one, unless programs differ on its class's parent.
    pub(crate) fn overridden_by(
        &self,
        method: DeclarationId,
    ) -> impl Iterator<Item = DeclarationId> {
        paired_with(&self.resolution.overrides, method)
    }

    pub(crate) fn overrides_of(
        &self,
        method: DeclarationId,
    ) -> impl Iterator<Item = DeclarationId> {
        paired_with(&self.overridden, method)
    }

    /// The class of an object, member or parameter, or the parent of a class.
    pub(crate) fn classes_of(&self, id: DeclarationId) -> impl Iterator<Item = DeclarationId> {
        paired_with(&self.resolution.classes_of, id)
    }

    /// `class` and its ancestors.
    pub(crate) fn lineage(&self, class: DeclarationId) -> Vec<DeclarationId> {
        closure([class], |class| self.classes_of(class))
    }

    pub(crate) fn has_unknown_ancestor(&self, class: DeclarationId) -> bool {
        self.resolution
            .with_unknown_ancestor
            .binary_search(&class)
            .is_ok()
    }

    /// The class that the code of a binding stands in.
    pub(crate) fn class_around(&self, routine: RoutineId) -> Option<DeclarationId> {
        self.project.owner(DeclarationId {
            file: routine.file,
            index: self.project.routine(routine).member?,
        })
    }

    /// The diagnostic of a limit that stopped the resolver, after which the model is incomplete.
    pub(crate) fn exceeded_limit(&self) -> Option<&Diagnostic> {
        self.resolution
            .diagnostics
            .iter()
            .find(|diagnostic| diagnostic.code == Code::IncludeLimit)
    }
}

fn tidy<T: Ord>(items: &mut Vec<T>) {
    items.sort_unstable();
    items.dedup();
}

pub(super) fn paired_with(
    sorted: &[(DeclarationId, DeclarationId)],
    first: DeclarationId,
) -> impl Iterator<Item = DeclarationId> {
    let start = sorted.partition_point(|pair| pair.0 < first);
    sorted[start..]
        .iter()
        .take_while(move |pair| pair.0 == first)
        .map(|pair| pair.1)
}
