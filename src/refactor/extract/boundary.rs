//! What must not cross the boundary of a new routine, and the shared check cannot see.

use super::selection::Selection;
use crate::entity::outline::Kind;
use crate::entity::shell::{HazardKind, Role};
use crate::entity::variables::{self, Owner};
use crate::entity::{Model, Site};
use crate::message::Message;
use crate::refactor::{Stop, refusal, risk};
use crate::syntax::view::{Command, Item};

/// Returns whether the statements use the positional parameters.
pub(super) fn check(
    model: &Model,
    selection: &Selection<'_>,
    risks: &mut Vec<Message>,
) -> Result<bool, Stop> {
    declarations(model, selection)?;
    let mut scan = Scan { model, code: selection.code, uses_arguments: false, crossing: None };
    selection.statements.iter().for_each(|&statement| scan.visit(statement, 0));
    let following = selection.list.statements().find(|next| next.start() >= selection.code.end);
    for statement in selection.statements.first().copied().into_iter().chain(following) {
        scan.status_read_first(statement);
    }
    if let Some((site, what)) = scan.crossing {
        let title =
            format!("`{what}` would mean something else across the boundary of the new code");
        return Err(Stop::refused(
            refusal("control-flow", title)
                .at(model.project.place(site, ""))
                .with_help("leave it out, or take in all that it refers to"),
        ));
    }
    let file = &model.project.files[selection.code.file];
    let inside = file
        .shell()
        .hazards_in(selection.routine.index)
        .filter(|hazard| selection.code.range().contains(&hazard.range.start));
    let evaluated = inside
        .filter(|hazard| matches!(hazard.kind, HazardKind::Eval | HazardKind::ComputedSource));
    risks.extend(risk(
        model,
        "the code that this runs may return, or declare a local",
        evaluated.map(|hazard| Site::new(selection.code.file, &hazard.range)),
    ));
    // Under `set -e`, a failing `a && b` goes on, but a call that returns its status does not.
    let exits_on_error = || {
        model.programs().around([selection.code.file]).into_iter().any(|file| {
            model.project.files[file]
                .shell()
                .hazards
                .iter()
                .any(|hazard| hazard.kind == HazardKind::ExitOnError)
        })
    };
    let quiet = selection.statements.last().copied().filter(|&last| {
        !matches!(selection.parent, Item::Function(_)) && may_fail_quietly(last) && exits_on_error()
    });
    risks.extend(risk(
        model,
        "under `set -e`, the call would end the script where this only fails",
        quiet.map(|last| Site::new(selection.code.file, &last.range())),
    ));
    Ok(scan.uses_arguments)
}

fn may_fail_quietly(statement: Item<'_>) -> bool {
    match statement {
        Item::AndOr(chain) => chain
            .items()
            .rfind(|item| matches!(item, Item::Operator(_)))
            .and_then(Item::token)
            .is_some_and(|last| last.text == "&&"),
        Item::Pipeline(pipeline) => pipeline.keyword("!").is_some(),
        Item::List(list) => list.statements().next_back().is_some_and(may_fail_quietly),
        Item::If(_) | Item::While(_) | Item::For(_) => {
            let parts = || statement.children().filter(|item| !item.is_trivia());
            let mut bodies = parts().zip(parts().skip(1)).filter(|(keyword, _)| {
                ["then", "else", "do"].iter().any(|word| keyword.is_keyword(word))
            });
            bodies.any(|(_, body)| may_fail_quietly(body))
        }
        Item::Block(_) | Item::Case(_) | Item::CaseArm(_) | Item::Redirected(_) => {
            statement.children().any(may_fail_quietly)
        }
        _ => false,
    }
}

