//! Groups, substitutions, conditionals, loops and functions.

use super::Printer;
use super::command::WordRun;
use super::list::Shape;
use crate::format::wrap::Joint;
use crate::syntax::Language;
use crate::syntax::view::{Block, Coproc, Function, Item, Items, List, Node, Token};

impl<'a> Printer<'a> {
    pub(super) fn block(&mut self, block: Block<'a>, is_function_body: bool) {
        // With `-fn`, shfmt opens up every block, not only a function's.
        let opens = self.style.function_next_line && (is_function_body || !self.is_bpp);
        let mut items = block.items();
        if let Some(Item::Keyword(brace)) = items.next() {
            self.braces(brace, &mut items, opens);
        }
    }

    /// `{`, and then the list and the `}` that `items` go on with.
    pub(super) fn braces(&mut self, opener: Token<'a>, items: &mut Items<'a>, opens: bool) {
        self.token(opener);
        self.terminated_at = self.out.text.len();
        let Some(Item::List(list)) = items.next() else {
            return;
        };
        let block = opens || self.is_block(list, key_of(opener));
        self.body(list, key_of(opener), block);
        if let Some(closer) = items.next().and_then(Item::token) {
            self.closing_keyword(closer, block);
        }
    }

    /// A subshell, or a substitution in parentheses.
    pub(super) fn parenthesised(&mut self, node: Node<'a>, opens: bool) {
        let mut items = node.items();
        let (Some(Item::Punct(opener)), Some(Item::List(list)), Some(Item::Punct(closer))) =
            (items.next(), items.next(), items.next())
        else {
            return;
        };
        self.opening(opener);
        let (opened_at, key) = (self.out.text.len(), key_of(opener));
        // Bash prints a substitution back as it was written, so in Bash++, where there is no shfmt
        // to match, `$(a; b)` stays on its line and the compiled script stays the same.
        let stays = self.is_bpp && opener.text != "(" && Shape::is_flat(list, self.source);
        let block = opens || !stays && self.is_block(list, key) || self.wrapper.breaks_at(key);
        let first = list.statements().next().filter(|_| !block);
        let text = first.map_or("", |statement| &self.source[statement.range()]);
        // `((` would open arithmetic.
        self.wants_space =
            text.starts_with('(') || self.is_bpp && text.starts_with("[[") && text.ends_with("]]");
        if block || opener.text == "(" {
            self.body(list, key, block);
        } else {
            self.one_line_substitution(list, key);
        }
        if block || self.is_broken() {
            self.new_line();
        } else {
            let is_terminated = self.terminated_at == self.out.text.len();
            let mirrors = !is_terminated
                && list
                    .statements()
                    .next_back()
                    .is_some_and(ends_in_parenthesis)
                && !self.out.text[opened_at..].contains('\n');
            // The compiler rejects `]])` and `fi)`.
            self.wants_space = mirrors || self.is_bpp && (self.ends_in("]]") || self.ends_in("fi"));
        }
        self.token(closer);
    }

    /// `if`, `while`, `until`, `for` and `select`: keywords, each followed by a list.
    pub(super) fn clauses(&mut self, node: Node<'a>) {
        let key = node.start();
        // The compiler rejects `else cmd`, so such an `if` is opened up.
        let opens = self.is_bpp && node.keyword("else").is_some();
        let mut items = node.items();
        let mut run = WordRun::default();
        let mut joint = Joint::Fixed;
        // Whether the list before the next keyword has lines of its own.
        let mut block = false;
        while let Some(item) = self.next(&mut items) {
            let Item::Keyword(keyword) = item else {
                self.loop_header_part(item, &mut run, &mut joint);
                continue;
            };
            self.end_run(&mut run);
            match keyword.text {
                "for" | "select" => self.token(keyword),
                "in" => {
                    self.break_only_for_comment();
                    self.token(keyword);
                    joint = Joint::AfterName;
                }
                "fi" | "done" | "}" => self.closing_keyword(keyword, block),
                _ => {
                    let Some(Item::List(list)) = items.next() else {
                        return;
                    };
                    // In a `for ((…))` the compiler runs together what only a line break parts.
                    if self.is_bpp && is_arithmetic_loop(node) && list.statements().nth(1).is_some()
                    {
                        self.keeps_semicolons_in = Some(list.start());
                    }
                    let next = items.clone().next();
                    block = self.clause(keyword, list, key, (block, opens), next);
                }
            }
        }
    }

    /// Prints a keyword and its list. Returns whether the list has lines of its own.
    fn clause(
        &mut self,
        keyword: Token<'a>,
        list: List<'a>,
        key: usize,
        (after_block, opens): (bool, bool),
        next: Option<Item<'a>>,
    ) -> bool {
        match keyword.text {
            "if" | "while" | "until" => {
                self.token(keyword);
                return self.condition(list);
            }
            "elif" => {
                self.closing_keyword(keyword, after_block);
                return self.condition(list);
            }
            "else" => self.closing_keyword(keyword, after_block),
            _ => {
                let own_line = self.style.then_next_line && (opens || self.is_block(list, key));
                // The compiler takes the `then` of `a & then` for an argument.
                let follows_ampersand = self.is_bpp
                    && self.gap.breaks > 0
                    && self.terminated_at == self.out.text.len()
                    && self.out.text.ends_with('&');
                let line_has_ended = self.line_is_closed || !self.heredocs.is_empty();
                if after_block || own_line || line_has_ended || follows_ampersand {
                    self.next_line();
                } else {
                    self.semicolon();
                }
                self.token(keyword);
            }
        }
        let block = opens || self.is_block(list, key);
        self.open_body(list, key, block);
        let closer = next.filter(|next| !next.is_keyword("done") && !next.is_keyword("}"));
        if !self.gap.comments.is_empty() {
            let column = closer.map(|closer| self.column(closer.start()));
            self.flush_comments_except(|comment| Some(comment) == column);
        }
        self.out.dedent();
        block
    }

