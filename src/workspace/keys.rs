//! The keys of `bpp-fmt.toml`. Checking, `--set`, `--show-config` and `--init` all read this table.

use std::fmt;

use toml::de::DeValue;

use crate::facts::Code;
use crate::format::{IndentStyle, LineEnding, Style};
use crate::message::nearest;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Flag(bool),
    Number(u16),
    Choice(&'static str),
    List(Vec<String>),
}

#[derive(Clone, Copy)]
pub(crate) enum Type {
    Flag,
    Number {
        min: u16,
        max: u16,
    },
    Choice(&'static [&'static str]),
    List,
    /// A list of the codes that `check` reports under.
    Codes,
}

pub(crate) struct Key {
    pub(crate) name: &'static str,
    pub(crate) kind: Type,
    /// As TOML. Empty for a key that is unset by default.
    pub(crate) default: &'static str,
    pub(crate) editorconfig: Option<&'static str>,
    pub(crate) about: &'static str,
}

const fn flag(name: &'static str, editorconfig: &'static str, about: &'static str) -> Key {
    let editorconfig = if editorconfig.is_empty() {
        None
    } else {
        Some(editorconfig)
    };
    Key {
        name,
        kind: Type::Flag,
        default: "false",
        editorconfig,
        about,
    }
}

const fn list(name: &'static str, about: &'static str) -> Key {
    Key {
        name,
        kind: Type::List,
        default: "[]",
        editorconfig: None,
        about,
    }
}

pub(crate) const KEYS: &[Key] = &[
    Key {
        name: "indent-style",
        kind: Type::Choice(&["tab", "space"]),
        default: "\"tab\"",
        editorconfig: Some("indent_style"),
        about: "\"tab\" or \"space\".",
    },
    Key {
        name: "indent-width",
        kind: Type::Number { min: 1, max: 16 },
        default: "4",
        editorconfig: Some("indent_size"),
        about: "The spaces in a level of indentation, and the width that a tab counts for.",
    },
    Key {
        name: "line-width",
        kind: Type::Number {
            min: 0,
            max: u16::MAX,
        },
        default: "100",
        editorconfig: Some("max_line_length"),
        about: "Wrap lines that are wider than this. 0 never wraps, as shfmt does not.",
    },
    Key {
        name: "line-ending",
        kind: Type::Choice(&["auto", "lf", "crlf"]),
        default: "\"auto\"",
        editorconfig: Some("end_of_line"),
        about: "\"lf\", \"crlf\", or \"auto\" to keep what each file has.",
    },
    flag(
        "insert-final-newline",
        "insert_final_newline",
        "End a last line that has no line break.",
    ),
    Key {
        default: "true",
        ..flag(
            "indent-case",
            "switch_case_indent",
            "Indent the arms of a `case`.",
        )
    },
    flag(
        "binary-next-line",
        "binary_next_line",
        "Start a continued line with `&&`, `||` or `|`.",
    ),
    flag(
        "space-redirects",
        "space_redirects",
        "Write `> file` rather than `>file`.",
    ),
    flag(
        "function-next-line",
        "function_next_line",
        "Put a function's `{` on a line of its own.",
    ),
    flag(
        "then-next-line",
        "",
        "Put `then` and `do` on a line of their own.",
    ),
    flag(
        "wrap-substitutions",
        "",
        "Break inside a one-line `$( )` that is too long.",
    ),
    flag(
        "indent-heredocs",
        "",
        "Indent the tabs that `<<-` strips by the code's depth, as shfmt does.",
    ),
    flag(
        "shell",
        "",
        "In folders, also take .sh and .bash files, and sh and bash shebangs.",
    ),
    list(
        "include",
        "More files to take in folders, as .gitignore patterns from this file's folder.",
    ),
    list(
        "exclude",
        "Files and folders to leave alone, as .gitignore patterns from this file's folder.",
    ),
    list(
        "include-paths",
        "Folders to search for `@include <Name>`, from this file's folder.",
    ),
    Key {
        name: "member-order",
        kind: Type::Choice(&["kind", "visibility", "name", "dependency"]),
        default: "",
        editorconfig: None,
        about: "The order for `bpp-refactor reorder`: \"kind\", \"visibility\", \"name\" or \"dependency\".",
    },
    Key {
        kind: Type::Codes,
        ..list(
            "allow",
            "Codes that `bpp-refactor check` passes over, such as \"capture\".",
        )
    },
    Key {
        kind: Type::Codes,
        ..list(
            "deny",
            "Codes that `bpp-refactor check` counts as errors, even if they are allowed.",
        )
    },
];

/// On failure, gives what to do.
pub(crate) fn find(name: &str) -> Result<&'static Key, String> {
    KEYS.iter().find(|key| key.name == name).ok_or_else(|| {
        let alias = KEYS
            .iter()
            .find(|key| key.editorconfig == Some(name))
            .map(|key| key.name);
        match alias.or_else(|| nearest(name, KEYS.iter().map(|key| key.name))) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!(
                "the keys are {}",
                quoted(KEYS.iter().map(|key| key.name), '`')
            ),
        }
    })
}

/// On failure, gives what to do.
fn require_code(name: &str) -> Result<(), String> {
    if Code::NAMES.contains(&name) {
        return Ok(());
    }
    Err(match nearest(name, Code::NAMES.iter().copied()) {
        Some(near) => format!("there is no code \"{name}\"; did you mean \"{near}\"?"),
        None => format!("there is no code \"{name}\"; `check` shows each one in brackets"),
    })
}

