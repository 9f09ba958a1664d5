//! A minimal client of the language server.

use std::io::{BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

pub struct Client {
    child: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    root: PathBuf,
    sent: i32,
}

impl Client {
    pub fn start(root: &Path, capabilities: Value) -> Self {
        let mut child = Command::new(super::REFACTOR)
            .arg("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (input, output) = (
            child.stdin.take().unwrap(),
            BufReader::new(child.stdout.take().unwrap()),
        );
        let mut client = Self {
            child,
            input,
            output,
            root: root.to_owned(),
            sent: 0,
        };
        client
            .request(
                "initialize",
                json!({ "rootUri": client.uri(""), "capabilities": capabilities }),
            )
            .unwrap();
        client
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}", self.root.join(name).display())
    }

    pub fn send_raw(&mut self, body: &str) {
        write!(self.input, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.to_owned(), params))
            .write(&mut self.input)
            .unwrap();
    }

    /// The result, or the error's message.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        self.sent += 1;
        Message::from(Request::new(self.sent.into(), method.to_owned(), params))
            .write(&mut self.input)
            .unwrap();
        loop {
            if let Message::Response(response) = Message::read(&mut self.output).unwrap().unwrap() {
                return response.response_result.map_err(|error| error.message);
            }
        }
    }

    /// A request about a document. `params` are added to its identifier.
    pub fn ask(&mut self, method: &str, name: &str, mut params: Value) -> Result<Value, String> {
        params["textDocument"] = json!({ "uri": self.uri(name) });
        self.request(&format!("textDocument/{method}"), params)
    }

    /// Like `change`, gives the document's diagnostics.
    pub fn open(&mut self, name: &str, text: &str) -> Value {
        self.sent += 1;
        self.notify("textDocument/didOpen", json!({ "textDocument": { "uri": self.uri(name), "version": self.sent, "text": text } }));
        self.diagnostics(name)
    }

    pub fn change(&mut self, name: &str, change: Value) -> Value {
        self.sent += 1;
        self.notify("textDocument/didChange", json!({ "textDocument": { "uri": self.uri(name), "version": self.sent }, "contentChanges": [change] }));
        self.diagnostics(name)
    }

    fn diagnostics(&mut self, name: &str) -> Value {
        loop {
            if let Message::Notification(mut note) =
                Message::read(&mut self.output).unwrap().unwrap()
                && note.params["uri"] == self.uri(name)
                && note.params["version"] == self.sent
            {
                return note.params["diagnostics"].take();
            }
        }
    }

    /// Returns whether the server ended well.
    pub fn stop(mut self) -> bool {
        self.request("shutdown", Value::Null).unwrap();
        self.notify("exit", Value::Null);
        self.child.wait().unwrap().success()
    }
}
