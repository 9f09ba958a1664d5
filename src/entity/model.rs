//! A resolved project: what each name is bound to, and what is wrong.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::CallGraph;
use super::diagnostic::{Code, Diagnostic};
use super::outline::{Declaration, IncludeKind, Usage};
use super::programs::{self, Programs};
use super::project::{Link, Project};
use super::{DeclarationId, FileId, RoutineId, Site, captures, resolve};
use crate::encoding::Encoding;
use crate::syntax::Visibility;

/// One name in a reference or a declaration's header, and what it means in some program.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Binding {
    pub(crate) site: Site,
    pub(crate) target: DeclarationId,
    pub(crate) routine: usize,
    /// Of the whole reference.
    pub(crate) usage: Usage,
    /// The narrowest visibility with which a member could be used here.
    pub(crate) needs: Visibility,
    /// Whether the chain ends with this name.
    pub(crate) is_last: bool,
    /// Whether it follows `@super`, so that no override is called.
    pub(crate) is_static: bool,
}

impl Binding {
    pub(crate) fn routine(&self) -> RoutineId {
        RoutineId {
            file: self.site.file,
            index: self.routine,
        }
    }
}

/// A reference, by file and index, and the class of the object that it stands for.
pub(super) type ObjectUse = (FileId, usize, DeclarationId);

/// What the resolver found, over all programs.
#[derive(Default)]
pub(super) struct Resolution {
    /// For each file.
    bindings: Vec<Vec<Binding>>,
    diagnostics: Vec<Diagnostic>,
    reported: FxHashSet<(Code, Site)>,
    pub(super) explained: FxHashSet<(Site, Option<DeclarationId>)>,
    /// Names that mean nothing in some program, or come from a library that is not installed.
    pub(super) unresolved: Vec<Site>,
    /// Each override and the method that it overrides.
    pub(super) overrides: Vec<(DeclarationId, DeclarationId)>,
    /// Each typed declaration and its class; each class and its parent.
    pub(super) classes_of: Vec<(DeclarationId, DeclarationId)>,
    pub(super) with_unknown_ancestor: Vec<DeclarationId>,
    pub(super) object_uses: Vec<ObjectUse>,
    /// Calls of a `toPrimitive` that the class does not declare, or not yet.
    pub(super) conversions: Vec<ObjectUse>,
    pub(super) resolved: FixedBitSet,
    pub(super) exceeded_limit: bool,
    members: FxHashMap<DeclarationId, FxHashMap<String, DeclarationId>>,
}

impl Resolution {
    pub(super) fn new(files: usize) -> Self {
        Self {
            bindings: vec![Vec::new(); files],
            resolved: FixedBitSet::with_capacity(files),
            ..Self::default()
        }
    }

    pub(super) fn bind(&mut self, binding: Binding) {
        self.bindings[binding.site.file].push(binding);
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if self.reported.insert((diagnostic.code, diagnostic.site)) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// A member of `class` itself, wherever in the class it stands.
    pub(super) fn member_named(
        &mut self,
        project: &Project,
        class: DeclarationId,
        name: &str,
    ) -> Option<DeclarationId> {
        let index = || {
            project
                .children(class)
                .map(|member| (project.name(member).to_owned(), member))
                .collect()
        };
        self.members
            .entry(class)
            .or_insert_with(index)
            .get(name)
            .copied()
    }
}

pub(crate) struct Model {
    pub(crate) project: Project,
    pub(super) resolution: Resolution,
    /// `overrides`, turned round and sorted.
    overridden: Vec<(DeclarationId, DeclarationId)>,
    programs: OnceLock<Programs>,
    calls: OnceLock<CallGraph>,
}

impl Model {
    pub(crate) fn new(project: Project) -> Self {
        let roots = programs::roots(&project, false);
        Self::resolve(project, roots, None)
    }

    /// A model that is complete for `file` alone, at a fraction of the cost.
    pub(crate) fn focused(project: Project, file: FileId) -> Self {
        let programs = Programs::new(&project);
        let mut roots = programs::roots(&project, false);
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
            calls: OnceLock::new(),
        }
    }

    pub(crate) fn programs(&self) -> &Programs {
        self.programs.get_or_init(|| Programs::new(&self.project))
    }

    pub(crate) fn calls(&self) -> &CallGraph {
        self.calls.get_or_init(|| CallGraph::new(self))
    }

    /// The declarations of the files that were resolved.
    pub(super) fn declarations(&self) -> impl Iterator<Item = (DeclarationId, &Declaration)> {
        self.resolution
            .resolved
            .ones()
            .flat_map(|file| self.project.declarations_in(file))
    }

    /// The files that were resolved, with their shell facts read.
    pub(super) fn files_with_shell_facts(&self) -> Vec<FileId> {
        let files: Vec<_> = self.resolution.resolved.ones().collect();
        files.par_iter().for_each(|&file| {
            self.project.files[file].shell();
        });
        files
    }

    /// Those of `files` that are linked to `start` by shared programs, through one another.
    pub(crate) fn connected(
        &self,
        start: FileId,
        files: impl Iterator<Item = FileId>,
    ) -> FxHashSet<FileId> {
        let mut rest: FxHashSet<_> = files.collect();
        let (mut found, mut frontier) = (FxHashSet::default(), vec![start]);
        while !frontier.is_empty() {
            frontier = self.programs().around(frontier);
            frontier.retain(|file| rest.remove(file));
            found.extend(&frontier);
        }
        found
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

    /// Sorted by place. Captures need the call graph, so they are left out unless `with_captures`.
    pub(crate) fn diagnostics(&self, with_captures: bool) -> Vec<Diagnostic> {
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
        if with_captures {
            diagnostics.extend(captures::find(self));
        }
        let shown = |diagnostic: &Diagnostic| &self.project.files[diagnostic.site.file].about.shown;
        diagnostics.sort_by(|a, b| (shown(a), a.site, a.code).cmp(&(shown(b), b.site, b.code)));
        diagnostics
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
        for (include, link) in self
            .project
            .includes(id)
            .filter(|(include, _)| include.kind != IncludeKind::Source)
        {
            let (code, cause, help) = match link {
                Link::Found(_) => continue,
                Link::Missing if include.kind == IncludeKind::Library => (
                    Code::MissingLibrary,
                    "the library is not installed, so its names are not checked",
                    "name its folder with `-I`, or in `include-paths`",
                ),
                Link::Missing => (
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

/// `starts` and all that `next` leads to from them, each once, nearest first.
pub(crate) fn closure<T: Copy + Eq + std::hash::Hash, I: IntoIterator<Item = T>>(
    starts: impl IntoIterator<Item = T>,
    mut next: impl FnMut(T) -> I,
) -> Vec<T> {
    let mut seen = FxHashSet::default();
    let mut found: Vec<_> = starts
        .into_iter()
        .filter(|&start| seen.insert(start))
        .collect();
    let mut index = 0;
    while let Some(&current) = found.get(index) {
        found.extend(next(current).into_iter().filter(|&item| seen.insert(item)));
        index += 1;
    }
    found
}
