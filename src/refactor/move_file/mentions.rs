//! The old path where it was not followed: in a string, a comment or a file that is not shell.

use std::ops::Range;
use std::path::{Path, PathBuf};

use line_index::LineIndex;
use rayon::prelude::*;

use super::Move;
use super::derived::is_renamed;
use crate::facts::word_use::{WordUse, use_of};
use crate::facts::{File, FileId, Site};
use crate::indentation::{line_before, line_start};
use crate::message::{Message, Place, Source};
use crate::program::disk::{Contents, Entry};
use crate::program::relocation::folder_of;
use crate::refactor::intent::Spans;
use crate::refactor::{MOST_PLACES, note, refusal};
use crate::syntax::view::Item;

const AS_TEXT: &str = "the old path stands here as text, which may be used to find what moves";

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || "._-+".contains(c)
}

/// A place where the name of something that moves stands.
struct Mention {
    range: Range<usize>,
    /// Whether it could be any word: `lib`, but not `lib/` or `lib.sh`.
    is_bare: bool,
    /// A command is found by its name wherever in `PATH` it is.
    may_be_command: bool,
    is_folder: bool,
}

impl Move<'_> {
    pub(super) fn mentions(&mut self) {
        let (project, mut prose) = (&self.model.project, Vec::new());
        let settled: Spans = self.settled.iter().copied().collect();
        for (id, file) in project.files.iter().enumerate() {
            for mention in self.mentions_in(&file.text) {
                let site = Site::new(id, &mention.range);
                match counts(file, &mention) {
                    _ if settled.hold(site) || self.is_namesake(id, &mention) => {}
                    true => self.doubts.push((AS_TEXT, site)),
                    false if mention.is_bare => {}
                    false => prose.push(project.place(site, "")),
                }
            }
        }
        let is_other =
            |entry: &&Entry| entry.path == entry.real && project.find(&entry.real).is_none();
        let workspace = self.workspace;
        let read = |entry: &Entry| workspace.read(&entry.real).ok().map(|(text, _)| text);
        let others: Vec<_> = workspace.entries().iter().filter(is_other).collect();
        let mut in_others = Vec::new();
        for some in others.chunks(256) {
            let texts: Vec<_> = some.par_iter().map(|entry| read(entry)).collect();
            for (entry, text) in some.iter().zip(texts) {
                let text = text.filter(|text| !text.contains('\0')).unwrap_or_default();
                match self.mended_editorconfig(entry) {
                    Some(change) => self.proposal.plain_changes.push(change),
                    None => self.other_file(entry, &text, &mut in_others, &mut prose),
                }
            }
        }
        let with = |mut places: Vec<Place>, message: Message| {
            places.truncate(MOST_PLACES);
            (!places.is_empty()).then_some(Message { places, ..message })
        };
        let title = "a file that is not shell has the old path";
        self.proposal
            .risks
            .extend(with(in_others, refusal("unproven", title)));
        let title = "the old path stays in these comments, messages and documents";
        self.proposal
            .notes
            .extend(with(prose, note("old-name", title)));
    }

    /// `"<suite name=test.sh>"`, in a script that knows nothing of that file's folder.
    fn is_namesake(&self, id: FileId, mention: &Mention) -> bool {
        let file = &self.model.project.files[id];
        let (name, before) = (
            &file.text[mention.range.clone()],
            &file.text[..mention.range.start],
        );
        let is_far_from = |(old, new): &(PathBuf, PathBuf)| {
            let folder = folder_of(old);
            let folder_name = folder.file_name().unwrap_or_default().to_string_lossy();
            let is_beside = |other: &FileId| {
                let other = &self.model.project.files[*other];
                other.real.starts_with(folder) || other.text.contains(&format!("/{folder_name}"))
            };
            let runs_with_it = || {
                self.model
                    .programs()
                    .sure
                    .around([id])
                    .iter()
                    .any(is_beside)
            };
            !old.ends_with(name)
                || self.workspace.is_file(old) && !is_renamed(old, new) && !runs_with_it()
        };
        is_in_sentence(file, mention)
            && !before.ends_with('/')
            && self.relocation.0.iter().all(is_far_from)
    }

    fn other_file(&self, entry: &Entry, text: &str, uses: &mut Vec<Place>, prose: &mut Vec<Place>) {
        let is_document = entry.contents == Contents::Document;
        let mut found = self.mentions_in(text);
        if found.is_empty() {
            return;
        }
        let (shown, lines) = (
            self.workspace.describe(&entry.real, "").shown,
            LineIndex::new(text),
        );
        let source = Source {
            path: &shown,
            text,
            lines: &lines,
        };
        // `test:` is a target, or a key.
        let is_key = |it: &Mention| {
            text[it.range.end..]
                .trim_start_matches('"')
                .starts_with(':')
                || line_before(text, it.range.start).starts_with(".PHONY")
        };
        found.retain(|it| !(it.may_be_command || it.is_bare && is_key(it)));
        for Mention { range, is_bare, .. } in found.into_iter().take(MOST_PLACES) {
            let is_comment = line_before(text, range.start).trim_start().starts_with('#');
            // A list of paths may be read by the program, whatever its name.
            let line = text[line_start(text, range.start)..]
                .lines()
                .next()
                .unwrap_or("");
            let is_listed = !is_bare
                && shown.extension().is_some_and(|it| it == "txt")
                && line.chars().all(|c| is_in_name(c) || c == '/');
            match is_document && !is_listed || is_comment {
                true if is_bare => {}
                true => prose.push(source.place(range, "")),
                false => uses.push(source.place(range, "")),
            }
        }
    }

    fn mentions_in(&self, text: &str) -> Vec<Mention> {
        let mut found = Vec::new();
        for (old, new) in &self.relocation.0 {
            let name = old.file_name().unwrap_or_default().to_string_lossy();
            for start in memchr::memmem::find_iter(text.as_bytes(), &*name) {
                let (before, after) = (&text[..start], &text[start + name.len()..]);
                let list = before.trim_end_matches(|c| is_in_name(c) || c == ',');
                let has_slash =
                    before.ends_with('/') || after.starts_with('/') || list.ends_with("/{");
                let is_bare = !has_slash && !name.contains('.');
                if self.may_lead_to(before, old) && self.may_go_on_from(old, after) {
                    found.push(Mention {
                        range: start..start + name.len(),
                        is_bare,
                        is_folder: !self.workspace.is_file(old),
                        may_be_command: is_bare
                            && self.workspace.is_file(old)
                            && !is_renamed(old, new),
                    });
                }
            }
        }
        found
    }

    /// Whether the steps that `before` ends with are those above `old`, as far as they are plain.
    fn may_lead_to(&self, before: &str, old: &Path) -> bool {
        let front = before.trim_end_matches(|c| is_in_name(c) || c == '/');
        let mut steps: Vec<_> = before[front.len()..].split('/').collect();
        let is_in_longer_name =
            steps.pop() != Some("") || steps.is_empty() && front.ends_with(['$', '*', ']']);
        let is_first_computed = front.ends_with(['$', '}', ')', '*', '%']);
        let plain = steps.iter().skip(usize::from(is_first_computed)).rev();
        let plain = plain.take_while(|step| !matches!(**step, "" | "." | ".."));
        let within = old.strip_prefix(self.workspace.root()).unwrap_or(old);
        let mut pairs = plain.zip(within.iter().rev().skip(1));
        let is_of_the_system = steps.len() > 1
            && steps[0].is_empty()
            && !is_first_computed
            && !front.ends_with(['"', '\''])
            && ["usr", "etc", "var", "dev", "proc"].contains(&steps[1]);
        !is_in_longer_name && !is_of_the_system && pairs.all(|(written, step)| step == *written)
    }

    fn may_go_on_from(&self, old: &Path, after: &str) -> bool {
        let Some(below) = after.strip_prefix('/') else {
            return !after.trim_start_matches('.').starts_with(is_in_name);
        };
        let rest = below.trim_start_matches(is_in_name);
        let step = &below[..below.len() - rest.len()];
        !self.workspace.is_file(old)
            && (rest.starts_with(['*', '$', '%']) || self.exists(&old.join(step)))
    }
}

