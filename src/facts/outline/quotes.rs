//! Which quotes are open at each byte of a word. The tree keeps quotes as plain text.

use crate::syntax::view::Token;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Quoting {
    #[default]
    None,
    Double,
    Single,
    /// `$'…'`
    Ansi,
    /// After a backslash.
    Escaped,
}

/// Is given the texts of one word, in order.
#[derive(Default)]
pub(super) struct Quotes {
    open: Quoting,
    is_heredoc: bool,
}

impl Quotes {
    /// A body reads like text in double quotes that nothing closes.
    pub(super) fn in_heredoc() -> Self {
        Self {
            open: Quoting::Double,
            is_heredoc: true,
        }
    }

    pub(super) fn is_open(&self) -> bool {
        self.open != Quoting::None
    }

    /// Calls `visit` with the offset of each byte but the quotes and backslashes themselves.
    pub(super) fn read(&mut self, text: Token<'_>, mut visit: impl FnMut(usize, u8, Quoting)) {
        let mut bytes = (text.start..).zip(text.text.bytes()).peekable();
        while let Some((offset, byte)) = bytes.next() {
            match (byte, self.open) {
                (b'\\', Quoting::None | Quoting::Double | Quoting::Ansi) => {
                    if let Some((offset, byte)) = bytes.next() {
                        visit(offset, byte, Quoting::Escaped);
                    }
                }
                (b'$', Quoting::None) if bytes.next_if(|next| next.1 == b'\'').is_some() => {
                    self.open = Quoting::Ansi
                }
                (b'\'', Quoting::None) => self.open = Quoting::Single,
                (b'"', Quoting::None) => self.open = Quoting::Double,
                (b'\'', Quoting::Single | Quoting::Ansi) => self.open = Quoting::None,
                (b'"', Quoting::Double) if !self.is_heredoc => self.open = Quoting::None,
                _ => visit(offset, byte, self.open),
            }
        }
    }
}
