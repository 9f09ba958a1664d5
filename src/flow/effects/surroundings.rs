//! The options, traps and aliases that may be in force in a file, whoever sets them and when.

use super::position::routine_at;
use super::{Effect, Register, Setting, Trap};
use crate::facts::effects::{Act, acts_in_file};
use crate::facts::{FileId, Language, Site};
use crate::flow::Model;
use crate::flow::calls::Node;

/// Builtins that act on the frame that runs them, also when their name comes from a variable.
const FRAME_BUILTINS: [&str; 9] = [
    "return", "break", "continue", "shift", "local", "declare", "typeset", "unset", "eval",
];

pub(crate) struct Surroundings<'a> {
    model: &'a Model,
    /// Those that may share a run with it.
    pub(crate) files: Vec<FileId>,
    acts: Vec<(Site, Act)>,
}

impl<'a> Surroundings<'a> {
    pub(crate) fn of(model: &'a Model, file: FileId) -> Self {
        let files = model.programs().around([file]);
        let mut acts = Vec::new();
        for &file in &files {
            let found = acts_in_file(&model.project.files[file]).into_iter();
            acts.extend(found.map(|act| (Site::new(file, &act.range), act)));
        }
        Self { model, files, acts }
    }

    pub(crate) fn find(&self, effect: Effect) -> Option<Site> {
        let mut acts = self.acts.iter();
        acts.find_map(|(site, act)| (act.effect == effect).then_some(*site))
    }

    /// Where the text of a trap has this effect.
    pub(crate) fn in_trap(&self, effect: Effect) -> Option<Site> {
        let mut acts = self.acts.iter().filter(|(_, act)| act.is_deferred);
        acts.find_map(|(site, act)| (act.effect == effect).then_some(*site))
    }

    /// Where the text of a trap, or a function that one runs, has this effect.
    pub(crate) fn in_trap_or_handler(&self, effect: Effect) -> Option<Site> {
        self.in_trap(effect).or_else(|| {
            let handlers = self.model.calls().reached_from([Node::Deferred]);
            let acts = self.acts.iter().filter(|(_, act)| act.effect == effect);
            acts.map(|(site, _)| *site)
                .find(|&site| handlers.contains(&routine_at(self.model, site)))
        })
    }

    /// Where a trap reads the name of the function that set it off, or that one's callers.
    pub(crate) fn trap_that_reads_stack(&self) -> Option<Site> {
        self.in_trap(Effect::ReadsOwnFrame)
            .or_else(|| self.in_trap_or_handler(Effect::ReadsCallers))
    }

    /// Where a `RETURN` trap may read `register`. It finds the value from before the `return`.
    pub(crate) fn reader_on_return(&self, register: Register) -> Option<Site> {
        self.trap(Trap::Return)?;
        self.in_trap_or_handler(Effect::Reads(register))
    }

    pub(crate) fn trap(&self, trap: Trap) -> Option<Site> {
        self.find(Effect::Traps(trap))
    }

    pub(crate) fn may_have(&self, setting: Setting) -> bool {
        let is_bats =
            |&file: &FileId| self.model.project.files[file].about.language == Language::Bats;
        self.find(Effect::TurnsOn(setting)).is_some()
            || setting == Setting::ExitOnError && self.files.iter().any(is_bats)
    }

    /// Whether the file itself turns it on before `site` for good.
    pub(crate) fn surely_has(&self, setting: Setting, site: Site) -> bool {
        let root = self.model.project.files[site.file].tree.root();
        let is_sure = |(switch, act): &(Site, Act)| {
            act.effect == Effect::TurnsOn(setting)
                && switch.file == site.file
                && switch.end <= site.start
                && root.statements().any(|item| item.range() == switch.range())
        };
        self.acts.iter().any(is_sure) && self.find(Effect::TurnsOff(setting)).is_none()
    }

    /// Where an alias of this name is defined.
    pub(crate) fn alias(&self, name: &str) -> Option<Site> {
        let project = &self.model.project;
        let in_file = |&file: &FileId| {
            let names = project.files[file].shell().aliases.iter();
            names.map(move |name| Site::new(file, name))
        };
        let mut aliases = self.files.iter().flat_map(in_file);
        aliases.find(|&site| project.text(site) == name)
    }

    /// The commands in `code` that an alias may replace by any text.
    pub(crate) fn aliased_commands(&self, code: Site) -> Vec<Site> {
        if self.find(Effect::ChangesAliases).is_none() {
            return Vec::new();
        }
        let project = &self.model.project;
        let commands = project.files[code.file].shell().functions.iter();
        commands
            .map(|command| Site::new(code.file, &command.name))
            .filter(|&site| code.holds(site) && self.alias(project.text(site)).is_some())
            .collect()
    }

    /// Where the name of a builtin such as `return` is stored or passed, as in `action=return`.
    pub(crate) fn stored_builtin(&self) -> Option<Site> {
        self.files.iter().find_map(|&file| {
            let source = &self.model.project.files[file];
            let shell = source.shell();
            let stored = shell.stores.iter().map(|store| store.word);
            let passed = shell
                .commands
                .iter()
                .flat_map(|command| command.words.get(1..));
            let is_builtin = |word: &usize| {
                let text = source.text[shell.words[*word].range.clone()].trim_matches(['"', '\'']);
                FRAME_BUILTINS.contains(&text.split(' ').next().unwrap_or(text))
            };
            let word = stored.chain(passed.flatten().copied()).find(is_builtin)?;
            Some(Site::new(file, &shell.words[word].range))
        })
    }
}
