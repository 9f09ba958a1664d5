//! Objects and pointers: those that the statements declare, and those that they must be given.

use super::extraction::{Extraction, Passed, Plan, TAKE_IN};
use crate::entity::Binding;
use crate::facts::outline::{Declaration, Kind, Reference, Usage};
use crate::facts::{DeclarationId, RoutineId, Site};
use crate::flow::effects::Summary;
use crate::flow::variables;
use crate::refactor::{Stop, risk};
use crate::syntax::view::Item;

pub(super) fn plan(extraction: &Extraction<'_>, plan: &mut Plan) -> Result<(), Stop> {
    for (id, object) in objects(extraction) {
        if extraction.is_inside(extraction.model.project.site(id)) {
            check_declared(extraction, id, object)?;
            check_defaults(extraction, id, object)?;
        }
    }
    check_loop_end(extraction)?;
    for binding in extraction.model.bindings_within(extraction.selection.code) {
        if is_outer_local(extraction, binding.target) {
            check_use(extraction, binding)?;
            if plan.passed.iter().all(|passed| passed.id != binding.target) {
                plan.passed.push(passed(extraction, binding.target)?);
            }
        }
    }
    plan_dereferences(extraction, plan);
    let title = "this may delete the object itself, and no method can be called on it after that";
    plan.risks
        .extend(risk(extraction.model, title, own_deletion(extraction)));
    Ok(())
}

fn objects<'a>(
    extraction: &Extraction<'a>,
) -> impl Iterator<Item = (DeclarationId, &'a Declaration)> {
    let declarations = extraction
        .model
        .project
        .declarations_in(extraction.routine.file);
    declarations.filter(|(_, declaration)| declaration.kind == Kind::Object)
}

/// Whether the routine destroys an object of its own when the statements have run.
pub(super) fn are_destroyed_afterwards(extraction: &Extraction<'_>) -> bool {
    let (scopes, code) = (&extraction.file().outline.scopes, extraction.selection.code);
    objects(extraction).any(|(_, object)| {
        object.is_instance()
            && object.routine == extraction.routine.index
            && object.scope != 0
            && object.name.end <= code.start
            && scopes[object.scope].range.contains(&code.start)
    })
}

/// The statements that declare an object which cannot go with the others, by their index.
pub(super) fn staying_declarations(extraction: &Extraction<'_>) -> Vec<usize> {
    let (project, statements) = (&extraction.model.project, &extraction.selection.statements);
    let statement = |(_, object): (DeclarationId, &Declaration)| {
        statements.iter().position(|statement| {
            matches!(statement, Item::Declaration(_))
                && statement.range().contains(&object.name.start)
        })
    };
    objects(extraction)
        .filter(|&(id, _)| extraction.is_inside(project.site(id)))
        .filter(|&(id, object)| check_declared(extraction, id, object).is_err())
        .filter_map(statement)
        .collect()
}

/// An object that the statements declare must not be needed after them.
fn check_declared(
    extraction: &Extraction<'_>,
    id: DeclarationId,
    object: &Declaration,
) -> Result<(), Stop> {
    let (model, code) = (extraction.model, extraction.selection.code);
    let (site, name) = (model.project.site(id), model.project.name(id));
    let uses = || model.bindings().filter(|binding| binding.target == id);
    // `trap "&@lock.release" EXIT` keeps the pointer's name, not what it holds.
    let outlasts = |binding: &&Binding| {
        let is_kept = binding.usage == Usage::Address && object.is_pointer;
        !extraction.is_inside(binding.site) || is_kept || binding.routine != object.routine
    };
    if let Some(later) = uses().find(outlasts) {
        let title = format!("`{name}` is declared in these lines, and used after them");
        let cause = Some((later.site, "used here"));
        return Err(extraction.refuse(("used-afterwards", title), site, cause, TAKE_IN));
    }
    let scope = &extraction.file().outline.scopes[object.scope];
    let scope_moves_too = scope.range.start > code.start;
    let is_destroyed_with_it = |(id, other): (DeclarationId, &Declaration)| {
        other.scope == object.scope
            && other.is_instance()
            && !extraction.is_inside(model.project.site(id))
    };
    let lives_on = object.scope == 0
        || scope.code_end > code.end
        || objects(extraction).any(is_destroyed_with_it);
    if object.is_instance() && !scope_moves_too && lives_on {
        let end = Site::new(id.file, &(scope.range.end..scope.range.end));
        let title = format!("`{name}` would be destroyed earlier, when the new code ends");
        let cause = Some((end, "now it lives until here"));
        return Err(extraction.refuse(("lifetime", title), site, cause, TAKE_IN));
    }
    Ok(())
}

