//! `move`: a class to another file, with the includes that this takes.

use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use super::edit::{Edit, NewFile, Part};
use super::refactoring::{Cursor, Offer, OfferKind, Refactoring};
use super::target;
use super::{Proposal, Stop, Workspace, refusal, require_valid};
use crate::entity::Binding;
use crate::facts::Language;
use crate::facts::outline::{IncludeKind, Usage};
use crate::facts::{DeclarationId, FileId, Site};
use crate::flow::Model;
use crate::indentation::{indentation_before, line_start};
use crate::program::programs::included_by;
use crate::program::project::Link;
use crate::syntax::view::Item;

/// Move a class to a new or existing file
#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The class to move
    class: String,
    /// The file to move it to
    file: PathBuf,
}

impl Refactoring for Arguments {
    const COMMAND: &'static str = "move";

    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop> {
        let class = target::class(model, workspace, &self.class)?;
        propose(model, workspace, class, &self.file)
    }

    fn offers<'a>(cursor: &Cursor<'a>) -> Vec<Offer<'a>> {
        let Cursor {
            model, workspace, ..
        } = *cursor;
        let Some(class) = cursor.class().filter(|_| cursor.can_create_files) else {
            return Vec::new();
        };
        let (name, home) = (
            model.project.name(class),
            &model.project.files[class.file].real,
        );
        let destination = home.with_file_name(format!("{name}.bpp"));
        if destination == *home {
            return Vec::new();
        }
        let title = format!("Move `{name}` to {name}.bpp");
        let propose = move || propose(model, workspace, class, &destination);
        vec![Offer::new(title, OfferKind::Move, propose)]
    }
}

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
    ending: &'static str,
    edits: Vec<Edit>,
}

fn propose(
    model: &Model,
    workspace: &dyn Workspace,
    class: DeclarationId,
    given: &Path,
) -> Result<Proposal, Stop> {
    let project = &model.project;
    let (source, destination) = (&project.files[class.file], workspace.resolve(given));
    let (target, whole) = (
        project.find(&destination),
        Site::new(class.file, &project.declaration(class).range),
    );
    require_valid(model, class.file)?;
    check_destination(model, workspace, whole, given, &destination)?;
    let uses = model
        .bindings()
        .filter(|b| !whole.holds(b.site) && whole.holds(project.site(b.target)))
        .collect();
    let mut work = Move {
        model,
        class,
        whole,
        destination: destination.clone(),
        target,
        uses,
        ending: source.line_ending(),
        edits: Vec::new(),
    };
    let needs = work.needs();
    let offset = target.map(|target| work.insertion_point(target));
    let includes = work.includes_for(&needs, offset)?;
    work.leave_source(needs.iter().any(|need| need.target.file == class.file))?;
    let ending = target.map_or(work.ending, |target| project.files[target].line_ending());
    let mut parts: Vec<Part> = includes
        .iter()
        .map(|path| format!("@include_once {path}{ending}").into())
        .collect();
    parts.extend((!parts.is_empty()).then(|| ending.to_owned().into()));
    parts.extend([Part::Moved(whole), ending.to_owned().into()]);
    let mut proposal = Proposal {
        keeps_formatted: target.is_some(),
        ..Proposal::default()
    };
    if let Some((target, offset)) = target.zip(offset) {
        let (before, after) = project.files[target].text.split_at(offset);
        let breaks = if before.is_empty() {
            0
        } else {
            2 - before
                .bytes()
                .rev()
                .filter(|&b| b != b'\r')
                .take(2)
                .take_while(|&b| b == b'\n')
                .count()
        };
        parts.insert(0, ending.repeat(breaks).into());
        parts.extend((!after.is_empty()).then(|| ending.to_owned().into()));
        work.edits.push(Edit::insert(target, offset, parts));
    } else {
        // Without its extension, only a shebang shows that a file is Bash++.
        if destination.extension().is_none() {
            parts.insert(0, format!("#!/usr/bin/env bpp{ending}{ending}").into());
        }
        proposal.new_file = Some(NewFile {
            real: destination,
            encoding: source.encoding,
            parts,
        });
    }
    proposal.edits = work.edits;

    proposal.summary.push(format!(
        "move `{}` to {}",
        project.name(class),
        given.display()
    ));
    Ok(proposal)
}

fn check_destination(
    model: &Model,
    workspace: &dyn Workspace,
    whole: Site,
    given: &Path,
    real: &Path,
) -> Result<(), Stop> {
    let (project, id) = (&model.project, model.project.find(real));
    let target = id.map(|id| &project.files[id]);
    let about = target.map_or_else(
        || workspace.describe(real, ""),
        |target| target.about.clone(),
    );
    let (code, cause) = if id == Some(whole.file) {
        return Err(Stop::usage(
            "the class is in that file already",
            "name another file",
        ));
    } else if target.is_none() && workspace.real_path(real).is_some() {
        return Err(Stop::usage(
            format!("{} is not a Bash++ file of the project", given.display()),
            "name a Bash++ file, or one that does not exist yet",
        ));
    } else if !about.is_writable {
        ("outside-project", "it is outside the project")
    } else if about.language != Language::BashPlusPlus {
        ("language", "it is a plain shell file")
    } else if target.is_some_and(|target| {
        target.encoding != project.files[whole.file].encoding && !project.text(whole).is_ascii()
    }) {
        (
            "encoding",
            "it has another encoding, so the bytes of the class would change",
        )
    } else {
        return Ok(());
    };
    Err(Stop::refused(
        refusal(code, format!("the class cannot move to this file: {cause}")).in_file(given),
    ))
}

