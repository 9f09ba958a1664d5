//! Renaming a shell function.

use super::Rename;
use crate::facts::shell::known::{
    NOT_FOUND_HANDLER, is_builtin, is_common_program, is_special_function,
};
use crate::facts::shell::{FunctionRole, Role};
use crate::facts::{FileId, Site};
use crate::flow::assigned::{Act, Event, early_reads};
use crate::flow::exports::ExportAll;
use crate::flow::functions::{self, Function, Use};
use crate::flow::{Model, variables};
use crate::message::Message;
use crate::program::disk::Contents;
use crate::program::ties::{Tie, Ties};
use crate::refactor::{Stop, refusal};
use crate::syntax::names::{BASH_RESERVED_WORDS, is_name, is_name_byte, is_name_start};

/// Why a function in `files` cannot be given the name `name`.
pub(in crate::refactor) fn unfit(model: &Model, name: &str, files: &[FileId]) -> Option<Message> {
    let is_plain = name.bytes().next().is_some_and(is_name_start)
        && name
            .bytes()
            .all(|byte| is_name_byte(byte) || b"-:.".contains(&byte));
    let cause = if !is_plain {
        "is not a plain name for a function: use ASCII letters, digits, `_`, `-`, `:` and `.`"
    } else if BASH_RESERVED_WORDS.contains(&name) || is_special_function(name) {
        "has a meaning to Bash"
    } else if is_builtin(name) {
        "would hide the builtin of that name"
    } else {
        let uses = functions::uses_of(model, name);
        let in_reach = || {
            uses.iter()
                .filter(|found| files.binary_search(&found.site.file).is_ok())
        };
        let taken = in_reach()
            .find(|found| found.is_definition())
            .or_else(|| in_reach().next())?;
        let title = if taken.is_definition() {
            format!("there already is a function `{name}`")
        } else {
            format!("`{name}` would hide a command that the program runs")
        };
        return Some(
            refusal("name-clash", title)
                .at(model.project.place(taken.site, ""))
                .with_help("choose another name"),
        );
    };
    Some(refusal("bad-name", format!("`{name}` {cause}")).with_help("choose another name"))
}

