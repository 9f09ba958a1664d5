//! Programs that ask for their own names: `compgen -A function`, `$FUNCNAME`, `@typeof`.

use super::sight::Subject;
use super::walk::Walker;
use super::{Doubt, Mention, Mentions, Open, word_site};
use crate::facts::outline::Kind;
use crate::facts::shell::shapes::{ANY, fits, is_mark};
use crate::facts::shell::{Listed, Listing, ReadAs, WordId};
use crate::facts::{FileId, RoutineId, Site};
use crate::flow::calls::Node;
use crate::flow::sorts::Answer;
use crate::flow::strings::{Form, Sink, States, has_evidence};
use crate::syntax::names::is_name_byte;

/// `mentions` holds those of the old name, and then any of the new.
pub(super) fn judge(walker: &mut Walker<'_>, mentions: &[Vec<Mention>], found: &mut Mentions) {
    let model = walker.model;
    for file in model.files_with_shell_facts() {
        for listing in &model.project.files[file].shell().listings {
            if !holds_subject(walker, file, listing) {
                continue;
            }
            let site = word_site(model, file, listing.word);
            let (doubt, hazard) = match listing.of {
                Listed::Functions | Listed::Variables => (
                    Doubt::Listed,
                    listing_hazard(walker, file, listing, mentions),
                ),
                Listed::Callers(_) | Listed::Class => (
                    Doubt::Reflected,
                    reflection_hazard(walker, file, listing, mentions),
                ),
            };
            match hazard {
                Some(hazard) => found.open.push(Open {
                    site,
                    doubt,
                    hazard,
                    is_new: false,
                }),
                None if doubt == Doubt::Reflected => found.printed.push(site),
                None => {}
            }
        }
    }
    if let Subject::Class(_) = walker.sight.subject {
        found.open.extend(
            mentions
                .iter()
                .flatten()
                .filter_map(|mention| default_text(walker, mention)),
        );
    }
}

/// An object with no `toPrimitive` of its own reads `Point Instance`.
fn default_text(walker: &Walker<'_>, mention: &Mention) -> Option<Open> {
    let (project, site) = (&walker.model.project, mention.site);
    let is_default_text = project.files[site.file].text[site.end..]
        .trim_start_matches('\\')
        .starts_with(" Instance");
    let is_class = |(id, declaration): (_, &crate::facts::outline::Declaration)| {
        declaration.kind == Kind::Class && project.name(id) == walker.names[0]
    };
    let is_seen =
        walker.sight.in_file(site.file) != Answer::No && project.declarations().any(is_class);
    (is_default_text && is_seen).then_some(Open {
        site,
        doubt: Doubt::Text,
        hazard: site,
        is_new: project.text(site) != walker.names[0],
    })
}

fn holds_subject(walker: &Walker<'_>, file: FileId, listing: &Listing) -> bool {
    let is_seen = || walker.sight.at(file, listing.at) != Answer::No;
    match (walker.sight.subject, listing.of) {
        (Subject::Function(_), Listed::Functions)
        | (Subject::Variable(_), Listed::Variables)
        | (Subject::Class(_), Listed::Class) => is_seen(),
        (Subject::Function(function), Listed::Callers(depth)) => {
            let here = RoutineId {
                file,
                index: listing.at.routine,
            };
            let mut bodies = function.uses().filter_map(|found| found.body());
            if depth == Some(0) && !listing.at.is_deferred {
                return bodies.any(|body| body == here);
            }
            listing.at.is_deferred && is_seen()
                || walker
                    .model
                    .calls()
                    .reached_from(bodies.map(Node::Routine))
                    .contains(&here)
        }
        _ => false,
    }
}

fn reached(walker: &Walker<'_>, file: FileId, listing: &Listing) -> States {
    let graph = &walker.model.strings().graph;
    graph.reached_from([(graph.word(file, listing.word), Form::Whole)])
}

fn sinks_in<'a>(walker: &Walker<'a>, reached: &States) -> Vec<&'a Sink> {
    walker
        .model
        .strings()
        .sinks
        .iter()
        .filter(|sink| reached.has_node(sink.node))
        .collect()
}

/// A list is harmless only if something picks from it, and would pick neither name.
fn listing_hazard(
    walker: &mut Walker<'_>,
    file: FileId,
    listing: &Listing,
    mentions: &[Vec<Mention>],
) -> Option<Site> {
    let own = word_site(walker.model, file, listing.word);
    let prefixes = listing
        .prefix
        .map(|prefix| walker.origins.shapes(file, prefix))
        .unwrap_or_default();
    if !prefixes.is_empty() && prefixes.iter().all(|prefix| has_pattern(prefix)) {
        let is_listed = |prefix: &String| {
            walker
                .names
                .iter()
                .any(|name| fits(&format!("{prefix}{ANY}"), name))
        };
        return prefixes.iter().any(is_listed).then_some(own);
    }
    let reached = reached(walker, file, listing);
    let sinks = sinks_in(walker, &reached);
    let picks: Vec<_> = sinks
        .iter()
        .map(|sink| (sink.site, picks(walker, sink)))
        .collect();
    let picker = picks
        .iter()
        .find(|(_, picks)| *picks == Some(true))
        .map(|&(site, _)| site);
    let is_filtered = picks.iter().any(|(_, picks)| picks.is_some());
    picker
        .or_else(|| compared_mention(walker, &sinks, mentions))
        .or((!is_filtered).then_some(own))
}

