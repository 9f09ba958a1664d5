//! Who may see a local of the routine that the statements are in.

use crate::facts::Site;
use crate::facts::shell::known::{is_often_inherited, is_special_variable};
use crate::facts::shell::{ReadAs, Role, VariableUse};
use crate::flow::effects::{Effect, Setting, Summary, runs_in_trap};
use crate::flow::variables::{self, Owner, Use};
use crate::refactor::extract::extraction::Extraction;

/// A name that the routine declares, with all the uses of that name.
pub(super) struct Local<'a> {
    extraction: &'a Extraction<'a>,
    name: &'a str,
    uses: Vec<Use<'a>>,
}

impl<'a> Local<'a> {
    pub(super) fn new(extraction: &'a Extraction<'a>, name: &'a str) -> Self {
        let mut uses = variables::uses_of(extraction.model, name);
        uses.retain(|found| extraction.surroundings.files.contains(&found.site.file));
        Self {
            extraction,
            name,
            uses,
        }
    }

    fn declarations(&self) -> impl Iterator<Item = &Use<'a>> {
        let in_routine = self
            .uses
            .iter()
            .filter(|found| found.routine == self.extraction.routine);
        in_routine.filter(|found| found.fact.is_local())
    }

    pub(super) fn is_sure_at(&self, offset: usize) -> bool {
        self.declarations().any(|found| covers(found.fact, offset))
    }

    /// Whether something of an earlier declaration in the routine outlasts `declaration`.
    pub(super) fn shows_through(&self, declaration: &VariableUse) -> bool {
        let mut earlier = self.declarations().filter(|found| {
            let may_run_first = found.site.start < declaration.name.start
                || self
                    .extraction
                    .selection
                    .position
                    .outermost_loop()
                    .is_some();
            may_run_first && found.fact.name != declaration.name
        });
        let replaces_all = declaration.attributes.has_value && !has_attributes(declaration);
        earlier.any(|found| !replaces_all || has_attributes(found.fact))
    }

    /// Whether `found` may mean the routine's local, or would once that is declared.
    fn may_be_meant_by(&self, found: &Use<'_>) -> bool {
        let is_callees_own = |owner: &Owner| match *owner {
            Owner::Local(site) => {
                let range = &self.extraction.model.project.routine(found.routine).range;
                Site::new(found.routine.file, range).holds(site)
            }
            Owner::Global => false,
        };
        found.routine == self.extraction.routine || !found.owners.iter().all(is_callees_own)
    }

    /// A use in some code or its callees, other than the one at `except`.
    pub(super) fn use_in(&self, code: &Summary<'_>, except: Site) -> Option<Site> {
        let runs = |found: &&Use<'_>| {
            if found.routine != self.extraction.routine {
                return code.reaches(found.routine);
            }
            // Through recursion, the routine may see the local of its caller, which is itself.
            let looks_outward = !found.fact.is_local() && !self.is_sure_at(found.fact.at.offset);
            code.holds(found.fact.at) || looks_outward && code.reaches(found.routine)
        };
        let mut uses = self.uses.iter().filter(runs);
        Some(
            uses.find(|found| found.site != except && self.may_be_meant_by(found))?
                .site,
        )
    }

    pub(super) fn use_in_trap(&self) -> Option<Site> {
        let is_in_trap = |found: &&Use<'_>| {
            found.fact.at.is_deferred
                || found.routine != self.extraction.routine
                    && self.may_be_meant_by(found)
                    && runs_in_trap(self.extraction.model, found.routine)
        };
        Some(self.uses.iter().find(is_in_trap)?.site)
    }

    /// Whether Bash itself or another program may read it.
    pub(super) fn is_read_by_name_elsewhere(&self) -> bool {
        is_special_variable(self.name)
            || is_often_inherited(self.name)
            || self.uses.iter().any(|found| {
                found.fact.attributes.is_exported && !self.extraction.is_inside(found.site)
            })
    }

    /// A place in `code` that takes a variable's name from a string, which may be this one's.
    pub(super) fn indirect_use_in(&self, code: &Summary<'_>) -> Option<Site> {
        let is_open = |reads| match reads {
            ReadAs::Code | ReadAs::Variable | ReadAs::Declaration | ReadAs::Expansion => true,
            ReadAs::Arithmetic | ReadAs::Subscript(_) | ReadAs::Number(_) => {
                self.is_written_as_text()
            }
            _ => false,
        };
        let reader = code
            .readers()
            .into_iter()
            .find(|(_, reader)| is_open(reader.reads));
        let unknown = || code.anywhere(|effect| effect == Effect::RunsUnknownCode);
        reader
            .map(|(site, _)| site)
            .or_else(unknown)
            .or_else(|| code.lists_variable(self.name))
            .or_else(|| self.use_through_nameref(code))
    }

    /// After `local -n link=size`, each `$link` looks for `size` anew. The target of a nameref that
    /// `code` declares itself is among its uses or its readers.
    fn use_through_nameref(&self, code: &Summary<'_>) -> Option<Site> {
        let project = &self.extraction.model.project;
        let used: Vec<_> = code.variables().into_iter().map(|(site, _)| site).collect();
        let mut namerefs = Vec::new();
        for &file in &self.extraction.surroundings.files {
            let facts = project.files[file].shell().variables.iter();
            let declared = facts.filter(|fact| fact.attributes.is_nameref);
            let sites = declared.map(|fact| Site::new(file, &fact.name));
            let earlier = sites.filter(|site| !used.contains(site));
            namerefs.extend(earlier.map(|site| project.text(site)));
        }
        let mut sites = used.into_iter();
        sites.find(|&site| namerefs.contains(&project.text(site)))
    }

    /// Whether the name stands in the program as more than a variable's.
    fn is_written_as_text(&self) -> bool {
        let files = self.extraction.surroundings.files.iter();
        let texts = files.map(|&file| &self.extraction.model.project.files[file].text);
        let words =
            texts.flat_map(|text| text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_'));
        words.filter(|word| *word == self.name).count() > self.uses.len()
    }

    /// A place outside the statements that would notice if the variable were the new routine's.
    pub(super) fn witness(&self) -> Option<Site> {
        let extraction = self.extraction;
        let (afterwards, code) = (&extraction.afterwards, extraction.selection.code);
        let own = || {
            self.uses
                .iter()
                .filter(|found| extraction.is_inside(found.site))
        };
        let first = own().next()?.site;
        let later = extraction.selection.position.afterwards();
        let is_in_environment = self.is_read_by_name_elsewhere()
            || own().any(|found| found.fact.attributes.is_exported)
            || !self.name.contains(|c: char| c.is_ascii_lowercase())
            || extraction.surroundings.may_have(Setting::ExportAll);
        if extraction.selection.position.is_top_level() || is_in_environment && !later.is_empty() {
            return Some(
                later
                    .first()
                    .map_or(first, |&item| extraction.selection.site_of(item)),
            );
        }
        // A second `local a` in a routine keeps the value and the attributes of the first.
        let is_fresh = self.declarations().all(|found| {
            !extraction.is_inside(found.site)
                || found.fact.attributes.has_value && !has_attributes(found.fact)
        });
        let earlier = self.declarations().find(|found| {
            let lingers = !is_fresh || has_attributes(found.fact);
            found.site.start < code.start && (lingers || covers(found.fact, code.start))
        });
        let is_declared_anew = |found: &Use<'_>| {
            is_fresh
                && self.declarations().any(|again| {
                    again.fact.attributes.has_value
                        && afterwards.holds(again.fact.at)
                        && (again.site == found.site || covers(again.fact, found.fact.at.offset))
                })
        };
        let sees_it = |found: &&Use<'_>| match found.routine == extraction.routine {
            true if afterwards.holds(found.fact.at) => !is_declared_anew(found),
            _ => afterwards.reaches(found.routine) && self.may_be_meant_by(found),
        };
        let user = earlier.or_else(|| self.uses.iter().find(sees_it));
        user.map(|found| found.site)
            .or_else(|| self.use_in_trap())
            .or_else(|| self.indirect_use_in(afterwards))
    }
}

fn covers(declaration: &VariableUse, offset: usize) -> bool {
    matches!(&declaration.role, Role::Local { certain, .. } if (certain.start..=certain.end).contains(&offset))
}

fn has_attributes(fact: &VariableUse) -> bool {
    let attributes = fact.attributes;
    attributes.is_associative
        || attributes.is_array
        || attributes.is_exported
        || attributes.is_integer
        || attributes.is_readonly
        || attributes.is_nameref
}
