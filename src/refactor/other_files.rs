//! A name in the files that are not shell: a Makefile, a CI workflow, a document.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use line_index::LineIndex;
use rayon::prelude::*;

use super::FileChange;
use super::occurrences::Known;
use super::target::Target;
use crate::encoding::Encoding;
use crate::facts::shell::known::is_searcher;
use crate::facts::{FileId, RoutineId, Site, loading_lines};
use crate::flow::Model;
use crate::flow::mentions::readers_of_file_text;
use crate::message::{Place, Source};
use crate::program::disk::{Contents, Disk, Entry};
use crate::syntax::names::whole_word_matches;

/// A file that holds the name.
pub(crate) struct OtherFile {
    pub(super) real: PathBuf,
    shown: PathBuf,
    text: String,
    encoding: Encoding,
    lines: LineIndex,
    pub(super) is_document: bool,
    pub(super) is_writable: bool,
    /// Whether it may load the script, or the script may run what it holds.
    pub(crate) may_use_it: bool,
    pub(crate) offsets: Vec<usize>,
    length: usize,
}

impl OtherFile {
    pub(super) fn source(&self) -> Source<'_> {
        Source {
            path: &self.shown,
            text: &self.text,
            lines: &self.lines,
        }
    }

    pub(crate) fn place(&self, offset: usize) -> Place {
        self.source().place(offset..offset + self.length, "")
    }

    /// With `new` at each of the sorted `offsets`.
    pub(super) fn renamed(&self, offsets: &[usize], new: &str) -> FileChange {
        let mut text = self.text.clone();
        offsets
            .iter()
            .rev()
            .for_each(|&at| text.replace_range(at..at + self.length, new));
        FileChange {
            real: self.real.clone(),
            shown: self.shown.clone(),
            old: Some(self.text.clone()),
            new: text,
            encoding: self.encoding,
        }
    }
}

/// The files in which a target's name may be a use.
pub(crate) fn with_possible_uses(model: &Model, disk: &dyn Disk, target: Target) -> Vec<OtherFile> {
    let known = Known::of(model, target);
    let site = target.site(model);
    let [mut found] = if let Known::Entity = known {
        Default::default()
    } else {
        search(model, disk, site, &known, [model.project.text(site)])
    };
    found.retain(|file| file.may_use_it);
    found
}

/// For each of `names`, the files that hold it. `site` is where the target stands.
pub(super) fn search<'d, const N: usize>(
    model: &Model,
    disk: &'d dyn Disk,
    site: Site,
    known: &Known<'_>,
    names: [&str; N],
) -> [Vec<OtherFile>; N] {
    let is_other = |entry: &&Entry| {
        entry.path == entry.real
            && model.project.find(&entry.real).is_none()
            && !matches!(entry.contents, Contents::Script(_))
    };
    let read = |entry: &'d Entry| {
        let (text, encoding) = disk.read(&entry.real).ok()?;
        (names.iter().any(|name| text.contains(name)) && !text.contains('\0'))
            .then_some((entry, text, encoding))
    };
    let holding: Vec<(&Entry, String, _)> = disk
        .entries()
        .par_iter()
        .filter(is_other)
        .filter_map(read)
        .collect();
    let users = Users::new(model, site.file, known);
    let describe = |(entry, text, encoding): &(&Entry, String, Encoding), name: &str| {
        let offsets: Vec<_> = whole_word_matches(text, name)
            .filter(|&at| !name.is_empty() && !is_in_longer_name(text, at, name))
            .collect();
        let about = offsets.first().map(|_| disk.describe(&entry.real, ""))?;
        Some(OtherFile {
            may_use_it: !matches!(known, Known::Entity)
                && users.include(entry, text, &offsets, name.len()),
            is_document: entry.contents == Contents::Document,
            is_writable: about.is_writable,
            lines: LineIndex::new(text),
            length: name.len(),
            real: entry.real.clone(),
            shown: about.shown,
            text: text.clone(),
            encoding: *encoding,
            offsets,
        })
    };
    names.map(|name| {
        holding
            .iter()
            .filter_map(|file| describe(file, name))
            .collect()
    })
}

/// `log` is not mentioned in `log::info`, `log-level` or `lib/log.sh`.
pub(super) fn is_in_longer_name(text: &str, at: usize, name: &str) -> bool {
    let (before, after) = (&text[..at], &text[at + name.len()..]);
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    let extension = after
        .strip_prefix('.')
        .and_then(|rest| rest.split(|c| !is_letter(c)).next());
    let is_script = matches!(extension, Some("sh" | "bash" | "bpp" | "bats"));
    is_script
        || ["::", "-", "/"].iter().any(|joint| {
            before
                .strip_suffix(joint)
                .is_some_and(|rest| rest.ends_with(is_letter))
                || after
                    .strip_prefix(joint)
                    .is_some_and(|rest| rest.starts_with(is_letter))
        })
}

/// What it takes for another file to use a name.
struct Users<'a> {
    model: &'a Model,
    home: FileId,
    /// The files of the programs that have the name.
    scripts: Vec<FileId>,
    file_names: Vec<&'a str>,
    is_function: bool,
    is_global: bool,
    /// For a local, its routine.
    routine: Option<RoutineId>,
    /// Whether those programs take the names of functions, and of variables, from files.
    reads_files: [OnceCell<bool>; 2],
}

