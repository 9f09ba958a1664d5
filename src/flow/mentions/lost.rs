//! A mention whose way cannot be followed, but that stands next to where it would count.

use super::Mention;
use super::sight::{Subject, moment_of};
use super::text::Text;
use super::walk::Walker;
use crate::facts::Site;
use crate::facts::shell::ReadAs;
use crate::facts::shell::shapes::ANY;
use crate::flow::sorts::Answer;
use crate::flow::strings::Sink;

/// Where the mention may turn up again, as the rows of a test runner's data provider do.
pub(super) fn reader(walker: &mut Walker<'_>, mention: &Mention) -> Option<Site> {
    let (model, sight, file) = (walker.model, walker.sight, mention.site.file);
    // `status` may be just a word, but hardly `env::is_enabled`.
    let is_distinctive = model.project.text(mention.site).contains(['_', ':']);
    if !is_distinctive || !matches!(Text::of(model, mention), Text::Bare) {
        return None;
    }
    let reads = match sight.subject {
        Subject::Function(_) => ReadAs::Command,
        Subject::Variable(_) => ReadAs::Variable,
        Subject::Class(_) => return None,
    };
    let is_beside = |sink: &&Sink| {
        sink.site.file == file && sink.reads == reads && sight.at(file, sink.at) != Answer::No
    };
    let takes_anything = |sink: &&Sink| {
        let shapes = walker.origins.of_node(sink.node, 0);
        shapes.iter().any(|shape| shape.chars().eq([ANY]))
    };
    let sinks = model.strings().sinks.iter();
    sinks
        .filter(is_beside)
        .find(takes_anything)
        .map(|sink| sink.site)
}

/// The same for text in a routine that runs the subject's script with a trace, which shows names.
pub(super) fn tracer(walker: &Walker<'_>, mention: &Mention) -> Option<Site> {
    let (site, source) = (mention.site, &walker.model.project.files[mention.site.file]);
    let routine = &source.outline.routines[moment_of(walker.model, mention).routine].range;
    let traces_subject = |line: &&str| {
        ["--trace", "sh -x", "xtrace"]
            .iter()
            .any(|flag| line.contains(flag))
            && walker
                .sight
                .file_names
                .iter()
                .any(|name| line.contains(name))
    };
    let earlier = source.text.get(routine.start..site.start)?;
    let line = earlier.lines().find(traces_subject)?;
    let start = routine.start + earlier.find(line)?;
    Some(Site::new(site.file, &(start..start + line.len())))
}
