//! What is done with a word, as far as that says whether it is a path.

use std::ops::Range;

use super::File;
use super::shell::known::{is_among, is_searcher};
use crate::syntax::names::is_declaration_builtin;
use crate::syntax::view::{Command, Item};

/// Commands whose operands are files, and which do not go by their names.
const FILE_TAKERS: &str = "bash sh dash zsh ksh bpp bats cat head tail chmod shellcheck diff cmp \
    grep egrep fgrep sed awk gawk source .";

/// Commands that only work out another path.
const PATH_MAKERS: &str = "dirname basename realpath readlink greadlink grealpath";

/// Commands that run their first operand.
const RUNNERS: &str = "exec command env sudo nohup run";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WordUse<'a> {
    /// It is the name of a command.
    Run,
    /// It is read, written or tested as a file.
    Opened,
    /// `cd`
    Entered,
    /// Another path is made of it, as by `dirname` or `cd … && pwd`.
    Derived,
    /// It is given to this variable, which is not exported there.
    Stored(&'a str),
    Exported(&'a str),
    /// It stands in the list of a `for`, or in an array.
    Listed,
    Compared,
    /// It goes straight to the script's output.
    Printed,
    /// It is given to this command.
    Argument(&'a str),
    Other,
}

/// `None` if `range` lies in no word.
pub(crate) fn use_of<'a>(file: &'a File, range: &Range<usize>) -> Option<WordUse<'a>> {
    let is_around = |item: &Item<'_>| item.start() <= range.start && range.end <= item.end();
    let root = Item::List(file.tree.root());
    let path = std::iter::successors(Some(root), |item| item.children().find(is_around));
    let path: Vec<_> = path.collect();
    let is_word = |item: &Item<'_>| item.is_word() || matches!(item, Item::Heredoc(_));
    // What lies in a substitution belongs to a command of its own.
    let inner = path.iter().rposition(|it| matches!(it, Item::List(_)))?;
    let at = inner + path[inner..].iter().position(is_word)?;
    let (word, outer) = (path[at], &path[..at]);
    Some(match *outer {
        _ if !word.is_word() => WordUse::Other,
        [.., Item::Command(command), Item::Assignment(assignment)] => {
            let name = assignment.items().next().and_then(Item::token);
            stored(&file.text, command, name.map(|name| name.text))
        }
        [.., Item::Array(_) | Item::For(_)] => WordUse::Listed,
        [.., Item::Case(_) | Item::CaseArm(_)] => WordUse::Compared,
        [.., test @ Item::Test(_)] => tested(&file.text, test, word),
        [.., Item::Redirect(redirect)] if !redirect.operator().text.contains("<<") => {
            WordUse::Opened
        }
        [.., Item::Command(command)] => operand(&file.text, command, word, outer),
        _ => WordUse::Other,
    })
}

fn stored<'a>(text: &str, command: Command<'a>, name: Option<&'a str>) -> WordUse<'a> {
    let Some(name) = name else {
        return WordUse::Other;
    };
    let exports = |word: Item<'_>| {
        let word = &text[word.range()];
        word == "export" || word.starts_with('-') && word.contains('x')
    };
    let is_for_a_command =
        command.words().next().is_some() && !command.name().is_some_and(is_declaration_builtin);
    if is_for_a_command || command.words().any(exports) {
        WordUse::Exported(name)
    } else {
        WordUse::Stored(name)
    }
}

fn tested(text: &str, test: Item<'_>, word: Item<'_>) -> WordUse<'static> {
    let mut before = test
        .children()
        .filter(|it| !it.is_trivia() && it.end() <= word.start());
    let operator = before.next_back().map_or("", |it| &text[it.range()]);
    if is_among("-e -f -d -r -s -w -x -L -h -nt -ot -ef", operator) {
        WordUse::Opened
    } else {
        WordUse::Compared
    }
}

/// `outer` leads from the file's list to the command.
fn operand<'a>(
    text: &str,
    command: Command<'a>,
    word: Item<'a>,
    outer: &[Item<'a>],
) -> WordUse<'a> {
    let earlier = command.words().take_while(|it| it.start() < word.start());
    let mut earlier: Vec<_> = earlier.map(|it| &text[it.range()]).collect();
    let names_a_script = earlier.last() == Some(&"-f");
    earlier.retain(|it| !it.starts_with('-'));
    let wrappers = earlier
        .iter()
        .take_while(|it| is_among(RUNNERS, it))
        .count();
    match earlier[wrappers..] {
        [] => WordUse::Run,
        ["[" | "test", ..] => tested(text, Item::Command(command), word),
        ["cd" | "pushd", ..] if only_prints_folder(outer) => WordUse::Derived,
        ["cd" | "pushd", ..] => WordUse::Entered,
        ["echo" | "printf", ..] if goes_to_output(text, command, outer) => WordUse::Printed,
        ["basename", ..] if command.words().count() > 2 => WordUse::Argument("basename"),
        [name, ..] if is_among(PATH_MAKERS, name) && is_captured(outer) => WordUse::Derived,
        // Its first operand is a pattern, and that of a shell is followed by the script's own.
        [name] if is_searcher(name) && !names_a_script => WordUse::Other,
        [name, _, ..] if name.ends_with("sh") || matches!(name, "bpp" | "source" | ".") => {
            WordUse::Other
        }
        [name, ..] if is_among(FILE_TAKERS, name) => WordUse::Opened,
        _ => WordUse::Argument(command.name().unwrap_or("")),
    }
}

fn is_substitution(item: &Item<'_>) -> bool {
    matches!(item, Item::Substitution(_) | Item::Backticks(_))
}

fn is_captured(outer: &[Item<'_>]) -> bool {
    outer.iter().any(is_substitution) && !outer.iter().any(|it| matches!(it, Item::Pipeline(_)))
}

/// `$(cd … && pwd)`
fn only_prints_folder(outer: &[Item<'_>]) -> bool {
    let Some(&substitution) = outer.iter().rfind(|item| is_substitution(item)) else {
        return false;
    };
    let mut does_more = false;
    for part in substitution.children() {
        part.walk(&mut |item| {
            if let Item::Command(command) = item {
                let is_quiet = |name| is_among("cd pushd popd pwd builtin unset exit return", name);
                does_more |= !command.name().is_some_and(is_quiet);
            }
            !item.is_word()
        });
    }
    !does_more
}

fn goes_to_output(text: &str, command: Command<'_>, outer: &[Item<'_>]) -> bool {
    let diverts = |item: &Item<'_>| {
        is_substitution(item) || matches!(item, Item::Pipeline(_) | Item::Redirected(_))
    };
    let goes_elsewhere = |part: Item<'_>| match part {
        Item::Redirect(_) => !text[part.range()].ends_with("&2"),
        _ => &text[part.range()] == "-v",
    };
    !outer.iter().any(diverts) && !command.parts().any(goes_elsewhere)
}
