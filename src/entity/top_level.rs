//! A program's top-level code in the order in which it runs, and who sees its statuses.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::resolve::{MAX_INCLUDE_DEPTH, MAX_REPEATED_STEPS};
use crate::facts::{FileId, Site};
use crate::program::project::Project;
use crate::syntax::view::{Item, List};

enum Event<'a> {
    Statement(FileId, Item<'a>),
    Class,
    /// The end of a compiled script.
    End(Observer),
}

/// What sees a status.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Observer {
    NextStatement,
    /// The `dynamic` include, which ends the program if its library fails.
    Include,
    ProgramExit,
}

struct Run<'a> {
    project: &'a Project,
    events: Vec<Event<'a>>,
    open: Vec<FileId>,
    /// `dynamic` libraries may run the same files again and again.
    entered: usize,
}

fn events(project: &Project, root: FileId) -> Vec<Event<'_>> {
    let mut run = Run {
        project,
        events: Vec::new(),
        open: Vec::new(),
        entered: 0,
    };
    run.script(root);
    run.events
}

impl<'a> Run<'a> {
    /// A file that is compiled alone. Returns the files that it included.
    fn script(&mut self, file: FileId) -> FixedBitSet {
        let mut included = FixedBitSet::with_capacity(self.project.files.len());
        self.file(file, &mut included);
        self.events.push(Event::End(match self.open.is_empty() {
            true => Observer::ProgramExit,
            false => Observer::Include,
        }));
        included
    }

    fn file(&mut self, file: FileId, included: &mut FixedBitSet) {
        self.entered += 1;
        self.open.push(file);
        self.list(file, self.project.files[file].tree.root(), included);
        self.open.pop();
    }

    fn list(&mut self, file: FileId, list: List<'a>, included: &mut FixedBitSet) {
        for item in list.items() {
            match item {
                Item::Class(_) => self.events.push(Event::Class),
                Item::Include(_) => self.include(file, item.start(), included),
                Item::Trailer(trailer) => {
                    if let Some(rest) = trailer.list() {
                        self.list(file, rest, included);
                    }
                }
                _ if item.is_statement() => self.events.push(Event::Statement(file, item)),
                _ => {}
            }
        }
    }

    fn include(&mut self, file: FileId, start: usize, included: &mut FixedBitSet) {
        let includes = &self.project.files[file].outline.includes;
        let Ok(index) = includes.binary_search_by_key(&start, |include| include.range.start) else {
            return;
        };
        let Some(target) = self.project.link_of(file, index).file() else {
            return;
        };
        let include = &includes[index];
        let is_cycle = !include.is_once && self.open.contains(&target);
        let is_too_much = self.open.len() > MAX_INCLUDE_DEPTH
            || self.entered + self.events.len() > MAX_REPEATED_STEPS;
        if included.put(target) && include.is_once || is_cycle || is_too_much {
            return;
        }
        if include.is_dynamic {
            // The library knows nothing of what the program included, so all of that runs again.
            included.union_with(&self.script(target));
        } else {
            self.file(target, included);
        }
    }
}

fn first_byte(file: FileId, statement: Item<'_>) -> Site {
    Site::new(file, &(statement.start()..statement.start() + 1))
}

/// Where each top-level statement starts, in the order in which the program runs them.
pub(crate) fn top_level_code(project: &Project, root: FileId) -> Vec<Site> {
    let site = |event| match event {
        Event::Statement(file, statement) => Some(first_byte(file, statement)),
        _ => None,
    };
    events(project, root).into_iter().filter_map(site).collect()
}

/// The top-level statements that may fail and whose status is seen. A class is a command too, which
/// hides the status before it.
pub(crate) fn seen_statuses(project: &Project, root: FileId) -> Vec<(Site, Observer)> {
    let (mut seen, mut status) = (Vec::new(), None);
    let events = events(project, root);
    let readers = status_readers(project, &events);
    for event in events {
        match event {
            Event::Statement(file, statement) => {
                let text = project.text(Site::new(file, &statement.range()));
                let read = status.filter(|_| may_read_status(statement, text, &readers));
                seen.extend(read.zip(Some(Observer::NextStatement)));
                status = may_fail(statement).then(|| first_byte(file, statement));
            }
            Event::Class => status = None,
            Event::End(observer) => seen.extend(status.take().zip(Some(observer))),
        }
    }
    seen
}

fn plain_command(statement: Item<'_>) -> Option<&str> {
    let Item::Command(command) = statement else {
        return None;
    };
    let is_redirected = command
        .parts()
        .any(|part| matches!(part, Item::Redirect(_)));
    command.name().filter(|_| !is_redirected)
}

fn may_fail(statement: Item<'_>) -> bool {
    let is_text_assignment = |part: Item<'_>| match part {
        Item::Assignment(assignment) => matches!(assignment.value(), None | Some(Item::Literal(_))),
        _ => false,
    };
    match statement {
        Item::Function(_) => false,
        // `a || true`
        Item::AndOr(chain) => match (chain.parts().nth_back(1), chain.parts().next_back()) {
            (Some(Item::Operator(operator)), Some(last)) => operator.text != "||" || may_fail(last),
            _ => true,
        },
        Item::Command(command) if command.parts().all(is_text_assignment) => false,
        _ => !matches!(plain_command(statement), Some("echo" | "true" | ":")),
    }
}

fn mentions_status(text: &str) -> bool {
    ["$?", "${?", "PIPESTATUS"]
        .iter()
        .any(|name| text.contains(name))
}

/// The functions that may start by reading the status. A method resets it first.
fn status_readers<'a>(project: &Project, events: &[Event<'a>]) -> FxHashSet<&'a str> {
    let reader = |event: &Event<'a>| {
        let &Event::Statement(file, Item::Function(function)) = event else {
            return None;
        };
        let first = function
            .parts()
            .next_back()?
            .node()?
            .list()?
            .statements()
            .next()?;
        let text = project.text(Site::new(file, &first.range()));
        Some(function.name()?.text).filter(|_| mentions_status(text) || is_bare_exit(first))
    };
    events.iter().filter_map(reader).collect()
}

fn is_bare_exit(item: Item<'_>) -> bool {
    matches!(item, Item::Command(command)
        if matches!(command.name(), Some("exit" | "return")) && command.words().count() == 1)
}

fn may_read_status(statement: Item<'_>, text: &str, readers: &FxHashSet<&str>) -> bool {
    let runs_reader = |part: Item<'_>| match part {
        Item::Command(command) => command
            .name()
            .is_some_and(|name| readers.contains(name) || matches!(name, "eval" | "source" | ".")),
        _ => false,
    };
    !matches!(statement, Item::Function(_))
        && (mentions_status(text) || is_bare_exit(statement) || statement.holds(&runs_reader))
}
