//! Measuring for how long the holder of a slot has been waiting for its client.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

/// Fewer bytes than this are no progress, or a trickle would hold a slot for ever.
const PROGRESS: usize = 8 << 10;

/// Shared by its clones.
#[derive(Clone, Default)]
pub struct StallTimer(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// The waits that have ended since the last progress.
    waited: Duration,
    waiting_since: Option<Instant>,
    bytes: usize,
}

impl StallTimer {
    /// The server can do nothing more until the client sends or reads.
    pub fn start(&self) {
        self.state().waiting_since.get_or_insert_with(Instant::now);
    }

    /// The client has sent or read `bytes`, and it is the server's turn.
    pub fn stop(&self, bytes: usize) {
        let mut state = self.state();
        let wait = state.waiting_since.take().map_or(Duration::ZERO, |since| since.elapsed());
        state.waited += wait;
        state.bytes += bytes;
        if state.bytes >= PROGRESS {
            *state = State::default();
        }
    }

    /// `None` while it is the server's turn.
    pub(super) fn elapsed(&self) -> Option<Duration> {
        let state = self.state();
        Some(state.waited + state.waiting_since?.elapsed())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
