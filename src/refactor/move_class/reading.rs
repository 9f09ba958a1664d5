//! What in a class depends on where its text is read.

use crate::facts::{DeclarationId, Site};
use crate::flow::Model;
use crate::flow::effects::{Effect, Summary, Surroundings};
use crate::message::Message;
use crate::refactor::risk;

pub(super) fn risks(model: &Model, class: DeclarationId) -> Vec<Message> {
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
