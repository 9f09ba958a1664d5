//! `move-file`: a file or a folder, with the paths that lead to it and from it.
//!
//! ```text
//! . "$here/lib/words.sh"   →   . "$here/lib/text/words.sh"
//! ```

mod anchors;
mod climbs;
mod copies;
mod derived;
mod directives;
mod editorconfig;
mod globs;
mod includes;
mod mentions;
mod path_word;
mod relative;
pub(super) mod respelling;
mod sets;
mod words;

use std::path::{Path, PathBuf};

use super::edit::{Edit, NewFile};
use super::file_sets::set::Purpose;
use super::file_sets::taker::purpose_of;
use super::refactoring::Refactoring;
use super::{Proposal, Stop, Workspace, refusal, risk};
use crate::facts::word_use::WordUse;
use crate::facts::{Language, Site};
use crate::flow::Model;
use crate::message::Message;
use crate::program::disk::{Symlink, Wanted};
use crate::program::named_paths::NamedPaths;
use crate::program::relocation::{Relocation, absolute, folder_of};

/// Move a file or a folder, and mend the includes and `source` lines
#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The file or folder
    old: PathBuf,
    /// Its new path, which must not exist
    #[arg(value_name = "NEW_PATH")]
    new: PathBuf,
}

impl Refactoring for Arguments {
    const COMMAND: &'static str = "move-file";

    fn wanted(&self) -> Wanted {
        Wanted::everything()
    }

    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop> {
        let old = last_step_unfollowed(workspace, &self.old);
        let mut new = last_step_unfollowed(workspace, &self.new);
        // As for `mv`, a slash at the end asks for a place in that folder.
        if self.new.as_os_str().as_encoded_bytes().ends_with(b"/") && workspace.is_file(&old) {
            new = workspace
                .resolve(&self.new)
                .join(old.file_name().unwrap_or_default());
        }
        propose(model, workspace, Relocation(vec![(old, new)]))
    }
}

/// If the path names a symlink, that is what is meant.
fn last_step_unfollowed(workspace: &dyn Workspace, given: &Path) -> PathBuf {
    match given.file_name() {
        Some(name) => workspace.resolve(folder_of(given)).join(name),
        None => workspace.resolve(given),
    }
}

/// A move in the making.
struct Move<'a> {
    model: &'a Model,
    workspace: &'a dyn Workspace,
    relocation: &'a Relocation,
    paths: NamedPaths<'a>,
    /// Text whose meaning as a path is settled: it is mended, or leads elsewhere.
    settled: Vec<Site>,
    /// Each place that is in doubt, after the cause.
    doubts: Vec<(&'static str, Site)>,
    proposal: Proposal,
}

pub(crate) fn propose(
    model: &Model,
    workspace: &dyn Workspace,
    relocation: Relocation,
) -> Result<Proposal, Stop> {
    for (old, new) in &relocation.0 {
        check_ends(model, workspace, old, new)?;
    }
    let mut work = Move::new(model, workspace, &relocation);
    for file in model.files_with_shell_facts() {
        work.mend_includes(file)?;
        work.mend_directives(file)?;
        work.mend_words(file)?;
    }
    let mended = work.proposal.edits.iter().map(|edit| edit.site.file);
    let moves = |&file: &usize| relocation.moves(&model.project.files[file].real);
    let touched: Vec<_> = mended
        .chain(model.files_with_shell_facts().into_iter().filter(moves))
        .collect();
    for file in model.programs().sure.around(touched) {
        work.derived_paths(file);
    }
    work.proposal.risks = work.foreign_neighbours();
    let sets = work.sets_of_moving_files();
    work.proposal.risks.extend(sets);
    work.callers_paths();
    work.mentions();
    work.symlinks();
    work.proposal.risks.extend(work.climbs());
    let mut proposal = work.finish();
    proposal.intent.relocation = relocation;
    Ok(proposal)
}

/// The globs, and the commands such as `ls`, that would find the files which are made.
pub(super) fn finders_of_new_files(
    model: &Model,
    workspace: &dyn Workspace,
    made: &[NewFile],
) -> Vec<Message> {
    if made.is_empty() {
        return Vec::new();
    }
    // It is as if each moved there from a place that no pattern fits.
    let from_nowhere = |NewFile { real, .. }: &NewFile| {
        (
            Path::new("/\0").join(real.file_name().unwrap_or_default()),
            real.clone(),
        )
    };
    let relocation = Relocation(made.iter().map(from_nowhere).collect());
    let mut work = Move::new(model, workspace, &relocation);
    for file in model.files_with_shell_facts() {
        for word in work.path_words(file, |value| work.may_be_path(file, value)) {
            let is_for_each = matches!(word.usage, WordUse::Argument(command)
                if matches!(purpose_of(command), Purpose::Carry | Purpose::Tend));
            if !is_for_each && (word.load.is_none() || work.may_be_path(file, word.value)) {
                let shapes = work.paths.shapes(word.scope, word.value);
                work.globs_and_families(word, &shapes);
            }
        }
    }
    let paths: Vec<_> = made.iter().map(|file| &*file.real).collect();
    work.proposal.risks = work.sets_of_new_files(&paths);
    work.finish().risks
}

