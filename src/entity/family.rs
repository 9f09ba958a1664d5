//! The members that must have one name.
//!
//! Besides overrides, there are namesakes. A pointer may be given any address, and a virtual call
//! or a data member is found by name. So after `@Duck* any=&@robot`, `@any.speak` is `Robot.speak`.

use rustc_hash::FxHashMap;

use super::entities::{Entities, paired_with};
use super::types::{self, Type};
use crate::facts::outline::{Assigned, AssignedValue, Assignment, Kind};
use crate::facts::{DeclarationId, FileId};
use crate::graph::closure;

impl Entities {
    /// `id`, and for a member its overrides, what it overrides and its namesakes, and so on.
    pub(crate) fn family(&self, id: DeclarationId) -> Vec<DeclarationId> {
        let is_member = self.project.declaration(id).is_member();
        if !is_member {
            return vec![id];
        }
        let mut family = closure([id], |member| {
            self.overridden_by(member)
                .chain(self.overrides_of(member))
                .chain(self.namesakes_of(member))
        });
        family.sort_unstable();
        family
    }

    /// The members that a pointer of the wrong class finds in place of this one, or the other way.
    pub(crate) fn namesakes_of(
        &self,
        member: DeclarationId,
    ) -> impl Iterator<Item = DeclarationId> {
        paired_with(self.namesakes.get_or_init(|| namesakes(self)), member)
    }
}

/// A pointer is given the address of an object of `class`, or all that the pointer `source` holds.
struct Flow {
    class: Option<DeclarationId>,
    source: Option<DeclarationId>,
}

/// The class of each pointer that is given an object of no descendant of it, with that object's.
pub(crate) fn mismatches(model: &Entities) -> Vec<(DeclarationId, DeclarationId)> {
    let mut flows = FxHashMap::<_, Vec<_>>::default();
    for file in model.resolution.resolved.ones() {
        for assignment in &model.project.files[file].outline.assignments {
            if let Some((pointer, flow)) = flow(model, file, assignment) {
                flows.entry(pointer).or_default().push(flow);
            }
        }
    }
    let into = |pointer| flows.get(&pointer).into_iter().flatten();
    let mut classes = Vec::new();
    for &pointer in flows.keys() {
        let sources = closure([pointer], |pointer| {
            into(pointer).filter_map(|flow| flow.source)
        });
        for held in sources
            .into_iter()
            .flat_map(into)
            .filter_map(|flow| flow.class)
        {
            classes.extend(model.classes_of(pointer).map(|declared| (declared, held)));
        }
    }
    classes.sort_unstable();
    classes.dedup();
    classes.retain(|&(declared, held)| !model.lineage(held).contains(&declared));
    classes
}

fn namesakes(model: &Entities) -> Vec<(DeclarationId, DeclarationId)> {
    let (classes, mut pairs) = (mismatches(model), Vec::new());
    let classes_of = |(a, b)| model.classes_of(a).zip(model.classes_of(b));
    let members_of = |classes| shared_members(model, classes);
    // `@any.part.size` goes on into the classes of the two `part`s.
    let nested = |classes| members_of(classes).into_iter().flat_map(classes_of);
    for (a, b) in closure(classes, nested).into_iter().flat_map(members_of) {
        pairs.extend([(a, b), (b, a)]);
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

fn flow(model: &Entities, file: FileId, assignment: &Assignment) -> Option<(DeclarationId, Flow)> {
    let outline = &model.project.files[file].outline;
    let named = |index: usize| Some(model.last_binding(file, &outline.references[index])?.target);
    let is_pointer = |id: &DeclarationId| model.project.declaration(*id).is_pointer;
    let pointer = match assignment.target {
        Assigned::Declaration(index) => DeclarationId { file, index },
        Assigned::Reference(index) => named(index)?,
    };
    let (AssignedValue::Reference(value) | AssignedValue::Quoted(value)) = assignment.value else {
        return None;
    };
    let Type::Pointer(class) = types::of(model, file, &outline.references[value]) else {
        return None;
    };
    let source = named(value).filter(is_pointer);
    is_pointer(&pointer).then_some((pointer, Flow { class, source }))
}

/// The members of `declared` that are found by name, each with its namesake in `held`.
fn shared_members(
    model: &Entities,
    (declared, held): (DeclarationId, DeclarationId),
) -> Vec<(DeclarationId, DeclarationId)> {
    let project = &model.project;
    let is_found_by_name = |&member: &DeclarationId| {
        let declaration = project.declaration(member);
        declaration.kind == Kind::Field || declaration.is_virtual
    };
    let members = |class| {
        let lineage = model.lineage(class).into_iter();
        lineage
            .flat_map(|class| project.children(class))
            .filter(is_found_by_name)
    };
    let key = |member| (project.name(member), project.declaration(member).kind);
    let theirs: FxHashMap<_, _> = members(held).map(|member| (key(member), member)).collect();
    members(declared)
        .filter_map(|member| Some((member, *theirs.get(&key(member))?)))
        .filter(|(member, namesake)| member != namesake)
        .collect()
}
