//! From a range of lines to the whole statements in it.

use crate::facts::{FileId, RoutineId, Site};
use crate::flow::Model;
use crate::indentation;
use crate::refactor::{Stop, refusal};
use crate::syntax::view::{Item, List};

pub(super) struct Selection<'a> {
    /// The statements, with the comments and heredocs in their lines.
    pub(super) code: Site,
    pub(super) statements: Vec<Item<'a>>,
    pub(super) last_statement_end: usize,
    /// The list that they are in, and what holds that list.
    pub(super) list: List<'a>,
    pub(super) parent: Item<'a>,
    pub(super) routine: RoutineId,
    /// The start of the top-level statement around them, with the comments above it.
    pub(super) top_level_start: usize,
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
        let (mut list, mut parent, mut holder) = (root, Item::List(root), Item::List(root));
        Item::List(root).walk(&mut |item| {
            let is_around =
                item.node().is_some() && item.start() <= code.start && code.end <= item.end();
            match item {
                Item::List(inner) if is_around => (list, parent) = (inner, holder),
                _ if is_around => holder = item,
                _ => {}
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
        let routines = file.outline.routines.iter().enumerate();
        let around = routines.filter(|(_, routine)| {
            routine.range.contains(&list.start())
                && list.start() > 0
                && list.end() <= routine.range.end
        });
        let routine = RoutineId {
            file: id,
            index: around.map(|(index, _)| index).next_back().unwrap_or(0),
        };
        let top = root
            .items()
            .find(|item| item.range().contains(&code.start))
            .map_or(code.start, Item::start)
            .min(code.start);
        let line_start = indentation::line_start(&file.text, top);
        let is_comment =
            |line: &&str| line.starts_with('#') && !line.starts_with("#!") && top < code.start;
        let comments: usize = file.text[..line_start]
            .split_inclusive('\n')
            .rev()
            .take_while(is_comment)
            .map(str::len)
            .sum();
        let top_level_start = if heredoc_is_open(line_start - comments) {
            line_start
        } else {
            line_start - comments
        };
        Ok(Self {
            code,
            statements,
            last_statement_end,
            list,
            parent,
            routine,
            top_level_start,
        })
    }
}
