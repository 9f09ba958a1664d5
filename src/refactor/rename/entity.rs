//! Renaming a class, member, object or parameter. Clashes are left to the shared check.

use rayon::prelude::*;

use super::Rename;
use crate::facts::outline::{Declaration, Kind, name_fault};
use crate::facts::{DeclarationId, Site};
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
        let is_member = declaration.is_member();
        let follows_dot =
            |site: &Site| model.project.files[site.file].text[..site.start].ends_with('.');
        let unresolved = model
            .unresolved()
            .iter()
            .copied()
            .filter(|site| model.project.text(*site) == old && follows_dot(site) == is_member);
        // A program of its own that declares the name means that one.
        let has_own = |file| {
            !model.programs().share(file, id.file)
                && model
                    .project
                    .declarations_in(file)
                    .any(|(other, _)| model.project.name(other) == old)
        };
        let in_reach =
            |site: &Site| site.file == id.file || declaration.routine == 0 && !has_own(site.file);
        self.risk(
            format!("`{old}` also stands in a reference that does not resolve"),
            unresolved.filter(in_reach),
        );
        let compiled_name = format!("__{old}");
        let spelt_out = |file: usize| {
            let text = &model.project.files[file].text;
            let ends_name = |&(at, found): &(usize, &str)| {
                let rest = &text[at + found.len()..];
                rest.starts_with("__") || !rest.bytes().next().is_some_and(is_name_byte)
            };
            let is_compiled = |&(at, _): &(usize, &str)| {
                text[..at].ends_with(['}', '*'])
                    || text[..at]
                        .rsplit(|c: char| !c.is_ascii() || !is_name_byte(c as u8))
                        .next()
                        .is_some_and(|name| name.starts_with("bpp"))
            };
            let found = text
                .match_indices(&compiled_name)
                .filter(ends_name)
                .filter(is_compiled);
            found
                .map(|(at, found)| Site::new(file, &(at..at + found.len())))
                .collect::<Vec<_>>()
        };
        let spelt: Vec<_> = self
            .files_in_reach()
            .into_par_iter()
            .flat_map_iter(spelt_out)
            .collect();
        self.risk(
            format!("this may spell out the name that the compiler gives to `{old}`"),
            spelt,
        );
        if is_member {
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
}
