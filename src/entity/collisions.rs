//! Names that the entity tree keeps apart, but that the compiled script spells alike.

use rustc_hash::FxHashMap;

use super::diagnostic::Diagnostic;
use super::entities::Entities;
use crate::facts::outline::{Kind, Reference, Usage};
use crate::facts::{Code, DeclarationId, FileId, Site};
use crate::graph::closure;

/// In `@box.put a` and `@other.put &@box`, a pointer parameter is passed by its name. The callee
/// looks that up after it has set its own parameters, so one called `box` takes its place.
pub(super) fn pointer_parameters(model: &Entities, file: FileId, found: &mut Vec<Diagnostic>) {
    let (project, outline) = (&model.project, &model.project.files[file].outline);
    let call_that_passes_name = |reference: &'_ Reference| match outline.names_of(reference) {
        [_, _] => model.last_binding(file, reference),
        [_] if reference.usage == Usage::Address => {
            model.last_binding(file, outline.references.get(reference.command?)?)
        }
        _ => None,
    };
    for reference in outline.references.iter().filter(|found| found.routine != 0) {
        let site = Site::new(file, &outline.names[reference.names.start]);
        let is_parameter = model
            .bindings_within(site)
            .first()
            .is_some_and(|first| project.declaration(first.target).kind == Kind::Parameter);
        if !is_parameter {
            continue;
        }
        let Some(call) = call_that_passes_name(reference) else {
            continue;
        };
        let name = project.text(site);
        let callees = closure([call.target], |method| model.overrides_of(method));
        let mut parameters = callees.iter().flat_map(|&callee| project.children(callee));
        if let Some(captor) = parameters.find(|&parameter| project.name(parameter) == name) {
            let title = format!(
                "at run time, the parameter `{}` takes the place of this pointer",
                project.qualified_name(captor)
            );
            let help = "a pointer parameter is passed on by name, so the two need different names";
            let diagnostic = Diagnostic::new(Code::Capture, site, title)
                .also(project.site(captor), "declared here");
            found.push(diagnostic.with_help(help));
        }
    }
}

/// The compiler joins names with `__`, so `row_.id` and `row._id` are one variable.
pub(super) fn joined_names(model: &Entities, found: &mut Vec<Diagnostic>) {
    let project = &model.project;
    let mut longer = FxHashMap::<_, Vec<_>>::default();
    for (id, _) in model.declarations() {
        if let Some(stem) = project.name(id).strip_suffix('_') {
            longer.entry(stem).or_default().push(id);
        }
    }
    if longer.is_empty() {
        return;
    }
    for (short, _) in model.declarations() {
        let twins = longer.get(project.name(short)).into_iter().flatten();
        for &long in twins.filter(|&&long| are_spelt_alike(model, long, short)) {
            let of_short = joined_to(model, short);
            let meets = |plain: DeclarationId| {
                let is_twin = |other: &&DeclarationId| {
                    project.name(**other).strip_prefix('_') == Some(project.name(plain))
                        && is_function(model, **other) == is_function(model, plain)
                };
                Some((plain, *of_short.iter().find(is_twin)?))
            };
            let Some((plain, marked)) = joined_to(model, long).into_iter().find_map(meets) else {
                continue;
            };
            let [a, b, c, d] = [long, plain, short, marked].map(|id| project.name(id));
            let title = format!("`{a}.{b}` and `{c}.{d}` are one name at run time");
            let diagnostic = Diagnostic::new(Code::Capture, project.site(long), title)
                .also(project.site(short), "the other")
                .also(project.site(marked), "with this");
            let help = "the compiler joins names with `__`, so drop one of the underscores";
            found.push(diagnostic.with_help(help));
        }
    }
}

fn is_function(model: &Entities, id: DeclarationId) -> bool {
    model.project.declaration(id).kind == Kind::Method
}

/// Whether the compiler puts the same text before both names.
fn are_spelt_alike(model: &Entities, a: DeclarationId, b: DeclarationId) -> bool {
    let (first, second) = (model.project.declaration(a), model.project.declaration(b));
    let have_one_class = || {
        model
            .classes_of(a)
            .any(|class| model.classes_of(b).any(|of| of == class))
    };
    let is_alike = match first.kind {
        Kind::Object => first.is_pointer == second.is_pointer && have_one_class(),
        _ => true,
    };
    first.kind == second.kind && is_alike && model.programs().share(a.file, b.file)
}

/// What is spelt with this name before its own: a class's methods and objects, and an object's
/// data.
fn joined_to(model: &Entities, id: DeclarationId) -> Vec<DeclarationId> {
    let project = &model.project;
    let members = |class| {
        model
            .lineage(class)
            .into_iter()
            .flat_map(|class| project.children(class))
    };
    if project.declaration(id).kind != Kind::Class {
        let members = model.classes_of(id).flat_map(members);
        return members
            .filter(|&member| !is_function(model, member))
            .collect();
    }
    let objects = model.typed().iter().filter(|&&(object, class)| {
        class == id && project.declaration(object).kind == Kind::Object
    });
    members(id)
        .filter(|&member| is_function(model, member))
        .chain(objects.map(|&(object, _)| object))
        .collect()
}
