//! The one order of all events, which `activity`, feeds and the poller follow.
//!
//! An id is taken before its transaction commits, so a reader that went by ids could pass an event
//! that commits late. An event gets a position only after it has committed, from one transaction at
//! a time, and above every position so far. So whoever sees a position can see all lower ones.
//!
//! Positions follow ids within a batch. The writers of one repository take turns, so its events
//! keep their order.

use tokio::sync::Mutex;

use crate::{
    boxed,
    concurrency::Shared,
    model::{Result, Timestamp},
    store::{Database, Tx, entity::event_batch::Model as Batch},
};

/// About how many events one transaction deletes.
const DELETED_PER_TRANSACTION: i64 = 1000;

pub(super) struct EventSequence {
    database: Shared<Database>,
    /// So that a crowd of readers shares one transaction.
    assigning: Mutex<()>,
}

impl EventSequence {
    pub fn new(database: &Shared<Database>) -> Self {
        Self { database: database.clone(), assigning: Mutex::default() }
    }

    /// Gives a position to every event that committed before the call. It writes only if one has none.
    #[boxed]
    pub async fn assign_positions(&self) -> Result<()> {
        let db = self.database.read();
        let Some(last) = db.last_event_without_position().await? else { return Ok(()) };
        let _turn = self.assigning.lock().await;
        while !db.events_without_position(last).await?.is_empty() {
            let (tx, previous) = self.begin().await?;
            // Read again, since another node may have been first.
            let (ids, times): (Vec<_>, Vec<_>) =
                tx.events_without_position(last).await?.into_iter().unzip();
            if let (Some(&lowest), Some(&highest), Some(&created)) =
                (ids.first(), ids.last(), times.iter().max())
            {
                let offset = previous.position + 1 - lowest;
                tx.set_event_positions(ids, offset).await?;
                tx.insert(new_batch(highest + offset, created)).await?;
            }
            tx.commit().await?;
        }
        Ok(())
    }

    /// The last batch, which covers every event that committed before the call.
    pub async fn end(&self) -> Result<Batch> {
        self.assign_positions().await?;
        self.last_batch().await
    }

    /// Like [`Self::end`], but it covers only the events that have a position.
    #[boxed]
    pub async fn last_batch(&self) -> Result<Batch> {
        if let Some(batch) = self.database.read().last_event_batch().await? {
            return Ok(batch);
        }
        let (tx, batch) = self.begin().await?;
        tx.commit().await.map(|()| batch)
    }

    /// The position after which no event has expired.
    pub async fn start(&self) -> Result<i64> {
        let oldest = self.database.read().first_event_batches(1).await?;
        Ok(oldest.first().map_or(0, |batch| batch.position))
    }

    /// Deletes whole batches from the start, so that what is kept has no gap.
    pub async fn delete_before(&self, time: Timestamp) -> Result<()> {
        self.assign_positions().await?;
        loop {
            let tx = self.database.begin().await?;
            let batches = tx.first_event_batches(DELETED_PER_TRANSACTION as u64).await?;
            let Some((oldest, rest)) = batches.split_first() else { return Ok(()) };
            let mut start = oldest.position;
            for batch in rest.iter().take_while(|batch| batch.created < time) {
                start = batch.position;
                if start - oldest.position >= DELETED_PER_TRANSACTION {
                    break;
                }
            }
            tx.delete_events_through(start).await?;
            tx.commit().await?;
            if start == oldest.position {
                return Ok(());
            }
        }
    }

    /// The right to add a batch, and the last one so far.
    async fn begin(&self) -> Result<(Tx, Batch)> {
        let tx = self.database.begin().await?;
        tx.lock_event_positions().await?;
        let last = match tx.last_event_batch().await? {
            Some(last) => last,
            // Not in the migration, where it would collide with the row that a backup brings.
            None => tx.insert(new_batch(0, Timestamp(0))).await?,
        };
        Ok((tx, last))
    }
}

fn new_batch(position: i64, created: Timestamp) -> Batch {
    Batch { position, nonce: rand::random(), created }
}
