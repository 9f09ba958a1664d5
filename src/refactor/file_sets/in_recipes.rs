//! The sets in files that are not shell, such as a Makefile, a Dockerfile or a CI workflow.
//!
//! No parser reads them all. So each line is cut into words, and taken as commands.

use std::ops::Range;
use std::path::Path;

use line_index::LineIndex;
use rayon::prelude::*;

use super::Found;
use super::set::{Extent, FileSet, Purpose};
use super::taker::{Taker, is_known_command};
use crate::facts::shell::known::is_among;
use crate::facts::shell::shapes::{ANY, WILDCARD, is_known_step};
use crate::message::Source;
use crate::program::disk::{Contents, Disk, Entry};
use crate::program::project::Project;
use crate::program::relocation::{absolute, folder_of};

/// In these a bare word may be a folder. Elsewhere it takes a slash or a wildcard.
const RECIPE_NAMES: &str = "Makefile makefile GNUmakefile Dockerfile Containerfile Justfile \
    justfile Jenkinsfile package composer";
const RECIPE_EXTENSIONS: &str = "mk am yml yaml spec install dockerfile";

/// What these say of a file does not change a run.
const INERT_NAMES: &str = ".gitignore .editorconfig .mailmap CODEOWNERS \
    bpp-fmt.toml package-lock.json";

/// These list what is left out of a package.
const EXCLUDING_NAMES: &str = ".dockerignore .npmignore .gitattributes";

/// What follows these is a name that the author has chosen.
const NAMING_KEYS: &str = ".PHONY: name: needs: stage: id: echo FROM";

struct Token {
    range: Range<usize>,
    /// With marks for its variables and wildcards.
    shape: String,
}

pub(super) fn find(
    project: &Project,
    disk: &dyn Disk,
    is_wanted: &(dyn Fn(&FileSet) -> bool + Sync),
) -> Vec<Found> {
    let is_other = |entry: &&Entry| {
        let name = entry.path.file_name().unwrap_or_default().to_string_lossy();
        entry.path == entry.real
            && entry.contents != Contents::Document
            && !is_among(INERT_NAMES, &name)
            && project.find(&entry.real).is_none()
    };
    let found_in = |entry: &Entry| {
        let text = disk.read(&entry.real).map(|(text, _)| text).ok()?;
        let mut sets = match is_among(EXCLUDING_NAMES, entry.real.file_name()?.to_str()?) {
            true => exclusions(&entry.real, &text),
            false => Recipe::new(disk.root(), &entry.real, &text)?.sets(),
        };
        sets.retain(|(_, set)| is_wanted(set));
        sets.first()?;
        let source = Source {
            path: &disk.describe(&entry.real, "").shown,
            text: &text,
            lines: &LineIndex::new(&text),
        };
        let found = |(range, set)| Found {
            set,
            place: source.place(range, ""),
            is_in_script: false,
        };
        Some(sets.into_iter().map(found).collect::<Vec<_>>())
    };
    let others = disk.entries().par_iter().filter(is_other);
    others.filter_map(found_in).flatten().collect()
}

fn exclusions(path: &Path, text: &str) -> Vec<(Range<usize>, FileSet)> {
    let (taker, mut sets, mut start) = (Taker::new(Extent::Tree, Purpose::Remove), Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        let written = line.split_whitespace().next().unwrap_or("#");
        let excludes = !path.ends_with(".gitattributes") || line.contains("export-ignore");
        let steps = written.trim_matches(['!', '/']);
        if excludes && !written.starts_with('#') && steps.contains(char::is_alphanumeric) {
            let pattern = folder_of(path).join(steps.replace('*', &WILDCARD.to_string()));
            let set = taker.set(pattern.to_string_lossy().into_owned(), written);
            sets.push((start..start + line.trim_end().len(), set));
        }
        start += line.len();
    }
    sets
}

struct Recipe<'a> {
    root: &'a Path,
    folder: &'a Path,
    text: &'a str,
    has_bare_folders: bool,
    copies: bool,
    /// The value of `"bin"` in a `package.json`.
    programs: Range<usize>,
}

