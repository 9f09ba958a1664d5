//! Typed views of the tree.
//!
//! A view is a green element and its offset. It is `Copy` and costs no allocation, unlike a red
//! node, and in exchange has no parent: walk from the root.

use std::ops::{Deref, Range};

use rowan::{GreenNodeData, GreenTokenData, NodeOrToken, SyntaxKind};

/// A kind as the green tree holds it, with whether the element's text starts with a space that
/// stands before it. Views leave that space out, so their ranges may have gaps between them.
#[derive(Clone, Copy)]
pub(super) struct RawKind(pub(super) u8);

impl RawKind {
    #[inline(always)]
    pub(super) fn new(kind: Kind, after_space: bool) -> Self {
        Self((kind as u8) << 1 | u8::from(after_space))
    }

    #[inline(always)]
    pub(super) fn is(self, kind: Kind) -> bool {
        self.0 >> 1 == kind as u8
    }

    /// The length of the space.
    #[inline(always)]
    pub(super) fn space(self) -> usize {
        usize::from(self.0 & 1)
    }
}

impl From<RawKind> for SyntaxKind {
    #[inline(always)]
    fn from(kind: RawKind) -> Self {
        Self(kind.0.into())
    }
}

impl From<SyntaxKind> for RawKind {
    #[inline(always)]
    fn from(kind: SyntaxKind) -> Self {
        Self(kind.0 as u8)
    }
}

/// A leaf of the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token<'a> {
    pub(crate) text: &'a str,
    pub(crate) start: usize,
}

impl Token<'_> {
    pub(crate) fn end(self) -> usize {
        self.start + self.text.len()
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start..self.end()
    }
}

/// What the views of inner nodes have in common.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    green: &'a GreenNodeData,
    /// Where the green node's text starts.
    offset: usize,
}

impl<'a> Node<'a> {
    pub(super) fn new(green: &'a GreenNodeData, offset: usize) -> Self {
        Self { green, offset }
    }

    pub(crate) fn start(self) -> usize {
        self.offset + RawKind::from(self.green.kind()).space()
    }

    pub(crate) fn end(self) -> usize {
        self.offset + usize::from(self.green.text_len())
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    /// The children, trivia included.
    #[inline]
    pub(crate) fn items(self) -> Items<'a> {
        Items {
            children: self.green.children(),
            front: self.offset,
            back: self.end(),
        }
    }

    /// The children, without trivia.
    pub(crate) fn parts(self) -> impl DoubleEndedIterator<Item = Item<'a>> + Clone {
        self.items().filter(|item| !item.is_trivia())
    }
}

#[derive(Clone)]
pub(crate) struct Items<'a> {
    children: rowan::Children<'a>,
    front: usize,
    back: usize,
}

impl<'a> Iterator for Items<'a> {
    type Item = Item<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Item<'a>> {
        let child = self.children.next()?;
        let offset = self.front;
        self.front += length_of(child);
        Some(Item::new(child, offset))
    }
}

impl<'a> DoubleEndedIterator for Items<'a> {
    #[inline]
    fn next_back(&mut self) -> Option<Item<'a>> {
        let child = self.children.next_back()?;
        self.back -= length_of(child);
        Some(Item::new(child, self.back))
    }
}

type Green<'a> = NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>;

#[inline(always)]
fn length_of(element: Green<'_>) -> usize {
    match element {
        NodeOrToken::Node(node) => node.text_len().into(),
        NodeOrToken::Token(token) => token.text().len(),
    }
}

