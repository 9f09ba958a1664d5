//! Where a statement may stand, and what may follow it.

use super::{BLANKS, Finder, Place, head, is_blanks};
use crate::facts::outline::Doubt;
use crate::syntax::names::{is_declaration_builtin, is_name_start};
use crate::syntax::view::{Command, Item, List, Node, Token};

const OWN_LINE: &str = "start it on a line of its own";

impl<'a> Finder<'a> {
    pub(super) fn list(&mut self, list: List<'a>, place: Place) {
        let mut previous = None;
        for item in list.items() {
            match (item, previous) {
                (Item::Semicolon(semicolon), Some(statement)) if !place.is_enclosed => {
                    self.semicolon(statement, semicolon, place)
                }
                (Item::Ampersand(ampersand), Some(statement)) if !place.is_words_only => {
                    self.ampersand(statement, ampersand)
                }
                (Item::Trailer(trailer), _) if trailer.list().is_none() => {
                    let (start, what) = (trailer.start(), "the text after `exit`, as code");
                    self.misreads(start..start, what, "keep it in a file of its own")
                }
                (Item::Trailer(_), _) => self.children(item, place),
                _ if item.is_statement() => {
                    previous = Some(item);
                    self.statement(item, place);
                }
                _ => {}
            }
        }
    }

    /// A statement, or an operand of a chain.
    pub(super) fn statement(&mut self, item: Item<'a>, place: Place) {
        let is_chain = matches!(item, Item::AndOr(_) | Item::Pipeline(_));
        let Some(after) = self.no_command_expected(item).filter(|_| !is_chain) else {
            return self.visit(item, place);
        };
        if matches!(item, Item::Declaration(_)) {
            self.rejects(item.range(), &format!("a declaration {after}"), OWN_LINE);
        } else if matches!(item, Item::Case(_)) {
            self.misreads(head(item), &format!("`case` {after}"), OWN_LINE);
        } else if item.starts_with_reference() {
            let what = format!("a statement that starts with a reference {after}");
            self.misreads(head(item), &what, OWN_LINE);
        }
        let is_words_only = place.is_words_only
            || !matches!(item, Item::Block(_) | Item::Subshell(_) | Item::Method(_));
        let place = Place {
            is_words_only,
            ..place
        };
        self.visit(item, place);
    }

    /// Why the compiler's lexer reads the start of this statement as it would an argument.
    fn no_command_expected(&self, statement: Item<'a>) -> Option<&'static str> {
        let before = self.between(0, statement.start()).trim_end_matches(BLANKS);
        let ends_in = |ending: &str| before.ends_with(ending);
        let line = || before[..before.len() - 2].rsplit('\n').next().unwrap_or("");
        if ends_in("{") && !ends_in("${") {
            Some("on the line of `{`")
        } else if ends_in("<(") || ends_in(">(") {
            Some("at the start of a process substitution")
        } else if ends_in("&") && !ends_in("&&") {
            Some("after `&`")
        } else if ends_in("\\\n") && !ends_in("\\\\\n") && !line().contains('#') {
            Some("after a backslash and a line break")
        } else if ends_in("time") {
            Some("after `time`")
        } else {
            None
        }
    }

    pub(super) fn chain(&mut self, chain: Item<'a>, place: Place) {
        let mut is_negated = false;
        for part in chain.children() {
            match part {
                Item::Keyword(keyword) => {
                    is_negated |= keyword.text == "!" && self.no_command_expected(part).is_none()
                }
                Item::Operator(pipe) if pipe.text == "|&" => {
                    self.misreads(pipe.range(), "`|&`", "write `2>&1 |`")
                }
                _ if part.is_statement() => {
                    let is_negated = std::mem::take(&mut is_negated);
                    if !place.is_words_only && self.no_command_expected(part).is_none() {
                        self.operand(part, is_negated);
                    }
                    self.statement(part, place);
                }
                _ => {}
            }
        }
    }

    fn operand(&mut self, operand: Item<'a>, is_negated: bool) {
        let rest = self.after(operand.end());
        if has_closing_keyword(operand) && rest.starts_with(" \\\n") {
            let backslash = operand.end() + 1..operand.end() + 2;
            let help = "break the line after the operator";
            self.rejects(backslash, "a backslash after a closing keyword", help);
        }
        let help = "make it a statement of its own";
        match operand {
            Item::Delete(_) => self.rejects(head(operand), "`@delete` in a chain", help),
            Item::Function(_) => self.rejects(head(operand), "a function in a chain", help),
            Item::Command(_) if self.is_empty_assignment_before_operator(operand) => self.rejects(
                operand.range(),
                "an empty value in a chain",
                "write `name=\"\"`",
            ),
            _ if is_negated && has_closing_keyword(without_redirects(operand)) => {
                self.rejects(head(operand), "this after `!`", "put it in a function")
            }
            _ => {}
        }
    }

    /// `a= && b`
    fn is_empty_assignment_before_operator(&self, command: Item<'a>) -> bool {
        let rest = self.after(command.end());
        let mut parts = command.children();
        let is_empty = matches!(parts.next(), Some(Item::Assignment(a)) if a.value().is_none());
        is_empty
            && parts.next().is_none()
            && [" &&", " |"].iter().any(|next| rest.starts_with(next))
    }

    /// The compiler ends many statements with a line break, and then copies the `;`.
    fn semicolon(&mut self, statement: Item<'a>, semicolon: Token<'a>, place: Place) {
        let needs_helper_code = |part: Item<'a>| match part {
            Item::Assignment(_) => part.starts_with_reference(),
            Item::Array(_) | Item::Substitution(_) | Item::Backticks(_) => true,
            Item::New(_) | Item::Cast(_) | Item::Typeof(_) => true,
            _ => false,
        };
        let is_broken = match statement {
            // These have rules of their own.
            Item::Field(_) | Item::Method(_) | Item::Include(_) => return,
            Item::If(_) if statement.end() == semicolon.start => return,
            _ if place.is_words_only => return,
            Item::Command(_) | Item::Pipeline(_) | Item::Test(_) => {
                statement.holds(&needs_helper_code)
            }
            _ => true,
        };
        if is_broken {
            let what = "a `;` after this statement, and writes broken Bash";
            self.misreads(semicolon.range(), what, Doubt::SEMICOLON_HELP);
        } else if statement.holds(&|part| matches!(part, Item::Reference(_))) {
            self.doubt(Doubt::BeforeSemicolon {
                statement: statement.range(),
                semicolon: semicolon.range(),
            });
        }
    }

