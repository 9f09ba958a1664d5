//! Writing to stdout and stderr.

use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anstream::{AutoStream, ColorChoice};

use super::render;
use crate::message::{Message, counted};

/// More messages than this scroll the first, most useful ones out of sight.
const MOST_MESSAGES: usize = 200;

/// A reader that has had enough, as `head` does, is no error.
pub(super) fn print(bytes: impl AsRef<[u8]>) -> Result<(), Message> {
    let mut stdout = io::stdout().lock();
    match stdout
        .write_all(bytes.as_ref())
        .and_then(|()| stdout.flush())
    {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Message::error(
            "io",
            format!("cannot write to stdout: {error}"),
        )),
        _ => Ok(()),
    }
}

/// There is nowhere to report a failure of stderr.
pub(super) fn say(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub(super) fn stdout_has_colour() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

pub(super) fn print_messages(messages: &[Message]) {
    if !messages.is_empty() {
        let colour = AutoStream::choice(&io::stderr()) != ColorChoice::Never;
        let _ = io::stderr().write_all(messages_as_text(messages, colour).as_bytes());
    }
}

pub(super) fn messages_as_text(messages: &[Message], colour: bool) -> String {
    let (shown, rest) = messages.split_at(messages.len().min(MOST_MESSAGES));
    let mut text: String = shown
        .iter()
        .map(|message| render::text(message, colour))
        .collect();
    if !rest.is_empty() {
        text += &format!("… and {} not shown\n", counted(rest.len(), "message"));
    }
    text
}

/// A count of the files that are done. It appears only on a terminal, once a run has taken a while.
pub(super) struct Progress {
    started: Option<Instant>,
    total: usize,
    done: AtomicUsize,
    /// When it was last drawn, counted from `started`.
    drawn_at: Mutex<Option<Duration>>,
}

impl Progress {
    const PATIENCE: Duration = Duration::from_millis(500);
    const PAUSE: Duration = Duration::from_millis(100);

    pub(super) fn new(total: usize, wanted: bool) -> Self {
        let started = (wanted && total > 1 && io::stderr().is_terminal()).then(Instant::now);
        Self {
            started,
            total,
            done: AtomicUsize::new(0),
            drawn_at: Mutex::new(None),
        }
    }

    pub(super) fn advance(&self) {
        let Some(now) = self.started.map(|started| started.elapsed()) else {
            return;
        };
        let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
        if let Ok(mut drawn_at) = self.drawn_at.try_lock()
            && now >= drawn_at.map_or(Self::PATIENCE, |last| last + Self::PAUSE)
        {
            *drawn_at = Some(now);
            let _ = io::stderr().write_all(format!("\r{}", self.line(done)).as_bytes());
        }
    }

    fn line(&self, done: usize) -> String {
        format!("{done}/{} files", self.total)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.drawn_at.get_mut().is_ok_and(|it| it.is_some()) {
            let blanks = " ".repeat(self.line(self.total).len());
            let _ = io::stderr().write_all(format!("\r{blanks}\r").as_bytes());
        }
    }
}
