//! Lists of statements: the script, and the bodies and conditions of compounds.

use std::cell::OnceCell;
use std::ops::Range;

use super::{Context, Printer};
use crate::format::wrap::Place;
use crate::syntax::view::{Item, List, Token};

/// How the author laid a list out.
#[derive(Clone, Copy, Default)]
pub(super) struct Shape {
    pub(super) has_statement: bool,
    /// Whether it has several statements, or one that starts a line.
    pub(super) opens_lines: bool,
    /// Whether a line ends after its last statement.
    pub(super) closes_line: bool,
}

impl Shape {
    /// Whether a list is on one line, and nothing in it will be opened up.
    pub(super) fn is_flat(list: List<'_>, source: &str) -> bool {
        let is_compound = |item: Item<'_>| {
            matches!(
                item,
                Item::Block(_)
                    | Item::Subshell(_)
                    | Item::If(_)
                    | Item::While(_)
                    | Item::For(_)
                    | Item::Case(_)
            ) || item.is_definition()
        };
        !source[list.range()].contains('\n') && !Item::List(list).holds(&is_compound)
    }

    pub(super) fn of(list: List<'_>) -> Self {
        let mut shape = Self::default();
        let (mut newline, mut continuation) = (false, false);
        for item in list.items() {
            match item {
                Item::Newline(_) => newline = true,
                Item::Continuation(_) => continuation = true,
                Item::Semicolon(_) | Item::Ampersand(_) => continuation = false,
                _ if item.is_statement() => {
                    // A class or a member may hold the comment that ends its line.
                    shape.opens_lines =
                        shape.has_statement || newline || continuation || item.is_definition();
                    shape.has_statement = true;
                    if shape.opens_lines {
                        return shape;
                    }
                }
                _ => {}
            }
        }
        shape.closes_line = shape.has_statement && (newline || continuation);
        shape
    }
}

impl<'a> Printer<'a> {
    pub(super) fn script(&mut self) {
        let root = self.tree.root();
        self.statements(root, true);
        if self.tree.trailer_start().is_some() {
            return;
        }
        self.finish_line();
        let had_final_newline = self.source.trim_end_matches([' ', '\t']).ends_with('\n');
        // The compiler rejects `fi` as the last bytes of a file.
        let needs_one = self.is_bpp && self.ends_in("fi");
        // After a word that ends in a backslash, a line break would be a continuation.
        let backslashes = self
            .out
            .text
            .bytes()
            .rev()
            .take_while(|&byte| byte == b'\\')
            .count();
        let allows_one = backslashes % 2 == 0 || self.line_is_closed;
        let wants_one = self.style.insert_final_newline || needs_one;
        if had_final_newline || wants_one && allows_one {
            self.gap.breaks = 0;
            self.break_line();
        }
    }

    /// Whether the line so far ends in the closing keyword `word`.
    pub(super) fn ends_in(&self, word: &str) -> bool {
        self.closed_at == self.out.text.len() && self.out.text.ends_with(word)
    }

    /// Whether the body of the compound at `key` gets lines of its own.
    pub(super) fn is_block(&self, list: List<'_>, key: usize) -> bool {
        let shape = Shape::of(list);
        shape.opens_lines
            || shape.closes_line
            || shape.has_statement && (self.must_break() || self.wrapper.breaks_at(key))
            || self.holds_directly_suppressed(list)
    }

    pub(super) fn holds_directly_suppressed(&self, list: List<'_>) -> bool {
        !self.verbatim.is_empty()
            && list
                .statements()
                .any(|item| self.holds_suppressed(item.start()..item.start() + 1))
    }

    /// Prints a body. The comments at its end wait for `close_body`.
    pub(super) fn open_body(&mut self, list: List<'a>, key: usize, block: bool) {
        if block || list.statements().next().is_none() {
            self.out.indent();
            return self.statements(list, block);
        }
        let place = if self.context.mid_statement {
            Place::InnerBody
        } else {
            Place::Body
        };
        self.one_line_body(list, key, Some(place));
    }

    /// With the `place`, if any, of the breaks that would give it lines of its own.
    fn one_line_body(&mut self, list: List<'a>, key: usize, place: Option<Place>) {
        let (outer, level) = (self.context, self.out.line_level());
        if let Some(place) = place {
            self.offer(place, key, level + 1, false);
        }
        self.out.indent();
        self.context = Context {
            depth: outer.depth + 1,
            mid_statement: false,
            ..outer
        };
        self.statements(list, false);
        self.context = outer;
        if let Some(place) = place {
            self.offer(place, key, level, false);
        }
    }

