//! A method that makes or deletes an object of its own class.
//!
//! The compiler writes that code when it has seen only the members to the left. So with the
//! constructor to the right, `@new Own` skips it.

use super::diagnostic::Diagnostic;
use super::entities::Entities;
use crate::facts::outline::{Kind, Usage};
use crate::facts::{Code, DeclarationId, FileId, Site};
use crate::message::Severity;

/// What the code at `site`, in the member `user`, does depends on which side of it `member` stands.
pub(crate) struct Dependence {
    pub(crate) site: Site,
    pub(crate) user: DeclarationId,
    pub(crate) member: DeclarationId,
}

pub(crate) fn dependences(model: &Entities, class: DeclarationId) -> Vec<Dependence> {
    let project = &model.project;
    let whole = Site::new(class.file, &project.declaration(class).range);
    let mut found = Vec::new();
    for binding in model.bindings_within(whole) {
        let kinds: &[Kind] = match binding.usage {
            // The class of a declaration follows `@` at once, and that of `@new` a blank.
            Usage::New if binding.target == class => {
                match project.files[class.file].text[..binding.site.start].ends_with('@') {
                    true => &[Kind::Field, Kind::Constructor, Kind::Destructor],
                    false => &[Kind::Constructor],
                }
            }
            Usage::Delete
                if binding.is_last && model.classes_of(binding.target).any(|of| of == class) =>
            {
                &[Kind::Destructor]
            }
            _ => continue,
        };
        let Some(index) = project.routine(binding.routine()).member else {
            continue;
        };
        let (site, user) = (binding.site, DeclarationId { index, ..class });
        let members = project
            .children(class)
            .filter(|&member| member != user && kinds.contains(&project.declaration(member).kind));
        found.extend(members.map(|member| Dependence { site, user, member }));
    }
    found
}

pub(super) fn check(model: &Entities, file: FileId, found: &mut Vec<Diagnostic>) {
    let project = &model.project;
    let classes = project
        .declarations_in(file)
        .filter(|(_, declaration)| declaration.kind == Kind::Class);
    for (class, _) in classes {
        let mut skipped = dependences(model, class);
        skipped.retain(|dependence| dependence.member > dependence.user);
        skipped.dedup_by_key(|dependence| dependence.site);
        for Dependence { site, member, .. } in skipped {
            let title = format!(
                "the Bash++ compiler leaves out the {} of `{}` that stands further down",
                project.declaration(member).noun(),
                project.name(class)
            );
            let diagnostic = Diagnostic::new(Code::CompilerLimit, site, title)
                .with_severity(Severity::Warning)
                .also(project.site(member), "this is skipped");
            found.push(diagnostic.with_help("to have it run, move it above this method"));
        }
    }
}
