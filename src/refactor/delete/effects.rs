//! What code does besides giving a name its meaning. That would be lost with it.

use super::candidate::Candidate;
use crate::facts::outline::Kind;
use crate::facts::{DeclarationId, RoutineId, Site};
use crate::flow::calls::Node;
use crate::flow::effects::{Register, Statuses, values};
use crate::flow::variables::Owner;
use crate::flow::{Model, order, own_text, variables};
use crate::message::Message;
use crate::refactor::intent::Spans;
use crate::refactor::removal::Piece;
use crate::refactor::target::Target;
use crate::refactor::{Stop, refusal, risk};
use crate::syntax::view::Item;

/// Refuses if an effect is lost, and gives a risk for each that may be. All of `gone` goes.
pub(super) fn check(
    model: &Model,
    candidate: &Candidate<'_>,
    gone: &Spans,
) -> Result<Vec<Message>, Stop> {
    let mut risks = Vec::new();
    let outermost = |piece: &&Piece<'_>| gone.all().binary_search(&piece.site()).is_ok();
    for &piece in candidate.pieces.iter().filter(outermost) {
        if let Some(cause) = lost_effect(model, candidate, piece) {
            let title = format!(
                "{cause}, so the {} cannot just go",
                candidate.target.describe(model)
            );
            let code = Site::new(piece.file, &piece.item.code_range());
            let message = refusal("lost-effect", title).at(model.project.place(code, ""));
            return Err(Stop::refused(message.with_help(
                "if that effect is needed, first give it a statement of its own",
            )));
        }
        risks.extend(piece.register_risk(model));
        risks.extend(unset_risk(model, candidate.target, piece));
        if matches!(candidate.target, Target::Variable(_, Owner::Global)) {
            let readers = own_text::readers_of_settings(&model.project, piece.file);
            risks.extend(risk(
                model,
                "this reads the file as data, and would miss a line",
                readers,
            ));
        }
        let text = &model.project.files[piece.file].text;
        if own_text::has_own_path(text) {
            let readers = own_text::readers_that_miss(&model.project, piece.whole(model));
            let title = "the script reads its own text, and would find other lines in it";
            risks.extend(risk(
                model,
                title,
                readers.into_iter().filter(|&it| !gone.hold(it)),
            ));
        }
    }
    Ok(risks)
}

fn lost_effect(model: &Model, candidate: &Candidate<'_>, piece: Piece<'_>) -> Option<&'static str> {
    match candidate.target {
        _ if piece.hanging_heredoc(model).is_some() => {
            Some("this has a heredoc that ends after it")
        }
        Target::Function(_) => ends_scope_of_objects(model, piece)
            .then_some("the compiler destroys no object after this"),
        Target::Variable(..) => of_assignment(model, candidate, piece),
        Target::Declaration(id) => match model.project.declaration(id).kind {
            Kind::Field => order::has_effects(model, id).then_some("this default has an effect"),
            Kind::Object
                if model.project.declaration(id).is_instance() && makes_itself_felt(model, id) =>
            {
                Some("to make or destroy this object has an effect")
            }
            Kind::Object if model.project.declaration(id).is_instance() => {
                hides_a_status(model, piece).then_some("to destroy this object hides a status")
            }
            Kind::Object => of_value(model, candidate, piece.item.node()?.binding().value?, piece),
            _ => None,
        },
    }
}

fn makes_itself_felt(model: &Model, object: DeclarationId) -> bool {
    let project = &model.project;
    let has_effects = |routine: RoutineId| {
        let member = project.routine(routine).member.map(|index| DeclarationId {
            file: routine.file,
            index,
        });
        member.is_none_or(|it| {
            project.declaration(it).kind != Kind::Field || order::has_effects(model, it)
        })
    };
    let mut classes = model.classes_of(object).peekable();
    let is_unknown = classes
        .peek()
        .is_none_or(|&class| model.has_unknown_ancestor(class));
    is_unknown
        || model
            .calls()
            .reached_from(classes.map(Node::Construct))
            .into_iter()
            .any(has_effects)
}

