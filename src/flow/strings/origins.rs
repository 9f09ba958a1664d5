//! Where names come from: plain text, and words that put one together.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Strings;
use super::form::{Form, Step};
use super::graph::NodeId;
use super::guarded::{choices, guards_of};
use super::pieces::{Part, Pieces, runs};
use crate::entity::Entities;
use crate::facts::shell::shapes::{ANY, Evaluator, Shapes, WILDCARD, joined, one};
use crate::facts::shell::{Anchor, FunctionRole, ShellFacts, Value, Word, WordId};
use crate::facts::{File, FileId, RoutineId};

/// Stands for the file name of `$0` or `$BASH_SOURCE`, which may be a symlink's.
pub(crate) const THIS_SCRIPT: &str = "\u{1}\u{2}";

/// A value that may come from more places than this counts as any text.
const MOST_PLACES: usize = 100;

/// How the words of a file come apart.
pub(super) fn pieces_of<'a>(file: &'a File) -> impl Fn(&Word) -> Pieces<'a> {
    // `IFS= read` holds for that one command.
    let separators = file.shell().variables.iter().filter(|fact| {
        fact.assigns() && !fact.attributes.is_exported && &file.text[fact.name.clone()] == "IFS"
    });
    let routines: FxHashSet<_> = separators.map(|fact| fact.at.routine).collect();
    move |word| Pieces {
        file: &file.text,
        splits_anywhere: routines.contains(&word.routine),
    }
}

/// Whether the program's own text has a part in a shape. One that is all unknown names nothing.
fn has_evidence(shape: &str) -> bool {
    shape.bytes().any(|byte| byte.is_ascii_alphanumeric())
}

/// `step$n`, `${kind}_done` and `${a}_of_$b` do. `${count}s` and `${bold}title$plain` are messages.
pub(crate) fn hints_at_a_name(shape: &str) -> bool {
    let is_joint = |c: char| "_-:.".contains(c);
    let pieces: Vec<_> = shape.split([ANY, WILDCARD]).collect();
    let is_middle_part = |piece: &&str| {
        piece.starts_with(is_joint) && piece.ends_with(is_joint) && has_evidence(piece)
    };
    let (first, last) = (pieces[0], pieces[pieces.len() - 1]);
    has_evidence(first) || has_evidence(last) && last.len() > 1 || pieces.iter().any(is_middle_part)
}

/// A word in which a name stands.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    pub(crate) word: WordId,
    pub(crate) node: NodeId,
    /// From the name to the word.
    pub(crate) step: Step,
}

impl Start {
    pub(crate) fn form(&self) -> Form {
        self.step.after(Form::Whole)
    }
}

type Splitter<'a> = Box<dyn Fn(&Word) -> Pieces<'a> + 'a>;

pub(crate) struct Origins<'a> {
    model: &'a Entities,
    strings: &'a Strings,
    known: FxHashMap<NodeId, Shapes>,
    splitters: FxHashMap<FileId, Splitter<'a>>,
}

impl<'a> Origins<'a> {
    pub(crate) fn new(model: &'a Entities, strings: &'a Strings) -> Self {
        Self {
            model,
            strings,
            known: FxHashMap::default(),
            splitters: FxHashMap::default(),
        }
    }

    fn pieces(&mut self, file: FileId, id: WordId) -> (Pieces<'a>, &'a Word) {
        let source = &*self.model.project.files[file];
        let word = &source.shell().words[id];
        (
            self.splitters
                .entry(file)
                .or_insert_with(|| Box::new(pieces_of(source)))(word),
            word,
        )
    }

    pub(crate) fn shapes(&mut self, file: FileId, word: WordId) -> Shapes {
        self.of_node(self.strings.graph.word(file, word), 0)
    }

    /// The words of `file` in whose plain text `length` bytes stand at one of the sorted `offsets`.
    pub(crate) fn starts(
        &mut self,
        file: FileId,
        offsets: &[usize],
        length: usize,
    ) -> Vec<(usize, Start)> {
        let within = |range: &Range<usize>| {
            &offsets[offsets.partition_point(|&at| at < range.start)
                ..offsets.partition_point(|&at| at < range.end)]
        };
        let mut found = Vec::new();
        for (id, word) in self.model.project.files[file]
            .shell()
            .words
            .iter()
            .enumerate()
        {
            if within(&word.range).is_empty() {
                continue;
            }
            let (node, (pieces, _)) = (self.strings.graph.word(file, id), self.pieces(file, id));
            pieces.visit(&word.value, &mut |value, setting| {
                let Value::Text(text) = value else { return };
                for &at in within(text).iter().filter(|&&at| at + length <= text.end) {
                    let step = setting.step_of(pieces.file, text, &(at..at + length));
                    found.push((
                        at,
                        Start {
                            word: id,
                            node,
                            step,
                        },
                    ));
                }
            });
        }
        found.sort_by_key(|&(at, _)| at);
        found
    }

    /// Each name in a word's plain text, and its form.
    pub(super) fn plain_names(
        &mut self,
        file: FileId,
        word: WordId,
        is_letter: fn(u8) -> bool,
        mut visit: impl FnMut(Range<usize>, &dyn Fn() -> Form),
    ) {
        let (pieces, word) = self.pieces(file, word);
        pieces.visit(&word.value, &mut |value, setting| {
            let Value::Text(text) = value else { return };
            for name in runs(pieces.file, text, is_letter) {
                visit(name.clone(), &|| {
                    setting.step_of(pieces.file, text, &name).after(Form::Whole)
                });
            }
        });
    }

