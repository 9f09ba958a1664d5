//! `extract-parent`: a new parent, with the members that are the same in all the classes.
//!
//! ```text
//! @class Pantry { @private count }      @class Shelf { @private count }
//! @class Cellar { @private count }  →   @class Pantry : Shelf { }
//!                                       @class Cellar : Shelf { }
//! ```

use super::placing::{self, Arrival};
use super::{members, twins};
use crate::facts::outline::Kind;
use crate::facts::word_use::{WordUse, use_of};
use crate::facts::{DeclarationId, Site};
use crate::flow::Model;
use crate::flow::mentions::classes_can_be_named_by_text;
use crate::flow::order::{self, Reason};
use crate::message::Message;
use crate::refactor::edit::{Edit, NewFile, Part};
use crate::refactor::includes::{self, Header, quoted_path};
use crate::refactor::refactoring::{Cursor, Offer, OfferKind, Refactoring};
use crate::refactor::rename::entity::unfit;
use crate::refactor::{Proposal, Stop, Workspace, refusal, require_valid, risk, target};
use crate::syntax::names::whole_word_matches;

/// Give classes a new parent, with the members that are the same in all of them
#[derive(clap::Args)]
pub(in crate::refactor) struct Arguments {
    /// The name of the new class
    name: String,
    /// Its children
    #[arg(value_name = "CLASS", required = true)]
    classes: Vec<String>,
}

impl Refactoring for Arguments {
    const COMMAND: &'static str = "extract-parent";

    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop> {
        let classes = self
            .classes
            .iter()
            .map(|it| target::class(model, workspace, it));
        propose(
            model,
            workspace,
            &self.name,
            classes.collect::<Result<_, _>>()?,
        )
    }

    fn offers<'a>(cursor: &Cursor<'a>) -> Vec<Offer<'a>> {
        let (model, workspace, project) = (cursor.model, cursor.workspace, &cursor.model.project);
        let Some(class) = cursor.class_name() else {
            return Vec::new();
        };
        let is_alike = |&other: &DeclarationId| {
            other != class
                && project.declaration(other).kind == Kind::Class
                && model.classes_of(other).eq(model.classes_of(class))
                && !shared_members(model, &[class, other]).is_empty()
        };
        let others = project
            .declarations_in(class.file)
            .map(|(id, _)| id)
            .filter(is_alike);
        let offer = |other| {
            let title = format!(
                "Extract a parent of `{}` and `{}`",
                project.name(class),
                project.name(other)
            );
            let propose = move || {
                propose(
                    model,
                    workspace,
                    &project.unused_name("Parent"),
                    vec![class, other],
                )
            };
            Offer::new(title, OfferKind::Extract, propose)
        };
        others.take(MOST_OFFERS).map(offer).collect()
    }
}

const MOST_OFFERS: usize = 3;

/// A cast to a computed name fails while no class has that name, so a new class may change it.
fn name_as_text(model: &Model, name: &str) -> Option<Message> {
    let files = model
        .project
        .files
        .iter()
        .enumerate()
        .filter(|(_, file)| file.is_bpp());
    let mentions = files.flat_map(|(id, file)| {
        let ranges = whole_word_matches(&file.text, name).map(|at| at..at + name.len());
        ranges
            .filter(|it| use_of(file, it).is_some_and(|it| it != WordUse::Printed))
            .map(move |it| Site::new(id, &it))
    });
    let title = format!("`{name}` stands here as text, and may be taken for the new class");
    classes_can_be_named_by_text(model).then(|| risk(model, title, mentions))?
}

