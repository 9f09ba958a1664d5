//! Edits as data, and where each byte of the result came from.

use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::encoding::Encoding;
use crate::facts::{FileId, Site};
use crate::program::project::Project;

/// Edits must not overlap. Those at one offset are made in the order given.
#[derive(Clone)]
pub(super) struct Edit {
    pub(super) site: Site,
    pub(super) parts: Vec<Part>,
}

#[derive(Clone)]
pub(super) enum Part {
    New(String),
    Moved(Site),
    /// New text that takes the place of the old in the program, as a new name does.
    StandIn(String, Site),
    /// No text. What ends here takes the place of what ended at this empty site.
    EndOf(Site),
}

impl Edit {
    pub(super) fn replace(site: Site, text: &str) -> Self {
        Self {
            site,
            parts: vec![Part::StandIn(text.to_owned(), site)],
        }
    }

    fn replacement(&self, project: &Project) -> Option<(Site, String)> {
        let [Part::StandIn(new, old)] = &self.parts[..] else {
            return None;
        };
        let is_word = |text: &str| {
            !text.is_empty()
                && !text.contains(|c: char| c.is_whitespace() || "$`\"'\\;&|<>(){}=#".contains(c))
        };
        (*old == self.site && is_word(new) && is_word(project.text(*old)))
            .then(|| (*old, new.clone()))
    }

    pub(super) fn remove(site: Site) -> Self {
        let parts = Vec::new();
        Self { site, parts }
    }

    pub(super) fn insert(file: FileId, offset: usize, parts: Vec<Part>) -> Self {
        Self {
            site: Site {
                file,
                start: offset,
                end: offset,
            },
            parts,
        }
    }
}

impl From<String> for Part {
    fn from(text: String) -> Self {
        Self::New(text)
    }
}

#[derive(Clone)]
pub(super) struct NewFile {
    pub(super) real: PathBuf,
    pub(super) encoding: Encoding,
    pub(super) parts: Vec<Part>,
}

pub(super) struct RewrittenFile {
    /// New files come right after the project's.
    pub(super) id: FileId,
    pub(super) real: PathBuf,
    pub(super) encoding: Encoding,
    pub(super) text: String,
    /// The edits, in the old text.
    pub(super) sites: Vec<Site>,
    /// The lines that the edits wrote.
    pub(super) new_lines: Vec<RangeInclusive<usize>>,
    /// Ranges of `text`, in order, each with the old text that it is or stands in for.
    origins: Vec<(Range<usize>, Site)>,
    ends: Vec<(usize, Site)>,
    line: usize,
}

pub(super) struct Rewrite {
    pub(super) files: Vec<RewrittenFile>,
    /// Each word that is replaced, and by what, if the edits do nothing else.
    pub(super) replacements: Option<Vec<(Site, String)>>,
    index: FxHashMap<FileId, usize>,
    old_file_count: usize,
}

impl Rewrite {
    pub(super) fn new(project: &Project, mut edits: Vec<Edit>, new_files: Vec<NewFile>) -> Self {
        edits.sort_by_key(|edit| edit.site);
        let replacements = edits.iter().map(|edit| edit.replacement(project));
        let replacements = replacements
            .collect::<Option<_>>()
            .filter(|_| new_files.is_empty());
        let mut files = Vec::new();
        for edits in edits.chunk_by(|a, b| a.site.file == b.site.file) {
            let id = edits[0].site.file;
            let old = &project.files[id];
            let mut file = RewrittenFile::new(id, old.real.clone(), old.encoding);
            let mut copied = 0;
            for edit in edits {
                file.push(
                    project,
                    &Part::Moved(Site {
                        file: id,
                        start: copied,
                        end: edit.site.start.max(copied),
                    }),
                );
                file.write(project, &edit.parts);
                file.sites.push(edit.site);
                copied = copied.max(edit.site.end);
            }
            file.push(
                project,
                &Part::Moved(Site {
                    file: id,
                    start: copied,
                    end: old.text.len(),
                }),
            );
            files.push(file);
        }
        for (new, id) in new_files.into_iter().zip(project.files.len()..) {
            let mut file = RewrittenFile::new(id, new.real, new.encoding);
            file.write(project, &new.parts);
            files.push(file);
        }
        let index = files
            .iter()
            .enumerate()
            .map(|(index, file)| (file.id, index))
            .collect();
        Self {
            files,
            replacements,
            index,
            old_file_count: project.files.len(),
        }
    }

    pub(super) fn makes_files(&self) -> bool {
        self.files.iter().any(|file| file.id >= self.old_file_count)
    }

    pub(super) fn changes(&self, file: FileId) -> bool {
        self.index.contains_key(&file)
    }

    /// Where a site of the new text was in the old, or `None` if it is new.
    pub(super) fn origin(&self, site: Site) -> Option<Site> {
        let Some(&index) = self.index.get(&site.file) else {
            return (site.file < self.old_file_count).then_some(site);
        };
        let RewrittenFile { origins, ends, .. } = &self.files[index];
        // An empty site is the end of what is before it.
        if site.start == site.end && site.start > 0 {
            let marked = ends
                .iter()
                .find(|(end, _)| *end == site.end)
                .map(|&(_, old)| old);
            let last_byte = || {
                self.origin(Site {
                    start: site.start - 1,
                    ..site
                })
            };
            return marked.or_else(|| {
                last_byte().map(|old| Site {
                    start: old.end,
                    ..old
                })
            });
        }
        let around = |offset| {
            origins
                .get(origins.partition_point(|(new, _)| new.end <= offset))
                .filter(|(new, _)| new.contains(&offset))
        };
        let (new, old) = around(site.start)?;
        let is_last_byte = site.start + 1 == new.end && site.start > new.start;
        let start = if is_last_byte {
            old.end - 1
        } else {
            (old.start + site.start - new.start).min(old.end - 1)
        };
        let end = if site.end == new.end {
            old.end
        } else {
            (start + site.end - site.start).min(old.end)
        };
        Some(Site {
            file: old.file,
            start,
            end,
        })
    }
}

impl RewrittenFile {
    /// The text that it gets from other files.
    pub(super) fn imported(&self) -> impl Iterator<Item = Site> {
        let origins = self.origins.iter().map(|(_, origin)| *origin);
        origins.filter(|origin| origin.file != self.id)
    }

    fn new(id: FileId, real: PathBuf, encoding: Encoding) -> Self {
        Self {
            id,
            real,
            encoding,
            text: String::new(),
            sites: Vec::new(),
            new_lines: Vec::new(),
            origins: Vec::new(),
            ends: Vec::new(),
            line: 1,
        }
    }

    fn write(&mut self, project: &Project, parts: &[Part]) {
        let first = self.line;
        parts.iter().for_each(|part| self.push(project, part));
        self.new_lines
            .push(first..=first.max(self.line - usize::from(self.text.ends_with('\n'))));
    }

    fn push(&mut self, project: &Project, part: &Part) {
        let (text, origin) = match part {
            Part::New(text) => (&**text, None),
            Part::Moved(site) => (project.text(*site), Some(*site)),
            Part::StandIn(text, site) => (&**text, Some(*site)),
            Part::EndOf(site) => return self.ends.push((self.text.len(), *site)),
        };
        let range = self.text.len()..self.text.len() + text.len();
        self.origins.extend(
            origin
                .filter(|old| !range.is_empty() && old.start < old.end)
                .map(|old| (range, old)),
        );
        self.line += memchr::memchr_iter(b'\n', text.as_bytes()).count();
        self.text.push_str(text);
    }
}
