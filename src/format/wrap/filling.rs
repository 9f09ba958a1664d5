//! Breaking between words, at the places that cost least over the whole line.

use super::line::{Line, WORTHWHILE_GAIN, backslash_of};
use super::{Joint, Opportunity, Plan};

const TOO_LONG: usize = 400;
const EACH_COLUMN_TOO_MANY: usize = 3;
/// With this, a line that is a little too long costs less than a scrap on a line of its own.
const SCRAP: usize = 400;

/// Less than this is a scrap: one short word, or short redirects.
const SHORT_WORD: usize = 12;
const SHORT_REDIRECTS: usize = 30;

/// How many words past the margin a line may take.
const MOST_WORDS_TOO_MANY: usize = 4;

fn cost_of(joint: Joint) -> usize {
    match joint {
        Joint::BeforeName => 70,
        Joint::BeforeRedirect => 92,
        Joint::BeforeFlag => 100,
        Joint::Free | Joint::AfterBareFlag => 106,
        Joint::AfterName => 110,
        Joint::BeforeOwnFlag => 145,
        Joint::And => 160,
        Joint::Tight | Joint::Fixed => 380,
    }
}

/// `next` is the break that ends the line, and the line after it.
pub(super) fn fill(
    line: &Line<'_>,
    breaks: &[Opportunity],
    next: Option<&(Opportunity, Line<'_>)>,
) -> Plan {
    let breaks = usable(line, breaks);
    let keys = |chosen: Vec<usize>| chosen.iter().map(|&index| breaks[index].key).collect();
    if let Some((ending, next)) = next.filter(|(ending, _)| may_be_joined(ending)) {
        let rest = next.total() - next.indentation + 1;
        let length = line.columns(line.range.start, ending.at) + rest;
        let joined = Filling {
            ends_as_written: true,
            ..Filling::new(line, &breaks, length)
        };
        let chosen = joined.cheapest();
        // Only a spill moves down, so that the author's lines stay what they were.
        let is_spill = |&last: &usize| {
            line.columns(breaks[last].at, ending.at) <= line.width / 4
                && joined.width(Some(last), None) <= line.width
        };
        if chosen.last().is_some_and(is_spill) {
            return Plan {
                breaks: keys(chosen),
                join: Some(ending.key),
            };
        }
    }
    let length = line.total() - line.indentation;
    Plan {
        breaks: keys(Filling::new(line, &breaks, length).cheapest()),
        join: None,
    }
}

/// A line that starts with a flag, a name or a redirect was meant to.
fn may_be_joined(ending: &Opportunity) -> bool {
    matches!(ending.joint, Joint::Free | Joint::Fixed) && !ending.word_is_tall
}

fn usable(line: &Line<'_>, breaks: &[Opportunity]) -> Vec<Opportunity> {
    // In `name 'title' '⏎`, the string's later lines show where the command starts.
    let ends_in_string = breaks.last().is_some_and(|last| last.word_is_tall);
    let is_usable = |place: &&Opportunity| match place.joint {
        _ if place.word_is_tall && line.after(place.at).len() <= SHORT_WORD => false,
        Joint::AfterName if ends_in_string => false,
        Joint::AfterName => {
            let column = line.indentation + line.columns(line.range.start, place.at);
            column + 1 >= line.indentation_after(place) + WORTHWHILE_GAIN
        }
        _ => true,
    };
    breaks.iter().filter(is_usable).copied().collect()
}

/// A piece runs from one break to a later one. `None` is the line's start, or its end.
struct Filling<'a> {
    line: &'a Line<'a>,
    breaks: &'a [Opportunity],
    /// Of each break, and then of the end, not counting the indentation.
    columns: Vec<usize>,
    /// From this break on, only redirects follow.
    first_redirect: usize,
    /// Whether the last piece ends in a line that the author has set apart, however short.
    ends_as_written: bool,
}

impl<'a> Filling<'a> {
    fn new(line: &'a Line<'a>, breaks: &'a [Opportunity], length: usize) -> Self {
        let (mut columns, mut from, mut column) = (Vec::new(), line.range.start, 0);
        for place in breaks {
            column += line.columns(from, place.at);
            columns.push(column);
            from = place.at;
        }
        columns.push(length);
        let is_redirect = |place: &&Opportunity| place.joint == Joint::BeforeRedirect;
        let first_redirect = breaks.len() - breaks.iter().rev().take_while(is_redirect).count();
        Self {
            line,
            breaks,
            columns,
            first_redirect,
            ends_as_written: false,
        }
    }

    fn length(&self, from: Option<usize>, to: Option<usize>) -> usize {
        // A break takes the place of a blank.
        let start = from.map_or(0, |from| self.columns[from] + 1);
        self.columns[to.unwrap_or(self.breaks.len())].saturating_sub(start)
    }

    fn width(&self, from: Option<usize>, to: Option<usize>) -> usize {
        let indentation = from.map_or(self.line.indentation, |from| {
            self.line.indentation_after(&self.breaks[from])
        });
        indentation + self.length(from, to) + to.map_or(0, |to| backslash_of(&self.breaks[to]))
    }

    fn is_scrap(&self, from: usize, to: Option<usize>) -> bool {
        let rest = self.line.after(self.breaks[from].at);
        let after_words = ["; then", "; do", " &&", " ||", " |", " \\"]
            .iter()
            .find(|ending| to.is_none() && rest.ends_with(**ending))
            .map_or(0, |ending| ending.len());
        let length = self.length(Some(from), to).saturating_sub(after_words);
        let is_flag = self.breaks[from].joint == Joint::BeforeFlag && rest.ends_with('\\');
        let least = match from >= self.first_redirect {
            true => SHORT_REDIRECTS.min(self.line.width / 3),
            false => SHORT_WORD.min(self.line.width / 6),
        };
        length < least && !is_flag && !(self.ends_as_written && to.is_none())
    }

    fn cost(&self, from: Option<usize>, to: Option<usize>) -> usize {
        let (width, most) = (self.width(from, to), self.line.width);
        let fit = match (width.checked_sub(most + 1), to) {
            (Some(excess), _) => TOO_LONG + EACH_COLUMN_TOO_MANY * excess,
            (None, Some(_)) => 50 * (most - width) / most,
            (None, None) => 0,
        };
        let scrap = if from.is_some_and(|from| self.is_scrap(from, to)) {
            SCRAP
        } else {
            0
        };
        fit + scrap + to.map_or(0, |to| cost_of(self.breaks[to].joint))
    }

    /// The indices of the breaks to take.
    fn cheapest(&self) -> Vec<usize> {
        // For each break and then the end: the least cost up to it, and the break before it.
        let mut best: Vec<(usize, Option<usize>)> = Vec::new();
        for to in (0..self.breaks.len()).map(Some).chain([None]) {
            let mut too_many = 0;
            let is_near = |&from: &usize| {
                too_many += usize::from(self.width(Some(from), to) > self.line.width);
                too_many <= MOST_WORDS_TOO_MANY
            };
            let starts = (0..best.len())
                .rev()
                .take_while(is_near)
                .map(Some)
                .chain([None]);
            let total = |from: Option<usize>| {
                (
                    from.map_or(0, |from| best[from].0) + self.cost(from, to),
                    from,
                )
            };
            let cheapest = starts.map(total).min_by_key(|&(cost, _)| cost);
            best.extend(cheapest);
        }
        let last = best.last().and_then(|&(_, from)| from);
        let mut chosen: Vec<_> = std::iter::successors(last, |&from| best[from].1).collect();
        chosen.reverse();
        chosen
    }
}
