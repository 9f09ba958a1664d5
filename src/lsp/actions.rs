//! Code actions: reorder, repair, tighten, move and extract.

use gen_lsp_types::Range;
use serde_json::{Value, json};

use super::requests::uri_in;
use super::state::{Loaded, Scrutiny};
use super::{Rejection, Server};
use crate::facts::outline::Kind;
use crate::facts::{DeclarationId, FileId};
use crate::flow::{Model, order};
use crate::refactor::reorder::Order;
use crate::refactor::{Proposal, Stop, extract, move_class, reorder, tighten};

const QUICK_FIX: &str = "quickfix";
const REWRITE: &str = "refactor.rewrite";
const EXTRACT: &str = "refactor.extract";
const MOVE: &str = "refactor.move";

pub(super) const KINDS: [&str; 4] = [QUICK_FIX, REWRITE, EXTRACT, MOVE];

struct Offer<'a> {
    title: String,
    kind: &'static str,
    propose: Box<dyn Fn() -> Result<Proposal, Stop> + 'a>,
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
                    .any(|kind| offer.kind.starts_with(kind))
            })
        };
        let offers = self.offers(
            loaded,
            file,
            serde_json::from_value(params["range"].clone())?,
        );
        let actions = offers.into_iter().filter(is_wanted).filter_map(|offer| {
            let mut action = json!({ "title": offer.title, "kind": offer.kind });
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
        let offset = self.units.offset(source.source(), range.start);
        let mut offers = Vec::new();
        if !source.tree.errors().is_empty() {
            return offers;
        }
        let around = model
            .project
            .declarations_in(file)
            .find(|(_, d)| d.kind == Kind::Class && d.range.contains(&offset));
        if let Some((class, _)) = around {
            self.class_offers(loaded, class, &mut offers);
        }
        let (first, last) = (
            range.start.line as usize + 1,
            range.end.line as usize + usize::from(range.end.character > 0),
        );
        if range.start != range.end && extract::holds_statements(model, file, first, last) {
            let name = unused_name(model);
            let title = format!(
                "Extract into a {} `{name}`",
                if around.is_some() {
                    "private method"
                } else {
                    "function"
                }
            );
            offers.push(Offer {
                title,
                kind: EXTRACT,
                propose: Box::new(move || extract::propose(model, file, first, last, &name)),
            });
        }
        offers
    }

    fn class_offers<'a>(
        &self,
        loaded: &'a Loaded,
        class: DeclarationId,
        offers: &mut Vec<Offer<'a>>,
    ) {
        let model = loaded.model();
        let name = model.project.name(class);
        let reordering = |title, kind, order: Order| Offer {
            title,
            kind,
            propose: Box::new(move || Ok(reorder::propose(model, &[(class, order.clone())])?.0)),
        };
        if order::constraints(model, class)
            .iter()
            .any(|constraint| constraint.before > constraint.after)
        {
            offers.push(reordering(
                format!("Repair the forward references in `{name}`"),
                QUICK_FIX,
                Order::Dependency,
            ));
        }
        for (key, order) in [
            ("kind", Order::Kind),
            ("visibility", Order::Visibility),
            ("name", Order::Name),
        ] {
            offers.push(reordering(
                format!("Reorder the members of `{name}` by {key}"),
                REWRITE,
                order,
            ));
        }
        let propose = Box::new(move || tighten::propose(model, &[class]));
        offers.push(Offer {
            title: format!("Tighten the visibility of the members of `{name}`"),
            kind: REWRITE,
            propose,
        });
        let destination = model.project.files[class.file]
            .real
            .with_file_name(format!("{name}.bpp"));
        if self.client_has("/workspace/workspaceEdit/resourceOperations", "create")
            && destination != model.project.files[class.file].real
        {
            let propose =
                Box::new(move || move_class::propose(model, &loaded.folder, class, &destination));
            offers.push(Offer {
                title: format!("Move `{name}` to {name}.bpp"),
                kind: MOVE,
                propose,
            });
        }
        offers.retain(|offer| !(offer.propose)().is_ok_and(|proposal| proposal.is_empty()));
    }
}

/// A name to start with, which the user then renames.
fn unused_name(model: &Model) -> String {
    let mut names = (1..).map(|number| {
        if number == 1 {
            "extracted".to_owned()
        } else {
            format!("extracted{number}")
        }
    });
    names
        .find(|name| {
            !model
                .project
                .files
                .iter()
                .any(|file| file.text.contains(name))
        })
        .unwrap_or_default()
}
