//! Where lines start and end around a statement or a member.

use std::ops::Range;

use crate::facts::File;
use crate::format::directives::directive;
use crate::indentation::{indentation_before, line_start};
use crate::syntax::view::Item;

/// The start of the line of the top-level statement at `start`, or of the comments right above it.
pub(crate) fn above_its_comments(file: &File, start: usize) -> usize {
    let mut top = line_start(&file.text, start);
    for item in file
        .tree
        .root()
        .items()
        .rev()
        .skip_while(|item| item.start() >= start)
    {
        match item {
            Item::Newline(gap) if !gap.holds_blank_line() => {}
            // A comment that opens the file, as a shebang does, is about the whole file.
            Item::Comment(comment) if comment.start == 0 => return line_start(&file.text, start),
            Item::Comment(comment) if indentation_before(&file.text, comment.start).is_some() => {
                top = line_start(&file.text, comment.start)
            }
            _ => break,
        }
    }
    top
}

/// The range of `item`, a child of `holder`, with the comments right above it and at its end.
pub(super) fn with_its_comments(text: &str, holder: Item<'_>, item: Item<'_>) -> Range<usize> {
    let (Item::List(list), code) = (holder, item.code_range()) else {
        return item.range();
    };
    let (mut top, mut entries) = (None, list.entries());
    for entry in entries.by_ref().take_while(|it| it.code_range() != code) {
        let has_own_line = || indentation_before(text, entry.start()).is_some();
        top = match entry {
            Item::Newline(gap) if !gap.holds_blank_line() => top,
            Item::Space(_) => top,
            Item::Comment(comment) if has_own_line() && directive(comment.text).is_none() => {
                top.or(Some(comment.start))
            }
            _ => None,
        };
    }
    let mut rest = entries.filter(|entry| !matches!(entry, Item::Space(_)));
    let starts_line = indentation_before(text, code.start).is_some();
    let mut next = rest.next();
    let mut end = code.end;
    if let (Some(Item::Comment(comment)), true) = (next, starts_line) {
        (end, next) = (comment.end(), rest.next());
    }
    let heads_a_group = matches!(item, Item::Command(_))
        && matches!(next, Some(Item::Newline(gap)) if !gap.holds_blank_line())
        && rest.next().is_some_and(is_assignment);
    let is_shared = heads_a_group || matches!(next, Some(Item::Semicolon(_)));
    let top = top.filter(|&top| !is_shared && !is_about_the_file(text, top..code.start));
    top.unwrap_or(code.start)..end
}

fn is_assignment(item: Item<'_>) -> bool {
    matches!(item, Item::Command(_)) && item.children().any(|it| matches!(it, Item::Assignment(_)))
}

fn is_about_the_file(text: &str, comments: Range<usize>) -> bool {
    let marks = [
        "#!",
        "shellcheck ",
        "copyright",
        "licen",
        "spdx",
        "vim:",
        "-*-",
    ];
    comments.start == 0 && {
        let comments = text[comments].to_lowercase();
        marks.iter().any(|mark| comments.contains(mark))
    }
}

/// What to cut so that `range`, in the list `holder`, leaves no empty line or stray `;` behind.
pub(super) fn without_a_hole(text: &str, range: Range<usize>, holder: Item<'_>) -> Range<usize> {
    let end = text.len() - text[range.end..].trim_start_matches([' ', '\t']).len();
    let has_own_end = text[end..].starts_with(';') && end < holder.end();
    let end = text.len()
        - text[end + usize::from(has_own_end)..]
            .trim_start_matches([' ', '\t'])
            .len();
    let is_blank = |line: &&str| line.trim_ascii().is_empty();
    let mut below = text[end..].split_inclusive('\n');
    let rest_of_line = below
        .next()
        .map_or(Some(""), |rest| Some(rest).filter(is_blank));
    let (Some(indentation), Some(rest)) = (indentation_before(text, range.start), rest_of_line)
    else {
        let before = text[..range.start].trim_end_matches([' ', '\t']);
        let before_separator = before.trim_end_matches(';').len();
        return match rest_of_line {
            Some(_) => before_separator..end,
            None if text[end..].starts_with('#') && before.ends_with(';') => {
                before_separator..range.end
            }
            None => range.start..end,
        };
    };
    let lines = indentation.start..end + rest.len();
    let above = text[..lines.start].split_inclusive('\n').rev();
    let blank_above: usize = above.take_while(is_blank).map(str::len).sum();
    let blank_below: usize = below.take_while(is_blank).map(str::len).sum();
    let is_empty = |range: Range<usize>| text.get(range).is_none_or(|it| is_blank(&it));
    if is_empty(lines.end..holder.end()) {
        lines.start - blank_above..lines.end
    } else if blank_above > 0 || is_empty(holder.start()..lines.start) {
        lines.start..lines.end + blank_below
    } else {
        lines
    }
}

/// The line breaks that leave one blank line after `before`.
pub(super) fn breaks_after(before: &str, ending: &str) -> String {
    let last = before.bytes().rev().filter(|&byte| byte != b'\r').take(2);
    let present = last.take_while(|&byte| byte == b'\n').count();
    ending.repeat(if before.is_empty() { 0 } else { 2 - present })
}
