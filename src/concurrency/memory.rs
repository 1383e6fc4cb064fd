//! Counting a large body against the memory that all requests share.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::{Lane, Slot};
use crate::model::{Client, Error, Limit, Result};

/// The bytes that one slot stands for. Each body has as many without a slot.
pub(super) const UNIT: u64 = 256 << 10;

/// Room for one body. It can be revoked at any time, if its client has more than its share.
pub struct Reservation {
    lane: Lane,
    client: Client,
    slot: OnceLock<Slot>,
    bytes: Mutex<u64>,
}

impl Reservation {
    pub fn new(lane: &Lane, client: Client) -> Self {
        Self { lane: lane.clone(), client, slot: OnceLock::new(), bytes: Mutex::new(UNIT) }
    }

    pub fn is_needed_for(bytes: u64) -> bool {
        bytes > UNIT
    }

    /// Makes the room at least `total` bytes.
    pub fn ensure(&self, total: u64) -> Result<()> {
        if !Self::is_needed_for(total) {
            return Ok(());
        }
        let mut bytes = self.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        while *bytes < total {
            let has_grown = match self.slot.get() {
                Some(slot) => slot.try_grow(),
                None => self.lane.try_acquire(self.client).is_some_and(|slot| {
                    slot.output.start();
                    self.slot.set(slot).is_ok()
                }),
            };
            has_grown.then_some(()).ok_or_else(no_room)?;
            *bytes += UNIT;
        }
        Ok(())
    }

    /// Gives up on `wait` if the room that is held at this moment is revoked.
    pub async fn unless_revoked<T>(&self, wait: impl Future<Output = T>) -> Result<T> {
        match self.slot.get() {
            Some(slot) => slot.revoked.run_until_cancelled(wait).await.ok_or_else(no_room),
            None => Ok(wait.await),
        }
    }
}

fn no_room() -> Error {
    let problem = "the server holds too many large requests and replies; try again later";
    Error::limit(Limit::Buffers, problem)
}
