//! What code does besides giving a name its meaning. That would be lost with it.

use super::candidate::Candidate;
use crate::facts::outline::Kind;
use crate::facts::{DeclarationId, RoutineId, Site};
use crate::flow::calls::Node;
use crate::flow::effects::{Effect, Position, Setting, Statuses, Surroundings};
use crate::flow::{Model, order, own_text};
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
                "{cause}, which would be lost with the {}",
                candidate.target.describe(model)
            );
            let code = Site::new(piece.file, &piece.item.code_range());
            let message = refusal("lost-effect", title).at(model.project.place(code, ""));
            return Err(Stop::refused(
                message.with_help("first make that a statement of its own"),
            ));
        }
        risks.extend(piece.register_risk(model));
        risks.extend(unset_risk(model, candidate.target, piece));
        let text = &model.project.files[piece.file].text;
        if text.contains("$0") || text.contains("${0}") || text.contains("BASH_SOURCE") {
            let has_comments = model.project.text(piece.whole(model)).contains('#');
            let readers = own_text::readers(&model.project, piece.file, has_comments);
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
        Target::Function(_) => None,
        Target::Variable(..) => of_assignment(model, candidate, piece),
        Target::Declaration(id) => match model.project.declaration(id).kind {
            Kind::Field => order::has_effects(model, id).then_some("this default has an effect"),
            Kind::Object
                if model.project.declaration(id).is_instance() && makes_itself_felt(model, id) =>
            {
                Some("to make or destroy this object has an effect")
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

fn of_assignment(
    model: &Model,
    candidate: &Candidate<'_>,
    piece: Piece<'_>,
) -> Option<&'static str> {
    let mut uses = model.project.files[piece.file].shell().variables.iter();
    let own = uses.find(|it| it.name.start == piece.item.start());
    if own.is_some_and(|it| it.attributes.is_readonly) && candidate.pieces.len() > 1 {
        return Some("this makes another assignment fail");
    }
    of_value(model, candidate, piece.item, piece)
}

fn of_value(
    model: &Model,
    candidate: &Candidate<'_>,
    value: Item<'_>,
    piece: Piece<'_>,
) -> Option<&'static str> {
    let (file, routine) = (
        &model.project.files[piece.file],
        Position::new(model, piece.holder, piece.site()).routine,
    );
    let own_name = model.project.text(candidate.target.site(model));
    let mut uses = file
        .shell()
        .variables
        .iter()
        .filter(|it| value.range().contains(&it.name.start));
    let sets_another = uses.any(|it| match &file.text[it.name.clone()] {
        "RANDOM" => true,
        name => it.is_write() && name != own_name,
    });
    let has_operator = |item: Item<'_>, marks: &[char]| {
        item.children()
            .any(|it| matches!(it, Item::Operator(operator) if operator.text.contains(marks)))
    };
    let may_fail = |item| match item {
        Item::Expansion(_) => has_operator(item, &['?', '!']),
        Item::Arithmetic(_) => has_operator(item, &['/', '%']),
        _ => false,
    };
    if (Statuses { model, routine }).runs_code(value) {
        Some("this runs a command")
    } else if sets_another {
        Some("this changes another variable")
    } else {
        value
            .holds(&may_fail)
            .then_some("this may end the script with an error")
    }
}

/// Under `set -u`, `local name=$1` is also a check that there is an argument.
fn unset_risk(model: &Model, target: Target, piece: Piece<'_>) -> Option<Message> {
    let is_plain_read = |item| matches!(item, Item::Variable(_));
    let reads = matches!(target, Target::Variable(..)) && piece.item.holds(&is_plain_read);
    let surroundings = reads.then(|| Surroundings::of(model, piece.file))?;
    let switch = surroundings.find(Effect::TurnsOn(Setting::FailOnUnset))?;
    risk(
        model,
        "under `set -u`, this ends the script if what it reads is not set",
        [piece.site(), switch],
    )
}
