//! Which variable each use of a name means.

use std::collections::BTreeMap;

use super::Model;
use super::circle::{Circle, Holders, Name};
pub(crate) use super::scopes::Owner;
use super::scopes::{Scopes, lookup_time};
use super::sorts::{Answer, Sorts};
use crate::facts::shell::{Moment, Role, ShellOption, VariableUse};
use crate::facts::{FileId, RoutineId, Site};

pub(crate) struct Use<'a> {
    pub(crate) site: Site,
    pub(crate) routine: RoutineId,
    pub(crate) fact: &'a VariableUse,
    pub(crate) owners: Vec<Owner>,
    /// It may be a key, as the `i` of `a[i]` is if `a` may be of either sort.
    pub(crate) is_doubtful: bool,
}

/// Every use of each name that `wanted` picks, in source order.
pub(crate) fn uses<'a>(
    model: &'a Model,
    wanted: impl Fn(&str) -> bool,
) -> BTreeMap<&'a str, Vec<Use<'a>>> {
    let (mut by_name, mut sorts) = (BTreeMap::<_, Vec<_>>::new(), None);
    let files = model.files_with_shell_facts();
    for &id in &files {
        let file = &model.project.files[id];
        for fact in file
            .shell()
            .variables
            .iter()
            .filter(|fact| wanted(&file.text[fact.name.clone()]))
        {
            let holds = |condition| {
                sorts
                    .get_or_insert_with(|| Sorts::new(model))
                    .satisfy(id, condition)
            };
            let answer = fact.condition.map_or(Answer::Yes, holds);
            if answer != Answer::No {
                by_name
                    .entry(&file.text[fact.name.clone()])
                    .or_default()
                    .push(Use {
                        site: Site::new(id, &fact.name),
                        routine: RoutineId {
                            file: id,
                            index: fact.at.routine,
                        },
                        fact,
                        owners: Vec::new(),
                        is_doubtful: answer == Answer::Maybe,
                    });
            }
        }
    }
    let turns_on = |&file: &FileId| {
        model.project.files[file]
            .shell()
            .turns_on(ShellOption::LocalsInherit)
            .next()
            .is_some()
    };
    let inheriting: Vec<_> = files.into_iter().filter(turns_on).collect();
    for uses in by_name.values_mut() {
        uses.sort_by_key(|found| found.site);
        find_owners(model, uses, &inheriting);
    }
    by_name
}

pub(crate) fn uses_of<'a>(model: &'a Model, name: &str) -> Vec<Use<'a>> {
    let mut found = uses(model, |other| other == name).into_values();
    found.next().unwrap_or_default()
}

/// The scopes of the name that has these `uses`, for any `points`.
pub(crate) fn scopes<'a>(
    model: &'a Model,
    uses: &[Use<'_>],
    points: impl Iterator<Item = (FileId, Moment)>,
) -> Scopes<'a> {
    Scopes::new(
        model,
        uses.iter().map(|found| (found.site.file, found.fact)),
        points,
    )
}

/// In the programs of the files `inheriting`, a local starts with the value of what it hides.
fn find_owners(model: &Model, uses: &mut [Use<'_>], inheriting: &[FileId]) {
    let looks_up = |found: &Use<'_>| match found.fact.role {
        Role::WriteGlobal => false,
        Role::Local { .. } if found.fact.attributes.has_value => false,
        Role::Local { .. } => {
            found.fact.attributes.inherits
                || inheriting
                    .iter()
                    .any(|&file| model.programs().share(file, found.site.file))
        }
        _ => true,
    };
    let points = uses
        .iter()
        .filter(|found| looks_up(found))
        .map(|found| (found.site.file, lookup_time(found.fact)));
    let scopes = scopes(model, uses, points);
    for found in uses {
        if looks_up(found) {
            found.owners = scopes.at(found.site.file, lookup_time(found.fact));
        }
        match found.fact.role {
            Role::WriteGlobal => found.owners.push(Owner::Global),
            Role::Local { .. } => found.owners.extend(scopes.declared_by(found.routine)),
            _ => {}
        }
        found.owners.sort_unstable();
        found.owners.dedup();
    }
}

/// One variable, among all that have its name.
pub(crate) struct Variable<'a> {
    pub(crate) owner: Owner,
    /// Every use of its name, in any file.
    pub(crate) namesakes: Vec<Use<'a>>,
    /// Programs that share no file each have a global of their own.
    pub(crate) circle: Option<Circle>,
}

impl<'a> Variable<'a> {
    pub(crate) fn new(model: &'a Model, site: Site, owner: Owner) -> Self {
        let (namesakes, mut holders) =
            (uses_of(model, model.project.text(site)), Holders::default());
        for found in namesakes
            .iter()
            .filter(|found| found.owners.contains(&Owner::Global))
        {
            let files = if found.fact.assigns() {
                &mut holders.defining
            } else {
                &mut holders.using
            };
            files.insert(found.site.file);
        }
        let circle = (owner == Owner::Global)
            .then(|| Circle::around(model, site.file, &holders, Name::Variable));
        Self {
            owner,
            namesakes,
            circle,
        }
    }

    /// For a local, the routine that declares it.
    pub(crate) fn home(&self) -> Option<RoutineId> {
        let declaration = self
            .namesakes
            .iter()
            .find(|found| self.owner == Owner::Local(found.site));
        declaration.map(|found| found.routine)
    }

    /// The uses that may mean it.
    pub(crate) fn uses(&self) -> impl Iterator<Item = &Use<'a>> {
        let is_in_circle = |file| {
            self.circle
                .as_ref()
                .is_none_or(|circle| circle.files.contains(&file))
        };
        self.namesakes.iter().filter(move |found| {
            found.owners.contains(&self.owner) && is_in_circle(found.site.file)
        })
    }
}
