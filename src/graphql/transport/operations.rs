//! How many operations one WebSocket runs, and how much memory they hold.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{
    concurrency::{Lane, Reservation},
    graphql::engine::Refusal,
    model::Client,
};

const MAX_OPERATIONS: usize = 32;

pub struct Operations {
    /// For the most that they have held at once.
    pub room: Reservation,
    /// Their number and their bytes.
    held: Mutex<(usize, u64)>,
}

/// Counts as one of them until it is dropped.
pub struct Running {
    operations: Arc<Operations>,
    bytes: u64,
}

impl Operations {
    pub fn new(buffers: &Lane, client: Client) -> Arc<Self> {
        Arc::new(Self { room: Reservation::new(buffers, client), held: Mutex::default() })
    }

    pub fn admit(self: Arc<Self>, bytes: u64) -> Result<Running, Refusal> {
        let mut held = self.held();
        if held.0 == MAX_OPERATIONS {
            let problem = format!("one WebSocket runs at most {MAX_OPERATIONS} operations");
            return Err(Refusal::invalid(None, problem));
        }
        self.room.ensure(held.1 + bytes)?;
        *held = (held.0 + 1, held.1 + bytes);
        drop(held);
        Ok(Running { operations: self, bytes })
    }

    fn held(&self) -> MutexGuard<'_, (usize, u64)> {
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let mut held = self.operations.held();
        *held = (held.0 - 1, held.1 - self.bytes);
    }
}
