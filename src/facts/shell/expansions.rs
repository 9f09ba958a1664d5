//! `$name` and `${…}`.

use std::ops::Range;

use super::records::{Holder, Listed, ReadAs, Role};
use super::value::{Anchor, Change, Position, Stream, Value, WordId};
use super::walker::{MATCHES, REPLIES, Walker};
use super::words::{Context, Quote, Spelling};
use crate::syntax::view::{Item, Node};

/// The parts of `${!name[subscript]operator operand}`.
struct Expansion<'a> {
    prefix: &'a str,
    name: Range<usize>,
    subscript: Option<Node<'a>>,
    operator: &'a str,
    operand: Vec<Item<'a>>,
}

impl<'a> Expansion<'a> {
    fn of(node: Node<'a>) -> Self {
        let mut items = node
            .items()
            .filter(|item| !matches!(item, Item::Punct(_)))
            .peekable();
        let operator =
            |item: Option<Item<'a>>| item.and_then(Item::token).map_or("", |token| token.text);
        let is_operator = |item: &Item<'_>| matches!(item, Item::Operator(_));
        let prefix = operator(items.next_if(is_operator));
        let name = items.next_if(|item| matches!(item, Item::Name(_)));
        let subscript = items.next_if(|item| matches!(item, Item::Subscript(_)));
        Self {
            prefix,
            name: name.map_or(node.start()..node.start(), Item::range),
            subscript: subscript.and_then(Item::node),
            operator: operator(items.next_if(is_operator)),
            operand: items.collect(),
        }
    }
}

