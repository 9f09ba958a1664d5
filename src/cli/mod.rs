//! The two command lines. Results go to stdout, messages to stderr.

mod fmt;
mod generate;
mod patch;
mod refactor;
mod render;
mod terminal;

use std::process::ExitCode;

use crate::message::Message;

/// Code nested to the limit needs more stack than a thread has by default.
const STACK_SIZE: usize = 16 << 20;

/// What messages call the text on stdin, if it is given no name.
const STDIN_NAME: &str = "<stdin>";

/// From the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    /// Would change, found errors in the program, or refused.
    Findings = 1,
    /// Could not do the job.
    Failed = 2,
}

/// Why a command could not do its job.
struct Failure(Vec<Message>);

impl From<Message> for Failure {
    fn from(message: Message) -> Self {
        Self(vec![message])
    }
}

impl From<Vec<Message>> for Failure {
    fn from(messages: Vec<Message>) -> Self {
        Self(messages)
    }
}

/// Runs `bpp-fmt` with the arguments of this process.
pub fn bpp_fmt() -> ExitCode {
    run(fmt::main)
}

/// Runs `bpp-refactor` with the arguments of this process.
pub fn bpp_refactor() -> ExitCode {
    run(refactor::main)
}

fn run(command: fn() -> Result<Status, Failure>) -> ExitCode {
    crate::guard::install_hook();
    let outcome = crate::guard::catching(command).unwrap_or_else(|bug| Err(bug.into()));
    let status = outcome.unwrap_or_else(|Failure(messages)| {
        terminal::print_messages(&messages);
        Status::Failed
    });
    ExitCode::from(status as u8)
}

fn current_folder() -> Result<std::path::PathBuf, Message> {
    std::env::current_dir()
        .map_err(|error| Message::error("io", format!("cannot find the current folder: {error}")))
}

/// Sets up the threads for parallel work; 0 is one for each core. This thread is one of them.
fn start_threads(count: usize) {
    let builder = rayon::ThreadPoolBuilder::new()
        .num_threads(count)
        .stack_size(STACK_SIZE);
    // If this fails, rayon falls back to its own defaults.
    let _ = builder.use_current_thread().build_global();
}