    /// Unlike a body, a condition is joined with the keyword on the line after it.
    fn condition(&mut self, list: List<'a>) -> bool {
        let block = Shape::of(list).opens_lines || self.holds_directly_suppressed(list);
        let outer = std::mem::replace(&mut self.context.mid_statement, true);
        self.out.indent();
        self.statements(list, block);
        self.out.dedent();
        self.context.mid_statement = outer;
        block
    }

    fn loop_header_part(&mut self, item: Item<'a>, run: &mut WordRun, joint: &mut Joint) {
        match item {
            Item::Semicolon(_) => {}
            Item::Arithmetic(header) => self.arithmetic(header),
            // The loop's variable, which is joined with `for`.
            _ if *joint == Joint::Fixed => self.word(item),
            _ => {
                self.before_word(run, item, *joint);
                self.word(item);
                *joint = Joint::Free;
            }
        }
        self.wants_space = true;
    }

    /// Joins what comes next with this line, unless a comment stands between.
    pub(super) fn break_only_for_comment(&mut self) {
        if self.must_break() {
            self.next_line();
        }
    }

    pub(super) fn function(&mut self, function: Function<'a>) {
        if self.tree.language() == Language::Bats && self.bats_test(function) {
            return;
        }
        let mut items = function.items();
        let mut has_parentheses = false;
        while let Some(item) = self.next(&mut items) {
            match item {
                Item::Keyword(keyword) => self.token(keyword),
                Item::Punct(parenthesis) => {
                    // In `a* ()` the blank keeps the name from becoming a glob.
                    self.wants_space = !has_parentheses
                        && self.out.text.ends_with(['?', '*', '+', '@', '!', '=', '$']);
                    self.token(parenthesis);
                    has_parentheses = true;
                }
                _ if item.is_word() => self.word(item),
                body => self.function_body(body),
            }
        }
    }

    /// bats finds a test by the text of its line, up to the `{` or a `# @test` after that, and keeps
    /// the blanks in its title. Returns whether `function` is one.
    fn bats_test(&mut self, function: Function<'a>) -> bool {
        let line = self.source[function.range()].lines().next().unwrap_or("");
        let is_first_line = |item: &Item<'_>| item.start() < function.start() + line.len();
        let Some(Item::Block(body)) = function.items().next_back().filter(is_first_line) else {
            return false;
        };
        if !line.starts_with("@test") && !line.trim_end().ends_with("@test") {
            return false;
        }
        let header = self.source[function.start()..body.start()].trim_end();
        let title = header
            .strip_prefix("@test")
            .inspect(|_| self.write("@test "));
        let header_end = function.start() + header.len();
        self.copy(header_end - title.map_or(header, str::trim_start).len()..header_end);
        self.wants_space = true;
        let mut items = body.items();
        if let Some(Item::Keyword(brace)) = items.next() {
            self.braces(brace, &mut items, false);
        }
        true
    }

    fn function_body(&mut self, body: Item<'a>) {
        let inner = if let Item::Redirected(_) = body {
            body.children().next()
        } else {
            Some(body)
        };
        // A comment can wait for the end of the line only where a bracket ends it.
        let takes_comment = matches!(inner, Some(Item::Block(_) | Item::Subshell(_)));
        if self.style.function_next_line || self.must_break() && !takes_comment {
            self.next_line();
        }
        match body {
            Item::Block(block) => self.block(block, true),
            _ => self.statement(body),
        }
    }

    pub(super) fn coproc(&mut self, coproc: Coproc<'a>) {
        let mut items = coproc.items();
        while let Some(item) = self.next(&mut items) {
            match item {
                Item::Keyword(keyword) => self.token(keyword),
                _ if item.is_word() => self.word(item),
                command => {
                    if self.keeps_backslash_before(command) {
                        self.continue_line();
                    }
                    self.statement(command);
                }
            }
        }
    }
}

fn is_arithmetic_loop(node: Node<'_>) -> bool {
    matches!(node.parts().nth(1), Some(Item::Arithmetic(_)))
}

/// Not the start of `$(`, which is the key of the break before its word.
fn key_of(opener: Token<'_>) -> usize {
    opener.end() - 1
}

fn ends_in_parenthesis(statement: Item<'_>) -> bool {
    match statement {
        Item::AndOr(_) | Item::Pipeline(_) => statement
            .children()
            .next_back()
            .is_some_and(ends_in_parenthesis),
        _ => matches!(statement, Item::Subshell(_) | Item::Arithmetic(_)),
    }
}