/// In a function the compiler writes an object's defaults out in place, where `@this` is not it.
fn check_defaults(
    extraction: &Extraction<'_>,
    id: DeclarationId,
    object: &Declaration,
) -> Result<(), Stop> {
    let project = &extraction.model.project;
    if !object.is_instance() || object.routine != 0 {
        return Ok(());
    }
    let default_with_this = |routine: RoutineId| {
        let member = project.declaration(DeclarationId {
            file: routine.file,
            index: project.routine(routine).member?,
        });
        let site = Site::new(routine.file, &member.range);
        let mentions = |word| project.text(site).contains(word);
        let has_this = ["this.", "super.", "@this"].into_iter().any(mentions);
        (member.kind == Kind::Field && has_this).then_some(site)
    };
    let mut callees = extraction.effects.callees().into_iter();
    let Some(default) = callees.find_map(default_with_this) else {
        return Ok(());
    };
    let title = "in a function, the compiler would make this object with the wrong `@this`";
    let (cause, help) = (
        Some((default, "in this default")),
        "leave the declaration out",
    );
    Err(extraction.refuse(("compiler-limit", title), project.site(id), cause, help))
}

/// The compiler destroys the objects of a loop's body before its last statement.
fn check_loop_end(extraction: &Extraction<'_>) -> Result<(), Stop> {
    let selection = &extraction.selection;
    let [body, Item::While(_) | Item::For(_), ..] = selection.position.holders[..] else {
        return Ok(());
    };
    let scopes = &extraction.file().outline.scopes;
    let ends_here = |(_, object): &(DeclarationId, &Declaration)| {
        let scope = &scopes[object.scope];
        object.is_instance()
            && body.range().contains(&object.name.start)
            && scope.range.start <= selection.code.start
            && scope.code_end == selection.last_statement_end
    };
    let Some((id, _)) = objects(extraction).find(ends_here) else {
        return Ok(());
    };
    let project = &extraction.model.project;
    let title = format!(
        "`{}` is destroyed before the loop's last statement, which would be another one",
        project.name(id)
    );
    let help = "leave the last statement out";
    Err(extraction.refuse(("lifetime", title), project.site(id), None, help))
}

fn is_outer_local(extraction: &Extraction<'_>, id: DeclarationId) -> bool {
    let declaration = extraction.model.project.declaration(id);
    matches!(declaration.kind, Kind::Object | Kind::Parameter)
        && declaration.scope != 0
        && !extraction.is_inside(extraction.model.project.site(id))
}

fn check_use(extraction: &Extraction<'_>, binding: &Binding) -> Result<(), Stop> {
    let is_pointer = extraction
        .model
        .project
        .declaration(binding.target)
        .is_pointer;
    let harm = match binding.usage {
        _ if binding.routine != extraction.routine.index => "uses it after the call",
        Usage::Delete if binding.is_last => "deletes it",
        Usage::Assignment if binding.is_last => "assigns to it",
        Usage::Address if is_pointer && !names_data(extraction, binding) => "takes its address",
        Usage::Address if !binding.is_last && !names_data(extraction, binding) => {
            "keeps a way to call it"
        }
        _ => return Ok(()),
    };
    Err(copy_refusal(extraction, binding.target, binding.site, harm))
}

/// Whether the chain that starts with `binding` goes on, and ends in a data member.
fn names_data(extraction: &Extraction<'_>, binding: &Binding) -> bool {
    let rest = Site {
        end: extraction.selection.code.end,
        ..binding.site
    };
    let mut chain = extraction.model.bindings_within(rest).iter();
    let last = chain.find(|step| step.is_last);
    last.is_some_and(|last| extraction.model.project.declaration(last.target).kind == Kind::Field)
}

