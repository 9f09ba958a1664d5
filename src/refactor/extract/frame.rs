//! A call has a frame of its own: arguments, a place on the call stack, traps, and text that is
//! parsed in advance. This finds what would notice.

use super::extraction::{Extraction, Plan};
use crate::facts::shell::{FunctionRole, Listed};
use crate::facts::{FileId, Site};
use crate::flow::effects::{Effect, Outcome, Register, Setting, Summary, Trap, first_read};
use crate::flow::exports::shipped_routines;
use crate::flow::own_text;
use crate::refactor::{Stop, risk};

pub(super) fn plan(extraction: &Extraction<'_>, plan: &mut Plan) -> Result<(), Stop> {
    let effects = &extraction.effects;
    let unmodelled = effects.in_frame(Effect::Unmodelled);
    if let Some(site) = unmodelled {
        let title = "it is not known what this builtin or option does inside a function";
        return Err(extraction.refuse(("unmodelled", title), site, None, "leave it out"));
    }
    let bound_to_frame = [
        Effect::ReadsOwnFrame,
        Effect::ReadsLineNumber,
        Effect::ReadsCallers,
        Effect::LocalisesOptions,
    ];
    if let Some(site) = bound_to_frame
        .into_iter()
        .find_map(|effect| effects.in_frame(effect))
    {
        return Err(extraction.crossing(site));
    }
    check_arguments(extraction)?;
    check_registers_left(extraction)?;
    check_traps(extraction)?;
    check_parsing(extraction)?;
    let unknown = unknown_code(extraction);
    plan.passes_arguments = !unknown.is_empty()
        || effects.in_frame(Effect::ReadsArguments).is_some()
        || extraction
            .surroundings
            .in_trap(Effect::ReadsArguments)
            .is_some();
    let model = extraction.model;
    let title = "the code that this runs may return, or declare a local";
    plan.risks.extend(risk(model, title, unknown));
    let title = "the statements may run this, and it would find one more caller on the stack";
    let stack_reader = effects
        .anywhere(|effect| effect == Effect::ReadsCallers)
        .or_else(|| trap_that_reads_stack(extraction));
    plan.risks.extend(risk(model, title, stack_reader));
    let title = "the statements run this, and it is not known what it does";
    let unmodelled = effects.anywhere(|effect| effect == Effect::Unmodelled);
    plan.risks.extend(risk(model, title, unmodelled));
    let title = "the script reads its own text, and would find other functions or lines in it";
    plan.risks.extend(risk(
        model,
        title,
        own_text::readers(&model.project, extraction.routine.file, false),
    ));
    if extraction.member.is_none() {
        plan_export(extraction, plan);
        let title = format!(
            "this lists functions, and would list `{}` too",
            extraction.name
        );
        plan.risks
            .extend(risk(model, title, function_listings(extraction)));
    }
    Ok(())
}

/// A trap that the statements set off runs on top of their frame.
fn trap_that_reads_stack(extraction: &Extraction<'_>) -> Option<Site> {
    let exits = extraction
        .effects
        .anywhere(|effect| effect == Effect::Exits);
    if exits.is_none() && !(extraction.failures_count() && extraction.may_fail_loudly()) {
        return None;
    }
    extraction.surroundings.trap_that_reads_stack()
}

/// A function starts with the `$?`, `$_` and `PIPESTATUS` of its caller, if nothing runs between.
pub(super) fn check_entry(extraction: &Extraction<'_>, plan: &Plan) -> Result<(), Stop> {
    if extraction.member.is_none() && plan.passed.is_empty() && plan.before_call.is_empty() {
        return Ok(());
    }
    let Extraction { model, routine, .. } = *extraction;
    let statements = &extraction.selection.statements;
    let read = [
        Register::Status,
        Register::LastArgument,
        Register::PipeStatus,
    ]
    .into_iter()
    .filter_map(|register| first_read(model, routine, statements, register))
    .find(|&site| !is_unknown_code(extraction, site));
    read.map_or(Ok(()), |site| Err(extraction.crossing(site)))
}

/// Such code may read anything, which is a risk already.
fn is_unknown_code(extraction: &Extraction<'_>, site: Site) -> bool {
    extraction.effects.in_frame(Effect::RunsUnknownCode) == Some(site)
}

/// The new routine has a copy of the arguments, so a change to them ends with it.
fn check_arguments(extraction: &Extraction<'_>) -> Result<(), Stop> {
    let mut lasting = extraction.effects.lasting();
    let Some((_, write)) = lasting.find(|(effect, _)| *effect == Effect::WritesArguments) else {
        return Ok(());
    };
    let is_seen = [Effect::ReadsArguments, Effect::RunsUnknownCode]
        .into_iter()
        .any(|effect| extraction.afterwards.in_frame(effect).is_some())
        || extraction.surroundings.in_trap(Effect::ReadsArguments).is_some()
        // Whatever sources the file may go on to read them.
        || extraction.selection.position.is_top_level();
    if is_seen {
        return Err(extraction.crossing(write));
    }
    Ok(())
}

