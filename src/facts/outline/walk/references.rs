//! References, and what is done with them.

use super::Walker;
use crate::facts::Code;
use crate::facts::outline::quotes::Quotes;
use crate::facts::outline::{Assigned, AssignedValue, Assignment, Reference, Step, Usage};
use crate::syntax::view::{self, Item, Node, Token};

impl<'a> Walker<'a> {
    pub(super) fn command(&mut self, command: view::Command<'a>) {
        let outer = self.command.take();
        let name = command.words().next().map(Item::start);
        for child in command.items() {
            let next_reference = self.outline.references.len();
            self.visit(child);
            if Some(child.start()) == name && child.starts_with_reference() {
                self.command = Some(next_reference);
            }
        }
        self.command = outer;
    }

    pub(super) fn assignment(&mut self, assignment: view::Assignment<'a>) {
        let Some(Item::Reference(target)) = assignment.items().next() else {
            return self.children(*assignment);
        };
        let index = self.outline.references.len();
        self.reference(target, Usage::Assignment);
        assignment
            .items()
            .skip(1)
            .for_each(|child| self.visit(child));
        if index < self.outline.references.len() {
            self.assign(Assigned::Reference(index), *assignment, assignment.value());
        }
    }

    /// Notes what `node` gives to `target`, once the references in the value have been walked.
    pub(super) fn assign(&mut self, target: Assigned, node: Node<'a>, value: Option<Item<'a>>) {
        let Some(operator) = node.items().find(|item| matches!(item, Item::Operator(_))) else {
            return;
        };
        self.outline.assignments.push(Assignment {
            target,
            value: assigned_value(value, &self.outline.references),
            value_range: value.unwrap_or(operator).range(),
        });
    }

    pub(super) fn delete(&mut self, delete: Node<'a>) {
        let Some(operand) = delete.parts().nth(1) else {
            return;
        };
        match operand.children().next() {
            Some(Item::Reference(target)) if self.text[target.range()].starts_with('@') => {
                self.reference(target, Usage::Delete);
                operand.children().skip(1).for_each(|rest| self.visit(rest));
            }
            _ => {
                let title = "`@delete` takes an object or a pointer";
                let help = "name it bare: `@delete @name`";
                self.fault(Code::TypeMismatch, operand.range(), title, help);
                self.visit(operand);
            }
        }
    }

    pub(super) fn reference(&mut self, reference: view::Reference<'a>, usage: Usage) {
        let usage = match usage {
            Usage::Value if reference.has_prefix("&") => Usage::Address,
            Usage::Value if reference.has_prefix("*") => Usage::Dereference,
            _ => usage,
        };
        self.named_reference(*reference, usage);
    }

    pub(super) fn named_reference(&mut self, node: Node<'a>, usage: Usage) {
        let first = self.outline.names.len();
        self.outline.names.extend(node.names().map(Token::range));
        let names = first..self.outline.names.len();
        if !names.is_empty() {
            self.step(Step::Refer(self.outline.references.len()));
            self.outline.references.push(Reference {
                usage,
                names,
                range: node.range(),
                routine: self.routine,
                is_in_block: self.is_in_block,
                command: self.command,
            });
        }
        self.children(node);
    }
}

/// What a value is, as far as its text tells. `references` ends with those in `value`.
fn assigned_value(value: Option<Item<'_>>, references: &[Reference]) -> AssignedValue {
    let Some(Item::Word(word)) = value else {
        return AssignedValue::Primitive;
    };
    let (mut quotes, mut found) = (Quotes::default(), AssignedValue::Primitive);
    for part in word.items() {
        match part {
            Item::Text(text) => quotes.read(text, |_, _, _| {}),
            Item::Reference(_) | Item::New(_) => {
                let index = references
                    .iter()
                    .rposition(|reference| reference.range == part.range());
                found = match (found, index, quotes.is_open()) {
                    (AssignedValue::Primitive, Some(index), true) => AssignedValue::Quoted(index),
                    (AssignedValue::Primitive, Some(index), false) => {
                        AssignedValue::Reference(index)
                    }
                    (AssignedValue::Quoted(_), _, true) => found,
                    _ => AssignedValue::Unknown,
                };
            }
            _ => {}
        }
    }
    found
}
