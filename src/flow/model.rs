//! All that is known of a project. What is costly is worked out when it is first asked for.

use std::ops::Deref;
use std::sync::OnceLock;

use super::calls::CallGraph;
use crate::entity::Entities;
use crate::facts::FileId;
use crate::program::project::Project;

pub(crate) struct Model {
    entities: Entities,
    calls: OnceLock<CallGraph>,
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
        }
    }

    pub(crate) fn calls(&self) -> &CallGraph {
        self.calls.get_or_init(|| CallGraph::new(self))
    }
}

impl Deref for Model {
    type Target = Entities;

    fn deref(&self) -> &Entities {
        &self.entities
    }
}