/// Whether the word that it stands in has blanks.
fn is_in_sentence(file: &File, mention: &Mention) -> bool {
    let mut words = file.shell().words.iter();
    let word = words.find(|word| word.range.contains(&mention.range.start));
    word.is_some_and(|word| file.text[word.range.clone()].contains(' '))
}

/// Whether a mention in a script may be used as a path, as one in a comment or a message is not.
fn counts(file: &File, mention: &Mention) -> bool {
    let start = mention.range.start;
    let is_around = |item: &Item<'_>| item.range().contains(&start);
    let root = Item::List(file.tree.root());
    let path: Vec<_> =
        std::iter::successors(Some(root), |it| it.children().find(is_around)).collect();
    let word = path.iter().rfind(|item| item.is_word());
    let written = word.map(|word| file.text[word.range()].trim_matches(['"', '\'']));
    let is_whole_word = written.is_some_and(|it| it.len() == mention.range.len());
    match (path.last(), use_of(file, &mention.range)) {
        (Some(Item::Comment(_) | Item::Name(_) | Item::Variable(_)), _) => false,
        (_, usage) if mention.may_be_command => {
            is_whole_word && matches!(usage, Some(WordUse::Listed))
        }
        (_, Some(WordUse::Printed)) => {
            !mention.is_bare && written.is_some_and(|it| !it.contains(' '))
        }
        (_, Some(WordUse::Run)) if mention.is_folder => !mention.is_bare,
        (_, Some(WordUse::Compared)) => !mention.is_bare,
        _ => is_whole_word || !mention.is_bare,
    }
}