impl<'a> Users<'a> {
    fn new(model: &'a Model, home: FileId, known: &Known<'_>) -> Self {
        let files = known
            .circle()
            .into_iter()
            .flat_map(|circle| circle.files.iter().copied());
        let scripts = model.programs().sure.around(files.chain([home]));
        let file_names = scripts
            .iter()
            .filter_map(|&file| file_name(&model.project.files[file].real))
            .collect();
        let (is_function, is_global) = (
            matches!(known, Known::Function(_)),
            known.circle().is_some(),
        );
        let routine = match known {
            Known::Variable(variable) => variable.home(),
            _ => None,
        };
        Self {
            model,
            home,
            routine,
            scripts,
            file_names,
            is_function,
            is_global,
            reads_files: Default::default(),
        }
    }

    /// The name, of `length` bytes, stands in `text` at each of `offsets`.
    fn include(&self, entry: &Entry, text: &str, offsets: &[usize], length: usize) -> bool {
        let first_load = self
            .first_load(text)
            .filter(|_| self.is_global && entry.contents != Contents::Document);
        let mut lines = offsets.iter().map(|&at| {
            let before = text[..at].rsplit('\n').next().unwrap_or("");
            (
                before,
                text[at + length..].lines().next().unwrap_or(""),
                first_load.is_some_and(|load| load <= at),
            )
        });
        let is_program = self.is_global && entry.contents != Contents::Document;
        let is_loaded = is_program && self.may_be_loaded(entry);
        let is_named = self.may_be_read(entry);
        let is_markup = entry
            .path
            .extension()
            .is_some_and(|extension| extension != "txt")
            && entry.contents == Contents::Document;
        let header = text.lines().next().unwrap_or("");
        lines.any(|(before, after, loads)| {
            let is_code = self.is_function
                || after.starts_with(['=', '['])
                || before.trim_end_matches('{').ends_with('$');
            let is_key = before.trim().is_empty()
                && (self.is_function
                    || after.trim_start().starts_with(['=', ':', ','])
                    || after.is_empty())
                || before.ends_with(',') && header.starts_with(before);
            let is_template = before.ends_with(if self.is_function { "$(" } else { "$" })
                || !self.is_function && before.ends_with("${");
            let is_searched_for = is_program && before.ends_with('^') && self.names_script(after);
            let is_exported = !self.is_function
                && ["export", "ENV"].contains(&before.trim())
                && self.names_script(text);
            (loads || is_loaded) && is_code && !before.trim_start().starts_with('#')
                || is_searched_for
                || is_exported && entry.contents == Contents::Foreign
                || is_named
                    && !is_markup
                    && (is_key || is_code && entry.contents == Contents::Unknown)
                    && self.reads_files(!self.is_function)
                || is_named && is_template && self.reads_files(true)
        })
    }

    fn names_script(&self, text: &str) -> bool {
        self.file_names
            .iter()
            .any(|name| whole_word_matches(text, name).next().is_some())
    }

    /// From where on the text may have loaded a script. A line that names one may be a macro, or a
    /// setting for all commands, so it counts from the start.
    fn first_load(&self, text: &str) -> Option<usize> {
        let has_start_up_file = ["--rcfile", "--init-file"]
            .iter()
            .any(|option| text.contains(option));
        if loading_lines(text).any(|line| self.names_script(line))
            || has_start_up_file && self.names_script(text)
        {
            return Some(0);
        }
        let is_computed = |line: &&str| {
            line.split_whitespace()
                .nth(1)
                .is_some_and(|path| path.contains(['$', '{', '%', '"']))
        };
        let line = loading_lines(text).find(is_computed)?;
        text.find(line)
    }

    /// Whether a script names the file on a line that may read it, or keep its path.
    fn may_be_read(&self, entry: &Entry) -> bool {
        let Some(name) = file_name(&entry.real) else {
            return false;
        };
        let is_path = |before: &str| {
            let line = before.rsplit('\n').next().unwrap_or("").trim_start();
            let has_reader = line
                .split([' ', '(', '`'])
                .any(|word| is_searcher(word) || ["cat", "cp", "cut", "<"].contains(&word));
            let is_named_alone = name.contains('.') && !line.contains("echo ");
            !line.starts_with('#')
                && line.ends_with(['/', ' ', '"', '\'', '<', '=', '-'])
                && (has_reader
                    || line.contains(['<', '='])
                    || is_named_alone && entry.contents != Contents::Document)
        };
        let mut texts = self
            .scripts
            .iter()
            .map(|&file| &self.model.project.files[file].text);
        texts.any(|text| text.match_indices(name).any(|(at, _)| is_path(&text[..at])))
    }

    fn may_be_loaded(&self, entry: &Entry) -> bool {
        let mut loads = self
            .scripts
            .iter()
            .flat_map(|&file| self.model.project.sources(file));
        entry.contents == Contents::Unknown && loads.any(|(_, load)| load.may_load(&entry.path))
    }

    fn reads_files(&self, as_variable: bool) -> bool {
        let is_read =
            || !readers_of_file_text(self.model, self.home, as_variable, self.routine).is_empty();
        *self.reads_files[usize::from(as_variable)].get_or_init(is_read)
    }
}

fn file_name(path: &Path) -> Option<&str> {
    path.file_name()?.to_str()
}
