//! `rename`: only the names change.

mod also;
mod doubts;
pub(super) mod entity;
pub(super) mod function;
mod hooks;
mod interface;
mod leftovers;
mod settings;
mod stragglers;
mod variable;

use self::also::Pick;
pub(super) use self::doubts::{Doubtless, doubts};
use super::edit::Edit;
use super::occurrences::{Known, Occurrences, Possible};
use super::other_files::OtherFile;
use super::refactoring::Refactoring;
use super::target::Target;
use super::{Proposal, Stop, Workspace, note, other_files, refusal, require_valid, target};
use crate::facts::Site;
use crate::facts::shell::FunctionRole;
use crate::facts::shell::known::is_builtin;
use crate::flow::Model;
use crate::flow::assigned::Event;
use crate::flow::{borrowed, functions};
use crate::message::{Message, counted};
use crate::program::disk::Wanted;
use crate::syntax::names::whole_word_matches;

/// Rename a class, member, object, parameter, function or variable
#[derive(clap::Args)]
pub(super) struct Arguments {
    /// What to rename
    target: String,
    /// Its new name
    #[arg(allow_hyphen_values = true)]
    new: String,
    #[command(flatten)]
    extras: Extras,
}

/// What the user adds to the uses that are proved.
#[derive(clap::Args, Default)]
pub(crate) struct Extras {
    /// Say that the name on this line is a use, and rename it too. Repeatable
    #[arg(long, value_name = "FILE:LINE[:COL]", value_parser = Pick::parse)]
    also: Vec<Pick>,
    /// Also rename the name where it stands as a whole word in comments and documents
    #[arg(long)]
    comments: bool,
}

impl Refactoring for Arguments {
    const COMMAND: &'static str = "rename";

    fn wanted(&self) -> Wanted {
        let mut wanted = target::wanted(&self.target);
        wanted.names.push(self.new_name().to_owned());
        wanted
    }

    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop> {
        let target = target::find(model, workspace, &self.target)?;
        propose(model, workspace, target, self.new_name(), &self.extras)
    }
}

impl Arguments {
    /// The new name may be written as the target is.
    fn new_name(&self) -> &str {
        if self.target.starts_with('$') {
            self.new.trim_start_matches('$')
        } else if self.target.ends_with("()") {
            self.new.trim_end_matches("()")
        } else {
            &self.new
        }
    }
}

/// A rename in the making. Each sort of target adds its own refusals and risks.
struct Rename<'a> {
    model: &'a Model,
    workspace: &'a dyn Workspace,
    /// The declaration, or for a global variable the use that was named.
    site: Site,
    old: &'a str,
    new: &'a str,
    /// If so, every use that is sure goes, and `new` is a name that nothing has.
    is_removal: bool,
    /// Every place that changes, sorted.
    sites: Vec<Site>,
    possible: Vec<Possible>,
    /// Where a variable is read or set by its name as text.
    used_by_name: Vec<Event>,
    proposal: Proposal,
}

/// What becomes of a name.
#[derive(Clone, Copy)]
enum Change<'a> {
    To(&'a str),
    Removal {
        stand_in: &'a str,
        is_gone: &'a dyn Fn(Site) -> bool,
    },
}

pub(crate) fn propose(
    model: &Model,
    workspace: &dyn Workspace,
    target: Target,
    new: &str,
    extras: &Extras,
) -> Result<Proposal, Stop> {
    let site = target.site(model);
    require_valid(model, site.file)?;
    if model.project.text(site) == new {
        return Ok(Proposal::default());
    }
    let (rename, other_places) = examine(model, workspace, target, Change::To(new), extras)?;
    Ok(rename.finish(target, other_places))
}

