//! The output check: is the printed text the same program as the input?
//!
//! Each tree is reduced to a fingerprint that leaves out layout and nothing else. The two are
//! compared byte for byte. The printer's code is not used here, so one slip cannot fool both.

use super::parse;
use crate::syntax::view::{Item, Node};
use crate::syntax::{Dialect, Tree};

/// Takes the input's tree, so that it is freed before the output's is built. The tabs that `<<-`
/// strips may differ only with `indent_heredocs`, and only in shell.
pub(super) fn same_program(
    input: &str,
    input_tree: Tree,
    output: &str,
    indent_heredocs: bool,
) -> bool {
    same_section(input, input_tree, output, indent_heredocs, false)
}

/// If more text `goes_on` after it, the output must also leave that to be read as it was.
pub(super) fn same_section(
    input: &str,
    input_tree: Tree,
    output: &str,
    indent_heredocs: bool,
    goes_on: bool,
) -> bool {
    let language = input_tree.language();
    let mut code = Vec::with_capacity(input.len() * 3 / 2);
    let comments = fingerprint(input, &input_tree, indent_heredocs, |piece| {
        code.extend_from_slice(piece)
    });
    drop(input_tree);
    let output_tree = parse(output, language);
    let mut unmatched = Some(&code[..]);
    let match_next = |piece: &[u8]| unmatched = unmatched.and_then(|rest| rest.strip_prefix(piece));
    let output_comments = fingerprint(output, &output_tree, indent_heredocs, match_next);
    let is_valid = output_tree.errors().is_empty() && (!goes_on || output_tree.ends_cleanly());
    is_valid && unmatched == Some(&[]) && output_comments == comments
}

/// Bytes that UTF-8 never holds, so that no text can pass for structure.
const OPEN: u8 = 0xFF;
const CLOSE: u8 = 0xFE;
const TOKEN: u8 = 0xFD;
const ROLE: u8 = 0xFC;

/// What stands right before an item. To the Bash++ compiler it decides a reference's role.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lead {
    Other,
    LineStart,
    Continuation,
    Ampersand,
}

struct Walker<'a> {
    source: &'a str,
    tree: &'a Tree,
    is_bpp: bool,
    ignores_stripped_tabs: bool,
    words: u32,
    lead: Lead,
    code: Vec<u8>,
    comments: Vec<u8>,
}

/// Hands the code to `take`, in pieces. Returns the comments, which are apart since one may move
/// past `then`, but never past a word.
fn fingerprint(
    source: &str,
    tree: &Tree,
    indent_heredocs: bool,
    mut take: impl FnMut(&[u8]),
) -> Vec<u8> {
    let is_bpp = tree.dialect() == Dialect::BashPlusPlus;
    let (code, comments) = Default::default();
    let mut walker = Walker {
        source,
        tree,
        is_bpp,
        ignores_stripped_tabs: indent_heredocs && !is_bpp,
        words: 0,
        lead: Lead::Other,
        code,
        comments,
    };
    for item in tree.root().items() {
        walker.child(item, false);
        take(&walker.code);
        walker.code.clear();
    }
    walker.comments
}

