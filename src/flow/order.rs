//! What holds the members of a class in their order.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Model;
use super::effects::{Effect, Summary, path_to, values};
use crate::entity::own_class;
use crate::facts::outline::{Kind, Usage};
use crate::facts::shell::{Condition, ReadAs, Role};
use crate::facts::{DeclarationId, RoutineId, Site};
use crate::graph::closure;
use crate::syntax::Visibility;
use crate::syntax::view::Item;

/// The member at index `before` must stay left of the one at `after`.
#[derive(Clone, Copy)]
pub(crate) struct Constraint {
    pub(crate) before: usize,
    pub(crate) after: usize,
    pub(crate) reason: Reason,
    /// The reference, or the default, that is the reason.
    pub(crate) site: Site,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// The later one uses the earlier one.
    Use,
    /// Both defaults have effects.
    Effects,
    /// One's default can read or write the other, or what the other's default reads.
    SharedState,
    /// One makes or deletes an object of the class, and the compiler sees only what is to its left.
    OwnClass,
}

/// Indices count the members in source order. A class that does not compile has a `Use` whose
/// `before` is the greater.
pub(crate) fn constraints(model: &Model, class: DeclarationId) -> Vec<Constraint> {
    let members: Vec<_> = model.project.children(class).collect();
    let positions: FxHashMap<_, _> = members
        .iter()
        .enumerate()
        .map(|(position, &id)| (id, position))
        .collect();
    let mut found = uses(model, class, &positions);
    let mut from_effects = initialisers(model, &members, &positions);
    from_effects.extend(own_objects(model, class, &positions));
    // What a forward reference forces has no old order worth keeping.
    if found
        .iter()
        .any(|constraint| constraint.before > constraint.after)
    {
        let mut later = vec![Vec::new(); members.len()];
        found
            .iter()
            .for_each(|constraint| later[constraint.before].push(constraint.after));
        from_effects
            .retain(|c| !closure([c.after], |member| later[member].clone()).contains(&c.before));
    }
    found.extend(from_effects);
    let mut seen = FxHashSet::default();
    found.retain(|constraint| {
        constraint.before != constraint.after && seen.insert((constraint.before, constraint.after))
    });
    found
}

/// What holds these data members in order, each given by its index in `fields`.
pub(crate) fn among_defaults(model: &Model, fields: &[DeclarationId]) -> Vec<Constraint> {
    let (project, positions) = (&model.project, fields.iter().copied().zip(0..).collect());
    let classes: FxHashSet<_> = fields.iter().filter_map(|&it| project.owner(it)).collect();
    // Within one class, a forward reference may have waived the order.
    let mut kept = FxHashSet::default();
    for class in classes {
        let members: Vec<_> = project.children(class).collect();
        kept.extend(
            constraints(model, class)
                .iter()
                .map(|it| (members[it.before], members[it.after])),
        );
    }
    let mut found = initialisers(model, fields, &positions);
    found.retain(|it| {
        let (first, second) = (fields[it.before], fields[it.after]);
        project.owner(first) != project.owner(second) || kept.contains(&(first, second))
    });
    found
}

/// Whether evaluating the default of this data member does more than give it a value.
pub(crate) fn has_effects(model: &Model, field: DeclarationId) -> bool {
    let mut around = path_to(model, model.project.site(field)).into_iter();
    let may_fail =
        |it| values::may_end_script(it) || values::fails_if_unset(model, field.file, it).is_some();
    around
        .rfind(|it| matches!(it, Item::Field(_)))
        .is_some_and(may_fail)
        || footprint(model, field).has_effects
}

