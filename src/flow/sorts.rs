//! Which variables are associative arrays, and which are integers. That decides whether the text in
//! a subscript or an assignment holds names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Model;
use super::scopes::{Owner, Scopes, lookup_time};
use crate::facts::shell::{Attributes, Condition, Holder, Role, VariableUse};
use crate::facts::{FileId, RoutineId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    No,
    Maybe,
    Yes,
}

impl Answer {
    /// The answer for something that may be any of these.
    pub(crate) fn of_all(answers: impl IntoIterator<Item = Self>) -> Self {
        answers
            .into_iter()
            .reduce(|a, b| if a == b { a } else { Self::Maybe })
            .unwrap_or(Self::No)
    }

    fn opposite(self) -> Self {
        match self {
            Self::No => Self::Yes,
            Self::Maybe => Self::Maybe,
            Self::Yes => Self::No,
        }
    }
}

impl From<bool> for Answer {
    fn from(is_so: bool) -> Self {
        if is_so { Self::Yes } else { Self::No }
    }
}

type Test = fn(&Attributes) -> bool;

/// A use, by its file and index, with the variables that it may mean.
type Resolved = FxHashMap<(FileId, usize), Vec<Owner>>;

pub(crate) struct Sorts<'a> {
    model: &'a Model,
    files: Vec<FileId>,
    /// The declarations that give each name a sort, by file and index.
    marked: FxHashMap<&'a str, Vec<(FileId, usize)>>,
    resolved: FxHashMap<&'a str, Resolved>,
    /// The namerefs that are being followed.
    following: FxHashSet<(FileId, usize)>,
}

