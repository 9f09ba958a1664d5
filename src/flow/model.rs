//! All that is known of a project. What is costly is worked out when it is first asked for.

use std::ops::Deref;
use std::sync::OnceLock;

use super::calls::CallGraph;
use super::strings::{ComputedCall, Strings, has_computed_calls};
use crate::entity::Entities;
use crate::facts::shell::Moment;
use crate::facts::{FileId, RoutineId, Site};
use crate::program::project::Project;

pub(crate) struct Model {
    entities: Entities,
    calls: OnceLock<CallGraph>,
    strings: OnceLock<Strings>,
    /// The calls through strings, where they are known from another model.
    inherited_calls: Option<Vec<ComputedCall>>,
}

impl Model {
    pub(crate) fn new(project: Project) -> Self {
        Self::over(Entities::new(project))
    }

    /// The model of `project`, in which some words have been replaced and nothing has moved. `shift`
    /// gives the new place of an offset. The same strings lead to the same calls, which is costly to
    /// find out again.
    pub(crate) fn with_words_replaced(
        &self,
        project: Project,
        shift: impl Fn(FileId, usize) -> usize,
    ) -> Self {
        let shifted = |call: &ComputedCall| ComputedCall {
            at: Moment {
                offset: shift(call.file, call.at.offset),
                ..call.at
            },
            ..*call
        };
        let inherited_calls = self
            .strings
            .get()
            .map(|strings| strings.calls.iter().map(shifted).collect());
        Self {
            inherited_calls,
            ..Self::new(project)
        }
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
            inherited_calls: None,
        }
    }

    pub(crate) fn calls(&self) -> &CallGraph {
        self.calls.get_or_init(|| match &self.inherited_calls {
            Some(calls) => CallGraph::new(self, calls),
            None if has_computed_calls(self) => CallGraph::new(self, &self.strings().calls),
            None => CallGraph::new(self, &[]),
        })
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