/// The code that destroys the objects of a scope leaves the status 0.
fn hides_a_status(model: &Model, piece: Piece<'_>) -> bool {
    let routine = piece.position(model).routine;
    let last = piece.holder.children().rfind(|it| it.is_statement());
    let may_fail = |last: Item<'_>| {
        last.range() != piece.item.range() && (Statuses { model, routine }).may_fail(last)
    };
    !piece.is_at_top(model) && last.is_some_and(may_fail)
}

fn ends_scope_of_objects(model: &Model, piece: Piece<'_>) -> bool {
    let last = piece.holder.children().rfind(|it| it.is_statement());
    let has_objects = || {
        piece
            .holder
            .children()
            .any(|it| matches!(it, Item::Declaration(_)))
    };
    !piece.is_at_top(model)
        && last.is_some_and(|it| it.range() == piece.item.range())
        && has_objects()
}

fn of_assignment(
    model: &Model,
    candidate: &Candidate<'_>,
    piece: Piece<'_>,
) -> Option<&'static str> {
    let mut uses = model.project.files[piece.file].shell().variables.iter();
    let own = uses.find(|it| it.name.start == piece.item.start())?;
    let is_tested = || {
        let command = Piece::around(model, piece.site(), |it| matches!(it, Item::Command(_)));
        command.is_none_or(|it| {
            it.position(model)
                .fate(model, Register::Status)
                .reader()
                .is_some()
        })
    };
    let rivals = || {
        let name = model.project.text(Site::new(piece.file, &own.name));
        variables::uses_of(model, name).into_iter().filter(|it| {
            it.fact.is_write()
                && !piece.site().holds(it.site)
                && model.programs().share(it.site.file, piece.file)
        })
    };
    let meets_readonly = || rivals().any(|it| it.fact.attributes.is_readonly);
    let runs_command = piece.item.holds(&|it| matches!(it, Item::List(_)));
    // Of `a=$(x) b=$(y)`, the last substitution gives the status.
    let hides_a_failure = || {
        let mut earlier = piece
            .holder
            .children()
            .filter(|it| it.end() <= piece.item.start());
        runs_command && earlier.any(|it| it.holds(&|part| matches!(part, Item::List(_))))
    };
    if hides_a_failure() {
        Some("this hides the status of an earlier substitution")
    } else if own.attributes.is_readonly && rivals().next().is_some() {
        Some("this makes another assignment fail")
    } else if is_tested() && (own.attributes.is_readonly || runs_command || meets_readonly()) {
        Some("this has a status that is tested")
    } else {
        of_value(model, candidate, piece.item, piece)
    }
}

fn of_value(
    model: &Model,
    candidate: &Candidate<'_>,
    value: Item<'_>,
    piece: Piece<'_>,
) -> Option<&'static str> {
    let file = &model.project.files[piece.file];
    let routine = piece.position(model).routine;
    let own_name = model.project.text(candidate.target.site(model));
    let uses = file.shell().variables.iter();
    let mut within = uses.filter(|it| value.range().contains(&it.name.start));
    let sets_another = within.any(|it| match &file.text[it.name.clone()] {
        "RANDOM" => true,
        name => it.is_write() && name != own_name,
    });
    if values::runs_effectful_code(model, routine, value) {
        Some("this runs a command")
    } else if sets_another {
        Some("this changes another variable")
    } else {
        values::may_end_script(value).then_some("this may end the script with an error")
    }
}

/// Under `set -u`, `local name=$1` is also a check that there is an argument.
fn unset_risk(model: &Model, target: Target, piece: Piece<'_>) -> Option<Message> {
    let value = matches!(target, Target::Variable(..)).then_some(piece.item)?;
    let switch = values::fails_if_unset(model, piece.file, value)?;
    let title = "under `set -u`, this ends the script if what it reads is not set";
    risk(model, title, [piece.site(), switch])
}