impl<'a> Sorts<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        let (files, mut marked) = (
            model.files_with_shell_facts(),
            FxHashMap::<_, Vec<_>>::default(),
        );
        for &file in &files {
            let source = &model.project.files[file];
            for (index, fact) in source.shell().variables.iter().enumerate() {
                let Attributes {
                    is_associative,
                    is_integer,
                    is_nameref,
                    has_computed_options,
                    ..
                } = fact.attributes;
                if is_associative || is_integer || is_nameref || has_computed_options {
                    marked
                        .entry(&source.text[fact.name.clone()])
                        .or_default()
                        .push((file, index));
                }
            }
        }
        Self {
            model,
            files,
            marked,
            resolved: FxHashMap::default(),
            following: FxHashSet::default(),
        }
    }

    pub(crate) fn satisfy(&mut self, file: FileId, condition: Condition) -> Answer {
        match condition {
            Condition::Indexed(array) => match self.has(file, array, |sort| sort.is_associative) {
                Answer::No if matches!(self.fact(file, array).0, "BASH_ALIASES" | "BASH_CMDS") => {
                    Answer::No
                }
                Answer::No if self.may_be_made_a_table(file, array) => Answer::Maybe,
                is_table => is_table.opposite(),
            },
            Condition::Integer(variable) => self.has(file, variable, |sort| sort.is_integer),
        }
    }

    /// By `declare -A "$name"`, or by reading back what `declare -p` has printed.
    fn may_be_made_a_table(&self, file: FileId, array: usize) -> bool {
        let (name, files) = (self.fact(file, array).0, &self.model.project.files);
        let declares = |&other: &FileId| {
            files[other].shell().computed_tables.iter().any(|&word| {
                let strings = self.model.strings();
                strings
                    .named
                    .get(&strings.graph.word(other, word))
                    .is_some_and(|names| names.iter().any(|known| known == name))
            })
        };
        let prints = |&(other, _): &(FileId, usize)| {
            let mut facts = files[other].shell().variables.iter();
            facts.any(|fact| {
                fact.attributes.is_printed && &files[other].text[fact.name.clone()] == name
            })
        };
        self.files.iter().any(declares)
            || self
                .marked
                .get(name)
                .is_some_and(|marks| marks.iter().any(prints))
    }

    fn fact(&self, file: FileId, index: usize) -> (&'a str, &'a VariableUse) {
        let source = &self.model.project.files[file];
        let fact = &source.shell().variables[index];
        (&source.text[fact.name.clone()], fact)
    }

    fn has(&mut self, file: FileId, index: usize, test: Test) -> Answer {
        let (name, _) = self.fact(file, index);
        let Some(marks) = self.marked.get(name).cloned() else {
            return Answer::No;
        };
        if !self.resolved.contains_key(name) {
            self.resolved.insert(name, self.resolve(name));
        }
        let owners_of = |place| self.resolved[name].get(&place).cloned().unwrap_or_default();
        let marks: Vec<_> = marks
            .into_iter()
            .map(|place| (place, owners_of(place)))
            .collect();
        let mut answers = Vec::new();
        for owner in owners_of((file, index)) {
            let is_meant = |((other, _), owners): &&(_, Vec<Owner>)| {
                owners.contains(&owner) && self.model.programs().may_share(file, *other)
            };
            let own: Vec<_> = marks
                .iter()
                .filter(is_meant)
                .map(|&(place, _)| place)
                .collect();
            let found: Vec<_> = own
                .into_iter()
                .filter_map(|(file, index)| self.says(file, index, test))
                .collect();
            // A global that is declared nowhere is only what a caller's local leaves over.
            if owner != Owner::Global || !found.is_empty() {
                answers.push(Answer::of_all(found));
            }
        }
        Answer::of_all(answers)
    }

    /// What a declaration says, if anything.
    fn says(&mut self, file: FileId, index: usize, test: Test) -> Option<Answer> {
        let attributes = self.fact(file, index).1.attributes;
        if attributes.has_computed_options {
            return Some(Answer::Maybe);
        }
        if !attributes.is_nameref {
            return test(&attributes).then_some(Answer::Yes);
        }
        if !self.following.insert((file, index)) {
            return None;
        }
        let namerefs = self.model.project.files[file].shell().namerefs.iter();
        let targets = namerefs.filter(|(declaration, _)| *declaration == index);
        let answers: Vec<_> = targets
            .map(|(_, target)| self.of_target(file, target, test))
            .collect();
        self.following.remove(&(file, index));
        Some(Answer::of_all(answers))
    }

    fn of_target(&mut self, file: FileId, target: &Holder, test: Test) -> Answer {
        let is_marked = |marks: &Vec<(FileId, usize)>| {
            marks
                .iter()
                .any(|&(file, index)| test(&self.fact(file, index).1.attributes))
        };
        match *target {
            Holder::Variable(index) => self.has(file, index, test),
            Holder::Named(word) => {
                let strings = self.model.strings();
                match strings.named.get(&strings.graph.word(file, word)) {
                    Some(names) => Answer::of_all(
                        names
                            .iter()
                            .map(|name| self.marked.get(&**name).is_some_and(is_marked).into()),
                    ),
                    // Only a caller outside the repository knows whether it is a table.
                    None if test(&Attributes {
                        is_associative: true,
                        ..Attributes::default()
                    }) =>
                    {
                        Answer::Maybe
                    }
                    None => Answer::No,
                }
            }
            _ => Answer::No,
        }
    }

    fn resolve(&self, name: &str) -> Resolved {
        let in_file = |&file: &FileId| {
            let source = &self.model.project.files[file];
            let facts = source.shell().variables.iter().enumerate();
            facts
                .filter(move |(_, fact)| &source.text[fact.name.clone()] == name)
                .map(move |(index, fact)| (file, index, fact))
        };
        let uses: Vec<_> = self.files.iter().flat_map(in_file).collect();
        let free = uses
            .iter()
            .filter(|(.., fact)| !fact.is_local())
            .map(|&(file, _, fact)| (file, lookup_time(fact)));
        let scopes = Scopes::new(
            self.model,
            uses.iter().map(|&(file, _, fact)| (file, fact)),
            free,
        );
        let owners = |file, fact: &VariableUse| match fact.role {
            Role::WriteGlobal => vec![Owner::Global],
            Role::Local { .. } => scopes
                .declared_by(RoutineId {
                    file,
                    index: fact.at.routine,
                })
                .into_iter()
                .collect(),
            _ => scopes.at(file, lookup_time(fact)),
        };
        uses.iter()
            .map(|&(file, index, fact)| ((file, index), owners(file, fact)))
            .collect()
    }
}