/// After a call, `$_` and `PIPESTATUS` are those of the call itself.
fn check_registers_left(extraction: &Extraction<'_>) -> Result<(), Stop> {
    let fate = |register| {
        extraction
            .selection
            .position
            .fate(extraction.model, register)
    };
    let reader = [Register::LastArgument, Register::PipeStatus]
        .into_iter()
        .find_map(|register| fate(register).reader());
    reader.map_or(Ok(()), |site| Err(extraction.crossing(site)))
}

/// The `ERR` trap depends on how the statements end, so it is checked with that.
fn check_traps(extraction: &Extraction<'_>) -> Result<(), Stop> {
    let (effects, surroundings) = (&extraction.effects, &extraction.surroundings);
    let refuse = |title, site| {
        let help =
            "a function has `ERR`, `RETURN` and `DEBUG` traps of its own; extract other lines";
        Err(extraction.refuse(("trap", title), site, None, help))
    };
    if let Some(site) = effects.anywhere(|effect| matches!(effect, Effect::Traps(_))) {
        return refuse(
            "this trap would be set for the new code, not for the code around it",
            site,
        );
    }
    if let Some(site) = surroundings.trap(Trap::Debug) {
        return refuse("this trap would run at other points", site);
    }
    let meets_return_trap =
        surroundings.may_have(Setting::InheritReturnTrap) || effects.sources_a_file();
    if let Some(site) = surroundings
        .trap(Trap::Return)
        .filter(|_| meets_return_trap)
    {
        return refuse("this trap would run at other points", site);
    }
    let outcomes = [Outcome::Success, Outcome::Failure, Outcome::Unknown];
    let mut leaves = outcomes
        .map(Effect::Returns)
        .into_iter()
        .chain([Effect::Jumps]);
    match leaves.find_map(|effect| surroundings.in_trap(effect)) {
        Some(site) => refuse("this trap would leave only the new code", site),
        None => Ok(()),
    }
}

/// Bash reads a script a line at a time, but a function all at once.
fn check_parsing(extraction: &Extraction<'_>) -> Result<(), Stop> {
    let selection = &extraction.selection;
    let Some((_, leading)) = selection.statements.split_last() else {
        return Ok(());
    };
    let is_in_file_list =
        selection.position.is_top_level() && selection.position.holders.len() == 1;
    let change = Summary::of(extraction.model, extraction.routine, leading).changes_parsing();
    let Some(site) = change.filter(|_| is_in_file_list) else {
        return Ok(());
    };
    let title = "this changes how the lines after it are read, and a function is read in advance";
    Err(extraction.refuse(("parse-order", title), site, None, "leave it out"))
}

/// The places in the statements that may turn out to be `return`, `local` or `shift`.
fn unknown_code(extraction: &Extraction<'_>) -> Vec<Site> {
    let (code, surroundings) = (extraction.selection.code, &extraction.surroundings);
    let mut sites = Vec::from_iter(extraction.effects.in_frame(Effect::RunsUnknownCode));
    sites.extend(surroundings.aliased_commands(code));
    let shell = extraction.file().shell();
    let mut computed = shell.computed_commands();
    if let Some(command) = computed.find(|command| extraction.effects.holds(command.at))
        && let Some(builtin) = surroundings.stored_builtin()
    {
        let names = command.words.iter().take(1);
        sites.extend(names.map(|&name| Site::new(code.file, &shell.words[name].range)));
        sites.push(builtin);
    }
    sites
}

/// Another shell that gets the function around the statements needs the new one too.
fn plan_export(extraction: &Extraction<'_>, plan: &mut Plan) {
    let model = extraction.model;
    let is_around = |routine| {
        let whole = Site::new(
            extraction.routine.file,
            &model.project.routine(routine).range,
        );
        routine.file == whole.file && whole.holds(extraction.selection.code)
    };
    let shipped = shipped_routines(model).into_iter();
    let mut unproven = Vec::new();
    for (_, site) in shipped.filter(|&(routine, _)| is_around(routine)) {
        let mut uses = model.project.files[site.file].shell().functions.iter();
        let is_export =
            uses.any(|found| found.name == site.range() && found.role == FunctionRole::Export);
        plan.is_exported |= is_export;
        unproven.extend((!is_export).then_some(site));
    }
    if !extraction.selection.position.is_top_level() {
        unproven.extend(extraction.surroundings.find(Effect::SendsComputedFunction));
    }
    let title = "this may send the function to another shell, without the new one";
    plan.risks.extend(risk(model, title, unproven));
}

fn function_listings(extraction: &Extraction<'_>) -> Vec<Site> {
    let in_file = |&file: &FileId| {
        let source = &extraction.model.project.files[file];
        let words = &source.shell().words;
        source
            .listings_with(Listed::Functions, extraction.name)
            .map(move |listing| Site::new(file, &words[listing.word].range))
    };
    extraction
        .surroundings
        .files
        .iter()
        .flat_map(in_file)
        .collect()
}
