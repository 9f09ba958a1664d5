//! The compiler reads an array member of an object otherwise than one behind a pointer, and an
//! object that is passed becomes a pointer.

use super::extraction::{Extraction, Plan};
use super::objects;
use crate::facts::Site;
use crate::facts::outline::Reference;
use crate::refactor::Stop;

pub(super) fn check(extraction: &Extraction<'_>, plan: &Plan) -> Result<(), Stop> {
    let (file, project) = (extraction.file(), &extraction.model.project);
    let site = |reference: &Reference| Site::new(extraction.routine.file, &reference.range);
    let mut indexed = objects::references_to_passed(extraction, plan);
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
    let Some(reference) = indexed.iter().find(differs) else {
        return Ok(());
    };
    let title =
        "the object would be passed as a pointer, through which the compiler reads this otherwise";
    let help = "leave it out, or take in the declaration";
    Err(extraction.refuse(("pointer-copy", title), site(reference), None, help))
}
