//! What in a class or a function depends on where its text is read.

use crate::facts::shell::SourceKind;
use crate::facts::{DeclarationId, FileId, RoutineId, Site};
use crate::flow::effects::{Effect, Setting, Summary, Surroundings};
use crate::flow::{Model, own_text};
use crate::message::Message;
use crate::program::named_paths::readers_of_callers_path;
use crate::refactor::risk;

pub(in crate::refactor) fn class_risks(model: &Model, class: DeclarationId) -> Vec<Message> {
    let project = &model.project;
    let whole = Site::new(class.file, &project.declaration(class).range);
    let surroundings = Surroundings::of(model, class.file);
    let title = "an alias is replaced where the class is read, and may not be defined there";
    let aliases = risk(model, title, surroundings.aliased_commands(whole));
    // Only a `dynamic` include makes a script of its own.
    let mut includes = surroundings
        .files
        .iter()
        .flat_map(|&file| project.includes(file));
    let has_several_scripts = includes.any(|(include, _)| include.is_dynamic);
    let bodies = project
        .children(class)
        .filter_map(|member| project.body(member));
    let paths = bodies
        .filter(|_| has_several_scripts)
        .filter_map(|body| Summary::of_routine(model, body).in_frame(Effect::ReadsScriptPath));
    let title = "this names the compiled script that holds the class, which may be another one";
    aliases
        .into_iter()
        .chain(risk(model, title, paths))
        .collect()
}

/// For a function, at `whole`, that comes to be read in the file `target`, or else in a new one.
pub(super) fn function_risks(
    model: &Model,
    body: RoutineId,
    whole: Site,
    target: Option<FileId>,
) -> Vec<Message> {
    let (project, effects) = (&model.project, Summary::of_routine(model, body));
    let own_path = effects.in_frame(Effect::ReadsScriptPath);
    let by_callees = readers_of_callers_path(project, &model.calls().called_by(body));
    let title = "this goes by the path of the file that holds the function, which would be another";
    let mut risks = Vec::from_iter(risk(model, title, own_path.into_iter().chain(by_callees)));

    let files: Vec<_> = [whole.file].into_iter().chain(target).collect();
    let has_comments = project.text(whole).contains('#');
    let of_target = target.map(|file| own_text::readers(project, file, has_comments));
    let own_readers = of_target
        .into_iter()
        .chain([own_text::readers_that_miss(project, whole)]);
    let copies = (0..project.files.len()).flat_map(|file| {
        let is_copy = |kind| kind == SourceKind::Copied;
        let sources = project
            .sources(file)
            .filter(move |(it, _)| is_copy(it.kind));
        let of_these =
            sources.filter(|(_, load)| load.possible.iter().any(|it| files.contains(it)));
        of_these.map(move |(source, _)| Site::new(file, &source.range))
    });
    let title = "this reads the text of a file that would gain or lose the function";
    risks.extend(risk(model, title, own_readers.flatten().chain(copies)));

    // A new file is read where the function was.
    if target.is_some() {
        let surroundings = Surroundings::of(model, whole.file);
        let patterns = ["@(", "+(", "!(", "?(", "*("];
        let has_pattern = patterns.iter().any(|it| project.text(whole).contains(it));
        let parsing = surroundings.find(Effect::TurnsOn(Setting::Parsing));
        let sites = (surroundings.aliased_commands(whole).into_iter())
            .chain(parsing.filter(|_| has_pattern))
            .chain(surroundings.find(Effect::TurnsOn(Setting::ExportAll)));
        let title =
            "an alias or an option counts where a function is defined, and may differ there";
        risks.extend(risk(model, title, sites));
    }
    risks
}
