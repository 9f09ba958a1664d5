//! What the resolver found, over all programs.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::diagnostic::Diagnostic;
use crate::facts::outline::Usage;
use crate::facts::{Code, DeclarationId, FileId, RoutineId, Site};
use crate::program::project::Project;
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
pub(crate) type ObjectUse = (FileId, usize, DeclarationId);

#[derive(Default)]
pub(super) struct Resolution {
    /// For each file.
    pub(super) bindings: Vec<Vec<Binding>>,
    pub(super) diagnostics: Vec<Diagnostic>,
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