    fn ampersand(&mut self, statement: Item<'a>, ampersand: Token<'a>) {
        let is_rejected = has_closing_keyword(without_redirects(statement))
            || matches!(statement, Item::Function(_) | Item::Delete(_));
        let (what, help) = ("`&` after this statement", "put the statement in `( )`");
        if self.no_command_expected(statement).is_some() {
            return;
        }
        if is_rejected && statement.end() < ampersand.start {
            self.rejects(ampersand.range(), what, help);
        } else if is_rejected || matches!(statement, Item::Declaration(_)) {
            self.misreads(ampersand.range(), what, help);
        }
    }

    pub(super) fn redirected(&mut self, redirected: Node<'a>) {
        let is_rejected = match redirected.parts().next() {
            Some(Item::Delete(_)) => true,
            Some(Item::Declaration(declaration)) => declaration.binding().value.is_some(),
            _ => false,
        };
        if is_rejected
            && let Some(redirect) = redirected.parts().nth(1)
            && self.between(0, redirect.start()).ends_with(BLANKS)
        {
            let help = "put the statement in a function, and redirect the call";
            self.rejects(redirect.range(), "a redirect of this statement", help);
        }
    }

    pub(super) fn declaration_command(&mut self, command: Command<'a>) {
        let Some(name) = command.words().next().and_then(Item::token) else {
            return;
        };
        if name.text == "local" {
            let Some(first) = command.parts().find(|part| part.start() >= name.end()) else {
                return;
            };
            let starts_name = self.after(name.end()).trim_start_matches(BLANKS);
            let is_name = starts_name.bytes().next().is_some_and(is_name_start);
            if !is_name && !matches!(first, Item::Redirect(_)) {
                let help = "use `declare`, which is local in a function too";
                self.rejects(first.range(), "anything but a name after `local`", help);
            }
        } else if is_declaration_builtin(name.text) {
            let is_array = |part: &Item<'a>| match part {
                Item::Assignment(assignment) => matches!(assignment.value(), Some(Item::Array(_))),
                _ => false,
            };
            if let Some(array) = command.parts().find(is_array) {
                let what = format!("an array after `{}`", name.text);
                let help = "declare the name, and assign the array on the next line";
                self.misreads(head(array), &what, help);
            }
        }
    }

    /// Without a line break after it, a closing keyword is a word, and a blank awaits one.
    pub(super) fn end_of_file(&mut self, root: List<'a>) {
        let last = match root.items().next_back() {
            Some(Item::Trailer(trailer)) => {
                return trailer.list().map_or((), |l| self.end_of_file(l));
            }
            _ => root.statements().next_back(),
        };
        let Some(last) = last.filter(|&last| self.no_command_expected(last).is_none()) else {
            return;
        };
        let rest = self.after(last.end());
        let is_rejected = match last {
            Item::Include(_) => !rest.contains(['\n', ';']),
            Item::Command(command) => is_blanks(rest) && command.name().is_some(),
            Item::Function(_) => is_blanks(rest),
            Item::Test(_) => rest.is_empty() || is_blanks(rest),
            _ => has_closing_keyword(last) && (rest.is_empty() || is_blanks(rest)),
        };
        if is_rejected {
            let help = "`bpp-fmt --set insert-final-newline=true` adds one";
            let end = self.text.len();
            self.rejects(end..end, "this last line, which has no line break", help);
        }
    }
}

fn without_redirects(statement: Item<'_>) -> Item<'_> {
    match statement {
        Item::Redirected(redirected) => redirected.parts().next().unwrap_or(statement),
        _ => statement,
    }
}

pub(super) fn has_closing_keyword(statement: Item<'_>) -> bool {
    matches!(
        statement,
        Item::If(_) | Item::While(_) | Item::For(_) | Item::Case(_)
    )
}