/// Finds the places and the risks. Also gives the number of places in files that are not shell.
fn examine<'a>(
    model: &'a Model,
    workspace: &'a dyn Workspace,
    target: Target,
    change: Change<'a>,
    extras: &Extras,
) -> Result<(Rename<'a>, usize), Stop> {
    let (site, known) = (target.site(model), Known::of(model, target));
    let old = model.project.text(site);
    let (new, found) = match change {
        Change::To(new) => {
            let sought = Some(new).filter(|new| !new.is_empty());
            (new, Occurrences::find(model, target, &known, sought))
        }
        Change::Removal { stand_in, is_gone } => {
            let found = Occurrences::find(model, target, &known, None);
            (stand_in, found.without(model, is_gone))
        }
    };
    // A file that does not parse is not edited; that it holds the name is a risk.
    let mut sites: Vec<_> = found
        .all()
        .filter(|site| model.project.files[site.file].tree.errors().is_empty())
        .collect();
    sites.sort_unstable();
    let mut rename = Rename {
        model,
        workspace,
        site,
        old,
        new,
        is_removal: matches!(change, Change::Removal { .. }),
        sites,
        possible: found.possible,
        used_by_name: found.by_name,
        proposal: Proposal::default(),
    };
    if let Target::Declaration(id) = target {
        rename.entity(id)?;
    }
    match &known {
        Known::Entity => {}
        Known::Function(function) => rename.function(function)?,
        Known::Variable(variable) => {
            rename.variable(variable, matches!(target, Target::Declaration(_)))?
        }
    }
    let printer = found.printed.first().copied();
    rename.remark(
        "old-name",
        format!("the program may print the name `{old}`, and will print `{new}`"),
        found.printed,
    );
    rename.redefined_builtins(&known);
    rename.borrowed_code(&known);
    let comments = rename.leftovers(target, &known);
    let is_public = leftovers::home_range(model, target, &known).is_none();
    let is_searched =
        !matches!(known, Known::Entity) || is_public && extras.comments || !extras.also.is_empty();
    let [mut others, holding_new] = if is_searched {
        other_files::search(model, workspace, site, &known, [old, new])
    } else {
        Default::default()
    };
    let is_dumped = printer.is_some() && matches!(known, Known::Variable(_));
    others.retain(|file| is_public || is_dumped || file.may_use_it || !extras.also.is_empty());
    rename.new_name_elsewhere(&holding_new);
    rename.pieces_in_other_files(&known);
    let other_places = rename.take_extras(extras, comments, &others)?;
    if let Known::Variable(variable) = &known {
        let is_changed = |file: &OtherFile| {
            rename
                .proposal
                .plain_changes
                .iter()
                .any(|it| it.real == file.real)
        };
        others.retain(|file| !is_changed(file));
        rename.stragglers(variable, printer, &others);
    }
    rename.report_possible();
    Ok((rename, other_places))
}