fn uses(
    model: &Model,
    class: DeclarationId,
    positions: &FxHashMap<DeclarationId, usize>,
) -> Vec<Constraint> {
    let project = &model.project;
    let whole = Site::new(class.file, &project.declaration(class).range);
    // Above an override, the name means the inherited method, which must then be in reach.
    let is_inherited = |id| {
        let mut inherited = model.overridden_by(id).peekable();
        project.name(id) == "toPrimitive"
            || inherited.peek().is_some()
                && inherited
                    .all(|parent| project.declaration(parent).visibility != Visibility::Private)
    };
    let constraints = model.bindings_within(whole).iter().filter_map(|binding| {
        let user = DeclarationId {
            file: class.file,
            index: project.routine(binding.routine()).member?,
        };
        let (&before, &after) = (positions.get(&binding.target)?, positions.get(&user)?);
        (!is_inherited(binding.target)).then_some(Constraint {
            before,
            after,
            reason: Reason::Use,
            site: binding.site,
        })
    });
    let mut constraints: Vec<_> = constraints.collect();
    // Under a parent that is not installed, a name above its declaration is taken for inherited.
    if model.has_unknown_ancestor(class) {
        constraints.retain(|constraint| constraint.before < constraint.after);
    }
    constraints
}

fn own_objects(
    model: &Model,
    class: DeclarationId,
    positions: &FxHashMap<DeclarationId, usize>,
) -> Vec<Constraint> {
    let constraint = |dependence: &own_class::Dependence| {
        let (user, member) = (
            positions.get(&dependence.user)?,
            positions.get(&dependence.member)?,
        );
        Some(Constraint {
            before: *user.min(member),
            after: *user.max(member),
            reason: Reason::OwnClass,
            site: dependence.site,
        })
    };
    own_class::dependences(model, class)
        .iter()
        .filter_map(constraint)
        .collect()
}

/// What evaluating a data member's default may do.
#[derive(Default)]
struct Footprint<'a> {
    has_effects: bool,
    /// The data members and objects that it uses: where, and whether it may write them.
    members: Vec<(DeclarationId, Site, bool)>,
    read_variables: FxHashSet<&'a str>,
    written_variables: FxHashSet<&'a str>,
    /// Whether it runs code that cannot be followed.
    is_unbounded: bool,
    /// Whether it reads what any command may change: the files that a glob finds, or `$?`.
    reads_surroundings: bool,
}

fn initialisers(
    model: &Model,
    members: &[DeclarationId],
    positions: &FxHashMap<DeclarationId, usize>,
) -> Vec<Constraint> {
    let project = &model.project;
    let fields = members
        .iter()
        .enumerate()
        .filter(|(_, id)| project.declaration(**id).kind == Kind::Field);
    let fields: Vec<_> = fields
        .map(|(position, &id)| (position, project.site(id), footprint(model, id)))
        .collect();
    let readers: Vec<_> = fields
        .iter()
        .filter(|(_, _, print)| {
            let reads = print.members.len() + print.read_variables.len() > 0;
            !print.has_effects && (reads || print.reads_surroundings)
        })
        .collect();
    let mut found = Vec::new();
    let mut keep = |a: usize, b: usize, reason, site| {
        found.push(Constraint {
            before: a.min(b),
            after: a.max(b),
            reason,
            site,
        })
    };
    let mut previous = None;
    for (position, site, print) in fields.iter().filter(|(_, _, print)| print.has_effects) {
        if let Some(previous) = previous.replace(*position) {
            keep(previous, *position, Reason::Effects, *site);
        }
        for &(member, reference, _) in &print.members {
            positions
                .get(&member)
                .into_iter()
                .for_each(|&other| keep(*position, other, Reason::SharedState, reference));
        }
        let written: FxHashSet<_> = print
            .members
            .iter()
            .filter(|(_, _, writes)| *writes)
            .map(|(member, ..)| member)
            .collect();
        for (other, _, reader) in &readers {
            let shares = print.is_unbounded
                || reader.reads_surroundings
                || !reader.read_variables.is_disjoint(&print.written_variables)
                || reader
                    .members
                    .iter()
                    .any(|(member, ..)| written.contains(member));
            if shares {
                keep(*position, *other, Reason::SharedState, *site);
            }
        }
    }
    found
}

fn footprint(model: &Model, field: DeclarationId) -> Footprint<'_> {
    let project = &model.project;
    let mut print = Footprint::default();
    let Some(default) = project.body(field) else {
        return print;
    };
    // Most defaults are plain text, and need no call graph.
    let declaration = project.declaration(field);
    let value = project.text(Site {
        file: field.file,
        start: declaration.name.end,
        end: declaration.range.end,
    });
    if declaration.class_name.is_none() && !value.contains(['$', '@', '`', '<', '>', '[', '(', '~'])
    {
        return print;
    }
    let effects = Summary::of_routine(model, default);
    for routine in effects.callees().into_iter().chain([default]) {
        add_routine(model, routine, &mut print);
    }
    add_shell(model, &effects, &mut print);
    print
}

