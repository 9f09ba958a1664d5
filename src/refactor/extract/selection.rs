//! From a range of lines to the whole statements in it.

use crate::facts::{FileId, Site};
use crate::flow::Model;
use crate::flow::effects::Position;
use crate::refactor::{Stop, refusal};
use crate::syntax::view::Item;

pub(super) struct Selection<'a> {
    /// The statements, with the comments and heredocs in their lines.
    pub(super) code: Site,
    pub(super) statements: Vec<Item<'a>>,
    pub(super) last_statement_end: usize,
    pub(super) position: Position<'a>,
}

impl<'a> Selection<'a> {
    pub(super) fn of(
        model: &'a Model,
        id: FileId,
        first: usize,
        last: usize,
    ) -> Result<Self, Stop> {
        let file = &model.project.files[id];
        let (Some(from), Some(to), true) = (
            file.source().line(first),
            file.source().line(last),
            first <= last,
        ) else {
            return Err(Stop::usage(
                format!("the file has no lines {first} to {last}"),
                "write FILE:FIRST:LAST, counting from 1",
            ));
        };
        let lines = &file.text[from.start..to.end];
        let start = to.end - lines.trim_ascii_start().len();
        let code = Site {
            file: id,
            start,
            end: start + lines.trim_ascii().len(),
        };
        let refuse = |title: &str| {
            let message = refusal("not-statements", title).at(model.project.place(code, ""));
            Stop::refused(
                message.with_help("give the lines of whole statements that stand side by side"),
            )
        };
        let root = file.tree.root();
        let mut list = root;
        Item::List(root).walk(&mut |item| {
            let is_around =
                item.node().is_some() && item.start() <= code.start && code.end <= item.end();
            if let (Item::List(inner), true) = (item, is_around) {
                list = inner;
            }
            is_around && !matches!(item, Item::Backticks(_) | Item::Heredoc(_))
        });
        let touched: Vec<_> = list
            .items()
            .filter(|item| item.start() < code.end && code.start < item.end())
            .collect();
        let statements: Vec<_> = touched
            .iter()
            .copied()
            .filter(|item| item.is_statement())
            .collect();
        let heredoc_is_open = file.tree.heredoc_is_open();
        let is_cut = |item: &Item<'_>| {
            item.start() < code.start
                || code.end < item.end()
                || matches!(item, Item::Continuation(_)) && item.end() >= code.end
        };
        let Some(last_statement_end) = statements.last().map(|statement| statement.end()) else {
            return Err(refuse("there is no statement in these lines"));
        };
        if touched.iter().any(is_cut) || heredoc_is_open(code.start) || heredoc_is_open(code.end) {
            return Err(refuse("these lines hold a part of a statement"));
        }
        if statements
            .iter()
            .any(|item| item.is_definition() || matches!(item, Item::Include(_)))
        {
            return Err(refuse("a class, member or include cannot be extracted"));
        }
        let is_test = |item| matches!(item, Item::Function(test) if test.name().is_none());
        if statements.iter().any(|statement| statement.holds(&is_test)) {
            return Err(refuse("a test cannot be extracted"));
        }
        let span = Site::new(id, &(statements[0].start()..last_statement_end));
        Ok(Self {
            code,
            statements,
            last_statement_end,
            position: Position::new(model, Item::List(list), span),
        })
    }

    pub(super) fn site_of(&self, item: Item<'_>) -> Site {
        Site::new(self.code.file, &item.range())
    }
}
