//! The members that are to move, and what holds for any of them.

use crate::entity::mismatches;
use crate::facts::outline::Kind;
use crate::facts::{DeclarationId, Site};
use crate::flow::Model;
use crate::flow::effects::{Effect, Summary, Surroundings};
use crate::message::Message;
use crate::refactor::refactoring::Cursor;
use crate::refactor::removal::Piece;
use crate::refactor::rename::entity::compiled_names;
use crate::refactor::target::{self, Target};
use crate::refactor::{Stop, Workspace, refusal, require_valid, risk};

/// The members that the user named, in source order, and their one class.
pub(super) fn named(
    model: &Model,
    workspace: &dyn Workspace,
    texts: &[String],
) -> Result<(DeclarationId, Vec<DeclarationId>), Stop> {
    let (project, mut members) = (&model.project, Vec::new());
    for text in texts {
        match target::find(model, workspace, text)? {
            Target::Declaration(id) if project.declaration(id).is_member() => members.push(id),
            other => {
                let title = format!("the {} is not a member", other.describe(model));
                return Err(Stop::usage(title, "write it as Class.member"));
            }
        }
    }
    members.sort_unstable();
    members.dedup();
    let class = members.first().and_then(|&first| project.owner(first));
    let is_shared =
        |class: &DeclarationId| members.iter().all(|&it| project.owner(it) == Some(*class));
    let title = "these members are not of one class";
    let class = class.filter(is_shared);
    let class =
        class.ok_or_else(|| Stop::usage(title, "move those of each class by themselves"))?;
    Ok((class, members))
}

/// The member whose name an editor's cursor is on, and its class.
pub(super) fn at(cursor: &Cursor<'_>) -> Option<(DeclarationId, DeclarationId)> {
    let member = cursor
        .declaration()
        .filter(|&id| can_move(cursor.model, id))?;
    Some((cursor.model.project.owner(member)?, member))
}

/// Each class has a constructor, a destructor and a `toPrimitive` of its own.
pub(super) fn can_move(model: &Model, id: DeclarationId) -> bool {
    let kind = model.project.declaration(id).kind;
    matches!(kind, Kind::Field | Kind::Method) && model.project.name(id) != "toPrimitive"
}

pub(super) fn require_movable(model: &Model, members: &[DeclarationId]) -> Result<(), Stop> {
    let project = &model.project;
    members
        .iter()
        .try_for_each(|it| require_valid(model, it.file))?;
    let Some(&fixed) = members.iter().find(|&&id| !can_move(model, id)) else {
        return Ok(());
    };
    let title = format!(
        "each class has a `{}` of its own, so none can move",
        project.name(fixed)
    );
    let message = refusal("bad-member", title).at(project.place(project.site(fixed), ""));
    Err(Stop::refused(
        message.with_help("extract its code to a method, and move that"),
    ))
}

pub(super) fn children(model: &Model, parent: DeclarationId) -> Vec<DeclarationId> {
    let is_class = |id| model.project.declaration(id).kind == Kind::Class;
    let pairs = model.typed().iter();
    let pairs = pairs.filter(|&&(child, of)| of == parent && is_class(child));
    pairs.map(|&(child, _)| child).collect()
}

pub(super) fn whole(model: &Model, id: DeclarationId) -> Site {
    Site::new(id.file, &model.project.declaration(id).range)
}

/// Whether `site` stands in one of `members`.
pub(super) fn hold(model: &Model, members: &[DeclarationId], site: Site) -> bool {
    members
        .iter()
        .any(|&member| whole(model, member).holds(site))
}

pub(super) fn pieces<'a>(model: &'a Model, members: &[DeclarationId]) -> Vec<Piece<'a>> {
    let pieces = members.iter().map(|&id| Piece::of_declaration(model, id));
    pieces.flatten().collect()
}

/// "`a`, `b`"
pub(super) fn listed(model: &Model, members: &[DeclarationId]) -> String {
    let names = members
        .iter()
        .map(|&id| format!("`{}`", model.project.name(id)));
    names.collect::<Vec<_>>().join(", ")
}

/// What may go by the class that a member is in, or find it in a way that is not seen.
pub(super) fn risks(model: &Model, members: &[DeclarationId]) -> Vec<Message> {
    let (project, mut risks) = (&model.project, Vec::new());
    for &member in members {
        let (name, files) = (project.name(member), model.programs().around([member.file]));
        let is_method = project.declaration(member).kind == Kind::Method;
        let body = project.body(member).filter(|_| is_method);
        let effects = body.map(|body| Summary::of_routine(model, body));
        let asks = |it: Summary<'_>| {
            it.in_frame(Effect::ReadsOwnFrame)
                .or(it.anywhere(|it| it == Effect::ReadsCallers))
        };
        let spelt = files
            .iter()
            .filter(|_| is_method)
            .flat_map(|&file| compiled_names(model, file, name));
        let title = format!(
            "this may go by the compiler's name for `{name}`, which holds that of its class"
        );
        risks.extend(risk(
            model,
            title,
            effects.and_then(asks).into_iter().chain(spelt),
        ));
        let aliased = Surroundings::of(model, member.file).aliased_commands(whole(model, member));
        let title = "an alias is replaced where the member is read, and may differ there";
        risks.extend(risk(model, title, aliased));
        let is_namesake = |site: &Site| project.text(*site) == name && files.contains(&site.file);
        let unresolved = model.unresolved().iter().copied().filter(is_namesake);
        let title = format!("`{name}` also stands in a reference that does not resolve");
        risks.extend(risk(model, title, unresolved));
    }
    let classes = members.iter().filter_map(|&member| project.owner(member));
    let is_concerned = |class| classes.clone().any(|it| model.lineage(class).contains(&it));
    let mismatches = mismatches(model).into_iter();
    let held = mismatches.filter(|&(declared, held)| is_concerned(declared) || is_concerned(held));
    let title = "a pointer of another class holds an object of this one, and finds members by name";
    risks.extend(risk(model, title, held.map(|(_, held)| project.site(held))));
    let unknown = classes
        .filter(|&class| model.has_unknown_ancestor(class))
        .take(1);
    let title = "an ancestor of this class is not known";
    risks.extend(risk(model, title, unknown.map(|class| project.site(class))));
    risks
}
