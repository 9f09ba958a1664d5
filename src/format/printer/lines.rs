//! Ending a line, and what must come first: its comment, its heredocs, and the comments below it.

use std::ops::Range;

use super::{Body, Comment, Printer};
use crate::format::heredocs;
use crate::indentation::{indentation_before, line_start};
use crate::syntax::view::{Item, Token};

impl<'a> Printer<'a> {
    /// Starts a line, keeping one blank line if the author had any.
    #[inline]
    pub(super) fn new_line(&mut self) {
        self.break_line();
        self.out.write_indentation();
    }

    /// Starts a line with no blank line above it.
    pub(super) fn next_line(&mut self) {
        self.gap.breaks = 0;
        self.new_line();
    }

    #[inline]
    pub(super) fn break_line(&mut self) {
        self.finish_line();
        self.line_breaks(self.gap.breaks > 1);
        (self.gap.breaks, self.gap.continued) = (0, false);
    }

    #[inline]
    fn line_breaks(&mut self, blank_line: bool) {
        if !self.out.text.is_empty() {
            self.out.end_line(self.endings.after(self.printed_to, 0));
            if blank_line {
                self.out.end_line(self.endings.after(self.printed_to, 1));
            }
        }
        (self.wants_space, self.line_is_closed) = (false, false);
    }

    /// Goes on in the next line, after a backslash.
    pub(super) fn continue_line(&mut self) {
        self.write("\\");
        self.line_breaks(false);
        self.out.write_indentation();
    }

    /// Whether the author's backslash before `item` has to stay. After one, the Bash++ compiler
    /// runs the output of `@x.m` as a command, so removing it would change the program.
    #[inline]
    pub(super) fn keeps_backslash_before(&self, item: Item<'_>) -> bool {
        self.is_bpp && self.gap.continued && item.starts_with_reference()
    }

    #[inline]
    pub(super) fn finish_line(&mut self) {
        if !self.gap.comments.is_empty() || !self.heredocs.is_empty() {
            self.flush(self.gap.comments.len());
        }
    }

    /// Writes the waiting comments, if there are any, at the current level.
    #[inline]
    pub(super) fn flush_comments(&mut self) {
        if !self.gap.comments.is_empty() {
            self.flush(self.gap.comments.len());
        }
    }

    /// Like `flush_comments`, but the last ones wait if `belongs_below` their column. That is how
    /// a comment about an `else` stays beside it rather than in the branch above.
    pub(super) fn flush_comments_except(&mut self, belongs_below: impl Fn(usize) -> bool) {
        let waits = |comment: &&Comment<'_>| {
            comment.breaks_before > 0 && belongs_below(self.column(comment.token.start))
        };
        let count =
            self.gap.comments.len() - self.gap.comments.iter().rev().take_while(waits).count();
        if count > 0 {
            self.flush(count);
        }
    }

    pub(super) fn column(&self, offset: usize) -> usize {
        offset - line_start(self.source, offset)
    }

    /// Writes the waiting heredocs and the first `count` waiting comments.
    fn flush(&mut self, count: usize) {
        let mut comments = std::mem::take(&mut self.gap.comments);
        let mut due = comments.drain(..count).peekable();
        let line_is_open = !self.line_is_closed && !self.out.text.is_empty();
        if let Some(trailing) = due.next_if(|first| line_is_open && first.breaks_before == 0) {
            // The comment after an opening bracket is not aligned with those below it.
            self.out
                .write_trailing_comment(comment_text(trailing.token), self.wants_space);
            self.close_line(trailing.token.end());
        }
        for Body {
            heredoc,
            is_indented,
        } in std::mem::take(&mut self.heredocs)
        {
            self.line_breaks(false);
            let text = &self.source[heredoc.range()];
            match is_indented {
                true => heredocs::write_indented(text, self.out.line_level(), &mut self.out.text),
                false => self.out.text.push_str(text),
            }
            self.close_line(heredoc.end());
        }
        for comment in due {
            self.line_breaks(comment.breaks_before > 1);
            self.out.write_indentation();
            self.out.text.push_str(comment_text(comment.token));
            self.close_line(comment.token.end());
        }
        self.gap.comments = comments;
    }

    fn close_line(&mut self, printed_to: usize) {
        self.printed_to = printed_to;
        self.line_is_closed = true;
    }

    /// Copies `entry` as it is if a directive covers it, and returns whether one does.
    #[inline(always)]
    pub(super) fn suppressed(&mut self, entry: Item<'a>) -> bool {
        !self.verbatim.is_empty() && self.copy_if_suppressed(entry)
    }

    pub(super) fn holds_suppressed(&self, range: Range<usize>) -> bool {
        let next = self
            .verbatim
            .partition_point(|kept| kept.start < range.start);
        self.verbatim
            .get(next)
            .is_some_and(|kept| kept.start < range.end)
    }

    #[cold]
    fn copy_if_suppressed(&mut self, entry: Item<'a>) -> bool {
        let start = entry.code_range().start;
        let next = self.verbatim.partition_point(|kept| kept.start < start);
        if start >= self.verbatim_end
            && let Some(kept) = self.verbatim.get(next).filter(|kept| kept.start == start)
        {
            let own_indentation = indentation_before(self.source, start);
            if self.keeps_backslash_before(entry) {
                self.new_line();
                self.write("\\");
            }
            self.new_line();
            if own_indentation.is_some() {
                let indentation = self.out.text.trim_end_matches([' ', '\t']).len();
                self.out.text.truncate(indentation);
            }
            self.copy(own_indentation.map_or(start, |blanks| blanks.start)..kept.end);
            self.close_line(kept.end);
            self.verbatim_end = kept.end;
        }
        let suppressed = start < self.verbatim_end;
        if suppressed {
            self.queue_heredocs_past_verbatim(entry);
        }
        suppressed
    }

    /// In `cat <<E; }` the body comes after the end of the list.
    fn queue_heredocs_past_verbatim(&mut self, entry: Item<'a>) {
        entry.walk(&mut |item| {
            if let Item::Redirect(redirect) = item {
                let body = self.tree.heredoc(redirect);
                let later = body.filter(|body| body.start() > self.verbatim_end);
                self.heredocs.extend(later.map(|heredoc| Body {
                    heredoc,
                    is_indented: false,
                }));
            }
            true
        });
    }
}

/// Blanks at the end go, unless that would leave a backslash, which looks like a continuation.
fn comment_text(comment: Token<'_>) -> &str {
    let trimmed = comment.text.trim_end_matches([' ', '\t']);
    if trimmed.ends_with('\\') {
        comment.text
    } else {
        trimmed
    }
}
