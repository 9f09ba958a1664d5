//! Moving a function to another file, with the line that loads it where one is needed.

use std::collections::BTreeSet;
use std::path::Path;

use super::loading_line::source_line;
use super::{Destination, reading};
use crate::facts::shell::known::{is_special_function, is_test_hook, test_prefix};
use crate::facts::shell::{FunctionRole, Listed, ReadAs, Reader, Word};
use crate::facts::{FileId, RoutineId, Site};
use crate::flow::Model;
use crate::flow::assigned::{Act, Event, early_reads};
use crate::flow::effects::Summary;
use crate::flow::functions::{self, Use};
use crate::flow::timeline::{Timeline, is_definition, may_cut_short, may_need};
use crate::program::programs::loaded_by;
use crate::program::project::Project;
use crate::refactor::edit::{Edit, Part};
use crate::refactor::includes::{self, Header};
use crate::refactor::lines::above_its_comments;

use crate::refactor::removal::{self, Piece};
use crate::refactor::rename::function::posix_mode;
use crate::refactor::{Proposal, Stop, Workspace, refusal, risk};
use crate::syntax::view::Item;

struct Move<'a> {
    model: &'a Model,
    name: &'a str,
    body: RoutineId,
    definition: Piece<'a>,
    /// The definition with its comments.
    whole: Site,
    proposal: Proposal,
}

/// `name` stands in the function's definition.
pub(super) fn propose(
    model: &Model,
    workspace: &dyn Workspace,
    name: Site,
    given: &Path,
) -> Result<Proposal, Stop> {
    let destination = Destination::of(model, workspace, name.file, given, "function")?;
    let mut work = Move::of(model, name)?;
    let point = destination.file.map(|target| work.insertion_point(target));
    let header = work.header(&destination, point)?;
    work.leave_source(workspace, &destination, point)?;
    if let Some(target) = destination.file {
        work.other_definitions(target);
        work.gaining_programs(target);
    }
    let Move {
        body,
        whole,
        mut proposal,
        ..
    } = work;
    proposal.risks.extend(reading::function_risks(
        model,
        body,
        whole,
        destination.file,
    ));
    proposal
        .notes
        .extend(header.borrowing_note(&model.project, given));
    proposal
        .summary
        .push(format!("move `{}()` to {}", work.name, given.display()));
    destination.receive(model, &mut proposal, point, &header, Part::Moved(whole));
    Ok(proposal)
}

impl<'a> Move<'a> {
    fn of(model: &'a Model, site: Site) -> Result<Self, Stop> {
        let (project, name) = (&model.project, model.project.text(site));
        let refuse = |title: &str, help: &str| {
            let message = refusal("not-statements", title).at(project.place(site, ""));
            Stop::refused(message.with_help(help))
        };
        let definition = Piece::around(model, site, |item| matches!(item, Item::Function(_)));
        let uses = functions::uses_of(model, name);
        let body = uses.iter().find(|it| it.site == site).and_then(Use::body);
        let Some((definition, body)) = definition.filter(|it| it.is_at_top(model)).zip(body) else {
            let title = format!("`{name}` is defined only when the code around it runs");
            return Err(refuse(
                &title,
                "only a function at the top level of a file can move",
            ));
        };
        if definition.hanging_heredoc(model).is_some() {
            let title = "a heredoc of this function ends after the function does";
            return Err(refuse(
                title,
                "put the `}` on a line of its own, below the heredoc",
            ));
        }
        let whole = definition.whole(model);
        let mut proposal = Proposal {
            keeps_formatted: true,
            risks: Vec::from_iter(definition.register_risk(model)),
            ..Proposal::default()
        };
        proposal.intent.moved_functions = [whole].into_iter().collect();
        Ok(Self {
            model,
            name,
            body,
            definition,
            whole,
            proposal,
        })
    }

