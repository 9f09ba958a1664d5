//! Renaming a shell variable, which a parameter also is.

use super::Rename;
use crate::facts::shell::Role;
use crate::facts::shell::known::is_special_variable;
use crate::facts::{RoutineId, Site};
use crate::flow::calls::Node;
use crate::flow::mentions::runner_below;
use crate::flow::variables::{self, Owner, Use, Variable};
use crate::program::ties::{Tie, Ties};
use crate::refactor::Stop;
use crate::syntax::names::is_name;

impl Rename<'_> {
    pub(super) fn variable(
        &mut self,
        variable: &Variable<'_>,
        is_parameter: bool,
    ) -> Result<(), Stop> {
        let (model, old, new) = (self.model, self.old, self.new);
        if !is_name(new) {
            return Err(self.bad_name(format!("`{new}` is not a variable's name: use ASCII letters, digits and `_`, and start with no digit")));
        }
        if let Some(special) = [old, new]
            .into_iter()
            .find(|name| is_special_variable(name))
        {
            let title = format!("`{special}` has a meaning to Bash");
            return Err(match special == old {
                true => Stop::refused(
                    self.refusal("bad-name", title)
                        .with_help("Bash reads it by that name, so it has to stay"),
                ),
                false => self.bad_name(title),
            });
        }
        // The compiler keeps its own state in such names.
        if new.contains("__")
            && self
                .files_in_reach()
                .iter()
                .any(|&file| model.project.files[file].is_bpp())
        {
            return Err(self.bad_name(format!(
                "`{new}` holds `__`, which the Bash++ compiler keeps for itself"
            )));
        }
        let own: Vec<_> = variable.uses().collect();
        let home = own
            .iter()
            .find(|found| found.site == self.site)
            .map(|found| found.routine);
        if let Some(callee) = own
            .iter()
            .find(|found| is_parameter && Some(found.routine) != home)
        {
            let title = format!(
                "code that the method calls uses its parameter `{old}`, through Bash's dynamic scope"
            );
            return Err(self.conflict("capture", title, callee.site, "this would lose it"));
        }
        self.refuse_shared(variable)?;
        self.note_ties(variable);
        let rivals = variables::uses_of(model, new);
        self.refuse_taken(variable, &rivals)?;
        self.variable_interface(variable, &rivals);
        for home in variable.homes() {
            self.loose_callbacks(variable, home, &rivals);
        }
        self.uncovered(variable, &rivals);
        Ok(())
    }

    /// `rivals` are the uses of the new name. What a local would capture is left to the shared check.
    fn refuse_taken(&self, variable: &Variable<'_>, rivals: &[Use<'_>]) -> Result<(), Stop> {
        let (programs, new) = (self.model.programs(), self.new);
        let globals = || rivals.iter().filter(|found| found.may_be_global());
        let is_fixed = |found: &&Use<'_>| {
            let is_near = |home: RoutineId| programs.may_share(found.site.file, home.file);
            found.fact.attributes.is_readonly && variable.homes().any(is_near)
        };
        if let Some(fixed) = globals().find(is_fixed) {
            return Err(self.conflict(
                "name-clash",
                format!("`{new}` is readonly, so no local can have that name"),
                fixed.site,
                "it is made so here",
            ));
        }
        let Some(circle) = &variable.circle else {
            return Ok(());
        };
        let (sure, mut ties) = (
            programs.sure.around(self.changed_files()),
            Ties::new(&self.model.project, programs),
        );
        let meets = |found: &&Use<'_>| {
            let file = found.site.file;
            sure.binary_search(&file).is_ok()
                || circle
                    .files
                    .iter()
                    .any(|&own| ties.between(own, file) == Tie::Loads)
        };
        globals().find(meets).map_or(Ok(()), |taken| {
            Err(self.conflict(
                "capture",
                format!("there already is a variable `{new}`"),
                taken.site,
                "the two would become one",
            ))
        })
    }

    /// Where a callee unsets its caller's local, what that local hid shows again.
    fn uncovered(&mut self, variable: &Variable<'_>, rivals: &[Use<'_>]) {
        let model = self.model;
        let near = || {
            variable
                .namesakes
                .iter()
                .chain(rivals)
                .filter(|found| model.programs().share(found.site.file, self.site.file))
        };
        let is_callers = |found: &Use<'_>, owner: &Owner| {
            let body = &model.project.routine(found.routine).range;
            matches!(*owner, Owner::Local(site) if !Site::new(found.site.file, body).holds(site))
        };
        let unsets_whole = |found: &&Use<'_>| {
            let rest = &model.project.files[found.site.file].text[found.site.end..];
            found.fact.role == Role::Unset && !rest.starts_with('[')
        };
        let runs_while_it_lives = |found: &&Use<'_>| {
            let above = model.calls().leading_to([found.routine]);
            variable.is_global()
                || above.contains(&Node::Deferred)
                || variable
                    .homes()
                    .any(|home| above.contains(&Node::Routine(home)))
        };
        let removals: Vec<_> = near()
            .filter(unsets_whole)
            .filter(|found| found.owners.iter().any(|owner| is_callers(found, owner)))
            .filter(runs_while_it_lives)
            .map(|found| found.site)
            .collect();
        let is_another = |found: &Use<'_>| {
            !found.owners.iter().any(|&owner| variable.is(owner))
                || model.project.text(found.site) == self.new
        };
        if near().any(is_another) {
            self.risk(
                "this unsets a caller's local, and so uncovers another variable of its name"
                    .to_owned(),
                removals,
            );
        }
    }

    /// A call through a string is not always followed to its function. One that uses a global of either
    /// name, which has no life of its own, may be meant to see this local.
    fn loose_callbacks(&mut self, variable: &Variable<'_>, home: RoutineId, rivals: &[Use<'_>]) {
        let model = self.model;
        let is_global = |found: &&Use<'_>| {
            found.owners == [Owner::Global] && model.programs().share(found.site.file, home.file)
        };
        let globals: Vec<_> = variable.namesakes.iter().filter(is_global).collect();
        let is_one_way = globals.iter().all(|found| found.fact.role == Role::Read)
            || globals.iter().all(|found| found.fact.role == Role::Write);
        let loose = globals
            .into_iter()
            .filter(|_| is_one_way && !variable.is_global())
            .chain(rivals.iter().filter(is_global));
        let mut loose = loose.filter(|found| found.routine.index != 0);
        let Some(found) = loose.find(|found| !model.calls().is_called_by_name(found.routine))
        else {
            return;
        };
        if let Some(runner) = runner_below(model, home) {
            let title = format!(
                "`{}` is used in a function that may be called through a string while this local lives",
                model.project.text(found.site)
            );
            self.risk(title, [found.site, runner]);
        }
    }

    fn note_ties(&mut self, variable: &Variable<'_>) {
        let declaration = |&owner: &Owner| match owner {
            Owner::Local(site) => Some(site),
            Owner::Global => {
                let globals = variable.uses().filter(|found| found.may_be_global());
                Some(globals.min_by_key(|found| found.owners.len())?.site)
            }
        };
        let others = variable.owners.iter().filter(|&&it| it != variable.owner);
        let title = format!(
            "these variables named `{}` change too: through Bash's dynamic scope, one use may mean any of them",
            self.old
        );
        self.remark("shared-variable", title, others.filter_map(declaration));
    }

    /// A use that means this variable on one path and another on a second cannot follow only one.
    fn refuse_shared(&self, variable: &Variable<'_>) -> Result<(), Stop> {
        let Some((shared, other)) = variable.shared_use(self.model) else {
            return Ok(());
        };
        let project = &self.model.project;
        let title = format!(
            "`{}` here is this variable on one path, and another of that name on a second",
            self.old
        );
        let (site, label) = match other {
            Owner::Local(site) => (Some(site), "the other is this local"),
            Owner::Global => (
                variable
                    .namesakes
                    .iter()
                    .find(|found| found.owners == [Owner::Global])
                    .map(|found| found.site),
                "the other is this global",
            ),
        };
        let message = crate::refactor::refusal("shared-variable", title)
            .at(project.place(shared.site, ""))
            .at(project.place(self.site, "this variable"));
        let message = site.into_iter().fold(message, |message, site| {
            message.at(project.place(site, label))
        });
        Err(Stop::refused(message.with_help(
            "pass the value as an argument, or declare the local unconditionally, first",
        )))
    }
}
