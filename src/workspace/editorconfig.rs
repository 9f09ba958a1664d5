//! `.editorconfig`, parsed once for all the files below it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ec4rs::{ConfigParser, Properties, PropertiesSource, Section};
use line_index::LineIndex;

use super::config::Entry;
use super::keys::KEYS;
use super::read;
use crate::message::{Message, Place, Severity, Source};
use crate::syntax::Language;

pub(super) const FILE_NAME: &str = ".editorconfig";

pub(super) struct EditorConfig {
    folder: PathBuf,
    shown: PathBuf,
    text: String,
    sections: Vec<Section>,
    pub(super) is_root: bool,
}

impl EditorConfig {
    pub(super) fn load(path: &Path, shown: &Path) -> Result<Self, Message> {
        let text = read::read(path, shown)?.text;
        let plain: String = text.lines().map(|line| plain_line(line) + "\n").collect();
        let fault = |line: usize, error: ec4rs::ParseError| {
            Message::error("config", format!("cannot read this line: {error}"))
                .at(place_of_line(shown, &text, line))
                .with_help("write `[pattern]`, `key = value`, or a comment that starts with `#`")
        };
        let mut parser =
            ConfigParser::new_with_path(plain.as_bytes(), Some(shown)).map_err(|error| {
                let is_valid = |line: &str| {
                    line.is_empty() || line.contains('=') || line.starts_with(['#', ';'])
                };
                fault(
                    text.lines()
                        .take_while(|line| is_valid(line.trim()))
                        .count()
                        + 1,
                    error,
                )
            })?;
        let sections = parser.by_ref().collect::<Result<_, _>>();
        let sections = sections.map_err(|error| fault(parser.line_no(), error))?;
        Ok(Self {
            folder: path.parent().unwrap_or(path).to_owned(),
            shown: shown.to_owned(),
            sections,
            is_root: parser.is_root,
            text,
        })
    }
}

/// A line as the parser takes it. Like shfmt, we allow a comment after a value, and no value at all.
fn plain_line(line: &str) -> String {
    match line
        .split_once('=')
        .filter(|_| !line.trim_start().starts_with(['[', '#', ';']))
    {
        Some((key, rest)) => {
            let comments = [" #", "\t#", " ;", "\t;"].map(|mark| rest.find(mark));
            let value = rest[..comments.into_iter().flatten().min().unwrap_or(rest.len())].trim();
            format!("{key}= {}", if value.is_empty() { "unset" } else { value })
        }
        // shfmt's own sections for every shell script.
        None => line.replace("[[shell]]", "[*]").replace("[[bash]]", "[*]"),
    }
}

fn place_of_line(path: &Path, text: &str, line: usize) -> Place {
    let source = Source {
        path,
        text,
        lines: &LineIndex::new(text),
    };
    source.place(source.line(line).unwrap_or_default(), "")
}

/// What the `.editorconfig` files say of one path.
#[derive(Default)]
pub(super) struct Said {
    pub(super) entries: Vec<Entry>,
    pub(super) is_ignored: bool,
    /// `shell_variant`
    pub(super) language: Option<Language>,
    pub(super) unusable: Vec<Unusable>,
}

/// A value that is passed over.
pub(crate) struct Unusable {
    file: Arc<EditorConfig>,
    line: usize,
    name: &'static str,
    help: String,
}

impl Unusable {
    pub(crate) fn position(&self) -> (&Path, usize) {
        (&self.file.shown, self.line)
    }

    pub(crate) fn warning(&self) -> Message {
        let title = format!(
            "this value of `{}` cannot be used, and is passed over",
            self.name
        );
        Message::new(Severity::Warning, "config", title)
            .at(place_of_line(&self.file.shown, &self.file.text, self.line))
            .with_help(&self.help)
    }
}

/// A value, and the line that gives it.
struct Property<'a> {
    name: &'static str,
    value: String,
    file: &'a Arc<EditorConfig>,
    line: usize,
}

impl Said {
    /// The property's meaning, if `accept` finds one. If not, that gives what to do.
    fn accepted<T>(
        &mut self,
        property: &Property<'_>,
        accept: impl Fn(&str) -> Result<T, String>,
    ) -> Option<T> {
        let Property {
            name, file, line, ..
        } = *property;
        let unusable = |help| Unusable {
            file: file.clone(),
            line,
            name,
            help,
        };
        accept(&property.value)
            .map_err(|help| self.unusable.push(unusable(help)))
            .ok()
    }
}

/// `files` has the farthest first.
pub(super) fn said_of(files: &[Arc<EditorConfig>], path: &Path) -> Said {
    let mut properties = Properties::new();
    for file in files {
        let relative = path.strip_prefix(&file.folder).unwrap_or(path);
        for section in &file.sections {
            // Applying a section that is already parsed cannot fail.
            let _ = section.apply_to(&mut properties, relative);
        }
    }
    let get = |name: &'static str| {
        let raw = properties.get_raw_for_key(name).filter_unset();
        let (shown, line) = raw.source()?;
        let file = files.iter().find(|file| file.shown == shown)?;
        let value = raw.into_option()?.to_ascii_lowercase();
        Some(Property {
            name,
            value,
            file,
            line,
        })
    };
    let property_for = |name| match (name, get(name)) {
        ("indent_size", size) => size
            .filter(|size| size.value != "tab")
            .or_else(|| get("tab_width")),
        (_, property) => property,
    };
    let mut said = Said::default();
    for key in KEYS {
        let Some(property) = key.editorconfig.and_then(property_for) else {
            continue;
        };
        let accept = |text: &str| match (property.name, text) {
            ("max_line_length", "off") => key.accept_text("0"),
            _ => key.accept_text(text),
        };
        let origin = format!("{}:{}", property.file.shown.display(), property.line);
        let value = said.accepted(&property, accept);
        said.entries
            .extend(value.map(|value| Entry { key, value, origin }));
    }
    let flag = |text: &str| {
        text.parse()
            .map_err(|_| "write `true` or `false`".to_owned())
    };
    said.is_ignored = get("ignore").and_then(|found| said.accepted(&found, flag)) == Some(true);
    said.language = get("shell_variant")
        .and_then(|found| said.accepted(&found, variant))
        .flatten();
    said
}

fn variant(name: &str) -> Result<Option<Language>, String> {
    match name {
        "bash" | "posix" | "sh" => Ok(Some(Language::Shell)),
        "bats" => Ok(Some(Language::Bats)),
        "auto" => Ok(None),
        _ => Err("write `bash`, `posix`, `bats` or `auto`; other shells are not known".to_owned()),
    }
}
