//! What a command does with the folders and patterns among its operands.

use super::patterns::of_quoted_glob;
use super::set::{Extent, FileSet, Purpose, Search};
use crate::facts::shell::known::{is_among, is_builtin};
use crate::facts::shell::shapes::{ANY, WILDCARD, is_known};

/// Their last operand says where to.
const COPIERS: &str = "cp install ln mv rsync scp COPY ADD INSTALL INSTALL_DATA INSTALL_PROGRAM";
const PACKERS: &str = "tar zip stow curl wget";
const TENDERS: &str = "shellcheck shfmt checkbashisms bpp-fmt chmod chown touch mkdir";
const WALKERS: &str = "grep egrep du diff git";
/// They take text, or single files.
const FILTERS: &str = "tr cut jq yq awk gawk sed sort uniq head tail wc tee date expr seq basename";
const LISTERS: &str = "ls run-parts";

/// Their first operand names a task, which is often called like a folder.
const TASK_RUNNERS: &str = "make MAKE just npm npx yarn pnpm cargo go gradle gradlew mvn docker \
    podman git composer rake bundle";

/// Commands that run their operands as a command.
const WRAPPERS: &str = "sudo env nohup xargs time nice RUN";

pub(super) struct Taker {
    pub(super) extent: Extent,
    pub(super) purpose: Purpose,
    /// The indices of the words that are no file to it.
    passed_over: Vec<usize>,
}

pub(in crate::refactor) fn purpose_of(command: &str) -> Purpose {
    match command {
        "cat" => Purpose::Bundle,
        "rm" | "rmdir" => Purpose::Remove,
        _ if is_among(COPIERS, command) || is_among(PACKERS, command) => Purpose::Carry,
        _ if is_among(TENDERS, command) => Purpose::Tend,
        _ => Purpose::Other,
    }
}

pub(super) fn is_known_command(name: &str) -> bool {
    let lists = [WALKERS, LISTERS, TASK_RUNNERS, "find"];
    purpose_of(name) != Purpose::Other || lists.iter().any(|list| is_among(list, name))
}

impl Taker {
    /// For a program that is not known, or for a setting.
    pub(super) fn new(extent: Extent, purpose: Purpose) -> Self {
        Self {
            extent,
            purpose,
            passed_over: Vec::new(),
        }
    }

    /// `words` are a command without its quotes, and `rest` is the text of what it is piped to.
    pub(super) fn of(words: &[&str], rest: &str) -> Self {
        let is_operand = |&index: &usize| !words[index].starts_with('-');
        let mut operands = (0..words.len()).filter(is_operand);
        let Some(at) =
            operands.find(|&it| !is_among(WRAPPERS, words[it]) && !words[it].contains('='))
        else {
            return Self::new(Extent::Unknown, Purpose::Other);
        };
        let (name, operands) = (words[at], Vec::from_iter(operands));
        let name = name.rsplit('/').next().unwrap_or(name);
        let has = |wanted: &str| words.iter().any(|word| is_among(wanted, word));
        let mut taker = Self::new(Extent::Unknown, purpose_of(name));
        taker.passed_over.extend(0..=at);
        match name {
            "find" => taker.search(words, rest),
            "git" if has("config") => {}
            "stow" => taker.extent = Extent::Paths,
            "docker" | "podman" if has("-v --volume --mount cp") => {
                (taker.extent, taker.purpose) = (Extent::Tree, Purpose::Carry)
            }
            // `$builtin [ … ]`
            _ if name.starts_with('$') && words.get(at + 1).is_some_and(|it| is_builtin(it)) => {
                taker.passed_over.extend(0..words.len())
            }
            _ if is_among(FILTERS, name) => taker.passed_over.extend(0..words.len()),
            // It is given a folder only by way of a function of `make`.
            "cat" => {}
            "tar" if has("-C") => {
                taker.extent = Extent::Tree;
                taker
                    .passed_over
                    .extend(operands.iter().filter(|&&it| words[it] == "."));
            }
            "install" if has("-d") => taker.passed_over.extend(&operands),
            "mkdir" => taker.passed_over.extend(&operands),
            _ if is_among(LISTERS, name) => taker.extent = Extent::Entries,
            _ if is_among(WALKERS, name) || taker.purpose != Purpose::Other => {
                taker.extent = Extent::Tree
            }
            _ => {}
        }
        if is_among(COPIERS, name) && operands.len() > 1 && !has("-t") {
            taker.passed_over.extend(operands.last());
        }
        if is_among(TASK_RUNNERS, name) {
            let tasks = if has("run") || name == "make" { 2 } else { 1 };
            let is_task =
                |&&index: &&usize| !words[index].contains('/') && words[index - 1] != "-C";
            taker
                .passed_over
                .extend(operands.iter().take(tasks).filter(is_task));
        }
        taker
    }

