//! Reads a tree into shell facts: the syntax that names a variable or a function.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{
    Attributes, Condition, FunctionRole, FunctionUse, Hazard, HazardKind, Role, ShellFacts,
    VariableUse,
};
use crate::facts::outline::Outline;
use crate::syntax::Tree;
use crate::syntax::names::{is_name, is_name_byte, name_length};
use crate::syntax::view::{Assignment, Item, Node, Token};

pub(super) fn facts(text: &str, tree: &Tree, outline: &Outline) -> ShellFacts {
    let routines = outline
        .routines
        .iter()
        .enumerate()
        .skip(1)
        .map(|(index, routine)| (routine.range.start, index));
    let place = Place {
        routine: 0,
        certain_until: text.len(),
        loop_start: None,
    };
    let mut walker = Walker {
        text,
        tree,
        routines: routines.collect(),
        facts: ShellFacts::default(),
        place,
    };
    walker.visit(Item::List(tree.root()));
    walker.facts
}

pub(super) struct Walker<'a> {
    pub(super) text: &'a str,
    tree: &'a Tree,
    /// By where each starts.
    routines: FxHashMap<usize, usize>,
    pub(super) facts: ShellFacts,
    pub(super) place: Place,
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) routine: usize,
    /// How far the code runs that is sure to follow a command at this point.
    certain_until: usize,
    loop_start: Option<usize>,
}

impl<'a> Walker<'a> {
    pub(super) fn variable(&mut self, name: Range<usize>, role: Role) {
        self.variable_with(name, role, Attributes::default(), None);
    }

    pub(super) fn variable_with(
        &mut self,
        name: Range<usize>,
        role: Role,
        attributes: Attributes,
        condition: Option<Condition>,
    ) {
        if is_name(&self.text[name.clone()]) {
            self.facts.variables.push(VariableUse {
                name,
                role,
                routine: self.place.routine,
                attributes,
                condition,
            });
        }
    }

    pub(super) fn function(&mut self, name: Range<usize>, role: FunctionRole) {
        self.facts.functions.push(FunctionUse {
            name,
            role,
            routine: self.place.routine,
        });
    }

    pub(super) fn hazard(&mut self, kind: HazardKind, range: Range<usize>) {
        self.facts.hazards.push(Hazard {
            kind,
            range,
            routine: self.place.routine,
        });
    }

    /// The role of a `local` whose command ends at `end`.
    pub(super) fn local(&self, end: usize) -> Role {
        let certain = end..self.place.certain_until.max(end);
        Role::Local {
            possible_from: self.place.loop_start.unwrap_or(end),
            certain,
        }
    }

    fn children(&mut self, node: Node<'a>) {
        node.items().for_each(|child| self.visit(child));
    }

