//! Following one mention to all that reads it.

use std::cell::LazyCell;
use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sight::{Sight, Subject, moment_of};
use super::text::{Reading, Text};
use super::{Doubt, Mention};
use crate::facts::shell::shapes::{ANY, fits};
use crate::facts::shell::{Frame, ReadAs, WordId};
use crate::facts::{FileId, RoutineId, Site};
use crate::flow::Model;
use crate::flow::scopes::Owner;
use crate::flow::sorts::{Answer, Sorts};
use crate::flow::strings::{Form, NodeId, Origins, Sink, States, Step, is_function_byte};
use crate::syntax::names::is_name_byte;

pub(super) enum Verdict {
    /// It is not read as the subject.
    Inert,
    /// With a place that reads it.
    Proved(Site),
    Open(Doubt, Site),
}

/// What one sink makes of a mention.
#[derive(PartialEq)]
enum Effect {
    /// It does the same whichever name stands there.
    None,
    Data,
    Subject,
    MaybeSubject,
}

/// The mention at one node, and what has happened to it on the way.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    node: NodeId,
    form: Form,
    is_unsure: bool,
    has_left_stack: bool,
    is_edited: bool,
}

/// What is known of a mention wherever it goes.
struct Origin<'a, Read: FnOnce() -> Reading> {
    text: Text<'a>,
    as_commands: LazyCell<Reading, Read>,
    file: FileId,
    /// Whether the name means the subject where it is written.
    means_subject: Answer,
}

pub(super) type BuiltName = (FileId, WordId, String, Form);

pub(super) struct Walker<'a> {
    pub(super) model: &'a Model,
    pub(super) sight: &'a Sight<'a>,
    pub(super) origins: Origins<'a>,
    /// The old name, and any new one.
    pub(super) names: &'a [&'a str],
    sorts: Sorts<'a>,
    /// The sinks, by node and offset, that may read the name as the subject.
    hazards: FxHashMap<(NodeId, Site), Answer>,
    /// Whatever leads to one of them.
    pub(super) leading_to_hazards: States,
    leading_directly: States,
    built: Option<Vec<BuiltName>>,
}

