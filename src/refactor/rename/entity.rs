//! Renaming a class, member, object or parameter. Clashes are left to the shared check.

use rayon::prelude::*;

use super::Rename;
use crate::facts::outline::{Declaration, Kind, name_fault};
use crate::facts::{DeclarationId, FileId, Site};
use crate::flow::Model;
use crate::refactor::Stop;
use crate::syntax::names::{BASH_RESERVED_WORDS, is_name, is_name_byte};

/// Why `name` is no name for a new declaration like this one.
pub(in crate::refactor) fn unfit(name: &str, like: &Declaration) -> Option<String> {
    if !is_name(name) {
        Some(format!(
            "`{name}` is not a name: use ASCII letters, digits and `_`, and start with no digit"
        ))
    } else if BASH_RESERVED_WORDS.contains(&name) {
        Some(format!("`{name}` is a reserved word of Bash"))
    } else {
        name_fault(name, like)
    }
}

impl Rename<'_> {
    pub(super) fn entity(&mut self, id: DeclarationId) -> Result<(), Stop> {
        let (model, old) = (self.model, self.old);
        let declaration = model.project.declaration(id);
        if matches!(declaration.kind, Kind::Constructor | Kind::Destructor) {
            return Err(Stop::refused(self.refusal(
                "bad-name",
                format!("a {} has no name to change", declaration.noun()),
            )));
        }
        if declaration.is_member() && [old, self.new].contains(&"toPrimitive") {
            let title = "`toPrimitive` is called wherever an object is used as text, so nothing is renamed to it or from it";
            return Err(Stop::refused(
                self.refusal("to-primitive", title.to_owned()),
            ));
        }
        if let Some(cause) = unfit(self.new, declaration) {
            return Err(self.bad_name(cause));
        }
        self.unresolved_rivals(id)?;
        self.risk(
            format!("`{old}` also stands in a reference that does not resolve"),
            self.unresolved_namesakes(id),
        );
        let spelt: Vec<_> = self
            .files_in_reach()
            .into_par_iter()
            .flat_map_iter(|file| compiled_names(model, file, old))
            .collect();
        self.risk(
            format!("this may spell out the name that the compiler gives to `{old}`"),
            spelt,
        );
        if declaration.is_member() {
            let classes = model
                .family(id)
                .into_iter()
                .filter_map(|member| model.project.owner(member));
            let unknown = classes
                .filter(|&class| model.has_unknown_ancestor(class))
                .map(|class| model.project.site(class));
            self.risk(
                "an ancestor of this class is not known, and may have either name".to_owned(),
                unknown,
            );
        }
        Ok(())
    }

    /// A reference to the new name that does not resolve is mostly an error, which the rename mends.
    /// But a cast to no class runs, and a name may come from a library that is not installed.
    fn unresolved_rivals(&mut self, id: DeclarationId) -> Result<(), Stop> {
        let (model, new) = (self.model, self.new);
        let declaration = model.project.declaration(id);
        let is_rival = |&site: &Site| {
            model.project.text(site) == new
                && is_member(model, site) == declaration.is_member()
                && model.programs().share(site.file, id.file)
        };
        let rivals: Vec<_> = model
            .unresolved()
            .iter()
            .copied()
            .filter(is_rival)
            .collect();
        let is_cast = |site: &&Site| {
            model.project.files[site.file].text[..site.start].ends_with("@dynamic_cast<")
        };
        if let Some(&cast) = rivals
            .iter()
            .find(is_cast)
            .filter(|_| declaration.kind == Kind::Class)
        {
            let title =
                format!("a cast to `{new}` always fails now, and would come to mean this class");
            return Err(self.conflict("rebound", title, cast, "it names no class so far"));
        }
        if !rivals.is_empty() && !self.unknown_code().is_empty() {
            self.risk(
                format!("`{new}` may be a name from a library that is not installed"),
                rivals,
            );
        }
        Ok(())
    }

    /// The references that do not resolve, and may have been meant for `id`.
    fn unresolved_namesakes(&self, id: DeclarationId) -> Vec<Site> {
        let (model, project) = (self.model, &self.model.project);
        let declaration = project.declaration(id);
        let declares = |file, name| {
            project
                .declarations_in(file)
                .any(|(other, _)| project.name(other) == name)
        };
        let own_files = model.programs().sure.around([id.file]);
        let is_declared_here = |site: &Site| {
            let name = project.text(*site);
            own_files.iter().any(|&own| declares(own, name))
        };
        // Another program may be a fragment that is joined to this one in a way that is not seen.
        let leans_on_this_program = |file| {
            let files = model.programs().sure.around([file]);
            let is_missed_there =
                |site: &&Site| files.binary_search(&site.file).is_ok() && !is_member(model, **site);
            let missing = model.unresolved().iter().filter(is_missed_there);
            let (found, lacking): (Vec<Site>, Vec<_>) =
                missing.partition(|site| is_declared_here(site));
            let has_unknown_code = |&file: &FileId| project.unknown_code(file).next().is_some();
            !found.is_empty() && (lacking.is_empty() || files.iter().any(has_unknown_code))
        };
        let is_in_reach = |file| {
            if file == id.file || declaration.routine != 0 {
                return file == id.file;
            }
            let may_be_joined =
                || model.programs().may_share(file, id.file) || leans_on_this_program(file);
            // A program of its own that declares the name means that one.
            model.programs().share(file, id.file) || !declares(file, self.old) && may_be_joined()
        };
        let is_namesake = |&site: &Site| {
            project.text(site) == self.old && is_member(model, site) == declaration.is_member()
        };
        let namesakes = model.unresolved().iter().copied().filter(is_namesake);
        namesakes.filter(|site| is_in_reach(site.file)).collect()
    }
}

fn is_member(model: &Model, site: Site) -> bool {
    model.project.files[site.file].text[..site.start].ends_with('.')
}

/// Where a file writes out what may be the compiler's name for `name`, such as `bpp__Box__name`.
pub(in crate::refactor) fn compiled_names(model: &Model, file: FileId, name: &str) -> Vec<Site> {
    let (text, tail) = (&model.project.files[file].text, format!("__{name}"));
    let ends_name = |at: usize| {
        let rest = &text[at + tail.len()..];
        rest.starts_with("__") || !rest.bytes().next().is_some_and(is_name_byte)
    };
    let follows_compilers_prefix = |at: usize| {
        let mut words = text[..at].rsplit(|c: char| !c.is_ascii() || !is_name_byte(c as u8));
        text[..at].ends_with(['}', '*']) || words.next().is_some_and(|word| word.starts_with("bpp"))
    };
    text.match_indices(&tail)
        .filter(|&(at, _)| ends_name(at) && follows_compilers_prefix(at))
        .map(|(at, _)| Site::new(file, &(at..at + tail.len())))
        .collect()
}
