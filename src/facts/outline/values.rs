//! What the right side of an assignment is, as far as its text tells.

use super::quotes::Quotes;
use super::{AssignedValue, Reference};
use crate::syntax::view::Item;

/// `references` ends with those in `value`.
pub(super) fn assigned(value: Option<Item<'_>>, references: &[Reference]) -> AssignedValue {
    let Some(Item::Word(word)) = value else {
        return AssignedValue::Primitive;
    };
    let (mut quotes, mut found) = (Quotes::default(), AssignedValue::Primitive);
    for part in word.items() {
        match part {
            Item::Text(text) => quotes.read(text, |_, _, _| {}),
            Item::Reference(_) | Item::New(_) => {
                let index = references
                    .iter()
                    .rposition(|reference| reference.range == part.range());
                found = match (found, index, quotes.is_open()) {
                    (AssignedValue::Primitive, Some(index), true) => AssignedValue::Quoted(index),
                    (AssignedValue::Primitive, Some(index), false) => {
                        AssignedValue::Reference(index)
                    }
                    (AssignedValue::Quoted(_), _, true) => found,
                    _ => AssignedValue::Unknown,
                };
            }
            _ => {}
        }
    }
    found
}
