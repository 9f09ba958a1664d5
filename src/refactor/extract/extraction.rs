//! What is known of the statements, and what the steps decide about them.

use std::ops::Range;

use super::selection::Selection;
use crate::facts::outline::Kind;
use crate::facts::{DeclarationId, File, RoutineId, Site};
use crate::flow::Model;
use crate::flow::effects::{Setting, Statuses, Summary, Surroundings, Trap};
use crate::message::Message;
use crate::refactor::edit::Part;
use crate::refactor::{Stop, refusal};
use crate::syntax::view::Item;

pub(super) const TAKE_IN: &str = "leave the declaration out, or take in the rest";

pub(super) struct Extraction<'a> {
    pub(super) model: &'a Model,
    pub(super) selection: Selection<'a>,
    pub(super) name: &'a str,
    pub(super) routine: RoutineId,
    /// The member that the new method goes beside. `None` for a new function.
    pub(super) member: Option<DeclarationId>,
    pub(super) effects: Summary<'a>,
    /// Of what may run in the routine after the statements.
    pub(super) afterwards: Summary<'a>,
    pub(super) statuses: Statuses<'a>,
    pub(super) surroundings: Surroundings<'a>,
}

/// A line of new code. A tab at its start stands for one more level of indentation.
pub(super) type Line = Vec<Part>;

#[derive(Default)]
pub(super) struct Plan {
    pub(super) passed: Vec<Passed>,
    pub(super) passes_arguments: bool,
    pub(super) is_exported: bool,
    /// Changes to the statements as they move. Each part of the text may have several lines.
    pub(super) replacements: Vec<(Range<usize>, Vec<Line>)>,
    /// The new routine's last line.
    pub(super) closing: Option<String>,
    pub(super) before_call: Vec<Line>,
    /// What stands left and right of the call, on its line.
    pub(super) around_call: (String, String),
    pub(super) after_call: Vec<String>,
    pub(super) risks: Vec<Message>,
}

/// A local object or pointer whose address the new routine is given.
pub(super) struct Passed {
    pub(super) id: DeclarationId,
    /// If not, a pointer is declared from `$1`.
    pub(super) is_parameter: bool,
}

impl<'a> Extraction<'a> {
    pub(super) fn new(model: &'a Model, selection: Selection<'a>, name: &'a str) -> Self {
        let routine = selection.position.routine;
        Self {
            model,
            name,
            routine,
            member: member_around(model, &selection),
            effects: Summary::of(model, routine, &selection.statements),
            afterwards: Summary::of(model, routine, &selection.position.afterwards()),
            statuses: Statuses { model, routine },
            surroundings: Surroundings::of(model, routine.file),
            selection,
        }
    }

    pub(super) fn file(&self) -> &'a File {
        &self.model.project.files[self.routine.file]
    }

    /// Lines count from 1.
    pub(super) fn line_of(&self, offset: usize) -> usize {
        self.file().source().position(offset).line
    }

    pub(super) fn is_inside(&self, site: Site) -> bool {
        self.selection.code.holds(site)
    }

    /// Whether `set -e` or an `ERR` trap may act on a failure.
    pub(super) fn failures_count(&self) -> bool {
        self.surroundings.may_have(Setting::ExitOnError)
            || self.surroundings.trap(Trap::Error).is_some()
    }

    /// Whether a statement may fail where `set -e` would act.
    pub(super) fn may_fail_loudly(&self) -> bool {
        let mut statements = self.selection.statements.iter();
        statements.any(|&statement| self.statuses.may_fail_loudly(statement))
    }

    /// A refusal at `site`, with the place that is its cause.
    pub(super) fn refuse(
        &self,
        (code, title): (&'static str, impl Into<String>),
        site: Site,
        cause: Option<(Site, &str)>,
        help: &str,
    ) -> Stop {
        let project = &self.model.project;
        let places = [(site, "")].into_iter().chain(cause);
        let places = places.map(|(site, label)| project.place(site, label));
        Stop::refused(
            places
                .fold(refusal(code, title), Message::at)
                .with_help(help),
        )
    }

    /// Refuses because of the command or parameter at `site`.
    pub(super) fn crossing(&self, site: Site) -> Stop {
        let what = self.model.project.text(site).split_whitespace().next();
        let title = format!(
            "`{}` would mean something else across the boundary of the new code",
            what.unwrap_or_default()
        );
        let help = "leave it out, or take in all that it refers to";
        self.refuse(("control-flow", title), site, None, help)
    }
}

/// The method that the statements are in, if `@this` can be written where they stand.
pub(super) fn member_around(model: &Model, selection: &Selection<'_>) -> Option<DeclarationId> {
    let (project, position) = (&model.project, &selection.position);
    let member = DeclarationId {
        file: position.routine.file,
        index: project.routine(position.routine).member?,
    };
    // The compiler rejects `@this` inside a plain `{ }`.
    let is_plain_block = |pair: &[Item<'_>]| matches!(pair, [Item::Block(_), outer] if !matches!(outer, Item::Method(_)));
    let is_in_body = project.body(member) == Some(position.routine)
        && project.declaration(member).kind != Kind::Field;
    (is_in_body && !position.holders.windows(2).any(is_plain_block)).then_some(member)
}
