//! How the statements end, and how the call hands that on: a status, a `return`, a `break`.

use super::extraction::{Extraction, Plan};
use super::{locals, objects};
use crate::facts::Site;
use crate::flow::effects::{Effect, Fate, Outcome, Register, Setting, Summary, Trap, runs_in_trap};
use crate::refactor::{Stop, risk};
use crate::syntax::view::Item;

pub(super) fn plan(extraction: &Extraction<'_>, plan: &mut Plan) -> Result<(), Stop> {
    let Some(exits) = Exits::of(extraction) else {
        return Ok(());
    };
    exits.check_error_trap_is_kept()?;
    check_subshells(extraction)?;
    match (exits.returns.first(), exits.jumps.first()) {
        (None, None) => exits.plan_status(plan),
        (Some(&(_, first)), None) => exits.plan_returns(first, plan),
        (None, Some(&first)) => exits.plan_jumps(first, plan),
        (Some(_), Some(&jump)) => Err(extraction.crossing(jump)),
    }
}

/// `(return 0 2>/dev/null)` asks whether the file is sourced, and in a function it always succeeds.
fn check_subshells(extraction: &Extraction<'_>) -> Result<(), Stop> {
    let position = &extraction.selection.position;
    let would_differ = |(effect, _): &(Effect, Site)| match effect {
        Effect::Returns(_) => position.is_top_level(),
        Effect::Jumps => position.outermost_loop().is_some(),
        _ => false,
    };
    let found = extraction.effects.in_subshells().find(would_differ);
    found.map_or(Ok(()), |(_, site)| Err(extraction.crossing(site)))
}

struct Exits<'a> {
    extraction: &'a Extraction<'a>,
    last: Item<'a>,
    returns: Vec<(Outcome, Site)>,
    jumps: Vec<Site>,
    /// Of the status with which the statements reach their end.
    fate: Fate,
    /// Whether nothing of the routine runs after them, not even a destructor.
    is_tail: bool,
    /// An `ERR` trap that may be in force.
    error_trap: Option<Site>,
    sets_error_trap: bool,
}

impl<'a> Exits<'a> {
    fn of(extraction: &'a Extraction<'a>) -> Option<Self> {
        let (model, position) = (extraction.model, &extraction.selection.position);
        let (mut returns, mut jumps) = (Vec::new(), Vec::new());
        for (effect, site) in extraction.effects.lasting() {
            match effect {
                Effect::Returns(outcome) => returns.push((outcome, site)),
                Effect::Jumps => jumps.push(site),
                _ => {}
            }
        }
        let destroys = objects::are_destroyed_afterwards(extraction);
        let fate = match position.fate(model, Register::Status) {
            Fate::Kept if destroys && position.is_tail() => Fate::Overwritten,
            fate => fate,
        };
        let error_trap = extraction.surroundings.trap(Trap::Error);
        let sets_error_trap = error_trap.is_some()
            && (position.is_top_level()
                || Summary::of_routine(model, extraction.routine)
                    .anywhere(|effect| effect == Effect::Traps(Trap::Error))
                    .is_some());
        let inherits = extraction.surroundings.may_have(Setting::InheritErrorTrap);
        Some(Self {
            extraction,
            last: *extraction.selection.statements.last()?,
            returns,
            jumps,
            fate,
            is_tail: position.is_tail() && !destroys,
            error_trap: error_trap.filter(|_| sets_error_trap || inherits),
            sets_error_trap,
        })
    }

    fn may_exit_on_error(&self) -> bool {
        self.extraction.surroundings.may_have(Setting::ExitOnError)
    }

    fn may_end_in_failure(&self) -> bool {
        self.extraction.statuses.may_fail(self.last)
    }

    /// `set -e` and the `ERR` trap are off in a function whose status is tested.
    fn call_may_be_tested(&self) -> bool {
        !(self.may_exit_on_error() || self.error_trap.is_some())
            || !self.extraction.may_fail_loudly()
    }

    /// Whether the new routine may end with a status of its own choice.
    fn status_is_free(&self) -> bool {
        self.fate == Fate::Overwritten || !self.may_end_in_failure()
    }

