//! Who reads `$?`, `$_` and `PIPESTATUS` before the next command overwrites them.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::position::{self, Position, is_loop};
use super::{Effect, Register, Surroundings, calls_within, with_heredocs};
use crate::facts::effects::{Act, acts_of};
use crate::facts::{RoutineId, Site};
use crate::flow::Model;
use crate::syntax::view::Item;

/// Calls that are nested deeper are taken to read it.
const DEEPEST_CALL: usize = 64;

/// What becomes of a register's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Read(Site),
    Overwritten,
    /// It is still there at the end. For `$?` at a routine's end, it is the routine's status.
    Kept,
}

impl Fate {
    pub(crate) fn reader(self) -> Option<Site> {
        match self {
            Self::Read(site) => Some(site),
            Self::Overwritten | Self::Kept => None,
        }
    }

    fn or_else(self, next: impl FnOnce() -> Self) -> Self {
        if self == Self::Kept { next() } else { self }
    }
}

/// Where `statements` may read the value that `register` has when they start.
pub(crate) fn first_read(
    model: &Model,
    routine: RoutineId,
    statements: &[Item<'_>],
    register: Register,
) -> Option<Site> {
    let mut search = Search::new(model, routine, register);
    search.in_turn(statements.iter().copied()).reader()
}

impl Position<'_> {
    /// What becomes of the value that the statements leave in `register`.
    pub(crate) fn fate(&self, model: &Model, register: Register) -> Fate {
        self.fate_without(model, register, &|_| false)
    }

    /// The same, once each statement that `is_gone` is taken out.
    pub(crate) fn fate_without(
        &self,
        model: &Model,
        register: Register,
        is_gone: &dyn Fn(Site) -> bool,
    ) -> Fate {
        let mut search = Search {
            is_gone,
            ..Search::new(model, self.routine, register)
        };

        let mut fate = Fate::Kept;
        for &holder in &self.holders {
            fate = fate.or_else(|| self.fate_in(holder, &mut search));
        }
        fate
    }

    fn fate_in(&self, holder: Item<'_>, search: &mut Search<'_>) -> Fate {
        let later = || {
            let parts = holder.children().filter(|part| !part.is_trivia());
            parts.filter(|part| part.start() >= self.code.end)
        };
        let is_tested = match holder {
            Item::If(_) | Item::While(_) => self.is_in_condition_of(holder),
            Item::AndOr(_) => later().next().is_some(),
            Item::Pipeline(_) | Item::Substitution(_) | Item::Subshell(_) | Item::Coproc(_) => true,
            _ => false,
        };
        if is_tested && search.register == Register::Status {
            let start = holder.start();
            return Fate::Read(Site::new(self.code.file, &(start..start + 1)));
        }
        match holder {
            // The status of a list in the background is there for `wait`.
            Item::List(_) if matches!(later().next(), Some(Item::Ampersand(_))) => {
                match search.register {
                    Register::Status => Fate::Read(self.code),
                    Register::LastArgument | Register::PipeStatus => Fate::Overwritten,
                }
            }
            Item::List(_) => search.in_turn(later()),
            _ if is_loop(&holder) => search.any_of(holder.children()),
            _ if self.is_in_sole_branch_of(holder) => Fate::Kept,
            _ => search.any_of(later()),
        }
    }
}

struct Search<'a> {
    model: &'a Model,
    routine: RoutineId,
    register: Register,
    is_gone: &'a dyn Fn(Site) -> bool,
    entered: FxHashSet<RoutineId>,
    depth: usize,
    /// Worked out at the first `return`, since it takes a walk of every file.
    reader_on_return: OnceCell<Option<Site>>,
}

impl<'a> Search<'a> {
    fn new(model: &'a Model, routine: RoutineId, register: Register) -> Self {
        Self {
            model,
            routine,
            register,
            is_gone: &|_| false,
            entered: FxHashSet::default(),
            depth: 0,
            reader_on_return: OnceCell::new(),
        }
    }

