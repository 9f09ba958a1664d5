//! Holds Ctrl-C and SIGTERM back while files are being replaced.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use signal_hook::consts::{SIGINT, SIGTERM};

struct State {
    /// While this is set, a signal ends the process at once.
    is_idle: Arc<AtomicBool>,
    received: Arc<AtomicUsize>,
    holders: Mutex<usize>,
}

static STATE: LazyLock<State> = LazyLock::new(|| {
    let (is_idle, received) = (
        Arc::new(AtomicBool::new(true)),
        Arc::new(AtomicUsize::new(0)),
    );
    for signal in [SIGINT, SIGTERM] {
        // Without the handlers, each file is still replaced whole or not at all.
        let _ = signal_hook::flag::register_usize(signal, received.clone(), signal as usize);
        let _ = signal_hook::flag::register_conditional_default(signal, is_idle.clone());
    }
    State {
        is_idle,
        received,
        holders: Mutex::new(0),
    }
});

/// While one of these lives, a signal waits. It takes effect when the last is dropped.
pub(super) struct Hold(());

impl Hold {
    pub(super) fn new() -> Self {
        let mut holders = STATE.holders.lock().unwrap_or_else(PoisonError::into_inner);
        *holders += 1;
        STATE.is_idle.store(false, Ordering::SeqCst);
        Self(())
    }

    pub(super) fn is_interrupted(&self) -> bool {
        STATE.received.load(Ordering::SeqCst) != 0
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        let mut holders = STATE.holders.lock().unwrap_or_else(PoisonError::into_inner);
        *holders -= 1;
        if *holders == 0 {
            STATE.is_idle.store(true, Ordering::SeqCst);
            if self.is_interrupted() {
                let signal = STATE.received.load(Ordering::SeqCst) as i32;
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        }
    }
}
