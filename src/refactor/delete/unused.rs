//! `unused`: all that `delete` would accept.
//!
//! The uses that are sure rule most names out at once. Only the rest are put to the full search for
//! mentions, and each that it keeps alive spares the search for all that it uses.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::candidate::{Candidate, Uses};
use super::interface::{Libraries, is_test};
use super::liveness::Liveness;
use super::{effects, removal_of};
use crate::facts::outline::Kind;
use crate::facts::{FileId, Site};
use crate::flow::variables::{self, Owner};
use crate::flow::{Model, functions};
use crate::message::{Message, Severity};
use crate::refactor::intent::Spans;
use crate::refactor::rename::{self, Doubtless};
use crate::refactor::target::Target;
use crate::refactor::{Proposal, Workspace};

#[derive(Clone, Copy)]
pub(crate) struct Breadth {
    /// Also what a library offers its users.
    pub(crate) with_interface: bool,
    /// Also what `delete --force` would accept.
    pub(crate) with_unproven: bool,
}

pub(crate) struct Unused<'a> {
    model: &'a Model,
    /// In the order of their places.
    dead: Vec<Candidate<'a>>,
}

impl<'a> Unused<'a> {
    pub(crate) fn find(model: &'a Model, workspace: &dyn Workspace, breadth: Breadth) -> Self {
        let candidates = candidates(model);
        let (mut liveness, libraries) = (
            Liveness::new(&candidates),
            Libraries::find(model, workspace),
        );
        for (index, Candidate { target, pieces, .. }) in candidates.iter().enumerate() {
            let is_offered = !breadth.with_interface && libraries.offer(model, *target);
            if pieces.is_empty() || is_offered || is_test(model, *target) {
                liveness.keep(index);
            }
        }
        let mut search = Search {
            model,
            workspace,
            breadth,
            doubtless: Doubtless::new(model),
            is_asked: vec![false; candidates.len()],
            candidates: &candidates,
            liveness,
        };
        while search.ask_next() {}
        let is_listed: Vec<_> = (0..candidates.len())
            .map(|it| search.is_outermost_dead(it))
            .collect();
        let dead = candidates.into_iter().zip(is_listed);
        let mut dead: Vec<_> = dead
            .filter_map(|(it, is_listed)| is_listed.then_some(it))
            .collect();
        dead.sort_by_key(|it| {
            let site = it.target.site(model);
            (&model.project.files[site.file].about.shown, site.start)
        });
        Self { model, dead }
    }

    pub(crate) fn findings(&self) -> Vec<Message> {
        let finding = |Candidate { target, uses, .. }: &Candidate<'_>| {
            let state = if uses.is_empty() {
                "is not used"
            } else {
                "is used only by dead code"
            };
            let title = format!("the {} {state}", target.describe(self.model));
            let place = self.model.project.place(target.site(self.model), "");
            Message::new(Severity::Warning, "unused", title).at(place)
        };
        self.dead.iter().map(finding).collect()
    }

    pub(crate) fn removal(&self) -> Proposal {
        removal_of(self.model, &Vec::from_iter(&self.dead))
    }
}

/// Everything that the project declares in a file which may be edited.
fn candidates(model: &Model) -> Vec<Candidate<'_>> {
    let project = &model.project;
    let is_own = |file: FileId| {
        let file = &project.files[file];
        file.is_own() && file.about.is_writable && file.tree.errors().is_empty()
    };
    let uses = Uses::new(model);
    let declared = model
        .declarations()
        .filter(|(id, it)| it.kind != Kind::Parameter && is_own(id.file));
    let declared: Vec<_> = declared.map(|(id, _)| id).collect();
    let mut all: Vec<_> = declared
        .par_iter()
        .map(|&id| Candidate::of_declaration(model, &uses, id))
        .collect();
    for uses in functions::uses(model, |_| true).values() {
        let meeting = Meeting::new(model, uses, |it| it.site.file);
        for in_file in meeting.by_file.iter().filter(|it| is_own(it[0].site.file)) {
            let Some(name) = in_file
                .iter()
                .find(|it| it.is_definition())
                .map(|it| it.site)
            else {
                continue;
            };
            all.push(Candidate::of_function(
                model,
                name,
                meeting.with(name.file),
                |it| it.file == name.file,
            ));
        }
    }
    for uses in variables::uses(model, |_| true).values() {
        all.extend(variables_among(model, uses, is_own));
    }
    all
}

