//! The state of the walk that reads a tree into shell facts, and how it records them.
//!
//! The same walk reads code that stands in a string. Its tree then has offsets of its own, which
//! are traced back before they are recorded.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::quoted::{Frame, Quoted};
use super::records::{
    Attributes, Condition, FunctionRole, FunctionUse, Holder, Listed, Listing, Moment, ReadAs,
    Reader, Role, ShellFacts, Store, Turn, TurnKind, VariableUse, Word,
};
use super::value::{Position, Stream, Value, WordId};
use crate::syntax::names::is_name;
use crate::syntax::view::Item;
use crate::syntax::{Dialect, Tree, parse};

/// Strings within strings are read to this depth. Beyond it they count as unknown code.
const DEEPEST_QUOTING: usize = 4;

/// What `[[ =~ ]]` has matched, and what `read` has read with no name given.
pub(super) const MATCHES: Stream = Stream::Pipe(0);
pub(super) const REPLIES: Stream = Stream::Pipe(1);

pub(crate) const RESERVED_PIPES: usize = 2;

pub(super) struct Walker<'a, 'f> {
    /// The text of the file.
    pub(super) file: &'a str,
    /// The text of the tree: the file's, or that of `quoted`.
    pub(super) text: &'a str,
    pub(super) tree: &'a Tree,
    pub(super) quoted: Option<&'a Quoted>,
    /// By where each starts.
    pub(super) routines: &'a FxHashMap<usize, usize>,
    pub(super) facts: &'f mut ShellFacts,
    pub(super) place: Place,
    pub(super) state: State,
}

/// What holds for a stretch of code.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) routine: usize,
    pub(super) routine_start: usize,
    pub(super) subshell_end: Option<usize>,
    /// How far the code runs that is sure to follow a command at this point.
    pub(super) certain_until: usize,
    pub(super) loop_start: Option<usize>,
    pub(super) input: Stream,
    pub(super) output: Stream,
    pub(super) errors: Stream,
    pub(super) is_deferred: bool,
    pub(super) is_bats: bool,
    quoting_depth: usize,
}

/// What earlier commands of the routine have left.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct State {
    /// The argument that `$1` is.
    pub(super) first: Position,
    /// The argument of the last `cd`.
    pub(super) folder: Option<WordId>,
    /// How far the code runs that is sure to follow that `cd`.
    pub(super) folder_until: usize,
    /// `$_`
    pub(super) last_argument: Option<WordId>,
}

impl Place {
    pub(super) fn start_of(routine: usize, range: Range<usize>, is_bats: bool) -> Self {
        Self {
            routine,
            routine_start: range.start,
            subshell_end: None,
            certain_until: range.end,
            loop_start: None,
            input: Stream::Input,
            output: Stream::Output,
            errors: Stream::Errors,
            is_deferred: false,
            is_bats,
            quoting_depth: 0,
        }
    }
}

impl State {
    pub(super) const START: Self = Self {
        first: Position {
            index: 1,
            is_exact: true,
        },
        folder: None,
        folder_until: 0,
        last_argument: None,
    };
}

impl Walker<'_, '_> {
    /// From an offset of the tree to one of the file.
    pub(super) fn offset(&self, offset: usize) -> usize {
        self.quoted.map_or(offset, |quoted| quoted.offset(offset))
    }

    pub(super) fn range(&self, range: Range<usize>) -> Range<usize> {
        let start = self.offset(range.start);
        start..self.offset(range.end).max(start)
    }

    /// Adds what a range of the tree's text is made of.
    pub(super) fn spell(&self, range: Range<usize>, parts: &mut Vec<Value>) {
        match self.quoted {
            _ if range.is_empty() => {}
            Some(quoted) => quoted.spell(range, parts),
            None => parts.push(Value::Text(range)),
        }
    }

    pub(super) fn spelt(&self, range: Range<usize>) -> Value {
        let mut parts = Vec::new();
        self.spell(range, &mut parts);
        Value::joined(parts)
    }

    /// The text of a word in which nothing expands.
    pub(super) fn plain(&self, word: WordId) -> Option<&str> {
        Some(&self.file[self.value(word).as_text()?])
    }

    pub(super) fn value(&self, word: WordId) -> &Value {
        &self.facts.words[word].value
    }