impl Walker<'_> {
    #[inline(always)]
    fn child(&mut self, item: Item<'_>, in_array: bool) {
        match item {
            Item::Space(_) | Item::Heredoc(_) => {}
            Item::Newline(_) => self.lead = Lead::LineStart,
            Item::Continuation(_) => self.lead = Lead::Continuation,
            Item::Semicolon(_) => self.lead = Lead::Other,
            Item::Comment(comment) => {
                let comments = &mut self.comments;
                comments.extend(self.words.to_le_bytes());
                comments.extend(comment.text.trim_end_matches([' ', '\t']).as_bytes());
                comments.push(CLOSE);
            }
            // A last arm may lack it, and the arm's node shows where it ends.
            Item::Operator(operator) if operator.text == ";;" => {}
            _ => self.code(item, in_array),
        }
    }

    #[inline(always)]
    fn code(&mut self, item: Item<'_>, in_array: bool) {
        if self.is_bpp {
            self.role(item, in_array);
        }
        self.words += u32::from(item.is_word());
        match item {
            Item::Backticks(_) | Item::Pattern(_) | Item::Subscript(_) | Item::Trailer(_) => {
                self.exactly(item)
            }
            Item::Arithmetic(_) | Item::Expansion(_) if self.is_bpp => self.exactly(item),
            Item::Arithmetic(arithmetic) => self.arithmetic(*arithmetic),
            _ => match item.node() {
                Some(node) => self.node(item, node),
                None => self.exactly(item),
            },
        }
        self.lead = if matches!(item, Item::Ampersand(_)) {
            Lead::Ampersand
        } else {
            Lead::Other
        };
    }

    fn node(&mut self, item: Item<'_>, node: Node<'_>) {
        self.code.extend([OPEN, item.tag()]);
        for child in node.items() {
            self.child(child, matches!(item, Item::Array(_)));
        }
        if let Item::Redirect(redirect) = item
            && let Some(body) = self.tree.heredoc(redirect)
        {
            match self.ignores_stripped_tabs && redirect.operator().text.ends_with("<<-") {
                true => self.without_stripped_tabs(&self.source[body.range()]),
                false => self.exactly(Item::Heredoc(body)),
            }
        }
        self.code.push(CLOSE);
    }

    fn without_stripped_tabs(&mut self, body: &str) {
        self.code.push(TOKEN);
        let mut is_continued = false;
        for line in body.split_inclusive('\n') {
            let kept = if is_continued {
                line
            } else {
                line.trim_start_matches('\t')
            };
            self.code.extend(kept.as_bytes());
            is_continued = line.trim_end_matches(['\r', '\n']).ends_with('\\');
        }
    }

    #[inline(always)]
    fn exactly(&mut self, item: Item<'_>) {
        self.code.extend([TOKEN, item.tag()]);
        self.code.extend(&self.source.as_bytes()[item.range()]);
    }

    /// A blank counts only between two operands: `$a $b` is not `$a$b`.
    fn arithmetic(&mut self, node: Node<'_>) {
        self.code.push(OPEN);
        let (mut after_operand, mut after_blank) = (false, false);
        for item in node.items() {
            let is_blank = matches!(item, Item::Space(_));
            if !is_blank {
                let is_operand = !matches!(item, Item::Operator(_) | Item::Punct(_));
                if after_operand && after_blank && is_operand {
                    self.code.push(ROLE);
                }
                after_operand = is_operand;
                self.code(item, false);
            }
            after_blank = is_blank;
        }
        self.code.push(CLOSE);
    }

    fn role(&mut self, item: Item<'_>, in_array: bool) {
        let is_odd = match item {
            // A reference that starts a line of an array is taken for a command.
            Item::Word(_) => in_array && self.lead == Lead::LineStart,
            // Here a call is taken for a value, and its output is run.
            Item::Command(_) => matches!(self.lead, Lead::Continuation | Lead::Ampersand),
            _ => false,
        };
        if is_odd && item.starts_with_reference() {
            self.code.push(ROLE);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn accepts(input: &str, output: &str) -> bool {
        same_program(
            input,
            parse(input, Dialect::BashPlusPlus.into()),
            output,
            true,
        )
    }

    #[test]
    fn stripped_tabs_are_layout_only_where_the_style_moves_them() {
        let accepts_in_shell = |input, output, indent_heredocs| {
            let tree = parse(input, Dialect::Shell.into());
            same_program(input, tree, output, indent_heredocs)
        };
        let (flat, indented) = ("cat <<-E\nx\nE\n", "cat <<-E\n\tx\nE\n");
        assert!(accepts_in_shell(flat, indented, true));
        assert!(!accepts_in_shell(flat, indented, false));
        assert!(!accepts_in_shell(
            "cat <<-E\na\\\nx\nE\n",
            "cat <<-E\na\\\n\tx\nE\n",
            true
        ));
    }

    #[test]
    fn accepts_changes_of_layout() {
        assert!(accepts(
            "if a # why\nthen b; c; fi\n",
            "if a; then # why\n\tb\n\tc\nfi\n"
        ));
        assert!(accepts("cat <<E; b\nx\nE\n", "cat <<E\nx\nE\nb\n"));
    }

    #[test]
    fn catches_a_faulty_printer() {
        for (fault, input, output) in [
            ("a dropped comment", "a # why\n", "a\n"),
            ("a changed comment", "a # why\n", "a #why\n"),
            (
                "a comment moved past a word",
                "a # why\nb\n",
                "a\nb # why\n",
            ),
            ("a changed word", "echo 'a'\n", "echo \"a\"\n"),
            (
                "changed blanks in a string",
                "echo \"a  $b\"\n",
                "echo \"a $b\"\n",
            ),
            ("joined statements", "a\nb\n", "a b\n"),
            ("a lost &", "a &\nb\n", "a\nb\n"),
            (
                "a changed heredoc",
                "cat <<E\n\tx\nE\n",
                "cat <<E\n\t\tx\nE\n",
            ),
            (
                "a changed `<<-` heredoc",
                "cat <<-E\n\tx\nE\n",
                "cat <<-E\n\t\tx\nE\n",
            ),
            (
                "a tab that `<<-` keeps",
                "cat <<-E\na\\\nx\nE\n",
                "cat <<-E\na\\\n\tx\nE\n",
            ),
            ("changed backticks", "a `b  c`\n", "a `b c`\n"),
            ("a changed subscript", "a[x-y]=1\n", "a[x - y]=1\n"),
            (
                "a changed terminator",
                "case a in b) ;& esac\n",
                "case a in b) ;; esac\n",
            ),
            ("changed data", "exit\n a\n", "exit\na\n"),
            (
                "a call after a backslash",
                "a &&\n@x.m\n",
                "a && \\\n@x.m\n",
            ),
            (
                "a reference that starts a line",
                "l=(a @x.m)\n",
                "l=(a\n@x.m)\n",
            ),
            (
                "blanks in Bash++ arithmetic",
                "a $((2 * @x.v))\n",
                "a $((2*@x.v))\n",
            ),
            ("a lost last statement", "a\nb\n", "a\n"),
            ("an added last statement", "a\n", "a\nb\n"),
            ("a syntax error", "(a)\n", "(a\n"),
        ] {
            assert!(!accepts(input, output), "missed {fault}");
        }
    }

    #[test]
    fn a_section_may_not_run_into_the_next() {
        let accepts = |output| {
            same_section(
                "a\n",
                parse("a\n", Dialect::Shell.into()),
                output,
                false,
                true,
            )
        };
        assert!(accepts("a  \n"));
        assert!(!accepts("a") && !accepts("a \\\n"));
    }
}
