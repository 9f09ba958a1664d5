//! From a message's method to its handler, with the types that the protocol gives it.

use gen_lsp_types::{self as lsp, Notification, Request};
use lsp_server::ErrorCode;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::rejection::{Answer, Rejection};
use super::transport::log;
use super::{Phase, Server};
use crate::guard;

type Handler<R> = fn(&mut Server, <R as Request>::Params) -> Answer<<R as Request>::Result>;

impl Server {
    pub(super) fn request(&mut self, method: &str, params: Value) -> Answer<Value> {
        let is_initialize = method == lsp::InitializeRequest::METHOD.as_str();
        let invalid = |why| Err(Rejection::new(ErrorCode::InvalidRequest, why));
        match self.phase {
            Phase::Starting if is_initialize => Ok(serde_json::to_value(self.initialize(&params))?),
            Phase::Starting => {
                let why = "send `initialize` first";
                Err(Rejection::new(ErrorCode::ServerNotInitialized, why))
            }
            Phase::ShutDown => invalid("the server is shut down"),
            Phase::Serving if is_initialize => invalid("the server is initialized already"),
            Phase::Serving if method == lsp::ShutdownRequest::METHOD.as_str() => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            Phase::Serving => self.serve_request(method, params),
        }
    }

    fn serve_request(&mut self, method: &str, params: Value) -> Answer<Value> {
        let answer = Route::new(self, method, params)
            .on::<lsp::DocumentFormattingRequest>(Self::format)
            .on::<lsp::DocumentRangeFormattingRequest>(Self::format_range)
            .on::<lsp::PrepareRenameRequest>(Self::prepare_rename)
            .on::<lsp::RenameRequest>(Self::rename)
            .on::<lsp::WillRenameFilesRequest>(Self::will_rename_files)
            .on::<lsp::ExecuteCommandRequest>(Self::execute_command)
            .on::<lsp::CodeActionResolveRequest>(Self::resolve_action)
            .on::<lsp::ReferencesRequest>(Self::references)
            .on::<lsp::ImplementationRequest>(Self::implementations)
            .on::<lsp::TypeHierarchyPrepareRequest>(Self::prepare_hierarchy)
            .on::<lsp::TypeHierarchySupertypesRequest>(Self::supertypes)
            .on::<lsp::TypeHierarchySubtypesRequest>(Self::subtypes)
            .quietly::<lsp::DefinitionRequest>(Self::definition)
            .quietly::<lsp::DocumentHighlightRequest>(Self::highlights)
            .quietly::<lsp::CodeActionRequest>(Self::code_actions)
            .quietly::<lsp::CompletionRequest>(Self::completion)
            .quietly::<lsp::HoverRequest>(Self::hover)
            .quietly::<lsp::SignatureHelpRequest>(Self::signature_help)
            .quietly::<lsp::DocumentSymbolRequest>(Self::document_symbols)
            .quietly::<lsp::WorkspaceSymbolRequest>(Self::workspace_symbols)
            .quietly::<lsp::FoldingRangeRequest>(Self::folding_ranges)
            .quietly::<lsp::SemanticTokensRequest>(Self::tokens)
            .quietly::<lsp::SemanticTokensRangeRequest>(Self::tokens_in_range)
            .answer;
        self.review_settings();
        answer.unwrap_or_else(|| {
            let why = format!("`{method}` is not supported");
            Err(Rejection::new(ErrorCode::MethodNotFound, why))
        })
    }

    pub(super) fn notification(&mut self, method: &str, params: Value) {
        if self.phase != Phase::Serving {
            return;
        }
        // Some clients write its empty parameters as a list, or leave them out.
        if method == lsp::InitializedNotification::METHOD.as_str() {
            return self.watch_files();
        }
        Route::new(self, method, params)
            .hear::<lsp::DidOpenTextDocumentNotification>(Self::opened)
            .hear::<lsp::DidChangeTextDocumentNotification>(Self::changed)
            .hear::<lsp::DidCloseTextDocumentNotification>(Self::closed)
            .hear::<lsp::DidSaveTextDocumentNotification>(|server, _| server.disk_changed())
            .hear::<lsp::DidChangeWatchedFilesNotification>(|server, _| server.disk_changed())
            .hear::<lsp::DidRenameFilesNotification>(|server, _| server.disk_changed())
            .hear::<lsp::DidChangeWorkspaceFoldersNotification>(Self::folders_changed);
    }
}

/// One message, on its way past the handlers.
struct Route<'a> {
    server: &'a mut Server,
    method: &'a str,
    params: Value,
    answer: Option<Answer<Value>>,
}

impl<'a> Route<'a> {
    fn new(server: &'a mut Server, method: &'a str, params: Value) -> Self {
        Self {
            server,
            method,
            params,
            answer: None,
        }
    }

    fn on<R: Request>(mut self, handler: Handler<R>) -> Self {
        if self.method != R::METHOD.as_str() {
            return self;
        }
        let answer = guard::catching(|| {
            let result = handler(self.server, parsed(self.params.take())?)?;
            Ok(serde_json::to_value(result)?)
        });
        let bug = |text| Err(Rejection::new(ErrorCode::InternalError, text));
        self.answer = Some(answer.unwrap_or_else(|panic| bug(panic.plain_text())));
        self
    }

    /// For what an editor asks by itself. An error would pop up at each keystroke, so it is logged.
    fn quietly<R: Request>(self, handler: Handler<R>) -> Self {
        let mut route = self.on::<R>(handler);
        if route.method == R::METHOD.as_str()
            && let Some(Err(rejection)) = &route.answer
        {
            log(format!("{}: {}", route.method, rejection.message));
            route.answer = Some(Ok(Value::Null));
        }
        route
    }

    fn hear<N: Notification>(mut self, handler: fn(&mut Server, N::Params)) -> Self {
        if self.method == N::METHOD.as_str() {
            match parsed(self.params.take()) {
                Ok(params) => handler(self.server, params),
                Err(rejection) => log(format!("{}: {}", self.method, rejection.message)),
            }
        }
        self
    }
}

/// The protocol requires these fields, but a small client may leave them out and be served.
fn parsed<P: DeserializeOwned>(mut params: Value) -> Answer<P> {
    let mut supply = |object: &str, field: &str, value: Value| {
        if let Some(Value::Object(fields)) = params.pointer_mut(object) {
            fields.entry(field).or_insert(value);
        }
    };
    supply("/textDocument", "languageId", "".into());
    supply("/context", "diagnostics", Value::Array(Vec::new()));
    Ok(serde_json::from_value(params)?)
}