impl<'a> Walker<'a> {
    pub(super) fn new(
        model: &'a Model,
        sight: &'a Sight<'a>,
        origins: Origins<'a>,
        names: &'a [&'a str],
    ) -> Self {
        let (strings, mut sorts) = (model.strings(), Sorts::new(model));
        let (mut hazards, mut ends, mut direct_ends) =
            (FxHashMap::default(), Vec::new(), Vec::new());
        for sink in &strings.sinks {
            if sight.is_read_by(sink, &mut sorts) == Answer::No {
                continue;
            }
            let is_local = matches!(sight.subject, Subject::Variable(variable) if variable.owner != Owner::Global);
            let seen = match sink.reads {
                // Another shell loads what it likes.
                ReadAs::ForeignCode if !is_local => Answer::Maybe,
                _ => sight.at(sink.site.file, sink.at),
            };
            if seen != Answer::No {
                hazards.insert((sink.node, sink.site), seen);
                ends.extend(sink.ends());
                direct_ends.extend(sink.ends().filter(|_| takes_built_names(sink)));
            }
        }
        Self {
            model,
            sight,
            origins,
            names,
            sorts,
            hazards,
            leading_to_hazards: strings.graph.leading_to(ends, |_| true),
            leading_directly: strings.graph.leading_to(direct_ends, Step::is_direct),
            built: None,
        }
    }

    /// The names that are put together on the way to a hazard.
    pub(super) fn built_names(&mut self) -> &[BuiltName] {
        let is_letter = if let Subject::Function(_) = self.sight.subject {
            is_function_byte
        } else {
            is_name_byte
        };
        let (graph, leading) = (&self.model.strings().graph, &self.leading_directly);
        self.built.get_or_insert_with(|| {
            let mut found = Vec::new();
            for (node, (file, word)) in leading
                .nodes()
                .filter_map(|node| Some((node, graph.as_word(node)?)))
            {
                let names = self
                    .origins
                    .built_names(file, word, is_letter, |form| leading.has(node, form));
                found.extend(
                    names
                        .into_iter()
                        .map(|(shape, form)| (file, word, shape, form)),
                );
            }
            found
        })
    }

    pub(super) fn judge(&mut self, mention: &Mention, text: Text<'_>, is_new: bool) -> Verdict {
        if !mention.leads_into(&self.leading_to_hazards) {
            return Verdict::Inert;
        }
        let (strings, subject) = (self.model.strings(), self.sight.subject);
        let home = RoutineId {
            file: mention.site.file,
            index: moment_of(self.model, mention).routine,
        };
        // Scopes are worked out only where the old name is written.
        let means_subject = match text {
            _ if is_new => self.sight.in_file(home.file),
            _ => self.sight.below(mention),
        };
        let origin = Origin {
            text,
            as_commands: LazyCell::new(|| text.reading(subject, Frame::Commands)),
            file: home.file,
            means_subject,
        };
        let starts = mention.starts.iter().map(|start| State {
            node: start.node,
            form: start.form(),
            is_unsure: start.step.is_unsure
                && !matches!(text, Text::Within { .. } if start.form() != Form::Whole),
            has_left_stack: is_new,
            is_edited: false,
        });
        let mut pending: VecDeque<_> = starts.collect();
        let mut seen: FxHashSet<_> = pending.iter().copied().collect();
        let is_built = matches!(text, Text::Built);
        let (mut is_data, mut reader) = (is_built, None);
        let leading = |walker: &Self, state: State| {
            if is_built {
                &walker.leading_directly
            } else {
                &walker.leading_to_hazards
            }
            .has(state.node, state.form)
        };
        while let Some(mut state) = pending.pop_front() {
            if self
                .routine_of(state.node)
                .is_some_and(|routine| routine != home && self.sight.is_shadowed_in(routine))
            {
                (state.is_unsure, state.has_left_stack) = (true, true);
            }
            is_data |= state.form == Form::Glued || strings.graph.is_shown(state.node);
            for sink in strings
                .sinks_at(state.node)
                .iter()
                .filter(|sink| !is_built || takes_built_names(sink))
            {
                match self.effect(sink, state, &origin) {
                    Effect::None => {}
                    Effect::Data => is_data = true,
                    Effect::Subject => reader = Some(sink.site),
                    Effect::MaybeSubject => return Verdict::Open(Doubt::Text, sink.site),
                }
            }
            if let (Some(reader), true) = (reader, is_data) {
                return Verdict::Open(Doubt::Mixed, reader);
            }
            for edge in strings
                .graph
                .outgoing(state.node)
                .iter()
                .filter(|edge| !is_built || edge.step.is_direct())
            {
                let next = State {
                    node: edge.node,
                    form: edge.step.after(state.form),
                    is_unsure: state.is_unsure || edge.step.is_unsure,
                    has_left_stack: state.has_left_stack || edge.step.leaves_stack,
                    is_edited: state.is_edited || edge.step.is_edit,
                };
                // Once it is data somewhere, all that is left to learn is whether it is a name too.
                if (!is_data || leading(self, next)) && seen.insert(next) {
                    pending.push_back(next);
                }
            }
        }
        reader.map_or(Verdict::Inert, Verdict::Proved)
    }

    fn routine_of(&self, node: NodeId) -> Option<RoutineId> {
        let (file, word) = self.model.strings().graph.as_word(node)?;
        Some(RoutineId {
            file,
            index: self.model.project.files[file].shell().words[word].routine,
        })
    }

    fn effect(
        &mut self,
        sink: &Sink,
        state: State,
        origin: &Origin<'_, impl FnOnce() -> Reading>,
    ) -> Effect {
        if let ReadAs::Compared(other) = sink.reads {
            return self.comparison(sink.site.file, other);
        }
        let reads = self.sight.is_read_by(sink, &mut self.sorts);
        if reads == Answer::No || !sink.forms().contains(&state.form) {
            // `unset "$name"` is read as a variable and as a function.
            let is_bystander = matches!(sink.reads, ReadAs::Function | ReadAs::Number(_));
            return if is_bystander {
                Effect::None
            } else {
                Effect::Data
            };
        }
        let is_name = match self.is_name_at(sink, state, origin) {
            Some(Answer::No) => return Effect::Data,
            Some(answer) => answer,
            None => return Effect::None,
        };
        let is_sure =
            sink.is_sure && !state.is_unsure && reads == Answer::Yes && is_name == Answer::Yes;
        match self.meaning_at(sink, state, origin.file, origin.means_subject) {
            Answer::No => Effect::Data,
            Answer::Yes if is_sure => Effect::Subject,
            _ => Effect::MaybeSubject,
        }
    }

    fn comparison(&mut self, file: FileId, other: WordId) -> Effect {
        let tells_apart = |shape: &String| {
            let mut matches = self.names.iter().map(|name| fits(shape, name));
            let (old, new) = (matches.next() == Some(true), matches.next());
            if shape.contains(ANY) {
                old || new == Some(true)
            } else {
                new.map_or(old && shape == self.names[0], |new| old != new)
            }
        };
        if self.origins.shapes(file, other).iter().any(tells_apart) {
            Effect::Data
        } else {
            Effect::None
        }
    }

    /// Whether the mention is in a name's place there. `None` if it passes through unread.
    fn is_name_at(
        &self,
        sink: &Sink,
        state: State,
        origin: &Origin<'_, impl FnOnce() -> Reading>,
    ) -> Option<Answer> {
        let subject = self.sight.subject;
        let (is_function, is_bare) = (
            matches!(subject, Subject::Function(_)),
            !matches!(origin.text, Text::Within { .. }),
        );
        let maybe_if = |may_be: bool| if may_be { Answer::Maybe } else { Answer::No };
        Some(match sink.reads {
            ReadAs::Code if is_bare && state.form == Form::Whole => is_function.into(),
            ReadAs::Code if is_bare => Answer::Maybe,
            ReadAs::Code => match *origin.as_commands {
                Reading::Use if is_function && !state.is_edited => Answer::Yes,
                Reading::Prose => maybe_if(state.form == Form::Whole && is_function),
                _ => Answer::Maybe,
            },
            ReadAs::ForeignCode if is_bare => {
                maybe_if(sink.is_sure && (is_function || state.form != Form::Whole))
            }
            ReadAs::ForeignCode => maybe_if(
                *origin.as_commands == Reading::Use
                    || sink.is_sure && is_function && *origin.as_commands == Reading::Unclear,
            ),
            ReadAs::Expansion if is_bare && state.form == Form::Embedded => Answer::Maybe,
            ReadAs::Expansion
                if is_bare || origin.text.reading(subject, Frame::Template) == Reading::Prose =>
            {
                return None;
            }
            ReadAs::Expansion => Answer::Maybe,
            ReadAs::Arithmetic | ReadAs::Subscript(_) | ReadAs::Number(_) => {
                origin.text.may_be_arithmetic().into()
            }
            _ => Answer::Yes,
        })
    }

    /// Whether the name means the subject when the sink looks it up.
    fn meaning_at(&self, sink: &Sink, state: State, file: FileId, where_written: Answer) -> Answer {
        let Some(&at_sink) = self.hazards.get(&(sink.node, sink.site)) else {
            return Answer::No;
        };
        if !state.has_left_stack && !sink.at.is_deferred && sink.reads != ReadAs::ForeignCode {
            return where_written;
        }
        match self.sight.in_file(file) {
            Answer::Yes => at_sink,
            // A library serves several programs, and the string is another one's.
            Answer::No
                if sink.reads != ReadAs::ForeignCode
                    && self.model.programs().share(file, sink.site.file) =>
            {
                Answer::No
            }
            _ => Answer::Maybe,
        }
    }
}

fn takes_built_names(sink: &Sink) -> bool {
    sink.reads != ReadAs::Expansion && (sink.is_sure || sink.reads != ReadAs::ForeignCode)
}
