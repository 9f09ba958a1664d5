//! Where a target is declared and used, and where it may be.

use super::target::Target;
use crate::facts::outline::Kind;
use crate::facts::{DeclarationId, FileId, Site};
use crate::flow::Model;
use crate::flow::assigned::Event;
use crate::flow::circle::Circle;
use crate::flow::functions::Function;
use crate::flow::mentions::{self, Doubt, Open, Subject};
use crate::flow::variables::{Owner, Variable};

#[derive(Default)]
pub(crate) struct Occurrences {
    pub(crate) declarations: Vec<Site>,
    pub(crate) uses: Vec<Site>,
    pub(crate) possible: Vec<Possible>,
    /// Where the program asks for the name, and only prints it.
    pub(crate) printed: Vec<Site>,
    /// The uses that read or set a variable by its name as text.
    pub(super) by_name: Vec<Event>,
}

/// A place that may be a use.
pub(crate) struct Possible {
    pub(crate) site: Site,
    /// Why, as a sentence.
    pub(crate) cause: String,
    /// The place that makes it so, with a label.
    pub(crate) hazard: Option<(Site, &'static str)>,
    /// Whether a directive on a `source` would settle it.
    pub(crate) is_by_link: bool,
}

/// What the analysis knows of a target.
pub(super) enum Known<'a> {
    Entity,
    Function(Function),
    Variable(Variable<'a>),
}

impl<'a> Known<'a> {
    pub(super) fn of(model: &'a Model, target: Target) -> Self {
        let site = target.site(model);
        match target {
            Target::Declaration(id) if model.project.declaration(id).kind != Kind::Parameter => {
                Self::Entity
            }
            Target::Declaration(_) => {
                Self::Variable(Variable::new(model, site, Owner::Local(site)))
            }
            Target::Variable(_, owner) => Self::Variable(Variable::with_ties(model, site, owner)),
            Target::Function(_) => Self::Function(Function::seen_from(
                model,
                model.project.text(site),
                site.file,
            )),
        }
    }

    /// For a function or a global variable, the files that share it.
    pub(super) fn circle(&self) -> Option<&Circle> {
        match self {
            Self::Entity => None,
            Self::Function(function) => Some(&function.circle),
            Self::Variable(variable) => variable.circle.as_ref(),
        }
    }
}

impl Occurrences {
    pub(crate) fn of(model: &Model, target: Target) -> Self {
        Self::find(model, target, &Known::of(model, target), None)
    }

    /// With a `new` name, the places that it may make uses are possible too.
    pub(super) fn find(
        model: &Model,
        target: Target,
        known: &Known<'_>,
        new: Option<&str>,
    ) -> Self {
        let (mut found, site) = (Self::default(), target.site(model));
        let name = model.project.text(site);
        if let Target::Declaration(id) = target {
            found.add_entity(model, id);
        }
        let subject = match (known, target) {
            (Known::Function(function), _) => {
                found.add_function(model, function, name);
                Some(Subject::Function(function))
            }
            (Known::Variable(variable), _) => {
                found.add_variable(model, variable, name);
                Some(Subject::Variable(variable))
            }
            (_, Target::Declaration(id)) if model.project.declaration(id).kind == Kind::Class => {
                Some(Subject::Class(id.file))
            }
            _ => None,
        };
        if let Some(subject) = subject {
            let mentions = mentions::find(model, &subject, name, new);
            found.uses.extend(mentions.proved);
            found.possible.extend(
                mentions
                    .open
                    .iter()
                    .map(|open| Possible::of(open, name, new)),
            );
            (found.printed, found.by_name) = (mentions.printed, mentions.by_name);
        }
        for sites in [&mut found.declarations, &mut found.uses] {
            sites.sort_unstable();
            sites.dedup();
        }
        found
            .uses
            .retain(|site| found.declarations.binary_search(site).is_err());
        found
    }

