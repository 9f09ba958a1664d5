//! The strings that a word can be: a small set of texts, in which marks stand for what is unknown.

use std::collections::BTreeSet;

use super::records::ShellFacts;
use super::value::{Change, Value, WordId};
use crate::boundaries::Boundaries;

/// Any text.
pub(crate) const ANY: char = '\u{1}';
/// What a glob or a pattern matches.
pub(crate) const WILDCARD: char = '\u{2}';
pub(crate) const DIGITS: char = '\u{3}';

/// A set with more shapes than this is widened.
const MOST_SHAPES: usize = 48;
const LONGEST_SHAPE: usize = 512;

/// How deep words may lead to other words before the rest counts as unknown.
const DEEPEST: usize = 48;

pub(crate) type Shapes = BTreeSet<String>;

pub(crate) fn one(shape: impl Into<String>) -> Shapes {
    Shapes::from([shape.into()])
}

pub(crate) fn is_mark(c: char) -> bool {
    matches!(c, ANY | WILDCARD | DIGITS)
}

pub(crate) fn is_known(shape: &str) -> bool {
    !shape.contains(is_mark)
}

/// Whether a step of a path names a file or a folder that is known.
pub(crate) fn is_known_step(step: &str) -> bool {
    is_known(step) && !matches!(step, "" | "." | "..")
}

/// Whether `shape` can be `text`.
pub(crate) fn fits(shape: &str, text: &str) -> bool {
    // Nearly all that do not fit differ at an end.
    let is_like = |(a, b): (u8, u8)| a == b || is_mark(a.into());
    let ends = [
        shape.bytes().zip(text.bytes()).next(),
        shape.bytes().rev().zip(text.bytes().rev()).next(),
    ];
    if !ends.into_iter().flatten().all(is_like) {
        return false;
    }
    if !shape.contains(DIGITS) {
        return fits_in_turn(shape, text);
    }
    let bytes = text.as_bytes();
    // The lengths of the starts of `text` that the shape so far can be.
    let mut reached = vec![false; bytes.len() + 1];
    reached[0] = true;
    for byte in shape.bytes() {
        match char::from(byte) {
            ANY | WILDCARD => (1..reached.len()).for_each(|at| reached[at] |= reached[at - 1]),
            mark => {
                let takes = |other: u8| {
                    if mark == DIGITS {
                        other.is_ascii_digit()
                    } else {
                        other == byte
                    }
                };
                (1..reached.len())
                    .rev()
                    .for_each(|at| reached[at] = reached[at - 1] && takes(bytes[at - 1]));
                reached[0] = false;
                if mark == DIGITS {
                    (1..reached.len())
                        .for_each(|at| reached[at] |= reached[at - 1] && takes(bytes[at - 1]));
                }
                if !reached.contains(&true) {
                    return false;
                }
            }
        }
    }
    reached[bytes.len()]
}

/// Between marks that take any text, the first place of each piece is as good as any.
fn fits_in_turn(shape: &str, text: &str) -> bool {
    let mut pieces = shape.split([ANY, WILDCARD]);
    let Some(rest) = text.strip_prefix(pieces.next().unwrap_or("")) else {
        return false;
    };
    let Some(last) = pieces.next_back() else {
        return rest.is_empty();
    };
    let middle = rest.strip_suffix(last);
    middle
        .and_then(|middle| pieces.try_fold(middle, |rest, piece| Some(rest.split_once(piece)?.1)))
        .is_some()
}

/// Makes a set that has grown too large one shape: what all start and end with, around any text.
pub(crate) fn widened(shapes: Shapes) -> Shapes {
    let is_too_long = |shape: &String| shape.len() > LONGEST_SHAPE;
    if shapes.len() <= MOST_SHAPES && !shapes.iter().any(is_too_long) {
        return shapes;
    }
    let Some(first) = shapes.first() else {
        return shapes;
    };
    let same = |pair: &(u8, u8)| pair.0 == pair.1;
    let front_of = |shape: &String| first.bytes().zip(shape.bytes()).take_while(same).count();
    let front = shapes
        .iter()
        .map(front_of)
        .fold(LONGEST_SHAPE / 4, usize::min);
    let back_of = |shape: &String| {
        first
            .bytes()
            .rev()
            .zip(shape.bytes().skip(front).rev())
            .take_while(same)
            .count()
    };
    let back = shapes
        .iter()
        .map(back_of)
        .fold(LONGEST_SHAPE / 4, usize::min);
    let (head, tail) = (
        first.boundary_before(front),
        first.boundary_after(first.len() - back),
    );
    one(format!("{}{ANY}{}", &first[..head], &first[tail..]))
}

