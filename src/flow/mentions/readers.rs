//! The places near a file that read names from strings, whatever the name.

use rustc_hash::FxHashSet;

use crate::facts::shell::ReadAs;
use crate::facts::shell::shapes::{ANY, fits};
use crate::facts::{FileId, RoutineId, Site};
use crate::flow::calls::Node;
use crate::flow::strings::{Origins, Sink, THIS_SCRIPT};
use crate::flow::{Model, borrowed};
use crate::program::ties::{Tie, Ties};

pub(crate) fn computes_variable_names(model: &Model, file: FileId) -> bool {
    let mut sinks = model.strings().sinks.iter();
    sinks.any(|sink| sink.may_set_variable() && model.programs().share(sink.site.file, file))
}

fn is_setter_beside(model: &Model, sink: &Sink, file: FileId) -> bool {
    sink.is_sure && sink.may_set_variable() && model.programs().share(sink.site.file, file)
}

fn computed_commands(model: &Model) -> impl Iterator<Item = &Sink> {
    let sinks = model.strings().sinks.iter();
    sinks.filter(|sink| sink.is_sure && sink.reads == ReadAs::Command)
}

/// The places in the programs of `file` that may set any variable which a file names, each with the
/// index of its routine: `export $(xargs <.env)`, `eval "$(grep = "$1")"`.
pub(crate) fn setters_from_file_text(model: &Model, file: FileId) -> Vec<(Site, usize)> {
    let counts = |sink: &Sink| is_setter_beside(model, sink, file);
    let sinks = model.strings().fed_directly_by_files(counts).into_iter();
    sinks.map(|sink| (sink.site, sink.at.routine)).collect()
}

/// A place in the programs of `file` that sets the variable which an option names, as in
/// `declare "${1#--}=$2"`.
pub(crate) fn setter_by_option(model: &Model, file: FileId) -> Option<Site> {
    const REACH: usize = 12;
    let (strings, mut origins) = (model.strings(), Origins::new(model, model.strings()));
    let may_set = |sink: &&Sink| is_setter_beside(model, sink, file);
    let follows_dashes = |sink: &&Sink| {
        let source = &model.project.files[sink.site.file];
        let start = source.outline.routines[sink.at.routine].range.start;
        let above = source
            .text
            .get(start..sink.site.end)
            .unwrap_or("")
            .rsplit('\n');
        above
            .take(REACH)
            .any(|line| line.contains("#--") || line.contains("/^--"))
    };
    let has_no_prefix = |sink: &&Sink| origins.may_start_with_anything(sink.node);
    let mut setters = strings.sinks.iter().filter(may_set).filter(follows_dashes);
    setters.find(has_no_prefix).map(|sink| sink.site)
}

/// A command of the programs of `file` whose name is all from outside but for its joints, as in
/// `"${group}::${action}"`, or is that by which the script is called.
pub(crate) fn runner_of_joined_name(model: &Model, file: FileId, name: &str) -> Option<Site> {
    let mut origins = Origins::new(model, model.strings());
    let is_near = |sink: &&Sink| model.programs().share(sink.site.file, file);
    let is_only_joints = |shape: &str| {
        let is_joint = |c: char| "_-:".contains(c);
        shape.starts_with(ANY)
            && shape.contains(is_joint)
            && shape.chars().all(|c| c == ANY || is_joint(c))
    };
    let may_be_it = |sink: &&Sink| {
        let shapes = origins.of_node(sink.node, 0);
        let is_base_name = shapes.contains(THIS_SCRIPT)
            || model.project.text(sink.site).trim_matches('"') == "${0##*/}";
        let is_own_name = is_base_name && sink.site.file == file && !name.starts_with('_');
        is_own_name
            || shapes
                .iter()
                .any(|shape| is_only_joints(shape) && fits(shape, name))
    };
    computed_commands(model)
        .filter(is_near)
        .find(may_be_it)
        .map(|sink| sink.site)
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

/// The files near `file` in which the text of a file may be read in one of these `ways`.
pub(crate) fn takers_of_file_text(model: &Model, file: FileId, ways: &[ReadAs]) -> Vec<FileId> {
    let counts =
        |sink: &Sink| ways.contains(&sink.reads) && model.programs().share(sink.site.file, file);
    let sinks = model.strings().fed_by_files(counts);
    let mut files: Vec<_> = sinks.iter().map(|sink| sink.site.file).collect();
    files.sort_unstable();
    files.dedup();
    files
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
    let is_near = |sink: &&Sink| ties.between(sink.site.file, file) <= Tie::Loads;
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
            .of_tested_node(sink.node)
            .iter()
            .any(|shape| fits(shape, name) || is_like_a_piece(shape))
    };
    computed_commands(model)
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