impl<'a> Walker<'a, '_> {
    /// The value of the parameter whose name stands at a range of the tree.
    pub(super) fn parameter(&mut self, name: Range<usize>, subscript: Option<&str>) -> Value {
        let first = self.state.first;
        let text = &self.text[name.clone()];
        match (text, text.parse::<usize>()) {
            (_, Ok(0)) => return Value::Path(Anchor::Script),
            (_, Ok(number)) => {
                let index = first.index.saturating_add(number - 1);
                return Value::Parameter(Position { index, ..first });
            }
            ("@", _) => return Value::Parameters(first),
            ("*", _) => {
                let any = Value::Parameter(Position {
                    is_exact: false,
                    ..first
                });
                return Value::Joined(vec![any, Value::Fixed(" ")]);
            }
            ("#" | "?" | "$" | "!" | "-" | "", _) => return Value::Number,
            _ => {}
        }
        let own = match self.holder(name.clone(), Role::Read) {
            Holder::Variable(index) => Value::Variable(index),
            Holder::Named(word) => Value::Indirect(word),
            _ => Value::Unknown,
        };
        self.special_variable(name, subscript).unwrap_or(own)
    }

    /// The value of a variable that Bash, or bats, sets.
    fn special_variable(&mut self, name: Range<usize>, subscript: Option<&str>) -> Option<Value> {
        let depth = subscript.map_or(Some(0), |text| text.trim_matches(['[', ']']).parse().ok());
        let own = Value::Variable(self.facts.variables.len().checked_sub(1)?);
        let any_argument = Value::Parameter(Position {
            index: 1,
            is_exact: false,
        });
        Some(match &self.text[name.clone()] {
            "BASH_SOURCE" if depth == Some(0) => Value::Path(Anchor::ThisFile),
            "BASH_SOURCE" => Value::Unknown,
            "PWD" => self.current_folder(),
            "OLDPWD" => Value::Either(vec![
                self.current_folder(),
                Value::Path(Anchor::CurrentFolder),
            ]),
            "BATS_TEST_FILENAME" => Value::Path(Anchor::TestFile),
            "BATS_TEST_DIRNAME" => Value::Path(Anchor::TestFile).changed(Change::Folder),
            "BATS_TMPDIR" | "BATS_TEST_TMPDIR" | "BATS_FILE_TMPDIR" => {
                Value::Path(Anchor::Temporary)
            }
            "FUNCNAME" => {
                Value::Word(self.list_names(self.range(name), Listed::Callers(depth), None))
            }
            "BASH_COMMAND" => Value::Word(self.list_names(self.range(name), Listed::Code, None)),
            "BASH_REMATCH" => Value::Stream(MATCHES).changed(Change::Cut),
            "REPLY" | "MAPFILE" => Value::Either(vec![own, Value::Stream(REPLIES)]),
            "OPTARG" | "BASH_ARGV" => any_argument.changed(Change::Cut),
            "_" => self.state.last_argument.map_or(Value::Unknown, Value::Word),
            "RANDOM" | "SRANDOM" | "SECONDS" | "LINENO" | "BASHPID" | "OPTIND" | "PPID" => {
                Value::Number
            }
            "output" | "lines" if self.place.is_bats => {
                Value::Either(vec![own, Value::Stream(Stream::Files)])
            }
            _ => return None,
        })
    }

    pub(super) fn current_folder(&self) -> Value {
        self.state
            .folder
            .map_or(Value::Path(Anchor::CurrentFolder), Value::Word)
    }

    /// Whether a subscript is `[@]` or `[*]`.
    pub(super) fn takes_all(&self, subscript: Range<usize>) -> bool {
        matches!(&self.text[subscript], "[@]" | "[*]")
    }

    pub(super) fn expansion(&mut self, node: Node<'a>, quote: Quote) -> Value {
        let (expansion, whole) = (Expansion::of(node), self.range(node.range()));
        if expansion.prefix == "!"
            && matches!(&self.text[expansion.name.end..node.end()], "@}" | "*}")
        {
            let prefix = self.add_word(whole.clone(), self.spelt(expansion.name));
            return Value::Word(self.list_names(whole, Listed::Variables, Some(prefix))).several();
        }
        let value = self.before_operator(&expansion, &whole);
        let text = &self.text[expansion
            .operand
            .first()
            .map_or(node.end(), |first| first.start())..node.end()];
        match expansion.operator.trim_start_matches(':') {
            "" if expansion.operand.is_empty() => value,
            "" => self.slice(value, &expansion),
            operator @ ("-" | "=" | "+" | "?") => {
                self.with_default(value, operator, &expansion, quote, whole)
            }
            "#" | "%" | "/" => self.with_pattern(value, &expansion, text, whole),
            "^" => value.changed(Change::Upper),
            "," => value.changed(Change::Lower),
            _ => self.transformed(value, text.trim_end_matches('}'), whole),
        }
    }

    fn before_operator(&mut self, expansion: &Expansion<'a>, whole: &Range<usize>) -> Value {
        let subscript = expansion
            .subscript
            .map(|subscript| &self.text[subscript.range()]);
        let mut value = self.parameter(expansion.name.clone(), subscript);
        let array = if let Value::Variable(index) = value {
            Some(index)
        } else {
            None
        };
        match (expansion.subscript, expansion.prefix) {
            (Some(all), "!") if self.takes_all(all.range()) => {
                return array.map_or(Value::Unknown, Value::Keys).several();
            }
            (Some(all), "#") if self.takes_all(all.range()) => return Value::Number,
            (Some(_), _) if subscript == Some("[@]") => value = value.several(),
            (Some(_), _) if subscript == Some("[*]") => {
                value = Value::Joined(vec![value, Value::Fixed(" ")])
            }
            (Some(subscript), _) => drop(self.subscript(subscript, array)),
            (None, _) => {}
        }
        if expansion.prefix.is_empty() {
            return value;
        }
        // `${!#}` and `${!i}` may pick an argument by its number.
        let argument = Value::Parameter(Position {
            is_exact: false,
            ..self.state.first
        });
        let word = self.add_word(whole.clone(), value);
        if expansion.prefix == "#" {
            self.read_as(word, ReadAs::Measured);
            return Value::Number;
        }
        self.read_as(word, ReadAs::Variable);
        match &self.text[expansion.name.clone()] {
            "#" => argument,
            // Of a nameref, it is the name that it stands for.
            _ if self.facts.namerefs.is_empty() => Value::Indirect(word),
            _ => Value::Either(vec![
                Value::Indirect(word),
                Value::Word(self.list_names(whole.clone(), Listed::Code, None)),
            ]),
        }
    }

    /// `${a:1:2}`
    fn slice(&mut self, value: Value, expansion: &Expansion<'a>) -> Value {
        for &part in &expansion.operand {
            self.visit(part);
        }
        let bounds = expansion
            .operand
            .first()
            .map_or("", |first| &self.text[first.range()]);
        match (value, bounds.trim_matches([':', ' ']).parse::<usize>()) {
            (Value::Parameters(first), Ok(offset @ 1..)) => Value::Parameters(Position {
                index: first.index.saturating_add(offset - 1),
                ..first
            }),
            (Value::Parameters(first), _) => Value::Parameters(Position {
                is_exact: false,
                ..first
            }),
            (elements @ Value::Several(_), _) => elements,
            (text, _) => text.changed(Change::Cut),
        }
    }

    fn operand_value(
        &mut self,
        expansion: &Expansion<'a>,
        context: Context,
        quote: Quote,
    ) -> Value {
        let mut spelling = Spelling::new(context, quote);
        for &part in &expansion.operand {
            self.part(part, &mut spelling);
        }
        spelling.finish()
    }

    fn with_default(
        &mut self,
        value: Value,
        operator: &str,
        expansion: &Expansion<'a>,
        quote: Quote,
        whole: Range<usize>,
    ) -> Value {
        // Within double quotes, single quotes are text here, and double quotes open anew.
        let has_inner_quotes = expansion
            .operand
            .first()
            .is_some_and(|first| self.text[first.start()..].starts_with('"'));
        let quote = if has_inner_quotes { Quote::None } else { quote };
        let other = self.operand_value(expansion, Context::Single, quote);
        match operator {
            "+" => Value::Either(vec![other, Value::EMPTY]),
            "?" => {
                self.quote_code(whole.clone(), self.place.errors);
                let complaint = self.add_word(whole, other);
                self.store(complaint, Holder::Stream(self.place.errors));
                value
            }
            "=" => {
                let holder = match value {
                    Value::Indirect(name) => Holder::Named(name),
                    _ => self.holder(expansion.name.clone(), Role::Write),
                };
                self.takes_effect(&holder, whole.end);
                let default = self.add_word(whole, other);
                self.store(default, holder);
                value
            }
            _ => Value::Either(vec![value, other]),
        }
    }

    fn with_pattern(
        &mut self,
        value: Value,
        expansion: &Expansion<'a>,
        text: &str,
        whole: Range<usize>,
    ) -> Value {
        let operator = expansion.operator;
        let is_doubled = text.starts_with(operator);
        let is_anchored = operator == "/" && text.starts_with(['#', '%']);
        let operand = self.operand_value(expansion, Context::Pattern, Quote::None);
        let operand = operand.after(usize::from(is_doubled || is_anchored));
        let halves = operand
            .split_once(self.file, '/')
            .filter(|_| operator == "/");
        let (pattern, with) = halves.unwrap_or((operand, Value::EMPTY));
        let [pattern, with]: [WordId; 2] =
            [pattern, with].map(|part| self.add_word(whole.clone(), part));
        let is_several = value.may_be_several();
        if is_anchored && self.value(pattern).parts().is_empty() {
            return affixed(value, Value::Word(with), text.starts_with('#'));
        }
        let subject = self.add_word(whole, value);
        self.read_as(subject, ReadAs::Edited(pattern));
        self.read_as(pattern, ReadAs::Measured);
        let change = match operator {
            "/" => Change::Replace {
                pattern,
                with,
                all: is_doubled,
            },
            _ => Change::Trim {
                pattern,
                at_front: operator == "#",
                longest: is_doubled,
            },
        };
        let changed = Value::Word(subject).changed(change);
        if is_several {
            changed.several()
        } else {
            changed
        }
    }

    /// `${a@P}` and the like.
    fn transformed(&mut self, value: Value, letter: &str, whole: Range<usize>) -> Value {
        match (letter, &value) {
            ("U" | "u", _) => return value.changed(Change::Upper),
            ("L", _) => return value.changed(Change::Lower),
            ("A", &Value::Variable(index)) => {
                self.facts.variables[index].attributes.is_printed = true
            }
            ("P", _) => {
                let template = self.add_word(whole, value.clone());
                self.read_as(template, ReadAs::Expansion);
            }
            _ => {}
        }
        Value::Joined(vec![Value::Fixed(" "), value])
    }
}

/// `${list[@]/#/prefix}` and `${list[@]/%/suffix}`
fn affixed(value: Value, affix: Value, at_front: bool) -> Value {
    let is_several = value.may_be_several();
    let joined = Value::Joined(if at_front {
        vec![affix, value]
    } else {
        vec![value, affix]
    });
    if is_several { joined.several() } else { joined }
}
