//! A name in the files that are not shell: a Makefile, a CI workflow, a document.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use line_index::LineIndex;
use rayon::prelude::*;

use super::FileChange;
use super::occurrences::Known;
use super::target::Target;
use crate::encoding::Encoding;
use crate::facts::{FileId, loading_lines};
use crate::flow::Model;
use crate::flow::mentions::runner_of_file_text;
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
    let mut found = known
        .circle()
        .map(|_| search(model, disk, target, &known))
        .unwrap_or_default();
    found.retain(|file| file.may_use_it);
    found
}

pub(super) fn search(
    model: &Model,
    disk: &dyn Disk,
    target: Target,
    known: &Known<'_>,
) -> Vec<OtherFile> {
    let name = model.project.text(target.site(model));
    let is_other = |entry: &&Entry| {
        entry.path == entry.real
            && model.project.find(&entry.real).is_none()
            && !matches!(entry.contents, Contents::Script(_))
    };
    let read = |entry: &Entry| {
        let (text, encoding) = disk.read(&entry.real).ok()?;
        let offsets: Vec<_> = whole_word_matches(&text, name)
            .filter(|&at| !is_in_longer_name(&text, at, name))
            .collect();
        (!offsets.is_empty() && !text.contains('\0')).then_some((
            entry.clone(),
            text,
            encoding,
            offsets,
        ))
    };
    let holding: Vec<_> = disk
        .entries()
        .par_iter()
        .filter(is_other)
        .filter_map(read)
        .collect();
    let users = known
        .circle()
        .filter(|_| !holding.is_empty())
        .map(|circle| Users::new(model, &circle.files, matches!(known, Known::Function(_))));
    let describe = |(entry, text, encoding, offsets): (Entry, String, _, Vec<usize>)| {
        let about = disk.describe(&entry.real, "");
        OtherFile {
            may_use_it: users.as_ref().is_some_and(|users| {
                users.include(&entry, &text, offsets.iter().map(|&at| at..at + name.len()))
            }),
            is_document: entry.contents == Contents::Document,
            is_writable: about.is_writable,
            lines: LineIndex::new(&text),
            length: name.len(),
            real: entry.real,
            shown: about.shown,
            text,
            encoding,
            offsets,
        }
    };
    holding.into_iter().map(describe).collect()
}

/// `log` is not mentioned in `log::info` or `log-level`.
pub(super) fn is_in_longer_name(text: &str, at: usize, name: &str) -> bool {
    let (before, after) = (&text[..at], &text[at + name.len()..]);
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    ["::", "-"].iter().any(|joint| {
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
    /// The files of the programs that have the name.
    scripts: Vec<FileId>,
    file_names: Vec<&'a str>,
    is_function: bool,
    runs_file_text: bool,
}

impl<'a> Users<'a> {
    fn new(model: &'a Model, files: &BTreeSet<FileId>, is_function: bool) -> Self {
        let scripts = model.programs().sure.around(files.iter().copied());
        let file_names = scripts
            .iter()
            .filter_map(|&file| file_name(&model.project.files[file].real))
            .collect();
        let runs_file_text = files
            .first()
            .is_some_and(|&file| runner_of_file_text(model, file).is_some());
        Self {
            model,
            scripts,
            file_names,
            is_function,
            runs_file_text,
        }
    }

    fn include(
        &self,
        entry: &Entry,
        text: &str,
        mut mentions: impl Iterator<Item = Range<usize>>,
    ) -> bool {
        let project = &self.model.project;
        let names_script = || {
            self.file_names
                .iter()
                .any(|name| whole_word_matches(text, name).next().is_some())
        };
        let loads_computed = |line: &str| {
            line.split_whitespace()
                .nth(1)
                .is_some_and(|path| path.contains('$'))
        };
        let may_load = match self.is_function {
            true => names_script() || loading_lines(text).any(loads_computed),
            false => loading_lines(text).any(|line| loads_computed(line) || names_script()),
        };
        let mut loads = self.scripts.iter().flat_map(|&file| project.sources(file));
        let may_be_loaded = entry.contents == Contents::Unknown
            && loads.any(|(_, load)| load.may_load(&entry.path));
        let is_named = |name| {
            self.scripts
                .iter()
                .any(|&file| project.files[file].text.contains(name))
        };
        let may_be_read = self.runs_file_text && file_name(&entry.real).is_some_and(is_named);
        let is_like_code = |name: Range<usize>| {
            let (before, after) = (
                text[..name.start].rsplit('\n').next().unwrap_or(""),
                &text[name.end..],
            );
            let is_first = before.trim().is_empty()
                || before.trim_end().ends_with(['(', ';', '&', '|', '`'])
                    && entry.contents != Contents::Document;
            match self.is_function {
                true => {
                    is_first
                        || entry.contents != Contents::Document
                            && !before.trim_start().starts_with('#')
                }
                false => {
                    after.starts_with(['=', '['])
                        || before.trim_end_matches('{').ends_with('$')
                        || is_first && after.starts_with('\n')
                }
            }
        };
        let is_run_as_code = may_load && entry.contents != Contents::Document;
        is_run_as_code && self.is_function
            || (is_run_as_code || may_be_loaded || may_be_read) && mentions.any(is_like_code)
    }
}

fn file_name(path: &Path) -> Option<&str> {
    path.file_name()?.to_str()
}