fn check_ends(
    model: &Model,
    workspace: &dyn Workspace,
    old: &Path,
    new: &Path,
) -> Result<(), Stop> {
    let [from, to] = [old, new].map(|path| workspace.describe(path, ""));
    let (shown_old, shown_new) = (from.shown.display(), to.shown.display());
    let is_symlink = |path: &Path| workspace.symlinks().iter().any(|link| link.path == path);
    let usage = |title: String, help| Err(Stop::usage(title, help));
    if is_symlink(old) {
        return usage(
            format!("{shown_old} is a symlink"),
            "name the file that it leads to",
        );
    } else if workspace.real_path(old).is_none() {
        return usage(format!("there is no {shown_old}"), "check the path");
    } else if workspace.real_path(new).is_some() || is_symlink(new) {
        let help = "give the whole new path; nothing is ever overwritten";
        return usage(format!("{shown_new} exists already"), help);
    } else if new.starts_with(old) {
        return usage(
            format!("{shown_old} cannot move into itself"),
            "choose another path",
        );
    } else if let Some(file) = new.ancestors().find(|above| workspace.is_file(above)) {
        let shown = workspace.describe(file, "").shown;
        return usage(
            format!("{} is no folder", shown.display()),
            "choose another path",
        );
    }
    let is_gits = |path: &Path| {
        path.strip_prefix(workspace.root())
            .is_ok_and(|it| it.starts_with(".git"))
    };
    for (path, about) in [(old, &from), (new, &to)] {
        if !about.is_writable || workspace.root().starts_with(path) || is_gits(path) {
            let message = refusal("outside-project", "this path is outside the project");
            return Err(Stop::refused(message.in_file(&about.shown)));
        }
    }
    let Some(file) = model.project.find(old).map(|id| &model.project.files[id]) else {
        return Ok(());
    };
    let is_bpp = |path| workspace.describe(path, &file.text).language == Language::BashPlusPlus;
    if is_bpp(old) != is_bpp(new) && is_bpp(new) != file.is_bpp() {
        let message = refusal(
            "language",
            "by this name, the file would be read as another language",
        );
        return Err(Stop::refused(
            message.in_file(&to.shown).with_help("keep its extension"),
        ));
    }
    Ok(())
}

impl<'a> Move<'a> {
    fn new(model: &'a Model, workspace: &'a dyn Workspace, relocation: &'a Relocation) -> Self {
        Self {
            model,
            workspace,
            relocation,
            paths: NamedPaths::new(
                &model.project,
                workspace,
                &model.programs().sure,
                relocation,
            ),
            settled: Vec::new(),
            doubts: Vec::new(),
            proposal: Proposal::default(),
        }
    }

    /// Writes `new` in place of the path at `site`.
    fn respell(&mut self, site: Site, new: &str) {
        self.settled.push(site);
        if self.model.project.text(site) != new {
            self.proposal.edits.push(Edit::replace(site, new));
        }
    }

    fn exists(&self, path: &Path) -> bool {
        self.workspace.real_path(path).is_some()
    }

    /// The files of the repository that move.
    fn moving_files(&self) -> impl Iterator<Item = &Path> {
        let paths = self.workspace.entries().iter().map(|entry| &*entry.path);
        paths.filter(|path| self.relocation.moves(path))
    }

    /// A symlink holds a path too, which is not mended.
    fn symlinks(&mut self) {
        let after = |path: &Path| self.relocation.after(path);
        let would_break = |Symlink { path, target }: &&Symlink| {
            let leads_to = |link: &Path| absolute(folder_of(link), target);
            leads_to(&after(path)) != after(&leads_to(path))
        };
        let risk = |link: &Symlink| {
            let shown = self.workspace.describe(&link.path, "").shown;
            refusal("unproven", "this symlink would no longer lead to its file").in_file(&shown)
        };
        let broken = self.workspace.symlinks().iter().filter(would_break);
        self.proposal.risks.extend(broken.map(risk));
    }

    fn finish(mut self) -> Proposal {
        self.doubts.sort_unstable();
        self.doubts.dedup();
        let as_risk = |same: &[(&str, Site)]| -> Option<Message> {
            risk(self.model, same[0].0, same.iter().map(|&(_, site)| site))
        };
        let risks = self.doubts.chunk_by(|a, b| a.0 == b.0).filter_map(as_risk);
        self.proposal.risks.splice(0..0, risks);
        self.proposal.edits.sort_by_key(|edit| edit.site);
        self.proposal.edits.dedup_by_key(|edit| edit.site);
        self.proposal.keeps_formatted = true;
        for (old, new) in &self.relocation.0 {
            let [old, new] = [old, new].map(|path| self.workspace.describe(path, "").shown);
            let line = format!("move {} to {}", old.display(), new.display());
            self.proposal.summary.push(line);
        }
        self.proposal
    }
}