    fn in_turn<'t>(&mut self, parts: impl Iterator<Item = Item<'t>>) -> Fate {
        let mut parts = parts.filter(|part| !part.is_trivia()).peekable();
        while let Some(part) = parts.next() {
            let is_in_background = matches!(parts.peek(), Some(Item::Ampersand(_)));
            match self.item(part) {
                Fate::Kept => {}
                Fate::Overwritten if is_in_background => {}
                fate => return fate,
            }
        }
        Fate::Kept
    }

    /// For parts of which each may be the first to run.
    fn any_of<'t>(&mut self, parts: impl Iterator<Item = Item<'t>>) -> Fate {
        let mut parts = parts.filter(|part| !part.is_trivia());
        let reader = parts.find_map(|part| self.item(part).reader());
        reader.map_or(Fate::Kept, Fate::Read)
    }

    fn overwrites(&self, registers: &[Register]) -> Fate {
        if registers.contains(&self.register) {
            Fate::Overwritten
        } else {
            Fate::Kept
        }
    }

    fn item(&mut self, item: Item<'_>) -> Fate {
        use Register::{PipeStatus, Status};
        match item {
            _ if (self.is_gone)(Site::new(self.routine.file, &item.range())) => Fate::Kept,
            Item::List(_) | Item::Block(_) => self.in_turn(item.children()),
            Item::Function(_) | Item::Class(_) => self.overwrites(&[Status]),
            Item::Command(_) => self.leaf(item).or_else(|| Fate::Overwritten),
            Item::Test(_) => self
                .leaf(item)
                .or_else(|| self.overwrites(&[Status, PipeStatus])),
            Item::Pipeline(_) | Item::Subshell(_) => self
                .any_of(item.children())
                .or_else(|| self.overwrites(&[Status, PipeStatus])),
            Item::AndOr(_) | Item::If(_) | Item::While(_) => {
                let mut parts = item.children().filter(|part| part.is_statement());
                let first = parts.next().map_or(Fate::Kept, |first| self.item(first));
                first.or_else(|| self.any_of(parts))
            }
            Item::For(_) | Item::Case(_) => self
                .any_of(item.children())
                .or_else(|| self.overwrites(&[Status])),
            Item::CaseArm(_) | Item::Coproc(_) => self.any_of(item.children()),
            Item::Redirected(_) => self
                .any_of(item.children().skip(1))
                .or_else(|| self.in_turn(item.children().take(1))),
            Item::Declaration(_) | Item::Delete(_) | Item::Arithmetic(_) => {
                self.leaf(item).or_else(|| match item {
                    Item::Arithmetic(_) if self.is_loop_header(item) => Fate::Kept,
                    _ => self.overwrites(&[Status]),
                })
            }
            _ if item.node().is_some() => self.leaf(item),
            _ => Fate::Kept,
        }
    }

    /// The header of `for ((…))` sets no status.
    fn is_loop_header(&self, arithmetic: Item<'_>) -> bool {
        let site = Site::new(self.routine.file, &arithmetic.range());
        self.model.project.text(site).contains(';')
    }

    /// A command or a word: it reads the register itself, or runs what starts by doing so.
    fn leaf(&mut self, item: Item<'_>) -> Fate {
        let (model, caller) = (self.model, self.routine);
        let site = Site::new(caller.file, &item.range());
        let reads = |effect| {
            effect == Effect::Reads(self.register)
                || effect == Effect::RunsUnknownCode && self.register == Register::Status
        };
        let acts = acts_of(&model.project.files[caller.file], item);
        if let Some(act) = acts
            .iter()
            .find(|act| !act.is_deferred && reads(act.effect))
        {
            return Fate::Read(Site::new(caller.file, &act.range));
        }
        let find = || Surroundings::of(model, caller.file).reader_on_return(self.register);
        let returns = |act: &Act| matches!(act.effect, Effect::Returns(_));
        if acts.iter().any(returns)
            && let Some(reader) = *self.reader_on_return.get_or_init(find)
        {
            return Fate::Read(reader);
        }
        // A method starts with the compiler's own commands, so only functions and files count.
        let sites = with_heredocs(model, caller.file, item).into_iter();
        let calls = sites.flat_map(|site| calls_within(model, caller, site));
        for callee in calls.filter_map(|call| call.callee.routine()) {
            if self.depth == DEEPEST_CALL {
                return Fate::Read(site);
            }
            if !self.entered.insert(callee) {
                continue;
            }
            (self.routine, self.depth) = (callee, self.depth + 1);
            let fate = self.in_turn(position::body_of(model, callee).into_iter());
            (self.routine, self.depth) = (caller, self.depth - 1);
            if fate.reader().is_some() {
                return fate;
            }
        }
        Fate::Kept
    }
}
