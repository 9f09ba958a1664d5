//! Arithmetic: a blank around each binary operator, and none inside brackets.
//!
//! Only an expression that is plainly well formed is respaced. `a $sign b` is one only once it is
//! expanded, so it stays as it is. So does all arithmetic in Bash++, where the compiler tells
//! `2 * @a.v` from `2*@a.v`, and reads `((a=1))` as commands.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::Printer;
use crate::syntax::view::{Arithmetic, Item, Items};

/// What the token before this point was.
#[derive(Clone, Copy, PartialEq, Eq)]
enum After {
    /// An opening bracket, or the `;` of a loop header.
    Start,
    Binary,
    Sign,
    Not,
    Prefix,
    /// A part of an operand, which the next part may touch.
    OperandPart,
    /// An operand that a blank, `)` or `++` has ended.
    Operand,
}

impl After {
    fn has_value(self) -> bool {
        matches!(self, Self::OperandPart | Self::Operand)
    }

    /// The state after `item`, or `None` if it cannot stand here.
    fn step(self, item: Item<'_>) -> Option<Self> {
        Some(match (item, self.has_value()) {
            (Item::Space(blank), _) if blank.text.contains('\n') => return None,
            (Item::Space(_), true) => Self::Operand,
            (Item::Space(_), false) => self,
            (Item::Punct(bracket), false) if bracket.text == "(" => Self::Start,
            (Item::Punct(bracket), true) if bracket.text == ")" => Self::Operand,
            (Item::Punct(_), _) => return None,
            (Item::Operator(operator), has_value) => match (operator.text, has_value) {
                (";", _) if has_value || self == Self::Start => Self::Start,
                ("++" | "--", true) => Self::Operand,
                ("!" | "~", true) => return None,
                (_, true) => Self::Binary,
                // Without its blank, `- -a` would decrement.
                ("+" | "-" | "++" | "--", _) if matches!(self, Self::Sign | Self::Prefix) => {
                    return None;
                }
                ("+" | "-" | "++" | "--", _) => Self::Sign,
                ("!", _) => Self::Not,
                ("~", _) => Self::Prefix,
                _ => return None,
            },
            _ if self == Self::Operand => return None,
            _ => Self::OperandPart,
        })
    }
}

impl<'a> Printer<'a> {
    pub(super) fn arithmetic(&mut self, arithmetic: Arithmetic<'a>) {
        let mut items = arithmetic.items();
        let (Some(Item::Punct(opener)), Some(Item::Punct(closer))) =
            (items.next(), items.next_back())
        else {
            return self.copy(arithmetic.range());
        };
        let is_header = opener.text == "((" && items.clone().any(is_separator);
        let end = items.clone().try_fold(After::Start, After::step);
        let is_whole = end.is_some_and(|end| end.has_value() || is_header && end == After::Start);
        let may_respace = !self.is_bpp && opener.text != "$[" && is_whole;
        if !may_respace || may_build_operator(items.clone()) || self.joins_operators(items.clone())
        {
            return self.copy(arithmetic.range());
        }
        self.opening(opener);
        let mut after = After::Start;
        let mut is_first = true;
        for item in items {
            let before = after;
            after = before.step(item).unwrap_or(After::Operand);
            match item {
                Item::Space(_) => continue,
                Item::Operator(operator) if operator.text == ";" => {
                    self.wants_space |= is_first;
                    self.token(operator);
                }
                Item::Operator(operator) if after == After::Binary => {
                    self.wants_space = operator.text != ",";
                    self.token(operator);
                }
                Item::Operator(not) if after == After::Not => self.token(not),
                Item::Substitution(_) | Item::Arithmetic(_) => {
                    self.code_part(item);
                    self.wants_space = false;
                }
                _ => self.copy(item.range()),
            }
            is_first = false;
        }
        self.token(closer);
    }

    /// `2*$rest` is a power, if the file has `rest='*3'`.
    fn joins_operators(&self, items: Items<'a>) -> bool {
        let holds_operator = |variable: Item<'a>| {
            let written = &self.source[variable.range()];
            let name = written.trim_matches(['$', '{', '}']);
            written.starts_with('$') && (self.holds_operator)(name)
        };
        let mut pairs = items.clone().zip(items.skip(1));
        pairs.any(|pair| match pair {
            (Item::Operator(_), other) | (other, Item::Operator(_)) => holds_operator(other),
            _ => false,
        })
    }
}

/// The names that a file assigns a text which starts or ends with half of an operator. Few files
/// have a use for them, so they are found when they are first asked for.
pub(in crate::format) struct OperatorVariables<'a> {
    file: &'a str,
    names: OnceCell<FxHashSet<&'a str>>,
}

impl<'a> OperatorVariables<'a> {
    pub(in crate::format) fn of(file: &'a str) -> Self {
        let names = OnceCell::new();
        Self { file, names }
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.names
            .get_or_init(|| operator_variables(self.file))
            .contains(name)
    }
}

fn operator_variables(source: &str) -> FxHashSet<&str> {
    const HALVES: [char; 8] = ['*', '+', '-', '<', '>', '=', '&', '|'];
    let name_if_half = |at: usize| {
        let before = source[..at].trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        let rest = &source[at + 1..];
        let value = match rest.strip_prefix(['\'', '"']) {
            Some(quoted) => quoted.split(['\'', '"', '\n']).next(),
            None => rest
                .split([' ', '\t', '\n', ';', '&', '|', '<', '>', '='])
                .next(),
        }?;
        let is_half = value.starts_with(HALVES) || value.ends_with(HALVES);
        (is_half && value.parse::<i64>().is_err()).then(|| &source[before.len()..at])
    };
    memchr::memchr_iter(b'=', source.as_bytes())
        .filter_map(name_if_half)
        .collect()
}

fn is_separator(item: Item<'_>) -> bool {
    matches!(item, Item::Operator(operator) if operator.text == ";")
}

/// Whether an expansion could be half of an operator, as `$op` is in `((n$op=2))`.
fn may_build_operator<'a>(items: impl Iterator<Item = Item<'a>>) -> bool {
    let mut last_two = (None, None);
    for item in items {
        if let (Some(Item::Text(_)), Some(Item::Variable(_))) = last_two
            && matches!(item, Item::Operator(operator) if operator.text == "=")
        {
            return true;
        }
        last_two = (last_two.1, Some(item));
    }
    false
}
