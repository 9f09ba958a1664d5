//! An object that is passed becomes a pointer, through which the compiler reads some things otherwise.

use super::extraction::{Extraction, Plan};
use super::objects;
use crate::facts::Site;
use crate::facts::effects::{Act, Effect, acts_of};
use crate::facts::outline::Reference;
use crate::refactor::Stop;
use crate::syntax::view::Item;

pub(super) fn check(extraction: &Extraction<'_>, plan: &Plan) -> Result<(), Stop> {
    let references = objects::references_to_passed(extraction, plan);
    let is_affected = |reference: &&Reference| {
        assigns_nested_member(extraction, reference) || stands_beside_status(extraction, reference)
    };
    let affected = references.iter().copied().find(is_affected);
    let Some(reference) = affected.or_else(|| misread_array(extraction, references)) else {
        return Ok(());
    };
    let title =
        "the object would be passed as a pointer, through which the compiler reads this otherwise";
    let help = "leave it out, or take in the declaration";
    let site = Site::new(extraction.routine.file, &reference.range);
    Err(extraction.refuse(("pointer-copy", title), site, None, help))
}

fn assigns_nested_member(extraction: &Extraction<'_>, reference: &Reference) -> bool {
    let (file, after) = (
        extraction.file(),
        &extraction.file().text[reference.range.end..],
    );
    file.outline.names_of(reference).len() > 2
        && (after.starts_with('=') || after.starts_with("+="))
}

/// The code that follows a pointer runs ahead of its whole command or chain, and resets `$?`.
fn stands_beside_status(extraction: &Extraction<'_>, reference: &Reference) -> bool {
    let reads_status = |item: Item<'_>| {
        let acts = acts_of(extraction.file(), item);
        acts.iter()
            .any(|act| matches!(act.effect, Effect::Reads(_)) && !is_bare_exit(extraction, act))
    };
    let holds_both = |item: Item<'_>| {
        let is_one_piece = !matches!(
            item,
            Item::List(_)
                | Item::Block(_)
                | Item::Subshell(_)
                | Item::If(_)
                | Item::While(_)
                | Item::For(_)
                | Item::Case(_)
                | Item::Redirected(_)
        );
        is_one_piece
            && item.is_statement()
            && item.range().contains(&reference.range.start)
            && reads_status(item)
    };
    let mut statements = extraction.selection.statements.iter();
    statements.any(|statement| statement.holds(&holds_both))
}

/// The status of `@job.run || return` is that of the call.
fn is_bare_exit(extraction: &Extraction<'_>, act: &Act) -> bool {
    matches!(
        &extraction.file().text[act.range.clone()],
        "return" | "exit"
    )
}

fn misread_array<'a>(
    extraction: &Extraction<'_>,
    mut indexed: Vec<&'a Reference>,
) -> Option<&'a Reference> {
    let (file, project) = (extraction.file(), &extraction.model.project);
    let site = |reference: &Reference| Site::new(extraction.routine.file, &reference.range);
    indexed.retain(|reference| project.text(site(reference)).ends_with("]}"));
    let is_length = |reference: &Reference| project.text(site(reference)).contains("@{#");
    let line = |reference: &Reference| extraction.line_of(reference.range.start);
    let differs = |reference: &&&Reference| {
        // `"@{a.list[@]}"` is one word for an object, and `@{a.part.list[0]}` is empty.
        let is_whole = project.text(site(reference)).ends_with("[@]}") && !is_length(reference);
        let is_nested = file.outline.names_of(reference).len() > 2;
        // A length and an element in one command overwrite each other, each in its own way.
        let collides = |other: &&Reference| !is_length(other) && line(other) == line(reference);
        is_whole || is_nested || is_length(reference) && indexed.iter().any(collides)
    };
    indexed.iter().find(differs).copied()
}