/// Works out the shapes of words. What implements it knows where the leaves lead.
pub(crate) trait Evaluator<'a> {
    /// Says which file, and which routine of it, a word stands in.
    type Scope: Copy;

    fn text_and_facts(&self, scope: Self::Scope) -> (&'a str, &'a ShellFacts);

    /// The shapes of a variable, a parameter, a stream, a reference or a path.
    fn leaf(&mut self, scope: Self::Scope, leaf: &'a Value, depth: usize) -> Shapes;

    fn word(&mut self, scope: Self::Scope, word: WordId, depth: usize) -> Shapes {
        if depth > DEEPEST {
            return one(ANY);
        }
        let (_, facts) = self.text_and_facts(scope);
        let shapes = self.value(scope, &facts.words[word].value, depth + 1);
        self.adjust(scope, word, shapes)
    }

    /// What a word with these shapes is to those that are made of it.
    fn adjust(&self, _: Self::Scope, _: WordId, shapes: Shapes) -> Shapes {
        shapes
    }

    fn value(&mut self, scope: Self::Scope, value: &'a Value, depth: usize) -> Shapes {
        widened(match value {
            Value::Text(range) => one(&self.text_and_facts(scope).0[range.clone()]),
            Value::Fixed(text) => one(*text),
            Value::Wildcard => one(WILDCARD),
            Value::Number => one(DIGITS),
            Value::Unknown => one(ANY),
            Value::Word(word) => self.word(scope, *word, depth),
            Value::Several(inner) => self.value(scope, inner, depth),
            Value::Split(inner) => fields(&self.value(scope, inner, depth)),
            Value::Either(choices) => choices
                .iter()
                .flat_map(|choice| self.value(scope, choice, depth))
                .collect(),
            Value::Joined(parts) => parts.iter().fold(one(""), |so_far, part| {
                joined(&so_far, &self.value(scope, part, depth))
            }),
            Value::Changed(inner, change) => {
                let shapes = self.value(scope, inner, depth);
                self.changed(scope, &shapes, change, depth)
            }
            leaf => self.leaf(scope, leaf, depth),
        })
    }

    fn changed(
        &mut self,
        scope: Self::Scope,
        shapes: &Shapes,
        change: &Change,
        depth: usize,
    ) -> Shapes {
        let each = |change: &dyn Fn(&str) -> String| {
            shapes.iter().map(|shape| change(shape)).collect::<Shapes>()
        };
        match *change {
            Change::Cut | Change::AfterEquals | Change::Lines | Change::Fields => one(ANY),
            Change::Folder => each(&folder),
            Change::FileName => each(&|shape| shape.rsplit('/').next().unwrap_or(shape).to_owned()),
            // `${a^}` changes one letter and `${a^^}` all.
            Change::Upper => {
                &each(&str::to_uppercase) | &each(&|shape| with_first(shape, str::to_uppercase))
            }
            Change::Lower => {
                &each(&str::to_lowercase) | &each(&|shape| with_first(shape, str::to_lowercase))
            }
            Change::Trim {
                pattern,
                at_front,
                longest,
            } => {
                let patterns = self.word(scope, pattern, depth);
                let trim =
                    |pattern: &String| each(&|shape| trimmed(shape, pattern, at_front, longest));
                patterns.iter().flat_map(trim).collect()
            }
            Change::Replace { pattern, with, all } => {
                let (patterns, with) = (
                    self.word(scope, pattern, depth),
                    self.word(scope, with, depth),
                );
                match (
                    Vec::from_iter(patterns).as_slice(),
                    Vec::from_iter(with).as_slice(),
                ) {
                    ([pattern], [with]) if is_known(pattern) && !pattern.is_empty() => {
                        each(&|shape| {
                            shape.replacen(pattern, with, if all { usize::MAX } else { 1 })
                        })
                    }
                    _ => one(ANY),
                }
            }
        }
    }
}