    fn refuse_for_error_trap(&self, title: &str) -> Result<(), Stop> {
        let Some(trap) = self.error_trap else {
            return Ok(());
        };
        let (code, cause) = (self.extraction.selection.code, Some((trap, "the trap")));
        let help = "extract lines that cannot fail, or that handle their failures";
        Err(self.extraction.refuse(("trap", title), code, cause, help))
    }

    fn check_error_trap_is_kept(&self) -> Result<(), Stop> {
        let (surroundings, code) = (
            &self.extraction.surroundings,
            self.extraction.selection.code,
        );
        let is_inherited = surroundings.surely_has(Setting::InheritErrorTrap, code);
        let may_be_switched = surroundings.find(Effect::TurnsOff(Setting::InheritErrorTrap));
        let may_be_lost = self.sets_error_trap && !is_inherited || may_be_switched.is_some();
        if may_be_lost && self.extraction.may_fail_loudly() {
            return self.refuse_for_error_trap(
                "without `set -E`, a failure in the new code would not run the `ERR` trap",
            );
        }
        Ok(())
    }

    /// The call is a command, so its failure counts where that of `a && b` does not.
    fn plan_status(&self, plan: &mut Plan) -> Result<(), Stop> {
        let fails_anew = self.may_exit_on_error()
            && self.extraction.statuses.may_fail_quietly(self.last)
            || self.error_trap.is_some() && self.may_end_in_failure();
        if !fails_anew {
            return Ok(());
        }
        if self.fate == Fate::Overwritten {
            plan.closing = Some("return 0".to_owned());
            return Ok(());
        }
        if self.is_tail && self.error_trap.is_none() && !self.notices_earlier_exit() {
            return Ok(());
        }
        self.excuse_failure(self.extraction.selection.site_of(self.last), plan)
    }

    /// Keeps the call's status, which comes from `cause`, from `set -e` and the `ERR` trap.
    fn excuse_failure(&self, cause: Site, plan: &mut Plan) -> Result<(), Stop> {
        if self.call_may_be_tested() {
            let ends_routine = self.is_tail && !self.extraction.selection.position.is_top_level();
            plan.around_call.1 = if ends_routine {
                format!(" || {}", self.hand_on())
            } else {
                " && true".to_owned()
            };
            return Ok(());
        }
        self.refuse_for_error_trap("a failure would run the `ERR` trap again, for the call")?;
        let title = "under `set -e`, the call would end the script where this only fails";
        plan.risks
            .extend(risk(self.extraction.model, title, [cause]));
        Ok(())
    }

    fn runs_in_trap(&self) -> bool {
        runs_in_trap(self.extraction.model, self.extraction.routine)
    }

