//! All that is wrong with a resolved project, gathered from each set of rules.

use super::diagnostic::Diagnostic;
use super::entities::Entities;
use super::{collisions, layouts, own_class, types};
use crate::encoding::Encoding;
use crate::facts::outline::IncludeKind;
use crate::facts::{Code, FileId, Site};
use crate::program::project::Link;

impl Entities {
    /// Sorted by place.
    pub(crate) fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut diagnostics = self.resolution.diagnostics.clone();
        // Errors in names mostly follow from a syntax error, so that is all that such a file gets.
        diagnostics.retain(|diagnostic| {
            self.project.files[diagnostic.site.file]
                .tree
                .errors()
                .is_empty()
        });
        let files = self.resolution.resolved.ones();
        for file in files.filter(|&file| self.project.files[file].is_bpp()) {
            self.own_diagnostics(file, &mut diagnostics);
            if self.project.files[file].tree.errors().is_empty() {
                types::check(self, file, &mut diagnostics);
                layouts::check(self, file, &mut diagnostics);
                own_class::check(self, file, &mut diagnostics);
                collisions::pointer_parameters(self, file, &mut diagnostics);
            }
        }
        collisions::joined_names(self, &mut diagnostics);
        self.sort(&mut diagnostics);
        diagnostics
    }

    pub(crate) fn sort(&self, diagnostics: &mut [Diagnostic]) {
        let shown = |diagnostic: &Diagnostic| &self.project.files[diagnostic.site.file].about.shown;
        diagnostics.sort_by(|a, b| (shown(a), a.site, a.code).cmp(&(shown(b), b.site, b.code)));
    }

    /// What is wrong with a file whichever program it is in.
    fn own_diagnostics(&self, id: FileId, diagnostics: &mut Vec<Diagnostic>) {
        let file = &self.project.files[id];
        let at = |code, range, title: &str| Diagnostic::new(code, Site::new(id, range), title);
        let errors = file.tree.errors();
        diagnostics.extend(
            errors
                .iter()
                .map(|error| at(Code::Syntax, &error.range, &error.message).with_help(&error.help)),
        );
        let faults = file.outline.faults.iter().filter(|_| errors.is_empty());
        diagnostics.extend(faults.map(|fault| {
            at(fault.code, &fault.range, &fault.title)
                .with_severity(fault.severity)
                .with_help(fault.help)
        }));
        for (include, link) in self.project.includes(id) {
            let (code, cause, help) = match link {
                Link::Found(_) | Link::Likely(_) => continue,
                Link::Missing | Link::Possible(_) if include.kind == IncludeKind::Library => (
                    Code::MissingLibrary,
                    "the library is not installed, so its names are not checked",
                    "name its folder with `-I`, or in `include-paths`",
                ),
                Link::Missing | Link::Possible(_) => (
                    Code::MissingInclude,
                    "there is no such file",
                    "the path starts from this file's folder",
                ),
                Link::Unreadable(cause) => (
                    Code::MissingInclude,
                    &**cause,
                    "include a Bash++ source file",
                ),
            };
            diagnostics.push(
                at(
                    code,
                    &include.range,
                    &format!("cannot include `{}`: {cause}", include.path),
                )
                .with_help(help),
            );
        }
        let code = &file.text[..file.tree.trailer_start().unwrap_or(file.text.len())];
        let carriage_return = memchr::memmem::find(code.as_bytes(), b"\r\n");
        let (start, crlf) = (0..0, carriage_return.map(|at| at..at));
        let forms = [
            matches!(file.encoding, Encoding::Utf16 { .. }).then_some((
                &start,
                "UTF-16",
                "save it as UTF-8",
            )),
            file.encoding.has_utf8_mark().then_some((
                &start,
                "a byte-order mark",
                "save it as UTF-8 without one",
            )),
            crlf.as_ref().map(|range| {
                (
                    range,
                    "CRLF line endings",
                    "`bpp-fmt --set line-ending=lf` converts them",
                )
            }),
        ];
        for (range, form, help) in forms.into_iter().flatten() {
            diagnostics.push(
                at(
                    Code::FileForm,
                    range,
                    &format!("the Bash++ compiler cannot read {form}"),
                )
                .with_help(help),
            );
        }
    }
}