    /// One command is wrapped where it stands, and anything more gets lines of its own first.
    pub(super) fn one_line_substitution(&mut self, list: List<'a>, key: usize) {
        let is_simple = || {
            let mut statements = list.statements();
            matches!(
                (statements.next(), statements.next()),
                (None | Some(Item::Command(_)), None)
            )
        };
        let may_open = !self.context.in_word && !is_simple();
        self.one_line_body(list, key, may_open.then_some(Place::Substitution));
        self.flush_comments();
        self.out.dedent();
    }

    pub(super) fn body(&mut self, list: List<'a>, key: usize, block: bool) {
        self.open_body(list, key, block);
        self.flush_comments();
        self.out.dedent();
    }

    /// Prints `fi`, `done` or `}`, on a line of its own or after `;`.
    pub(super) fn closing_keyword(&mut self, keyword: Token<'a>, block: bool) {
        if block || self.is_broken() {
            self.new_line();
        } else {
            self.semicolon();
        }
        self.token(keyword);
        self.closed_at = self.out.text.len();
    }

    pub(super) fn semicolon(&mut self) {
        if self.terminated_at != self.out.text.len() {
            // The compiler often misreads `fi;`, so it is written only where the author had it.
            let after_fi = self.is_bpp && self.ends_in("fi");
            self.wants_space = after_fi && !self.source[self.printed_to..].starts_with(';');
            self.write(";");
        }
        self.wants_space = true;
    }

    pub(super) fn statements(&mut self, list: List<'a>, own_lines: bool) {
        let is_root = list.start() == 0;
        let keeps_semicolons = self.keeps_semicolons_in == Some(list.start());
        let exit_line = OnceCell::new();
        let mut previous: Option<Item<'a>> = None;
        // Whether the line has a statement, and whether `&` ends it.
        let (mut line_is_shared, mut in_background) = (false, false);
        let mut line_sets_aliases = false;
        for entry in list.entries() {
            if self.suppressed(entry) {
                (previous, line_is_shared) = (None, false);
                continue;
            }
            match entry {
                Item::Newline(_) => {
                    (line_is_shared, in_background, line_sets_aliases) = (false, false, false);
                    self.absorb(entry);
                }
                Item::Semicolon(token) | Item::Ampersand(token) => {
                    in_background = token.text == "&";
                    self.terminator(token, keeps_semicolons);
                }
                Item::Trailer(trailer) => {
                    self.gap.breaks = 0;
                    self.break_line();
                    self.copy(trailer.range());
                }
                // On a line of its own, the comment of `exit \⏎ # why` would become data.
                Item::Comment(comment)
                    if is_root
                        && self.gap.continued
                        && exit_line
                            .get_or_init(|| line_of_exit(list))
                            .contains(&comment.start) =>
                {
                    self.gap.breaks = 0;
                    self.absorb(entry);
                }
                _ if self.absorb(entry) => {}
                _ => {
                    if previous.is_some_and(|before| is_method(before) || is_method(entry)) {
                        self.blank_line_above(entry);
                    }
                    let on_exit_line = || {
                        exit_line
                            .get_or_init(|| line_of_exit(list))
                            .contains(&entry.start())
                    };

                    line_sets_aliases |=
                        is_root && line_is_shared && previous.is_some_and(sets_aliases);
                    let is_more_arguments = || {
                        in_background
                            && self.is_bpp
                            && !(previous.is_some_and(is_plain_command) && is_plain_command(entry))
                    };
                    let stays = line_is_shared
                        && !self.would_enclose_heredoc(entry)
                        && (line_sets_aliases || is_root && on_exit_line() || is_more_arguments());
                    let on_own_line = own_lines && !stays;
                    self.before_statement(entry, on_own_line, line_is_shared);
                    if is_root && on_own_line && !self.settle() {
                        return;
                    }
                    self.listed_statement(entry, on_own_line);
                    (previous, line_is_shared, in_background) = (Some(entry), true, false);
                }
            }
        }
    }

