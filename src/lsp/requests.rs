//! Formatting, diagnostics, navigation and rename.

use std::path::{Path, PathBuf};

use gen_lsp_types::{FormattingOptions, Range, TextDocumentPositionParams};
use line_index::LineIndex;
use lsp_server::ErrorCode;
use serde_json::{Value, json};

use super::state::{Loaded, Scrutiny};
use super::{Rejection, Server, log};
use crate::entity::diagnostic::Diagnostic;
use crate::facts::Language;
use crate::facts::outline::Kind;
use crate::facts::shell::FunctionRole;
use crate::facts::{DeclarationId, Site};
use crate::flow::Model;
use crate::format::{Draft, Extent, FormatError, IndentStyle, Reading, Style};
use crate::guard::REPORT_A_BUG;
use crate::message::{Severity, Source};
use crate::program::disk::Disk;
use crate::program::project::Project;
use crate::refactor;
use crate::refactor::occurrences::Occurrences;
use crate::refactor::target::Target;
use crate::refactor::{Proposal, rename, target};
use crate::syntax::{Detail, parse_at};
use crate::workspace::detect::Hints;
use crate::workspace::settings::Resolver;

/// An editor shows no more than this many problems for a file usefully.
const MOST_DIAGNOSTICS: usize = 200;

pub(super) fn uri_in(params: &Value) -> &str {
    params["textDocument"]["uri"].as_str().unwrap_or_default()
}

/// The name under a cursor.
struct Cursor {
    root: PathBuf,
    site: Site,
    targets: Vec<Target>,
}

impl Server {
    pub(super) fn format(&self, params: &Value) -> Result<Value, Rejection> {
        let document = self.state.document(uri_in(params))?;
        let options: FormattingOptions = serde_json::from_value(params["options"].clone())?;
        let range: Option<Range> = serde_json::from_value(params["range"].clone())?;
        let mut style = Style {
            indent_style: if options.insert_spaces {
                IndentStyle::Space
            } else {
                IndentStyle::Tab
            },
            indent_width: options.tab_size.clamp(1, 16) as u8,
            ..Style::default()
        };
        let mut hints = Hints::default();
        if let Some(real) = &document.real {
            let resolver = Resolver::new(real.parent().unwrap_or(real));
            let settings = resolver.settings(real).map_err(|errors| errors.to_vec())?;
            if resolver.excludes_file_or_parent(real) {
                return Ok(Value::Null);
            }
            // With a config file, even the keys that it leaves out must agree with `bpp-fmt --check`.
            style = if settings.has_config_file() {
                settings.style()
            } else {
                settings.style_over(style)
            };
            hints = settings.hints();
            if let Some(warning) = settings.guard_shebang(&document.text, &mut style) {
                log(&warning.title);
            }
        }
        // A range that ends in the first column does not take that line in.
        let extent = range.map_or(Extent::All, |Range { start, end }| {
            let takes_last = end.character > 0 || end.line == start.line;
            Extent::Lines(start.line as usize + 1..=end.line as usize + usize::from(takes_last))
        });
        let Some(reading) = document.reading(hints) else {
            return Ok(Value::Null);
        };
        match Draft::new(&document.text, reading, &style, extent).and_then(Draft::checked) {
            Ok(formatted) => Ok(json!(self.units.edits(&document.text, &formatted))),
            Err(error @ FormatError::Syntax(_)) => {
                log(&format!("not formatted: {error}"));
                Ok(Value::Null)
            }
            Err(error) => Err(Rejection(
                ErrorCode::InternalError,
                format!("{error}; {REPORT_A_BUG}"),
            )),
        }
    }

    pub(super) fn diagnostics(&mut self, uri: &str) -> Result<Vec<Value>, Rejection> {
        let document = self.state.document(uri)?;
        let Some(language) = document.reading(Hints::default()).map(Reading::language) else {
            return Ok(Vec::new());
        };
        // Plain shell has no entities, and a file that was never saved has no project.
        if language != Language::BashPlusPlus || document.real.is_none() {
            let text = &document.text;
            let tree = parse_at(Detail::Full, text, language);
            let source = Source {
                path: Path::new(""),
                text,
                lines: &LineIndex::new(text),
            };
            let diagnostic = |error: &crate::SyntaxError| {
                let (range, message) = (
                    self.units.range(source, error.range.clone()),
                    format!("{}\nhelp: {}", error.message, error.help),
                );
                json!({ "range": range, "severity": 1, "code": "syntax", "source": "bpp", "message": message })
            };
            return Ok(tree.errors().iter().map(diagnostic).collect());
        }
        let (root, file) = self.state.refresh(uri, Scrutiny::Includes)?;
        let model = Model::focused(self.state.project(&root).project.clone(), file);
        let folder = &self.state.project(&root).folder;
        let own = crate::flow::captures::with_captures(&model)
            .into_iter()
            .filter(|diagnostic| diagnostic.site.file == file)
            .filter_map(|diagnostic| folder.graded(&model.project, diagnostic));
        let diagnostics = own
            .take(MOST_DIAGNOSTICS)
            .map(|diagnostic| self.diagnostic(&model.project, &diagnostic))
            .collect();
        rayon::spawn(move || drop(model));
        Ok(diagnostics)
    }

