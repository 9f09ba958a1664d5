//! A message with its source lines.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::message::{Message, Severity, visible, visible_path};

/// More places than this add nothing to one message.
const MOST_PLACES: usize = 12;

pub(in crate::cli) fn text(message: &Message, colour: bool) -> String {
    let level = match message.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let mut group = Group::with_title(
        level
            .primary_title(visible(&message.title))
            .id(message.code),
    );
    if let Some(path) = message.path.as_ref().filter(|_| message.places.is_empty()) {
        group = group.element(Origin::path(visible_path(path)));
    }
    for (index, place) in message.places.iter().take(MOST_PLACES).enumerate() {
        let kind = if index == 0 {
            AnnotationKind::Primary
        } else {
            AnnotationKind::Context
        };
        let label = Some(visible(&place.label)).filter(|label| !label.is_empty());
        let (path, marked) = (visible_path(&place.path), place.range_in_excerpt.clone());
        // The renderer counts the column in the excerpt, which may be cut or escaped.
        let is_faithful = place.excerpt[..marked.start].chars().count() + 1 == place.start.column;
        let snippet = Snippet::source(&place.excerpt)
            .line_start(place.start.line)
            .annotation(kind.span(marked).label(label));
        group = if is_faithful {
            group.element(snippet.path(path))
        } else {
            group
                .element(
                    Origin::path(path)
                        .line(place.start.line)
                        .char_column(place.start.column),
                )
                .element(snippet)
        };
    }
    if let Some(more) = message
        .places
        .len()
        .checked_sub(MOST_PLACES)
        .filter(|&more| more > 0)
    {
        group = group.element(Level::NOTE.message(format!("and {more} more")));
    }
    if let Some(help) = &message.help {
        group = group.element(Level::HELP.message(visible(help)));
    }
    let renderer = if colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    // A snippet whose path was given apart gets an empty line for one.
    let is_empty_path =
        |line: &&str| anstream::adapter::strip_str(line).to_string().trim() == ":::";
    let text = renderer.render(&[group]);
    text.lines()
        .filter(|line| !is_empty_path(line))
        .flat_map(|line| [line, "\n"])
        .collect::<String>()
        + "\n"
}