/// Declares each kind once: as a raw kind, as a variant of `Item` and, for a node, as a view.
macro_rules! elements {
    (
        tokens { $($(#[$token_doc:meta])* $token:ident,)* }
        nodes { $($(#[$node_doc:meta])* $node:ident,)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Kind { $($token,)* $($node,)* }

        /// Any element of the tree.
        #[derive(Clone, Copy)]
        pub(crate) enum Item<'a> {
            $($(#[$token_doc])* $token(Token<'a>),)*
            $($node($node<'a>),)*
        }

        $(
            $(#[$node_doc])*
            #[derive(Clone, Copy)]
            pub(crate) struct $node<'a>(pub(super) Node<'a>);

            impl<'a> Deref for $node<'a> {
                type Target = Node<'a>;

                fn deref(&self) -> &Node<'a> {
                    &self.0
                }
            }
        )*

        impl<'a> Item<'a> {
            #[inline(always)]
            pub(super) fn of_token(kind: RawKind, text: &'a str, offset: usize) -> Self {
                let text = text.get(kind.space()..).unwrap_or(text);
                let token = Token { text, start: offset + kind.space() };
                match kind {
                    $(kind if kind.is(Kind::$token) => Item::$token(token),)*
                    _ => Item::Opaque(token),
                }
            }

            #[inline(always)]
            pub(super) fn of_node(green: &'a GreenNodeData, offset: usize) -> Self {
                let node = Node { green, offset };
                match RawKind::from(green.kind()) {
                    $(kind if kind.is(Kind::$node) => Item::$node($node(node)),)*
                    _ => Item::Invalid(Invalid(node)),
                }
            }

            #[inline]
            fn element(self) -> NodeOrToken<Node<'a>, Token<'a>> {
                match self {
                    $(Item::$token(token) => NodeOrToken::Token(token),)*
                    $(Item::$node(view) => NodeOrToken::Node(view.0),)*
                }
            }

            #[inline]
            pub(super) fn kind(self) -> Kind {
                match self {
                    $(Item::$token(_) => Kind::$token,)*
                    $(Item::$node(_) => Kind::$node,)*
                }
            }
        }
    };
}

elements! {
    tokens {
        /// Blanks, but for most single spaces. In arithmetic, all blanks and line breaks.
        Space,
        /// Blanks that hold at least one backslash and line break.
        Continuation,
        /// A line break with the blank lines and the indentation after it.
        Newline,
        Comment,
        /// The `;` that ends a statement.
        Semicolon,
        /// The `&` that ends a statement.
        Ampersand,
        /// A reserved word of either language: `if`, `{`, `[[`, `!`, `@class`.
        Keyword,
        /// `&&`, `|`, `;;`, `2>`, `+=`, and the operators of tests, arithmetic and expansions.
        Operator,
        /// Brackets and the like: `$(`, `)`, `[`, `.`, `@`.
        Punct,
        /// An identifier that names a variable, class, member or object.
        Name,
        /// A whole word in which nothing expands, quotes included. At `Detail::Layout`, any word
        /// that holds no code.
        Literal,
        /// A run of plain text in a word, quotes included.
        Text,
        /// `$name`, `${name}` or a special parameter.
        Variable,
        /// At `Detail::Layout`, all that is in a part of a word or an assignment with no code in it.
        Folded,
        /// At `Detail::Lines`, statements that are laid out already.
        Plain,
        /// Text that does not parse, and that Bash would not read before it runs, if ever.
        Opaque,
    }
    nodes {
        /// Statements or members, and all the trivia between the words around them.
        List,
        /// Pipelines joined by `&&` and `||`, flat.
        AndOr,
        /// Commands joined by `|`, flat, after any `!` and `time`.
        Pipeline,
        /// A simple command: assignments, words and redirects.
        Command,
        Assignment,
        Array,
        Subscript,
        Redirect,
        /// A heredoc's body and closing line. It is trivia where it stands.
        Heredoc,
        /// A compound command and its redirects.
        Redirected,
        Block,
        Subshell,
        /// All the branches of an `if`, flat.
        If,
        /// `while` or `until`.
        While,
        /// `for` or `select`.
        For,
        Case,
        CaseArm,
        /// `[[ … ]]`, flat.
        Test,
        /// `(( … ))`, `$(( … ))`, `$[ … ]` or the offset in `${x:…}`, flat.
        Arithmetic,
        Function,
        Coproc,
        /// A word in which something expands.
        Word,
        /// `${ … }` with more than a name in it.
        Expansion,
        /// `$( )`, `<( )`, `>( )`, `@( )` or `${ …; }`.
        Substitution,
        Backticks,
        /// The parentheses of a glob or regular expression in which something expands.
        Pattern,
        /// All that follows the line of an unconditional top-level `exit`.
        Trailer,
        /// Text skipped after a syntax error.
        Invalid,
        Include,
        Class,
        /// A data member.
        Field,
        /// A method, constructor or destructor.
        Method,
        Parameter,
        /// `@Class name` or `@Class* name`, as a statement.
        Declaration,
        Delete,
        /// `@a.b` or `@{a.b[i]}`, with any `&` or `*` before it.
        Reference,
        New,
        Cast,
        Typeof,
    }
}

impl<'a> Item<'a> {
    #[inline(always)]
    fn new(element: Green<'a>, offset: usize) -> Self {
        match element {
            NodeOrToken::Token(token) => Self::of_token(token.kind().into(), token.text(), offset),
            NodeOrToken::Node(node) => Self::of_node(node, offset),
        }
    }

    #[inline]
    pub(crate) fn token(self) -> Option<Token<'a>> {
        self.element().into_token()
    }

    #[inline]
    pub(crate) fn node(self) -> Option<Node<'a>> {
        self.element().into_node()
    }

    #[inline]
    pub(crate) fn range(self) -> Range<usize> {
        match self.element() {
            NodeOrToken::Node(node) => node.range(),
            NodeOrToken::Token(token) => token.range(),
        }
    }

    #[inline]
    pub(crate) fn start(self) -> usize {
        self.range().start
    }

    pub(crate) fn end(self) -> usize {
        self.range().end
    }

    pub(crate) fn children(self) -> impl DoubleEndedIterator<Item = Item<'a>> {
        self.node().into_iter().flat_map(Node::items)
    }

    /// A number that is equal for two items exactly when they are of the same sort.
    pub(crate) fn tag(self) -> u8 {
        self.kind() as u8
    }

    pub(super) fn label(self) -> String {
        format!("{:?}", self.kind())
    }

    #[inline]
    pub(crate) fn is_trivia(self) -> bool {
        use Item::{Comment, Continuation, Heredoc, Newline, Space};
        matches!(
            self,
            Space(_) | Continuation(_) | Newline(_) | Comment(_) | Heredoc(_)
        )
    }

    /// For a child of a list: whether it is a statement or a member.
    #[inline]
    pub(crate) fn is_statement(self) -> bool {
        match self {
            Item::Heredoc(_) | Item::Trailer(_) => false,
            Item::Plain(_) => true,
            _ => self.node().is_some(),
        }
    }

    pub(crate) fn is_word(self) -> bool {
        matches!(self, Item::Literal(_) | Item::Word(_))
    }

    /// Calls `visit` on this item and, wherever it returns true, on the children, in source order.
    pub(crate) fn walk(self, visit: &mut impl FnMut(Item<'a>) -> bool) {
        if visit(self)
            && let Some(node) = self.node()
        {
            node.items().for_each(|child| child.walk(visit));
        }
    }

    /// Whether this item or one below it satisfies `test`.
    pub(crate) fn holds(self, test: &impl Fn(Item<'a>) -> bool) -> bool {
        test(self) || self.children().any(|child| child.holds(test))
    }
}