    fn diagnostic(&self, project: &Project, diagnostic: &Diagnostic) -> Value {
        let related = diagnostic.related.iter().map(
            |(site, label)| json!({ "location": self.location(project, *site), "message": label }),
        );
        json!({
            "range": self.range(project, diagnostic.site),
            "severity": if diagnostic.severity == Severity::Error { 1 } else { 2 },
            "code": diagnostic.code.name(),
            "source": "bpp",
            "message": diagnostic.help.iter().fold(diagnostic.title.clone(), |title, help| format!("{title}\nhelp: {help}")),
            "relatedInformation": related.collect::<Value>(),
        })
    }

    fn range(&self, project: &Project, site: Site) -> Range {
        self.units
            .range(project.files[site.file].source(), site.range())
    }

    fn location(&self, project: &Project, site: Site) -> Value {
        json!({ "uri": self.state.identify(&project.files[site.file].real).0, "range": self.range(project, site) })
    }

    fn cursor(&mut self, params: Value, scrutiny: Scrutiny) -> Result<Option<Cursor>, Rejection> {
        let uri = uri_in(&params).to_owned();
        let TextDocumentPositionParams { position, .. } = serde_json::from_value(params)?;
        let (root, file) = self.state.refresh(&uri, scrutiny)?;
        let model = self.state.project(&root).model();
        let found = target::at(
            model,
            file,
            self.units
                .offset(model.project.files[file].source(), position),
        );
        Ok(found.map(|(site, targets)| Cursor {
            root,
            site,
            targets,
        }))
    }

    pub(super) fn prepare_rename(&mut self, params: Value) -> Result<Value, Rejection> {
        let Some(cursor) = self.cursor(params, Scrutiny::Includes)? else {
            return Ok(Value::Null);
        };
        let project = &self.state.project(&cursor.root).project;
        let name = project.text(cursor.site);
        Ok(if name.starts_with('@') {
            Value::Null
        } else {
            json!({ "range": self.range(project, cursor.site), "placeholder": name })
        })
    }

    pub(super) fn rename(&mut self, params: Value) -> Result<Value, Rejection> {
        let new: String = serde_json::from_value(params["newName"].clone())?;
        let nothing = || {
            Rejection(
                ErrorCode::RequestFailed,
                "there is no name here that can be renamed".to_owned(),
            )
        };
        let cursor = self
            .cursor(params, Scrutiny::Everything)?
            .ok_or_else(nothing)?;
        let loaded = self.state.project(&cursor.root);
        let proposal = rename::propose(
            loaded.model(),
            &loaded.folder,
            *cursor.targets.first().ok_or_else(nothing)?,
            &new,
            &rename::Extras::default(),
        )?;
        Ok(self
            .workspace_edit(loaded, proposal)?
            .unwrap_or(json!({ "changes": {} })))
    }

    /// Checks a proposal. `None` if it changes nothing.
    pub(super) fn workspace_edit(
        &self,
        loaded: &Loaded,
        proposal: Proposal,
    ) -> Result<Option<Value>, Rejection> {
        let model = loaded.model();
        if let Some(limit) = model.exceeded_limit() {
            return Err(vec![limit.message(&model.project)].into());
        }
        let refactor::Outcome {
            changes, edited, ..
        } = refactor::apply(model, &loaded.folder, proposal, false)?;
        rayon::spawn(move || drop(edited));
        let (mut operations, mut by_uri) = (Vec::new(), serde_json::Map::new());
        for change in &changes {
            let (uri, version) = self.state.identify(&change.real);
            if version.is_none()
                && loaded.folder.read(&change.real).ok().map(|(text, _)| text) != change.old
            {
                return Err(Rejection(
                    ErrorCode::ContentModified,
                    format!("{} changed on disk; try again", change.shown.display()),
                ));
            }
            let edits = json!(
                self.units
                    .edits(change.old.as_deref().unwrap_or(""), &change.new)
            );
            operations.extend(
                change
                    .old
                    .is_none()
                    .then(|| json!({ "kind": "create", "uri": uri })),
            );
            operations.push(
                json!({ "textDocument": { "uri": uri, "version": version }, "edits": edits }),
            );
            by_uri.insert(uri, edits);
        }
        let has_versions = self.client_has("/workspace/workspaceEdit/documentChanges", true)
            || operations.len() > changes.len();
        let edit = if has_versions {
            json!({ "documentChanges": operations })
        } else {
            json!({ "changes": by_uri })
        };
        Ok((!changes.is_empty()).then_some(edit))
    }

