//! How firmly the words of a command hang together.

use crate::format::wrap::Joint;
use crate::syntax::view::{Item, Redirect};

/// Commands whose flags hardly ever take a value.
const WITH_BARE_FLAGS: [&str; 15] = [
    "echo", "rm", "rmdir", "ln", "cp", "mv", "chmod", "chown", "cat", "touch", "local", "declare",
    "typeset", "export", "readonly",
];

/// The words of a command so far.
#[derive(Default)]
pub(super) struct Words<'a> {
    name: Option<&'a str>,
    /// The last comes first. `None` stands for the name and what is before it.
    last_two: [Option<&'a str>; 2],
}

impl<'a> Words<'a> {
    pub(super) fn name(&self) -> Option<&'a str> {
        self.name
    }

    #[inline]
    pub(super) fn push(&mut self, item: Item<'a>, source: &'a str) {
        let text = &source[item.range()];
        match self.name {
            Some(_) => self.last_two = [Some(text), self.last_two[0]],
            None if matches!(item, Item::Assignment(_) | Item::Redirect(_)) => {}
            None => self.name = Some(text),
        }
    }

    /// The joint before `item`, which comes next.
    #[inline]
    pub(super) fn joint(&self, item: Item<'_>, source: &str, is_bpp: bool) -> Joint {
        let Some(name) = self.name else {
            return match item {
                // After a backslash the compiler reads arguments, not a command or an assignment.
                _ if is_bpp => Joint::Fixed,
                Item::Assignment(_) | Item::Redirect(_) => Joint::Free,
                _ => Joint::BeforeName,
            };
        };
        let text = &source[item.range()];
        let (previous, is_flag) = (self.last_two[0].unwrap_or(name), text.starts_with('-'));
        let has_bare_flags =
            || WITH_BARE_FLAGS.contains(&name) || previous == "-p" && name == "mkdir";
        match item {
            Item::Redirect(redirect) if is_short_redirect(redirect) => Joint::Fixed,
            Item::Redirect(_) if self.last_two[0].is_none() => Joint::AfterName,
            Item::Redirect(_) => Joint::BeforeRedirect,
            _ if name == "[" && !matches!(text, "-a" | "-o") => Joint::Fixed,
            _ if name != "[" && matches!(text, "\\;" | "{}" | "+") => Joint::Fixed,
            _ if is_value_of(previous, text) && has_bare_flags() => Joint::AfterBareFlag,
            _ if is_value_of(previous, text) => Joint::Fixed,
            _ if self.last_two[0].is_none() => Joint::AfterName,
            _ if name == "test" && !matches!(text, "-a" | "-o") => Joint::Tight,
            _ if is_flag && (has_bare_flags() || self.ends_in_subcommand()) => Joint::BeforeOwnFlag,
            _ if is_flag => Joint::BeforeFlag,
            _ => Joint::Free,
        }
    }

    /// The `bash` of `step "one" bash -c …`, but not the `build` of `--target build -j 4`.
    fn ends_in_subcommand(&self) -> bool {
        let is_bare = |word: &str| {
            word.starts_with(char::is_lowercase)
                && word
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
        };
        let [last, before] = self.last_two.map(Option::unwrap_or_default);
        is_bare(last) && !is_value_of(before, last)
    }
}

/// Whether `word` may belong to the flag `before`.
pub(super) fn is_value_of(before: &str, word: &str) -> bool {
    let takes_value =
        before.starts_with('-') && !matches!(before, "-" | "--") && !before.contains('=');
    takes_value && !word.starts_with('-')
}

/// `>&2` alone on a line reads worse than a line that is a little long.
pub(super) fn is_short_redirect(redirect: Redirect<'_>) -> bool {
    let operator = redirect.operator().text;
    operator.ends_with('&') || operator.contains("<<") && !operator.ends_with("<<<")
}