fn quoted<'a>(words: impl Iterator<Item = &'a str>, quote: char) -> String {
    words
        .map(|word| format!("{quote}{word}{quote}"))
        .collect::<Vec<_>>()
        .join(", ")
}

impl Key {
    /// On failure, gives what to do.
    pub(crate) fn accept(&self, value: &DeValue<'_>) -> Result<Value, String> {
        let accepted = match (self.kind, value) {
            (Type::Flag, DeValue::Boolean(flag)) => Some(Value::Flag(*flag)),
            (Type::Number { min, max }, DeValue::Integer(number)) => {
                let number = u16::from_str_radix(number.as_str(), number.radix()).ok();
                number
                    .filter(|number| (min..=max).contains(number))
                    .map(Value::Number)
            }
            (Type::Choice(choices), DeValue::String(text)) => choices
                .iter()
                .find(|choice| *choice == text)
                .map(|choice| Value::Choice(choice)),
            (Type::List | Type::Codes, DeValue::Array(items)) => {
                let texts = items
                    .iter()
                    .map(|item| item.get_ref().as_str().map(str::to_owned));
                texts.collect::<Option<_>>().map(Value::List)
            }
            _ => None,
        };
        if let (Type::Codes, Some(Value::List(names))) = (self.kind, &accepted) {
            names.iter().try_for_each(|name| require_code(name))?;
        }
        accepted.ok_or_else(|| match self.kind {
            Type::Flag => "write `true` or `false`, without quotes".to_owned(),
            Type::Number { min, max } => format!("write a whole number from {min} to {max}"),
            Type::List => "write a list of strings, such as [\"vendor/\"]".to_owned(),
            Type::Codes => "write a list of codes, such as [\"capture\"]".to_owned(),
            Type::Choice(choices) => {
                let all = quoted(choices.iter().copied(), '"');
                match value
                    .as_str()
                    .and_then(|text| nearest(text, choices.iter().copied()))
                {
                    Some(near) => format!("did you mean \"{near}\"? The values are {all}"),
                    None => format!("write one of {all}"),
                }
            }
        })
    }

    /// A value outside a TOML file, where a string needs no quotes.
    pub(crate) fn accept_text(&self, text: &str) -> Result<Value, String> {
        match DeValue::parse(text).map(|value| self.accept(value.get_ref())) {
            Ok(Ok(value)) => Ok(value),
            _ if matches!(self.kind, Type::List) && !text.starts_with('[') => {
                Ok(Value::List(vec![text.to_owned()]))
            }
            _ if matches!(self.kind, Type::Codes) && !text.starts_with('[') => {
                require_code(text).map(|()| Value::List(vec![text.to_owned()]))
            }
            Ok(refused) => refused,
            Err(_) => self.accept(&DeValue::String(text.into())),
        }
    }

    pub(crate) fn apply(&self, value: &Value, style: &mut Style) {
        match (self.name, value) {
            ("indent-style", Value::Choice("tab")) => style.indent_style = IndentStyle::Tab,
            ("indent-style", _) => style.indent_style = IndentStyle::Space,
            ("indent-width", &Value::Number(width)) => style.indent_width = width as u8,
            ("line-width", &Value::Number(width)) => style.line_width = width,
            ("line-ending", Value::Choice("lf")) => style.line_ending = LineEnding::Lf,
            ("line-ending", Value::Choice("crlf")) => style.line_ending = LineEnding::CrLf,
            ("line-ending", _) => style.line_ending = LineEnding::Auto,
            ("insert-final-newline", &Value::Flag(on)) => style.insert_final_newline = on,
            ("indent-case", &Value::Flag(on)) => style.indent_case = on,
            ("binary-next-line", &Value::Flag(on)) => style.binary_next_line = on,
            ("space-redirects", &Value::Flag(on)) => style.space_redirects = on,
            ("function-next-line", &Value::Flag(on)) => style.function_next_line = on,
            ("then-next-line", &Value::Flag(on)) => style.then_next_line = on,
            ("wrap-substitutions", &Value::Flag(on)) => style.wrap_substitutions = on,
            ("indent-heredocs", &Value::Flag(on)) => style.indent_heredocs = on,
            _ => {}
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => flag.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Choice(choice) => write!(f, "\"{choice}\""),
            Self::List(items) => toml::Value::from(items.clone()).fmt(f),
        }
    }
}

/// A `bpp-fmt.toml` that shows every key. Those that are not `chosen` are commented out, so that
/// `.editorconfig` still counts.
pub(crate) fn sample_config(chosen: &[(&str, Value)]) -> String {
    let mut text = "# Settings for bpp-fmt and bpp-refactor. Remove the `#` before a key to set it.\n\
                    # A key that is not set here comes from .editorconfig, or has the value shown.\n"
        .to_owned();
    for key in KEYS {
        let (value, unset) = if key.default.is_empty() {
            ("\"kind\"", " Unset by default.")
        } else {
            (key.default, "")
        };
        text += &format!("\n# {}{unset}\n", key.about);
        text += &match chosen.iter().rfind(|(name, _)| *name == key.name) {
            Some((name, value)) => format!("{name} = {value}\n"),
            None => format!("# {} = {value}\n", key.name),
        };
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_documented_defaults_are_the_real_ones() {
        let mut style = Style::default();
        for key in KEYS.iter().filter(|key| !key.default.is_empty()) {
            key.apply(&key.accept_text(key.default).unwrap(), &mut style);
        }
        assert_eq!(style, Style::default());
    }
}
