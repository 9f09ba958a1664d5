//! From a word of the tree to its value: quotes, escapes, globs, braces and substitutions.

use std::ops::Range;

use super::records::{Listed, ReadAs};
use super::value::{Stream, Value, WordId};
use super::walker::Walker;
use crate::syntax::view::{Heredoc, Item, Node};

/// What Bash does to a word after it has expanded it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    /// It is split and globbed, as an argument is.
    Fields,
    /// Nothing, as in an assignment.
    Single,
    Pattern,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quote {
    None,
    Single,
    /// `$'…'`
    Ansi,
    Double,
    Heredoc,
}

/// A value in the making.
pub(super) struct Spelling {
    parts: Vec<Value>,
    quote: Quote,
    context: Context,
}

impl Spelling {
    pub(super) fn new(context: Context, quote: Quote) -> Self {
        Self {
            parts: Vec::new(),
            quote,
            context,
        }
    }

    pub(super) fn finish(self) -> Value {
        Value::joined(self.parts)
    }

    fn expanded(&mut self, value: Value) {
        let splits = self.context == Context::Fields && self.quote == Quote::None;
        let is_one_word = matches!(value, Value::Number | Value::Path(_));
        self.parts.push(if splits && !is_one_word {
            Value::Split(Box::new(value))
        } else {
            value
        });
    }

    fn has_globs(&self) -> bool {
        self.quote == Quote::None && self.context != Context::Single
    }

    /// Whether a backslash before `next` is an escape.
    fn escapes(&self, next: u8) -> bool {
        match self.quote {
            Quote::None | Quote::Ansi => true,
            Quote::Double => b"\"\\$`\n".contains(&next),
            Quote::Heredoc => b"\\$`\n".contains(&next),
            Quote::Single => false,
        }
    }

    /// The quoting after a quote mark, and the mark's length, if `rest` starts with one.
    fn quote_after(&self, rest: &[u8]) -> Option<(Quote, usize)> {
        Some(match (self.quote, rest) {
            (Quote::None, [b'$', b'\'', ..]) => (Quote::Ansi, 2),
            (Quote::None, [b'$', b'"', ..]) => (Quote::Double, 2),
            (Quote::None, [b'\'', ..]) => (Quote::Single, 1),
            (Quote::None, [b'"', ..]) => (Quote::Double, 1),
            (Quote::Single | Quote::Ansi, [b'\'', ..]) | (Quote::Double, [b'"', ..]) => {
                (Quote::None, 1)
            }
            _ => return None,
        })
    }
}

