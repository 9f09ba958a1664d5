//! A verdict on each place where a name stands as text, or can be put together.
//!
//! The search starts from the name. A hazard that no mention can reach is none.

mod by_name;
mod capitals;
mod copies;
mod dashes;
mod lost;
mod own_source;
mod picking;
mod readers;
mod reflection;
mod shadowing;
mod sight;
mod text;
mod walk;

use self::copies::Copies;
pub(crate) use self::readers::{
    computes_variable_names, readers_of_file_text, runner_below, runner_of_file_text,
    runner_of_joined_name, runner_of_unknown_name, setter_by_option, setters_from_file_text,
    takers_of_file_text,
};
use self::sight::Sight;
pub(crate) use self::sight::{Subject, classes_can_be_named_by_text};
use self::text::Text;
use self::walk::{Verdict, Walker};
use super::Model;
use super::assigned::Event;
use super::strings::{Origins, Start, States, Step};

use crate::facts::shell::shapes::fits;
use crate::facts::{FileId, Site};
use crate::syntax::names::whole_word_matches;

/// Why a mention is neither surely the subject nor surely not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Doubt {
    /// Text that may be read as the name.
    Text,
    /// Text that is read as the name, and as data too.
    Mixed,
    /// A name that is put together at run time.
    Built,
    /// A pattern for the text of a script.
    Source,
    /// Text beside a copy of a script's text.
    Copied,
    /// A list of the program's own names.
    Listed,
    /// The program asks for the name at run time, and goes by the answer.
    Reflected,
}

#[derive(Clone, Copy)]
pub(crate) struct Open {
    pub(crate) site: Site,
    pub(crate) doubt: Doubt,
    /// Where it is read.
    pub(crate) hazard: Site,
    /// Whether it is about the new name.
    pub(crate) is_new: bool,
}

#[derive(Default)]
pub(crate) struct Mentions {
    /// Text that is sure to be read as the subject, and as nothing else.
    pub(crate) proved: Vec<Site>,
    /// Those of them by which a variable is read or set: `stats result`.
    pub(crate) by_name: Vec<Event>,
    pub(crate) open: Vec<Open>,
    /// Where the program asks for the name, and only prints it.
    pub(crate) printed: Vec<Site>,
}

/// The mentions of the subject, which is named `old`, and those that `new` would make its own.
pub(crate) fn find(model: &Model, subject: &Subject<'_>, old: &str, new: Option<&str>) -> Mentions {
    let mut found = Mentions::default();
    if !sight::can_be_named_by_text(model, subject) {
        return found;
    }
    let mut origins = Origins::new(model, model.strings());
    let names: Vec<_> = [old].into_iter().chain(new).collect();
    let mentions: Vec<_> = names
        .iter()
        .map(|name| plain_mentions(model, &mut origins, subject, name))
        .collect();
    let sight = Sight::new(model, subject, &mentions[0], new);
    let mut walker = Walker::new(model, &sight, origins, &names);
    let copies = Copies::new(&walker);
    for (index, (name, mentions)) in names.iter().zip(&mentions).enumerate() {
        let is_new = index > 0;
        let mut add = |site, verdict| match verdict {
            Verdict::Inert => {}
            Verdict::Proved(_) if !is_new => found.proved.push(site),
            Verdict::Proved(hazard) => found.open.push(Open {
                site,
                doubt: Doubt::Text,
                hazard,
                is_new,
            }),
            Verdict::Open(doubt, hazard) => found.open.push(Open {
                site,
                doubt,
                hazard,
                is_new,
            }),
        };
        for mention in mentions {
            let verdict = match walker.judge(mention, Text::of(model, mention), is_new) {
                Verdict::Inert => by_its_surroundings(&mut walker, &copies, mention),
                verdict => verdict,
            };
            if matches!(verdict, Verdict::Proved(_))
                && !is_new
                && let Some(act) = by_name::first_act(model, &walker.readers)
            {
                found.by_name.push(Event {
                    site: mention.site,
                    at: sight::moment_of(model, mention),
                    act,
                });
            }
            add(mention.site, verdict);
        }
        for mention in built_mentions(model, &mut walker, name) {
            if let Verdict::Proved(hazard) | Verdict::Open(_, hazard) =
                walker.judge(&mention, Text::Built, is_new)
            {
                add(mention.site, Verdict::Open(Doubt::Built, hazard));
            }
        }
    }
    found
        .open
        .extend(own_source::searches(&mut walker, &mentions));
    found.open.extend(dashes::spellings(&mut walker));
    found.open.extend(capitals::spellings(&mut walker));
    found
        .open
        .extend(shadowing::unknown_name_under_local(&mut walker));
    reflection::judge(&mut walker, &mentions, &mut found);
    found
        .open
        .sort_by_key(|open| (open.is_new, open.doubt, open.site));
    found
        .open
        .dedup_by_key(|open| (open.is_new, open.doubt, open.site));
    found
}

