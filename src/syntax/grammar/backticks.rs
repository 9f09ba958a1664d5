//! Backtick substitutions.
//!
//! Bash removes one level of backslashes before it parses them, so the `$x` in `` `echo \$x` `` is
//! live. Such text is parsed unescaped, and the tokens are then given their original text back.

use rowan::{GreenNode, GreenNodeData, GreenToken, NodeOrToken};

use crate::syntax::HeredocLink;
use crate::syntax::parser::{END, Parser};
use crate::syntax::view::Kind;

use super::word::Quoting;
use crate::syntax::awaited::Closers;

struct Unescaped<'a> {
    original: &'a str,
    text: String,
    /// The offsets in `text` before which a backslash was removed.
    removed: Vec<usize>,
}

impl<'a> Unescaped<'a> {
    fn new(original: &'a str, quoting: Quoting) -> Self {
        let (mut text, mut removed) = (String::new(), Vec::new());
        let is_escapable = |&c: &char| "$`\\".contains(c) || c == '"' && quoting == Quoting::Double;
        let mut chars = original.chars().peekable();
        while let Some(c) = chars.next() {
            let escaped = if c == '\\' {
                chars.next_if(is_escapable)
            } else {
                None
            };
            removed.extend(escaped.map(|_| text.len()));
            text.push(escaped.unwrap_or(c));
        }
        Self {
            original,
            text,
            removed,
        }
    }

    fn original_offset(&self, offset: usize) -> usize {
        offset + self.removed.partition_point(|&at| at < offset)
    }

    fn restore(&self, node: &GreenNodeData, mut offset: usize) -> GreenNode {
        let children = node.children().map(|child| {
            let start = offset;
            offset += usize::from(child.text_len());
            match child {
                NodeOrToken::Node(node) => self.restore(node, start).into(),
                NodeOrToken::Token(token) => {
                    let range = self.original_offset(start)..self.original_offset(offset);
                    GreenToken::new(token.kind(), &self.original[range]).into()
                }
            }
        });
        GreenNode::new(node.kind(), children.collect::<Vec<_>>())
    }
}

impl Parser<'_> {
    pub(super) fn backticks(&mut self, quoting: Quoting) {
        self.emit(Kind::Text);
        self.nested(Kind::Backticks, |p| {
            let opener = p.pos..p.pos + 1;
            p.bump(Kind::Punct, 1);
            let end = p.closing_backtick();
            let unescaped = Unescaped::new(&p.text[p.pos..end], quoting);
            p.tentatively(end, end < p.bytes.len(), |p| {
                if unescaped.removed.is_empty() {
                    p.list(Closers::NONE);
                } else {
                    p.escaped_list(&unescaped);
                }
            });
            if !p.eat(Kind::Punct, "`") {
                p.unclosed(opener, "`");
            }
        });
    }

    fn closing_backtick(&mut self) -> usize {
        let start = self.pos;
        loop {
            self.skip_while(|byte| byte != b'`' && byte != b'\\');
            if matches!(self.peek(), END | b'`') {
                return std::mem::replace(&mut self.pos, start);
            }
            self.skip_escape();
        }
    }

    /// Adds nothing if the text does not parse.
    fn escaped_list(&mut self, unescaped: &Unescaped<'_>) {
        let mut inner = Parser::over(
            &unescaped.text,
            unescaped.text.len(),
            self.dialect.into(),
            self.builder.detail,
            self.builder.tokens,
        );
        inner.depth = self.depth;
        let mark = inner.mark();
        inner.isolated(false, |p| {
            p.list(Closers::NONE);
        });
        let holder = inner.take(mark, Kind::Invalid);
        let list = holder.children().next().and_then(NodeOrToken::into_node);
        let Some(list) = list.filter(|_| inner.errors.is_empty()) else {
            return;
        };
        let (base, links) = (self.pos, inner.heredocs);
        self.heredocs.extend(links.iter().map(|link| HeredocLink {
            redirect_start: base + unescaped.original_offset(link.redirect_start),
            body: unescaped.restore(&link.body, link.body_start),
            body_start: base + unescaped.original_offset(link.body_start),
        }));
        self.builder.push(unescaped.restore(list, 0));
        self.pos += unescaped.original.len();
        self.start = self.pos;
    }
}