    /// Finishes what is above a top-level statement. Returns whether to go on.
    fn settle(&mut self) -> bool {
        self.wrapper.forget_choices();
        // Aligning comments shifts the text that these point into.
        (self.terminated_at, self.closed_at) = (usize::MAX, usize::MAX);
        let is_final = self.out.settle();
        let Some(compared) = self.unchanged_to.filter(|_| is_final) else {
            return true;
        };
        let new = compared..self.out.text.len();
        self.unchanged_to = Some(new.end);
        self.source.as_bytes().get(new.clone()) == self.out.text.as_bytes().get(new)
    }

    #[inline]
    fn before_statement(&mut self, statement: Item<'a>, on_own_line: bool, after_another: bool) {
        let keeps_backslash = self.keeps_backslash_before(statement);
        if on_own_line || after_another && self.must_break() {
            self.new_line();
        } else if after_another {
            self.semicolon();
        }
        if keeps_backslash {
            self.continue_line();
        }
    }

    #[inline]
    fn listed_statement(&mut self, statement: Item<'a>, on_own_line: bool) {
        match statement {
            Item::Plain(text) => self.token(text),
            _ if !on_own_line => self.statement(statement),
            Item::Command(command)
                if self
                    .wrapper
                    .surely_fits(self.out.level(), command.range().len())
                    && self.copy_if_plain(command) => {}
            _ => self.wrapped(|p| p.statement(statement)),
        }
    }

    /// Asks for a blank line above `entry` and the comments that it carries.
    fn blank_line_above(&mut self, entry: Item<'a>) {
        match self
            .gap
            .comments
            .iter_mut()
            .find(|comment| comment.token.start >= entry.start())
        {
            Some(first) => first.breaks_before = 2,
            None => self.gap.breaks = 2,
        }
    }

    /// A `;` is printed only if it `is_needed`, or after a backslash, where the author set it apart.
    fn terminator(&mut self, token: Token<'a>, is_needed: bool) {
        let set_apart = self.gap.breaks > 0 && !self.must_break();
        if set_apart {
            self.out.indent();
            self.continue_line();
            self.out.dedent();
        }
        if set_apart || token.text == "&" {
            self.token(token);
            self.terminated_at = self.out.text.len();
        } else if is_needed && !self.line_is_closed {
            self.semicolon();
            self.terminated_at = self.out.text.len();
        }
    }
}

/// The compiler takes what follows `&` on its line for more arguments, and so runs the output of
/// `@x.m` there. Only plain commands compile to the same on lines of their own.
fn is_plain_command(statement: Item<'_>) -> bool {
    let is_more = |item: Item<'_>| {
        matches!(
            item,
            Item::Reference(_)
                | Item::List(_)
                | Item::Array(_)
                | Item::New(_)
                | Item::Cast(_)
                | Item::Typeof(_)
        )
    };
    matches!(statement, Item::Command(_)) && !statement.holds(&is_more)
}

/// Bash reads a whole line before it runs any of it, so an alias holds only from the next one.
fn sets_aliases(statement: Item<'_>) -> bool {
    let is_setter = |item: Item<'_>| match item {
        Item::Command(command) => match command.name() {
            Some("alias" | "unalias") => true,
            Some("shopt") => {
                let mut words = command.words().filter_map(Item::token);
                words.any(|word| word.text == "expand_aliases")
            }
            _ => false,
        },
        _ => false,
    };
    !matches!(statement, Item::Function(_)) && statement.holds(&is_setter)
}

fn is_method(item: Item<'_>) -> bool {
    matches!(item, Item::Method(_))
}

/// The line of the first top-level `exit`. Bash reads a script line by line as it runs, so a
/// script that overwrites itself relies on `update; exit` being one line.
fn line_of_exit(root: List<'_>) -> Range<usize> {
    let mut start = 0;
    let mut found = false;
    let mut items = root
        .items()
        .filter(|item| !matches!(item, Item::Space(_) | Item::Continuation(_)))
        .peekable();
    while let Some(item) = items.next() {
        match item {
            Item::Newline(_) if found => return start..item.start(),
            Item::Newline(_) => start = item.end(),
            Item::Command(command) if command.ends_the_script() => {
                found |= !matches!(items.peek(), Some(Item::Ampersand(_)));
            }
            _ => {}
        }
    }
    if found { start..root.end() } else { 0..0 }
}