impl<'a> Recipe<'a> {
    fn new(root: &'a Path, path: &'a Path, text: &'a str) -> Option<Self> {
        let name = path.file_name()?.to_str()?;
        let (first, last) = (name.split('.').next()?, name.rsplit('.').next()?);
        (!text.contains('\0')).then(|| Self {
            root,
            folder: folder_of(path),
            text,
            copies: ["install", "cp "].iter().any(|it| text.contains(it)),
            programs: value_of_bin(text).unwrap_or_default(),
            has_bare_folders: is_among(RECIPE_NAMES, first) || is_among(RECIPE_EXTENSIONS, last),
        })
    }

    fn sets(&self) -> Vec<(Range<usize>, FileSet)> {
        let (mut sets, mut start) = (Vec::new(), 0);
        for line in self.text.split_inclusive('\n') {
            let end = start + line.len();
            if !line.trim_start().starts_with('#') {
                for command in line.split_inclusive([';', '&', '|']) {
                    let rest = &self.text[start + command.len()..end];
                    self.add_command(start..start + command.len(), rest, &mut sets);
                    start += command.len();
                }
            }
            start = end;
        }
        sets
    }

    fn add_command(
        &self,
        range: Range<usize>,
        rest: &str,
        sets: &mut Vec<(Range<usize>, FileSet)>,
    ) {
        let tokens = tokens(self.text, range.clone());
        let written = |token: &Token| &self.text[token.range.clone()];
        let name_in = |token: &Token| written(token).trim_matches(['$', '(', ')', '@']);
        let first = tokens.iter().position(|it| is_known_command(name_in(it)));
        let (taker, tokens) = match first.filter(|_| self.has_bare_folders) {
            Some(first) => {
                let mut words: Vec<_> = tokens[first..].iter().map(written).collect();
                words[0] = name_in(&tokens[first]);
                (Taker::of(&words, rest), &tokens[first..])
            }
            None => (self.taker_of_data(&self.text[range], &tokens), &tokens[..]),
        };
        let names_things = tokens
            .iter()
            .take(2)
            .any(|it| is_among(NAMING_KEYS, written(it)))
            || self.is_rule(tokens);
        for (index, token) in tokens.iter().enumerate() {
            let is_bare = !token.shape.contains(['/', WILDCARD]);
            let is_key =
                token.shape.ends_with(':') || self.text[token.range.end..].starts_with("\":");
            if !taker.takes(index) || is_bare && (!self.has_bare_folders || names_things || is_key)
            {
                continue;
            }
            let is_quoted = self.text[..token.range.start].ends_with(['"', '\'', '=']);
            let quoted = taker.set_of_quoted(written(token)).filter(|_| is_quoted);
            // `ssh host bash <setup.sh` sends that text alone.
            let is_input = self.text[..token.range.start].trim_end().ends_with('<');
            let found = match quoted {
                _ if is_input => self.sets_of(token, &Taker::new(Extent::Tree, Purpose::Bundle)),
                Some(set) if taker.purpose != Purpose::Carry => vec![set],
                _ => self.sets_of(token, &taker),
            };
            sets.extend(found.into_iter().map(|set| (token.range.clone(), set)));
        }
    }

    /// `test: build`, in a Makefile.
    fn is_rule(&self, tokens: &[Token]) -> bool {
        let starts_line = |token: &Token| {
            token.range.start == 0 || self.text[..token.range.start].ends_with('\n')
        };
        let ends_targets = |token: &Token| {
            token.shape.ends_with(':') && !self.text[token.range.end..].starts_with('=')
        };
        tokens.first().is_some_and(starts_line) && tokens.iter().any(ends_targets)
    }