    pub(super) fn definition(&mut self, params: Value) -> Result<Value, Rejection> {
        let Some(cursor) = self.cursor(params, Scrutiny::Includes)? else {
            return Ok(Value::Null);
        };
        let model = self.state.project(&cursor.root).model();
        let sites = cursor.targets.iter().flat_map(|&target| match target {
            Target::Declaration(id) => vec![model.project.site(id)],
            _ => Occurrences::of(model, target).declarations,
        });
        Ok(sites
            .map(|site| self.location(&model.project, site))
            .collect())
    }

    pub(super) fn references(&mut self, params: Value) -> Result<Value, Rejection> {
        let with_declarations = params["context"]["includeDeclaration"] != false;
        let Some(cursor) = self.cursor(params, Scrutiny::Everything)? else {
            return Ok(Value::Null);
        };
        let model = self.state.project(&cursor.root).model();
        let found = cursor
            .targets
            .iter()
            .map(|&target| Occurrences::of(model, target));
        let sites = found.flat_map(|found| {
            if with_declarations {
                found.all().collect()
            } else {
                found.uses
            }
        });
        Ok(sites
            .map(|site| self.location(&model.project, site))
            .collect())
    }

    pub(super) fn highlights(&mut self, params: Value) -> Result<Value, Rejection> {
        let Some(cursor) = self.cursor(params, Scrutiny::Includes)? else {
            return Ok(Value::Null);
        };
        let model = self.state.project(&cursor.root).model();
        let sites = cursor
            .targets
            .iter()
            .take(1)
            .flat_map(|&target| Occurrences::of(model, target).all().collect::<Vec<_>>());
        Ok(sites
            .filter(|site| site.file == cursor.site.file)
            .map(|site| json!({ "range": self.range(&model.project, site) }))
            .collect())
    }

    pub(super) fn symbols(&mut self, params: &Value) -> Result<Value, Rejection> {
        let (root, id) = self.state.refresh(uri_in(params), Scrutiny::Includes)?;
        let project = &self.state.project(&root).project;
        let file = &project.files[id];
        let is_global = |(_, declaration): &(_, &crate::facts::outline::Declaration)| {
            declaration.owner.is_none() && declaration.scope == 0
        };
        let mut symbols: Vec<_> = project
            .declarations_in(id)
            .filter(is_global)
            .map(|(id, _)| (project.site(id), self.declaration_symbol(project, id)))
            .collect();
        for function in &file.shell().functions {
            if let FunctionRole::Definition(routine) = function.role {
                let (name, whole) = (
                    Site::new(id, &function.name),
                    Site::new(id, &file.outline.routines[routine].range),
                );
                symbols.push((
                    name,
                    self.symbol(
                        project,
                        name,
                        whole,
                        gen_lsp_types::SymbolKind::Function,
                        Vec::new(),
                    ),
                ));
            }
        }
        symbols.sort_by_key(|(site, _)| *site);
        Ok(symbols.into_iter().map(|(_, symbol)| symbol).collect())
    }

    fn declaration_symbol(&self, project: &Project, id: DeclarationId) -> Value {
        use gen_lsp_types::SymbolKind;
        let declaration = project.declaration(id);
        let kind = match declaration.kind {
            Kind::Class => SymbolKind::Class,
            Kind::Field => SymbolKind::Field,
            Kind::Method => SymbolKind::Method,
            Kind::Constructor | Kind::Destructor => SymbolKind::Constructor,
            Kind::Object | Kind::Parameter => SymbolKind::Variable,
        };
        let members = project
            .children(id)
            .filter(|_| declaration.kind == Kind::Class);
        let children = members
            .map(|member| self.declaration_symbol(project, member))
            .collect();
        self.symbol(
            project,
            project.site(id),
            Site::new(id.file, &declaration.range),
            kind,
            children,
        )
    }

    fn symbol(
        &self,
        project: &Project,
        name: Site,
        whole: Site,
        kind: gen_lsp_types::SymbolKind,
        children: Vec<Value>,
    ) -> Value {
        let (range, selection) = (self.range(project, whole), self.range(project, name));
        json!({ "name": project.text(name), "kind": kind, "range": range, "selectionRange": selection, "children": children })
    }
}
