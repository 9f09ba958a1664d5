//! Line endings.

use std::borrow::Cow;

use memchr::{memchr, memchr_iter};

use super::LineEnding;
use crate::syntax::Tree;

const LF: &str = "\n";
const CRLF: &str = "\r\n";

/// The ending that all lines of `code` have, or `None` if they differ.
fn uniform_ending(code: &str) -> Option<&'static str> {
    let bytes = code.as_bytes();
    if memchr(b'\r', bytes).is_none() {
        return Some(LF);
    }
    let mut endings = memchr_iter(b'\n', bytes).map(|at| ending_at(bytes, at));
    let first = endings.next().unwrap_or(LF);
    endings.all(|ending| ending == first).then_some(first)
}

fn ending_at(bytes: &[u8], line_feed: usize) -> &'static str {
    if bytes[..line_feed].ends_with(b"\r") {
        CRLF
    } else {
        LF
    }
}

fn split_off_trailer<'a>(text: &'a str, tree: &Tree) -> (&'a str, &'a str) {
    text.split_at(tree.trailer_start().unwrap_or(text.len()))
}

/// Converts a file whose lines all have the other ending, strings and heredocs included. In a mixed
/// file a carriage return in a string may be meant, so there only the printer's own breaks change.
pub(super) fn convert<'a>(text: &'a str, tree: &Tree, wanted: LineEnding) -> Cow<'a, str> {
    let (from, to) = match wanted {
        LineEnding::Auto => return Cow::Borrowed(text),
        LineEnding::Lf => (CRLF, LF),
        LineEnding::CrLf => (LF, CRLF),
    };
    let (code, trailer) = split_off_trailer(text, tree);
    if uniform_ending(code) == Some(from) && !code.contains("\r\r\n") {
        Cow::Owned(code.replace(from, to) + trailer)
    } else {
        Cow::Borrowed(text)
    }
}

/// Tells the printer how to end each line.
pub(super) enum Endings<'a> {
    Fixed(&'static str),
    /// Each line ends as the source line that it came from.
    Mixed {
        source: &'a [u8],
        line_feeds: Vec<usize>,
    },
}

impl<'a> Endings<'a> {
    pub(super) fn new(source: &'a str, tree: &Tree, wanted: LineEnding) -> Self {
        let fixed = match wanted {
            LineEnding::Lf => Some(LF),
            LineEnding::CrLf => Some(CRLF),
            LineEnding::Auto => uniform_ending(split_off_trailer(source, tree).0),
        };
        let source = source.as_bytes();
        let mixed = || Self::Mixed {
            source,
            line_feeds: memchr_iter(b'\n', source).collect(),
        };
        fixed.map_or_else(mixed, Self::Fixed)
    }

    /// The ending of the source line that is `lines_on` lines below `offset`.
    #[inline]
    pub(super) fn after(&self, offset: usize, lines_on: usize) -> &'static str {
        match self {
            Self::Fixed(ending) => ending,
            Self::Mixed { source, line_feeds } => {
                let line = line_feeds.partition_point(|&at| at < offset) + lines_on;
                line_feeds
                    .get(line)
                    .or(line_feeds.last())
                    .map_or(LF, |&at| ending_at(source, at))
            }
        }
    }
}
