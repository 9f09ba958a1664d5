//! Scripts that read the text of a script, to take a setting out of it or to join it with more code.

use super::text::{Reading, Text};
use super::walk::Walker;
use super::{Mention, word_site};
use crate::facts::shell::{Frame, Source, SourceKind, Stream};
use crate::facts::{FileId, RoutineId, Site};
use crate::flow::Model;
use crate::flow::strings::{NodeId, States, Step};
use crate::graph::closure;

/// The places where the text of a file that has the subject is read.
pub(super) struct Copies {
    sites: Vec<Site>,
    /// Whatever comes to stand beside such text.
    joining: Option<States>,
}

impl Copies {
    pub(super) fn new(walker: &Walker<'_>) -> Self {
        let (model, graph) = (walker.model, &walker.model.strings().graph);
        let (mut sites, mut outputs) = (Vec::new(), Vec::new());
        for file in model.files_with_shell_facts() {
            for (source, load) in model.project.sources(file) {
                let has_subject = |&other: &FileId| walker.sight.has_subject(other);
                if source.kind == SourceKind::Copied && load.possible.iter().any(has_subject) {
                    sites.push(word_site(model, file, source.path));
                    outputs.extend(output_of(model, file, source));
                }
            }
        }
        let is_lossless = |step: Step| step.loss() == 0;
        let holders = closure(outputs, |node| {
            let edges = graph.outgoing(node).iter();
            edges
                .filter(|edge| is_lossless(edge.step))
                .map(|edge| edge.node)
        });
        let joining = (!holders.is_empty()).then(|| graph.leading_to_nodes(holders, is_lossless));
        Self { sites, joining }
    }

    /// The copy that a mention may be a key for, or may be run with.
    pub(super) fn met_by(&self, walker: &Walker<'_>, mention: &Mention) -> Option<Site> {
        let copy = self
            .sites
            .iter()
            .find(|site| site.file == mention.site.file)?;
        let text = Text::of(walker.model, mention);
        let is_joined = self
            .joining
            .as_ref()
            .is_some_and(|joining| mention.leads_into(joining));
        let is_code =
            || text.reading(walker.model, walker.sight.subject, Frame::Commands) == Reading::Use;
        (matches!(text, Text::Bare) || is_joined && is_code()).then_some(*copy)
    }
}

/// Where the command that is given the file puts its text.
fn output_of(model: &Model, file: FileId, source: &Source) -> Option<NodeId> {
    let (text, shell) = (
        &model.project.files[file].text,
        model.project.files[file].shell(),
    );
    let mut commands = shell.commands.iter();
    let command = commands.find(|command| command.words.contains(&source.path))?;
    let stream = match &text[shell.name_of(command)?] {
        "cp" | "install" => Stream::Files,
        _ => command.output,
    };
    let index = command.at.routine;
    model.strings().stream(RoutineId { file, index }, stream)
}
