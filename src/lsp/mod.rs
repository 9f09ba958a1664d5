//! The language server: a thin layer that turns requests into calls of `ide` and `refactor`.

mod actions;
mod assistance;
mod capabilities;
mod client;
mod diagnostics;
mod dispatch;
mod documents;
mod edits;
mod file_moves;
mod formatting;
mod markup;
mod navigation;
mod outline;
mod positions;
mod projects;
mod rejection;
mod rename;
mod sync;
mod transport;
mod uris;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use gen_lsp_types::{ExitNotification, Notification as _, TextDocumentPositionParams, Uri};
use lsp_server::Message as Packet;

use self::client::Client;
use self::diagnostics::Board;
use self::documents::Documents;
use self::projects::{Projects, Scrutiny, Snapshot};
use self::rejection::{Answer, Rejection};
use self::rename::Refusal;
use self::transport::Inbox;
use crate::facts::FileId;
use crate::guard;

/// Diagnostics wait for this much quiet, since an edit often has a request right behind it.
const PAUSE: Duration = Duration::from_millis(2);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server {
    phase: Phase,
    client: Client,
    documents: Documents,
    projects: Projects,
    board: Board,
    /// The last rename that was refused, while it can still be forced.
    refusal: Option<Refusal>,
}

/// Serves until `exit` or the end of the input. Returns whether `shutdown` came first.
pub(crate) fn serve(root: Option<PathBuf>, include_folders: Vec<PathBuf>) -> bool {
    let mut server = Server {
        phase: Phase::Starting,
        client: Client::default(),
        documents: Documents::default(),
        projects: Projects::new(root, include_folders),
        board: Board::default(),
        refusal: None,
    };
    let mut inbox = Inbox::from_stdin();
    loop {
        while server.phase == Phase::Serving && server.board.is_due() && inbox.stays_empty(PAUSE) {
            reporting_bugs(|| server.publish_next());
        }
        match inbox.next() {
            Some(Packet::Request(request)) if inbox.has_cancelled(&request.id) => {
                transport::respond(request.id, Err(Rejection::cancelled()))
            }
            Some(Packet::Request(request)) => {
                let answer = server.request(&request.method, request.params);
                transport::respond(request.id, answer);
            }
            Some(Packet::Notification(note))
                if note.method != ExitNotification::METHOD.as_str() =>
            {
                reporting_bugs(|| server.notification(&note.method, note.params))
            }
            Some(Packet::Response(response)) => edits::note_outcome(response),
            Some(Packet::Notification(_)) | None => return server.phase == Phase::ShutDown,
        }
    }
}

fn reporting_bugs(work: impl FnOnce()) {
    if let Err(bug) = guard::catching(work) {
        transport::show_error(bug.plain_text());
    }
}

/// A point in a file, in a project that is up to date.
struct Cursor {
    snapshot: Arc<Snapshot>,
    file: FileId,
    offset: usize,
}

impl Server {
    fn file(&mut self, uri: &Uri, scrutiny: Scrutiny) -> Answer<(Arc<Snapshot>, FileId)> {
        let real = self.documents.path(uri)?;
        self.projects.around(&real, &self.documents, scrutiny)
    }

    fn cursor(&mut self, at: &TextDocumentPositionParams, scrutiny: Scrutiny) -> Answer<Cursor> {
        let (snapshot, file) = self.file(&at.text_document.uri, scrutiny)?;
        let offset = self
            .positions_in(&snapshot.project, file)
            .offset(at.position);
        Ok(Cursor {
            snapshot,
            file,
            offset,
        })
    }
}