fn propose(
    model: &Model,
    workspace: &dyn Workspace,
    name: &str,
    mut classes: Vec<DeclarationId>,
) -> Result<Proposal, Stop> {
    let project = &model.project;
    classes.sort_unstable();
    classes.dedup();
    check(model, name, &classes)?;
    let groups = shared_members(model, &classes);
    if groups.is_empty() {
        let mut message = refusal(
            "left-behind",
            "these classes have no member in common that can move",
        );
        message.places = classes
            .iter()
            .map(|&it| project.place(project.site(it), ""))
            .collect();
        let help = "a member moves if it is the same in each class, `@virtual` too, and so is all that it uses";
        return Err(Stop::refused(message.with_help(help)));
    }
    let moved: Vec<_> = groups.iter().map(|group| group[0]).collect();
    let mut proposal = Proposal {
        keeps_formatted: true,
        summary: vec![format!(
            "extract `{name}`, with {}",
            members::listed(model, &moved)
        )],
        ..Proposal::default()
    };
    proposal.risks.extend(name_as_text(model, name));
    let arrivals = twins::lift(model, &groups, &mut proposal);
    let (first, parts) = (classes[0], declaration(model, name, classes[0], &arrivals));
    if classes.iter().all(|class| class.file == first.file) {
        let blank_line = project.files[first.file].line_ending().repeat(2);
        let parts = parts.into_iter().chain([blank_line.into()]).collect();
        proposal.edits.push(Edit::insert(
            first.file,
            members::whole(model, first).start,
            parts,
        ));
    } else {
        into_own_file(
            model,
            workspace,
            name,
            (&classes, &moved),
            parts,
            &mut proposal,
        )?;
    }
    let old_parents = classes
        .iter()
        .filter_map(|&class| parent_name(model, class));
    proposal.intent.removed = old_parents.skip(1).collect();
    proposal
        .edits
        .extend(classes.iter().map(|&class| new_header(model, name, class)));
    let rivals = model
        .unresolved()
        .iter()
        .copied()
        .filter(|&it| project.text(it) == name);
    let title = format!("`{name}` means nothing known here so far, and would mean the new class");
    proposal.risks.extend(risk(model, title, rivals));
    Ok(proposal)
}

fn check(model: &Model, name: &str, classes: &[DeclarationId]) -> Result<(), Stop> {
    let (project, first) = (&model.project, classes[0]);
    classes
        .iter()
        .try_for_each(|it| require_valid(model, it.file))?;
    if let Some(cause) = unfit(name, project.declaration(first)) {
        return Err(Stop::refused(
            refusal("bad-name", cause).with_help("choose another name"),
        ));
    }
    let spelt = |class| parent_name(model, class).map(|site| project.text(site));
    let differs = |&&other: &&DeclarationId| {
        spelt(other) != spelt(first) || !model.classes_of(other).eq(model.classes_of(first))
    };
    let Some(&other) = classes.iter().find(differs) else {
        return Ok(());
    };
    let message = refusal(
        "override",
        "these classes differ in their parent, and a class has only one",
    )
    .at(project.place(project.site(first), ""))
    .at(project.place(project.site(other), ""));
    Err(Stop::refused(message.with_help(
        "name classes that have the same parent, or none",
    )))
}

fn parent_name(model: &Model, class: DeclarationId) -> Option<Site> {
    let name = model.project.declaration(class).class_name.as_ref()?;
    Some(Site::new(class.file, name))
}

/// For each member that can move, that of each class.
fn shared_members(model: &Model, classes: &[DeclarationId]) -> Vec<Vec<DeclarationId>> {
    let project = &model.project;
    let group_of = |member| {
        let namesakes = classes
            .iter()
            .map(|&class| twins::namesake(model, class, member));
        let twins = namesakes.map(|it| it.filter(|&it| twins::are_twins(model, member, it)));
        twins.collect::<Option<Vec<_>>>()
    };
    let candidates = project
        .children(classes[0])
        .filter(|&it| members::can_move(model, it));
    let mut groups: Vec<_> = candidates.filter_map(group_of).collect();
    groups.retain(|group| means_the_same(model, classes, group));
    // Each pair is a member, and one that must not come to stand above it.
    let mut held = Vec::new();
    for &class in classes {
        let all: Vec<_> = project.children(class).collect();
        let constraints = order::constraints(model, class).into_iter();
        let constraints = constraints.filter(|it| it.reason != Reason::OwnClass);
        held.extend(constraints.map(|it| (all[it.before], all[it.after])));
    }
    loop {
        let (moving, count) = (groups.concat(), groups.len());
        let is_held = |member: &DeclarationId| {
            held.iter()
                .any(|(first, then)| then == member && !moving.contains(first))
        };
        groups.retain(|group| !group.iter().any(is_held));
        if groups.len() == count {
            return groups;
        }
    }
}

