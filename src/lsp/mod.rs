//! The language server: a thin layer that turns requests into calls of the library.

mod actions;
mod convert;
mod requests;
mod state;

use std::io;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};

use lsp_server::{ErrorCode, Message as Packet, Notification, Request, Response};
use serde_json::{Value, json};

use self::convert::Units;
use self::state::State;
use crate::guard;
use crate::message::Message;
use crate::refactor::Stop;

/// Why a request has no result. The client shows the text to its user.
struct Rejection(ErrorCode, String);

impl From<Stop> for Rejection {
    fn from(stop: Stop) -> Self {
        stop.messages().to_vec().into()
    }
}

impl From<Vec<Message>> for Rejection {
    fn from(messages: Vec<Message>) -> Self {
        let located = |message: &Message| match message.places.first() {
            Some(place) => format!("{place}: {}", message.plain_text()),
            None => message.plain_text(),
        };
        Self(
            ErrorCode::RequestFailed,
            messages
                .iter()
                .take(5)
                .map(located)
                .collect::<Vec<_>>()
                .join("\n"),
        )
    }
}

impl From<serde_json::Error> for Rejection {
    fn from(error: serde_json::Error) -> Self {
        Self(ErrorCode::InvalidParams, format!("bad parameters: {error}"))
    }
}

struct Server {
    state: State,
    /// What the client can do. `None` until `initialize`.
    client: Option<Value>,
    units: Units,
    is_shut_down: bool,
}

/// Serves until `exit` or the end of the input. Returns whether `shutdown` came first.
pub(crate) fn serve(root: Option<PathBuf>, include_folders: Vec<PathBuf>) -> Result<bool, Message> {
    let mut server = Server {
        state: State::new(root, include_folders),
        client: None,
        units: Units::UTF16,
        is_shut_down: false,
    };
    let packets = read_in_background();
    loop {
        // Diagnostics wait for a pause, so that fast typing does not queue them up.
        let packet = packets.try_recv().or_else(|_| {
            reporting_bugs(|| server.publish_diagnostics());
            packets.recv()
        });
        match packet {
            Err(_) => return Ok(server.is_shut_down),
            Ok(Packet::Notification(notification)) if notification.method == "exit" => {
                return Ok(server.is_shut_down);
            }
            Ok(Packet::Notification(notification)) => {
                reporting_bugs(|| server.notification(notification))
            }
            Ok(Packet::Request(Request { id, method, params })) => {
                let answer = guard::catching(|| server.request(&method, params));
                let response = match answer.unwrap_or_else(|bug| {
                    Err(Rejection(ErrorCode::InternalError, bug.plain_text()))
                }) {
                    Ok(result) => Response::new_ok(id, result),
                    Err(Rejection(code, text)) => Response::new_err(id, code as i32, text),
                };
                send(response);
            }
            Ok(Packet::Response(_)) => {}
        }
    }
}

fn read_in_background() -> Receiver<Packet> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        loop {
            match Packet::read(&mut io::stdin().lock()) {
                Ok(Some(packet)) => drop(sender.send(packet)),
                Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                    log(&format!("a message was not understood: {error}"))
                }
                Ok(None) | Err(_) => return,
            }
        }
    });
    receiver
}

/// If the client has gone, the input ends too, and that stops the server.
fn send(packet: impl Into<Packet>) {
    let _ = packet.into().write(&mut io::stdout().lock());
}

fn notify(method: &str, params: Value) {
    send(Notification::new(method.to_owned(), params));
}

fn log(text: &str) {
    notify("window/logMessage", json!({ "type": 2, "message": text }));
}

fn reporting_bugs(work: impl FnOnce()) {
    if let Err(bug) = guard::catching(work) {
        notify(
            "window/showMessage",
            json!({ "type": 1, "message": bug.plain_text() }),
        );
    }
}