    fn within(&mut self, place: Place, walk: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.place, place);
        walk(self);
        self.place = outer;
    }

    pub(super) fn visit(&mut self, item: Item<'a>) {
        let Some(node) = item.node() else {
            if let Item::Variable(token) = item {
                self.variable(token.variable_name().range(), Role::Read);
            }
            return;
        };
        let place = self.place;
        match item {
            Item::Heredoc(_) => {}
            Item::Redirect(redirect) => {
                self.descriptor(redirect.operator());
                self.children(node);
                self.tree
                    .heredoc(redirect)
                    .into_iter()
                    .for_each(|body| self.children(*body));
            }
            Item::Command(command) => self.command(command),
            Item::Assignment(assignment) => {
                self.assignment(assignment, Role::Write, Attributes::default())
            }
            Item::Expansion(_) => self.expansion(node),
            Item::Arithmetic(_) | Item::Subscript(_) => self.arithmetic(node, None),
            Item::Test(_) => self.test(node),
            Item::Function(_) | Item::Method(_) | Item::Field(_) => self.routine(item, node),
            Item::List(_) => self.within(
                Place {
                    certain_until: node.end(),
                    ..place
                },
                |w| w.children(node),
            ),
            Item::AndOr(_) | Item::Pipeline(_) => self.chain(item, node),
            Item::While(_) | Item::For(_) => {
                let loop_start = place.loop_start.or(Some(node.start()));
                self.within(
                    Place {
                        loop_start,
                        ..place
                    },
                    |w| w.children(node),
                );
                node.names()
                    .for_each(|name| self.variable(name.range(), Role::Write));
            }
            Item::Coproc(_) => {
                node.items()
                    .filter(|part| part.is_word())
                    .for_each(|name| self.named_variable(name, Role::Write, Attributes::default()));
                node.items()
                    .filter(|part| !part.is_word())
                    .for_each(|part| self.visit(part));
            }
            _ => self.children(node),
        }
    }

    /// Only the first command of an `&&` chain is sure to run, and none of a pipeline in this shell.
    fn chain(&mut self, chain: Item<'a>, node: Node<'a>) {
        for operand in node.items() {
            let always_runs = operand.start() == node.start() && matches!(chain, Item::AndOr(_));
            let certain_until = if always_runs {
                self.place.certain_until
            } else {
                operand.end()
            };
            self.within(
                Place {
                    certain_until,
                    ..self.place
                },
                |w| w.visit(operand),
            );
        }
    }

    fn routine(&mut self, item: Item<'a>, node: Node<'a>) {
        let Some(&routine) = self.routines.get(&node.start()) else {
            return self.children(node);
        };
        if let Item::Function(function) = item
            && let Some(name) = function.name()
        {
            self.function(name.range(), FunctionRole::Definition(routine));
        }
        self.within(
            Place {
                routine,
                certain_until: node.end(),
                loop_start: None,
            },
            |w| {
                if let Item::Method(method) = item {
                    for name in method
                        .parameters()
                        .filter_map(|parameter| parameter.binding().name)
                    {
                        w.variable(name.range(), w.local(name.start));
                    }
                }
                w.children(node);
            },
        );
    }

    /// The `fd` of `{fd}>file`.
    fn descriptor(&mut self, operator: Token<'a>) {
        if let Some(rest) = operator.text.strip_prefix('{') {
            let start = operator.start + 1;
            self.variable(start..start + name_length(rest.as_bytes()), Role::Write);
        }
    }

    pub(super) fn assignment(
        &mut self,
        assignment: Assignment<'a>,
        role: Role,
        attributes: Attributes,
    ) {
        let name = assignment
            .items()
            .next()
            .and_then(Item::token)
            .map(Token::range);
        for part in assignment.items() {
            match (part, &name) {
                (Item::Subscript(subscript), _) => self.arithmetic(*subscript, name.clone()),
                (Item::Array(array), _) => {
                    array
                        .items()
                        .flat_map(Item::children)
                        .for_each(|part| match part {
                            Item::Subscript(key)
                                if self.text[key.end()..].starts_with(['=', '+']) =>
                            {
                                self.arithmetic(*key, name.clone())
                            }
                            // Without `=`, the brackets are a glob.
                            Item::Subscript(glob) => self.children(*glob),
                            _ => self.visit(part),
                        })
                }
                (_, Some(name)) if part.is_word() => self.assigned_word(part, name),
                _ => self.visit(part),
            }
        }
        if let Some(name) = name {
            self.variable_with(name, role, attributes, None);
        }
    }

    fn assigned_word(&mut self, value: Item<'a>, name: &Range<usize>) {
        self.visit(value);
        self.names_in_text(value, Role::Read, Some(Condition::Integer(name.clone())));
        if matches!(
            &self.text[name.clone()],
            "PS0" | "PS1" | "PS2" | "PS4" | "PROMPT_COMMAND"
        ) {
            self.hazard(HazardKind::DeferredCode, value.range());
        }
    }

    fn expansion(&mut self, node: Node<'a>) {
        let mut items = node.items().skip(1).peekable();
        let prefix = items
            .next_if(|item| matches!(item, Item::Operator(_)))
            .and_then(Item::token);
        let name = items
            .next_if(|item| matches!(item, Item::Name(_)))
            .map(Item::range);
        let subscript = items.next_if(|item| matches!(item, Item::Subscript(_)));
        let operator = items
            .peek()
            .and_then(|item| item.token())
            .map_or("", |token| token.text);
        let lists_keys = subscript.is_some_and(|s| matches!(&self.text[s.range()], "[@]" | "[*]"));
        if prefix.is_some_and(|prefix| prefix.text == "!") && !lists_keys {
            self.hazard(HazardKind::Indirection, node.range());
        }
        if let Some(subscript) = subscript.and_then(Item::node) {
            self.arithmetic(subscript, name.clone());
        }
        items.for_each(|item| self.visit(item));
        let Some(name) = name else { return };
        let has_default = matches!(operator.trim_start_matches(':'), "-" | "=" | "?" | "+");
        self.variable(
            name.clone(),
            if has_default {
                Role::ReadWithDefault
            } else {
                Role::Read
            },
        );
        if operator.ends_with('=') && has_default {
            self.variable(name, Role::Write);
        }
    }

    /// `array` is the variable that this is a subscript of.
    fn arithmetic(&mut self, node: Node<'a>, array: Option<Range<usize>>) {
        let condition = array.map(Condition::Indexed);
        let parts: Vec<_> = node.parts().collect();
        let operator = |index: usize| match parts.get(index) {
            Some(Item::Operator(operator)) => operator.text,
            _ => "",
        };
        for (index, &part) in parts.iter().enumerate() {
            let next = parts.get(index + 1).copied();
            match (part, next) {
                (Item::Name(name), _) => {
                    let after =
                        operator(index + 1 + usize::from(matches!(next, Some(Item::Subscript(_)))));
                    let assigns =
                        after.ends_with('=') && !matches!(after, "==" | "!=" | "<=" | ">=");
                    let steps = [after, operator(index.wrapping_sub(1))]
                        .iter()
                        .any(|op| matches!(*op, "++" | "--"));
                    let role = if assigns || steps {
                        Role::Write
                    } else {
                        Role::Read
                    };
                    self.variable_with(
                        name.range(),
                        role,
                        Attributes::default(),
                        condition.clone(),
                    );
                }
                (Item::Subscript(subscript), _) => {
                    self.arithmetic(
                        *subscript,
                        parts[..index]
                            .last()
                            .filter(|p| matches!(p, Item::Name(_)))
                            .map(|p| p.range()),
                    );
                }
                (Item::Text(text), Some(next))
                    if is_name(text.text) && next.start() == text.end() && condition.is_none() =>
                {
                    self.hazard(
                        HazardKind::ComputedName(text.text.to_owned()),
                        text.start..next.end(),
                    );
                }
                // Bash removes the quotes of `(("n" + 1))` first.
                (Item::Text(_), _) => self.names_in_text(part, Role::Read, condition.clone()),
                _ => self.visit(part),
            }
        }
    }

    fn test(&mut self, node: Node<'a>) {
        let parts: Vec<_> = node.parts().collect();
        let is_operator = |index: usize, operators: &[&str]| matches!(parts.get(index), Some(Item::Operator(op)) if operators.contains(&op.text));
        let compares = ["-eq", "-ne", "-lt", "-le", "-gt", "-ge"];
        for (index, &part) in parts.iter().enumerate() {
            if is_operator(index.wrapping_sub(1), &["-v", "-R"]) {
                self.named_variable(part, Role::ReadWithDefault, Attributes::default());
                continue;
            }
            self.visit(part);
            if is_operator(index + 1, &compares) || is_operator(index.wrapping_sub(1), &compares) {
                self.names_in_text(part, Role::Read, None);
            }
        }
    }

    /// The names in the plain text of a word that Bash goes on to read as arithmetic.
    pub(super) fn names_in_text(
        &mut self,
        word: Item<'a>,
        role: Role,
        condition: Option<Condition>,
    ) {
        let texts = word.token().into_iter().chain(
            word.children()
                .filter(|part| matches!(part, Item::Text(_)))
                .filter_map(Item::token),
        );
        for text in texts {
            self.names_in(text.range(), &role, &condition);
        }
    }

    pub(super) fn names_in(
        &mut self,
        range: Range<usize>,
        role: &Role,
        condition: &Option<Condition>,
    ) {
        let bytes = self.text.as_bytes();
        let mut at = range.start;
        while at < range.end {
            let length = bytes[at..range.end]
                .iter()
                .take_while(|&&byte| is_name_byte(byte))
                .count();
            // Not the digits of `16#ff`, nor a piece of `${a}b` or `a$b`.
            let is_piece = matches!(bytes[..at].last(), Some(b'#' | b'}'))
                || bytes.get(at + length) == Some(&b'$');
            if length > 0 && !is_piece {
                self.variable_with(
                    at..at + length,
                    role.clone(),
                    Attributes::default(),
                    condition.clone(),
                );
            }
            at += length.max(1);
        }
    }
}
