//! Reads a tree into an outline.

mod references;

use std::ops::Range;

use super::{
    Assigned, Declaration, Fault, Include, IncludeKind, Kind, Outline, Routine, Scope, Step, Usage,
    rules,
};
use crate::facts::Code;
use crate::message::Severity;
use crate::syntax::view::{Item, List, Node, Token};
use crate::syntax::{MethodKind, Tree, Visibility, view};

pub(super) fn outline(text: &str, tree: &Tree) -> Outline {
    let mut outline = Outline::default();
    let whole = 0..text.len();
    outline.scopes.push(Scope {
        noun: "program",
        name: None,
        range: whole.clone(),
        code_end: text.len(),
    });
    outline.routines.push(Routine {
        range: whole,
        member: None,
    });
    let mut walker = Walker {
        text,
        tree,
        outline,
        scope: 0,
        routine: 0,
        member: None,
        is_in_block: false,
        command: None,
    };
    walker.top_level(tree.root());
    walker.outline
}

struct Walker<'a> {
    text: &'a str,
    tree: &'a Tree,
    outline: Outline,
    scope: usize,
    routine: usize,
    /// The member that the walk is in.
    member: Option<usize>,
    is_in_block: bool,
    /// The reference that names the command whose arguments the walk is in.
    command: Option<usize>,
}

impl<'a> Walker<'a> {
    fn top_level(&mut self, list: List<'a>) {
        let mut in_code = false;
        for item in list.items() {
            let was_in_code = in_code;
            match item {
                Item::Class(class) => self.class(class),
                Item::Include(include) => self.include(include),
                // The compiler reads on after `exit`.
                Item::Trailer(trailer) => trailer
                    .list()
                    .into_iter()
                    .for_each(|rest| self.top_level(rest)),
                _ if item.is_statement() => {
                    if !was_in_code {
                        self.step(Step::Code(item.start()));
                    }
                    self.visit(item);
                }
                _ => continue,
            }
            in_code = !matches!(item, Item::Class(_) | Item::Include(_));
        }
    }

    fn step(&mut self, step: Step) {
        self.outline.steps.push(step);
    }

    fn fault(
        &mut self,
        code: Code,
        range: Range<usize>,
        title: impl Into<String>,
        help: &'static str,
    ) {
        self.outline
            .faults
            .push(Fault::new(code, range, title, help));
    }

    fn children(&mut self, node: Node<'a>) {
        node.items()
            .filter(|child| child.node().is_some())
            .for_each(|child| self.visit(child));
    }

    fn visit(&mut self, item: Item<'a>) {
        let Some(node) = item.node() else { return };
        match item {
            // A body is read where its redirect stands, since that is the scope that it sees.
            Item::Heredoc(_) => {}
            Item::Redirect(redirect) => {
                self.children(node);
                self.tree
                    .heredoc(redirect)
                    .into_iter()
                    .for_each(|body| self.children(*body));
            }

            Item::Reference(reference) => self.reference(reference, Usage::Value),
            Item::Command(command) => self.command(command),
            Item::Assignment(assignment) => self.assignment(assignment),
            Item::Delete(_) => self.delete(node),
            Item::New(_) => self.named_reference(node, Usage::New),
            Item::Cast(_) if node.names().next().is_some() => {
                self.named_reference(node, Usage::Cast)
            }

            Item::Declaration(_) => self.object(node),
            Item::AndOr(_) | Item::Pipeline(_) => self.chain(node),
            Item::Function(function) => self.function(function),
            Item::Substitution(substitution) if substitution.opener() == "@(" => {
                self.children(node)
            }
            Item::Substitution(substitution) if substitution.opener().starts_with("${") => {
                self.children(node)
            }
            Item::Substitution(_) | Item::Backticks(_) => self.scoped_lists(node, "substitution"),
            Item::Block(_) => {
                let outer = std::mem::replace(&mut self.is_in_block, true);
                self.scoped_lists(node, "block");
                self.is_in_block = outer;
            }
            Item::Subshell(_) => self.scoped_lists(node, "subshell"),
            Item::CaseArm(_) => self.scoped_lists(node, "`case` arm"),
            Item::If(_) => self.scoped_lists(node, "`if` branch"),
            Item::While(_) | Item::For(_) => self.scoped_lists(node, "loop body"),
            Item::Class(_) | Item::Include(_) | Item::Field(_) | Item::Method(_) => {
                self.misplaced(item)
            }
            _ => self.children(node),
        }
    }

