//! Where the new routine is defined.

use super::extraction::Extraction;
use crate::facts::RoutineId;
use crate::flow::effects::{Register, Summary, first_read};
use crate::indentation::{indentation_before, line_start};
use crate::refactor::Stop;
use crate::syntax::view::Item;

#[derive(Clone, Copy)]
pub(super) enum Place {
    /// Before what starts at this offset, after any indentation.
    Above(usize),
    /// After the line that ends at this offset.
    Below(usize),
}

/// A method goes above its caller, and so does a function. For top-level code, the function goes
/// after the last one that the file has defined by then.
pub(super) fn find(extraction: &Extraction<'_>) -> Result<Place, Stop> {
    if let Some(member) = extraction.member {
        return Ok(Place::Above(
            extraction.model.project.declaration(member).range.start,
        ));
    }
    let code = extraction.selection.position.code;
    let root = extraction.file().tree.root();
    let statements: Vec<_> = root
        .statements()
        .take_while(|item| item.start() <= code.start)
        .collect();
    let top = TopLevel {
        extraction,
        statements,
    };
    let own = top.statements.len().saturating_sub(1);
    let is_function = |item: &Item<'_>| matches!(item, Item::Function(_));
    let last_function = top.statements[..own].iter().rposition(is_function);
    let with_others = last_function
        .filter(|_| extraction.selection.position.is_top_level())
        .and_then(|index| top.below(index));
    let above = || {
        let index = (0..top.statements.len()).rfind(|&index| top.may_stand_above(index))?;
        top.means_the_same_above(index).then(|| top.above(index))
    };
    with_others.or_else(above).ok_or_else(|| {
        let title = "there is no place for the new function: its definition would reset `$?`";
        let help = "save the status in a variable first";
        extraction.refuse(
            ("control-flow", title),
            extraction.selection.code,
            None,
            help,
        )
    })
}

struct TopLevel<'a> {
    extraction: &'a Extraction<'a>,
    /// Up to the one that holds the selection.
    statements: Vec<Item<'a>>,
}

impl TopLevel<'_> {
    fn routine(&self) -> RoutineId {
        RoutineId {
            index: 0,
            ..self.extraction.routine
        }
    }

    fn starts_its_line(&self, index: usize) -> bool {
        let (file, start) = (self.extraction.file(), self.statements[index].start());
        let line = line_start(&file.text, start);
        indentation_before(&file.text, start).is_some()
            && !file.text[..line]
                .trim_end_matches(['\n', '\r'])
                .ends_with('\\')
            && !file.tree.heredoc_is_open()(line)
    }

    /// A definition is a command, with status 0.
    fn may_stand_above(&self, index: usize) -> bool {
        let (model, following) = (self.extraction.model, &self.statements[index..]);
        let follows_definition = index > 0
            && matches!(
                self.statements[index - 1],
                Item::Function(_) | Item::Class(_)
            );
        // Nothing has run before a script's first line.
        let file = self.routine().file;
        let starts_script = index == 0 && model.programs().sure.roots_of(file) == [file];
        self.starts_its_line(index)
            && (follows_definition
                || starts_script
                || first_read(model, self.routine(), following, Register::Status).is_none())
    }

    /// Whether the statements are parsed alike there, and see the same classes and objects.
    fn means_the_same_above(&self, index: usize) -> bool {
        let model = self.extraction.model;
        let between = &self.statements[index..self.statements.len() - 1];
        let declares = |item: &Item<'_>| {
            matches!(
                item,
                Item::Class(_) | Item::Include(_) | Item::Declaration(_)
            )
        };
        let has_references = !model
            .bindings_within(self.extraction.selection.code)
            .is_empty();
        !(has_references && between.iter().any(declares))
            && Summary::of(model, self.routine(), between)
                .changes_parsing()
                .is_none()
    }

    fn below(&self, index: usize) -> Option<Place> {
        let (file, end) = (self.extraction.file(), self.statements[index].end());
        let line_end = end + file.text[end..].find(['\r', '\n'])?;
        let fits = line_end < self.statements[index + 1].start()
            && !file.tree.heredoc_is_open()(line_end)
            && self.starts_its_line(index + 1)
            && self.means_the_same_above(index + 1);
        fits.then_some(Place::Below(line_end))
    }

    /// Above the statement's comments too, unless they are the head of the file.
    fn above(&self, index: usize) -> Place {
        let file = self.extraction.file();
        let start = self.statements[index]
            .start()
            .min(self.extraction.selection.code.start);
        let line = line_start(&file.text, start);
        let floor = index
            .checked_sub(1)
            .map_or(0, |before| self.statements[before].end());
        let is_comment = |line: &&str| line.starts_with('#') && !line.starts_with("#!");
        let lines = file.text[floor.min(line)..line].split_inclusive('\n').rev();
        let top = line - lines.take_while(is_comment).map(str::len).sum::<usize>();
        let is_head =
            top == 0 || file.text.starts_with("#!") && line_start(&file.text, top - 1) == 0;
        let is_for_function = matches!(self.statements[index], Item::Function(_));
        if top == line || is_head && !is_for_function || file.tree.heredoc_is_open()(top) {
            return Place::Above(start);
        }
        Place::Above(top)
    }
}
