//! Something that might be deleted: its code, and the places that are known to use it.

use rustc_hash::FxHashMap;

use crate::entity::Binding;
use crate::facts::outline::Kind;
use crate::facts::shell::Role;
use crate::facts::{DeclarationId, Site};
use crate::flow::Model;
use crate::flow::functions::{self, Function};
use crate::flow::variables::{self, Variable};
use crate::graph::closure;
use crate::refactor::Stop;
use crate::refactor::removal::Piece;
use crate::refactor::target::Target;
use crate::syntax::names::is_declaration_builtin;
use crate::syntax::view::Item;

pub(super) struct Candidate<'a> {
    pub(super) target: Target,
    pub(super) pieces: Vec<Piece<'a>>,
    /// Those in its own code too.
    pub(super) uses: Vec<Site>,
}

/// The references to each declaration.
pub(super) struct Uses<'a>(FxHashMap<DeclarationId, Vec<&'a Binding>>);

impl<'a> Uses<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        let mut uses = FxHashMap::<_, Vec<_>>::default();
        for binding in model.bindings() {
            uses.entry(binding.target).or_default().push(binding);
        }
        Self(uses)
    }

    fn of(&self, id: DeclarationId) -> impl Iterator<Item = &'a Binding> {
        self.0.get(&id).into_iter().flatten().copied()
    }

    /// A virtual call reaches an override, and an override needs what it overrides.
    fn reaching(&self, model: &Model, id: DeclarationId) -> Vec<Site> {
        let project = &model.project;
        let is_implicit = matches!(
            project.declaration(id).kind,
            Kind::Constructor | Kind::Destructor
        ) || project.name(id) == "toPrimitive";
        if let Some(class) = project.owner(id).filter(|_| is_implicit) {
            return self
                .of(class)
                .chain(self.of(id))
                .map(|it| it.site)
                .collect();
        }
        let found_instead = |it| model.overridden_by(it).chain(model.namesakes_of(it));
        let others = closure([id], found_instead).into_iter().skip(1);
        let dispatched = others.flat_map(|it| self.of(it)).filter(|it| !it.is_static);
        let calls = self.of(id).chain(dispatched).map(|it| it.site);
        calls
            .chain(model.overrides_of(id).map(|it| project.site(it)))
            .collect()
    }
}

impl<'a> Candidate<'a> {
    pub(super) fn of(model: &'a Model, uses: &Uses<'_>, target: Target) -> Result<Self, Stop> {
        Ok(match target {
            Target::Declaration(id) if model.project.declaration(id).kind == Kind::Parameter => {
                let title =
                    "a parameter cannot be deleted, since the arguments after it would shift";
                return Err(Stop::usage(
                    title,
                    "name a class, member, object, function or variable",
                ));
            }
            Target::Declaration(id) => Self::of_declaration(model, uses, id),
            Target::Function(site) => {
                let function = Function::seen_from(model, model.project.text(site), site.file);
                Self::of_function(model, site, function.uses(), |_| true)
            }
            Target::Variable(site, owner) => {
                let variable = Variable::new(model, site, owner);
                Self::of_variable(model, target, variable.uses(), |_| true)
            }
        })
    }

    pub(super) fn of_declaration(model: &'a Model, uses: &Uses<'_>, id: DeclarationId) -> Self {
        let target = Target::Declaration(id);
        let mut candidate = Self::new(target);
        candidate.add(model.project.site(id), Piece::of_declaration(model, id));
        candidate.uses.extend(uses.reaching(model, id));
        candidate
    }

    /// The definitions that are `is_own` go. Any other is a use.
    pub(super) fn of_function<'u>(
        model: &'a Model,
        name: Site,
        uses: impl Iterator<Item = &'u functions::Use>,
        is_own: impl Fn(Site) -> bool,
    ) -> Self {
        let mut candidate = Self::new(Target::Function(name));
        for found in uses {
            let is_it = |item| matches!(item, Item::Function(it) if it.name().is_some_and(|name| name.start == found.site.start));
            let goes = found.is_definition() && is_own(found.site);
            candidate.add(
                found.site,
                goes.then(|| Piece::around(model, found.site, is_it))
                    .flatten(),
            );
        }
        candidate
    }

    /// The assignments and declarations that are `is_own` go.
    pub(super) fn of_variable<'u>(
        model: &'a Model,
        target: Target,
        uses: impl Iterator<Item = &'u variables::Use<'u>>,
        is_own: impl Fn(Site) -> bool,
    ) -> Self {
        let (mut candidate, uses) = (Self::new(target), Vec::from_iter(uses));
        let may_refer = |it: &variables::Use<'_>| {
            it.fact.attributes.is_nameref || it.fact.attributes.has_computed_options
        };
        let is_nameref = uses.iter().any(|it| may_refer(it));
        for found in uses {
            // To assign to a nameref is to use it.
            let goes = found.fact.is_write()
                && !(found.fact.role == Role::Unset && is_function_too(model, found.site))
                && may_refer(found) == is_nameref
                && found.owners.len() == 1
                && !found.fact.attributes.is_printed
                && is_own(found.site);
            candidate.add(
                found.site,
                goes.then(|| setting_word(model, found.site)).flatten(),
            );
        }
        candidate
    }

    fn new(target: Target) -> Self {
        Self {
            target,
            pieces: Vec::new(),
            uses: Vec::new(),
        }
    }

    /// A place that cannot be taken out is a use.
    fn add(&mut self, site: Site, piece: Option<Piece<'a>>) {
        match piece {
            Some(piece) => self.pieces.push(piece),
            None => self.uses.push(site),
        }
    }

    pub(super) fn sites(&self) -> impl Iterator<Item = Site> {
        self.pieces.iter().map(|piece| piece.site())
    }

    pub(super) fn holds(&self, site: Site) -> bool {
        self.sites().any(|own| own.holds(site))
    }
}

/// Where no such variable is set, `unset name` removes the function.
fn is_function_too(model: &Model, name: Site) -> bool {
    let uses = functions::uses_of(model, model.project.text(name));
    uses.iter()
        .any(|it| it.is_definition() && model.programs().may_share(it.site.file, name.file))
}

/// The `x=1` of an assignment or a declaration, or the `x` of `local x` or `unset x`.
fn setting_word(model: &Model, name: Site) -> Option<Piece<'_>> {
    let is_it = |item: Item<'_>| match item {
        Item::Assignment(_) => item.start() == name.start,
        _ => matches!(item, Item::Literal(_)) && item.range() == name.range(),
    };
    let piece = Piece::around(model, name, is_it)?;
    let Item::Command(command) = piece.holder else {
        return None;
    };
    let takes_names = command
        .name()
        .is_some_and(|it| is_declaration_builtin(it) || it == "unset");
    let is_redirected = command.parts().any(|it| matches!(it, Item::Redirect(_)));
    (!is_redirected && (takes_names || matches!(piece.item, Item::Assignment(_)))).then_some(piece)
}
