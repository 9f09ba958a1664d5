//! Names that are apart in the entity tree but meet at run time, since the compiled script keeps
//! parameters and local objects in Bash locals.

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::Node;
use super::variables::Owner;
use super::{Model, variables};
use crate::entity::Binding;
use crate::entity::diagnostic::Diagnostic;
use crate::facts::outline::{Kind, Usage};
use crate::facts::{Code, DeclarationId, RoutineId};
use crate::syntax::view::Item;

const HELP: &str = "Bash's scope is dynamic, so the two need different names";

/// All that `check` reports, sorted by place: the resolver's diagnostics, and captures.
pub(crate) fn with_captures(model: &Model) -> Vec<Diagnostic> {
    let mut found = model.diagnostics();
    found.extend(parameters(model));
    found.extend(objects(model));
    model.sort(&mut found);
    found
}

/// A parameter that a callee gets where it means a global variable.
fn parameters(model: &Model) -> Vec<Diagnostic> {
    let project = &model.project;
    let parameters: FxHashSet<_> = model
        .declarations()
        .filter(|(_, d)| d.kind == Kind::Parameter)
        .map(|(id, _)| project.site(id))
        .collect();
    if parameters.is_empty() {
        return Vec::new();
    }
    let names: FxHashSet<_> = parameters.iter().map(|&site| project.text(site)).collect();
    let mut assigned = FxHashSet::default();
    for file in model
        .files_with_shell_facts()
        .into_iter()
        .map(|file| &project.files[file])
    {
        let writes = file
            .shell()
            .variables
            .iter()
            .filter(|fact| fact.at.routine == 0 && fact.is_write());
        assigned.extend(
            writes
                .map(|fact| &file.text[fact.name.clone()])
                .filter(|name| names.contains(name)),
        );
    }
    let (mut found, mut reported) = (Vec::new(), FxHashSet::default());
    for (name, uses) in variables::uses(model, |name| assigned.contains(name)) {
        let globals: Vec<_> = uses
            .iter()
            .filter(|found| found.routine.index == 0 && found.fact.is_write())
            .collect();
        for callee_use in &uses {
            for &owner in &callee_use.owners {
                let Owner::Local(parameter) = owner else {
                    continue;
                };
                let is_own = parameter.file == callee_use.site.file
                    && project
                        .routine(callee_use.routine)
                        .range
                        .contains(&parameter.start);
                if is_own || !parameters.contains(&parameter) || !reported.insert(parameter) {
                    continue;
                }
                let Some(global) = globals.iter().find(|global| {
                    model
                        .programs()
                        .share(global.site.file, callee_use.site.file)
                }) else {
                    continue;
                };
                let title = format!(
                    "the parameter `{name}` captures the global variable `{name}` at run time"
                );
                let diagnostic = Diagnostic::new(Code::Capture, parameter, title)
                    .also(
                        callee_use.site,
                        "called from the method, this gets the parameter",
                    )
                    .also(global.site, "not this");
                found.push(diagnostic.with_help(HELP));
            }
        }
    }
    found
}

/// The compiler stores an object under its class and its name, so only such twins can meet.
fn objects(model: &Model) -> Vec<Diagnostic> {
    let project = &model.project;
    let mut twins = FxHashMap::<_, Vec<_>>::default();
    for &(id, class) in model.typed() {
        let declaration = project.declaration(id);
        if declaration.kind == Kind::Object {
            twins
                .entry((project.name(id), class, declaration.is_pointer))
                .or_default()
                .push(id);
        }
    }
    let in_a_routine = |id: &DeclarationId| project.declaration(*id).routine != 0;
    twins.retain(|_, group| group.len() > 1 && group.iter().any(in_a_routine));
    let mut uses: FxHashMap<_, Vec<&Binding>> = twins
        .values()
        .flatten()
        .map(|&id| (id, Vec::new()))
        .collect();
    if !uses.is_empty() {
        model.bindings().for_each(|binding| {
            uses.get_mut(&binding.target)
                .into_iter()
                .for_each(|all| all.push(binding))
        });
    }
    let (mut found, mut reported) = (Vec::new(), FxHashSet::default());
    for group in twins.values() {
        let locals: FxHashMap<_, _> = group
            .iter()
            .copied()
            .filter(in_a_routine)
            .map(|id| (routine_of(model, id), id))
            .collect();
        for &outer in group {
            for (local, witness) in captors(model, outer, &uses[&outer], &locals) {
                if model.programs().share(local.file, outer.file) && reported.insert(local) {
                    let (noun, name) = (project.declaration(local).noun(), project.name(local));
                    let title = format!(
                        "the local {noun} `{name}` captures the other `{name}` at run time"
                    );
                    let diagnostic = Diagnostic::new(Code::Capture, project.site(local), title)
                        .also(witness.site, "while the local lives, this leads to it")
                        .also(project.site(outer), "not to this");
                    found.push(diagnostic.with_help(HELP));
                }
            }
        }
    }
    found
}

