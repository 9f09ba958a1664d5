//! The blanks at the start of a line.

use std::ops::Range;

/// The blanks before `offset`, if nothing else stands before it on its line.
pub(crate) fn indentation_before(text: &str, offset: usize) -> Option<Range<usize>> {
    let before = text[..offset].trim_end_matches([' ', '\t']);
    (before.is_empty() || before.ends_with('\n')).then_some(before.len()..offset)
}