    /// For a target that goes, with all the places that `is_gone`. A dump of all names would show that.
    pub(super) fn without(mut self, model: &Model, is_gone: &dyn Fn(Site) -> bool) -> Self {
        let is_dump = |site: &Site| {
            let shell = model.project.files[site.file].shell();
            let mut dumps = shell.listings.iter().filter(|listing| listing.is_dump);
            dumps.any(|listing| shell.words[listing.word].range == site.range())
        };
        let dumps = self.printed.iter().copied().filter(is_dump);
        self.possible.extend(dumps.map(|site| Possible {
            site,
            cause: "the program prints all its names, and would print one less".to_owned(),
            hazard: None,
            is_by_link: false,
        }));
        self.possible.retain(|possible| !is_gone(possible.site));
        self
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = Site> {
        self.declarations.iter().chain(&self.uses).copied()
    }

    fn add_entity(&mut self, model: &Model, id: DeclarationId) {
        let family = model.family(id);
        self.declarations
            .extend(family.iter().map(|&member| model.project.site(member)));
        let bindings = model
            .bindings()
            .filter(|binding| family.binary_search(&binding.target).is_ok());
        self.uses.extend(bindings.map(|binding| binding.site));
    }

    fn add_function(&mut self, model: &Model, function: &Function, name: &str) {
        for found in function.uses() {
            let sites = if found.is_definition() {
                &mut self.declarations
            } else {
                &mut self.uses
            };
            sites.push(found.site);
        }
        self.add_neighbours(
            model,
            &function.circle,
            name,
            function.namesakes.iter().map(|found| found.site),
        );
    }

    fn add_variable(&mut self, model: &Model, variable: &Variable<'_>, name: &str) {
        let first_write = || {
            variable
                .uses()
                .find(|found| found.fact.is_write() && found.may_be_global())
                .map(|found| found.site)
        };
        let declaration = |&owner: &Owner| match owner {
            Owner::Local(site) => Some(site),
            Owner::Global => first_write(),
        };
        self.declarations
            .extend(variable.owners.iter().filter_map(declaration));
        for found in variable.uses() {
            if found.is_doubtful {
                let cause = format!(
                    "`{name}` here is a variable or plain text, by the sort of variable that it goes with"
                );
                self.possible.push(Possible {
                    site: found.site,
                    cause,
                    hazard: None,
                    is_by_link: false,
                });
            } else {
                self.uses.push(found.site);
            }
        }
        let globals = variable
            .namesakes
            .iter()
            .filter(|found| found.may_be_global());
        if let Some(circle) = &variable.circle {
            self.add_neighbours(model, circle, name, globals.map(|found| found.site));
        }
    }

    /// Those of `namesakes` that stand in files which may belong to the circle.
    fn add_neighbours(
        &mut self,
        model: &Model,
        circle: &Circle,
        name: &str,
        namesakes: impl Iterator<Item = Site>,
    ) {
        let link_to = |file: FileId| {
            let &(_, member) = circle.in_doubt.iter().find(|(other, _)| *other == file)?;
            Some(model.programs().doubt(&model.project, member, file))
        };
        let namesakes: Vec<_> = namesakes.collect();
        for sites in namesakes.chunk_by(|a, b| a.file == b.file) {
            let (cause, link) = match link_to(sites[0].file) {
                Some(link) => (
                    format!("`{name}` also stands in a file that may share a program with it"),
                    link,
                ),
                None if circle.strays.contains(&sites[0].file) => (
                    format!(
                        "`{name}` is also used in a file that is not known to share a program with it"
                    ),
                    None,
                ),
                None => continue,
            };
            let hazard = link.map(|link| (link, "this may load one of the two"));
            self.possible.extend(sites.iter().map(|&site| Possible {
                site,
                cause: cause.clone(),
                hazard,
                is_by_link: link.is_some(),
            }));
        }
    }
}

impl Possible {
    fn of(open: &Open, old: &str, new: Option<&str>) -> Self {
        let name = if open.is_new { new.unwrap_or(old) } else { old };
        let either = new.map_or(format!("`{old}`"), |new| format!("`{old}` or `{new}`"));
        let (cause, label) = match open.doubt {
            Doubt::Text | Doubt::Mixed if open.is_new => (
                format!("`{name}` stands as text that may come to mean it"),
                "it may be read as a name here",
            ),
            Doubt::Text => (
                format!("`{name}` stands as text that may be read as a name"),
                "it may be read here",
            ),
            Doubt::Mixed => (
                format!("`{name}` stands as text that is read as a name, and is also data"),
                "it is read here",
            ),
            Doubt::Built => (
                format!("a name that is put together at run time may be `{name}`"),
                "it may be read here",
            ),
            Doubt::Source => (
                format!("`{name}` stands in a pattern for the text of a script that has it"),
                "this is searched",
            ),
            Doubt::Copied => (
                format!(
                    "`{name}` stands as text in a script that reads the text of one that has the name"
                ),
                "this is read",
            ),
            Doubt::Listed => (
                format!("the program lists its own names, and may pick {either}"),
                "it may be picked here",
            ),
            Doubt::Reflected => (
                format!("the program asks for the name `{name}` at run time, and goes by it"),
                "it is used here",
            ),
        };
        let hazard = (open.hazard != open.site).then_some((open.hazard, label));
        Self {
            site: open.site,
            cause,
            hazard,
            is_by_link: false,
        }
    }
}
