//! Which functions a command's name may mean.

use rustc_hash::FxHashMap;

use crate::entity::Entities;
use crate::facts::shell::FunctionRole;
use crate::facts::shell::known::is_private;
use crate::facts::{FileId, RoutineId};
use crate::graph::closure;
use crate::program::ties::{Tie, Ties};

/// Which functions a command offers to the arguments that get to it.
pub(super) enum Offer {
    /// Only these texts get there.
    Named(Vec<String>),
    /// It is there to run them, and they get there as they are.
    All,
    /// The same, but they are cut up or respelt on the way.
    Respelt,
    /// They get there as they are, but it may be there to run code or programs.
    Direct,
    /// They are changed on the way, or it runs other text too.
    Indirect,
    /// It is there to run something else, so it offers only what has no other use.
    Uncalled,
}

pub(super) struct Definitions<'a> {
    model: &'a Entities,
    by_name: FxHashMap<&'a str, Vec<RoutineId>>,
    /// The routines that call each name.
    callers: FxHashMap<&'a str, Vec<RoutineId>>,
    names: FxHashMap<RoutineId, &'a str>,
    ties: Ties<'a>,
}

impl<'a> Definitions<'a> {
    pub(super) fn new(model: &'a Entities, files: &[FileId]) -> Self {
        let (mut by_name, mut callers) = (
            FxHashMap::<_, Vec<_>>::default(),
            FxHashMap::<_, Vec<_>>::default(),
        );
        let mut names = FxHashMap::default();
        for &file in files {
            let source = &model.project.files[file];
            for function in &source.shell().functions {
                let name = &source.text[function.name.clone()];
                match function.role {
                    FunctionRole::Definition(index) => {
                        by_name
                            .entry(name)
                            .or_default()
                            .push(RoutineId { file, index });
                        names.insert(RoutineId { file, index }, name);
                    }
                    FunctionRole::Call => {
                        let index = function.at.routine;
                        callers
                            .entry(name)
                            .or_default()
                            .push(RoutineId { file, index });
                    }
                    _ => {}
                }
            }
        }
        Self {
            model,
            by_name,
            callers,
            names,
            ties: Ties::new(&model.project, model.programs()),
        }
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    pub(super) fn named(&self, name: &str) -> Option<&'a str> {
        self.by_name.get_key_value(name).map(|(&name, _)| name)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &'a str> {
        self.by_name.keys().copied()
    }

    /// Beside a definition that is sure to be there, only one that may be loaded over it counts.
    pub(super) fn callees(&mut self, name: &str, caller: FileId) -> Vec<RoutineId> {
        let Some(all) = self.by_name.get(name) else {
            return Vec::new();
        };
        let has_sure = all
            .iter()
            .any(|callee| self.model.programs().share(caller, callee.file));
        let weakest = if has_sure { Tie::Loads } else { Tie::Distant };
        let is_near = |callee: &RoutineId| self.ties.between(caller, callee.file) <= weakest;
        all.iter().copied().filter(is_near).collect()
    }

    /// The functions of the programs of `file` that nothing calls by name.
    pub(super) fn uncalled(&self, file: FileId) -> impl Iterator<Item = RoutineId> {
        let uncalled = self
            .by_name
            .iter()
            .filter(|(name, _)| !self.callers.contains_key(*name));
        let routines = uncalled.flat_map(|(_, routines)| routines.iter().copied());
        routines.filter(move |routine| self.model.programs().share(file, routine.file))
    }

    /// The functions that the arguments of `script` select, where code in `dispatcher` runs them.
    /// A library that evaluates what it is given makes no command of each function of other libraries.
    pub(super) fn selectable(
        &self,
        script: FileId,
        dispatcher: RoutineId,
        offer: &Offer,
    ) -> Vec<RoutineId> {
        let top = RoutineId::top_level(script);
        // A library's `run "$@"` that only tests or plugins call is no dispatcher of the script.
        let offer = match offer {
            Offer::All if !self.leads_to(top, dispatcher) => &Offer::Direct,
            Offer::Respelt if !self.leads_to(top, dispatcher) => &Offer::Indirect,
            offer => offer,
        };
        let is_entry =
            matches!(offer, Offer::Direct) && self.callers_of(dispatcher).any(|it| it == top);
        let all = self
            .by_name
            .iter()
            .flat_map(|(name, routines)| routines.iter().map(move |&routine| (name, routine)));
        let is_offered = |&(name, routine): &(&&str, RoutineId)| {
            let is_near = match offer {
                Offer::Named(texts) => return texts.iter().any(|text| spells(text, name)),
                // Nobody types a library's `app::math::round` as a subcommand.
                Offer::All if !name.contains("::") => true,
                Offer::Respelt => script == dispatcher.file || routine.file == dispatcher.file,
                Offer::All | Offer::Direct => {
                    is_entry || script == dispatcher.file || script == routine.file
                }
                Offer::Indirect => script == dispatcher.file,
                Offer::Uncalled => false,
            };
            is_near && !is_private(name) || !self.callers.contains_key(name)
        };
        let routines = all.filter(is_offered).map(|(_, routine)| routine);
        routines
            .filter(|routine| self.model.programs().share(script, routine.file))
            .collect()
    }

    fn callers_of(&self, routine: RoutineId) -> impl Iterator<Item = RoutineId> {
        let callers = self
            .names
            .get(&routine)
            .and_then(|name| self.callers.get(name));
        callers.into_iter().flatten().copied()
    }

    /// Whether calls by name lead to `routine` from `top`, or from the top level of its own file.
    fn leads_to(&self, top: RoutineId, routine: RoutineId) -> bool {
        let above = closure([routine], |callee| self.callers_of(callee));
        above.contains(&top)
            || above.contains(&RoutineId {
                index: 0,
                ..routine
            })
    }
}

/// Whether a script may make `name` of `text`, as it does `list_all` of `--list-all`.
fn spells(text: &str, name: &str) -> bool {
    let letters = |text: &str| text.replace(['-', '_', ':'], "").to_lowercase();
    letters(text) == letters(name)
}
