//! What must not cross the boundary of a new routine, and the shared check cannot see.

use super::control_flow;
use super::selection::Selection;
use crate::facts::outline::{Declaration, Kind};
use crate::facts::shell::{ReadAs, Role, ShellOption};
use crate::facts::{DeclarationId, Site};
use crate::flow::variables::{Owner, Use};
use crate::flow::{Model, variables};
use crate::message::Message;
use crate::refactor::{Stop, refusal, risk};
use crate::syntax::view::Item;

/// Returns whether the statements use the positional parameters.
pub(super) fn check(
    model: &Model,
    selection: &Selection<'_>,
    risks: &mut Vec<Message>,
) -> Result<bool, Stop> {
    let boundary = Boundary { model, selection };
    boundary.check_objects()?;
    boundary.check_locals()?;
    let uses_arguments = control_flow::check(model, selection)?;
    risks.extend(boundary.evaluated_code());
    risks.extend(boundary.quiet_failure());
    Ok(uses_arguments)
}

struct Boundary<'a> {
    model: &'a Model,
    selection: &'a Selection<'a>,
}

impl Boundary<'_> {
    fn is_inside(&self, site: Site) -> bool {
        self.selection.code.holds(site)
    }

    fn objects(&self) -> impl Iterator<Item = (DeclarationId, &Declaration)> {
        let declarations = self.model.project.declarations_in(self.selection.code.file);
        declarations.filter(|(_, declaration)| declaration.kind == Kind::Object)
    }

    fn refuse(
        &self,
        code: &'static str,
        title: String,
        site: Site,
        (other, label): (Site, &str),
    ) -> Stop {
        let project = &self.model.project;
        let message = refusal(code, title)
            .at(project.place(site, ""))
            .at(project.place(other, label));
        Stop::refused(message.with_help("leave the declaration out, or take in the rest"))
    }

    /// An object that the statements declare must not be needed after them.
    fn check_objects(&self) -> Result<(), Stop> {
        let project = &self.model.project;
        for (id, object) in self
            .objects()
            .filter(|&(id, _)| self.is_inside(project.site(id)))
        {
            let (site, name) = (project.site(id), project.name(id));
            let mut uses = self.model.bindings().filter(|binding| binding.target == id);
            if let Some(later) = uses.find(|binding| !self.is_inside(binding.site)) {
                let title = format!("`{name}` is declared in these lines, and used after them");
                return Err(self.refuse("used-afterwards", title, site, (later.site, "used here")));
            }
            if object.is_instance() && self.outlives_the_selection(object) {
                let end = project.files[id.file].outline.scopes[object.scope]
                    .range
                    .end;
                let end = Site::new(id.file, &(end..end));
                let title = format!("`{name}` would be destroyed earlier, when the new code ends");
                return Err(self.refuse("lifetime", title, site, (end, "now it lives until here")));
            }
        }
        Ok(())
    }

    /// Whether anything runs between the end of the statements and that of `object`'s scope.
    fn outlives_the_selection(&self, object: &Declaration) -> bool {
        let (project, code) = (&self.model.project, self.selection.code);
        let scope = &project.files[code.file].outline.scopes[object.scope];
        let scope_moves_too = scope.range.start > code.start;
        let is_global = object.scope == 0;
        let is_destroyed_with_it = |(id, other): (DeclarationId, &Declaration)| {
            other.scope == object.scope && other.is_instance() && !self.is_inside(project.site(id))
        };
        !scope_moves_too
            && (is_global || scope.code_end > code.end || self.objects().any(is_destroyed_with_it))
    }

    /// A local that the statements declare must not be used in the rest of their routine.
    fn check_locals(&self) -> Result<(), Stop> {
        let Selection { code, routine, .. } = *self.selection;
        let facts = self.model.project.files[code.file]
            .shell()
            .variables_in(routine.index);
        let locals = facts.filter(|fact| matches!(fact.role, Role::Local { .. }));
        for site in locals
            .map(|fact| Site::new(code.file, &fact.name))
            .filter(|&site| self.is_inside(site))
        {
            let name = self.model.project.text(site);
            let uses = variables::uses_of(self.model, name);
            let declared = uses.iter().find(|found| found.site == site);
            let owner = declared
                .and_then(|found| found.owners.first())
                .unwrap_or(&Owner::Global);
            let is_left_behind = |found: &&Use<'_>| {
                found.routine == routine
                    && !self.is_inside(found.site)
                    && found.owners.contains(owner)
            };
            if let Some(other) = uses.iter().find(is_left_behind) {
                let title =
                    format!("the local `{name}` is declared in these lines, and used outside them");
                return Err(self.refuse("used-afterwards", title, site, (other.site, "used here")));
            }
        }
        Ok(())
    }

    fn evaluated_code(&self) -> Option<Message> {
        let Selection { code, routine, .. } = *self.selection;
        let shell = self.model.project.files[code.file].shell();
        let evaluated = shell
            .readers_in(routine.index)
            .filter(|reader| reader.reads == ReadAs::Code)
            .map(|reader| &reader.range);
        let sourced = self.model.project.unknown_code(code.file);
        let sites = evaluated
            .map(|range| Site::new(code.file, range))
            .chain(sourced)
            .filter(|&site| self.is_inside(site));
        risk(
            self.model,
            "the code that this runs may return, or declare a local",
            sites,
        )
    }

    /// Under `set -e`, a failing `a && b` goes on, but a call that returns its status does not.
    fn quiet_failure(&self) -> Option<Message> {
        let Selection {
            code,
            parent,
            ref statements,
            ..
        } = *self.selection;
        let last = *statements.last()?;
        if matches!(parent, Item::Function(_)) || !may_fail_quietly(last) {
            return None;
        }
        let files = self.model.programs().around([code.file]);
        files.iter().find_map(|&file| {
            self.model.project.files[file]
                .shell()
                .turns_on(ShellOption::ExitOnError)
                .next()
        })?;
        let title = "under `set -e`, the call would end the script where this only fails";
        risk(self.model, title, [Site::new(code.file, &last.range())])
    }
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
                ["then", "else", "do"]
                    .iter()
                    .any(|word| keyword.is_keyword(word))
            });
            bodies.any(|(_, body)| may_fail_quietly(body))
        }
        Item::Block(_) | Item::Case(_) | Item::CaseArm(_) | Item::Redirected(_) => {
            statement.children().any(may_fail_quietly)
        }
        _ => false,
    }
}