    /// Above the first statement that may need the function or end the file; else at the end, but
    /// above any code there, whose status the definition would hide.
    fn insertion_point(&self, target: FileId) -> Site {
        let (model, file) = (self.model, &self.model.project.files[target]);
        let needs = includes::needs(model, self.whole);
        let declared = needs.iter().map(|need| model.project.site(need.target));
        let last_need = declared
            .filter(|it| it.file == target)
            .map(|it| it.start)
            .max();
        let is_boundary = |&statement: &Item<'_>| {
            let effects = Summary::of(model, RoutineId::top_level(target), &[statement]);
            !is_definition(statement)
                && (may_cut_short(model, target, statement)
                    || may_need(&effects, self.body, self.name))
        };
        let is_free_code =
            |item: &Item<'_>| !is_definition(*item) && !matches!(item, Item::Include(_));
        let statements = || {
            let all = file.tree.root().statements();
            all.filter(|item| last_need.is_none_or(|need| need < item.start()))
        };
        let closing_code = statements().rev().take_while(is_free_code).last();
        let first = statements()
            .find(is_boundary)
            .into_iter()
            .chain(closing_code);
        let start = first.map(Item::start).min();
        let offset = start.map_or(file.text.len(), |start| above_its_comments(file, start));
        Site::new(target, &(offset..offset))
    }

    fn header(&self, destination: &Destination, point: Option<Site>) -> Result<Header<'a>, Stop> {
        let (project, mut header) = (&self.model.project, Header::default());
        for need in includes::needs(self.model, self.whole) {
            let home = need.target.file;
            let is_there =
                |point: Site| point.file == home || includes::has_above(project, point, home);
            if !point.is_some_and(is_there) {
                header.meet(project, need, &destination.real)?;
            }
        }
        header
            .paths
            .extend(includes::missing_libraries(self.model, self.whole));
        Ok(header)
    }

    /// The files that start a program which may hold the function.
    fn programs(&self) -> Vec<FileId> {
        let (project, source) = (&self.model.project, self.whole.file);
        let may_load_source = |&file: &FileId| {
            let mut sources = project.sources(file);
            sources.any(|(_, load)| load.possible.contains(&source))
        };
        let loaders = (0..project.files.len()).filter(may_load_source);
        let sharing = &self.model.programs().sure;
        let mut roots: Vec<_> = loaders
            .chain([source])
            .flat_map(|it| sharing.roots_of(it))
            .collect();
        roots.sort_unstable();
        roots.dedup();
        roots
    }

    /// Takes the function out. Unless every program gets it in time, the destination is loaded there.
    fn leave_source(
        &mut self,
        workspace: &dyn Workspace,
        destination: &Destination,
        point: Option<Site>,
    ) -> Result<(), Stop> {
        let (model, project, source) = (self.model, &self.model.project, self.whole.file);
        let has_in_time = |root| {
            let (timeline, old) = (Timeline::of(model, root), self.definition.site());
            point.is_some_and(|point| timeline.has_in_time(self.body, self.name, old, point))
        };
        let is_loaded_here = has_in_time(source);
        let late = self
            .programs()
            .into_iter()
            .find(|&root| !is_loaded_here && !has_in_time(root));
        let would_be_cycle = point.is_some_and(|it| loaded_by(project, [it.file]).contains(source));
        if let Some(root) = late.filter(|_| would_be_cycle) {
            let program = project.files[root].about.shown.display();
            let title = format!(
                "{program} may need `{}` before that file has defined it",
                self.name
            );
            self.proposal
                .risks
                .extend(risk(model, title, [self.definition.site()]));
        }
        if late.is_none() || would_be_cycle {
            self.proposal.edits = removal::edits(model, vec![self.definition]);
            return Ok(());
        }
        if let Some(target) = destination.file {
            self.functions_that_come_along(target);
        }
        let line = if project.files[source].is_bpp() {
            includes::in_place_of(project, self.whole, &destination.real)?
        } else {
            source_line(
                model,
                workspace,
                self.whole,
                &destination.real,
                &mut self.proposal,
            )?
        };
        self.proposal.edits.push(Edit {
            site: self.whole,
            parts: vec![line.into()],
        });
        Ok(())
    }

    /// The uses of a name in the programs that hold either file.
    fn uses_around(&self, name: &str, target: FileId) -> Vec<Use> {
        let files = self.model.programs().sure.around([self.whole.file, target]);
        let mut uses = functions::uses_of(self.model, name);
        uses.retain(|found| files.binary_search(&found.site.file).is_ok());
        uses
    }

    /// The line that is added also defines the destination's other functions, maybe sooner than now.
    fn functions_that_come_along(&mut self, target: FileId) {
        let (model, files) = (self.model, loaded_by(&self.model.project, [target]));
        let comes_along = |it: &Use| {
            it.is_definition() && files.contains(it.site.file) && it.site.file != self.whole.file
        };
        let uses = functions::uses(model, |_| true).into_iter();
        let names = uses.filter_map(|(name, uses)| uses.iter().any(comes_along).then_some(name));
        for name in names.collect::<BTreeSet<_>>() {
            self.early_uses(name, target);
        }
    }

    /// To be defined earlier, or once more, is harmless only if the name means nothing else.
    fn other_definitions(&mut self, target: FileId) {
        let (model, name) = (self.model, self.name);
        let uses = self.uses_around(name, target);
        let is_rival = |found: &&Use| match found.role {
            FunctionRole::Definition(_) => found.body() != Some(self.body),
            role => matches!(role, FunctionRole::Mention | FunctionRole::Unset),
        };
        let rivals = uses.iter().filter(is_rival).map(|found| found.site);
        let title =
            format!("`{name}` is also defined, looked for or removed here, so the order counts");
        self.proposal.risks.extend(risk(model, title, rivals));
        self.early_uses(name, target);
    }

    fn early_uses(&mut self, name: &str, target: FileId) {
        let (model, uses) = (self.model, self.uses_around(name, target));
        let event = |found: &Use| Event {
            site: found.site,
            at: found.at,
            act: if found.is_definition() {
                Act::Set
            } else {
                Act::Read
            },
        };
        let early = early_reads(model, &Vec::from_iter(uses.iter().map(event)));
        let title = format!("`{name}` may not be defined yet at this point, and would be");
        self.proposal.risks.extend(risk(model, title, early));
    }

    /// The programs that get the function newly may not be able to read it, or may find it by itself.
    fn gaining_programs(&mut self, target: FileId) {
        let (model, name, source) = (self.model, self.name, self.whole.file);
        let (project, sharing) = (&model.project, &model.programs().sure);
        let had = sharing.roots_of(source);
        let mut gaining = sharing.roots_of(target);
        gaining.retain(|root| !had.contains(root));
        let posix = gaining.iter().find_map(|&root| posix_mode(model, root));
        let is_for_bash = had.iter().all(|&root| posix_mode(model, root).is_none());
        let title = "a POSIX shell would read the function, which was written for Bash";
        self.proposal
            .risks
            .extend(risk(model, title, posix.filter(|_| is_for_bash)));
        let files = loaded_by(project, gaining);
        let listings = files.ones().flat_map(|file| {
            let words = &project.files[file].shell().words;
            let listings = project.files[file].listings_with(Listed::Functions, name);
            listings.map(move |listing| Site::new(file, &words[listing.word].range))
        });
        let is_for_runner = (is_test_hook(name) || test_prefix(name).is_some())
            && [source, target]
                .iter()
                .any(|&it| project.files[it].may_hold_tests());
        let is_hook = is_for_runner || is_special_function(name) && !files.is_clear();
        let builders = files
            .ones()
            .flat_map(|file| builders_of(project, file, name));
        let sites = listings
            .chain(builders)
            .chain(is_hook.then_some(self.definition.site()));
        let title = format!("`{name}` may be found by its name alone, in whichever program has it");
        self.proposal.risks.extend(risk(model, title, sites));
    }
}

/// Where a file runs, or looks for, a function by a name such as `"pre_$1"` that fits `name`.
fn builders_of(project: &Project, file: FileId, name: &str) -> Vec<Site> {
    let (text, shell) = (&project.files[file].text, project.files[file].shell());
    let names_function = |it: &&Reader| matches!(it.reads, ReadAs::Command | ReadAs::Function);
    let looked_up = shell
        .readers
        .iter()
        .filter(names_function)
        .map(|it| it.word);
    let run = shell.computed_commands().map(|command| command.words[0]);
    let may_be_it = |word: &&Word| {
        let start = word.value.leading_text(text);
        let end = word
            .value
            .parts()
            .last()
            .map_or("", |it| it.leading_text(text));
        name.starts_with(start) && name.ends_with(end) && start.len() + end.len() > 0
    };
    let words = looked_up.chain(run).map(|word| &shell.words[word]);
    words
        .filter(may_be_it)
        .map(|word| Site::new(file, &word.range))
        .collect()
}
