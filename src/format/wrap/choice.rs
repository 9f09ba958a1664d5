//! Which sort of break a line gets: the outermost, if breaking at any sort would help.

use super::filling::fill;
use super::line::{Line, sorts};
use super::{Opportunity, Place, Plan};

/// A last operand up to this wide, such as `return 1`, is no more than a tail.
const SHORT_TAIL: usize = 12;

/// `next` is the break that ends the line, if it is one between words, and the line after it.
pub(super) fn plan(
    line: &Line<'_>,
    opportunities: &[Opportunity],
    next: Option<(Opportunity, Line<'_>)>,
) -> Plan {
    let mut outermost = None;
    for mut sort in sorts(opportunities) {
        if keeps_tail(line, &sort) {
            sort.pop();
        }
        let Some(first) = sort.first() else {
            continue;
        };
        if matches!(first.place, Place::Word | Place::Test) {
            let next = next
                .as_ref()
                .filter(|(ending, _)| (ending.place, ending.depth) == (first.place, first.depth));
            let filled = fill(line, &sort, next);
            if !filled.breaks.is_empty() {
                return outermost.unwrap_or(filled);
            }
            continue;
        }
        let breaks = sort.iter().map(|place| place.key).collect();
        let plan = outermost.take().unwrap_or(Plan { breaks, join: None });
        if line.is_helped_by(&sort, line.width / 5) {
            return plan;
        }
        outermost = Some(plan);
    }
    Plan::default()
}

/// Whether the last operand of a chain stays where it is. `|| true` always does, and another short
/// one if what comes before it is wrapped anyway.
fn keeps_tail(line: &Line<'_>, sort: &[Opportunity]) -> bool {
    let Some((last, earlier)) = sort
        .split_last()
        .filter(|(last, _)| last.place == Place::AndOr)
    else {
        return false;
    };
    let tail = line.after(last.at).trim_start_matches(['|', '&', ' ']);
    let (start, indentation) = match earlier.last() {
        Some(before) => (before.at, line.indentation_after(before)),
        None => (line.range.start, line.indentation),
    };
    let head_is_too_long = indentation + line.columns(start, last.at) > line.width;
    matches!(tail, "true" | ":") || tail.len() <= SHORT_TAIL && head_is_too_long
}
