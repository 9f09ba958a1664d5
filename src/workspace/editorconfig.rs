//! `.editorconfig`, parsed once for all the files below it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ec4rs::{ConfigParser, Properties, PropertiesSource, Section};

use super::config::Entry;
use super::keys::KEYS;
use super::read;
use crate::message::Message;

pub(super) const FILE_NAME: &str = ".editorconfig";

pub(super) struct EditorConfig {
    folder: PathBuf,
    sections: Vec<Section>,
    pub(super) is_root: bool,
}

impl EditorConfig {
    pub(super) fn load(path: &Path, shown: &Path) -> Result<Self, Message> {
        // shfmt's own sections for every shell script.
        let text = read::read(path, shown)?
            .text
            .replace("[[shell]]", "[*]")
            .replace("[[bash]]", "[*]");
        let fault = |line: usize, error: ec4rs::ParseError| {
            let lines = &line_index::LineIndex::new(&text);
            let source = crate::message::Source {
                path: shown,
                text: &text,
                lines,
            };
            Message::error("config", format!("cannot read this line: {error}"))
                .at(source.place(source.line(line).unwrap_or_default(), ""))
                .with_help("write `[pattern]`, `key = value`, or a comment that starts with `#`")
        };
        let mut parser =
            ConfigParser::new_with_path(text.as_bytes(), Some(shown)).map_err(|error| {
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
            sections,
            is_root: parser.is_root,
        })
    }
}

/// What `files`, the farthest first, say of `path`, and whether they say to ignore it.
pub(super) fn entries(files: &[Arc<EditorConfig>], path: &Path) -> (Vec<Entry>, bool) {
    let mut properties = Properties::new();
    for file in files {
        let relative = path.strip_prefix(&file.folder).unwrap_or(path);
        for section in &file.sections {
            // Applying a section that is already parsed cannot fail.
            let _ = section.apply_to(&mut properties, relative);
        }
    }
    let get = |name: &str| {
        let raw = properties.get_raw_for_key(name).filter_unset();
        let (file, line) = raw.source()?;
        Some((
            raw.into_option()?.to_ascii_lowercase(),
            format!("{}:{line}", file.display()),
        ))
    };
    let entries = KEYS.iter().filter_map(|key| {
        let name = key.editorconfig?;
        let (text, origin) = match get(name) {
            Some((text, origin)) if name == "max_line_length" && text == "off" => {
                ("0".to_owned(), origin)
            }
            Some(found) if found.0 != "tab" || name != "indent_size" => found,
            _ if name == "indent_size" => get("tab_width")?,
            _ => return None,
        };
        // EditorConfig asks its readers to pass over a value that they do not know.
        Some(Entry {
            key,
            value: key.accept_text(&text).ok()?,
            origin,
        })
    });
    (
        entries.collect(),
        get("ignore").is_some_and(|(text, _)| text == "true"),
    )
}