    /// At an offset of the file.
    pub(super) fn moment(&self, offset: usize) -> Moment {
        Moment {
            routine: self.place.routine,
            offset,
            is_deferred: self.place.is_deferred,
        }
    }

    pub(super) fn within<T>(&mut self, place: Place, walk: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.place, place);
        let result = walk(self);
        self.place = outer;
        result
    }

    /// `range` is one of the file.
    pub(super) fn add_word(&mut self, range: Range<usize>, value: Value) -> WordId {
        let is_folder_sure = range.start < self.state.folder_until;
        self.facts.words.push(Word {
            range,
            folder: self.state.folder.filter(|_| is_folder_sure),
            routine: self.place.routine,
            value,
        });
        self.facts.words.len() - 1
    }

    /// A word that stands where `like` does.
    pub(super) fn derive(&mut self, like: WordId, value: Value) -> WordId {
        self.add_word(self.facts.words[like].range.clone(), value)
    }

    pub(super) fn new_pipe(&mut self) -> Stream {
        self.facts.pipes += 1;
        Stream::Pipe(self.facts.pipes - 1)
    }

    pub(super) fn store(&mut self, word: WordId, into: Holder) {
        self.facts.stores.push(Store { word, into });
    }

    pub(super) fn print(&mut self, word: WordId) {
        self.store(word, Holder::Stream(self.place.output));
    }

    pub(super) fn read_as(&mut self, word: WordId, reads: ReadAs) {
        let range = self.facts.words[word].range.clone();
        let at = self.moment(range.start);
        self.facts.readers.push(Reader {
            word,
            reads,
            range,
            at,
        });
    }

    pub(super) fn compare(&mut self, a: WordId, b: WordId) {
        self.read_as(a, ReadAs::Compared(b));
        self.read_as(b, ReadAs::Compared(a));
    }

    pub(super) fn list_names(
        &mut self,
        range: Range<usize>,
        of: Listed,
        prefix: Option<WordId>,
    ) -> WordId {
        let at = self.moment(range.start);
        let is_own_name = of == Listed::Callers(Some(0));
        let word = self.add_word(
            range,
            if is_own_name {
                Value::OwnName
            } else {
                Value::Unknown
            },
        );
        self.facts.listings.push(Listing {
            word,
            of,
            prefix,
            is_dump: false,
            at,
        });
        word
    }

    /// Prints all names of a sort, each with its value.
    pub(super) fn dump(&mut self, range: Range<usize>, of: Listed) {
        let names = self.list_names(range, of, None);
        if let Some(listing) = self.facts.listings.last_mut() {
            listing.is_dump = true;
        }
        let line = Value::Joined(vec![Value::Word(names), Value::Fixed("=")]);
        let lines = self.derive(names, line);
        self.print(lines);
    }

    /// Bash writes some of the program's code to `stream`, names and all.
    pub(super) fn quote_code(&mut self, range: Range<usize>, stream: Stream) {
        if stream != Stream::Nowhere {
            let code = self.list_names(range, Listed::Code, None);
            self.store(code, Holder::Stream(stream));
        }
    }

    /// Records a use of the variable whose name stands at a range of the file, and gives its index.
    pub(super) fn variable(&mut self, name: Range<usize>, role: Role) -> usize {
        let at = self.moment(name.start);
        let (attributes, condition) = (Attributes::default(), None);
        self.facts.variables.push(VariableUse {
            name,
            role,
            at,
            attributes,
            condition,
        });
        self.facts.variables.len() - 1
    }

    pub(super) fn variable_if(
        &mut self,
        name: Range<usize>,
        role: Role,
        condition: Option<Condition>,
    ) -> usize {
        let index = self.variable(name, role);
        self.facts.variables[index].condition = condition;
        index
    }

    /// The variable that a name of the tree stands for. In a string it may be partly computed.
    pub(super) fn holder(&mut self, name: Range<usize>, role: Role) -> Holder {
        let value = self.spelt(name.clone());
        match value
            .as_text()
            .filter(|text| is_name(&self.file[text.clone()]))
        {
            Some(text) => Holder::Variable(self.variable(text, role)),
            None => {
                let word = self.add_word(self.range(name), value);
                self.computed_holder(word, &role)
            }
        }
    }

    pub(super) fn computed_holder(&mut self, word: WordId, role: &Role) -> Holder {
        let declares = matches!(role, Role::Local { .. } | Role::WriteGlobal | Role::Mark);
        self.read_as(
            word,
            if declares {
                ReadAs::Declaration
            } else {
                ReadAs::Variable
            },
        );
        if let Role::Local { .. } = role {
            self.read_among_locals(word, ReadAs::Declaration);
        }
        Holder::Named(word)
    }

    /// The word also names a variable at the end of the list, where all its locals are declared.
    pub(super) fn read_among_locals(&mut self, word: WordId, reads: ReadAs) {
        let range = self.facts.words[word].range.clone();
        let at = self.moment(self.place.certain_until.saturating_sub(1).max(range.end));
        self.facts.readers.push(Reader {
            word,
            reads,
            range,
            at,
        });
    }

    /// The role of a `local` whose command ends at this offset of the file.
    pub(super) fn local(&self, end: usize) -> Role {
        Role::Local {
            possible_from: self.place.loop_start.unwrap_or(end),
            certain: end..self.place.certain_until.max(end),
        }
    }

    pub(super) fn function(&mut self, name: Range<usize>, role: FunctionRole, offset: usize) {
        let at = self.moment(offset);
        self.facts.functions.push(FunctionUse { name, role, at });
    }

    /// At an offset of the file.
    pub(super) fn turn(&mut self, kind: TurnKind, offset: usize) {
        self.facts.turns.push(Turn {
            routine: self.place.routine,
            offset,
            kind,
        });
    }

    /// Walks code at a range of the file that may not run, or not in this shell.
    pub(super) fn perhaps<T>(
        &mut self,
        range: Range<usize>,
        walk: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let before = self.state;
        self.turn(TurnKind::Fork, range.start);
        let result = walk(self);
        self.turn(TurnKind::Otherwise, range.end);
        self.turn(TurnKind::Join, range.end);
        self.merge(before);
        result
    }

    /// What is known after code that may or may not have changed the state from `before`.
    pub(super) fn merge(&mut self, before: State) {
        let is_exact = before.first.is_exact && self.state.first == before.first;
        self.state.first = Position {
            is_exact,
            ..before.first
        };
    }

    /// A word that this shell goes on to read as code, now or, if `is_deferred`, at any later time.
    pub(super) fn code(&mut self, word: WordId, frame: Frame, is_deferred: bool) {
        let place = Place {
            is_deferred: is_deferred || self.place.is_deferred,
            ..self.place
        };
        let reads = if frame == Frame::Commands {
            ReadAs::Code
        } else {
            ReadAs::Expansion
        };
        self.within(place, |walker| {
            if !walker.walk_quoted(word, frame, is_deferred) {
                // The body of a function that it defines runs at any later time.
                let text = &walker.file[walker.facts.words[word].range.clone()];
                walker.place.is_deferred |= text.contains("()") || text.contains("function ");
                walker.read_as(word, reads);
            }
        });
    }

    /// Returns whether the word's text could be read as code that stands here.
    fn walk_quoted(&mut self, word: WordId, frame: Frame, is_deferred: bool) -> bool {
        let range = self.facts.words[word].range.clone();
        let quoted = Quoted::new(self.value(word), self.file, range.start, frame);
        let tree = parse(&quoted.text, Dialect::Shell);
        let root = Item::List(tree.root());
        // A function's body is a routine, and a string has none of its own.
        let is_unclear = |item| matches!(item, Item::Function(_) | Item::Opaque(_));
        if self.place.quoting_depth == DEEPEST_QUOTING
            || !tree.errors().is_empty()
            || root.holds(&is_unclear)
        {
            return false;
        }
        for hole in quoted.holes() {
            let hole = self.derive(word, hole.clone());
            self.read_as(hole, ReadAs::Expansion);
        }
        let walk = |outer: &mut Self| {
            let mut inner = outer.for_quoted(&quoted, &tree);
            tree.root().items().for_each(|item| inner.visit(item));
            outer.state = inner.state;
        };
        if is_deferred {
            self.perhaps(range, walk)
        } else {
            walk(self)
        }
        true
    }

    fn for_quoted<'q>(&'q mut self, quoted: &'q Quoted, tree: &'q Tree) -> Walker<'q, 'q> {
        Walker {
            file: self.file,
            text: &quoted.text,
            tree,
            quoted: Some(quoted),
            routines: self.routines,
            facts: self.facts,
            place: Place {
                quoting_depth: self.place.quoting_depth + 1,
                ..self.place
            },
            state: self.state,
        }
    }
}