impl Rename<'_> {
    pub(super) fn function(&mut self, function: &Function) -> Result<(), Stop> {
        let (model, old, new) = (self.model, self.old, self.new);
        if is_special_function(old) {
            return Err(self.bad_name(format!("Bash calls `{old}` by that name")));
        }
        if let Some(message) = unfit(model, new, &self.files_that_would_clash()) {
            return Err(Stop::refused(
                message.at(model.project.place(self.site, "the function to rename")),
            ));
        }
        let beside = model.programs().sure.around(self.changed_files());
        let posix = beside.iter().find_map(|&file| posix_mode(model, file));
        if let (Some(posix), true) = (posix, is_name(old) && !is_name(new)) {
            let title = format!(
                "`{new}` is no name for a function in a POSIX shell: use letters, digits and `_`"
            );
            return Err(self.conflict("bad-name", title, posix, "it runs as one"));
        }
        let with_role = |role| {
            function
                .uses()
                .filter(move |found| found.role == role)
                .map(|found| found.site)
        };
        self.risk(
            format!("`{old}` is exported, so another script may call it"),
            with_role(FunctionRole::Export),
        );
        self.risk(
            format!("`{old}` is printed with its name, which another shell may read"),
            with_role(FunctionRole::Print),
        );
        let export_all = ExportAll::new(model);
        let definitions = || function.uses().filter(|found| found.is_definition());
        let switch = definitions().find_map(|found| export_all.at(found.site.file, found.at));
        self.risk(
            format!("`set -a` exports `{old}`, so another script may call it"),
            switch,
        );
        let selector = definitions().find_map(|found| model.selector_of(found.body()?));
        self.risk(
            format!("the script's own arguments or input may select `{old}` here"),
            selector,
        );
        self.other_meanings(function);
        self.hooks(function, selector.is_some());
        Ok(())
    }

    /// The files in which a function or a command of the new name would meet this one.
    fn files_that_would_clash(&self) -> Vec<FileId> {
        let mut ties = Ties::new(&self.model.project, self.model.programs());
        let (mut files, sure) = (
            self.files_in_reach(),
            self.model.programs().sure.around(self.changed_files()),
        );
        files.retain(|&file| {
            let may_meet = |ties: &mut Ties<'_>| {
                self.changed_files()
                    .any(|own| ties.between(own, file) != Tie::Weak)
                    && !ties.is_command(file)
            };
            sure.binary_search(&file).is_ok()
                || self.model.project.files[file].text.contains(self.new)
                    && (may_meet(&mut ties) || ties.between(self.site.file, file) == Tie::Loads)
        });
        files
    }

    /// Where the name may mean an alias, a program or a variable instead.
    fn other_meanings(&mut self, function: &Function) {
        let (model, old) = (self.model, self.old);
        let aliases_in = |file: FileId| {
            model.project.files[file]
                .shell()
                .aliases
                .iter()
                .map(move |name| Site::new(file, name))
        };
        let aliases: Vec<_> = self
            .files_in_reach()
            .into_iter()
            .flat_map(aliases_in)
            .collect();
        for name in [old, self.new] {
            self.risk(
                format!("`{name}` is also an alias"),
                aliases
                    .iter()
                    .copied()
                    .filter(|&site| model.project.text(site) == name),
            );
        }
        let beside = model.programs().sure.around(self.changed_files());
        let has_handler = beside.iter().any(|&file| {
            model.project.files[file]
                .defined(NOT_FOUND_HANDLER)
                .next()
                .is_some()
        });
        let is_compiled = beside
            .iter()
            .any(|&file| model.project.files[file].is_bpp());
        let of_the_compiler = [old, self.new].into_iter().find(|name| {
            is_compiled && (is_builtin(name) || ["rm", "cat", "mktemp"].contains(name))
        });
        if let Some(name) = of_the_compiler {
            self.risk(
                format!("the code that the Bash++ compiler adds may run `{name}`"),
                [self.site],
            );
        }
        let is_script = self.workspace.entries().iter().any(|entry| {
            entry.path.ends_with(old)
                && matches!(entry.contents, Contents::Script(_))
                && !self.is_test_of(function, entry)
        });
        let is_program = has_handler
            || is_script
            || is_builtin(old)
            || is_common_program(old)
            || self.workspace.has_program(old);
        let is_asked_for = function
            .uses()
            .any(|found| found.role == FunctionRole::Query);
        if is_program || is_asked_for {
            let event = |found: &Use| {
                let act = match found.role {
                    FunctionRole::Definition(_) => Act::Set,
                    FunctionRole::Query => Act::Read,
                    FunctionRole::Call if is_program => Act::Read,
                    _ => return None,
                };
                Some(Event {
                    site: found.site,
                    at: found.at,
                    act,
                })
            };
            let mut early = early_reads(
                model,
                &function.uses().filter_map(event).collect::<Vec<_>>(),
            );
            let removals = function.uses().filter(|found| {
                is_program && matches!(found.role, FunctionRole::Mention | FunctionRole::Unset)
            });
            early.extend(removals.map(|found| found.site));
            self.risk(format!("`{old}` may not be a function at this point, and may mean a program of that name"), early);
        }
        let unsets: Vec<_> = function
            .uses()
            .filter(|found| found.role == FunctionRole::Unset)
            .map(|found| found.site)
            .collect();
        let is_variable = |name| {
            variables::uses_of(model, name)
                .iter()
                .any(|found| found.fact.role != Role::Unset)
        };
        if !unsets.is_empty() && (is_variable(old) || is_variable(self.new)) {
            self.risk(
                format!("`{old}` here may also mean a variable of that name"),
                unsets,
            );
        }
    }
}

/// `#!/bin/sh`, or `set -o posix`.
pub(in crate::refactor) fn posix_mode(model: &Model, file: FileId) -> Option<Site> {
    let text = &model.project.files[file].text;
    let first = text.lines().next().filter(|line| line.starts_with("#!"));
    let is_posix = |line: &&str| {
        line.split(['/', ' '])
            .any(|word| ["sh", "dash", "ash", "--posix"].contains(&word))
    };
    let by_option = || {
        text.match_indices("set -o posix")
            .next()
            .map(|(at, found)| at..at + found.len())
    };
    Some(Site::new(
        file,
        &first
            .filter(is_posix)
            .map(|line| 0..line.len())
            .or_else(by_option)?,
    ))
}
