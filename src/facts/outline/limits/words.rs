//! Words, expansions, arithmetic, arrays and redirects.

use std::ops::Range;

use super::{BLANKS, Finder, Place, head};
use crate::facts::outline::Doubt;
use crate::facts::outline::quotes::{Quotes, Quoting};
use crate::syntax::names::is_name;
use crate::syntax::view::{Item, Node, Redirect, Token};

/// What a word is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Argument,
    /// In a `case` arm.
    Pattern,
    /// In `[[ ]]`.
    Tested,
    Heredoc,
}

impl<'a> Finder<'a> {
    pub(super) fn words_of(&mut self, item: Item<'a>, usage: Use, place: Place) {
        for child in item.children() {
            if child.is_word() {
                self.word(child, usage, place);
            } else {
                self.visit(child, place);
            }
        }
    }

    pub(super) fn word(&mut self, word: Item<'a>, usage: Use, place: Place) {
        let mut quotes = match usage {
            Use::Heredoc => Quotes::in_heredoc(),
            _ => Quotes::default(),
        };
        let mut is_reported = false;
        let mut visit_part = |part: Item<'a>| match part {
            Item::Word(_) | Item::Pattern(_) | Item::Heredoc(_) => true,
            Item::Literal(text) | Item::Text(text) => {
                quotes.read(text, |offset, byte, quoting| {
                    is_reported = is_reported || self.byte(word, offset, byte, quoting, usage);
                });
                false
            }
            Item::Expansion(expansion) => {
                self.expansion(*expansion, quotes.is_open());
                false
            }
            _ => {
                if !quotes.is_open() {
                    self.sigil_before(part);
                }
                // A substitution starts afresh, wherever it stands.
                let is_words_only = false;
                let place = Place {
                    is_words_only,
                    ..place
                };
                self.visit(part, place);
                false
            }
        };
        word.walk(&mut visit_part);
    }

    /// Returns whether it reported something.
    fn byte(
        &mut self,
        word: Item<'a>,
        offset: usize,
        byte: u8,
        quoting: Quoting,
        usage: Use,
    ) -> bool {
        let (range, text) = (offset..offset + 1, self.between(word.start(), word.end()));
        match (byte, quoting, usage) {
            (b'@', Quoting::None | Quoting::Double, _) => {
                self.rejects(range, "an `@` that starts no reference", "write `\\@`")
            }
            (b')', _, Use::Pattern) => {
                let help = "keep the pattern in a variable";
                self.rejects(range, "`)` within a `case` pattern", help)
            }
            (_, _, Use::Pattern) => return false,
            (b'{', Quoting::None, _) if starts_number_range(self.after(offset)) => return false,
            (b'{', Quoting::None, _) if word.end() > range.end => {
                let help = "quote it, or write the words out; only `{1..9}` is known";
                self.rejects(range, "`{` within a word", help)
            }
            (b'(', Quoting::None, Use::Tested) if offset == word.start() && is_one_group(text) => {}
            (b'(', Quoting::None, Use::Tested) => {
                let help = "keep the pattern in a variable";
                self.rejects(range, "`(` within a word in `[[ ]]`", help)
            }
            (b'(', Quoting::None, _) => {
                self.misreads(range, "an extended glob", "keep the pattern in a variable")
            }
            (b'#', Quoting::None, _) => {
                self.misreads(range, "`#` within a word, as a comment", "quote it")
            }
            _ => return false,
        }
        true
    }

    /// The compiler takes any `*` or `&` before an `@` for the start of a reference.
    fn sigil_before(&mut self, part: Item<'a>) {
        let before = self.between(0, part.start());
        let is_marked = before.ends_with(['*', '&'])
            && !["\\*", "\\&", "&&"]
                .iter()
                .any(|other| before.ends_with(other));
        if is_marked
            && self.after(part.start()).starts_with('@')
            && !matches!(part, Item::Reference(_))
        {
            let sigil = part.start() - 1..part.start();
            let what = "`*` or `&` before what is no reference";
            self.rejects(sigil, what, "remove it, or put it in quotes");
        }
    }

    /// The word after an operator is not looked into, by the compiler or here.
    pub(super) fn expansion(&mut self, expansion: Node<'a>, is_quoted: bool) {
        self.subscript_of(expansion);
        let Some(name) = expansion.names().next() else {
            return;
        };
        let prefix = self.between(expansion.start() + "${".len(), name.start);
        let subscript = expansion
            .parts()
            .find(|part| matches!(part, Item::Subscript(_)) && part.start() == name.end());
        let rest = self.between(subscript.map_or(name.end(), Item::end), expansion.end());
        let range = expansion.range();
        if !is_name(name.text) && (!prefix.is_empty() || rest != "}") {
            let what = "an operator on a positional or special parameter";
            self.rejects(range, what, "copy the parameter to a variable first");
        } else if !is_name(name.text) && is_quoted {
            let what = "braces around a positional or special parameter, in quotes";
            self.rejects(range, what, "drop the braces");
        } else if prefix.is_empty() && (rest.len() == "-}".len() || rest == "##}") {
            let help = "add a word, or write `:-` for `-`";
            self.rejects(range, "an expansion with nothing after its operator", help);
        } else if rest.starts_with('#') && !rest.starts_with("##") {
            self.rejects(
                range,
                "`${name#pattern}`",
                "use `##`, or `${name/#pattern}`",
            );
        } else if prefix == "!" && matches!(rest, "*}" | "@}") {
            self.rejects(range, "a list of variables' names", "use `compgen -v`");
        } else if rest.split('}').next().unwrap_or("").matches('"').count() % 2 == 1 {
            let help = "keep the quoted text in a variable";
            self.misreads(range, "a quoted `}` in an expansion, as its end", help);
        }
    }

    pub(super) fn reference(&mut self, reference: Node<'a>) {
        self.subscript_of(reference);
        let is_indirect = |part| matches!(part, Item::Operator(mark) if mark.text == "!");
        if reference.parts().any(is_indirect) {
            let help = "copy the member to a variable first";
            self.rejects(reference.range(), "`!` in a reference", help);
        }
    }

    pub(super) fn subscript_of(&mut self, node: Node<'a>) {
        let Some(Item::Subscript(subscript)) =
            node.parts().find(|part| matches!(part, Item::Subscript(_)))
        else {
            return;
        };
        let parts: Vec<_> = subscript.parts().collect();
        let has_blank = parts.windows(2).any(|pair| pair[0].end() < pair[1].start());
        let is_quoted = self
            .between(subscript.start(), subscript.end())
            .contains('"');
        if has_blank && !is_quoted {
            self.rejects(subscript.range(), "blanks in a subscript", "remove them");
        } else if parts.len() == 2 {
            self.rejects(subscript.range(), "an empty subscript", "add an index");
        }
    }

    pub(super) fn arithmetic(&mut self, arithmetic: Node<'a>, place: Place) {
        let text = self.between(arithmetic.start(), arithmetic.end());
        if text.starts_with("((") {
            let opener = arithmetic.start()..arithmetic.start() + 2;
            let help = "use `let`, `[[ ]]` or `$(( ))`";
            return self.misreads(opener, "`(( ))`, as two subshells", help);
        }
        if !text.starts_with("$((") {
            return;
        }
        let parts: Vec<_> = arithmetic.parts().collect();
        for triple in parts.windows(3) {
            match (triple[0], triple[1], triple[2]) {
                (_, Item::Operator(shift), _) if shift.text.starts_with("<<") => {
                    self.rejects(shift.range(), "`<<` in arithmetic", "multiply by `2**n`")
                }
                (_, Item::Text(number), _) if number.text.contains('#') && !text.contains('\n') => {
                    let help = "use `let \"name=base#digits\"`";
                    self.rejects(number.range(), "`#` in arithmetic", help)
                }
                (left, Item::Operator(operator), Item::Reference(right)) => {
                    self.operator_before_reference(left, operator, right.range())
                }
                (_, Item::Text(_), _) => {}
                (_, part, _) => self.visit(part, place),
            }
        }
    }

    /// In `2*@a.size` the compiler sees `2` and `*@a.size`.
    fn operator_before_reference(
        &mut self,
        left: Item<'a>,
        operator: Token<'a>,
        right: Range<usize>,
    ) {
        let follows_operand = match left {
            Item::Punct(bracket) => bracket.text == ")",
            _ => !matches!(left, Item::Operator(_)),
        };
        if !follows_operand || !matches!(operator.text, "*" | "&") || operator.end() < right.start {
            return;
        }
        let what = format!("`{}` right before a reference in arithmetic", operator.text);
        let help = "put a blank on each side of the operator";
        let is_read_as_type = operator.text == "*"
            && left.end() == operator.start
            && matches!(left, Item::Reference(_))
            && !self.between(0, left.end()).ends_with('}');
        if is_read_as_type {
            self.rejects(operator.range(), &what, help);
        } else {
            self.misreads(operator.range(), &what, help);
        }
    }

    pub(super) fn array(&mut self, array: Node<'a>) {
        let inside = array.start() + 1;
        let rest = self.after(inside);
        let first = rest.trim_start_matches(BLANKS);
        if first.len() < rest.len() && !first.starts_with([')', '\\']) && !self.ends_line(inside) {
            let blanks = inside..inside + rest.len() - first.len();
            self.rejects(blanks, "a blank after an array's `(`", "remove it");
        }
        let mut starts_line = false;
        for item in array.items() {
            if starts_line && item.starts_with_reference() {
                self.doubt(Doubt::StartsArrayLine(head(item)));
            }
            starts_line = matches!(item, Item::Newline(_));
        }
    }

    pub(super) fn redirect(&mut self, redirect: Redirect<'a>, place: Place) {
        let operator = redirect.operator();
        let bare = operator
            .text
            .trim_start_matches(|c: char| c.is_ascii_digit());
        if bare == ">|" {
            self.rejects(operator.range(), "`>|`", "use `>`, after `set +C`");
        } else if bare.starts_with("<<") && bare != operator.text {
            let what = format!("a descriptor before `{bare}`");
            self.rejects(operator.range(), &what, "read from standard input");
        } else if self.tree.heredoc(redirect).is_some() {
            self.heredoc(redirect, place);
        } else {
            self.children(Item::Redirect(redirect), place);
        }
    }

    fn heredoc(&mut self, redirect: Redirect<'a>, place: Place) {
        let (Some(delimiter), Some(body)) =
            (redirect.parts().next_back(), self.tree.heredoc(redirect))
        else {
            return;
        };
        let name = self.between(delimiter.start(), delimiter.end());
        if redirect.operator().end() < delimiter.start() {
            let what = "a blank before a heredoc's delimiter";
            return self.rejects(redirect.range(), what, "remove it");
        }
        if !is_name(name) {
            let what = "a heredoc's delimiter that is quoted, or is not a name";
            let help = "use a bare name, and escape each `$`, `@` and backtick in the body";
            return self.rejects(delimiter.range(), what, help);
        }
        let closer = body.end().saturating_sub(name.len())..body.end();
        let is_plain = self.between(0, closer.start).ends_with('\n')
            && self.after(closer.end).starts_with(['\r', '\n']);
        if !is_plain {
            let what = "a heredoc's end that is indented, or that no line break follows";
            let help = "give it a line of its own, from the first column";
            // The compiler reads on, and may find the end of a later heredoc.
            return match self.after(closer.end).contains(&format!("\n{name}\n")) {
                true => self.misreads(closer, what, help),
                false => self.rejects(closer, what, help),
            };
        }
        let rest = self.after(redirect.end()).trim_start_matches(BLANKS);
        if ["&&", "||", ";"].iter().any(|next| rest.starts_with(next)) {
            let what = "another statement on the line that opens a heredoc";
            self.misreads(redirect.range(), what, "put it after the heredoc's end");
        }
        self.word(Item::Heredoc(body), Use::Heredoc, place);
    }
}

/// `(a|b)`, but not `(a)b` or `(a)(b)`.
fn is_one_group(word: &str) -> bool {
    word.ends_with(')') && !word.contains(")(")
}

/// `{1..9}`, maybe with a step.
fn starts_number_range(text: &str) -> bool {
    let is_in_range = |c: char| c.is_ascii_digit() || c == '.' || c == '-';
    let inside = text.strip_prefix('{').unwrap_or(text);
    let rest = inside.trim_start_matches(is_in_range);
    rest.starts_with('}') && inside[..inside.len() - rest.len()].contains("..")
}