/// The globals and the locals of one name.
fn variables_among<'a>(
    model: &'a Model,
    uses: &[variables::Use<'_>],
    is_own: impl Fn(FileId) -> bool,
) -> Vec<Candidate<'a>> {
    let (meeting, mut found) = (Meeting::new(model, uses, |it| it.site.file), Vec::new());
    for in_file in meeting.by_file.iter().filter(|it| is_own(it[0].site.file)) {
        let sets_global =
            |it: &&variables::Use<'_>| it.fact.assigns() && it.owners == [Owner::Global];
        if let Some(site) = in_file.iter().find(sets_global).map(|it| it.site) {
            let uses = meeting.with(site.file).filter(|it| it.may_be_global());
            let target = Target::Variable(site, Owner::Global);
            found.push(Candidate::of_variable(model, target, uses, |it| {
                it.file == site.file
            }));
        }
    }
    let owned = uses
        .iter()
        .flat_map(|found| found.owners.iter().map(move |&owner| (owner, found)));
    let mut owned: Vec<_> = owned.collect();
    owned.sort_by_key(|(owner, _)| *owner);
    for same in owned.chunk_by(|a, b| a.0 == b.0) {
        if let owner @ Owner::Local(site) = same[0].0
            && is_own(site.file)
        {
            let uses = same.iter().map(|(_, found)| *found);
            found.push(Candidate::of_variable(
                model,
                Target::Variable(site, owner),
                uses,
                |_| true,
            ));
        }
    }
    found
}

/// The uses of one name, and which of them a file may meet in a program.
struct Meeting<'a, U> {
    model: &'a Model,
    by_file: Vec<&'a [U]>,
    files: Vec<FileId>,
    /// The indices of the files that another may load. A script can meet only those.
    loaded: Vec<usize>,
}

impl<'a, U> Meeting<'a, U> {
    fn new(model: &'a Model, uses: &'a [U], file_of: fn(&U) -> FileId) -> Self {
        let by_file: Vec<_> = uses.chunk_by(|a, b| file_of(a) == file_of(b)).collect();
        let files: Vec<_> = by_file.iter().map(|uses| file_of(&uses[0])).collect();
        let is_loaded = |&index: &usize| model.programs().possible().is_loaded(files[index]);
        let loaded = (0..files.len()).filter(is_loaded).collect();
        Self {
            model,
            by_file,
            files,
            loaded,
        }
    }

    fn with(&self, file: FileId) -> impl Iterator<Item = &'a U> {
        let indices: BTreeSet<_> = match self.model.programs().possible().is_loaded(file) {
            true => (0..self.files.len()).collect(),
            false => self
                .loaded
                .iter()
                .copied()
                .chain(self.files.binary_search(&file))
                .collect(),
        };
        let meets = move |&index: &usize| self.model.programs().may_share(file, self.files[index]);
        indices
            .into_iter()
            .filter(meets)
            .flat_map(|index| self.by_file[index])
    }
}

struct Search<'a, 'm> {
    model: &'m Model,
    workspace: &'a dyn Workspace,
    breadth: Breadth,
    doubtless: Doubtless<'m>,
    candidates: &'a [Candidate<'m>],
    liveness: Liveness,
    is_asked: Vec<bool>,
}

impl Search<'_, '_> {
    fn is_outermost_dead(&self, index: usize) -> bool {
        let is_in_no_other = |site| self.liveness.dead_around(site).all(|it| it == index);
        !self.liveness.is_alive(index) && self.candidates[index].sites().any(is_in_no_other)
    }

    /// Returns whether there was any to ask about.
    fn ask_next(&mut self) -> bool {
        let is_open = |&index: &usize| !self.is_asked[index] && self.is_outermost_dead(index);
        let open: Vec<_> = (0..self.candidates.len()).filter(is_open).collect();
        let has_open_user = |index: usize| {
            let mut users = self.candidates[index]
                .uses
                .iter()
                .flat_map(|&it| self.liveness.dead_around(it));
            users.any(|user| user != index && open.binary_search(&user).is_ok())
        };
        let first: Vec<_> = open
            .iter()
            .copied()
            .filter(|&it| !has_open_user(it))
            .collect();
        // Those that only use each other have no first.
        let wave = if first.is_empty() { open } else { first };
        let answers: Vec<_> = wave
            .par_iter()
            .map(|&index| self.more_uses(index))
            .collect();
        for (&index, answer) in wave.iter().zip(answers) {
            self.is_asked[index] = true;
            match answer {
                Some(uses) => self.liveness.add_uses(index, &uses),
                None => self.liveness.keep(index),
            }
        }
        !wave.is_empty()
    }

    /// The other places that may use a candidate. `None` if it must stay whatever becomes of them.
    fn more_uses(&self, index: usize) -> Option<Vec<Site>> {
        let (model, candidate) = (self.model, &self.candidates[index]);
        let own: Spans = candidate.sites().collect();
        let mut risks = effects::check(model, candidate, &own).ok()?;
        let passed_over = Mutex::new(Vec::new());
        let mut uses = Vec::new();
        if !self.doubtless.holds(candidate.target) {
            let is_dead = |site| {
                let is_dead = self.liveness.dead_around(site).next().is_some();
                passed_over
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .extend(is_dead.then_some(site));
                is_dead
            };
            let doubts = rename::doubts(model, self.workspace, candidate.target, &is_dead).ok()?;
            risks.extend(doubts.risks);
            uses = doubts.uses;
        }
        uses.extend(
            passed_over
                .into_inner()
                .unwrap_or_else(PoisonError::into_inner),
        );
        (risks.is_empty() || self.breadth.with_unproven).then_some(uses)
    }
}
