//! A builtin's arguments, told apart into options and operands.

use super::value::{Value, WordId};
use super::walker::Walker;

#[derive(Default)]
pub(super) struct Options {
    /// The letters of the options that start with `-`, and of those that start with `+`.
    on: String,
    off: String,
    /// Each option that takes a value, and that value.
    pub(super) values: Vec<(char, WordId)>,
    pub(super) operands: Vec<WordId>,
    /// Whether `--` ended the options.
    pub(super) is_ended: bool,
}

impl Options {
    pub(super) fn has(&self, letter: char) -> bool {
        self.on.contains(letter)
    }

    pub(super) fn has_any(&self, letters: &str) -> bool {
        letters.chars().any(|letter| self.has(letter))
    }

    pub(super) fn turns_off(&self, letter: char) -> bool {
        self.off.contains(letter)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.on.is_empty() && self.off.is_empty() && self.operands.is_empty() && !self.is_ended
    }

    pub(super) fn value_of(&self, letter: char) -> Option<WordId> {
        self.values
            .iter()
            .find(|value| value.0 == letter)
            .map(|value| value.1)
    }
}

impl Walker<'_, '_> {
    /// `with_value` are the letters of the options that take a value.
    pub(super) fn options(&mut self, words: &[WordId], with_value: &str) -> Options {
        let mut options = Options::default();
        let mut words = words.iter().copied().peekable();
        while let Some(word) = words.next_if(|&word| self.is_option(word)) {
            let text = self.value(word).leading_text(self.file);
            if text == "--" {
                options.is_ended = true;
                break;
            }
            let letters = if text.starts_with('-') {
                &mut options.on
            } else {
                &mut options.off
            };
            let takes_value = text
                .char_indices()
                .skip(1)
                .find(|&(_, letter)| with_value.contains(letter));
            letters.push_str(&text[1..takes_value.map_or(text.len(), |(at, _)| at + 1)]);
            let Some((at, letter)) = takes_value else {
                continue;
            };
            let value = match self.value(word).after(at + 1) {
                Value::Fixed("") => words.next(),
                attached => Some(self.derive(word, attached)),
            };
            options.values.extend(value.map(|value| (letter, value)));
        }
        options.operands.extend(words);
        options
    }

    pub(super) fn is_option(&self, word: WordId) -> bool {
        let text = self.value(word).leading_text(self.file);
        text.len() > 1 && text.starts_with(['-', '+'])
    }
}