/// The verdict on a mention that was followed to no hazard.
fn by_its_surroundings(walker: &mut Walker<'_>, copies: &Copies, mention: &Mention) -> Verdict {
    if let Some(copy) = copies.met_by(walker, mention) {
        Verdict::Open(Doubt::Copied, copy)
    } else if let Some(tracer) = lost::tracer(walker, mention) {
        Verdict::Open(Doubt::Reflected, tracer)
    } else {
        let reader = lost::reader(walker, mention)
            .or_else(|| lost::behind_guard(walker, mention))
            .or_else(|| lost::helper_of_runner(walker, mention))
            .or_else(|| lost::written_loader(walker, mention));
        reader.map_or(Verdict::Inert, |reader| Verdict::Open(Doubt::Text, reader))
    }
}

/// A place where the name stands, and the words that hold it.
struct Mention {
    site: Site,
    starts: Vec<Start>,
}

impl Mention {
    fn is_in(&self, word: usize) -> bool {
        self.starts.iter().any(|start| start.word == word)
    }

    fn leads_into(&self, states: &States) -> bool {
        self.starts
            .iter()
            .any(|start| states.has(start.node, start.form()))
    }
}

/// Where `name` is a whole word of plain text, and not already known for a name of the subject's sort.
fn plain_mentions(
    model: &Model,
    origins: &mut Origins<'_>,
    subject: &Subject<'_>,
    name: &str,
) -> Vec<Mention> {
    let (known, mut found) = (subject.known_uses(model, name), Vec::new());
    for file in model.files_with_shell_facts() {
        let site = |start: usize| Site::new(file, &(start..start + name.len()));
        let offsets = whole_word_matches(&model.project.files[file].text, name);
        let offsets: Vec<_> = offsets
            .filter(|&at| known.binary_search(&site(at)).is_err())
            .collect();
        if offsets.is_empty() {
            continue;
        }
        for starts in origins
            .starts(file, &offsets, name.len())
            .chunk_by(|a, b| a.0 == b.0)
        {
            found.push(Mention {
                site: site(starts[0].0),
                starts: starts.iter().map(|&(_, start)| start).collect(),
            });
        }
    }
    found
}

/// The words that may put `name` together, on the way to where it would count.
fn built_mentions(model: &Model, walker: &mut Walker<'_>, name: &str) -> Vec<Mention> {
    let mut found = Vec::new();
    for (file, word, shape, form) in walker.built_names() {
        if fits(shape, name) {
            let start = Start {
                word: *word,
                node: model.strings().graph.word(*file, *word),
                step: Step::giving(*form),
            };
            found.push(Mention {
                site: word_site(model, *file, *word),
                starts: vec![start],
            });
        }
    }
    found
}

fn word_site(model: &Model, file: FileId, word: usize) -> Site {
    Site::new(file, &model.project.files[file].shell().words[word].range)
}
