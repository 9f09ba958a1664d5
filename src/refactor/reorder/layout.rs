//! Moving members' text. Each takes another's place, and what is between the places stays.

use std::ops::Range;

use crate::facts::{DeclarationId, Site};
use crate::flow::Model;
use crate::format::directives::{Directive, directive};
use crate::indentation::indentation_before;
use crate::refactor::edit::{Edit, Part};
use crate::syntax::view::{Item, List};

/// A member with the comments that move with it.
struct Unit {
    range: Range<usize>,
    /// The blanks before it, if it starts a line.
    indentation: Option<Range<usize>>,
    /// Whether it has comments above it, and whether nothing may follow on its last line.
    needs_line_start: bool,
    needs_line_end: bool,
    is_method: bool,
    /// The index of the `off` that covers it.
    region: Option<usize>,
}

/// A `# bpp-fmt: off` and its `on`. They are taken out, and put back around the same members.
struct Region {
    off: Range<usize>,
    on: Option<Range<usize>>,
}

struct Writer<'a> {
    file: usize,
    text: &'a str,
    ending: &'static str,
    /// Each mark with the line break before it.
    cuts: Vec<Range<usize>>,
    parts: Vec<Part>,
}

/// `order` lists the members by their index in source order.
pub(super) fn edit(model: &Model, class: DeclarationId, order: &[usize]) -> Edit {
    let file = &model.project.files[class.file];
    let range = &model.project.declaration(class).range;
    let mut body = file.tree.root();
    Item::List(body).walk(&mut |item| {
        if let Item::Class(found) = item
            && found.range() == *range
        {
            body = found.list().unwrap_or(body);
        }
        item.start() <= range.start && range.end <= item.end()
    });
    let mut writer = Writer {
        file: class.file,
        text: &file.text,
        ending: file.line_ending(),
        cuts: Vec::new(),
        parts: Vec::new(),
    };
    let (units, regions) = writer.units(body);
    let usual = units
        .iter()
        .find_map(|unit| unit.indentation.clone())
        .map_or("\t", |range| &file.text[range]);
    let mut gap_start = body.start();
    let mut previous: Option<(&Unit, &Unit)> = None;
    for (slot, unit) in units
        .iter()
        .zip(order.iter().filter_map(|&index| units.get(index)))
    {
        let indentation = unit
            .indentation
            .clone()
            .map_or(usual, |range| &file.text[range]);
        let (open_region, before) = (
            previous.and_then(|(_, before)| before.region),
            previous.map(|(_, before)| before),
        );
        let changes_region = open_region != unit.region;
        writer.close_region(&regions, open_region.filter(|_| changes_region), usual);
        let gap = gap_start
            ..slot
                .indentation
                .as_ref()
                .map_or(slot.range.start, |blanks| blanks.start);
        // A blank line that was there for a method need not part two data members.
        let was_for_method = previous.is_some_and(|(old, _)| old.is_method || slot.is_method);
        let is_plain_pair = before
            .is_some_and(|before| !before.is_method && !unit.is_method && !unit.needs_line_start);
        let must_break = unit.needs_line_start
            || changes_region
            || before.is_some_and(|before| before.needs_line_end);
        if was_for_method
            && is_plain_pair
            && slot.indentation.is_some()
            && file.text[gap.clone()].trim_ascii().is_empty()
        {
            writer.line(indentation);
        } else if slot.indentation.is_some() || !must_break {
            writer.gap(gap, must_break);
            writer.parts.extend(
                slot.indentation
                    .as_ref()
                    .map(|_| Part::New(indentation.to_owned())),
            );
        } else {
            writer.line(indentation);
        }
        if let Some(region) = unit.region.filter(|_| changes_region) {
            writer.copy_whole(regions[region].off.clone());
            writer.line(indentation);
        }
        writer.copy(unit.range.clone());
        (gap_start, previous) = (slot.range.end, Some((slot, unit)));
    }
    let last = previous.map(|(_, last)| last);
    writer.close_region(&regions, last.and_then(|last| last.region), usual);
    let must_break = last.is_some_and(|last| last.needs_line_end || last.region.is_some());
    if must_break && !file.text[gap_start..body.end()].contains('\n') {
        writer.line("");
    } else {
        writer.gap(gap_start..body.end(), must_break);
    }
    Edit {
        site: Site::new(class.file, &body.range()),
        parts: writer.parts,
    }
}

