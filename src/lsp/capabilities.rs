//! The start of a session: what the server offers, and which files it wants to hear of.

use gen_lsp_types::{self as lsp, Notification as _};
use serde::Deserialize;
use serde_json::Value;

use super::client::Client;
use super::{Phase, Server, actions, file_moves, outline, rename, transport};

const WATCHED: [&str; 3] = [
    "**/*.{bpp,BPP,sh,bash,bats}",
    "**/bpp-fmt.toml",
    "**/.editorconfig",
];

fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.to_owned()).collect()
}

impl Server {
    pub(super) fn initialize(&mut self, params: &Value) -> lsp::InitializeResult {
        self.phase = Phase::Serving;
        self.client = Client::new(&params["capabilities"]);
        let folders = Vec::<lsp::WorkspaceFolder>::deserialize(&params["workspaceFolders"]);
        let mut folders: Vec<_> = folders
            .into_iter()
            .flatten()
            .map(|folder| folder.uri)
            .collect();
        if folders.is_empty() {
            folders.extend(lsp::Uri::deserialize(&params["rootUri"]));
        }
        self.change_folders(&folders, &[]);
        let version = env!("CARGO_PKG_VERSION").to_owned();
        lsp::InitializeResult {
            capabilities: offered_to(&self.client),
            server_info: Some(lsp::ServerInfo::new(
                "bpp-refactor".to_owned(),
                Some(version),
            )),
        }
    }

    pub(super) fn watch_files(&self) {
        if !self.client.watches_files {
            return;
        }
        let watcher = |pattern: &str| lsp::FileSystemWatcher::new(pattern.to_owned().into(), None);
        let options =
            lsp::DidChangeWatchedFilesRegistrationOptions::new(WATCHED.map(watcher).into());
        let registration = lsp::Registration {
            id: "files".to_owned(),
            method: lsp::DidChangeWatchedFilesNotification::METHOD
                .as_str()
                .to_owned(),
            register_options: serde_json::to_value(options).ok(),
        };
        transport::ask::<lsp::RegistrationRequest>(lsp::RegistrationParams::new(vec![
            registration,
        ]));
    }
}

fn offered_to(client: &Client) -> lsp::ServerCapabilities {
    let sync = lsp::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(lsp::TextDocumentSyncKind::Incremental),
        save: Some(true.into()),
        ..Default::default()
    };
    let prepared_renames = lsp::RenameOptions {
        prepare_provider: Some(true),
        ..Default::default()
    };
    let actions = lsp::CodeActionOptions {
        code_action_kinds: Some(actions::KINDS.into()),
        resolve_provider: Some(true),
        ..Default::default()
    };
    let tokens = lsp::SemanticTokensOptions {
        legend: outline::legend(),
        full: Some(true.into()),
        range: Some(true.into()),
        ..Default::default()
    };
    let folders = lsp::WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(true.into()),
    };
    lsp::ServerCapabilities {
        position_encoding: Some(client.units.name()),
        text_document_sync: Some(sync.into()),
        document_formatting_provider: Some(true.into()),
        document_range_formatting_provider: Some(true.into()),
        rename_provider: Some(match client.prepares_renames {
            true => prepared_renames.into(),
            false => true.into(),
        }),
        execute_command_provider: Some(lsp::ExecuteCommandOptions {
            commands: strings(&[rename::FORCE_COMMAND]),
            ..Default::default()
        }),
        code_action_provider: Some(actions.into()),
        completion_provider: Some(lsp::CompletionOptions {
            trigger_characters: Some(strings(&["@", ".", "$", "{", "<", "\"", "/", ":"])),
            ..Default::default()
        }),
        signature_help_provider: Some(lsp::SignatureHelpOptions {
            trigger_characters: Some(strings(&[" "])),
            ..Default::default()
        }),
        hover_provider: Some(true.into()),
        definition_provider: Some(true.into()),
        implementation_provider: Some(true.into()),
        type_hierarchy_provider: Some(true.into()),
        references_provider: Some(true.into()),
        document_highlight_provider: Some(true.into()),
        document_symbol_provider: Some(true.into()),
        workspace_symbol_provider: Some(true.into()),
        folding_range_provider: Some(true.into()),
        semantic_tokens_provider: Some(tokens.into()),
        workspace: Some(lsp::WorkspaceOptions {
            workspace_folders: Some(folders),
            file_operations: Some(file_moves::capability()),
            ..Default::default()
        }),
        ..Default::default()
    }
}