    /// For a line with no command that is known. A path by itself is mostly one of a list to ship.
    fn taker_of_data(&self, line: &str, tokens: &[Token]) -> Taker {
        let mut words = tokens.iter().filter(|it| it.shape != "-");
        let is_item = words.next().is_some() && words.next().is_none();
        let is_list = line.contains('[') && line.contains("files") || line.contains("volume");
        let end = tokens.last().map_or(0, |it| it.range.start);
        // npm links to each file under `"bin"`.
        let is_linked = self.programs.contains(&end);
        // `SOURCES = lib/*.sh`, which another line copies.
        let is_kept = line.contains('=') && self.copies;
        match self.has_bare_folders {
            true if is_item || is_list || is_linked => Taker::new(Extent::Tree, Purpose::Carry),
            true if is_kept => Taker::new(Extent::Unknown, Purpose::Carry),
            _ => Taker::new(Extent::Unknown, Purpose::Other),
        }
    }

    fn sets_of(&self, token: &Token, taker: &Taker) -> Vec<FileSet> {
        // `./scripts:/scripts:ro`
        let shape = token.shape.split(':').next().unwrap_or_default();
        let has_known_step = shape.split('/').any(is_known_step);
        let is_template = shape.contains(ANY);
        let is_glob_here = self.has_bare_folders && !is_template && shape.contains('.');
        let mut patterns = match shape.chars().next() {
            None | Some('/' | '-' | '~') => Vec::new(),
            Some(_) if !has_known_step && !is_glob_here => Vec::new(),
            Some(ANY) => vec![shape.to_owned()],
            Some(_) => {
                let from = |folder| {
                    absolute(folder, Path::new(shape))
                        .to_string_lossy()
                        .into_owned()
                };
                vec![from(self.folder), from(self.root)]
            }
        };
        patterns.dedup();
        let is_root = |pattern: &String| self.root.starts_with(pattern);
        patterns.retain(|it| !is_root(it) || matches!(taker.extent, Extent::Search(_)));
        let written = &self.text[token.range.clone()];
        let sets = patterns.into_iter().map(|it| taker.set(it, written));
        sets.chain(taker.set_by_name(&token.shape)).collect()
    }
}

fn value_of_bin(text: &str) -> Option<Range<usize>> {
    let start = text.find("\"bin\":")?;
    let is_table = text[start..]
        .split(':')
        .nth(1)?
        .trim_start()
        .starts_with('{');
    Some(start..start + text[start..].find(if is_table { '}' } else { '\n' })?)
}

fn tokens(text: &str, range: Range<usize>) -> Vec<Token> {
    let (mut tokens, mut at) = (Vec::<Token>::new(), range.start);
    while let Some(first) = text[at..range.end].chars().next() {
        let (length, mark) = match first {
            '$' => (variable_length(&text[at..range.end]), Some(ANY)),
            '*' | '%' => (1, Some(WILDCARD)),
            _ if first.is_alphanumeric() || "/._-+:~@!".contains(first) => {
                (first.len_utf8(), Some(first))
            }
            _ => (first.len_utf8(), None),
        };
        match (mark, tokens.last_mut()) {
            (None, _) => {}
            (Some(mark), Some(last)) if last.range.end == at => {
                last.shape.push(mark);
                last.range.end += length;
            }
            (Some(mark), _) => tokens.push(Token {
                range: at..at + length,
                shape: mark.into(),
            }),
        }
        at += length;
    }
    tokens
}

/// Of `$name`, `$(name)`, `${{ name }}` or `$@`. In `$(wildcard lib/*)` it is only the `$`.
fn variable_length(text: &str) -> usize {
    let rest = text.trim_start_matches('$');
    let up_to = |closer: &str| rest.find(closer).map(|at| at + closer.len());
    let is_one_word = |&length: &usize| !rest[..length].contains(' ');
    let length = match rest.bytes().next() {
        Some(b'{') if rest.starts_with("{{") => up_to("}}"),
        Some(b'{') => up_to("}"),
        Some(b'(') => up_to(")").filter(is_one_word),
        Some(b'@' | b'*' | b'<' | b'^') => Some(1),
        _ => rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_'),
    };
    text.len() - rest.len() + length.unwrap_or(0)
}
