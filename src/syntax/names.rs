//! What counts as a name, and the names that the languages keep for themselves.

use std::borrow::Cow;

pub(crate) const BASH_RESERVED_WORDS: &[&str] = &[
    "case", "coproc", "do", "done", "elif", "else", "esac", "fi", "for", "function", "if", "in",
    "select", "then", "time", "until", "while",
];

/// The words that are keywords after `@`.
pub(crate) const BPP_KEYWORDS: &[&str] = &[
    "class",
    "constructor",
    "delete",
    "destructor",
    "dynamic_cast",
    "include",
    "include_once",
    "method",
    "new",
    "nullptr",
    "private",
    "protected",
    "public",
    "super",
    "this",
    "typeof",
    "virtual",
];

/// Whether a command of this name takes assignments as its arguments.
pub(crate) fn is_declaration_builtin(name: &str) -> bool {
    matches!(
        name,
        "local" | "declare" | "typeset" | "export" | "readonly"
    )
}

/// A table of all bytes, since looking one up is quicker than comparing it.
pub(super) const fn byte_set(members: &[u8]) -> [bool; 256] {
    let mut set = [false; 256];
    let mut index = 0;
    while index < members.len() {
        set[members[index] as usize] = true;
        index += 1;
    }
    set
}

pub(crate) fn is_name_start(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

#[inline]
pub(crate) fn is_name_byte(byte: u8) -> bool {
    static IS_NAME_BYTE: [bool; 256] =
        byte_set(b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
    IS_NAME_BYTE[usize::from(byte)]
}

/// The length of the name that `bytes` starts with, or 0.
#[inline]
pub(crate) fn name_length(bytes: &[u8]) -> usize {
    match bytes.first() {
        Some(&first) if is_name_start(first) => bytes
            .iter()
            .position(|&byte| !is_name_byte(byte))
            .unwrap_or(bytes.len()),
        _ => 0,
    }
}

pub(crate) fn is_name(text: &str) -> bool {
    !text.is_empty() && name_length(text.as_bytes()) == text.len()
}

/// The offsets at which `name` stands in `text` as a whole word, also after `\n` or `%s`.
pub(crate) fn whole_word_matches<'a>(
    text: &'a str,
    name: &'a str,
) -> impl Iterator<Item = usize> + 'a {
    let is_edge = |byte: Option<&u8>| !byte.is_some_and(|&byte| is_name_byte(byte));
    let bytes = text.as_bytes();
    let starts_word = move |at: usize| match bytes[..at] {
        [.., b'\\', b'n' | b't' | b'r'] | [.., b'%', b's' | b'b'] => true,
        ref before => is_edge(before.last()),
    };
    text.match_indices(name)
        .map(|(at, _)| at)
        .filter(move |&at| starts_word(at) && is_edge(bytes.get(at + name.len())))
}

/// Bash's quote removal.
pub(crate) fn unquote(word: &str) -> Cow<'_, str> {
    if !word.contains(['\'', '"', '\\']) {
        return Cow::Borrowed(word);
    }
    let mut value = String::new();
    let mut quote = None;
    let mut chars = word.chars().peekable();
    while let Some(c) = chars.next() {
        match (c, quote) {
            ('$', None) if matches!(chars.peek(), Some('\'' | '"')) => {}
            ('\'' | '"', None) => quote = Some(c),
            _ if quote == Some(c) => quote = None,
            ('\\', Some('"')) if !matches!(chars.peek(), Some('"' | '\\' | '$' | '`' | '\n')) => {
                value.push(c);
            }
            ('\\', None | Some('"')) => value.extend(chars.next().filter(|&next| next != '\n')),
            _ => value.push(c),
        }
    }
    Cow::Owned(value)
}
