//! The places near a file that read names from strings, whatever the name.

use rustc_hash::FxHashSet;

use crate::facts::shell::shapes::fits;
use crate::facts::shell::{Holder, ReadAs, Role};
use crate::facts::{FileId, RoutineId, Site};
use crate::flow::calls::Node;
use crate::flow::strings::{Origins, Sink};
use crate::flow::{Model, borrowed};
use crate::program::ties::{Tie, Ties};

pub(crate) fn computes_variable_names(model: &Model, file: FileId) -> bool {
    model.strings().sinks.iter().any(|sink| {
        matches!(
            sink.reads,
            ReadAs::Variable | ReadAs::Declaration | ReadAs::Code
        ) && model.programs().share(sink.site.file, file)
    })
}

/// Whether the variable that is named at `reader` is given a value, there or through a nameref.
pub(super) fn assigns_by_name(model: &Model, reader: Site) -> bool {
    let file = &model.project.files[reader.file];
    let shell = file.shell();
    let is_here = |holder: &Holder| matches!(*holder, Holder::Named(word) if shell.words[word].range == reader.range());
    let Some(&(nameref, _)) = shell.namerefs.iter().find(|(_, target)| is_here(target)) else {
        return shell.stores.iter().any(|store| is_here(&store.into));
    };
    let declaration = &shell.variables[nameref];
    let name = &file.text[declaration.name.clone()];
    let mut later = shell.variables_in(declaration.at.routine).filter(|found| {
        found.name.start > declaration.name.start && &file.text[found.name.clone()] == name
    });
    later.next().is_some_and(|first| first.role == Role::Write)
}

/// The places near `file` where the text of a file may be run, or with `as_variable` name a variable.
/// With `below`, only those that run while that routine does.
pub(crate) fn readers_of_file_text(
    model: &Model,
    file: FileId,
    as_variable: bool,
    below: Option<RoutineId>,
) -> Vec<Site> {
    let below = below.map(|routine| model.calls().reached_from([Node::Routine(routine)]));
    let mut ties = Ties::new(&model.project, model.programs());
    let names_variable = |sink: &Sink| {
        matches!(
            sink.reads,
            ReadAs::Variable
                | ReadAs::Declaration
                | ReadAs::Code
                | ReadAs::Sourced
                | ReadAs::Expansion
        )
    };
    let counts = |sink: &Sink| {
        if as_variable {
            names_variable(sink)
        } else {
            sink.is_sure && sink.runs()
        }
    };
    let fed = model
        .strings()
        .fed_by_files(counts)
        .into_iter()
        .filter(|sink| {
            below
                .as_ref()
                .is_none_or(|below| below.contains(&sink.routine()))
        })
        .map(|sink| sink.site);
    fed.filter(|site| ties.between(site.file, file) <= Tie::Loads)
        .collect()
}

pub(crate) fn runner_of_file_text(model: &Model, file: FileId) -> Option<Site> {
    readers_of_file_text(model, file, false, None)
        .first()
        .copied()
}

/// A command of the programs of `file` whose name is not known well enough to rule `name` out.
pub(crate) fn runner_of_unknown_name(model: &Model, file: FileId, name: &str) -> Option<Site> {
    let (strings, mut origins) = (model.strings(), Origins::new(model, model.strings()));
    let mut ties = Ties::new(&model.project, model.programs());
    let is_near = |sink: &&Sink| {
        sink.is_sure
            && sink.reads == ReadAs::Command
            && ties.between(sink.site.file, file) <= Tie::Loads
    };
    // `IFS`, `tr` and `declare -l` join pieces and change letters unseen.
    let pieces: Vec<_> = name
        .split(['_', '-', ':', '.'])
        .filter(|piece| !piece.is_empty())
        .collect();
    let is_like_a_piece = |shape: &str| {
        let first = shape
            .split(|c: char| !c.is_alphanumeric())
            .next()
            .unwrap_or(shape);
        pieces.iter().any(|piece| piece.eq_ignore_ascii_case(first))
            && !strings.function_names.contains(shape)
    };
    let may_be_it = |sink: &&Sink| {
        origins
            .of_node(sink.node, 0)
            .iter()
            .any(|shape| fits(shape, name) || is_like_a_piece(shape))
    };
    strings
        .sinks
        .iter()
        .filter(is_near)
        .find(may_be_it)
        .map(|sink| sink.site)
}

/// A place where a string is run while `routine` is, or is made a function that it may call.
pub(crate) fn runner_below(model: &Model, routine: RoutineId) -> Option<Site> {
    let below: FxHashSet<_> = model
        .calls()
        .reached_from([Node::Routine(routine)])
        .into_iter()
        .collect();
    let sinks = || model.strings().sinks.iter();
    let may_call =
        |sink: &&Sink| sink.runs() || matches!(sink.reads, ReadAs::Sourced | ReadAs::Expansion);
    let runner = sinks()
        .filter(may_call)
        .find(|sink| below.contains(&sink.routine()));
    let maker = || {
        sinks().find(|sink| {
            sink.reads == ReadAs::Code && model.programs().share(sink.site.file, routine.file)
        })
    };
    let maker =
        || maker().filter(|_| borrowed::runs_undefined_command(model, routine.file, &below));
    runner.or_else(maker).map(|sink| sink.site)
}
