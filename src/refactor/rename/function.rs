//! Renaming a shell function.

use super::Rename;
use crate::facts::shell::known::{is_builtin, is_special_function};
use crate::facts::shell::{FunctionRole, ReadAs};
use crate::facts::{FileId, Site};
use crate::flow::{Model, functions};
use crate::message::Message;
use crate::refactor::{Stop, refusal};
use crate::syntax::names::{BASH_RESERVED_WORDS, is_name_byte, is_name_start};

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
    pub(super) fn function(&mut self) -> Result<(), Stop> {
        let (model, old, new) = (self.model, self.old, self.new);
        let files = self.files_in_reach();
        if is_special_function(old) {
            return Err(self.bad_name(format!("Bash calls `{old}` by that name")));
        }
        if let Some(message) = unfit(model, new, &files) {
            return Err(Stop::refused(
                message.at(model.project.place(self.site, "the function to rename")),
            ));
        }
        let all = functions::uses_of(model, old);
        let with_role = |role| {
            all.iter()
                .filter(|found| found.role == role && self.sites.binary_search(&found.site).is_ok())
                .map(|found| found.site)
                .collect::<Vec<_>>()
        };
        let (exports, queries) = (
            with_role(FunctionRole::Export),
            with_role(FunctionRole::Query),
        );
        self.risk(
            format!("`{old}` is exported, so another script may call it"),
            exports,
        );
        self.risk(
            format!("`{old}` here may also mean a program or a variable of that name"),
            queries,
        );
        let hazards = files.iter().flat_map(|&file| {
            self.hazards_in(file, &[ReadAs::Code, ReadAs::Command, ReadAs::Function])
        });
        self.hazard_risks(hazards.collect());
        Ok(())
    }
}
