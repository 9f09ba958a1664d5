//! Chooses where to break a line that is too long.
//!
//! The printer notes each place where it could have broken. This module picks among them, and the
//! printer prints the statement again as if the author had broken it there. That repeats until
//! nothing is picked, so a second run, which sees the same lines, picks nothing either.

mod choice;
mod filling;
mod line;
mod threshold;

use rustc_hash::FxHashSet;

use self::line::Line;
use super::Style;
use super::output::Output;

/// In the order in which they are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    /// Around the body of a compound that ends its statement: `a || { b; }`.
    Body,
    AndOr,
    Pipe,
    /// Around the body of any other compound: `(a) || b`.
    InnerBody,
    /// At `&&` or `||` in `[[ ]]`.
    Test,
    /// Inside the parentheses of an array.
    Array,
    /// Between arguments, patterns or array elements. These fill their lines.
    Word,
    /// Inside the brackets of a `$( )`.
    Substitution,
}

/// What stands on the two sides of a break between words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Joint {
    /// Only the author breaks here.
    Fixed,
    Free,
    /// Between a command's assignments and its name.
    BeforeName,
    AfterName,
    BeforeFlag,
    /// The flag belongs to the word before it, as in `bash -c`.
    BeforeOwnFlag,
    /// After a flag that takes no value, as in `echo -n`.
    AfterBareFlag,
    /// A last resort: before the value of a flag in an array, or inside a comparison of `test`.
    Tight,
    BeforeRedirect,
    /// At the `&&` of a test, which binds tighter than `||`.
    And,
}

#[derive(Clone, Copy)]
pub(super) struct Opportunity {
    pub(super) place: Place,
    /// How many one-line compounds are around it.
    pub(super) depth: usize,
    /// The source offset by which the printer asks whether to break. Several may share one.
    pub(super) key: usize,
    /// Where the line would end, in the output.
    pub(super) at: usize,
    /// The level of the line that would follow.
    pub(super) level: usize,
    pub(super) needs_backslash: bool,
    pub(super) joint: Joint,
    /// Whether the line ends here already.
    pub(super) is_taken: bool,
    /// Whether the word after it spans lines.
    pub(super) word_is_tall: bool,
}

/// What to change in a line.
#[derive(Default)]
struct Plan {
    breaks: Vec<usize>,
    /// The key of the break at the line's end, if the last of `breaks` takes its place.
    join: Option<usize>,
}

pub(super) struct Wrapper {
    width: usize,
    level_width: usize,
    pub(super) opportunities: Vec<Opportunity>,
    chosen: FxHashSet<usize>,
    joined: FxHashSet<usize>,
}

impl Wrapper {
    pub(super) fn new(style: &Style) -> Self {
        Self {
            width: usize::from(style.line_width),
            level_width: style.level_width(),
            opportunities: Vec::new(),
            chosen: FxHashSet::default(),
            joined: FxHashSet::default(),
        }
    }

    pub(super) fn is_on(&self) -> bool {
        self.width > 0
    }

    #[inline]
    pub(super) fn breaks_at(&self, key: usize) -> bool {
        !self.chosen.is_empty() && self.chosen.contains(&key)
    }

    /// Whether the author's break here gives way to one a little earlier.
    #[inline]
    pub(super) fn joins_at(&self, key: usize) -> bool {
        !self.joined.is_empty() && self.joined.contains(&key)
    }

    pub(super) fn forget_choices(&mut self) {
        if !self.chosen.is_empty() {
            (self.chosen, self.joined) = Default::default();
        }
    }

    /// Whether text of this many bytes fits at `level`, whatever it is.
    #[inline]
    pub(super) fn surely_fits(&self, level: usize, bytes: usize) -> bool {
        level * self.level_width + bytes <= self.width
    }

    /// Picks among the opportunities from `first` on. Returns whether it picked a new one.
    pub(super) fn choose(&mut self, first: usize, output: &Output) -> bool {
        let mut plans = Vec::new();
        let mut rest = &self.opportunities[first..];
        while let Some(head) = rest.first() {
            let range = output.code_line(head.at);
            let count = rest.iter().take_while(|next| next.at <= range.end).count();
            let (on_line, later) = rest.split_at(count.max(1));
            rest = later;
            let line = Line::new(&output.text, range, self);
            if line.is_too_long() {
                let (ending, open): (Vec<_>, Vec<_>) =
                    on_line.iter().partition(|place| place.is_taken);
                if threshold::is_met(&line, &open) {
                    let next = ending
                        .first()
                        .map(|&ending| (ending, line.next(output, self)));
                    plans.push(choice::plan(&line, &open, next));
                }
            }
        }
        let before = self.chosen.len();
        for plan in plans {
            self.chosen.extend(plan.breaks);
            if let Some(key) = plan.join {
                self.joined.insert(key);
            }
        }
        self.chosen.len() > before
    }
}