/// Whether the twins name the same things outside their classes, and no `@super` looks past them.
fn means_the_same(model: &Model, classes: &[DeclarationId], group: &[DeclarationId]) -> bool {
    let (project, name) = (&model.project, model.project.name(group[0]));
    let bindings = |&id: &DeclarationId| model.bindings_within(members::whole(model, id));
    let outer = |member: &DeclarationId| {
        let needs = includes::needs(model, members::whole(model, *member)).into_iter();
        needs.map(|it| it.target).collect::<Vec<_>>()
    };
    let is_passed_over = |it: &crate::entity::Binding| {
        it.is_static && project.text(it.site) == name && !members::hold(model, group, it.site)
    };
    group.iter().all(|it| outer(it) == outer(&group[0]))
        && !group
            .iter()
            .flat_map(bindings)
            .any(|it| classes.contains(&it.target))
        && !classes.iter().flat_map(bindings).any(is_passed_over)
}

fn declaration(model: &Model, name: &str, like: DeclarationId, arrivals: &[Arrival]) -> Vec<Part> {
    let ending = model.project.files[like.file].line_ending();
    let mut parts = vec![Part::New(format!("@class {name}"))];
    if let Some(parent) = parent_name(model, like) {
        parts.extend([" : ".to_owned().into(), Part::Moved(parent)]);
    }
    parts.push(" {".to_owned().into());
    parts.extend(placing::lines(
        model,
        None,
        &Vec::from_iter(arrivals),
        ending,
    ));
    parts.push(format!("{ending}}}").into());
    parts
}

fn new_header(model: &Model, name: &str, class: DeclarationId) -> Edit {
    match parent_name(model, class) {
        Some(site) => Edit {
            site,
            parts: vec![name.to_owned().into()],
        },
        None => Edit::insert(
            class.file,
            model.project.site(class).end,
            vec![format!(" : {name}").into()],
        ),
    }
}

/// For classes of several files: each of those includes the parent, above its first class.
fn into_own_file(
    model: &Model,
    workspace: &dyn Workspace,
    name: &str,
    (classes, moved): (&[DeclarationId], &[DeclarationId]),
    declaration: Vec<Part>,
    proposal: &mut Proposal,
) -> Result<(), Stop> {
    let (project, home) = (&model.project, &model.project.files[classes[0].file]);
    let real = home.real.with_file_name(format!("{name}.bpp"));
    let shown = workspace.describe(&real, "").shown;
    if workspace.real_path(&real).is_some() {
        return Err(Stop::usage(
            format!("{} exists already", shown.display()),
            "choose another name",
        ));
    }
    let mut header = Header::default();
    let code = moved.iter().map(|&it| members::whole(model, it));
    for need in code
        .chain(parent_name(model, classes[0]))
        .flat_map(|it| includes::needs(model, it))
    {
        header.meet(project, need, &real)?;
    }
    for same_file in classes.chunk_by(|a, b| a.file == b.file) {
        let (whole, file) = (
            members::whole(model, same_file[0]),
            &project.files[same_file[0].file],
        );
        let line = format!(
            "@include_once {}{}",
            quoted_path(&file.real, &real)?,
            file.line_ending().repeat(2)
        );
        proposal
            .edits
            .push(Edit::insert(whole.file, whole.start, vec![line.into()]));
    }
    proposal
        .notes
        .extend(header.borrowing_note(project, &shown));
    let mut parts = header.parts(home.line_ending());
    parts.extend(
        declaration
            .into_iter()
            .chain([home.line_ending().to_owned().into()]),
    );
    let encoding = home.encoding;
    proposal.new_files.push(NewFile {
        real,
        encoding,
        parts,
    });
    Ok(())
}
