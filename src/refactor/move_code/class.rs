//! Moving a class to another file, with the includes that this takes.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Destination, reading};
use crate::entity::Binding;
use crate::facts::{DeclarationId, FileId, Site};
use crate::flow::Model;
use crate::program::programs::included_by;
use crate::program::project::Link;
use crate::refactor::edit::{Edit, Part};
use crate::refactor::includes::{self, Header, quoted_path};
use crate::refactor::lines::{above_its_comments, without_a_hole};
use crate::refactor::{Proposal, Stop, Workspace, refusal};
use crate::syntax::view::Item;

struct Move<'a> {
    model: &'a Model,
    class: DeclarationId,
    /// The class with its comments.
    whole: Site,
    destination: PathBuf,
    /// The destination, if it exists.
    target: Option<FileId>,
    /// The references from other code to the class and its members.
    uses: Vec<&'a Binding>,
    edits: Vec<Edit>,
}

pub(super) fn propose(
    model: &Model,
    workspace: &dyn Workspace,
    class: DeclarationId,
    given: &Path,
) -> Result<Proposal, Stop> {
    let project = &model.project;
    let whole = Site::new(class.file, &project.declaration(class).range);
    let destination = Destination::of(model, workspace, class.file, given, "class")?;
    let uses = model
        .bindings()
        .filter(|b| !whole.holds(b.site) && whole.holds(project.site(b.target)))
        .collect();
    let mut work = Move {
        model,
        class,
        whole,
        destination: destination.real.clone(),
        target: destination.file,
        uses,
        edits: Vec::new(),
    };
    let point = work.target.map(|target| {
        let offset = work.insertion_point(target);
        Site::new(target, &(offset..offset))
    });
    let (needs, borrowed) = work.needs_and_borrowed()?;
    let header = Header {
        borrowed,
        ..work.header_for(&needs, point)?
    };
    work.leave_source(needs.iter().any(|need| need.target.file == class.file))?;
    let mut proposal = Proposal {
        edits: work.edits,
        keeps_formatted: point.is_some(),
        risks: reading::class_risks(model, class),
        notes: Vec::from_iter(header.borrowing_note(project, given)),
        summary: vec![format!(
            "move `{}` to {}",
            project.name(class),
            given.display()
        )],
        ..Proposal::default()
    };
    destination.receive(model, &mut proposal, point, &header, Part::Moved(whole));
    Ok(proposal)
}

impl<'a> Move<'a> {
    /// The needs whose files the destination can include, and those that it cannot, since such a
    /// file needs the class or is a program. A new file stands in for the class, and sees what it
    /// saw.
    fn needs_and_borrowed(&self) -> Result<(Vec<&'a Binding>, Vec<&'a Binding>), Stop> {
        let mut needs = includes::needs(self.model, self.whole);
        needs.retain(|need| Some(need.target.file) != self.target);
        let mut verdicts = FxHashMap::default();
        let (borrowed, mut needs): (Vec<&Binding>, Vec<&Binding>) =
            needs.into_iter().partition(|need| {
                let home = need.target.file;
                *verdicts
                    .entry(home)
                    .or_insert_with(|| !self.can_include(home))
            });
        if let Some(need) = borrowed.first() {
            // A file that exists may be compiled alone today, and must stay so.
            if self.target.is_some() {
                let back = self.user_in(need.target.file);
                return Err(self.cycle(need, back));
            }
            needs.retain(|need| need.target.file != self.class.file);
        }
        Ok((needs, borrowed))
    }

    fn can_include(&self, home: FileId) -> bool {
        let (project, source) = (&self.model.project, self.class.file);
        let files = included_by(project, home);
        let leads_back = home != source && files.contains(source)
            || self.target.is_some_and(|target| files.contains(target));
        let is_program = !includes::is_included(project, home);
        self.user_in(home).is_none() && !is_program && !leads_back
    }

    /// A use of the class in `file`, or in what that includes.
    fn user_in(&self, file: FileId) -> Option<Site> {
        let files = included_by(&self.model.project, file);
        let mut sites = self.uses.iter().map(|binding| binding.site);
        sites.find(|site| files.contains(site.file))
    }

    fn cycle(&self, need: &Binding, back: Option<Site>) -> Stop {
        let project = &self.model.project;
        let title = format!(
            "moving `{}` there would need an include cycle",
            project.name(self.class)
        );
        let message = refusal("include-cycle", title)
            .at(project.place(need.site, "the class needs this"))
            .at(project.place(project.site(need.target), "which stays here"));
        let message = back.into_iter().fold(message, |message, site| {
            message.at(project.place(site, "and this needs the class"))
        });
        Stop::refused(message.with_help(format!(
            "move `{}` to a file of its own first",
            project.name(need.target)
        )))
    }

