//! One source of settings: a `bpp-fmt.toml`, or the `--set` flags.

use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use line_index::LineIndex;
use toml::de::DeTable;

use super::keys::{self, Key, Value};
use super::read;
use crate::message::{Message, Source};

pub(crate) const FILE_NAME: &str = "bpp-fmt.toml";

#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) key: &'static Key,
    pub(crate) value: Value,
    /// Where it was set, for `--show-config`.
    pub(crate) origin: String,
}

pub(crate) struct Config {
    /// The folder that its patterns and paths start from.
    pub(crate) folder: PathBuf,
    pub(crate) entries: Vec<Entry>,
    pub(crate) include: Option<Gitignore>,
    pub(crate) exclude: Option<Gitignore>,
}

impl Config {
    /// `path` must be absolute.
    pub(crate) fn load(path: &Path, shown: &Path) -> Result<Self, Vec<Message>> {
        let text = read::read(path, shown)
            .map_err(|message| vec![message])?
            .text;
        let source = Source {
            path: shown,
            text: &text,
            lines: &LineIndex::new(&text),
        };
        let fault =
            |title: String, range| Message::error("config", title).at(source.place(range, ""));
        let table = DeTable::parse(&text).map_err(|error| {
            let title = format!("this is not valid TOML: {}", error.message());
            let help = "write each setting as `key = value`, with strings in quotes";
            vec![fault(title, error.span().unwrap_or_default()).with_help(help)]
        })?;
        let mut config = Self::empty(path.parent().unwrap_or(path));
        let mut errors = Vec::new();
        for (name, value) in table.get_ref() {
            let added = match keys::find(name.get_ref()) {
                Err(help) => {
                    Err(fault(format!("unknown key `{name}`"), name.span()).with_help(help))
                }
                Ok(key) => {
                    let origin = format!(
                        "{}:{}",
                        shown.display(),
                        source.position(name.span().start).line
                    );
                    let added = key
                        .accept(value.get_ref())
                        .and_then(|value| config.add(Entry { key, value, origin }));
                    added.map_err(|help| {
                        fault(format!("bad value for `{name}`"), value.span()).with_help(help)
                    })
                }
            };
            errors.extend(added.err());
        }
        errors.sort_by_key(|error| error.places.first().map(|place| place.start.line));
        if errors.is_empty() {
            Ok(config)
        } else {
            Err(errors)
        }
    }

    /// From `KEY=VALUE` arguments.
    pub(crate) fn from_assignments(assignments: &[String], folder: &Path) -> Result<Self, Message> {
        let mut config = Self::empty(folder);
        for assignment in assignments {
            let fault = |cause: &str, help| {
                Message::error("config", format!("{cause} in `--set {assignment}`")).with_help(help)
            };
            let Some((name, text)) = assignment.split_once('=') else {
                return Err(fault(
                    "no `=`",
                    "write it as `--set line-width=80`".to_owned(),
                ));
            };
            let key = keys::find(name.trim()).map_err(|help| fault("unknown key", help))?;
            let origin = "--set".to_owned();
            let added = key
                .accept_text(text.trim())
                .and_then(|value| config.add(Entry { key, value, origin }));
            added.map_err(|help| fault("bad value", help))?;
        }
        Ok(config)
    }

    pub(crate) fn empty(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            entries: Vec::new(),
            include: None,
            exclude: None,
        }
    }

    fn add(&mut self, entry: Entry) -> Result<(), String> {
        match (entry.key.name, &entry.value) {
            ("include", Value::List(globs)) => self.include = Some(patterns(&self.folder, globs)?),
            ("exclude", Value::List(globs)) => self.exclude = Some(patterns(&self.folder, globs)?),
            _ => {}
        }
        self.entries.push(entry);
        Ok(())
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().rfind(|entry| entry.key.name == name)
    }
}

/// On failure, gives the cause.
pub(crate) fn patterns(folder: &Path, globs: &[String]) -> Result<Gitignore, String> {
    let mut builder = GitignoreBuilder::new(folder);
    builder.allow_unclosed_class(false);
    for glob in globs {
        let anchored = glob.strip_prefix('.').filter(|rest| rest.starts_with('/'));
        builder
            .add_line(None, anchored.unwrap_or(glob))
            .map_err(|error| error.to_string())?;
    }
    builder.build().map_err(|error| error.to_string())
}