    /// Below a trap, a bare `return` gives the status from before the trap.
    fn hand_on(&self) -> &'static str {
        if self.runs_in_trap() {
            "return $?"
        } else {
            "return"
        }
    }

    /// Under `set -e` a routine that ends in failure ends the script. Now that would happen inside
    /// it, and not in its caller.
    fn notices_earlier_exit(&self) -> bool {
        let extraction = self.extraction;
        let (model, file) = (extraction.model, extraction.routine.file);
        if extraction.selection.position.is_top_level() {
            // An included file is no command: its includer simply goes on.
            return extraction.file().is_bpp() && model.programs().sure.roots_of(file) != [file];
        }
        let routine = Summary::of_routine(model, extraction.routine);
        let surroundings = &extraction.surroundings;
        let trap_reads_frame = surroundings
            .in_trap(Effect::ReadsArguments)
            .or_else(|| surroundings.trap_that_reads_stack());
        routine.in_frame(Effect::LocalisesOptions).is_some()
            || trap_reads_frame.is_some()
            || surroundings.trap(Trap::Return).is_some()
            || surroundings.trap(Trap::Error).is_some()
            || objects::are_destroyed_afterwards(extraction)
            || locals::are_seen_by_trap(extraction)
    }

    /// A `RETURN` trap starts with the status from before the `return`, which would be the call's.
    fn check_return_trap(&self, first: Site) -> Result<(), Stop> {
        let surroundings = &self.extraction.surroundings;
        let Some(reader) = surroundings.reader_on_return(Register::Status) else {
            return Ok(());
        };
        let title = "after this `return`, the `RETURN` trap may find another status";
        let cause = Some((reader, "read here"));
        Err(self
            .extraction
            .refuse(("trap", title), first, cause, "leave it out"))
    }

    fn plan_returns(&self, first: Site, plan: &mut Plan) -> Result<(), Stop> {
        let extraction = self.extraction;
        if extraction.selection.position.is_top_level() {
            return Err(extraction.crossing(first));
        }
        self.check_return_trap(first)?;
        let hand_on = self.hand_on();
        let is_obscured = self.runs_in_trap()
            && extraction
                .effects
                .in_frame(Effect::Reads(Register::Status))
                .is_some();
        let all_give =
            |wanted| !is_obscured && self.returns.iter().all(|&(given, _)| given == wanted);
        let always_leaves = extraction.statuses.always_leaves(self.last);
        if self.is_tail {
            self.plan_status(plan)?;
        } else if always_leaves {
            plan.after_call.push(hand_on.to_owned());
        } else if !self.status_is_free() {
            return Err(extraction.crossing(first));
        } else if all_give(Outcome::Failure) && self.call_may_be_tested() {
            plan.closing = self.may_end_in_failure().then(|| "return 0".to_owned());
            plan.around_call.1 = format!(" || {hand_on}");
            return Ok(());
        } else if all_give(Outcome::Success) && self.call_may_be_tested() {
            plan.closing = Some("return 1".to_owned());
            plan.around_call = ("if ".to_owned(), "; then".to_owned());
            plan.after_call = vec!["\treturn 0".to_owned(), "fi".to_owned()];
            return Ok(());
        } else {
            self.plan_flag(all_give(Outcome::Success), plan);
        }
        let failure_shows =
            self.error_trap.is_some() || self.may_exit_on_error() && self.notices_earlier_exit();
        if failure_shows && !all_give(Outcome::Success) {
            return self.excuse_failure(first, plan);
        }
        Ok(())
    }

    /// Where no status can tell whether the statements returned, a local of the caller does.
    fn plan_flag(&self, returns_success: bool, plan: &mut Plan) {
        let (ended, status) = (self.variable("ended"), self.variable("status"));
        plan.before_call
            .push(vec![format!("local {ended}=0").into()]);
        plan.closing = Some(format!("{ended}=1"));
        let result = if returns_success {
            "0".to_owned()
        } else {
            plan.after_call.push(format!("local {status}=$?"));
            format!("\"${status}\"")
        };
        plan.after_call.extend([
            format!("if [ \"${ended}\" = 0 ]; then"),
            format!("\treturn {result}"),
            "fi".to_owned(),
        ]);
    }

    /// A name that the program does not have.
    fn variable(&self, purpose: &str) -> String {
        let extraction = self.extraction;
        let words = extraction.name.split(|c: char| !c.is_ascii_alphanumeric());
        let words: Vec<_> = words
            .filter(|word| !word.is_empty())
            .chain([purpose])
            .collect();
        let mut name = words.join("_");
        if name.starts_with(|c: char| c.is_ascii_digit()) {
            name.insert(0, '_');
        }
        let files = &extraction.model.project.files;
        while files.iter().any(|file| file.text.contains(&name)) {
            name.push('2');
        }
        name
    }

    /// Each `continue` becomes `return 1`, and the call is followed by `|| continue`.
    fn plan_jumps(&self, first: Site, plan: &mut Plan) -> Result<(), Stop> {
        let extraction = self.extraction;
        let (project, selection) = (&extraction.model.project, &extraction.selection);
        let jump = project.text(first);
        let is_same = |site: &Site| extraction.is_inside(*site) && project.text(*site) == jump;
        let is_statement = |site: &Site| {
            let mut statements = selection.statements.iter();
            statements.any(|&statement| selection.site_of(statement) == *site)
        };
        let fits = matches!(jump, "break" | "continue")
            && self.jumps.iter().all(is_same)
            && !self.jumps.iter().any(is_statement)
            && selection.position.is_directly_in_loop()
            && self.status_is_free()
            && self.call_may_be_tested()
            // After a jump, a declaration that stays behind would not have run.
            && plan.before_call.is_empty();
        if !fits {
            return Err(extraction.crossing(first));
        }
        let replaced = |site: &Site| (site.range(), vec![vec!["return 1".to_owned().into()]]);
        plan.replacements.extend(self.jumps.iter().map(replaced));
        plan.closing = self.may_end_in_failure().then(|| "return 0".to_owned());
        plan.around_call.1 = format!(" || {jump}");
        Ok(())
    }
}