impl<'a> Walker<'a, '_> {
    pub(super) fn word(&mut self, word: Item<'a>, context: Context) -> WordId {
        let mut spelling = Spelling::new(context, Quote::None);
        self.part(word, &mut spelling);
        self.add_word(self.range(word.range()), spelling.finish())
    }

    pub(super) fn heredoc(&mut self, body: Heredoc<'a>, delimiter: Item<'a>) -> WordId {
        let mut spelling = Spelling::new(Context::Single, Quote::Heredoc);
        let is_verbatim = self.text[delimiter.range()].contains(['\'', '"', '\\']);
        for part in body.items().filter(|part| !matches!(part, Item::Punct(_))) {
            match part {
                Item::Text(text) if is_verbatim => self.spell(text.range(), &mut spelling.parts),
                _ => self.part(part, &mut spelling),
            }
        }
        self.add_word(self.range(body.range()), spelling.finish())
    }

    pub(super) fn part(&mut self, part: Item<'a>, spelling: &mut Spelling) {
        let value = match part {
            Item::Word(_) | Item::Pattern(_) | Item::Subscript(_) => {
                return part.children().for_each(|inner| self.part(inner, spelling));
            }
            Item::Variable(token) => self.parameter(token.variable_name().range(), None),
            Item::Expansion(expansion) => self.expansion(*expansion, spelling.quote),
            Item::Substitution(substitution) if substitution.opener() == ">(" => {
                let mut place = self.place;
                place.input = Stream::Files;
                self.within(place, |walker| walker.subshell(*substitution));
                Value::Unknown
            }
            Item::Substitution(substitution) if substitution.opener() == "<(" => {
                let output = self.output_of(*substitution);
                return spelling.parts.push(output);
            }
            Item::Substitution(node) => self.output_of(*node),
            Item::Backticks(node) => self.output_of(*node),
            Item::Arithmetic(node) => {
                self.arithmetic(*node);
                Value::Number
            }
            Item::Reference(node) => self.reference(*node),
            Item::Cast(node) => self.cast(*node),
            Item::Typeof(node) => {
                self.children(*node);
                Value::Word(self.list_names(node.range(), Listed::Class, None))
            }
            Item::New(_) | Item::Keyword(_) | Item::Opaque(_) => Value::Number,
            _ if part.node().is_none() => return self.text(part.range(), spelling),
            _ => {
                self.visit(part);
                Value::Unknown
            }
        };
        spelling.expanded(value);
    }

    fn output_of(&mut self, substitution: Node<'a>) -> Value {
        let mut place = self.place;
        place.output = self.new_pipe();
        self.within(place, |walker| walker.subshell(substitution));
        Value::Stream(place.output)
    }

    pub(super) fn reference(&mut self, reference: Node<'a>) -> Value {
        let mut value = reference
            .names()
            .last()
            .map_or(Value::Unknown, |name| Value::Reference(name.range()));
        for part in reference.items() {
            match part {
                Item::Operator(operator) if matches!(operator.text, "#" | "&") => {
                    value = Value::Number
                }
                Item::Subscript(subscript) if self.takes_all(subscript.range()) => {
                    value = value.several()
                }
                Item::Subscript(subscript) => drop(self.subscript(*subscript, None)),
                _ => {}
            }
        }
        value
    }

    /// The first word of a cast that names no class is that class.
    fn cast(&mut self, cast: Node<'a>) -> Value {
        let mut is_computed = cast.names().next().is_none();
        for operand in cast.items().filter(|item| item.is_word()) {
            let word = self.word(operand, Context::Single);
            if std::mem::take(&mut is_computed) {
                self.read_as(word, ReadAs::Class);
            }
        }
        Value::Number
    }

    fn text(&mut self, range: Range<usize>, spelling: &mut Spelling) {
        let bytes = &self.text.as_bytes()[..range.end];
        let (mut run_start, mut at) = (range.start, range.start);
        while at < range.end {
            let Some((length, value)) = self.special_text(bytes, at, spelling) else {
                at += 1;
                continue;
            };
            self.spell(run_start..at, &mut spelling.parts);
            run_start = at + length;
            // An escaped byte starts the next run, whatever it is.
            at = run_start + usize::from(bytes[at] == b'\\' && length == 1);
            spelling.parts.extend(value);
        }
        self.spell(run_start..range.end, &mut spelling.parts);
    }

    /// If the text at `at` does not stand for itself: its length, and what it stands for.
    fn special_text(
        &self,
        bytes: &[u8],
        at: usize,
        spelling: &mut Spelling,
    ) -> Option<(usize, Option<Value>)> {
        let rest = &bytes[at..];
        if let Some((quote, length)) = spelling.quote_after(rest) {
            spelling.quote = quote;
            return Some((length, None));
        }
        match *rest {
            [b'\\', b'\n', ..] if spelling.escapes(b'\n') => Some((2, None)),
            [b'\\', b'n', ..] if spelling.quote == Quote::Ansi => {
                Some((2, Some(Value::Fixed("\n"))))
            }
            [b'\\', next, ..] if spelling.quote == Quote::Ansi && next.is_ascii_alphanumeric() => {
                Some((2, Some(Value::Fixed("\t"))))
            }
            [b'\\', next, ..] if spelling.escapes(next) => Some((1, None)),
            [b'*' | b'?', ..] if spelling.has_globs() => Some((1, Some(Value::Wildcard))),
            [b'[', ..] if spelling.has_globs() => {
                let close = rest.iter().take(64).position(|&byte| byte == b']')?;
                // `unset list[i]` is a glob only if a file happens to fit it.
                let is_path = spelling.parts.iter().any(|part| part.as_text().is_none())
                    || rest.contains(&b'.');
                let is_subscript = spelling.context == Context::Fields && !is_path;
                let is_plain = !rest[..close].iter().any(|byte| b"'\"".contains(byte));
                (is_plain && !is_subscript).then_some((close + 1, Some(Value::Wildcard)))
            }
            [b'{', ..] if spelling.has_globs() && spelling.context == Context::Fields => {
                self.braces(at, rest)
            }
            _ => None,
        }
    }

    /// `{a,b}` or `{1..3}`, at `start`.
    fn braces(&self, start: usize, rest: &[u8]) -> Option<(usize, Option<Value>)> {
        let close = 1 + rest[1..]
            .iter()
            .position(|byte| b"{}'\"\\".contains(byte))?;
        let inner = &self.text[start + 1..start + close];
        let value = if rest[close] != b'}' {
            return None;
        } else if inner.contains(',') {
            let mut at = start + 1;
            let choice = |text: &str| {
                at += text.len() + 1;
                self.spelt(at - text.len() - 1..at - 1)
            };
            Value::Either(inner.split(',').map(choice).collect())
        } else if inner.contains("..") {
            Value::Unknown
        } else {
            return None;
        };
        Some((close + 1, Some(value.several())))
    }
}