/// Objects and locals that the statements declare must not be needed after them.
fn declarations(model: &Model, selection: &Selection<'_>) -> Result<(), Stop> {
    let (project, code) = (&model.project, selection.code);
    let file = &project.files[code.file];
    let is_inside = |site: Site| site.file == code.file && code.range().contains(&site.start);
    let refuse = |code, title: String, site, other, label: &str| {
        Err(Stop::refused(
            refusal(code, title)
                .at(project.place(site, ""))
                .at(project.place(other, label))
                .with_help("leave the declaration out, or take in the rest"),
        ))
    };
    let objects: Vec<_> = project
        .declarations_in(code.file)
        .filter(|(_, declaration)| declaration.kind == Kind::Object)
        .collect();
    for &(id, declaration) in objects.iter().filter(|(id, _)| is_inside(project.site(*id))) {
        let (site, scope) = (project.site(id), &file.outline.scopes[declaration.scope]);
        if let Some(later) =
            model.bindings().find(|binding| binding.target == id && !is_inside(binding.site))
        {
            return refuse(
                "used-afterwards",
                format!("`{}` is declared in these lines, and used after them", project.name(id)),
                site,
                later.site,
                "used here",
            );
        }
        let has_company = objects.iter().any(|(other, d)| {
            d.scope == declaration.scope && d.is_instance() && !is_inside(project.site(*other))
        });
        let outlives = scope.range.start <= code.start
            && (declaration.scope == 0 || scope.code_end > code.end || has_company);
        if declaration.is_instance() && outlives {
            let end = Site { start: scope.range.end, end: scope.range.end, ..code };
            return refuse(
                "lifetime",
                format!(
                    "`{}` would be destroyed earlier, when the new code ends",
                    project.name(id)
                ),
                site,
                end,
                "now it lives until here",
            );
        }
    }
    let locals = file
        .shell()
        .variables_in(selection.routine.index)
        .filter(|fact| matches!(fact.role, Role::Local { .. }));
    for fact in locals.filter(|fact| code.range().contains(&fact.name.start)) {
        let (site, name) = (Site::new(code.file, &fact.name), &file.text[fact.name.clone()]);
        let uses = variables::uses_of(model, name);
        let owner = uses
            .iter()
            .find(|found| found.site == site)
            .and_then(|found| found.owners.first().copied())
            .unwrap_or(Owner::Global);
        if let Some(other) = uses.iter().find(|found| {
            found.routine == selection.routine
                && !is_inside(found.site)
                && found.owners.contains(&owner)
        }) {
            return refuse(
                "used-afterwards",
                format!("the local `{name}` is declared in these lines, and used outside them"),
                site,
                other.site,
                "used here",
            );
        }
    }
    Ok(())
}

struct Scan<'a> {
    model: &'a Model,
    code: Site,
    uses_arguments: bool,
    crossing: Option<(Site, &'a str)>,
}

impl<'a> Scan<'a> {
    fn crosses(&mut self, item: Item<'a>, what: &'a str) {
        self.crossing = self.crossing.or(Some((Site::new(self.code.file, &item.range()), what)));
    }

    /// The children of `item`, with a heredoc's body where its redirect is.
    fn inner(&self, item: Item<'a>) -> impl Iterator<Item = Item<'a>> + use<'a> {
        let body = if let Item::Redirect(redirect) = item {
            self.model.project.files[self.code.file].tree.heredoc(redirect)
        } else {
            None
        };
        item.children().filter(|child| !child.is_trivia()).chain(body.map(Item::Heredoc))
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
            && self.model.project.text(Site::new(self.code.file, &item.range())).starts_with("${!");
        self.inner(item).for_each(|child| self.visit(child, loops));
    }

    fn command(&mut self, command: Command<'a>, loops: usize) {
        let arguments =
            || command.words().skip(1).map(|word| word.token().map_or("$", |token| token.text));
        let Some(name) = command.name() else { return };
        let crosses = match name {
            "return" | "shift" | "caller" => true,
            "break" | "continue" => !arguments()
                .next()
                .map_or(Ok(1), str::parse::<usize>)
                .is_ok_and(|levels| levels <= loops),
            "set" => arguments()
                .scan("", |before, word| Some((std::mem::replace(before, word), word)))
                .any(|(before, word)| {
                    word == "--" || !word.starts_with(['-', '+']) && !before.ends_with('o')
                }),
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
            (Item::List(_) | Item::AndOr(_), _) => {
                self.inner(item).take(1).for_each(|first| self.status_read_first(first))
            }
            (Item::If(node), _) => {
                node.list().into_iter().for_each(|first| self.status_read_first(Item::List(first)))
            }
            (Item::While(node), _) => {
                node.list().into_iter().for_each(|first| self.status_read_first(Item::List(first)))
            }
            _ => self.inner(item).for_each(|child| self.status_read_first(child)),
        }
    }
}

/// The name of the parameter that `item` expands.
fn parameter(item: Item<'_>) -> Option<&str> {
    match item {
        Item::Variable(token) => Some(token.variable_name().text),
        Item::Expansion(expansion) => expansion.names().next().map(|name| name.text),
        _ => None,
    }
}