    fn misplaced(&mut self, item: Item<'a>) {
        let keyword = item
            .children()
            .find(|child| !child.is_trivia())
            .map_or(item.range(), Item::range);
        let (title, help) = match item {
            Item::Class(_) => ("a class must stand at the top level", "move it out"),
            Item::Include(_) => ("an include must stand at the top level", "move it out"),
            _ => (
                "a member must stand directly in a class",
                "move it into one",
            ),
        };
        let mut fault = Fault::new(Code::Misplaced, keyword, title, help);
        // The language has no such class, but the compiler takes it for a global one.
        if matches!(item, Item::Class(_)) {
            fault.severity = Severity::Warning;
        }
        self.outline.faults.push(fault);
        match item {
            Item::Class(class) => self.class(class),
            _ => item.children().for_each(|child| self.visit(child)),
        }
    }

    /// Visits the children, with each list but a condition in a scope of its own.
    fn scoped_lists(&mut self, node: Node<'a>, noun: &'static str) {
        let mut is_condition = false;
        for child in node.items() {
            match child {
                Item::Keyword(keyword) => {
                    is_condition = matches!(keyword.text, "if" | "elif" | "while" | "until")
                }
                Item::List(list) if !is_condition => {
                    self.scoped(noun, None, list, |w| w.children(*list))
                }
                // The braces of `for a in b; { …; }` are no plain block.
                Item::Block(body) => self.scoped_lists(*body, "block"),
                _ => self.visit(child),
            }
        }
    }

    fn scoped(
        &mut self,
        noun: &'static str,
        name: Option<Range<usize>>,
        list: List<'a>,
        walk: impl FnOnce(&mut Self),
    ) {
        let code_end = list
            .statements()
            .next_back()
            .map_or(list.start(), Item::end);
        let index = self.outline.scopes.len();
        self.outline.scopes.push(Scope {
            noun,
            name,
            range: list.range(),
            code_end,
        });
        self.step(Step::EnterScope(index));
        let outer = std::mem::replace(&mut self.scope, index);
        walk(self);
        self.scope = outer;
        self.step(Step::LeaveScope);
    }

    /// Returns the index of the new routine.
    fn in_routine(&mut self, range: Range<usize>, walk: impl FnOnce(&mut Self)) -> usize {
        let index = self.outline.routines.len();
        self.outline.routines.push(Routine {
            range,
            member: self.member,
        });
        let outer = std::mem::replace(&mut self.routine, index);
        walk(self);
        self.routine = outer;
        index
    }

    fn function(&mut self, function: view::Function<'a>) {
        let name = function.name().map(Token::range);
        self.in_routine(function.range(), |w| {
            for child in function.items() {
                match child {
                    Item::Block(block) => {
                        block.list().into_iter().for_each(|body| {
                            w.scoped("function", name.clone(), body, |w| w.children(*body))
                        });
                    }
                    _ => w.visit(child),
                }
            }
        });
    }

    fn chain(&mut self, chain: Node<'a>) {
        for operand in chain
            .items()
            .filter(|operand| matches!(operand, Item::Declaration(_)))
        {
            let title = "a declaration must be a statement of its own";
            self.fault(
                Code::Misplaced,
                operand.range(),
                title,
                "take it out of this chain",
            );
        }
        self.children(chain);
    }

    fn include(&mut self, include: view::Include<'a>) {
        let Some(path) = include.path() else { return };
        self.step(Step::Include(self.outline.includes.len()));
        self.outline.includes.push(Include {
            kind: if path.text.starts_with('<') {
                IncludeKind::Library
            } else {
                IncludeKind::Relative
            },
            path: path.text[1..path.text.len() - 1].to_owned(),
            is_once: include.is_once(),
            is_dynamic: include.keyword("dynamic").is_some(),
            range: include.range(),
        });
    }

