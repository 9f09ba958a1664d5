//! A heredoc at the end of a line, whose body has nothing in it to parse.

use memchr::{memchr, memchr_iter, memchr3};

use super::Scanner;
use crate::syntax::names::name_length;

impl Scanner<'_> {
    /// What follows ` <<`. Gives where its closing line ends.
    pub(super) fn heredoc(mut self) -> Option<usize> {
        let is_quoted = self.eat(b"'");
        let delimiter = &self.rest[..name_length(self.rest)];
        self.name()?;
        (!is_quoted || self.eat(b"'")).then_some(())?;
        (self.eat(b"\n") && !self.margin.rules.spaces_redirects).then_some(())?;
        let (bytes, mut start) = (self.margin.bytes, self.pos());
        loop {
            let end = start + memchr(b'\n', &bytes[start..])?;
            let line = &bytes[start..end];
            // In a substitution, `END)` closes it too.
            if line.starts_with(delimiter) {
                return (line == delimiter).then_some(end);
            }
            (is_quoted || is_inert(line)).then_some(())?;
            start = end + 1;
        }
    }
}

/// Whether nothing but `$name` and `${name}` expands in a line.
fn is_inert(line: &[u8]) -> bool {
    let is_variable = |at: usize| match &line[at + 1..] {
        [b'{', rest @ ..] => rest.get(name_length(rest)) == Some(&b'}') && rest[0] != b'}',
        rest => !matches!(rest, [b'(' | b'[', ..]),
    };
    memchr3(b'`', b'\\', b'@', line).is_none() && memchr_iter(b'$', line).all(is_variable)
}
