//! A verdict on each place where a name stands as text, or can be put together.
//!
//! The search starts from the name. A hazard that no mention can reach is none.

mod own_source;
mod reflection;
mod sight;
mod text;
mod walk;

use rustc_hash::FxHashSet;

use self::sight::Sight;
pub(crate) use self::sight::Subject;
use self::text::Text;
use self::walk::{Verdict, Walker};
use super::Model;
use super::borrowed;
use super::calls::Node;
use super::strings::{Origins, Sink, Start, States, Step};
use crate::facts::shell::ReadAs;
use crate::program::ties::{Tie, Ties};

use crate::facts::shell::shapes::fits;
use crate::facts::{FileId, RoutineId, Site};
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
            add(
                mention.site,
                walker.judge(mention, Text::of(model, mention), is_new),
            );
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
    reflection::judge(&mut walker, &mentions, &mut found);
    found
        .open
        .sort_by_key(|open| (open.is_new, open.doubt, open.site));
    found
        .open
        .dedup_by_key(|open| (open.is_new, open.doubt, open.site));
    found
}

/// A place where the name stands, and the words that hold it.
struct Mention {
    site: Site,
    starts: Vec<Start>,
}

impl Mention {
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