    /// Adds a declaration. It is in reach only from its `Step::Declare` on.
    fn declaration(
        &mut self,
        kind: Kind,
        node: Node<'a>,
        name: Token<'a>,
        owner: Option<usize>,
    ) -> usize {
        let binding = if matches!(kind, Kind::Field | Kind::Object | Kind::Parameter) {
            node.binding()
        } else {
            Default::default()
        };
        let visibility = node.visibility();
        let declaration = Declaration {
            kind,
            name: name.range(),
            range: node.range(),
            class_name: binding.class.map(Token::range),
            is_pointer: binding.pointer,
            is_virtual: node.keyword("@virtual").is_some(),
            visibility: visibility.map_or(Visibility::Public, |(visibility, _)| visibility),
            visibility_keyword: visibility.map(|(_, keyword)| keyword.range()),
            owner,
            children: Vec::new(),
            scope: self.scope,
            routine: self.routine,
            body: None,
            runs_code: binding.value.is_some_and(|value| {
                value.holds(&|part| {
                    matches!(
                        part,
                        Item::Substitution(_) | Item::Backticks(_) | Item::New(_)
                    )
                })
            }),
        };
        if let Some(title) = rules::name_fault(name.text, &declaration) {
            self.fault(Code::BadName, name.range(), title, "choose another name");
        }
        if declaration.is_member() {
            self.outline
                .faults
                .extend(rules::header_fault(node, &declaration, name.text));
        } else if kind == Kind::Parameter && binding.class.is_some() && !binding.pointer {
            let title = "a parameter cannot be an object";
            self.fault(
                Code::BadMember,
                node.range(),
                title,
                "make it a pointer: `@Class* name`",
            );
        }
        let index = self.outline.declarations.len();
        self.outline.declarations.push(declaration);
        if let Some(owner) = owner {
            self.outline.declarations[owner].children.push(index);
        }
        index
    }

    fn object(&mut self, node: Node<'a>) {
        self.children(node);
        if let Some(name) = node.binding().name {
            let index = self.declaration(Kind::Object, node, name, None);
            self.assign(Assigned::Declaration(index), node, node.binding().value);
            self.step(Step::Declare(index));
        }
    }

    fn class(&mut self, class: view::Class<'a>) {
        let Some(name) = class.name() else { return };
        let index = self.declaration(Kind::Class, *class, name, None);
        self.outline.declarations[index].class_name = class.parent().map(Token::range);
        self.step(Step::Declare(index));
        let outer = self.member;
        for item in class.list().into_iter().flat_map(List::statements) {
            match item {
                Item::Field(field) => self.field(field, index),
                Item::Method(method) => self.method(method, index),
                Item::Class(_) | Item::Include(_) => self.misplaced(item),
                Item::Invalid(_) => {}
                _ => {
                    let help = "move it into a method; a data member starts with its visibility";
                    let title = "a class body holds only members";
                    let mut fault = Fault::new(Code::StatementInClass, item.range(), title, help);
                    // The compiler lets this one statement pass.
                    if matches!(item, Item::Delete(_)) {
                        fault.severity = Severity::Warning;
                    }
                    self.outline.faults.push(fault);
                    self.visit(item);
                }
            }
            self.member = outer;
        }
        self.step(Step::LeaveClass);
    }

    fn field(&mut self, field: view::Field<'a>, class: usize) {
        let Some(name) = field.name() else { return };
        let index = self.declaration(Kind::Field, *field, name, Some(class));
        self.member = Some(index);
        let default = self.in_routine(field.range(), |w| w.children(*field));
        self.outline.declarations[index].body = Some(default);
        if field.binding().class.is_some() {
            self.assign(Assigned::Declaration(index), *field, field.binding().value);
        }
        self.step(Step::Declare(index));
    }

    fn method(&mut self, method: view::Method<'a>, class: usize) {
        let Some(name) = method.name() else { return };
        let (kind, noun, label) = match method.kind() {
            MethodKind::Named => (Kind::Method, "method", Some(name.range())),
            MethodKind::Constructor => (Kind::Constructor, "constructor", None),
            MethodKind::Destructor => (Kind::Destructor, "destructor", None),
        };
        let index = self.declaration(kind, *method, name, Some(class));
        self.member = Some(index);
        self.step(Step::Declare(index));
        let Some(body) = method.list() else { return };
        let routine = self.in_routine(method.range(), |w| {
            w.scoped(noun, label, body, |w| {
                for parameter in method.parameters() {
                    let Some(name) = parameter.binding().name else {
                        continue;
                    };
                    let parameter = w.declaration(Kind::Parameter, *parameter, name, Some(index));
                    w.step(Step::Declare(parameter));
                }
                w.children(*body);
            });
        });
        self.outline.declarations[index].body = Some(routine);
    }
}
