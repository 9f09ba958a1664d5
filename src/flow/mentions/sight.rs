//! What is looked for, and from where its name would mean it.

use super::Mention;

use crate::facts::shell::{Condition, Moment, ReadAs};
use crate::facts::{FileId, RoutineId, Site};
use crate::flow::Model;
use crate::flow::circle::Circle;
use crate::flow::functions::{self, Function};
use crate::flow::scopes::{Owner, Scopes};
use crate::flow::sorts::{Answer, Sorts};
use crate::flow::strings::Sink;
use crate::flow::variables::{self, Variable};

pub(crate) enum Subject<'a> {
    Function(&'a Function),
    Variable(&'a Variable<'a>),
    /// With the file that declares it.
    Class(FileId),
}

impl Subject<'_> {
    /// Where `name` is a name of the subject's sort by the syntax alone, sorted.
    pub(super) fn known_uses(&self, model: &Model, name: &str) -> Vec<Site> {
        match self {
            Self::Function(_) => functions::uses_of(model, name)
                .iter()
                .map(|found| found.site)
                .collect(),
            Self::Variable(_) => variables::uses_of(model, name)
                .iter()
                .map(|found| found.site)
                .collect(),
            Self::Class(_) => Vec::new(),
        }
    }
}

/// Most Bash++ programs never have a class's name as text, and are spared the search.
pub(super) fn can_be_named_by_text(model: &Model, subject: &Subject<'_>) -> bool {
    !matches!(subject, Subject::Class(_)) || classes_can_be_named_by_text(model)
}

pub(crate) fn classes_can_be_named_by_text(model: &Model) -> bool {
    let reflects = |text: &str| {
        let casts = text
            .match_indices("@dynamic_cast<")
            .map(|(at, cast)| &text[at + cast.len()..]);
        casts
            .into_iter()
            .any(|rest| !rest.starts_with(char::is_alphabetic))
            || text.contains("@typeof")
            || text.contains("Instance")
    };
    let has_unknown_code = |file| model.project.unknown_code(file).next().is_some();
    (0..model.project.files.len())
        .any(|file| reflects(&model.project.files[file].text) || has_unknown_code(file))
}

pub(super) struct Sight<'a> {
    model: &'a Model,
    pub(super) subject: &'a Subject<'a>,
    /// For a variable, the scopes of its name and those of the new one.
    scopes: Vec<Scopes<'a>>,
    /// Of the files that have a function, or a variable that any caller can set.
    pub(super) file_names: Vec<&'a str>,
    circle: Option<&'a Circle>,
}

impl<'a> Sight<'a> {
    pub(super) fn new(
        model: &'a Model,
        subject: &'a Subject<'a>,
        mentions: &[Mention],
        new: Option<&str>,
    ) -> Self {
        let mut scopes = Vec::new();
        if let Subject::Variable(variable) = subject {
            let sinks = model
                .strings()
                .sinks
                .iter()
                .filter(|sink| reads_variables(sink.reads));
            let mut points: Vec<_> = sinks.map(|sink| (sink.site.file, sink.at)).collect();
            points.extend(
                mentions
                    .iter()
                    .map(|mention| (mention.site.file, moment_of(model, mention))),
            );
            for file in model.files_with_shell_facts() {
                points.extend(
                    model.project.files[file]
                        .shell()
                        .listings
                        .iter()
                        .map(|listing| (file, listing.at)),
                );
            }
            scopes.push(variables::scopes(
                model,
                &variable.namesakes,
                points.iter().copied(),
            ));
            scopes.extend(new.map(|new| {
                variables::scopes(model, &variables::uses_of(model, new), points.into_iter())
            }));
        }
        let circle = match subject {
            Subject::Function(function) => Some(&function.circle),
            Subject::Variable(variable) => variable.circle.as_ref(),
            Subject::Class(_) => None,
        };
        let mut files: Vec<_> = circle
            .into_iter()
            .flat_map(|circle| circle.files.iter().copied())
            .collect();
        if let (Subject::Variable(variable), None) = (subject, circle) {
            files.extend(variable.free_uses().map(|found| found.site.file));
        }
        let file_names = files
            .iter()
            .filter_map(|&file| model.project.files[file].real.file_name()?.to_str())
            .collect();
        Self {
            model,
            subject,
            scopes,
            file_names,
            circle,
        }
    }

    /// Whether it is a function or a global variable that is written in `file`.
    pub(super) fn has_subject(&self, file: FileId) -> bool {
        self.circle
            .is_some_and(|circle| circle.files.contains(&file))
    }