fn routine_of(model: &Model, id: DeclarationId) -> RoutineId {
    RoutineId {
        file: id.file,
        index: model.project.declaration(id).routine,
    }
}

/// The twins among `locals` that can be alive when `outer` is used, each with that use.
fn captors<'a>(
    model: &Model,
    outer: DeclarationId,
    uses: &[&'a Binding],
    locals: &FxHashMap<RoutineId, DeclarationId>,
) -> Vec<(DeclarationId, &'a Binding)> {
    let (project, graph, home) = (&model.project, model.calls(), routine_of(model, outer));
    let mut captors = Vec::new();
    // By name, from a callee of the local's routine.
    let distant: FxHashMap<_, _> = uses
        .iter()
        .filter(|b| b.routine() != home)
        .map(|&b| (b.routine(), b))
        .collect();
    let leading = graph.leading_to(distant.keys().copied());
    for (routine, &local) in leading
        .iter()
        .filter_map(|node| locals.get_key_value(&node.routine()?))
    {
        let calls = graph
            .calls_of(Node::Routine(*routine))
            .iter()
            .filter(|call| call.offset > project.site(local).start);
        let reached = graph.reached_from(
            calls
                .map(|call| call.callee)
                .filter(|callee| leading.contains(callee)),
        );
        captors.extend(
            reached
                .iter()
                .find_map(|routine| distant.get(routine))
                .map(|&witness| (local, witness)),
        );
    }
    // By address: as the `@this` of a method called on it, or through `&@outer`.
    let mut tried = FxHashSet::default();
    for &binding in uses
        .iter()
        .filter(|_| project.declaration(outer).is_instance())
    {
        let after = model.bindings_within(crate::facts::Site {
            start: binding.site.end,
            end: binding.site.end + 2,
            ..binding.site
        });
        let calls = graph.calls_of(Node::Routine(binding.routine())).iter();
        let converts = calls.filter(|call| {
            call.offset == binding.site.start
                && matches!(call.callee, Node::Convert(_) | Node::Destroy(_))
        });
        let start = match after.first() {
            Some(member)
                if !binding.is_last && project.declaration(member.target).kind == Kind::Method =>
            {
                Some(Node::Dispatch(member.target))
            }
            _ if binding.usage == Usage::Address => Some(Node::Routine(binding.routine())),
            _ => None,
        };
        let starts = start
            .into_iter()
            .chain(converts.map(|call| call.callee))
            .chain(model.classes_of(outer).map(Node::Construct));
        let reached = graph.reached_from(starts.filter(|&start| tried.insert(start)));
        let others = reached
            .iter()
            .filter(|&&routine| routine != home)
            .filter_map(|routine| locals.get(routine));
        captors.extend(others.map(|&local| (local, binding)));
    }
    // The compiler makes what a supershell declares no local, so it takes the other's place for good.
    let lasting = locals
        .values()
        .filter(|&&local| is_in_supershell(model, local));
    captors.extend(lasting.filter_map(|&local| Some((local, *uses.last()?))));
    captors.retain(|&(local, _)| local != outer);
    captors.sort_by_key(|&(local, witness)| (local, witness.site));
    captors
}

fn is_in_supershell(model: &Model, id: DeclarationId) -> bool {
    let (file, name) = (&model.project.files[id.file], model.project.site(id));
    let mut is_inside = false;
    Item::List(file.tree.root()).walk(&mut |item| {
        let is_around = item.range().contains(&name.start);
        is_inside |=
            is_around && matches!(item, Item::Substitution(shell) if shell.opener() == "@(");
        is_around
    });
    is_inside
}