    /// What the destination must include, if the class comes to stand at `point` in it.
    fn header_for(&self, needs: &[&Binding], point: Option<Site>) -> Result<Header<'a>, Stop> {
        let (project, mut header) = (&self.model.project, Header::default());
        for home in needs.iter().map(|need| need.target.file) {
            if !point.is_some_and(|point| includes::has_above(project, point, home)) {
                header.add(includes::spelling(project, &self.destination, home)?);
            }
        }
        let missing = includes::missing_libraries(self.model, self.whole);
        header.paths.extend(missing);
        Ok(header)
    }

    /// Above the first top-level statement that needs the class or ends the script; else at the
    /// end, but above any code there, whose status the class would hide.
    fn insertion_point(&self, target: FileId) -> usize {
        let (project, file) = (&self.model.project, &self.model.project.files[target]);
        let leads_to_use = |link: &Link| {
            link.file().is_some_and(|file| {
                let files = included_by(project, file);
                self.uses
                    .iter()
                    .any(|binding| files.contains(binding.site.file))
            })
        };
        let direct = self
            .uses
            .iter()
            .filter(|binding| binding.site.file == target)
            .map(|binding| binding.site.start);
        let first = direct
            .chain(
                project
                    .includes(target)
                    .filter(|(_, link)| leads_to_use(link))
                    .map(|(include, _)| include.range.start),
            )
            .min();
        let is_boundary = |item: &Item<'_>| {
            first.is_some_and(|first| first < item.end())
                || matches!(item, Item::Command(command) if command.ends_the_script())
        };
        let needs = includes::needs(self.model, self.whole);
        let last_need = needs
            .iter()
            .map(|need| project.site(need.target))
            .filter(|site| site.file == target)
            .map(|site| site.start)
            .max();
        let is_free_code = |item: &Item<'_>| {
            !matches!(item, Item::Class(_) | Item::Include(_) | Item::Function(_))
                && last_need.is_none_or(|need| need < item.start())
        };
        let statements = || file.tree.root().statements();
        let closing_code = || statements().rev().take_while(is_free_code).last();
        let Some(statement) = statements().find(is_boundary).or_else(closing_code) else {
            return file.text.len();
        };
        above_its_comments(file, statement.start())
    }

    /// Takes the class out, and includes the destination where it stood. If the destination will
    /// include the source, the source's includers include the destination instead.
    fn leave_source(&mut self, stays_needed: bool) -> Result<(), Stop> {
        let (project, source) = (&self.model.project, self.class.file);
        let file = &project.files[source];
        let includes_source = self.target_includes_source();
        let is_included_above = self.is_target_included_above();
        if includes_source
            && let Some(user) = self.uses.iter().find(|binding| binding.site.file == source)
        {
            let message = refusal(
                "include-cycle",
                "that file includes this one, which needs the class: that would be an include cycle",
            );
            return Err(Stop::refused(
                message
                    .at(project.place(user.site, ""))
                    .at(project.place(project.site(self.class), "the class")),
            ));
        }
        if !(stays_needed || includes_source || is_included_above) {
            let include = includes::in_place_of(project, self.whole, &self.destination)?;
            self.edits.push(Edit {
                site: self.whole,
                parts: vec![include.into()],
            });
            return Ok(());
        }
        let lines = without_a_hole(&file.text, self.whole.range(), Item::List(file.tree.root()));
        self.edits.push(Edit::remove(Site::new(source, &lines)));
        if !stays_needed && !includes_source {
            return Ok(());
        }
        for id in 0..project.files.len() {
            if !self.must_include_target(id) {
                continue;
            }
            let includer = &project.files[id];
            let Some((include, _)) = project
                .includes(id)
                .find(|(_, link)| link.file() == Some(source))
            else {
                continue;
            };
            let line_end = include.range.end
                + includer.text[include.range.end..]
                    .find(['\r', '\n'])
                    .unwrap_or(includer.text.len() - include.range.end);
            let line = format!(
                "{}@include_once {}",
                includer.line_ending(),
                quoted_path(&includer.real, &self.destination)?
            );
            self.edits
                .push(Edit::insert(id, line_end, vec![line.into()]));
        }
        Ok(())
    }

    fn target_includes_source(&self) -> bool {
        let files = |target| included_by(&self.model.project, target);
        self.target
            .is_some_and(|target| files(target).contains(self.class.file))
    }

    fn is_target_included_above(&self) -> bool {
        let (project, source) = (&self.model.project, self.class.file);
        let mut above = project
            .includes(source)
            .filter(|(include, _)| include.range.end <= self.whole.start)
            .filter_map(|(_, link)| link.file());
        self.target.is_some_and(|target| {
            above.any(|file| {
                file == target || {
                    let files = included_by(project, file);
                    files.contains(target) && !files.contains(source)
                }
            })
        })
    }

    /// Whether `includer`, if it includes the source, may have done so for the sake of the class.
    fn must_include_target(&self, includer: FileId) -> bool {
        let (project, programs) = (&self.model.project, self.model.programs());
        let is_below_target = || {
            self.target
                .is_some_and(|target| included_by(project, target).contains(includer))
        };
        let includes_source = |(_, link): (_, &Link)| link.file() == Some(self.class.file);
        project.includes(includer).any(includes_source)
            && self
                .uses
                .iter()
                .any(|binding| programs.share(binding.site.file, includer))
            && !is_below_target()
    }
}
