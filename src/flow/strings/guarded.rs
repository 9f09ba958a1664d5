//! Words whose value a test has narrowed: the `$1` of `case $1 in build | test) "$1" ;; esac`.

use crate::facts::File;
use crate::facts::shell::shapes::{Shapes, is_known};
use crate::facts::shell::{Guard, Value, Word, WordId};

/// The guards around a word that have tested what it reads.
pub(super) fn guards_of(file: &File, word: WordId) -> impl Iterator<Item = &Guard> {
    let word = &file.shell().words[word];
    guards_around(file, word).filter(move |guard| {
        let subject = tested_leaf(&file.shell().words[guard.subject].value);
        subject.is_some_and(|subject| is_same(file, guard, subject, word))
    })
}

/// Whether it takes an argument in an arm for an option: `--editor) editor=$2 ;;`.
pub(super) fn is_value_of_option(file: &File, word: WordId) -> bool {
    let words = &file.shell().words;
    let is_option = |&pattern: &WordId| {
        let text = words[pattern].value.leading_text(&file.text);
        text.starts_with('-') && text != "--"
    };
    matches!(tested_leaf(&words[word].value), Some(Value::Parameter(_)))
        && guards_around(file, &words[word]).any(|guard| guard.patterns.iter().all(is_option))
}

/// All the texts that get past a guard, if they can be listed.
pub(super) fn choices(
    guard: &Guard,
    mut shapes_of: impl FnMut(WordId) -> Shapes,
) -> Option<Vec<String>> {
    let mut found = Vec::new();
    for &pattern in &guard.patterns {
        for shape in shapes_of(pattern) {
            if !is_known(&shape) {
                return None;
            }
            let list = match guard.is_search {
                true => shape.strip_prefix("^(")?.strip_suffix(")$")?,
                false => &shape,
            };
            let is_plain = |c: char| c.is_alphanumeric() || "_-:|".contains(c);
            if !list.chars().all(is_plain) {
                return None;
            }
            found.extend(list.split('|').map(str::to_owned));
        }
    }
    Some(found)
}

fn guards_around<'a>(file: &'a File, word: &'a Word) -> impl Iterator<Item = &'a Guard> {
    let shell = file.shell();
    shell.guards.iter().filter(move |guard| {
        guard.body.contains(&word.range.start) && shell.words[guard.subject].routine == word.routine
    })
}

/// The variable or parameter that is all of a value, but for a default.
fn tested_leaf(value: &Value) -> Option<&Value> {
    match value {
        Value::Variable(_) | Value::Parameter(_) | Value::Parameters(_) => Some(value),
        Value::Split(inner) => tested_leaf(inner),
        Value::Either(choices) => match &choices[..] {
            [first, Value::Text(_) | Value::Fixed(_)] => tested_leaf(first),
            _ => None,
        },
        _ => None,
    }
}

/// Whether `word` starts with what the guard has tested.
fn is_same(file: &File, guard: &Guard, subject: &Value, word: &Word) -> bool {
    let variables = &file.shell().variables;
    let name_of = |index: usize| &file.text[variables[index].name.clone()];
    match (subject, tested_leaf(&word.value)) {
        (Value::Parameter(tested), Some(Value::Parameter(read) | Value::Parameters(read))) => {
            tested == read
        }
        (&Value::Variable(tested), Some(&Value::Variable(read))) => {
            let is_set_anew = |index: usize| {
                variables[index].is_write()
                    && name_of(index) == name_of(read)
                    && variables[index].name.start >= guard.body.start
                    && variables[index].at.offset <= word.range.start
            };
            name_of(tested) == name_of(read) && !(tested..read).any(is_set_anew)
        }
        _ => false,
    }
}