    pub(super) fn has_file_named_in(&self, text: &str) -> bool {
        self.file_names.iter().any(|name| text.contains(name))
    }

    pub(super) fn in_file(&self, file: FileId) -> Answer {
        let programs = self.model.programs();
        match self.subject {
            Subject::Function(function) => function.circle.is_seen_from(file),
            Subject::Variable(variable) => {
                let is_near = |&owner: &Owner| matches!(owner, Owner::Local(site) if programs.may_share(site.file, file));
                let has_local = variable.owners.iter().any(is_near);
                match &variable.circle {
                    None => has_local.into(),
                    Some(circle) => match circle.is_seen_from(file) {
                        Answer::No if has_local => Answer::Maybe,
                        answer => answer,
                    },
                }
            }
            Subject::Class(home) => programs.may_share(*home, file).into(),
        }
    }

    /// Whether the name, looked up at this moment, means the subject.
    pub(super) fn at(&self, file: FileId, at: Moment) -> Answer {
        let (Subject::Variable(variable), Some(scopes)) = (self.subject, self.scopes.first())
        else {
            return self.in_file(file);
        };
        let routine = RoutineId {
            file,
            index: at.routine,
        };
        let owners = scopes.at(file, at);
        let own = owners.iter().filter(|&&owner| variable.is(owner)).count();
        let is_captured = !scopes
            .declared_by(routine)
            .is_some_and(|own| variable.is(own))
            && self.scopes[1..]
                .iter()
                .any(|new| new.at(file, at) != [Owner::Global]);
        match self.in_file(file) {
            _ if own == 0 => Answer::No,
            Answer::Yes if own < owners.len() || is_captured => Answer::Maybe,
            answer => answer,
        }
    }

    /// The same for a string that is written here and read before its routine returns, by when a
    /// local may have been declared.
    pub(super) fn below(&self, mention: &Mention) -> Answer {
        let (file, at) = (mention.site.file, moment_of(self.model, mention));
        let (Subject::Variable(variable), Some(scopes)) = (self.subject, self.scopes.first())
        else {
            return self.in_file(file);
        };
        match (
            scopes.declared_by(RoutineId {
                file,
                index: at.routine,
            }),
            self.at(file, at),
        ) {
            (Some(own), Answer::No) if variable.is(own) => Answer::Maybe,
            (Some(own), Answer::Yes) if !variable.is(own) => Answer::Maybe,
            (_, answer) => answer,
        }
    }

    /// Whether `routine` has a local of the old or the new name.
    pub(super) fn is_shadowed_in(&self, routine: RoutineId) -> bool {
        self.scopes
            .iter()
            .any(|scopes| scopes.declared_by(routine).is_some())
    }

    /// Whether a sink reads names of the subject's sort.
    pub(super) fn is_read_by(&self, sink: &Sink, sorts: &mut Sorts<'_>) -> Answer {
        match (self.subject, sink.reads) {
            (_, ReadAs::Anything) => Answer::Maybe,
            (Subject::Class(_), reads) => (reads == ReadAs::Class).into(),
            (_, ReadAs::Code | ReadAs::ForeignCode | ReadAs::Sourced | ReadAs::Expansion) => {
                Answer::Yes
            }
            (Subject::Function(_), reads) => {
                matches!(reads, ReadAs::Command | ReadAs::Function).into()
            }
            (_, ReadAs::Subscript(Some(array))) => {
                sorts.satisfy(sink.site.file, Condition::Indexed(array))
            }
            (_, ReadAs::Number(variable)) => {
                sorts.satisfy(sink.site.file, Condition::Integer(variable))
            }
            (_, ReadAs::Declaration | ReadAs::Subscript(None)) => Answer::Maybe,
            (_, reads) => reads_variables(reads).into(),
        }
    }
}

fn reads_variables(reads: ReadAs) -> bool {
    !matches!(
        reads,
        ReadAs::Command
            | ReadAs::Function
            | ReadAs::Class
            | ReadAs::Compared(_)
            | ReadAs::Searched(_)
            | ReadAs::Edited(_)
            | ReadAs::Measured
    )
}

pub(super) fn moment_of(model: &Model, mention: &Mention) -> Moment {
    let words = &model.project.files[mention.site.file].shell().words;
    let routine = mention
        .starts
        .first()
        .map_or(0, |start| words[start.word].routine);
    Moment {
        routine,
        offset: mention.site.start,
        is_deferred: false,
    }
}
