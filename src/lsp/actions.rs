//! Code actions: quick fixes, and what each refactoring offers at a cursor.

use gen_lsp_types::{self as lsp, CodeAction, CodeActionKind, Range, Uri, WorkspaceEdit};
use lsp_server::ErrorCode;
use serde::{Deserialize, Serialize};

use super::documents::is_untitled;
use super::projects::{Scrutiny, Snapshot};
use super::rejection::{Answer, Rejection};
use super::{Server, diagnostics, edits};
use crate::entity::diagnostic::Diagnostic;
use crate::facts::FileId;
use crate::ide::fixes;
use crate::refactor::REFACTORINGS;
use crate::refactor::refactoring::{Cursor, Offer, OfferKind};

/// The protocol's name for each `OfferKind`, in that order.
pub(super) const KINDS: [CodeActionKind; 4] = [
    CodeActionKind::QuickFix,
    CodeActionKind::RefactorRewrite,
    CodeActionKind::RefactorExtract,
    CodeActionKind::RefactorMove,
];

/// Each fix is checked against the whole project, and a selection may hold many errors.
const MOST_FIXED: usize = 5;

/// The `data` of an action whose edit is made later.
#[derive(Serialize, Deserialize)]
struct Ticket {
    uri: Uri,
    range: Range,
    /// Of the text that `range` is in.
    revision: u32,
}

/// `refactor` takes in `refactor.move`.
fn is_among(kind: OfferKind, only: Option<&[CodeActionKind]>) -> bool {
    let name = format!("{}.", KINDS[kind as usize]);
    let takes_it = |wanted: &CodeActionKind| {
        *wanted == CodeActionKind::Empty || name.starts_with(&format!("{wanted}."))
    };
    only.is_none_or(|only| only.iter().any(takes_it))
}

impl Server {
    pub(super) fn code_actions(
        &mut self,
        params: lsp::CodeActionParams,
    ) -> Answer<Option<Vec<lsp::CodeActionResponse>>> {
        let (uri, range) = (params.text_document.uri, params.range);
        let is_wanted = |kind| is_among(kind, params.context.only.as_deref());
        let document = self.documents.get(&uri)?;
        let revision = document.revision;
        let forced = self.force_action(&document.real, range);
        let mut actions = Vec::from_iter(forced.filter(|_| is_wanted(OfferKind::QuickFix)));
        // A client that cannot ask later gets edits now, which must be true of every file.
        let scrutiny = match self.client.resolves_edits {
            true => Scrutiny::Includes,
            false => Scrutiny::Everything,
        };
        // An open mention may be in a file that is no script.
        if let Ok((snapshot, file)) = self.file(&uri, scrutiny) {
            if is_wanted(OfferKind::QuickFix) {
                actions.extend(self.quick_fixes(&snapshot, file, range));
            }
            let ticket = Ticket {
                uri,
                range,
                revision,
            };
            let offers = self.offers(&snapshot, file, range).into_iter();
            let wanted = offers.filter(|offer| is_wanted(offer.kind));
            actions.extend(wanted.filter_map(|offer| self.action(&snapshot, &offer, &ticket)));
        }
        Ok(Some(actions.into_iter().map(Into::into).collect()))
    }

    fn quick_fixes(&self, snapshot: &Snapshot, file: FileId, range: Range) -> Vec<CodeAction> {
        let span = self.positions_in(&snapshot.project, file).span(range);
        // A cursor on the `@` before a name is on that name.
        let is_here =
            |fault: &Diagnostic| fault.site.start <= span.end + 1 && span.start <= fault.site.end;
        let faults = diagnostics::findings(snapshot, file).into_iter();
        let mut actions = Vec::<CodeAction>::new();
        for fault in faults.filter(is_here).take(MOST_FIXED) {
            let fixes = fixes::of(snapshot.model(), &*snapshot.folder, &fault);
            let shown = self.converted(&snapshot.project, file, &[fault]);
            for fix in &fixes {
                let is_repeat = actions.iter().any(|action| action.title == fix.title);
                if let (false, Ok(edit)) = (is_repeat, self.workspace_edit(snapshot, &fix.changes))
                {
                    actions.push(CodeAction {
                        title: fix.title.clone(),
                        kind: Some(CodeActionKind::QuickFix),
                        diagnostics: Some(shown.clone()),
                        is_preferred: Some(fixes.len() == 1),
                        edit: Some(edit),
                        ..Default::default()
                    });
                }
            }
        }
        actions
    }

    /// Checking an edit resolves the whole project, so a client that can ask later gets a ticket.
    fn action(
        &self,
        snapshot: &Snapshot,
        offer: &Offer<'_>,
        ticket: &Ticket,
    ) -> Option<CodeAction> {
        let mut action = CodeAction {
            title: offer.title.clone(),
            kind: Some(KINDS[offer.kind as usize].clone()),
            ..Default::default()
        };
        if self.client.resolves_edits {
            action.data = serde_json::to_value(ticket).ok();
            return Some(action);
        }
        match self.edit_of(snapshot, offer) {
            Ok(edit) => action.edit = Some(edit),
            Err(rejection) if self.client.shows_disabled_actions => {
                action.disabled = Some(lsp::CodeActionDisabled::new(rejection.message))
            }
            Err(_) => return None,
        }
        Some(action)
    }

    pub(super) fn resolve_action(&mut self, mut action: CodeAction) -> Answer<CodeAction> {
        let Some(data) = &action.data else {
            return Ok(action);
        };
        let ticket = Ticket::deserialize(data)?;
        let outdated = || {
            let why = "the code has changed since this was offered";
            Rejection::new(ErrorCode::ContentModified, why)
        };
        let revision = self
            .documents
            .get(&ticket.uri)
            .ok()
            .map(|document| document.revision);
        if revision != Some(ticket.revision) {
            return Err(outdated());
        }
        let (snapshot, file) = self.file(&ticket.uri, Scrutiny::Everything)?;
        let offers = self.offers(&snapshot, file, ticket.range);
        let offer = offers.iter().find(|offer| offer.title == action.title);
        action.edit = Some(self.edit_of(&snapshot, offer.ok_or_else(outdated)?)?);
        Ok(action)
    }

    fn edit_of(&self, snapshot: &Snapshot, offer: &Offer<'_>) -> Answer<WorkspaceEdit> {
        let changes = edits::checked(snapshot, (offer.propose)()?, false)?;
        if changes.is_empty() {
            return Err(Rejection::failed("there is nothing to change"));
        }
        self.workspace_edit(snapshot, &changes)
    }

    fn offers<'a>(&self, snapshot: &'a Snapshot, file: FileId, range: Range) -> Vec<Offer<'a>> {
        if !snapshot.project.files[file].tree.errors().is_empty() {
            return Vec::new();
        }
        let positions = self.positions_in(&snapshot.project, file);
        let has_folder = !is_untitled(&snapshot.project.files[file].real);
        let cursor = Cursor {
            model: snapshot.model(),
            workspace: &*snapshot.folder,
            file,
            offset: positions.offset(range.start),
            selection: (range.start != range.end).then(|| positions.selected_lines(range)),
            can_create_files: self.client.creates_files && has_folder,
        };
        let changes_nothing = |offer: &Offer<'_>| {
            offer.may_be_idle && (offer.propose)().is_ok_and(|edits| edits.is_empty())
        };
        let offers = REFACTORINGS
            .iter()
            .flat_map(|entry| (entry.offers)(&cursor));
        offers.filter(|offer| !changes_nothing(offer)).collect()
    }
}
