//! Arithmetic, subscripts and tests, where a bare name is a variable and a value is an expression.

use std::ops::Range;

use super::records::{Condition, Holder, ReadAs, Role};
use super::value::{Value, WordId};
use super::walker::{MATCHES, Walker};
use super::words::{Context, Quote, Spelling};
use crate::boundaries::Boundaries;
use crate::syntax::names::{is_name, is_name_byte};
use crate::syntax::view::{Item, Node};

const NUMERIC_TESTS: [&str; 6] = ["-eq", "-ne", "-lt", "-le", "-gt", "-ge"];

/// The role of a name that `before` and `after` stand around.
fn role_between(before: &str, after: &str) -> Role {
    let after = after.trim_start();
    let steps = ["++", "--"]
        .iter()
        .any(|step| before.trim_end().ends_with(step) || after.starts_with(step));
    let updates = ["+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="];
    if steps || updates.iter().any(|operator| after.starts_with(operator)) {
        Role::Update
    } else if after.starts_with('=') && !after.starts_with("==") {
        Role::Write
    } else {
        Role::Read
    }
}

impl<'a> Walker<'a, '_> {
    pub(super) fn arithmetic(&mut self, node: Node<'a>) {
        let expression = self.expression(node);
        self.evaluate(expression, None, ReadAs::Arithmetic);
    }

    /// `array` is the index of the use that it follows. Gives the subscript as a key.
    pub(super) fn subscript(&mut self, node: Node<'a>, array: Option<usize>) -> WordId {
        let key = self.expression(node);
        self.evaluate(key, array.map(Condition::Indexed), ReadAs::Subscript(array));
        key
    }

    /// The text between the brackets, as Bash has it after the first expansion.
    fn expression(&mut self, node: Node<'a>) -> WordId {
        let mut spelling = Spelling::new(Context::Single, Quote::None);
        let is_bracket = |item: &Item<'_>| {
            matches!(item, Item::Punct(_))
                && (item.start() == node.start() || item.end() == node.end())
        };
        for part in node.items().filter(|item| !is_bracket(item)) {
            self.part(part, &mut spelling);
        }
        let value = self.rejoined(spelling.finish());
        self.add_word(self.range(node.range()), value)
    }

    /// With the runs of text that only blanks part made one.
    fn rejoined(&self, value: Value) -> Value {
        let mut parts: Vec<Value> = Vec::new();
        for part in value.parts() {
            match (parts.last_mut(), part) {
                (Some(Value::Text(last)), Value::Text(next))
                    if self
                        .file
                        .get(last.end..next.start)
                        .is_some_and(|gap| gap.trim().is_empty()) =>
                {
                    last.end = next.end;
                }
                _ => parts.push(part.clone()),
            }
        }
        Value::joined(parts)
    }

    /// A word that Bash reads as arithmetic: its names are variables, whose values are read so too.
    pub(super) fn evaluate(&mut self, word: WordId, condition: Option<Condition>, reads: ReadAs) {
        let uses = self.names_in(word, condition);
        let is_constant = self
            .value(word)
            .parts()
            .iter()
            .all(|part| matches!(part, Value::Text(_) | Value::Number));
        if !is_constant || matches!(reads, ReadAs::Subscript(_)) {
            self.read_as(word, reads);
        }
        if reads == ReadAs::Arithmetic {
            for name in self.assigned_holes(word) {
                let name = self.derive(word, name);
                self.read_as(name, ReadAs::Variable);
            }
        }
        if !uses.is_empty() {
            let values = self.derive(
                word,
                Value::Either(uses.into_iter().map(Value::Variable).collect()),
            );
            self.read_as(values, reads);
        }
    }

    /// The expansions that can only be names, as the `$kind` of `$kind += 1` is.
    fn assigned_holes(&self, word: WordId) -> Vec<Value> {
        let parts = self.value(word).parts();
        let text_at = |index: usize| {
            let range = parts.get(index).and_then(Value::as_text);
            range.map_or("", |range| &self.file[range])
        };
        let is_assigned = |&(index, part): &(usize, &Value)| {
            let (before, after) = (text_at(index.wrapping_sub(1)), text_at(index + 1));
            let is_joined = before.bytes().next_back().is_some_and(is_name_byte);
            !matches!(part, Value::Text(_) | Value::Fixed(_) | Value::Number)
                && !is_joined
                && role_between("", after) != Role::Read
        };
        let holes = parts.iter().enumerate().filter(is_assigned);
        holes.map(|(_, part)| part.clone()).collect()
    }

    /// Records the names in the plain text of a word, and gives the indices of those uses.
    pub(super) fn names_in(&mut self, word: WordId, condition: Option<Condition>) -> Vec<usize> {
        let end = self.facts.words[word].range.end;
        let mut uses = Vec::new();
        // The array whose subscript each open bracket is.
        let mut arrays = Vec::new();
        let mut scanned = 0;
        let mut last = None;
        for name in self.whole_names(word) {
            // The arguments of `printf` stand in its value before the rest of the format.
            let between = self
                .file
                .get(last.map_or(name.start, |_| scanned)..name.start);
            let between = between.unwrap_or("");
            for (at, byte) in between.bytes().enumerate() {
                match byte {
                    b'[' => arrays.push(last.filter(|_| at == 0)),
                    b']' => drop(arrays.pop()),
                    _ => {}
                }
            }
            let (before, after) = (
                &self.file[..name.start],
                &self.file[name.end..end.max(name.end)],
            );
            // Bash expands the `$k` of `'a[$k]'` itself, whatever sort the array is.
            let is_expanded = before.ends_with('$') || before.ends_with("${");
            let innermost = arrays.last().copied().flatten().map(Condition::Indexed);
            let condition = match condition {
                Some(Condition::Integer(_)) => condition,
                _ if is_expanded => None,
                _ => innermost.or(condition),
            };
            let after_subscript = after
                .strip_prefix('[')
                .and_then(|rest| Some(rest.split_once(']')?.1));
            let role = role_between(
                &before[before.boundary_before(before.len().saturating_sub(4))..],
                after_subscript.unwrap_or(after),
            );
            scanned = name.end;
            let (is_write, is_changed) = (role == Role::Write, role != Role::Read);
            let index = self.variable_if(name, role, condition);
            if is_changed && !matches!(condition, Some(Condition::Integer(_))) {
                let number = self.derive(word, Value::Number);
                self.store(number, Holder::Variable(index));
            }
            if is_write {
                let rest = after
                    .find([',', ';'])
                    .map_or(end, |length| scanned + length);
                self.takes_effect(&Holder::Variable(index), rest);
            }
            last = Some(index);
            uses.push(index);
        }
        uses
    }

    /// The names in plain text that nothing is joined to, as something is to the `row` of `row$n`.
    fn whole_names(&self, word: WordId) -> Vec<Range<usize>> {
        let (parts, bytes) = (self.value(word).parts(), self.file.as_bytes());
        let joins = |part: Option<&Value>, edge: fn(&[u8]) -> Option<&u8>| match part {
            None => false,
            Some(Value::Text(range)) => {
                edge(&bytes[range.clone()]).is_some_and(|&byte| is_name_byte(byte))
            }
            Some(Value::Fixed(_) | Value::Wildcard) => false,
            Some(_) => true,
        };
        let mut names = Vec::new();
        for (index, text) in parts
            .iter()
            .enumerate()
            .filter_map(|(index, part)| Some((index, part.as_text()?)))
        {
            let mut at = text.start;
            while at < text.end {
                let length = bytes[at..text.end]
                    .iter()
                    .take_while(|&&byte| is_name_byte(byte))
                    .count();
                let is_piece = at == text.start
                    && joins(parts.get(index.wrapping_sub(1)), <[u8]>::last)
                    || at + length == text.end && joins(parts.get(index + 1), <[u8]>::first);
                // Not the digits of `16#ff`.
                let is_digits = bytes[..at].ends_with(b"#")
                    && bytes[..at - 1]
                        .last()
                        .is_some_and(|&byte| byte == b'}' || is_name_byte(byte));
                if length > 0 && !is_piece && !is_digits && is_name(&self.file[at..at + length]) {
                    names.push(at..at + length);
                }
                at += length.max(1);
            }
        }
        names
    }

    /// `[[ … ]]`
    pub(super) fn test(&mut self, node: Node<'a>) {
        let (mut left, mut operator) = (None, "");
        for part in node.parts() {
            if !part.is_word() {
                operator = if let Item::Operator(token) = part {
                    token.text
                } else {
                    ""
                };
                continue;
            }
            let is_pattern = matches!(operator, "==" | "!=" | "=");
            let word = self.word(
                part,
                if is_pattern {
                    Context::Pattern
                } else {
                    Context::Single
                },
            );
            match left {
                Some(left) if NUMERIC_TESTS.contains(&operator) => {
                    self.evaluate(left, None, ReadAs::Arithmetic);
                    self.evaluate(word, None, ReadAs::Arithmetic);
                }
                _ => self.test_operand(left, operator, word),
            }
            left = Some(word);
        }
    }

    /// `[ … ]`, in which numbers are not evaluated.
    pub(super) fn test_command(&mut self, words: &[WordId]) {
        let operands = words
            .split_last()
            .filter(|(last, _)| self.plain(**last) == Some("]"))
            .map(|(_, rest)| rest);
        // The operator may be `-v`.
        if let &[operator, operand] = operands.unwrap_or(words)
            && self.plain(operator).is_none()
        {
            self.read_as(operand, ReadAs::Anything);
        }
        for (index, pair) in words.windows(2).enumerate() {
            let operator = self.value(pair[0]).leading_text(self.file);
            self.test_operand(words[..index].last().copied(), operator, pair[1]);
        }
    }

    fn test_operand(&mut self, left: Option<WordId>, operator: &str, word: WordId) {
        match (left, operator) {
            (_, "-v" | "-R") => drop(self.named_variable(word, Role::Read)),
            (Some(left), "==" | "!=" | "=") => self.compare(left, word),
            (Some(left), "=~") => {
                self.read_as(left, ReadAs::Searched(word));
                self.read_as(word, ReadAs::Compared(left));
                self.store(left, Holder::Stream(MATCHES));
            }
            (Some(left), "<" | ">") => [left, word]
                .into_iter()
                .for_each(|side| self.read_as(side, ReadAs::Measured)),
            (_, "-n" | "-z" | "-a" | "-o") => {}
            // A test of a file.
            _ if operator.len() == 2 && operator.starts_with('-') => {
                self.read_as(word, ReadAs::Measured)
            }
            _ => {}
        }
    }
}
