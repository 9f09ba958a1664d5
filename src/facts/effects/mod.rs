//! What a piece of code itself does to the shell that runs it, leaving aside what it calls.
//!
//! Variables are not here: the shell facts have every use of them.

mod builtins;
mod options;
mod walk;

use std::ops::Range;

pub(crate) use self::options::Setting;
use super::File;
use crate::syntax::view::Item;

/// What the shell remembers of the last command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Register {
    /// `$?`
    Status,
    /// `$_`
    LastArgument,
    PipeStatus,
}

/// What is known of a status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Success,
    Failure,
    Unknown,
}

/// The traps that a function call sets off, or hides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trap {
    Error,
    Return,
    Debug,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Reads(Register),
    ReadsArguments,
    WritesArguments,
    /// `$FUNCNAME`
    ReadsOwnFrame,
    /// `$LINENO`
    ReadsLineNumber,
    /// `${FUNCNAME[1]}`, `caller`
    ReadsCallers,
    /// `$!`, `$-`
    ReadsShellState,
    /// `$BASH_SOURCE`
    ReadsScriptPath,
    /// `local`, or `declare` without `-g`.
    Declares,
    /// `local -`
    LocalisesOptions,
    /// `unset "$name"`
    UnsetsComputed,
    /// `export -f "$name"`
    SendsComputedFunction,
    TurnsOn(Setting),
    TurnsOff(Setting),
    Traps(Trap),
    ChangesAliases,
    ChangesFolder,
    Returns(Outcome),
    /// A `break` or `continue` whose loop is not in the code.
    Jumps,
    Exits,
    /// `eval "$text"`
    RunsUnknownCode,
    /// A builtin or an option of which the model knows nothing.
    Unmodelled,
}

#[derive(Clone, Debug)]
pub(crate) struct Act {
    pub(crate) effect: Effect,
    /// For code in a string, the command that is given it.
    pub(crate) range: Range<usize>,
    /// In a subshell within the code, which takes what it changes with it.
    pub(crate) is_in_subshell: bool,
    /// In the text of a trap.
    pub(crate) is_deferred: bool,
}

/// What running `item` does. To define a function is not to run its body.
pub(crate) fn acts_of(file: &File, item: Item<'_>) -> Vec<Act> {
    walk::acts(&file.text, &file.tree, item, false)
}

/// What any code in the file does, and the options on its `#!` line.
pub(crate) fn acts_in_file(file: &File) -> Vec<Act> {
    let mut acts = walk::acts(&file.text, &file.tree, Item::List(file.tree.root()), true);
    let first_line = file.text.lines().next().unwrap_or("");
    if first_line.starts_with("#!") {
        let flags = first_line.split(' ').filter(|word| word.starts_with('-'));
        let effects = flags.flat_map(|flag| options::of_set(&[Some(flag.to_owned())]));
        let switches = effects.filter(|effect| matches!(effect, Effect::TurnsOn(_)));
        acts.extend(switches.map(|effect| Act {
            effect,
            range: 0..first_line.len(),
            is_in_subshell: false,
            is_deferred: false,
        }));
    }
    acts
}

/// A word without its quotes, if nothing expands in it.
pub(crate) fn plain_text(word: Item<'_>) -> Option<String> {
    let Item::Literal(literal) = word else {
        return None;
    };
    without_quotes(literal.text)
}

/// `None` for `$'…'`, whose escapes are not worked out.
fn without_quotes(word: &str) -> Option<String> {
    let (mut text, mut quote) = (String::new(), None);
    let mut characters = word.chars().peekable();
    while let Some(character) = characters.next() {
        match (quote, character) {
            (None, '$') if characters.peek() == Some(&'\'') => return None,
            (None, '\'' | '"') => quote = Some(character),
            (Some(open), _) if open == character => quote = None,
            (None, '\\') => text.extend(characters.next()),
            (Some('"'), '\\') => {
                let escaped = characters.next_if(|next| "$`\"\\".contains(*next));
                text.push(escaped.unwrap_or('\\'));
            }
            _ => text.push(character),
        }
    }
    Some(text)
}
