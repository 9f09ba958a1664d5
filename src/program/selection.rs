//! In a large repository, the scripts that are worth parsing. Only their text is searched.
//!
//! They are those that hold a name in question or a piece of it, those that may load such a file,
//! and those that define a function which such a file may call. What these load is read later.

use aho_corasick::AhoCorasick;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::loading::Text;
use crate::facts::loading_lines;

/// Up to this many bytes of scripts, parsing them all takes no time that anyone would notice.
const SMALL_REPOSITORY: usize = 8 << 20;

/// `is_asked_for` picks the files that count whatever they hold.
pub(crate) fn worth_parsing(
    texts: Vec<Text>,
    names: &[String],
    is_asked_for: impl Fn(&Text) -> bool + Sync,
) -> Vec<Text> {
    if texts.iter().map(|(_, text, _)| text.len()).sum::<usize>() <= SMALL_REPOSITORY {
        return texts;
    }
    let Ok(search) = AhoCorasick::new(names.iter().flat_map(|name| spellings(name))) else {
        return texts;
    };
    let (mut chosen, mut rest): (Vec<_>, Vec<_>) = texts
        .into_par_iter()
        .partition(|text| is_asked_for(text) || search.is_match(&text.1));
    grow(&mut chosen, &mut rest, definers);
    grow(&mut chosen, &mut rest, loaders);
    chosen.sort_by(|a, b| a.0.cmp(&b.0));
    chosen
}

/// The name, and its first and last pieces as they stand next to an expansion: `step_$`, `}_done`.
fn spellings(name: &str) -> Vec<String> {
    let mut spellings = vec![name.to_owned()];
    for (at, _) in name.char_indices().skip(1) {
        let (front, back) = name.split_at(at);
        spellings.extend(["$", "\"$", "%", "{", "*"].map(|mark| format!("{front}{mark}")));
        spellings.extend(["}", "}\"", "%s"].map(|mark| format!("{mark}{back}")));
    }
    // A piece of a letter or two is in nearly every file.
    spellings.retain(|spelling| {
        spelling == name || spelling.bytes().filter(u8::is_ascii_alphanumeric).count() > 2
    });
    spellings
}

type Test = Box<dyn Fn(&str) -> bool + Sync + Send>;

/// Moves files from `rest` for as long as the test that `chosen` gives picks some.
fn grow(chosen: &mut Vec<Text>, rest: &mut Vec<Text>, test_for: fn(&[Text]) -> Test) {
    loop {
        let test = test_for(chosen);
        let (more, others): (Vec<_>, Vec<_>) = std::mem::take(rest)
            .into_par_iter()
            .partition(|text| test(&text.1));
        *rest = others;
        if more.is_empty() {
            return;
        }
        chosen.extend(more);
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && !"_-:.".contains(c))
        .filter(|word| !word.is_empty())
}

fn defined_functions(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .filter_map(|line| match line.trim_start().strip_prefix("function ") {
            Some(rest) => words(rest).next(),
            None => words(line.split_once("()")?.0).last(),
        })
}

fn definers(chosen: &[Text]) -> Test {
    let texts = || chosen.iter().map(|(_, text, _)| &**text);
    let defined: FxHashSet<_> = texts().flat_map(defined_functions).collect();
    let used: FxHashSet<_> = texts().flat_map(words).collect();
    let undefined: FxHashSet<_> = used
        .difference(&defined)
        .map(|&word| word.to_owned())
        .collect();
    Box::new(move |text| defined_functions(text).any(|name| undefined.contains(name)))
}

fn loaders(chosen: &[Text]) -> Test {
    let names = chosen
        .iter()
        .flat_map(|(path, ..)| [path.file_name(), path.file_stem()])
        .flatten();
    let names: FxHashSet<_> = names
        .map(|name| name.to_string_lossy().into_owned())
        .collect();
    let may_load = move |argument: &str| {
        let is_computed = argument
            .rsplit('/')
            .next()
            .is_some_and(|name| name.contains(['$', '*', '`']));
        is_computed || words(argument).any(|word| names.contains(word))
    };
    Box::new(move |text| loading_lines(text).any(&may_load))
}
