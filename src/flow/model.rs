//! All that is known of a project. What is costly is worked out when it is first asked for.

use std::ops::Deref;
use std::sync::OnceLock;

use super::calls::CallGraph;
use super::strings::{Strings, has_computed_calls};
use crate::entity::Entities;
use crate::facts::{FileId, RoutineId, Site};
use crate::program::project::Project;

pub(crate) struct Model {
    entities: Entities,
    calls: OnceLock<CallGraph>,
    strings: OnceLock<Strings>,
}

impl Model {
    pub(crate) fn new(project: Project) -> Self {
        Self::over(Entities::new(project))
    }

    /// A model that is complete for `file` alone, at a fraction of the cost.
    pub(crate) fn focused(project: Project, file: FileId) -> Self {
        Self::over(Entities::focused(project, file))
    }

    fn over(entities: Entities) -> Self {
        Self {
            entities,
            calls: OnceLock::new(),
            strings: OnceLock::new(),
        }
    }

    pub(crate) fn calls(&self) -> &CallGraph {
        self.calls
            .get_or_init(|| CallGraph::new(self, has_computed_calls(self).then(|| self.strings())))
    }

    pub(super) fn strings(&self) -> &Strings {
        self.strings.get_or_init(|| Strings::new(self))
    }

    /// Where a script's own arguments or input may select this function.
    pub(crate) fn selector_of(&self, function: RoutineId) -> Option<Site> {
        self.strings().selected.get(&function).copied()
    }
}

impl Deref for Model {
    type Target = Entities;

    fn deref(&self) -> &Entities {
        &self.entities
    }
}
