//! An object that is needed after the statements cannot be declared in the new routine. Where its
//! declaration starts or ends them, it stays as it is, and the rest is extracted.

use super::extraction::Extraction;
use super::objects;
use super::selection::Selection;
use crate::syntax::view::Item;

/// Returns the extraction of what is left.
pub(super) fn without_staying_objects(mut extraction: Extraction<'_>) -> Extraction<'_> {
    // Objects of one scope end together, so one that stays may hold back another.
    while let Some(rest) = trimmed(&extraction) {
        extraction = Extraction::new(extraction.model, rest, extraction.name);
    }
    extraction
}

fn trimmed<'a>(extraction: &Extraction<'a>) -> Option<Selection<'a>> {
    let Selection {
        code, statements, ..
    } = &extraction.selection;
    let is_other = |statement: &Item<'_>| !matches!(statement, Item::Declaration(_));
    let staying = objects::staying_declarations(extraction);
    let first_other = statements.iter().position(is_other)?;
    let last_other = statements.iter().rposition(is_other)?;
    let leading = staying.iter().filter(|&&index| index < first_other).max();
    let trailing = staying.iter().filter(|&&index| index > last_other).min();
    let line = |offset| extraction.line_of(offset);
    let first = leading.map_or(line(code.start), |&index| line(statements[index].end()) + 1);
    let last = trailing.map_or(line(code.end), |&index| line(statements[index - 1].end()));
    let rest = Selection::of(extraction.model, code.file, first, last).ok()?;
    (rest.statements.len() < statements.len()).then_some(rest)
}
