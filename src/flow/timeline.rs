//! The order in which a program's top-level statements run, through its includes and sources.

use fixedbitset::FixedBitSet;

use super::Model;
use super::effects::{Effect, Summary};
use crate::facts::effects::acts_of;
use crate::facts::shell::{Role, SourceKind};
use crate::facts::{FileId, RoutineId, Site};
use crate::syntax::view::Item;

/// Files that load each other deeper than this are not followed.
const DEEPEST: usize = 64;

struct Stage<'a> {
    /// Where the statement starts, or where a file ends.
    file: FileId,
    offset: usize,
    /// `None` if it runs nothing but the stages after it.
    statement: Option<Item<'a>>,
    /// If not, a `return` may have ended its file.
    is_sure: bool,
}

pub(crate) struct Timeline<'a> {
    model: &'a Model,
    stages: Vec<Stage<'a>>,
    entered: FixedBitSet,
}

impl<'a> Timeline<'a> {
    pub(crate) fn of(model: &'a Model, root: FileId) -> Self {
        let mut timeline = Self {
            model,
            stages: Vec::new(),
            entered: FixedBitSet::with_capacity(model.project.files.len()),
        };
        timeline.enter(root, true, 0);
        timeline
    }

    fn enter(&mut self, file: FileId, mut is_sure: bool, depth: usize) {
        self.entered.insert(file);
        let source = &self.model.project.files[file];
        for statement in source.tree.root().statements() {
            let loaded = loaded_by_statement(self.model, file, statement)
                .filter(|&loaded| !self.entered.contains(loaded) && depth < DEEPEST);
            self.stages.push(Stage {
                file,
                offset: statement.start(),
                statement: loaded.is_none().then_some(statement),
                is_sure,
            });
            if let Some(loaded) = loaded {
                self.enter(loaded, is_sure, depth + 1);
            }
            is_sure &= !may_cut_short(self.model, file, statement);
        }
        self.stages.push(Stage {
            file,
            offset: source.text.len(),
            statement: None,
            is_sure,
        });
    }

    fn index_of(&self, point: Site) -> Option<usize> {
        let is_it = |stage: &Stage<'_>| stage.file == point.file && stage.offset >= point.start;
        self.stages.iter().position(is_it)
    }

    fn summary(&self, stage: &Stage<'a>) -> Option<Summary<'a>> {
        let statement = stage.statement.filter(|&it| !is_definition(it))?;
        Some(Summary::of(
            self.model,
            RoutineId::top_level(stage.file),
            &[statement],
        ))
    }

    /// Whether the program is sure to pass the point `new` before it can need the function `body`,
    /// which it has from the point `old` on.
    pub(crate) fn has_in_time(&self, body: RoutineId, name: &str, old: Site, new: Site) -> bool {
        let Some(ready) = self.index_of(new).filter(|&at| self.stages[at].is_sure) else {
            return false;
        };
        let may_load_old = |stage: &Stage<'a>| {
            self.summary(stage)
                .is_some_and(|it| it.reaches(RoutineId::top_level(old.file)))
        };
        let earlier = &self.stages[..self.index_of(old).unwrap_or(ready).min(ready)];
        let first = earlier
            .iter()
            .position(may_load_old)
            .unwrap_or(earlier.len());
        let mut between = self.stages[first..ready].iter();
        !between.any(|stage| {
            self.summary(stage)
                .is_some_and(|it| may_need(&it, body, name))
        })
    }
}

/// Whether code may run the function `body`, or ask for it.
pub(crate) fn may_need(code: &Summary<'_>, body: RoutineId, name: &str) -> bool {
    let is_open = |effect| matches!(effect, Effect::RunsUnknownCode | Effect::Exits);
    code.reaches(body)
        || code.may_name_function(name)
        || code.has_computed_command()
        || code.anywhere(is_open).is_some()
}

pub(crate) fn is_definition(statement: Item<'_>) -> bool {
    matches!(statement, Item::Function(_) | Item::Class(_))
}

/// The one file that a top-level statement is sure to load: `. lib.sh`, `. lib.sh || exit`.
fn loaded_by_statement(model: &Model, file: FileId, statement: Item<'_>) -> Option<FileId> {
    let project = &model.project;
    let rest = project.files[file].text[statement.end()..].trim_start_matches([' ', '\t']);
    let first = match statement {
        _ if rest.starts_with('&') => return None,
        Item::AndOr(chain) if !chain.parts().any(is_and) => chain.parts().next()?,
        _ => statement,
    };
    let mut includes = project.includes(file);
    if let Some((_, link)) = includes.find(|(include, _)| include.range == first.range()) {
        return link.file();
    }
    let (_, load) = project.sources(file).find(|(source, _)| {
        matches!(source.kind, SourceKind::Builtin | SourceKind::BatsLoad)
            && source.range == first.range()
    })?;
    let mut files = load.files();
    files.next().filter(|_| files.next().is_none())
}

fn is_and(part: Item<'_>) -> bool {
    matches!(part, Item::Operator(operator) if operator.text == "&&")
}

/// Whether the first load of a file may end at this statement. A guard against a second does not count.
pub(crate) fn may_cut_short(model: &Model, file: FileId, statement: Item<'_>) -> bool {
    let acts = acts_of(&model.project.files[file], statement);
    let returns = acts
        .iter()
        .any(|act| matches!(act.effect, Effect::Returns(_)));
    returns && !is_load_guard(model, file, statement)
}

/// `[[ -n ${LOADED-} ]] && return`, with `LOADED=1` below it and in no other file.
fn is_load_guard(model: &Model, id: FileId, statement: Item<'_>) -> bool {
    let file = &model.project.files[id];
    let uses = || file.shell().variables_in(0);
    let mut tested = uses().filter(|found| statement.range().contains(&found.name.start));
    let (Some(flag), None) = (tested.next(), tested.next()) else {
        return false;
    };
    let name = &file.text[flag.name.clone()];
    let first_write = uses().find(|it| it.assigns() && &file.text[it.name.clone()] == name);
    let mut others = model.project.files.iter().filter(|it| it.real != file.real);
    flag.role == Role::Read
        && first_write.is_some_and(|write| write.name.start >= statement.end())
        && !others.any(|other| other.may_mention(name))
}

/// The first top-level statement of a file that does more than define, or load other files.
pub(crate) fn first_work(model: &Model, file: FileId) -> Option<Site> {
    let mut statements = model.project.files[file].tree.root().statements();
    let work = statements.find(|&statement| {
        let only_loads = !matches!(statement, Item::AndOr(_))
            && loaded_by_statement(model, file, statement).is_some();
        !is_definition(statement) && !only_loads
    })?;
    Some(Site::new(file, &work.range()))
}
