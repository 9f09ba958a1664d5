//! Commands and parameters that mean something else in a routine of their own.

use super::selection::Selection;
use crate::facts::Site;
use crate::flow::Model;
use crate::refactor::{Stop, refusal};
use crate::syntax::view::{Command, Item};

/// Returns whether the statements use the positional parameters.
pub(super) fn check(model: &Model, selection: &Selection<'_>) -> Result<bool, Stop> {
    let mut scan = Scan {
        model,
        code: selection.code,
        uses_arguments: false,
        crossing: None,
    };
    selection
        .statements
        .iter()
        .for_each(|&statement| scan.visit(statement, 0));
    let following = selection
        .list
        .statements()
        .find(|next| next.start() >= selection.code.end);
    for statement in selection
        .statements
        .first()
        .copied()
        .into_iter()
        .chain(following)
    {
        scan.status_read_first(statement);
    }
    let Some((site, what)) = scan.crossing else {
        return Ok(scan.uses_arguments);
    };
    let title = format!("`{what}` would mean something else across the boundary of the new code");
    let message = refusal("control-flow", title).at(model.project.place(site, ""));
    Err(Stop::refused(message.with_help(
        "leave it out, or take in all that it refers to",
    )))
}

struct Scan<'a> {
    model: &'a Model,
    code: Site,
    uses_arguments: bool,
    crossing: Option<(Site, &'a str)>,
}

impl<'a> Scan<'a> {
    fn crosses(&mut self, item: Item<'a>, what: &'a str) {
        self.crossing = self
            .crossing
            .or(Some((Site::new(self.code.file, &item.range()), what)));
    }

    /// The children of `item`, with a heredoc's body where its redirect is.
    fn inner(&self, item: Item<'a>) -> impl Iterator<Item = Item<'a>> + use<'a> {
        let body = if let Item::Redirect(redirect) = item {
            self.model.project.files[self.code.file]
                .tree
                .heredoc(redirect)
        } else {
            None
        };
        item.children()
            .filter(|child| !child.is_trivia())
            .chain(body.map(Item::Heredoc))
    }

    /// `loops` counts the loops around `item` that move with it.
    fn visit(&mut self, item: Item<'a>, mut loops: usize) {
        match (item, parameter(item)) {
            (Item::Function(_), _) => return,
            (Item::Command(command), _) => self.command(command, loops),
            (Item::While(_), _) => loops += 1,
            (Item::For(header), _) => {
                self.uses_arguments |=
                    header.keyword("in").is_none() && header.names().next().is_some();
                loops += 1;
            }
            (_, Some(name @ ("FUNCNAME" | "BASH_LINENO"))) => self.crosses(item, name),
            (_, Some(name)) => {
                self.uses_arguments |= matches!(name, "@" | "*" | "#")
                    || name != "0" && name.starts_with(|c: char| c.is_ascii_digit())
            }
            _ => {}
        }
        // `${!n}` may name a positional parameter.
        self.uses_arguments |= matches!(item, Item::Expansion(_))
            && self
                .model
                .project
                .text(Site::new(self.code.file, &item.range()))
                .starts_with("${!");
        self.inner(item).for_each(|child| self.visit(child, loops));
    }

    fn command(&mut self, command: Command<'a>, loops: usize) {
        let arguments = || {
            command
                .words()
                .skip(1)
                .map(|word| word.token().map_or("$", |token| token.text))
        };
        let Some(name) = command.name() else { return };
        let crosses = match name {
            "return" | "shift" | "caller" => true,
            "break" | "continue" => {
                let levels = arguments().next().map_or(Ok(1), str::parse::<usize>);
                !levels.is_ok_and(|levels| levels <= loops)
            }
            "set" => sets_positional_parameters(arguments()),
            "trap" => arguments().any(|signal| signal == "RETURN"),
            "local" => arguments().any(|word| word == "-"),
            _ => false,
        };
        if crosses {
            self.crosses(Item::Command(command), name);
        }
        self.uses_arguments |= matches!(name, "getopts" | "eval" | "source" | ".");
    }

    /// Finds a `$?` that is read before `item` has run any command of its own.
    fn status_read_first(&mut self, item: Item<'a>) {
        match (item, parameter(item)) {
            (Item::Function(_), _) => {}
            (_, Some("?")) => self.crosses(item, "$?"),
            (_, Some("PIPESTATUS")) => self.crosses(item, "PIPESTATUS"),
            (Item::List(_) | Item::AndOr(_), _) => self
                .inner(item)
                .take(1)
                .for_each(|first| self.status_read_first(first)),
            (Item::If(node), _) => node
                .list()
                .into_iter()
                .for_each(|first| self.status_read_first(Item::List(first))),
            (Item::While(node), _) => node
                .list()
                .into_iter()
                .for_each(|first| self.status_read_first(Item::List(first))),
            _ => self
                .inner(item)
                .for_each(|child| self.status_read_first(child)),
        }
    }
}

/// Whether the arguments of `set` are more than options, such as `-e` or `-o pipefail`.
fn sets_positional_parameters<'a>(mut arguments: impl Iterator<Item = &'a str>) -> bool {
    let mut names_option = false;
    arguments.any(|word| {
        let is_option = word != "--" && (word.starts_with(['-', '+']) || names_option);
        names_option = word.starts_with(['-', '+']) && word.ends_with('o');
        !is_option
    })
}

/// The name of the parameter that `item` expands.
fn parameter(item: Item<'_>) -> Option<&str> {
    match item {
        Item::Variable(token) => Some(token.variable_name().text),
        Item::Expansion(expansion) => expansion.names().next().map(|name| name.text),
        _ => None,
    }
}