impl<'a> Move<'a> {
    /// The references from the class to classes and objects to its left.
    fn needs(&self) -> Vec<&'a Binding> {
        let project = &self.model.project;
        let is_need = |binding: &&Binding| {
            // A cast needs its class only at run time.
            !self.whole.holds(project.site(binding.target))
                && project.declaration(binding.target).owner.is_none()
                && binding.usage != Usage::Cast
        };
        self.model
            .bindings_within(self.whole)
            .iter()
            .filter(is_need)
            .collect()
    }

    /// Above the first top-level statement that needs the class or ends the script; else at the end.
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
        let Some(statement) = file.tree.root().statements().find(is_boundary) else {
            return file.text.len();
        };
        line_start(&file.text, statement.start())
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

    /// What the destination must include, each as it is written.
    fn includes_for(&self, needs: &[&Binding], offset: Option<usize>) -> Result<Vec<String>, Stop> {
        let (project, source) = (&self.model.project, self.class.file);
        let above = |file, offset| {
            project
                .includes(file)
                .filter(move |(include, _)| include.range.end <= offset)
        };
        let has = |wanted| {
            self.target.zip(offset).is_some_and(|(target, offset)| {
                above(target, offset)
                    .filter_map(|(_, link)| link.file())
                    .any(|file| included_by(project, file).contains(wanted))
            })
        };
        let mut includes = Vec::new();
        for need in needs
            .iter()
            .filter(|need| Some(need.target.file) != self.target)
        {
            let home = need.target.file;
            let files = included_by(project, home);
            let user = self
                .uses
                .iter()
                .find(|binding| files.contains(binding.site.file))
                .map(|binding| binding.site);
            let is_program = home == source
                && !(0..project.files.len()).any(|file| {
                    project
                        .includes(file)
                        .any(|(_, link)| link.file() == Some(source))
                });
            if user.is_some()
                || is_program
                || home != source && files.contains(source)
                || self.target.is_some_and(|target| files.contains(target))
            {
                return Err(self.cycle(need, user));
            }
            let mut all = (0..project.files.len()).flat_map(|file| project.includes(file));
            let as_library = all.find(|(include, link)| {
                include.kind == IncludeKind::Library && link.file() == Some(home)
            });
            let written = as_library.map_or_else(
                || quoted_path(&self.destination, &project.files[home].real),
                |(include, _)| Ok(format!("<{}>", include.path)),
            )?;
            if !has(home) && !includes.contains(&written) {
                includes.push(written);
            }
        }
        // Its unresolved names may come from any library that is not installed.
        if self
            .model
            .unresolved()
            .iter()
            .any(|&site| self.whole.holds(site))
        {
            let missing = above(source, self.whole.start).filter(|(include, link)| {
                include.kind == IncludeKind::Library && link.file().is_none()
            });
            includes.extend(missing.map(|(include, _)| format!("<{}>", include.path)));
        }
        Ok(includes)
    }

    /// Takes the class out, and includes the destination where it stood. If the destination will
    /// include the source, the source's includers include the destination instead.
    fn leave_source(&mut self, stays_needed: bool) -> Result<(), Stop> {
        let (project, source) = (&self.model.project, self.class.file);
        let file = &project.files[source];
        let includes_source = self
            .target
            .is_some_and(|target| included_by(project, target).contains(source));
        let is_included_above = project.includes(source).any(|(include, link)| {
            include.range.end <= self.whole.start
                && link.file().is_some()
                && link.file() == self.target
        });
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
            let include = format!(
                "@include_once {}",
                quoted_path(&file.real, &self.destination)?
            );
            self.edits.push(Edit {
                site: self.whole,
                parts: vec![include.into()],
            });
            return Ok(());
        }
        self.edits.push(Edit {
            site: Site::new(source, &with_its_line(&file.text, self.whole.range())),
            parts: Vec::new(),
        });
        for id in (0..project.files.len()).filter(|&id| stays_needed && Some(id) != self.target) {
            let includer = &project.files[id];
            let is_used = self
                .uses
                .iter()
                .any(|binding| self.model.programs().share(binding.site.file, id));
            let Some((include, _)) = project
                .includes(id)
                .find(|(_, link)| is_used && link.file() == Some(source))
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
}

/// `range` with its line's ending and one blank line, where it has its lines to itself.
fn with_its_line(text: &str, range: Range<usize>) -> Range<usize> {
    let mut after = text[range.end..]
        .split_inclusive('\n')
        .take_while(|line| line.trim_ascii().is_empty());
    match (indentation_before(text, range.start), after.next()) {
        (Some(indentation), Some(rest)) => {
            indentation.start..range.end + rest.len() + after.next().map_or(0, str::len)
        }
        _ => range.start..text.len() - text[range.end..].trim_start_matches([' ', '\t', ';']).len(),
    }
}

/// The path from the folder of `from` to `to`, in quotes.
fn quoted_path(from: &Path, to: &Path) -> Result<String, Stop> {
    let folder = from.parent().unwrap_or(from);
    let shared = folder
        .components()
        .zip(to.components())
        .take_while(|(a, b)| a == b)
        .count();
    let path: PathBuf = folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir)
        .chain(to.components().skip(shared))
        .collect();
    let text = path
        .to_str()
        .filter(|text| !text.contains(|c: char| c.is_control() || "\"$@`\\".contains(c)));
    let unfit = || {
        Stop::refused(
            refusal("bad-name", "this path cannot be written in an include")
                .in_file(&path)
                .with_help("choose a plainer name"),
        )
    };
    text.map(|text| format!("\"{text}\"")).ok_or_else(unfit)
}
