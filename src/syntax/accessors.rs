//! The named parts of each view. After a syntax error any part may be missing.

use std::ops::Range;

use super::view::{
    Assignment, Class, Command, Field, Function, Include, Item, Items, List, Method, Node,
    Parameter, Redirect, Reference, Substitution, Token,
};

/// From the narrowest to the widest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Visibility {
    Private,
    Protected,
    Public,
}

impl Visibility {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Private => "@private",
            Self::Protected => "@protected",
            Self::Public => "@public",
        }
    }

    pub(crate) fn name(self) -> &'static str {
        &self.keyword()[1..]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MethodKind {
    Named,
    Constructor,
    Destructor,
}

/// The part that data members, parameters and declarations share: `[@Class[*]] name[=value]`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Binding<'a> {
    pub(crate) class: Option<Token<'a>>,
    pub(crate) pointer: bool,
    pub(crate) name: Option<Token<'a>>,
    pub(crate) value: Option<Item<'a>>,
}

impl<'a> Node<'a> {
    pub(crate) fn names(self) -> impl Iterator<Item = Token<'a>> {
        self.items().filter_map(|item| match item {
            Item::Name(name) => Some(name),
            _ => None,
        })
    }

    pub(crate) fn keyword(self, text: &str) -> Option<Token<'a>> {
        self.items().find_map(|item| match item {
            Item::Keyword(keyword) if keyword.text == text => Some(keyword),
            _ => None,
        })
    }

    /// The first list among the children.
    pub(crate) fn list(self) -> Option<List<'a>> {
        self.items().find_map(|item| match item {
            Item::List(list) => Some(list),
            _ => None,
        })
    }

    pub(crate) fn entries(self) -> Entries<'a> {
        Entries {
            outer: self.items(),
            open: None,
        }
    }

    pub(crate) fn binding(self) -> Binding<'a> {
        let mut binding = Binding::default();
        let mut class_is_next = false;
        for part in self.parts() {
            match part {
                Item::Punct(sigil) if sigil.text == "@" => class_is_next = true,
                Item::Punct(_) => binding.pointer = true,
                Item::Name(name) if std::mem::take(&mut class_is_next) => {
                    binding.class = Some(name);
                }
                Item::Name(name) => binding.name = Some(name),
                Item::Literal(_) | Item::Word(_) | Item::Array(_) => binding.value = Some(part),
                _ => {}
            }
        }
        binding
    }

    /// A member's visibility, and the keyword that gives it.
    pub(crate) fn visibility(self) -> Option<(Visibility, Token<'a>)> {
        [
            Visibility::Public,
            Visibility::Protected,
            Visibility::Private,
        ]
        .into_iter()
        .find_map(|visibility| Some((visibility, self.keyword(visibility.keyword())?)))
    }
}

impl<'a> Item<'a> {
    /// Whether this is a class or a member, which carry their comments.
    #[inline]
    pub(crate) fn is_definition(self) -> bool {
        matches!(self, Item::Class(_) | Item::Field(_) | Item::Method(_))
    }

    /// The range without the comments that a class or member carries.
    pub(crate) fn code_range(self) -> Range<usize> {
        if !self.is_definition() {
            return self.range();
        }
        let is_code = |item: &Item<'_>| !item.is_trivia() && !matches!(item, Item::Semicolon(_));
        let start = self
            .children()
            .find(is_code)
            .map_or(self.start(), Item::start);
        start..self.children().rfind(is_code).map_or(start, Item::end)
    }

    /// The innermost item that this one starts with, stopping at a reference.
    pub(crate) fn first_leaf(self) -> Item<'a> {
        match (self, self.children().next()) {
            (Item::Reference(_), _) | (_, None) => self,
            (_, Some(first)) => first.first_leaf(),
        }
    }

    pub(crate) fn starts_with_reference(self) -> bool {
        matches!(self.first_leaf(), Item::Reference(_))
    }

    pub(crate) fn is_keyword(self, text: &str) -> bool {
        matches!(self, Item::Keyword(keyword) if keyword.text == text)
    }
}

impl<'a> Token<'a> {
    /// For a line break.
    #[inline]
    pub(crate) fn holds_blank_line(self) -> bool {
        let first_break = if self.text.starts_with('\r') { 2 } else { 1 };
        self.text
            .bytes()
            .skip(first_break)
            .any(|byte| byte == b'\n')
    }

    /// The name in a variable token. In backticks the token may be `\$name`.
    pub(crate) fn variable_name(self) -> Token<'a> {
        let after_dollar = self.text.split_once('$').map_or("", |(_, rest)| rest);
        let name = after_dollar.strip_prefix('{').unwrap_or(after_dollar);
        Token {
            start: self.end() - name.len(),
            text: name.strip_suffix('}').unwrap_or(name),
        }
    }
}

impl<'a> List<'a> {
    pub(crate) fn statements(self) -> impl DoubleEndedIterator<Item = Item<'a>> {
        self.items().filter(|item| item.is_statement())
    }
}

