//! Saying why a name is out of reach, with both places.

use rustc_hash::FxHashMap;

use super::{Miss, Resolver};
use crate::entity::diagnostic::Diagnostic;
use crate::facts::outline::{Kind, Usage};
use crate::facts::{Code, DeclarationId, Site};
use crate::message::nearest;
use crate::syntax::Visibility;

impl Resolver<'_> {
    /// At the end of a program, when every global name has its meaning.
    pub(super) fn explain_misses(&mut self) {
        for index in 0..self.misses.len() {
            let miss = self.misses[index];
            let later = self
                .entity(self.project.text(miss.site))
                .map(|entity| entity.declaration);
            if !self.result.explained.insert((miss.site, later)) {
                continue;
            }
            let fits = |&id: &DeclarationId| {
                (self.project.declaration(id).kind == Kind::Class) == miss.wants_class
            };
            if let Some(target) = later.filter(fits) {
                self.use_of(miss.site, target, miss.routine, miss.usage);
                // A cast to a later class works, so it is a use like any other.
                if miss.usage == Usage::Cast {
                    continue;
                }
            }
            self.result.unresolved.push(miss.site);
            if miss.usage != Usage::Cast || !self.is_opaque {
                let mut diagnostic = self.explain(miss, later, later.filter(fits).is_some());
                if let Some(include) = self.dynamic_include {
                    let label = "this file is compiled alone, so it must include all that it needs";
                    diagnostic = diagnostic.also(include, label);
                }
                self.result.report(diagnostic);
            }
        }
    }

    fn explain(
        &mut self,
        miss: Miss,
        global: Option<DeclarationId>,
        is_of_the_right_sort: bool,
    ) -> Diagnostic {
        let (project, site) = (self.project, miss.site);
        let name = project.text(site);
        if let Some(later) = global.filter(|_| is_of_the_right_sort) {
            return self
                .declared_later(site, later)
                .with_help("move the declaration above its first use");
        }
        let (code, noun) = match miss.usage {
            Usage::Cast => (Code::UnknownCastTarget, "class"),
            _ if miss.wants_class => (Code::UnknownClass, "class"),
            _ => (Code::UnknownObject, "object"),
        };
        let unknown = Diagnostic::new(code, site, format!("there is no {noun} `{name}`"));
        if let Some(other) = global {
            let help = if miss.wants_class {
                "at the start of a statement, `@a b` declares `b`; to pass an argument, quote it"
            } else {
                "declare an object of it, and use that"
            };
            return unknown
                .also(
                    project.site(other),
                    format!(
                        "this is the {} of that name",
                        project.declaration(other).noun()
                    ),
                )
                .with_help(help);
        }
        if let Some(local) = self.nearest_local(site).filter(|_| !miss.wants_class) {
            return self.local_elsewhere(site, local);
        }
        let names = self
            .bound
            .iter()
            .rev()
            .take(1000)
            .filter_map(|&name| self.entities[self.meanings[name] as usize]);
        unknown.with_help(
            match nearest(name, names.map(|entity| project.name(entity.declaration))) {
                Some(near) => format!("did you mean `{near}`?"),
                None if miss.wants_class => "declare or include it above this line".to_owned(),
                None => "declare it above this line, or write `\\@` for a plain `@`".to_owned(),
            },
        )
    }

    fn declared_later(&self, site: Site, later: DeclarationId) -> Diagnostic {
        let (name, declared) = (self.project.text(site), self.project.site(later));
        let title = format!(
            "`{name}` is declared later, at {}",
            self.project.location(declared)
        );
        Diagnostic::new(Code::DeclaredLater, site, title).also(
            declared,
            "Bash++ looks only left and up, so it does not see this",
        )
    }

    fn local_elsewhere(&self, site: Site, local: DeclarationId) -> Diagnostic {
        let project = self.project;
        let (file, declaration) = (&project.files[local.file], project.declaration(local));
        let scope = &file.outline.scopes[declaration.scope];
        if local.file == site.file && scope.range.contains(&site.start) {
            return self
                .declared_later(site, local)
                .with_help("move the declaration above its first use");
        }
        let (name, declared) = (project.text(site), project.site(local));
        let title = format!(
            "`{name}` is local to {}, at {}",
            scope.describe(&file.text),
            project.location(declared)
        );
        Diagnostic::new(Code::OutOfScope, site, title)
            .also(declared, "it ends with that scope")
            .with_help("declare it in a scope around both places, or pass a pointer to it")
    }

    /// The local object of this name in this program that is nearest to `site`.
    fn nearest_local(&mut self, site: Site) -> Option<DeclarationId> {
        let project = self.project;
        let locals = self.locals.get_or_insert_with(|| {
            let mut locals = FxHashMap::<_, Vec<_>>::default();
            let is_local =
                |kind, scope| matches!(kind, Kind::Object | Kind::Parameter) && scope != 0;
            for (id, _) in project
                .declarations()
                .filter(|(_, d)| is_local(d.kind, d.scope) && d.class_name.is_some())
            {
                locals.entry(project.name(id)).or_default().push(id);
            }
            locals
        });
        let candidates = locals.get(project.text(site))?;
        let around = candidates.partition_point(|&id| project.site(id) < site);
        let near = &candidates[around.saturating_sub(50)..candidates.len().min(around + 50)];
        let in_program = near
            .iter()
            .copied()
            .filter(|id| id.file == site.file || self.is_included[id.file]);
        in_program.min_by_key(|&id| {
            (
                id.file != site.file,
                project.site(id).start.abs_diff(site.start),
            )
        })
    }

    pub(super) fn explain_later_member(
        &mut self,
        site: Site,
        member: DeclarationId,
        class: DeclarationId,
    ) {
        let help = format!(
            "`bpp-refactor reorder {} --by dependency` moves it",
            self.project.name(class)
        );
        let diagnostic = self.declared_later(site, member).with_help(help);
        self.result.report(diagnostic);
    }

    pub(super) fn explain_unknown_member(
        &mut self,
        site: Site,
        class: DeclarationId,
        near: Option<&str>,
    ) {
        let project = self.project;
        let title = format!(
            "the class `{}` has no member `{}`",
            project.name(class),
            project.text(site)
        );
        let help = near.map_or_else(
            || END_THE_CHAIN.to_owned(),
            |near| format!("did you mean `{near}`?"),
        );
        let diagnostic = Diagnostic::new(Code::UnknownMember, site, title)
            .also(project.site(class), "declared here");
        self.result.report(diagnostic.with_help(help));
    }

    pub(super) fn explain_member_of_leaf(&mut self, site: Site, leaf: Option<DeclarationId>) {
        let name = leaf.map_or("toPrimitive", |leaf| self.project.name(leaf));
        let title = format!(
            "`{name}` is not an object, so it has no member `{}`",
            self.project.text(site)
        );
        self.result.unresolved.push(site);
        self.result
            .report(Diagnostic::new(Code::UnknownMember, site, title).with_help(END_THE_CHAIN));
    }

    pub(super) fn explain_hidden_by_block(&mut self, site: Site, what: &str) {
        let title = format!("the Bash++ compiler rejects {what} inside a plain `{{ }}`");
        let help = "it forgets the class there; use `if`, or `( )` where a subshell does no harm";
        self.result
            .report(Diagnostic::new(Code::CompilerLimit, site, title).with_help(help));
    }

    pub(super) fn explain_inaccessible(
        &mut self,
        site: Site,
        member: DeclarationId,
        needs: Visibility,
    ) {
        let project = self.project;
        let title = format!(
            "`{}` is {}",
            project.qualified_name(member),
            project.declaration(member).visibility.name()
        );
        let diagnostic = Diagnostic::new(Code::InaccessibleMember, site, title)
            .also(project.site(member), "declared here");
        self.result.report(diagnostic.with_help(format!(
            "to be used from here it must be `{}`",
            needs.keyword()
        )));
    }
}

const END_THE_CHAIN: &str =
    "if text follows the reference, end the reference with braces: `@{a.b}.txt`";
