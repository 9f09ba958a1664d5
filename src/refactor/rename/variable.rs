//! Renaming a shell variable, which a parameter also is.

use super::Rename;
use crate::facts::shell::known::is_special_variable;
use crate::facts::shell::{Hazard, HazardKind, Role};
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
        // A computed command matters only if some function that it might run uses either name.
        let is_loose = |found: &Use<'_>| {
            found.routine.index != 0
                && found.owners.contains(&Owner::Global)
                && model.programs().share(found.site.file, self.site.file)
        };
        let has_loose_use = owner != Owner::Global && uses.iter().chain(&namesakes).any(is_loose);
        self.run_time_risks(home.filter(|_| owner != Owner::Global), has_loose_use);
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
            let early = own().filter(|found| is_read_before(model, found, write));
            let title =
                format!("`{old}` is read before it is set, so it may come from the environment");
            self.risk(title, early.map(site));
        } else {
            let title = format!("`{old}` is read but never set, so it comes from the environment");
            self.risk(title, own().map(site));
        }
    }

    /// `home` is a local's routine. A global is within reach of all of its programs.
    fn run_time_risks(&mut self, home: Option<RoutineId>, has_loose_use: bool) {
        let (model, names) = (self.model, [self.old, self.new]);
        let files = &model.project.files;
        let mut hazards: Vec<(usize, &Hazard)> = match home {
            Some(home) => {
                let routines = model
                    .calls()
                    .reached_from([Node::Routine(home)])
                    .into_iter()
                    .filter(|r| model.programs().share(r.file, home.file));
                routines
                    .flat_map(|r| {
                        files[r.file]
                            .shell()
                            .hazards_in(r.index)
                            .map(move |hazard| (r.file, hazard))
                    })
                    .collect()
            }
            None => model.project.hazards_in(&self.files_in_reach()).collect(),
        };
        hazards.retain(|&(file, hazard)| match &hazard.kind {
            HazardKind::Eval
            | HazardKind::Indirection
            | HazardKind::Nameref
            | HazardKind::ComputedSource
            | HazardKind::ExportAll => true,
            HazardKind::ComputedName(prefix) => names.iter().any(|name| name.starts_with(prefix)),
            HazardKind::ComputedCommand(..) => has_loose_use,
            HazardKind::DeferredCode => self.has_unrenamed_mention(Site::new(file, &hazard.range)),
            HazardKind::ExitOnError => false,
        });
        self.hazard_risks(hazards);
    }

    pub(super) fn has_unrenamed_mention(&self, code: Site) -> bool {
        let text = self.model.project.text(code);
        let renamed = |at: usize| {
            self.sites
                .binary_search(&Site {
                    start: code.start + at,
                    end: code.start + at + self.old.len(),
                    ..code
                })
                .is_ok()
        };
        whole_word_matches(text, self.old).any(|at| !renamed(at))
    }

    /// One risk for each sort of hazard.
    pub(super) fn hazard_risks(&mut self, mut hazards: Vec<(usize, &Hazard)>) {
        hazards.sort_by_key(|(file, hazard)| (hazard.kind.describe(), *file, hazard.range.start));
        for sort in hazards.chunk_by(|a, b| a.1.kind.describe() == b.1.kind.describe()) {
            let title = format!(
                "{} may reach `{}` in a way that cannot be followed",
                sort[0].1.kind.describe(),
                self.old
            );
            self.risk(
                title,
                sort.iter()
                    .map(|(file, hazard)| Site::new(*file, &hazard.range)),
            );
        }
    }
}

/// Whether `found` reads a global before `write`, the first, has set it.
fn is_read_before(model: &Model, found: &Use<'_>, write: &Use<'_>) -> bool {
    if found.site.file != write.site.file || found.fact.is_write() {
        return false;
    }
    let is_earlier = found.site <= write.site;
    if found.fact.role == Role::ReadWithDefault {
        // In `a=${a:-b}` the read stands after the write, but comes first.
        let text = &model.project.files[write.site.file].text;
        is_earlier || !text[write.site.start..found.site.start].contains('\n')
    } else {
        // In a routine, the order of the text says little about the order at run time.
        is_earlier && found.routine.index == 0 && write.routine.index == 0
    }
}