fn add_routine<'a>(model: &'a Model, routine: RoutineId, print: &mut Footprint<'a>) {
    let project = &model.project;
    let (file, about) = (&project.files[routine.file], project.routine(routine));
    let whole = Site::new(routine.file, &about.range);
    let member = about.member.map(|index| {
        project.declaration(DeclarationId {
            file: routine.file,
            index,
        })
    });
    // Making an object runs its defaults, which may be plain. Any other routine is a call.
    print.has_effects |= member.is_none_or(|member| member.kind != Kind::Field || member.runs_code);
    if let Some(field) = member.filter(|member| member.kind == Kind::Field) {
        let value = &file.text[field.name.end..field.range.end];
        // In an array, an unquoted variable may hold a glob too.
        let may_glob =
            value.trim_start_matches('+').starts_with("=(") && value.contains(['*', '?', '[', '$']);
        print.reads_surroundings |= may_glob;
        if value.contains('~') {
            print.read_variables.extend(["HOME", "PWD", "OLDPWD"]);
        }
    }
    for binding in model.bindings_within(whole) {
        if matches!(
            project.declaration(binding.target).kind,
            Kind::Field | Kind::Object
        ) {
            let writes = binding.is_last
                && matches!(
                    binding.usage,
                    Usage::Assignment | Usage::Delete | Usage::Address
                );
            print.members.push((binding.target, binding.site, writes));
        }
    }
    let unresolved = &model.unresolved()[model
        .unresolved()
        .partition_point(|site| *site < Site { end: 0, ..whole })..];
    let is_unknown = |site: &Site| model.bindings_within(*site).is_empty();
    if unresolved
        .iter()
        .take_while(|site| site.file == whole.file && site.start < whole.end)
        .any(is_unknown)
    {
        print.has_effects = true;
    }
}

fn add_shell<'a>(model: &'a Model, effects: &Summary<'a>, print: &mut Footprint<'a>) {
    for (site, variable) in effects.variables() {
        let name = model.project.text(site);
        match variable.role {
            Role::Local { .. } => {}
            // Reading one of these moves it on, or depends on when it is read.
            _ if matches!(
                name,
                "RANDOM" | "SRANDOM" | "SECONDS" | "EPOCHSECONDS" | "EPOCHREALTIME"
            ) =>
            {
                print.has_effects = true
            }
            _ if variable.is_write() => {
                print.has_effects = true;
                print.written_variables.insert(name);
            }
            _ if variable
                .condition
                .as_ref()
                .is_some_and(|c| matches!(c, Condition::Integer(_))) => {}
            _ => drop(print.read_variables.insert(name)),
        }
    }
    let has = |wanted: fn(Effect) -> bool| effects.anywhere(wanted).is_some();
    // A supershell runs in this shell, so its `cd` shows in `$PWD`.
    if has(|effect| effect == Effect::ChangesFolder) {
        print.written_variables.extend(["PWD", "OLDPWD"]);
    }
    let reads_by_computed_name = |wanted: fn(ReadAs) -> bool| {
        effects
            .readers()
            .iter()
            .any(|(_, reader)| wanted(reader.reads))
    };
    print.reads_surroundings |=
        has(|effect| matches!(effect, Effect::Reads(_) | Effect::ReadsShellState))
            || reads_by_computed_name(|reads| {
                matches!(reads, ReadAs::Variable | ReadAs::Expansion)
            });
    // An option, such as `set -u`, bears on every expansion after it.
    print.is_unbounded |= reads_by_computed_name(ReadAs::has_open_effects)
        || effects.has_computed_command()
        || has(|effect| {
            use Effect::{RunsUnknownCode, TurnsOff, TurnsOn, Unmodelled};
            matches!(
                effect,
                RunsUnknownCode | Unmodelled | TurnsOn(_) | TurnsOff(_)
            )
        });
}
