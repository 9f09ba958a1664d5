//! Taking statements, members and words out of a file, so that what stays runs as it did.

use std::ops::Range;

use super::edit::Edit;
use super::intent::Spans;
use super::lines::{with_its_comments, without_a_hole};
use super::risk;
use crate::facts::{DeclarationId, FileId, Site};
use crate::flow::Model;
use crate::flow::effects::{Fate, Position, Register, Statuses, path_to, with_heredocs};
use crate::indentation::indentation_before;
use crate::message::Message;
use crate::syntax::view::Item;

/// A statement, a member or a word, and the node that it stands in.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    pub(super) file: FileId,
    pub(super) item: Item<'a>,
    pub(super) holder: Item<'a>,
}

impl<'a> Piece<'a> {
    /// The innermost item around `site` that passes `test`.
    pub(super) fn around(
        model: &'a Model,
        site: Site,
        test: impl Fn(Item<'a>) -> bool,
    ) -> Option<Self> {
        let path = path_to(model, site);
        let holds_site = |item: &Item<'a>| item.start() <= site.start && site.end <= item.end();
        path.into_iter().rev().find_map(|holder| {
            let item = holder.children().find(holds_site).filter(|&it| test(it))?;
            let file = site.file;
            Some(Self { file, item, holder })
        })
    }

    /// A class, a member or an object.
    pub(super) fn of_declaration(model: &'a Model, id: DeclarationId) -> Option<Self> {
        let declares =
            |item: Item<'_>| item.is_definition() || matches!(item, Item::Declaration(_));
        Self::around(model, model.project.site(id), declares)
    }

    pub(super) fn site(self) -> Site {
        Site::new(self.file, &self.item.range())
    }

    /// With the comments that are about it.
    pub(super) fn whole(self, model: &Model) -> Site {
        let text = &model.project.files[self.file].text;
        Site::new(self.file, &with_its_comments(text, self.holder, self.item))
    }

    /// A heredoc of its own whose body stands after its end.
    pub(super) fn hanging_heredoc(self, model: &Model) -> Option<Site> {
        with_heredocs(model, self.file, self.item).get(1).copied()
    }

    /// The command that it is a word of.
    pub(super) fn command(self) -> Option<Site> {
        matches!(self.holder, Item::Command(_)).then(|| Site::new(self.file, &self.holder.range()))
    }

    fn is_member(self) -> bool {
        matches!(self.item, Item::Field(_) | Item::Method(_))
    }

    /// Whether it stands in the file's own list.
    pub(super) fn is_at_top(self, model: &Model) -> bool {
        let root = model.project.files[self.file].tree.root();
        matches!(self.holder, Item::List(list) if list.range() == root.range())
    }

    pub(super) fn position(self, model: &'a Model) -> Position<'a> {
        Position::new(model, self.holder, self.site())
    }

    /// Whatever stands in its place, or nothing, leaves other values in `$_` and `PIPESTATUS`.
    pub(super) fn register_risk(self, model: &Model) -> Option<Message> {
        if self.is_member() {
            return None;
        }
        let position = self.position(model);
        let readers = [Register::LastArgument, Register::PipeStatus]
            .map(|register| position.fate(model, register).reader());
        let title = "this reads what the shell remembers of the statement before it, which goes";
        risk(model, title, readers.into_iter().flatten())
    }
}

/// `pieces`, with a whole command in place of its words where it would have no operand left.
pub(super) fn with_emptied_commands<'a>(
    model: &'a Model,
    pieces: Vec<Piece<'a>>,
) -> Vec<Piece<'a>> {
    let all: Spans = pieces.iter().map(|piece| piece.site()).collect();
    let widened = |piece: Piece<'a>| {
        let Item::Command(command) = piece.holder else {
            return None;
        };
        let site_of = |item: Item<'_>| Site::new(piece.file, &item.range());
        // `local -` is no option, but keeps the shell's options in the function.
        let is_option = |part| {
            let text = model.project.text(site_of(part));
            text.starts_with(['-', '+']) && text != "-"
        };
        let has_builtin = command.parts().next().is_some_and(Item::is_word);
        let mut operands = command.parts().skip(usize::from(has_builtin));
        operands
            .all(|part| is_option(part) || all.hold(site_of(part)))
            .then_some(())?;
        Piece::around(model, site_of(piece.holder), |item| {
            matches!(item, Item::Command(_))
        })
    };
    pieces
        .into_iter()
        .map(|piece| widened(piece).unwrap_or(piece))
        .collect()
}