fn copy_refusal(extraction: &Extraction<'_>, id: DeclarationId, site: Site, harm: &str) -> Stop {
    let project = &extraction.model.project;
    let title = format!(
        "`{}` would be passed as a copy of its address, but this {harm}",
        project.name(id)
    );
    let cause = Some((project.site(id), "declared here"));
    let help = "leave it out, or take in the declaration";
    extraction.refuse(("pointer-copy", title), site, cause, help)
}

/// A pointer parameter is cast to its class, which fails for null, and is a Bash variable that a
/// callee's may hide. So only what is known to survive that becomes one.
fn passed(extraction: &Extraction<'_>, id: DeclarationId) -> Result<Passed, Stop> {
    let model = extraction.model;
    let declaration = model.project.declaration(id);
    let namesakes = variables::uses_of(model, model.project.name(id));
    let is_parameter = declaration.kind == Kind::Parameter;
    let overwrites = |found: &&variables::Use<'_>| {
        is_parameter && found.fact.is_write() && extraction.is_inside(found.site)
    };
    if let Some(found) = namesakes.iter().find(overwrites) {
        return Err(copy_refusal(extraction, id, found.site, "assigns to it"));
    }
    let changes = |binding: &Binding| {
        binding.target == id
            && binding.is_last
            && matches!(binding.usage, Usage::Assignment | Usage::Delete)
    };
    let is_sound = is_parameter || declaration.is_instance() && namesakes.is_empty();
    Ok(Passed {
        id,
        is_parameter: extraction.member.is_some()
            && is_sound
            && !model.bindings_in(id.file).iter().any(changes),
    })
}

/// The references in the statements that start with an object which is passed, and so is a pointer.
pub(super) fn references_to_passed<'a>(
    extraction: &Extraction<'a>,
    plan: &Plan,
) -> Vec<&'a Reference> {
    let (model, code) = (extraction.model, extraction.selection.code);
    let outline = &extraction.file().outline;
    let is_passed_object = |binding: &Binding| {
        plan.passed.iter().any(|passed| passed.id == binding.target)
            && model.project.declaration(binding.target).is_instance()
    };
    let starts_with_one = |reference: &&Reference| {
        let first = outline.names_of(reference).iter().take(1);
        let mut bindings = first.flat_map(|name| model.bindings_within(Site::new(code.file, name)));
        code.range().contains(&reference.range.start) && bindings.any(is_passed_object)
    };
    outline.references.iter().filter(starts_with_one).collect()
}

/// Each object that is now a pointer must still mean the object: `@a` is `*@a`, and `&@a` is `@a`.
fn plan_dereferences(extraction: &Extraction<'_>, plan: &mut Plan) {
    let file = extraction.file();
    for reference in references_to_passed(extraction, plan) {
        let start = reference.range.start;
        if file.outline.names_of(reference).len() > 1 {
            continue;
        }
        if reference.usage == Usage::Address {
            plan.replacements.push((start..start + 1, Vec::new()));
        } else if file.text[start..].starts_with('@') {
            let star = vec![vec!["*".to_owned().into()]];
            plan.replacements.push((start..start, star));
        }
    }
}

/// A `@delete` before the statements, of a pointer that may be `@this`.
fn own_deletion(extraction: &Extraction<'_>) -> Option<Site> {
    let model = extraction.model;
    let own = model.project.owner(extraction.member?)?;
    let is_related =
        |class| model.lineage(own).contains(&class) || model.lineage(class).contains(&own);
    let earlier = extraction.selection.position.earlier();
    let summary = Summary::of(model, extraction.routine, &earlier);
    let runs_earlier = |binding: &Binding| {
        let mut sites = earlier
            .iter()
            .map(|&item| extraction.selection.site_of(item));
        sites.any(|site| site.holds(binding.site)) || summary.reaches(binding.routine())
    };
    let deletes_own = |binding: &&Binding| {
        binding.usage == Usage::Delete
            && binding.is_last
            && model.project.declaration(binding.target).is_pointer
            && model.classes_of(binding.target).any(is_related)
            && runs_earlier(binding)
    };
    Some(model.bindings().find(deletes_own)?.site)
}
