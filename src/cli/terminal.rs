//! Writing to stdout and stderr.

use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use anstream::{AutoStream, ColorChoice};
use indicatif::{ProgressBar, ProgressStyle};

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

/// A progress bar that appears only on a terminal, and only once a run has taken a while.
pub(super) struct Progress {
    started: Option<Instant>,
    total: u64,
    done: AtomicU64,
    bar: OnceLock<ProgressBar>,
}

impl Progress {
    const PATIENCE: Duration = Duration::from_millis(500);

    pub(super) fn new(total: usize, wanted: bool) -> Self {
        let started = (wanted && total > 1 && io::stderr().is_terminal()).then(Instant::now);
        Self {
            started,
            total: total as u64,
            done: AtomicU64::new(0),
            bar: OnceLock::new(),
        }
    }

    pub(super) fn advance(&self) {
        let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
        if self
            .started
            .is_some_and(|started| started.elapsed() > Self::PATIENCE)
        {
            let style = || ProgressStyle::with_template("{bar:40} {pos}/{len} files");
            let bar = || {
                ProgressBar::new(self.total)
                    .with_style(style().unwrap_or(ProgressStyle::default_bar()))
            };
            self.bar.get_or_init(bar).set_position(done);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = self.bar.get() {
            bar.finish_and_clear();
        }
    }
}
