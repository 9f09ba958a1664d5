//! Turns a panic into a message, so that one file or request cannot end the whole run.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use crate::message::Message;

pub(crate) const REPORT_A_BUG: &str =
    "this is a bug in bpp-tools, not in your code; please report it with the input";

thread_local! {
    static LAST_PANIC: Cell<Option<String>> = const { Cell::new(None) };
}

/// Keeps the text of a panic for the message, in place of printing it.
pub(crate) fn install_hook() {
    panic::set_hook(Box::new(|info| {
        LAST_PANIC.set(Some(info.to_string().replace('\n', " ")))
    }));
}

pub(crate) fn catching<T>(work: impl FnOnce() -> T) -> Result<T, Message> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|_| {
        let cause = LAST_PANIC.take().unwrap_or_else(|| "a panic".to_owned());
        Message::error("bug", format!("internal error: {cause}")).with_help(REPORT_A_BUG)
    })
}