fn reflection_hazard(
    walker: &mut Walker<'_>,
    file: FileId,
    listing: &Listing,
    mentions: &[Vec<Mention>],
) -> Option<Site> {
    let reached = reached(walker, file, listing);
    let sinks = sinks_in(walker, &reached);
    let is_named = mentions.iter().any(|mentions| !mentions.is_empty());
    let is_function = matches!(walker.sight.subject, Subject::Function(_));
    let goes_by_it = |sink: &&&Sink| match sink.reads {
        ReadAs::Subscript(_) => is_named && reached.has(sink.node, Form::Whole),
        ReadAs::Variable | ReadAs::Declaration => {
            reached.has(sink.node, Form::Whole) || reached.has(sink.node, Form::Glued)
        }
        // The name by itself is still its own afterwards, but not that of `${FUNCNAME}_impl`.
        ReadAs::Command | ReadAs::Function if is_function => {
            is_extended(walker, file, listing, sink)
        }
        ReadAs::Command | ReadAs::Function => true,
        _ => false,
    };
    let reader = sinks.iter().find(goes_by_it).map(|sink| sink.site);
    let picker = || {
        sinks
            .iter()
            .find(|sink| picks(walker, sink) == Some(true))
            .map(|sink| sink.site)
    };
    reader
        .or_else(picker)
        .or_else(|| compared_mention(walker, &sinks, mentions))
}

/// Whether the listed name gets to `sink` with other text joined to it.
fn is_extended(walker: &Walker<'_>, file: FileId, listing: &Listing, sink: &Sink) -> bool {
    let graph = &walker.model.strings().graph;
    let forms = graph.reached_from([(graph.word(file, listing.word), Form::Whole)]);
    forms.has(sink.node, Form::Glued)
        || forms.has(sink.node, Form::Embedded) && !forms.has(sink.node, Form::Whole)
}

/// A place where one of the names, as text, may be compared with what gets to `sinks`.
fn compared_mention(
    walker: &Walker<'_>,
    sinks: &[&Sink],
    mentions: &[Vec<Mention>],
) -> Option<Site> {
    let graph = &walker.model.strings().graph;
    let others = sinks.iter().filter_map(|sink| match sink.reads {
        ReadAs::Compared(other) | ReadAs::Searched(other) => {
            Some(graph.word(sink.site.file, other))
        }
        _ => None,
    });
    let leading = graph.leading_to(others.flat_map(|node| Form::INTACT.map(|form| (node, form))));
    mentions
        .iter()
        .flatten()
        .find(|mention| mention.leads_into(&leading))
        .map(|mention| mention.site)
}

/// For a sink that picks names by a pattern, whether it picks the old or the new one.
fn picks(walker: &mut Walker<'_>, sink: &Sink) -> Option<bool> {
    let (pattern, is_search): (WordId, _) = match sink.reads {
        ReadAs::Compared(pattern) => (pattern, false),
        ReadAs::Searched(pattern) => (pattern, true),
        _ => return None,
    };
    let names = walker.names;
    let judge = |shape: &String| match is_search {
        true => search_finds(shape, names),
        false => has_pattern(shape).then(|| names.iter().any(|name| fits(shape, name))),
    };
    walker
        .origins
        .shapes(sink.site.file, pattern)
        .iter()
        .filter_map(judge)
        .max()
}

fn has_pattern(shape: &str) -> bool {
    has_evidence(shape) || shape.contains('_')
}

/// Goes by the words in a regular expression or a program. `None` if it has none.
fn search_finds(pattern: &str, names: &[&str]) -> Option<bool> {
    const OF_THE_TOOLS: [&str; 9] = [
        "print", "printf", "declare", "alnum", "alpha", "space", "digit", "gsub", "NF",
    ];
    let is_break = |c: char| is_mark(c) || !c.is_ascii() || !is_name_byte(c as u8);
    let mut found = None;
    for word in pattern
        .split(is_break)
        .filter(|word| !OF_THE_TOOLS.contains(word))
    {
        let is_anchored =
            pattern.contains(&format!("^{word}")) || pattern.contains(&format!(" {word}"));
        // A single letter is a range, an option or a command of `sed`.
        if word.len() > 1 && !word.starts_with(|c: char| c.is_ascii_digit())
            || word == "_" && is_anchored
        {
            let finds = |name: &&str| {
                if is_anchored {
                    name.starts_with(word)
                } else {
                    name.contains(word)
                }
            };
            found = found.max(Some(names.iter().any(finds)));
        }
    }
    found
}
