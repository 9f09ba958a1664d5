//! Code that stands in a string, as after `eval` or `trap`, and the way back to the file.

use std::ops::Range;

use super::value::Value;

/// Stands for a part that is known only at run time. It is a name, so that `${key}_PATH=1` is still
/// an assignment.
const HOLE: &str = "_HoLe_";

/// The text that a word gives, with holes for what expands in it.
#[derive(Default)]
pub(crate) struct Quoted {
    pub(super) text: String,
    /// Where each part starts in `text`, and where the text of the file has got to there.
    parts: Vec<(usize, usize, Value)>,
}

/// How the text is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Frame {
    Commands,

    /// As if it stood in double quotes.
    Template,
}

impl Quoted {
    /// `start` is where the word stands in `file`.
    pub(super) fn new(value: &Value, file: &str, start: usize, frame: Frame) -> Self {
        let (before, after) = match frame {
            Frame::Commands => ("", ""),

            Frame::Template => (": <<_EnD_\n", "\n_EnD_\n"),
        };
        let framed = [&Value::Fixed(before), value, &Value::Fixed(after)];
        let (mut quoted, mut reached) = (Self::default(), start);
        framed
            .into_iter()
            .for_each(|value| quoted.push(value, file, &mut reached));
        quoted
    }

    fn push(&mut self, value: &Value, file: &str, reached: &mut usize) {
        let text = match value {
            Value::Joined(parts) => {
                return parts.iter().for_each(|part| self.push(part, file, reached));
            }
            Value::Fixed("") => return,
            Value::Fixed(text) => text,
            Value::Text(range) => {
                *reached = range.start;
                &file[range.clone()]
            }
            _ => HOLE,
        };
        self.parts.push((self.text.len(), *reached, value.clone()));
        self.text += text;
        *reached += value.as_text().map_or(0, |range| range.len());
    }

    /// With the holes cut off from the facts that they point into.
    pub(super) fn without_holes(mut self) -> Self {
        for (_, _, value) in &mut self.parts {
            if !matches!(value, Value::Text(_) | Value::Fixed(_)) {
                *value = Value::Unknown;
            }
        }
        self
    }

    pub(super) fn holes(&self) -> impl Iterator<Item = &Value> {
        let values = self.parts.iter().map(|(_, _, value)| value);
        values.filter(|value| !matches!(value, Value::Text(_) | Value::Fixed(_)))
    }

    fn part_at(&self, offset: usize) -> usize {
        self.parts
            .partition_point(|&(start, ..)| start <= offset)
            .saturating_sub(1)
    }

    /// The nearest offset in the file.
    pub(super) fn offset(&self, offset: usize) -> usize {
        match self.parts.get(self.part_at(offset)) {
            Some((start, _, Value::Text(range))) => range.end.min(range.start + offset - start),
            Some(&(_, reached, _)) => reached,
            None => 0,
        }
    }

    /// Adds the parts that a range of the text is made of.
    pub(super) fn spell(&self, range: Range<usize>, parts: &mut Vec<Value>) {
        for (index, (start, _, value)) in self
            .parts
            .iter()
            .enumerate()
            .skip(self.part_at(range.start))
        {
            let end = self
                .parts
                .get(index + 1)
                .map_or(self.text.len(), |next| next.0);
            let (from, to) = (range.start.max(*start), range.end.min(end));
            if from >= to {
                break;
            }
            parts.push(match value {
                Value::Text(text) => {
                    Value::Text(text.start + from - start..text.start + to - start)
                }
                Value::Fixed(text) => Value::Fixed(&text[from - start..to - start]),
                hole => hole.clone(),
            });
        }
    }
}