impl Server {
    fn client_has(&self, pointer: &str, value: impl Into<Value>) -> bool {
        let (found, value) = (
            self.client
                .as_ref()
                .and_then(|client| client.pointer(pointer)),
            value.into(),
        );
        found.is_some_and(|found| {
            *found == value || found.as_array().is_some_and(|all| all.contains(&value))
        })
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value, Rejection> {
        match method {
            "initialize" if self.client.is_none() => Ok(self.initialize(&params)),
            _ if self.client.is_none() => Err(Rejection(
                ErrorCode::ServerNotInitialized,
                "send `initialize` first".to_owned(),
            )),
            _ if self.is_shut_down => Err(Rejection(
                ErrorCode::InvalidRequest,
                "the server is shut down".to_owned(),
            )),
            "shutdown" => {
                self.is_shut_down = true;
                Ok(Value::Null)
            }
            "textDocument/formatting" | "textDocument/rangeFormatting" => self.format(&params),
            "textDocument/prepareRename" => self.prepare_rename(params),
            "textDocument/rename" => self.rename(params),
            "textDocument/definition" => self.definition(params),
            "textDocument/references" => self.references(params),
            "textDocument/documentHighlight" => self.highlights(params),
            "textDocument/documentSymbol" => self.symbols(&params),
            "textDocument/codeAction" => self.code_actions(params),
            "codeAction/resolve" => self.resolve_action(params),
            _ => Err(Rejection(
                ErrorCode::MethodNotFound,
                format!("`{method}` is not supported"),
            )),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.client = Some(params["capabilities"].clone());
        let takes_utf8 = self.client_has("/general/positionEncodings", "utf-8");
        self.units = if takes_utf8 {
            Units::UTF8
        } else {
            Units::UTF16
        };
        let folders = params["workspaceFolders"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|folder| &folder["uri"]);
        self.state.workspace_folders = folders
            .chain([&params["rootUri"]])
            .filter_map(|uri| convert::path(uri.as_str()?))
            .collect();
        json!({
            "serverInfo": { "name": "bpp-refactor", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": if takes_utf8 { "utf-8" } else { "utf-16" },
                "textDocumentSync": { "openClose": true, "change": 2, "save": true },
                "documentFormattingProvider": true,
                "documentRangeFormattingProvider": true,
                "renameProvider": { "prepareProvider": true },
                "definitionProvider": true,
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "documentSymbolProvider": true,
                "codeActionProvider": { "resolveProvider": true, "codeActionKinds": actions::KINDS },
            },
        })
    }

    fn notification(&mut self, Notification { method, params }: Notification) {
        let document = &params["textDocument"];
        let uri = document["uri"].as_str().unwrap_or_default();
        match &*method {
            "initialized"
                if self
                    .client_has("/workspace/didChangeWatchedFiles/dynamicRegistration", true) =>
            {
                let watchers = json!({ "watchers": [{ "globPattern": "**/*.{bpp,BPP,sh,bash}" }, { "globPattern": "**/bpp-fmt.toml" }] });
                let registration = json!({ "id": "files", "method": "workspace/didChangeWatchedFiles", "registerOptions": watchers });
                send(Request::new(
                    "watch".to_owned().into(),
                    "client/registerCapability".to_owned(),
                    json!({ "registrations": [registration] }),
                ));
            }
            "textDocument/didOpen" => self.state.open(uri, document),
            "textDocument/didChange" => self.state.change(uri, &params, self.units),
            "textDocument/didClose" => {
                self.state.close(uri);
                notify(
                    "textDocument/publishDiagnostics",
                    json!({ "uri": uri, "diagnostics": [] }),
                );
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.state.disk_changed(),
            _ => {}
        }
    }

    fn publish_diagnostics(&mut self) {
        for uri in self.state.take_undiagnosed() {
            let diagnostics = self.diagnostics(&uri).unwrap_or_else(|Rejection(_, text)| {
                log(&text);
                Vec::new()
            });
            let version = self
                .state
                .documents
                .get(&uri)
                .map(|document| document.version);
            notify(
                "textDocument/publishDiagnostics",
                json!({ "uri": uri, "version": version, "diagnostics": diagnostics }),
            );
        }
    }
}