/// The edits that take `pieces` out, with their comments. Where nothing else would do, a `:` stays.
pub(super) fn edits(model: &Model, mut pieces: Vec<Piece<'_>>) -> Vec<Edit> {
    pieces.sort_by_key(|piece| piece.site());
    pieces.dedup_by_key(|piece| piece.site());
    let all: Spans = pieces.iter().map(|piece| piece.site()).collect();
    pieces.retain(|piece| all.all().binary_search(&piece.site()).is_ok());
    let runs = pieces.chunk_by(|a, b| are_adjacent(model, *a, *b));
    runs.map(|run| edit(model, run, &all)).collect()
}

fn are_adjacent(model: &Model, a: Piece<'_>, b: Piece<'_>) -> bool {
    let is_same_holder = a.file == b.file && a.holder.range() == b.holder.range();
    is_same_holder && {
        let (text, first, second) = (
            &model.project.files[a.file].text,
            a.whole(model),
            b.whole(model),
        );
        let between = text.get(first.end..second.start).unwrap_or("");
        let rest_of_line = text[second.end..].lines().next().unwrap_or("");
        // A line break stays between what else the two lines hold.
        let own_their_lines =
            indentation_before(text, first.start).is_some() && rest_of_line.trim().is_empty();
        between.chars().all(|c| c.is_whitespace() || c == ';')
            && (own_their_lines || !between.contains('\n'))
    }
}

fn edit(model: &Model, run: &[Piece<'_>], all: &Spans) -> Edit {
    let (first, last) = (run[0], run[run.len() - 1]);
    let (file, range) = (first.file, first.whole(model).start..last.whole(model).end);
    let text = &model.project.files[file].text;
    if first.command().is_some() {
        return Edit::remove(Site::new(file, &with_its_blanks(first.holder, range)));
    }
    if first.is_member() || !needs_stand_in(model, first, last, all) {
        return Edit::remove(Site::new(file, &without_a_hole(text, range, first.holder)));
    }
    let code = Site::new(
        file,
        &(first.item.code_range().start..last.item.code_range().end),
    );
    Edit {
        site: Site::new(file, &range),
        ..Edit::replace(code, ":")
    }
}

/// Words of a command, with the blanks before them, or after them if they come first.
fn with_its_blanks(command: Item<'_>, words: Range<usize>) -> Range<usize> {
    let parts = || command.children().filter(|part| !part.is_trivia());
    match parts().rfind(|part| part.end() <= words.start) {
        Some(before) => before.end()..words.end,
        None => {
            let next = parts().find(|part| part.start() >= words.end);
            words.start..next.map_or(words.end, Item::start)
        }
    }
}

/// Whether Bash wants a command there, or the status of the one before would show.
fn needs_stand_in(model: &Model, first: Piece<'_>, last: Piece<'_>, all: &Spans) -> bool {
    let Item::List(list) = first.holder else {
        return true;
    };
    let stays = |item: &Item<'_>| !all.hold(Site::new(first.file, &item.range()));
    let is_root = first.is_at_top(model);
    let next = list.parts().find(|part| part.start() >= last.item.end());
    let is_last = !list.statements().any(|it| it.start() >= last.item.end());
    // A scope's objects are destroyed around its last statement.
    let has_objects = || {
        list.statements()
            .any(|it| matches!(it, Item::Declaration(_)))
    };
    let ends_scope =
        !is_root && is_last && (has_objects() || !list.statements().any(|it| stays(&it)));
    let text = &model.project.files[first.file].text;
    // `$(<file)` and `((` mean something else.
    let changes_opener = text[..first.item.start()].trim_end().ends_with('(')
        && list
            .statements()
            .find(stays)
            .is_some_and(|it| text[it.start()..].starts_with(['<', '(']));
    let makes_shebang =
        first.item.start() == 0 && text[last.item.end()..].trim_start().starts_with("#!");
    if ends_scope || changes_opener || makes_shebang || matches!(next, Some(Item::Ampersand(_))) {
        return true;
    }
    let position = last.position(model);
    let statuses = Statuses {
        model,
        routine: position.routine,
    };
    let fate = || position.fate_without(model, Register::Status, &|it| all.hold(it));
    let earlier = list.statements().rev();
    let mut earlier = earlier.filter(|it| it.end() <= first.item.start());
    match earlier.find(stays) {
        // What an include leaves is left to the shared check, which follows it.
        Some(Item::Class(_) | Item::Include(_)) => false,
        Some(before) if statuses.only_sets(before) => false,
        Some(before) if !statuses.may_fail(before) && !before.holds(&|part| !stays(&part)) => false,
        // A file that is loaded starts with the status of what came before.
        None if is_root => fate().reader().is_some(),
        _ => fate() != Fate::Overwritten,
    }
}
