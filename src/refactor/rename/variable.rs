//! Renaming a shell variable, which a parameter also is.

use super::Rename;
use crate::facts::shell::ReadAs;
use crate::facts::shell::known::is_special_variable;
use crate::facts::{RoutineId, Site};
use crate::flow::calls::Node;
use crate::flow::variables::{Owner, Use};
use crate::flow::{Model, variables};
use crate::refactor::Stop;
use crate::syntax::names::{is_name, whole_word_matches};

impl Rename<'_> {
    pub(super) fn variable(&mut self, owner: Owner, is_parameter: bool) -> Result<(), Stop> {
        let (model, old, new) = (self.model, self.old, self.new);
        if !is_name(new) {
            return Err(self.bad_name(format!("`{new}` is not a variable's name: use ASCII letters, digits and `_`, and start with no digit")));
        }
        if let Some(special) = [old, new]
            .into_iter()
            .find(|name| is_special_variable(name))
        {
            return Err(self.bad_name(format!("`{special}` has a meaning to Bash")));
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
        let uses = variables::uses_of(model, old);
        let own = variables::of_owner(model, &uses, owner, self.site.file);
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
        self.refuse_shared(owner, &uses, &own)?;
        let namesakes = variables::uses_of(model, new);
        if owner == Owner::Global {
            let files = self.files_in_reach();
            let taken = namesakes.iter().find(|found| {
                found.owners.contains(&Owner::Global)
                    && files.binary_search(&found.site.file).is_ok()
            });
            if let Some(taken) = taken {
                return Err(self.conflict(
                    "capture",
                    format!("there already is a variable `{new}`"),
                    taken.site,
                    "the two would become one",
                ));
            }
        }
        self.environment_risks(owner, &uses, &own);
        let files = self.files_in_reach();
        let hazards = files.iter().flat_map(|&file| {
            self.hazards_in(file, &[ReadAs::Code, ReadAs::Variable, ReadAs::Declaration])
        });
        self.hazard_risks(hazards.collect());
        Ok(())
    }

    /// A use that means this variable on one path and another on a second cannot follow both.
    fn refuse_shared(&self, owner: Owner, all: &[Use<'_>], own: &[&Use<'_>]) -> Result<(), Stop> {
        let Some((shared, &other)) = own
            .iter()
            .find_map(|found| Some((found, found.owners.iter().find(|&&other| other != owner)?)))
        else {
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
                all.iter()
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

    fn environment_risks(&mut self, owner: Owner, all: &[Use<'_>], own: &[&Use<'_>]) {
        let (model, old, file) = (self.model, self.old, self.site.file);
        let own = || own.iter().copied();
        let site = |found: &Use<'_>| found.site;
        let exported = own().filter(|found| found.fact.attributes.is_exported);
        self.risk(
            format!("`{old}` is exported, so another program may read it"),
            exported.map(site),
        );
        if owner != Owner::Global {
            // A local takes over the export of the global that it hides.
            let hidden = all.iter().filter(|found| {
                found.fact.attributes.is_exported
                    && found.routine.index == 0
                    && model.programs().share(found.site.file, file)
            });
            let title = format!("`{old}` hides an exported variable, so it is exported too");
            self.risk(title, hidden.map(site));
        } else if let Some(write) = own().find(|found| found.fact.is_write()) {
            let early = own().filter(|found| is_read_before(found, write));
            let title =
                format!("`{old}` is read before it is set, so it may come from the environment");
            self.risk(title, early.map(site));
        } else {
            let title = format!("`{old}` is read but never set, so it comes from the environment");
            self.risk(title, own().map(site));
        }
    }

    pub(super) fn hazards_in(&self, file: usize, sorts: &[ReadAs]) -> Vec<Site> {
        let shell = self.model.project.files[file].shell();
        let readers = shell
            .readers
            .iter()
            .filter(|reader| sorts.contains(&reader.reads))
            .map(|reader| &reader.range);
        let commands = shell
            .computed_commands()
            .map(|command| &shell.words[command.words[0]].range);
        readers
            .chain(commands)
            .map(|range| Site::new(file, range))
            .chain(self.model.project.unknown_code(file))
            .collect()
    }

    pub(super) fn hazard_risks(&mut self, hazards: Vec<Site>) {
        self.risk(
            format!(
                "this may reach `{}` in a way that cannot be followed",
                self.old
            ),
            hazards,
        );
    }
}

/// Whether `found` reads a global before `write`, the first, has set it.
fn is_read_before(found: &Use<'_>, write: &Use<'_>) -> bool {
    if found.site.file != write.site.file || found.fact.is_write() {
        return false;
    }
    let is_earlier = found.site <= write.site;
    is_earlier && found.routine.index == 0 && write.routine.index == 0
}