    fn search(&mut self, words: &[&str], rest: &str) {
        let after = |option: &'static str| {
            let pairs = words.windows(2);
            pairs
                .filter(move |pair| pair[0] == option)
                .map(|pair| pair[1])
        };
        let depth = |option| after(option).next().and_then(|it| it.parse().ok());
        let has = |wanted: &str| words.iter().any(|word| is_among(wanted, word));
        let as_shape = |name: &str| name.replace(['*', '?'], &WILDCARD.to_string());
        let is_negated = |pair: &[&str]| is_among("! -not", pair[0]) && pair[1] == "-name";
        let are_names_needed = !words.windows(2).any(is_negated)
            && !has("-prune ( \\(")
            && after("-o").all(|test| test == "-name")
            && after("-type").all(|kind| kind != "d")
            && !after("-name").any(|name| name.contains(['$', '[']));
        let names = after("-name").filter(|_| are_names_needed).map(as_shape);
        let has_other_tests =
            has("-iname -regex -iregex -path") || has("-name") && !are_names_needed;
        self.extent = Extent::Search(Search {
            depths: depth("-mindepth").unwrap_or(0)..=depth("-maxdepth").unwrap_or(usize::MAX),
            names: names.collect(),
            goes_by_names: has_other_tests || rest.contains("grep") || rest.contains("basename"),
            is_sorted: rest.contains("sort"),
        });
        let mut commands = after("-exec").chain(rest.split_whitespace());
        if commands.any(|word| purpose_of(word) == Purpose::Carry) {
            self.purpose = Purpose::Carry;
        }
        // What follows its first test is no folder to search, but may be a pattern.
        let first_test = words.iter().rposition(|it| is_among("find -L -H", it));
        let first_test = (first_test.unwrap_or(0) + 1..words.len())
            .find(|&it| words[it].starts_with(['-', '!', '(', '\\']));
        let is_pattern = |index: usize| has_other_tests && words[index].contains('*');
        let tests = first_test.unwrap_or(words.len())..words.len();
        self.passed_over.extend(tests.filter(|&it| !is_pattern(it)));
    }

    pub(super) fn takes(&self, index: usize) -> bool {
        !self.passed_over.contains(&index)
    }

    /// `written` is the word that leads to `pattern`.
    pub(super) fn set(&self, pattern: String, written: &str) -> FileSet {
        let spills = self.purpose == Purpose::Carry && written.ends_with("/.");
        FileSet {
            pattern,
            extent: if spills {
                Extent::Paths
            } else {
                self.extent.clone()
            },
            purpose: self.purpose,
        }
    }

    /// `cp "$somewhere/tool" …`, `ln -s ../tool …` and `curl https://…/tool` may carry any file
    /// of that name.
    pub(super) fn set_by_name(&self, shape: &str) -> Option<FileSet> {
        let (start, name) = shape.rsplit_once('/')?;
        let is_anywhere = start.ends_with(ANY) || start.contains("://") || start.starts_with("../");
        let is_name = is_known(name) && name.contains(char::is_alphanumeric);
        (self.purpose == Purpose::Carry && is_anywhere && is_name)
            .then(|| self.set(format!("{ANY}/{name}"), name))
    }

    /// `'*_test.sh'`, `--include='*.sh'`
    pub(super) fn set_of_quoted(&self, text: &str) -> Option<FileSet> {
        let text = text.rsplit('=').next().unwrap_or(text);
        let glob = of_quoted_glob(text.trim_start_matches("./"))?;
        Some(FileSet {
            pattern: format!("{ANY}/{glob}"),
            extent: Extent::Names,
            purpose: Purpose::Other,
        })
    }

    /// Nearly every file is below the root, so to be given that says little.
    pub(super) fn means_root(&self) -> bool {
        self.extent != Extent::Unknown
    }
}
