//! The cursors of `activity` and of subscriptions.
//!
//! Positions count the whole site's events, so a cursor is encrypted and always has the same length.

use data_encoding::HEXLOWER;

use super::Events;
use crate::{
    model::{Conflict, Error, Result, Secret, Timestamp},
    store::{EventSource, entity::event_batch::Model as Batch},
};

impl Events {
    /// A cursor for what follows `position`, which expires with the events of `time`. `batch` is any
    /// at or after that position: while it exists, the events up to it are those that were seen.
    pub(super) fn seal_cursor(
        &self,
        source: EventSource,
        position: i64,
        time: Timestamp,
        batch: Batch,
    ) -> Result<String> {
        let numbers = [position, time.0, batch.position, batch.nonce].map(i64::to_be_bytes);
        self.keys.seal(&Secret::from(HEXLOWER.encode(numbers.as_flattened())), &context(source))
    }

    /// The position that a cursor of `source` holds.
    pub(super) async fn open_cursor(&self, source: EventSource, cursor: &str) -> Result<i64> {
        let Some([position, time, batch, nonce]) = self.unseal_cursor(source, cursor) else {
            let problem = "this is not a cursor of this repository's or this owner's events; \
                pass back one that they gave";
            return Err(Error::invalid("cursor", problem));
        };
        if Timestamp(time) < self.clock.now() - self.retention {
            return Err(expired());
        }
        let batch = self.database.read().event_batch(batch).await?;
        // Second, since a batch also goes when it expires.
        self.require_kept(position).await?;
        if batch.is_none_or(|batch| batch.nonce != nonce) {
            let problem = "the server was restored from a backup that is older than this cursor; \
                take a new cursor with `fromNow: true`, then read the present state";
            return Err(Error::conflict(Conflict::CursorAhead, problem));
        }
        Ok(position)
    }

    /// Fails if an event after `position` has expired. It vouches only for reads that came before it.
    pub(super) async fn require_kept(&self, position: i64) -> Result<()> {
        if position < self.sequence.start().await? { Err(expired()) } else { Ok(()) }
    }

    fn unseal_cursor(&self, source: EventSource, cursor: &str) -> Option<[i64; 4]> {
        let hex = self.keys.unseal(cursor, &context(source)).ok()?;
        let bytes = HEXLOWER.decode(hex.expose().as_bytes()).ok()?;
        let numbers: [[u8; 8]; 4] = bytes.as_chunks().0.try_into().ok()?;
        Some(numbers.map(i64::from_be_bytes))
    }
}

/// Clients keep cursors across upgrades, so these must never change.
fn context(source: EventSource) -> String {
    match source {
        EventSource::Repo(id) => format!("events of repository {id}"),
        EventSource::Owner(id) => format!("events of owner {id}"),
    }
}

fn expired() -> Error {
    let problem = "this cursor is older than the events that are kept (setting: \
        activity-retention); take a new cursor with `fromNow: true`, then read the present state";
    Error::conflict(Conflict::CursorExpired, problem)
}
