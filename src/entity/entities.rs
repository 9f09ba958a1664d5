//! A resolved project: what each name is bound to, and what is wrong.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::diagnostic::Diagnostic;
use super::resolution::{Binding, ObjectUse, Resolution};
use super::resolve;
use crate::encoding::Encoding;
use crate::facts::outline::{Declaration, IncludeKind};
use crate::facts::{Code, DeclarationId, FileId, RoutineId, Site};
use crate::graph::closure;
use crate::program::programs;
use crate::program::programs::Programs;
use crate::program::project::{Link, Project};

pub(crate) struct Entities {
    pub(crate) project: Project,
    resolution: Resolution,
    /// `overrides`, turned round and sorted.
    overridden: Vec<(DeclarationId, DeclarationId)>,
    programs: OnceLock<Programs>,
}

impl Entities {
    pub(crate) fn new(project: Project) -> Self {
        let roots = programs::roots(&project);
        Self::resolve(project, roots, None)
    }

    /// A model that is complete for `file` alone, at a fraction of the cost.
    pub(crate) fn focused(project: Project, file: FileId) -> Self {
        let programs = Programs::new(&project);
        let mut roots = programs::roots(&project);
        roots.retain(|&root| programs.share(root, file));
        let model = Self::resolve(project, roots, Some(file));
        Self {
            programs: programs.into(),
            ..model
        }
    }

    fn resolve(project: Project, roots: Vec<FileId>, focus: Option<FileId>) -> Self {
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

    /// `id`, and for a method all that override it or that it overrides, and so on.
    pub(crate) fn family(&self, id: DeclarationId) -> Vec<DeclarationId> {
        let mut family = closure([id], |method| {
            self.overridden_by(method).chain(self.overrides_of(method))
        });
        family.sort_unstable();
        family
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

    /// Sorted by place.
    pub(crate) fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut diagnostics = self.resolution.diagnostics.clone();
        // Errors in names mostly follow from a syntax error, so that is all that such a file gets.
        diagnostics.retain(|diagnostic| {
            self.project.files[diagnostic.site.file]
                .tree
                .errors()
                .is_empty()
        });
        for file in self
            .resolution
            .resolved
            .ones()
            .filter(|&file| self.project.files[file].is_bpp())
        {
            self.own_diagnostics(file, &mut diagnostics);
        }
        self.sort(&mut diagnostics);
        diagnostics
    }

    pub(crate) fn sort(&self, diagnostics: &mut [Diagnostic]) {
        let shown = |diagnostic: &Diagnostic| &self.project.files[diagnostic.site.file].about.shown;
        diagnostics.sort_by(|a, b| (shown(a), a.site, a.code).cmp(&(shown(b), b.site, b.code)));
    }

    /// What is wrong with a file whichever program it is in.
    fn own_diagnostics(&self, id: FileId, diagnostics: &mut Vec<Diagnostic>) {
        let file = &self.project.files[id];
        let at = |code, range, title: &str| Diagnostic::new(code, Site::new(id, range), title);
        let errors = file.tree.errors();
        diagnostics.extend(
            errors
                .iter()
                .map(|error| at(Code::Syntax, &error.range, &error.message).with_help(&error.help)),
        );
        let faults = file.outline.faults.iter().filter(|_| errors.is_empty());
        diagnostics.extend(
            faults.map(|fault| at(fault.code, &fault.range, &fault.title).with_help(fault.help)),
        );
        for (include, link) in self.project.includes(id) {
            let (code, cause, help) = match link {
                Link::Found(_) | Link::Likely(_) => continue,
                Link::Missing | Link::Possible(_) if include.kind == IncludeKind::Library => (
                    Code::MissingLibrary,
                    "the library is not installed, so its names are not checked",
                    "name its folder with `-I`, or in `include-paths`",
                ),
                Link::Missing | Link::Possible(_) => (
                    Code::MissingInclude,
                    "there is no such file",
                    "the path starts from this file's folder",
                ),
                Link::Unreadable(cause) => (
                    Code::MissingInclude,
                    &**cause,
                    "include a Bash++ source file",
                ),
            };
            diagnostics.push(
                at(
                    code,
                    &include.range,
                    &format!("cannot include `{}`: {cause}", include.path),
                )
                .with_help(help),
            );
        }
        let code = &file.text[..file.tree.trailer_start().unwrap_or(file.text.len())];
        let carriage_return = memchr::memmem::find(code.as_bytes(), b"\r\n");
        let (start, crlf) = (0..0, carriage_return.map(|at| at..at));
        let forms = [
            matches!(file.encoding, Encoding::Utf16 { .. }).then_some((
                &start,
                "UTF-16",
                "save it as UTF-8",
            )),
            file.encoding.has_utf8_mark().then_some((
                &start,
                "a byte-order mark",
                "save it as UTF-8 without one",
            )),
            crlf.as_ref().map(|range| {
                (
                    range,
                    "CRLF line endings",
                    "`bpp-fmt --set line-ending=lf` converts them",
                )
            }),
        ];
        for (range, form, help) in forms.into_iter().flatten() {
            diagnostics.push(
                at(
                    Code::FileForm,
                    range,
                    &format!("the Bash++ compiler cannot read {form}"),
                )
                .with_help(help),
            );
        }
    }
}

fn tidy<T: Ord>(items: &mut Vec<T>) {
    items.sort_unstable();
    items.dedup();
}

fn paired_with(
    sorted: &[(DeclarationId, DeclarationId)],
    first: DeclarationId,
) -> impl Iterator<Item = DeclarationId> {
    let start = sorted.partition_point(|pair| pair.0 < first);
    sorted[start..]
        .iter()
        .take_while(move |pair| pair.0 == first)
        .map(|pair| pair.1)
}
