//! The sets that scripts hand to other programs, as operands or in the environment.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::Found;
use super::patterns::of_quoted_glob;
use super::set::{Extent, FileSet, Purpose};
use super::taker::Taker;
use crate::facts::shell::known::is_builtin;
use crate::facts::shell::shapes::{ANY, WILDCARD, is_known};
use crate::facts::shell::{Command, Holder, Role, Value, WordId};
use crate::facts::{File, FileId, Site};
use crate::flow::{Model, functions};
use crate::program::disk::Disk;
use crate::program::named_paths::{NamedPaths, scope_of};

struct Finder<'a, 'f> {
    model: &'a Model,
    disk: &'f dyn Disk,
    paths: &'f mut NamedPaths<'a>,
    is_wanted: &'f dyn Fn(&FileSet) -> bool,
    found: Vec<Found>,
}

pub(super) fn find<'a>(
    model: &'a Model,
    disk: &dyn Disk,
    paths: &mut NamedPaths<'a>,
    is_wanted: &dyn Fn(&FileSet) -> bool,
) -> Vec<Found> {
    let mut defined = functions::uses(model, |_| true);
    defined.retain(|_, uses| uses.iter().any(|it| it.is_definition()));
    let files = model.files_with_shell_facts();
    let sources = files.iter().map(|&file| &*model.project.files[file]);
    let read: FxHashSet<_> = sources.flat_map(variables_read_in).collect();
    let mut finder = Finder {
        model,
        disk,
        paths,
        is_wanted,
        found: Vec::new(),
    };
    for file in files {
        let source = &model.project.files[file];
        for command in &source.shell().commands {
            let name = source.shell().name_of(command).map(|it| &source.text[it]);
            // What a function does with its arguments is found in its body.
            let is_own = |name| is_builtin(name) || defined.contains_key(name);
            if !(command.may_be_function && name.is_some_and(is_own)) {
                finder.operands(file, command);
            }
        }
        finder.environment(file, &read);
        finder.late_globs(file);
    }
    finder.found
}

fn variables_read_in(file: &File) -> impl Iterator<Item = &str> {
    let uses = file.shell().variables.iter();
    let reads = uses.filter(|found| found.role == Role::Read);
    reads.map(|found| &file.text[found.name.clone()])
}

impl<'a> Finder<'a, '_> {
    fn operands(&mut self, file: FileId, command: &Command) {
        let source = &self.model.project.files[file];
        let range_of = |word: WordId| source.shell().words[word].range.clone();
        let unquoted = |&word: &WordId| source.text[range_of(word)].trim_matches(['"', '\'']);
        let words: Vec<_> = command.words.iter().map(unquoted).collect();
        let end = command.words.last().map_or(0, |&last| range_of(last).end);
        let taker = Taker::of(&words, rest_of_pipeline(&source.text[end..]));
        for (index, &word) in command.words.iter().enumerate() {
            if !taker.takes(index) {
                continue;
            }
            match taker.set_of_quoted(words[index]) {
                Some(set) if source.shell().words[word].value.as_text().is_some() => {
                    self.add(file, word, set)
                }
                // Where a glob is written, it is looked at whatever it is given to.
                _ => self.add_paths(file, word, &taker, |pattern| {
                    is_known(pattern) || taker.purpose == Purpose::Carry
                }),
            }
        }
    }

    /// `PATH=$lib:$PATH`, and `export PLUGINS=$root/plugins` if no script reads that.
    fn environment(&mut self, file: FileId, read: &FxHashSet<&str>) {
        let source = &self.model.project.files[file];
        for store in &source.shell().stores {
            let Holder::Variable(index) = store.into else {
                continue;
            };
            let variable = &source.shell().variables[index];
            let name = &source.text[variable.name.clone()];
            let extent = match name {
                "PATH" => Extent::Entries,
                _ if variable.attributes.is_exported && !read.contains(name) => Extent::Unknown,
                _ => continue,
            };
            let taker = Taker::new(extent, Purpose::Other);
            self.add_paths(file, store.word, &taker, is_known);
        }
    }

    /// `pattern='lib/*.sh'; cat $pattern`, `compgen -G 'lib/*.sh'`
    fn late_globs(&mut self, file: FileId) {
        let source: &'a File = &self.model.project.files[file];
        let taker = Taker::new(Extent::Tree, Purpose::Other);
        for (id, word) in source.shell().words.iter().enumerate() {
            let has_late_glob = word.value.parts().iter().any(|part| {
                let Value::Split(inner) = part else {
                    return false;
                };
                let shapes = self.paths.shapes(scope_of(file, word), inner);
                shapes
                    .iter()
                    .any(|it| of_quoted_glob(&it.replace(ANY, "")).is_some())
            });
            if has_late_glob {
                self.add_paths(file, id, &taker, |it| it.contains(WILDCARD));
            } else if source.text[..word.range.start].ends_with("compgen -G ") {
                let text = source.text[word.range.clone()].replace(['"', '\''], "");
                let known_end = text.rsplit_once('$').map_or(&*text, |(_, end)| {
                    end.split_once('/').map_or("", |(_, below)| below)
                });
                if let Some(set) = taker.set_of_quoted(known_end) {
                    self.add(file, id, set);
                }
            }
        }
    }

    fn add_paths(
        &mut self,
        file: FileId,
        id: WordId,
        taker: &Taker,
        counts: impl Fn(&str) -> bool,
    ) {
        let source: &'a File = &self.model.project.files[file];
        let word = &source.shell().words[id];
        let written = source.text[word.range.clone()].trim_matches(['"', '\'']);
        let mut shapes = self.paths.shapes(scope_of(file, word), &word.value);
        // Several lines are a message, or a program.
        shapes.retain(|shape| !shape.contains('\n'));
        for shape in shapes {
            if let Some(set) = taker.set_by_name(&shape) {
                self.add(file, id, set);
            }
            // `--dir=lib`, `./lib:/mnt`
            let value = shape.rsplit('=').next().unwrap_or(&shape);
            // To many a program, `.` is no folder.
            let is_path = |it: &&str| {
                !it.starts_with('-') && (*it != "." || taker.means_root() || word.folder.is_some())
            };
            for path in value.split(':').filter(is_path) {
                for pattern in self.paths.patterns(file, word, path) {
                    let is_root = Path::new(&pattern) == self.disk.root();
                    if counts(&pattern) && (!is_root || taker.means_root()) {
                        self.add(file, id, taker.set(pattern, written));
                    }
                }
            }
        }
    }

    fn add(&mut self, file: FileId, word: WordId, set: FileSet) {
        let is_above_root = set.pattern.len() < self.disk.root().as_os_str().len();
        if is_above_root && is_known(&set.pattern) || !(self.is_wanted)(&set) {
            return;
        }
        let project = &self.model.project;
        let site = Site::new(file, &project.files[file].shell().words[word].range);
        self.found.push(Found {
            set,
            place: project.place(site, ""),
            is_in_script: true,
        });
    }
}

/// What a command that ends before `text` is piped to, as far as that is on its line or the next.
fn rest_of_pipeline(text: &str) -> &str {
    let mut lines = text.split_inclusive('\n');
    let first = lines.next().unwrap_or("");
    let next = lines.next().unwrap_or("");
    let goes_on = first.trim_end().ends_with(['|', '\\']);
    let whole = &text[..first.len() + if goes_on { next.len() } else { 0 }];
    whole.split_once('|').map_or("", |(_, rest)| rest)
}