/// The children of a node, with the comments that a class or member carries set beside it.
pub(crate) struct Entries<'a> {
    outer: Items<'a>,
    open: Option<OpenDefinition<'a>>,
}

struct OpenDefinition<'a> {
    definition: Item<'a>,
    code: Range<usize>,
    children: Items<'a>,
}

impl<'a> Iterator for Entries<'a> {
    type Item = Item<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Item<'a>> {
        if self.open.is_some()
            && let Some(entry) = self.next_in_definition()
        {
            return Some(entry);
        }
        let item = self.outer.next()?;
        if !item.is_definition() {
            return Some(item);
        }
        let children = item.node()?.items();
        self.open = Some(OpenDefinition {
            definition: item,
            code: item.code_range(),
            children,
        });
        self.next_in_definition()
    }
}

impl<'a> Entries<'a> {
    fn next_in_definition(&mut self) -> Option<Item<'a>> {
        let OpenDefinition {
            definition,
            code,
            children,
        } = self.open.as_mut()?;
        let entry = children.find_map(|child| match child.start() {
            start if start == code.start => Some(*definition),
            _ => (child.start() < code.start || child.end() > code.end).then_some(child),
        });
        self.open.take_if(|_| entry.is_none());
        entry
    }
}

impl<'a> Command<'a> {
    /// The command's name and arguments.
    pub(crate) fn words(self) -> impl Iterator<Item = Item<'a>> {
        self.items().filter(|item| item.is_word())
    }

    /// The command's name as written, if nothing expands in it.
    pub(crate) fn name(self) -> Option<&'a str> {
        self.words().next()?.token().map(|token| token.text)
    }

    /// Whether it is only tokens of text, with single spaces between them.
    #[inline]
    pub(crate) fn is_plain_text(self) -> bool {
        self.items().all(|item| match item {
            // Only all of an assignment is folded, so the last part tells.
            Item::Assignment(assignment) => {
                matches!(assignment.items().next_back(), Some(Item::Folded(_)))
            }
            _ => matches!(item, Item::Literal(_)),
        })
    }

    /// Whether the shell reads no further after this command: `exit`, or `exec` with a program.
    pub(crate) fn ends_the_script(self) -> bool {
        match self.name() {
            Some("exit") => true,
            Some("exec") => self.words().nth(1).is_some(),
            _ => false,
        }
    }
}

impl<'a> Assignment<'a> {
    pub(crate) fn value(self) -> Option<Item<'a>> {
        self.items()
            .next_back()
            .filter(|item| item.is_word() || matches!(item, Item::Array(_)))
    }
}

impl<'a> Redirect<'a> {
    /// The operator, with its descriptor if it has one.
    pub(crate) fn operator(self) -> Token<'a> {
        let first = self.items().next().and_then(Item::token);
        first.unwrap_or(Token {
            text: "",
            start: self.start(),
        })
    }
}

impl<'a> Substitution<'a> {
    pub(crate) fn opener(self) -> &'a str {
        let first = self.items().next().and_then(Item::token);
        first.map_or("", |token| token.text.trim_start_matches('\\'))
    }
}

impl<'a> Function<'a> {
    /// A test of bats has none.
    pub(crate) fn name(self) -> Option<Token<'a>> {
        if self.keyword("@test").is_some() {
            return None;
        }
        self.items().find(|item| item.is_word())?.token()
    }
}

impl<'a> Include<'a> {
    pub(crate) fn is_once(self) -> bool {
        self.keyword("@include_once").is_some()
    }

    /// The path with its quotes or angle brackets.
    pub(crate) fn path(self) -> Option<Token<'a>> {
        self.items().find(|item| item.is_word())?.token()
    }
}

impl<'a> Class<'a> {
    pub(crate) fn name(self) -> Option<Token<'a>> {
        self.names().next()
    }

    pub(crate) fn parent(self) -> Option<Token<'a>> {
        self.names().nth(1)
    }
}

impl<'a> Field<'a> {
    pub(crate) fn name(self) -> Option<Token<'a>> {
        self.binding().name
    }
}

impl<'a> Method<'a> {
    pub(crate) fn kind(self) -> MethodKind {
        match (self.keyword("@constructor"), self.keyword("@destructor")) {
            (Some(_), _) => MethodKind::Constructor,
            (_, Some(_)) => MethodKind::Destructor,
            _ => MethodKind::Named,
        }
    }

    /// The name, or the keyword of a constructor or destructor.
    pub(crate) fn name(self) -> Option<Token<'a>> {
        let keyword = || {
            self.keyword("@constructor")
                .or_else(|| self.keyword("@destructor"))
        };
        self.names().next().or_else(keyword)
    }

    pub(crate) fn parameters(self) -> impl Iterator<Item = Parameter<'a>> {
        self.items().filter_map(|item| match item {
            Item::Parameter(parameter) => Some(parameter),
            _ => None,
        })
    }
}

impl Reference<'_> {
    /// Whether `&` or `*` stands before the reference.
    pub(crate) fn has_prefix(self, prefix: &str) -> bool {
        matches!(self.items().next(), Some(Item::Operator(operator)) if operator.text == prefix)
    }
}