impl Writer<'_> {
    fn units(&mut self, body: List<'_>) -> (Vec<Unit>, Vec<Region>) {
        let (mut units, mut regions) = (Vec::<Unit>::new(), Vec::<Region>::new());
        let mut open = None;
        let members: Vec<_> = body
            .statements()
            .filter(|item| matches!(item, Item::Field(_) | Item::Method(_)))
            .collect();
        // The first comment of the next member, and whether only single line breaks led here.
        let (mut first_comment, mut is_adjacent) = (None, false);
        for entry in body.entries() {
            let is_carried = members
                .get(units.len())
                .is_some_and(|next| entry.start() >= next.start());
            let own_line = || indentation_before(self.text, entry.start());
            match entry {
                Item::Newline(gap) => is_adjacent &= !gap.holds_blank_line(),
                Item::Comment(comment) => match (directive(comment.text), open, own_line()) {
                    (Some(Directive::Off), None, Some(line))
                    | (Some(Directive::On), Some(_), Some(line)) => {
                        self.cuts.push(
                            self.text[..line.start - 1].trim_end_matches('\r').len()..comment.end(),
                        );
                        match open.take() {
                            Some(index) => Region::close(
                                &mut regions,
                                index,
                                comment.range(),
                                &units,
                                &mut self.cuts,
                            ),
                            None => {
                                open = Some(regions.len());
                                regions.push(Region {
                                    off: comment.range(),
                                    on: None,
                                });
                            }
                        }
                        is_adjacent = false;
                    }
                    _ if is_carried => first_comment = first_comment.or(Some(comment.start)),
                    // A comment right below a member, with a blank line after it, goes on about that member.
                    (_, _, line) => {
                        let ends_body =
                            self.text[comment.end()..body.end()].trim_ascii().is_empty();
                        if let Some(unit) = units
                            .last_mut()
                            .filter(|_| is_adjacent && !(ends_body && line.is_some()))
                        {
                            (unit.range.end, unit.needs_line_end) = (comment.end(), true);
                        }
                    }
                },
                Item::Field(_) | Item::Method(_) => {
                    let code = entry.code_range();
                    let start = first_comment.take().unwrap_or(code.start);
                    let is_method = matches!(entry, Item::Method(_));
                    let (needs_line_start, needs_line_end) =
                        (start < code.start, is_method || entry.end() > code.end);
                    units.push(Unit {
                        range: start..entry.end(),
                        indentation: indentation_before(self.text, start),
                        needs_line_start,
                        needs_line_end,
                        is_method,
                        region: open,
                    });
                    is_adjacent = true;
                }
                _ => is_adjacent &= !entry.is_statement(),
            }
        }
        if open.is_some_and(|index| units.last().is_none_or(|last| last.region != Some(index))) {
            self.cuts.pop();
        }
        (units, regions)
    }

    fn line(&mut self, indentation: &str) {
        self.parts
            .push(Part::New(format!("{}{indentation}", self.ending)));
    }

    /// After a member that must end its line, a `;` would start a statement.
    fn gap(&mut self, mut range: Range<usize>, follows_line_end: bool) {
        if follows_line_end
            && self.text[range.clone()]
                .trim_start_matches([' ', '\t'])
                .starts_with(';')
        {
            range.start = range.end
                - self.text[range.clone()]
                    .trim_start_matches([' ', '\t', ';'])
                    .len();
        }
        self.copy(range);
    }

    fn close_region(&mut self, regions: &[Region], region: Option<usize>, indentation: &str) {
        let Some(region) = region else { return };
        self.line(indentation);
        match regions[region].on.clone() {
            Some(on) => self.copy_whole(on),
            None => self.parts.push(Part::New("# bpp-fmt: on".to_owned())),
        }
    }

    fn copy_whole(&mut self, range: Range<usize>) {
        self.parts.push(Part::Moved(Site::new(self.file, &range)));
    }

    /// Copies `range` without the marks in it.
    fn copy(&mut self, mut range: Range<usize>) {
        let first = self.cuts.partition_point(|cut| cut.end <= range.start);
        for index in first..self.cuts.partition_point(|cut| cut.start < range.end) {
            let cut = self.cuts[index].clone();
            self.copy_whole(range.start..cut.start.max(range.start));
            range.start = cut.end.min(range.end);
        }
        self.copy_whole(range);
    }
}

impl Region {
    /// Marks around no member stay where they are.
    fn close(
        regions: &mut [Self],
        index: usize,
        on: Range<usize>,
        units: &[Unit],
        cuts: &mut Vec<Range<usize>>,
    ) {
        regions[index].on = Some(on);
        if units.last().is_none_or(|last| last.region != Some(index)) {
            cuts.truncate(cuts.len() - 2);
        }
    }
}