pub(crate) fn joined(fronts: &Shapes, backs: &Shapes) -> Shapes {
    let join = |front: &str, back: &str| {
        let is_repeat = front.ends_with(ANY) && back.starts_with(ANY);
        format!("{front}{}", &back[usize::from(is_repeat)..])
    };
    widened(
        fronts
            .iter()
            .flat_map(|front| backs.iter().map(|back| join(front, back)))
            .collect(),
    )
}

fn fields(shapes: &Shapes) -> Shapes {
    let split = shapes.iter().flat_map(|shape| {
        shape
            .split_whitespace()
            .chain(shape.is_empty().then_some(""))
    });
    split
        .map(|field| field.replace(['*', '?'], &WILDCARD.to_string()))
        .collect()
}

fn with_first(shape: &str, change: fn(&str) -> String) -> String {
    let (first, rest) = shape.split_at(shape.boundary_after(1));
    change(first) + rest
}

fn folder(path: &str) -> String {
    match path.trim_end_matches('/').rsplit_once('/') {
        // What is unknown may hold slashes of its own.
        Some((folder, name)) if name.contains(ANY) => format!("{folder}{ANY}"),
        Some((folder, "." | "..")) => format!("{folder}/."),
        Some(("", _)) => "/".to_owned(),
        Some((folder, _)) => folder.to_owned(),
        None if path.contains(ANY) => ANY.to_string(),
        None => ".".to_owned(),
    }
}

fn trimmed(shape: &str, pattern: &str, at_front: bool, longest: bool) -> String {
    if pattern.contains(ANY) {
        return ANY.to_string();
    }
    let mut cuts: Vec<_> = (0..=shape.len())
        .filter(|&at| shape.is_char_boundary(at))
        .collect();
    if at_front == longest {
        cuts.reverse();
    }
    let halves = cuts.into_iter().map(|at| shape.split_at(at));
    let mut halves = halves.map(|(front, back)| {
        if at_front {
            (front, back)
        } else {
            (back, front)
        }
    });
    match halves.find(|(removed, _)| fits(pattern, removed)) {
        Some((removed, kept)) if !removed.contains(ANY) => kept.to_owned(),
        None if !shape.contains(ANY) => shape.to_owned(),
        _ => ANY.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(text: &str) -> String {
        text.replace('?', &ANY.to_string())
            .replace('*', &WILDCARD.to_string())
            .replace('9', &DIGITS.to_string())
    }

    #[test]
    fn marks_stand_for_text() {
        for (shape, text) in [
            ("step_?", "step_one"),
            ("?_x", "_x"),
            ("row9", "row12"),
            ("a*b?", "ab"),
        ] {
            assert!(fits(&marked(shape), text), "{shape} {text}");
        }
        for (shape, text) in [
            ("step_?", "a_step_one"),
            ("row9", "row"),
            ("row9", "rows"),
            ("a", "ab"),
        ] {
            assert!(!fits(&marked(shape), text), "{shape} {text}");
        }
    }

    #[test]
    fn trimming_is_as_in_bash() {
        let trim = |shape, pattern, at_front, longest| {
            trimmed(&marked(shape), &marked(pattern), at_front, longest)
        };
        assert_eq!(trim("/a/b/c.sh", "/*", false, false), "/a/b");
        assert_eq!(trim("a.b.c", ".*", false, true), "a");
        assert_eq!(trim("a.b.c", "*.", true, false), "b.c");
        assert_eq!(trim("a.b.c", "*.", true, true), "c");
        assert_eq!(trim("?/lib/a.sh", "/*", false, false), marked("?/lib"));
        assert_eq!(trim("lib/?", "/*", false, false), marked("?"));
    }

    #[test]
    fn a_large_set_keeps_what_its_shapes_share() {
        let many: Shapes = (0..100).map(|number| format!("lib/{number}.sh")).collect();
        assert_eq!(widened(many), one(marked("lib/?.sh")));
    }
}
