//! The type rules: what an object may be assigned, and what `@delete` takes.

use std::ops::Range;

use super::diagnostic::Diagnostic;
use super::entities::Entities;
use crate::facts::outline::{Assigned, AssignedValue, Assignment, Reference, Usage};
use crate::facts::{Code, DeclarationId, File, FileId, RoutineId, Site};

/// What a reference stands for. A class is `None` where it is not known.
#[derive(Clone, Copy)]
pub(super) enum Type {
    Object(Option<DeclarationId>),
    /// A pointer, `@this`, an address or `@new`.
    Pointer(Option<DeclarationId>),
    Primitive,
    Unknown,
}

/// The type of a reference in `file`, with its `&` or `*` applied.
pub(super) fn of(model: &Entities, file: FileId, reference: &Reference) -> Type {
    let text = model.project.text(Site::new(file, &reference.range));
    match (text.as_bytes().first(), bare(model, file, reference)) {
        (Some(b'*'), Type::Pointer(class)) => Type::Object(class),
        (Some(b'&'), Type::Object(class)) => Type::Pointer(class),
        (_, other) => other,
    }
}

fn bare(model: &Entities, file: FileId, reference: &Reference) -> Type {
    let project = &model.project;
    if let Some(keyword) = lone_keyword(model, file, reference) {
        let index = reference.routine;
        let class = model.class_around(RoutineId { file, index });
        return Type::Pointer(match keyword {
            "this" => class,
            _ => class.and_then(|class| only_class_of(model, class)),
        });
    }
    let Some(binding) = model.last_binding(file, reference) else {
        let text = project.text(Site::new(file, &reference.range));
        return match reference.usage {
            Usage::New => Type::Pointer(None),
            _ if text.ends_with(".toPrimitive") => Type::Primitive,
            _ => Type::Unknown,
        };
    };
    let declaration = project.declaration(binding.target);
    if reference.usage == Usage::New {
        Type::Pointer(Some(binding.target))
    } else if declaration.class_name.is_none() {
        Type::Primitive
    } else if declaration.is_pointer {
        Type::Pointer(only_class_of(model, binding.target))
    } else {
        Type::Object(only_class_of(model, binding.target))
    }
}

/// `None` also if programs differ on it.
pub(super) fn only_class_of(model: &Entities, id: DeclarationId) -> Option<DeclarationId> {
    let mut classes = model.classes_of(id);
    classes.next().filter(|_| classes.next().is_none())
}

/// `this` or `super`, if the reference is no more than that.
fn lone_keyword<'a>(model: &'a Entities, file: FileId, reference: &Reference) -> Option<&'a str> {
    let [name] = model.project.files[file].outline.names_of(reference) else {
        return None;
    };
    Some(model.project.text(Site::new(file, name))).filter(|name| matches!(*name, "this" | "super"))
}

pub(super) fn check(model: &Entities, file: FileId, found: &mut Vec<Diagnostic>) {
    let outline = &model.project.files[file].outline;
    let deletions = outline
        .references
        .iter()
        .filter(|reference| reference.usage == Usage::Delete);
    found.extend(deletions.filter_map(|reference| deletion(model, file, reference)));
    for assigned in &outline.assignments {
        let fault = assignment(model, file, assigned);
        found.extend(fault.filter(|_| is_read_as_assignment(model, file, assigned)));
    }
}

fn mismatch(file: FileId, range: &Range<usize>, title: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::TypeMismatch, Site::new(file, range), title)
}

fn deletion(model: &Entities, file: FileId, reference: &Reference) -> Option<Diagnostic> {
    let (title, help) = if let Some(keyword) = lone_keyword(model, file, reference) {
        let title = format!("`@{keyword}` cannot be deleted");
        (title, "leave that to the object's owner")
    } else if let Type::Primitive = of(model, file, reference) {
        let title = "`@delete` takes an object or a pointer, and this is neither".to_owned();
        (title, "to clear a primitive member, assign to it")
    } else {
        return None;
    };
    Some(mismatch(file, &reference.range, title).with_help(help))
}

fn assignment(model: &Entities, file: FileId, assignment: &Assignment) -> Option<Diagnostic> {
    let (project, outline) = (&model.project, &model.project.files[file].outline);
    let wanted = match assignment.target {
        // The compiler lets a new object start as a copy of any class, and fails at run time.
        Assigned::Declaration(index) if outline.declarations[index].is_instance() => None,
        Assigned::Declaration(_) => return None,
        Assigned::Reference(index) => {
            let target = &outline.references[index];
            if let Some(keyword) = lone_keyword(model, file, target) {
                let title = format!("`@{keyword}` cannot be assigned");
                return Some(mismatch(file, &target.range, title).with_help("assign its members"));
            }
            let Type::Object(class) = of(model, file, target) else {
                return None;
            };
            class
        }
    };
    let (title, help) = match assignment.value {
        AssignedValue::Unknown => return None,
        AssignedValue::Primitive | AssignedValue::Quoted(_) => NOT_AN_OBJECT,
        AssignedValue::Reference(index) => match of(model, file, &outline.references[index]) {
            Type::Unknown => return None,
            Type::Primitive => NOT_AN_OBJECT,
            Type::Pointer(_) => (
                "an address is assigned only to a pointer, and this is an object",
                "declare a pointer, `@Class* name`, or copy the object with `*@pointer`",
            ),
            Type::Object(given) => {
                let (wanted, given) = wanted.zip(given).filter(|(a, b)| a != b)?;
                let (wanted, given) = (project.name(wanted), project.name(given));
                let title = format!("an object of `{wanted}` cannot be assigned one of `{given}`");
                let help = "a copy needs exactly the same class; a pointer may hold a descendant";
                return Some(mismatch(file, &assignment.value_range, title).with_help(help));
            }
        },
    };
    Some(mismatch(file, &assignment.value_range, title).with_help(help))
}

const NOT_AN_OBJECT: (&str, &str) = (
    "an object is assigned only an object, and this is a primitive value",
    "assign one of its members, or name an object without quotes",
);

/// In braces, or where it expects no command, the compiler reads the target as a value.
fn is_read_as_assignment(model: &Entities, file: FileId, assignment: &Assignment) -> bool {
    let File { text, outline, .. } = &*model.project.files[file];
    let Assigned::Reference(index) = assignment.target else {
        return true;
    };
    let target = &outline.references[index].range;
    !text[target.clone()].ends_with('}')
        && outline.faults.iter().all(|fault| fault.range != *target)
}