impl Rename<'_> {
    fn finish(self, target: Target, other_places: usize) -> Proposal {
        let Self {
            model,
            new,
            sites,
            mut proposal,
            ..
        } = self;
        let files = sites.chunk_by(|a, b| a.file == b.file).count() + proposal.plain_changes.len();
        let extent = format!(
            "{} in {}",
            counted(sites.len() + other_places, "place"),
            counted(files, "file")
        );
        proposal.summary.push(format!(
            "rename the {} to `{new}`: {extent}",
            target.describe(model)
        ));
        proposal.edits = sites
            .into_iter()
            .map(|site| Edit::replace(site, new))
            .collect();
        proposal
    }

    fn pieces_in_other_files(&mut self, known: &Known<'_>) {
        let places = [
            other_files::joined_keys,
            other_files::naming_fields,
            other_files::built_names,
        ]
        .iter()
        .flat_map(|search| search(self.model, self.workspace, self.site, known))
        .collect::<Vec<_>>();
        let title = format!(
            "`{}` may be put together from the keys, fields or code of a file",
            self.old
        );
        let message = refusal("unproven", title);
        let risk = (!places.is_empty()).then_some(Message { places, ..message });
        self.proposal.risks.extend(risk);
    }

    /// A function from another program sees this one's variables and functions.
    fn borrowed_code(&mut self, known: &Known<'_>) {
        if let Known::Entity = known {
            return;
        }
        let (model, mut found) = (self.model, Vec::new());
        for routine in
            borrowed::routines(model, &model.programs().sure.around(self.changed_files()))
        {
            let shell = model.project.files[routine.file].shell();
            let is_named = |site: &Site| [self.old, self.new].contains(&model.project.text(*site));
            let site_of = |name| Site::new(routine.file, name);
            if let Known::Function(_) = known {
                found.extend(
                    shell
                        .functions_in(routine.index)
                        .map(|found| site_of(&found.name))
                        .filter(is_named),
                );
            } else if !shell
                .variables_in(routine.index)
                .any(|found| found.is_local() && is_named(&site_of(&found.name)))
            {
                found.extend(
                    shell
                        .variables_in(routine.index)
                        .map(|found| site_of(&found.name))
                        .filter(is_named),
                );
            }
        }
        found.retain(|site| self.sites.binary_search(site).is_err());
        self.risk(
            "this is in a function that the program calls, though another program defines it"
                .to_owned(),
            found,
        );
    }

    /// The arguments of `read` or `trap` are names only as long as those are the builtins.
    fn redefined_builtins(&mut self, known: &Known<'_>) {
        if let Known::Entity = known {
            return;
        }
        let (model, mut arguments) = (self.model, Vec::new());
        for uses in functions::uses(model, is_builtin).into_values() {
            let definers = model.programs().sure.around(
                uses.iter()
                    .filter(|found| found.is_definition())
                    .map(|found| found.site.file),
            );
            let calls = uses.iter().filter(|found| {
                found.role == FunctionRole::Call && definers.binary_search(&found.site.file).is_ok()
            });
            let is_bare =
                |site: &&Site| model.project.files[site.file].text[..site.start].ends_with(' ');
            for call in calls.map(|call| Site {
                start: call.site.end,
                end: call.at.offset,
                ..call.site
            }) {
                arguments.extend(
                    self.sites
                        .iter()
                        .filter(|&&site| call.holds(site))
                        .filter(is_bare),
                );
            }
        }
        self.risk(
            format!(
                "`{}` is an argument of a builtin that the program defines anew",
                self.old
            ),
            arguments,
        );
    }

    /// One risk for each cause: its places, each before the hazard that it reaches.
    fn report_possible(&mut self) {
        let project = &self.model.project;
        self.possible
            .sort_by(|a, b| (&a.cause, a.hazard, a.site).cmp(&(&b.cause, b.hazard, b.site)));
        for group in self.possible.chunk_by(|a, b| a.cause == b.cause) {
            let mut message = refusal("unproven", &group[0].cause);
            for alike in
                group[..group.len().min(super::MOST_PLACES)].chunk_by(|a, b| a.hazard == b.hazard)
            {
                message.places.extend(
                    alike
                        .iter()
                        .map(|possible| project.place(possible.site, "")),
                );
                message.places.extend(
                    alike[0]
                        .hazard
                        .map(|(site, label)| project.place(site, label)),
                );
            }
            let by_name = group
                .iter()
                .find(|possible| project.text(possible.site) == self.old);
            message.help = match by_name {
                _ if group[0].is_by_link => Some("write `# shellcheck source=FILE` above that `source`, with an absolute path if it is outside the repository".to_owned()),
                Some(possible) => Some(also::hint(&project.place(possible.site, ""))),
                None => None,
            };
            self.proposal.risks.push(message);
        }
    }

    fn refusal(&self, code: &'static str, title: String) -> Message {
        refusal(code, title).at(self.model.project.place(self.site, ""))
    }

    fn bad_name(&self, cause: String) -> Stop {
        Stop::refused(
            self.refusal("bad-name", cause)
                .with_help("choose another name"),
        )
    }

    /// A refusal that shows the target and one other place.
    fn conflict(&self, code: &'static str, title: String, other: Site, label: &str) -> Stop {
        Stop::refused(
            self.refusal(code, title)
                .at(self.model.project.place(other, label)),
        )
    }

    fn risk(&mut self, title: String, sites: impl IntoIterator<Item = Site>) {
        self.proposal
            .risks
            .extend(super::risk(self.model, title, sites));
    }

    fn remark(&mut self, code: &'static str, title: String, sites: impl IntoIterator<Item = Site>) {
        let places = sites
            .into_iter()
            .take(super::MOST_PLACES)
            .map(|site| self.model.project.place(site, ""));
        let places: Vec<_> = places.collect();
        self.proposal
            .notes
            .extend((!places.is_empty()).then(|| Message {
                places,
                ..note(code, title)
            }));
    }

    /// Where `name` is a whole word, in any script.
    fn places_of<'s>(&'s self, name: &'s str) -> impl Iterator<Item = Site> {
        let files = self.model.project.files.iter().enumerate();
        files.flat_map(move |(id, file)| {
            whole_word_matches(&file.text, name)
                .map(move |at| Site::new(id, &(at..at + name.len())))
        })
    }

    fn changed_files(&self) -> impl Iterator<Item = usize> {
        self.sites
            .chunk_by(|a, b| a.file == b.file)
            .map(|sites| sites[0].file)
    }

    /// The files that may share a program with a place that changes.
    fn files_in_reach(&self) -> Vec<usize> {
        self.model.programs().around(self.changed_files())
    }

    /// The places where the programs that change are known to load code which is not.
    fn unknown_code(&self) -> Vec<Site> {
        let files = self.model.programs().sure.around(self.changed_files());
        files
            .into_iter()
            .flat_map(|file| self.model.project.unknown_code(file))
            .collect()
    }
}
