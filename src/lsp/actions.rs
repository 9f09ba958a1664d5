//! Code actions: what each refactoring offers at a cursor.

use gen_lsp_types::Range;
use serde_json::{Value, json};

use super::requests::uri_in;
use super::state::{Loaded, Scrutiny};
use super::{Rejection, Server};
use crate::facts::FileId;
use crate::refactor::REFACTORINGS;
use crate::refactor::refactoring::{Cursor, Offer, OfferKind};

/// The protocol's name for each `OfferKind`, in that order.
pub(super) const KINDS: [&str; 4] = [
    "quickfix",
    "refactor.rewrite",
    "refactor.extract",
    "refactor.move",
];

fn protocol_name(kind: OfferKind) -> &'static str {
    KINDS[kind as usize]
}

impl Server {
    /// Checking an edit resolves the whole project, so a client that can ask later gets titles alone.
    pub(super) fn code_actions(&mut self, params: Value) -> Result<Value, Rejection> {
        let is_lazy = self.client_has("/textDocument/codeAction/resolveSupport/properties", "edit");
        let (root, file) = self.state.refresh(
            uri_in(&params),
            if is_lazy {
                Scrutiny::Includes
            } else {
                Scrutiny::Everything
            },
        )?;
        let loaded = self.state.project(&root);
        let only = params["context"]["only"].as_array();
        let is_wanted = |offer: &Offer<'_>| {
            only.is_none_or(|only| {
                only.iter()
                    .filter_map(Value::as_str)
                    .any(|kind| protocol_name(offer.kind).starts_with(kind))
            })
        };
        let offers = self.offers(
            loaded,
            file,
            serde_json::from_value(params["range"].clone())?,
        );
        let actions = offers.into_iter().filter(is_wanted).filter_map(|offer| {
            let mut action = json!({ "title": offer.title, "kind": protocol_name(offer.kind) });
            if is_lazy {
                action["data"] =
                    json!({ "textDocument": params["textDocument"], "range": params["range"] });
                return Some(action);
            }
            match self.edit_of(loaded, &offer) {
                Ok(edit) => action["edit"] = edit?,
                Err(Rejection(_, reason))
                    if self.client_has("/textDocument/codeAction/disabledSupport", true) =>
                {
                    action["disabled"] = json!({ "reason": reason })
                }
                Err(_) => return None,
            }
            Some(action)
        });
        Ok(actions.collect())
    }

    pub(super) fn resolve_action(&mut self, mut action: Value) -> Result<Value, Rejection> {
        if action["data"].is_null() {
            return Ok(action);
        }
        let (root, file) = self
            .state
            .refresh(uri_in(&action["data"]), Scrutiny::Everything)?;
        let loaded = self.state.project(&root);
        let offers = self.offers(
            loaded,
            file,
            serde_json::from_value(action["data"]["range"].clone())?,
        );
        let gone = || {
            Rejection(
                lsp_server::ErrorCode::RequestFailed,
                "the code has changed since this was offered".to_owned(),
            )
        };
        let offer = offers
            .iter()
            .find(|offer| action["title"] == offer.title)
            .ok_or_else(gone)?;
        action["edit"] = self
            .edit_of(loaded, offer)?
            .unwrap_or(json!({ "changes": {} }));
        Ok(action)
    }

    fn edit_of(&self, loaded: &Loaded, offer: &Offer<'_>) -> Result<Option<Value>, Rejection> {
        self.workspace_edit(loaded, (offer.propose)()?)
    }

    fn offers<'a>(&self, loaded: &'a Loaded, file: FileId, range: Range) -> Vec<Offer<'a>> {
        let model = loaded.model();
        let source = &model.project.files[file];
        if !source.tree.errors().is_empty() {
            return Vec::new();
        }
        // A range that ends in the first column does not take that line in.
        let last_line = range.end.line as usize + usize::from(range.end.character > 0);
        let cursor = Cursor {
            model,
            workspace: &loaded.folder,
            file,
            offset: self.units.offset(source.source(), range.start),
            selection: (range.start != range.end)
                .then_some(range.start.line as usize + 1..=last_line),
            can_create_files: self
                .client_has("/workspace/workspaceEdit/resourceOperations", "create"),
        };
        let changes_nothing =
            |offer: &Offer<'_>| (offer.propose)().is_ok_and(|edits| edits.is_empty());
        let offers = REFACTORINGS
            .iter()
            .flat_map(|entry| (entry.offers)(&cursor));
        offers.filter(|offer| !changes_nothing(offer)).collect()
    }
}
