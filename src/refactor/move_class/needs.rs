//! What the class needs, and how its new file gets that.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::Move;
use super::spelling::quoted_path;
use crate::entity::Binding;
use crate::facts::outline::{IncludeKind, Usage};
use crate::facts::{FileId, Site};
use crate::message::Message;
use crate::program::programs::included_by;
use crate::program::project::Project;
use crate::refactor::{Stop, note, refusal};

impl<'a> Move<'a> {
    /// The references from the class to classes and objects to its left.
    pub(super) fn needs(&self) -> Vec<&'a Binding> {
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

    /// The needs whose files the destination can include, and those that it cannot, since such a
    /// file needs the class or is a program. A new file stands in for the class, and sees what it
    /// saw.
    pub(super) fn needs_and_borrowed(&self) -> Result<(Vec<&'a Binding>, Vec<&'a Binding>), Stop> {
        let mut needs = self.needs();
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
        let is_program = !is_included(project, home);
        self.user_in(home).is_none() && !is_program && !leads_back
    }

    /// A use of the class in `file`, or in what that includes.
    fn user_in(&self, file: FileId) -> Option<Site> {
        let files = included_by(&self.model.project, file);
        let mut sites = self.uses.iter().map(|binding| binding.site);
        sites.find(|site| files.contains(site.file))
    }

    pub(super) fn borrowing_note(&self, need: &Binding, given: &Path) -> Message {
        let project = &self.model.project;
        let (name, declared) = (project.name(need.target), project.site(need.target));
        let title = format!(
            "{} gets `{name}` from the file that includes it, so it cannot be compiled alone",
            given.display()
        );
        note("borrowed", title)
            .at(project.place(declared, "this stays here"))
            .with_help(format!(
                "to avoid that, move `{name}` to a file of its own first"
            ))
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
    pub(super) fn includes_for(
        &self,
        needs: &[&Binding],
        offset: Option<usize>,
    ) -> Result<Vec<String>, Stop> {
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
        for need in needs {
            let home = need.target.file;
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
}

fn is_included(project: &Project, file: FileId) -> bool {
    let mut links = (0..project.files.len()).flat_map(|includer| project.includes(includer));
    links.any(|(_, link)| link.file() == Some(file))
}
