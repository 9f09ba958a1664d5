//! Which lines that are too long are wrapped at all.
//!
//! The style is stable, so this may never take in more lines: one that it leaves is in files that
//! have passed `--check`. Where a line is then broken is free to change.

use super::line::{Line, WORTHWHILE_GAIN, backslash_of, sorts};
use super::{Joint, Opportunity, Place};

pub(super) fn is_met(line: &Line<'_>, opportunities: &[Opportunity]) -> bool {
    sorts(opportunities).into_iter().any(|mut sort| {
        sort.retain(|place| place.joint != Joint::AfterBareFlag);
        match sort.first().map(|first| first.place) {
            None => false,
            Some(Place::Word) => has_word_worth_moving(line, &sort),
            Some(_) => line.is_helped_by(&sort, WORTHWHILE_GAIN),
        }
    })
}

/// Whether some word passes the margin, and would stand far enough to the left in a line of its own.
fn has_word_worth_moving(line: &Line<'_>, breaks: &[Opportunity]) -> bool {
    let Some(first) = breaks.first() else {
        return false;
    };
    let mut column = line.indentation + line.columns(line.range.start, first.at);
    let mut remaining = line.columns(first.at, line.range.end);
    breaks.iter().enumerate().any(|(index, here)| {
        let next = breaks.get(index + 1);
        // The piece starts with the blank that a break would replace.
        let piece = line.columns(here.at, next.map_or(line.range.end, |next| next.at));
        let needed = (piece + next.map_or(0, backslash_of)).min(remaining);
        let fresh = line.indentation_after(here).saturating_sub(1);
        let gain = column.saturating_sub(fresh);
        let is_worthwhile = if column > line.width {
            remaining > WORTHWHILE_GAIN && gain >= WORTHWHILE_GAIN
        } else if fresh + needed > line.width {
            gain >= WORTHWHILE_GAIN.max(line.width / 3)
        } else if here.joint == Joint::AfterName {
            gain >= WORTHWHILE_GAIN
        } else {
            gain > 0
        };
        let passes_margin = column + needed > line.width;
        column += piece;
        remaining = remaining.saturating_sub(piece);
        passes_margin && is_worthwhile
    })
}
