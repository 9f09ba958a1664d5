//! Where statements stand in their routine, and so what may run before and after them.

use crate::facts::{RoutineId, Site};
use crate::flow::Model;
use crate::syntax::view::Item;

/// The place of a run of statements that stand side by side.
pub(crate) struct Position<'a> {
    pub(crate) routine: RoutineId,
    pub(crate) code: Site,
    /// From the list that they are in, out to their function, their method or the file's list.
    pub(crate) holders: Vec<Item<'a>>,
}

impl<'a> Position<'a> {
    /// `list` is the list that holds `code`.
    pub(crate) fn new(model: &'a Model, list: Item<'a>, code: Site) -> Self {
        let mut holders = path_to(model, code);
        let is_list = |item: &Item<'_>| item.tag() == list.tag() && item.range() == list.range();
        holders.truncate(holders.iter().position(is_list).map_or(1, |at| at + 1));
        holders.drain(..holders.iter().rposition(is_routine).unwrap_or(0));
        let routine = routine_of(model, code.file, holders.first());
        holders.reverse();
        Self {
            routine,
            code,
            holders,
        }
    }

    pub(crate) fn is_top_level(&self) -> bool {
        self.routine.index == 0
    }

    pub(crate) fn outermost_loop(&self) -> Option<Item<'a>> {
        self.holders.iter().copied().rfind(is_loop)
    }

    /// Whether a `break` among them leaves a loop around them. In a subshell, it finds none.
    pub(crate) fn is_directly_in_loop(&self) -> bool {
        let forks = |item: &Item<'_>| {
            matches!(
                item,
                Item::Subshell(_) | Item::Substitution(_) | Item::Pipeline(_) | Item::Coproc(_)
            )
        };
        let mut holders = self.holders.iter();
        let nearest = holders.find(|item| is_loop(item) || forks(item));
        nearest.is_some_and(is_loop)
    }

    /// What may run in the routine once the statements have. In a loop, that includes themselves.
    pub(crate) fn afterwards(&self) -> Vec<Item<'a>> {
        let around = self.outermost_loop();
        let end = around.map_or(self.code.end, Item::end);
        let mut items = Vec::from_iter(around);
        for &holder in self.holders.iter().filter(|holder| holder.end() > end) {
            if !self.is_in_sole_branch_of(holder) {
                let later = holder.children().filter(|part| part.start() >= end);
                items.extend(later.filter(|part| part.is_statement()));
            }
        }
        items
    }

    /// What may have run in the routine before them.
    pub(crate) fn earlier(&self) -> Vec<Item<'a>> {
        let parts = self.holders.iter().flat_map(|holder| holder.children());
        let before = parts.filter(|part| part.is_statement() && part.end() <= self.code.start);
        before.chain(self.outermost_loop()).collect()
    }

    /// Whether they are in a branch of this `if` or `case`, after which no other one runs.
    pub(super) fn is_in_sole_branch_of(&self, holder: Item<'_>) -> bool {
        match holder {
            Item::If(_) => !self.is_in_condition_of(holder),
            Item::Case(_) => !holder.children().flat_map(Item::children).any(
                |part| matches!(part, Item::Operator(end) if matches!(end.text, ";&" | ";;&")),
            ),
            _ => false,
        }
    }

    pub(super) fn is_in_condition_of(&self, holder: Item<'_>) -> bool {
        let mut before = holder
            .children()
            .filter(|part| part.end() <= self.code.start);
        let keyword = before.rfind(|part| matches!(part, Item::Keyword(_)));
        let opens_condition = |keyword: Item<'_>| {
            ["if", "elif", "while", "until"]
                .iter()
                .any(|word| keyword.is_keyword(word))
        };
        keyword.is_some_and(opens_condition)
    }

    /// Whether the routine ends when they do.
    pub(crate) fn is_tail(&self) -> bool {
        let passes_on = |&holder: &Item<'_>| match holder {
            Item::If(_) | Item::Case(_) => self.is_in_sole_branch_of(holder),
            Item::List(_) | Item::AndOr(_) => !holder.children().any(|part| {
                let counts = part.is_statement() || matches!(part, Item::Ampersand(_));
                counts && part.start() >= self.code.end
            }),
            Item::CaseArm(_) | Item::Block(_) | Item::Redirected(_) => true,
            _ => is_routine(&holder),
        };
        self.holders.iter().all(passes_on)
    }
}

pub(super) fn is_loop(item: &Item<'_>) -> bool {
    matches!(item, Item::While(_) | Item::For(_))
}

fn is_routine(item: &Item<'_>) -> bool {
    matches!(item, Item::Function(_) | Item::Method(_) | Item::Field(_))
}

/// The nodes around `site`, from the file's list inwards.
pub(crate) fn path_to(model: &Model, site: Site) -> Vec<Item<'_>> {
    let root = Item::List(model.project.files[site.file].tree.root());
    let is_around = |item: &Item<'_>| {
        item.node().is_some() && item.start() <= site.start && site.end <= item.end()
    };
    std::iter::successors(Some(root), |item| item.children().find(is_around)).collect()
}

fn routine_of(model: &Model, file: usize, item: Option<&Item<'_>>) -> RoutineId {
    let routines = &model.project.files[file].outline.routines;
    let index = item.filter(|item| is_routine(item)).and_then(|item| {
        let mut routines = routines.iter();
        routines.rposition(|routine| routine.range.start == item.start())
    });
    RoutineId {
        file,
        index: index.unwrap_or(0),
    }
}

pub(super) fn routine_at(model: &Model, site: Site) -> RoutineId {
    let path = path_to(model, site);
    routine_of(model, site.file, path.iter().rfind(|item| is_routine(item)))
}

/// The code that a routine runs, in order.
pub(super) fn body_of(model: &Model, routine: RoutineId) -> Vec<Item<'_>> {
    if routine.index == 0 {
        return vec![Item::List(model.project.files[routine.file].tree.root())];
    }
    let start = model.project.routine(routine).range.start;
    let path = path_to(model, Site::new(routine.file, &(start..start + 1)));
    let definition = path.into_iter().rfind(is_routine);
    let parts = definition.into_iter().flat_map(Item::children);
    parts
        .filter(|part| part.is_statement() && !matches!(part, Item::Parameter(_)))
        .collect()
}