    /// The shapes of the names that a word puts together in a form that `is_wanted`.
    pub(crate) fn built_names(
        &mut self,
        file: FileId,
        word: WordId,
        is_letter: fn(u8) -> bool,
        is_wanted: impl Fn(Form) -> bool,
    ) -> Vec<(String, Form)> {
        let (pieces, word) = self.pieces(file, word);
        let (routine, mut found) = (
            RoutineId {
                file,
                index: word.routine,
            },
            Vec::new(),
        );
        for built in pieces
            .built(&word.value, is_letter)
            .into_iter()
            .filter(|built| is_wanted(built.form))
        {
            // `$initial$rest` makes no name of every word with that initial.
            let has_text = built.parts.iter().any(|part| matches!(part, Part::Text(_)));
            let shapes = built
                .parts
                .iter()
                .fold(one(""), |so_far, part| match *part {
                    Part::Text(text) => joined(&so_far, &one(text)),
                    Part::Hole(value) => joined(&so_far, &self.value(routine, value, 0)),
                });
            found.extend(
                shapes
                    .into_iter()
                    .filter(|shape| {
                        hints_at_a_name(shape) && (has_text || shape.find(ANY) != Some(1))
                    })
                    .map(|shape| (shape, built.form)),
            );
        }
        found
    }

    pub(crate) fn of_node(&mut self, node: NodeId, depth: usize) -> Shapes {
        if let Some(known) = self.known.get(&node) {
            return known.clone();
        }
        // A value that is made of itself can grow without end.
        self.known.insert(node, one(ANY));
        let shapes = match self.strings.graph.as_word(node) {
            Some((file, word)) => {
                let index = self.model.project.files[file].shell().words[word].routine;
                self.word(RoutineId { file, index }, word, depth)
            }
            None => self.of_holder(node, depth),
        };
        self.known.insert(node, shapes.clone());
        shapes
    }

    /// The same, but only what gets past a test such as `case $1 in start | stop) "$1" ;; esac`.
    pub(crate) fn of_tested_node(&mut self, node: NodeId) -> Shapes {
        let narrowed = self.strings.graph.as_word(node).and_then(|(file, word)| {
            let mut guards = guards_of(&self.model.project.files[file], word);
            guards.find_map(|guard| choices(guard, |pattern| self.shapes(file, pattern)))
        });
        narrowed.map_or_else(|| self.of_node(node, 0), Shapes::from_iter)
    }

    /// Whether the program may give what gets to `node` no prefix of its own.
    pub(crate) fn may_start_with_anything(&mut self, node: NodeId) -> bool {
        self.of_node(node, 0)
            .iter()
            .any(|shape| shape.starts_with(ANY))
    }

    /// The shapes of all the words that may be stored in `holder`.
    fn of_holder(&mut self, holder: NodeId, depth: usize) -> Shapes {
        let graph = &self.strings.graph;
        let (mut shapes, mut seen, mut pending) =
            (Shapes::new(), FxHashSet::from_iter([holder]), vec![holder]);
        let mut has_word = false;
        while let Some(node) = pending.pop() {
            if graph.as_word(node).is_some() {
                has_word = true;
                shapes.extend(self.of_node(node, depth + 1));
                continue;
            }
            // Every function that a test runner may call would get any text.
            let mut sources: Vec<_> = graph.incoming(node).iter().collect();
            if sources.iter().any(|edge| !edge.step.is_wide) && !graph.is_read_from_files(node) {
                sources.retain(|edge| !edge.step.is_wide);
            }
            let is_too_far = seen.len() + sources.len() > MOST_PLACES;
            if is_too_far || graph.has_foreign(node) || sources.iter().any(|edge| edge.step.is_edit)
            {
                shapes.insert(ANY.into());
            }
            if !is_too_far {
                pending.extend(
                    sources
                        .iter()
                        .filter(|edge| !edge.step.is_edit && seen.insert(edge.node))
                        .map(|edge| edge.node),
                );
            }
        }
        if has_word { shapes } else { one(ANY) }
    }
}

impl<'a> Evaluator<'a> for Origins<'a> {
    type Scope = RoutineId;

    fn text_and_facts(&self, routine: RoutineId) -> (&'a str, &'a ShellFacts) {
        let file = &self.model.project.files[routine.file];
        (&file.text, file.shell())
    }

    fn leaf(&mut self, routine: RoutineId, leaf: &'a Value, depth: usize) -> Shapes {
        if let Value::OwnName = leaf {
            let (text, facts) = self.text_and_facts(routine);
            let definition = facts
                .functions
                .iter()
                .find(|found| found.role == FunctionRole::Definition(routine.index));
            return definition.map_or(one(ANY), |found| one(&text[found.name.clone()]));
        }
        let node = self
            .strings
            .source(self.model, routine, leaf)
            .and_then(|key| self.strings.graph.find(key));
        match (node, leaf) {
            (Some(node), _) => self.of_node(node, depth),
            (None, Value::Path(Anchor::Script | Anchor::ThisFile)) => {
                one(format!("/{ANY}/{THIS_SCRIPT}"))
            }
            (None, Value::Path(_)) => one(format!("/{ANY}")),
            (None, _) => one(ANY),
        }
    }
}
