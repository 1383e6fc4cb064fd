//! Turning recorded events into deliveries, after the writes that recorded them.
//!
//! The pending events are the queue. One transaction stores their deliveries and marks them as
//! dispatched, so a crash or a second node neither loses nor doubles any.

use std::{
    collections::{BTreeSet, HashMap, hash_map::Entry},
    time::Duration,
};

use tokio::time::{sleep, timeout};

use super::{Webhooks, outbox::Outbox};
use crate::{
    boxed,
    forge::events::EventRecord,
    model::Result,
    store::{Db, Tx, entity::event},
};

/// How soon the events of another process are noticed.
const POLL_EVERY: Duration = Duration::from_secs(1);
/// The pause after a dispatch, in which a burst of writes gathers into one batch.
const BATCH_INTERVAL: Duration = Duration::from_millis(200);
const EVENTS_PER_BATCH: usize = 32;

impl Webhooks {
    /// Never returns.
    pub(in crate::forge) async fn run_dispatcher(&self) {
        loop {
            let commit = self.database.next_commit();
            match self.dispatch_pending().await {
                Ok(true) => sleep(BATCH_INTERVAL).await,
                Ok(false) => drop(timeout(POLL_EVERY, commit).await),
                Err(error) => {
                    tracing::error!(cause = error.detail(), "cannot queue webhook deliveries");
                    sleep(POLL_EVERY).await;
                }
            }
        }
    }

    /// Dispatches the events recorded so far, oldest first. Returns whether there were any.
    #[boxed]
    pub(super) async fn dispatch_pending(&self) -> Result<bool> {
        let db = self.database.read();
        let Some(last) = db.last_pending_event_id().await? else { return Ok(false) };
        loop {
            let _lock = self.dispatching.lock().await;
            let events = db.pending_events(last, EVENTS_PER_BATCH).await?;
            if events.is_empty() {
                return Ok(true);
            }
            self.dispatch(events).await?;
        }
    }

    /// Begins a transaction in which no event is pending. Editing a hook in it then cannot lose or
    /// double the deliveries of earlier events.
    #[boxed]
    pub(super) async fn begin_dispatched(&self) -> Result<Tx> {
        // Most of the work is done before other writers have to wait for it.
        self.dispatch_pending().await?;
        let tx = self.database.begin().await?;
        while let Some(last) = tx.last_pending_event_id().await? {
            let events = tx.pending_events(last, EVENTS_PER_BATCH).await?;
            let (ids, outbox) = self.plan(&tx, events).await?;
            tx.mark_events_dispatched(ids).await?;
            outbox.queue(&tx, self.clock.now()).await?;
        }
        Ok(tx)
    }

    /// The ids of as many of `events` as fit one transaction, and their deliveries.
    async fn plan(&self, db: &Db, events: Vec<event::Model>) -> Result<(Vec<i64>, Outbox)> {
        let (mut outbox, mut ids, mut webhooks) = (Outbox::default(), Vec::new(), HashMap::new());
        for row in events {
            if outbox.is_full() {
                break;
            }
            ids.push(row.id);
            // One damaged row must not hold up all that follow it.
            let Ok(record) = EventRecord::from_json(&row.event) else {
                tracing::error!(event = row.id, "cannot read an event, so no webhook gets it");
                continue;
            };
            let all = match webhooks.entry((record.repo, record.owner)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    new.insert(db.webhooks_for(record.repo, record.owner, false).await?)
                }
            };
            let older = all.partition_point(|webhook| Some(webhook.id) <= row.last_webhook_id);
            outbox.add(self, db, record, &all[..older], false).await?;
        }
        Ok((ids, outbox))
    }

    /// Rights are read before the transaction begins, and checked again at every attempt.
    async fn dispatch(&self, events: Vec<event::Model>) -> Result<()> {
        let (ids, mut outbox) = self.plan(self.database.read(), events).await?;
        let tx = self.database.begin().await?;
        if !tx.mark_events_dispatched(ids).await? {
            // Another node was first.
            return Ok(());
        }
        let wanted: BTreeSet<_> =
            outbox.deliveries.iter().map(|delivery| delivery.webhook).collect();
        let existing = BTreeSet::from_iter(tx.existing_webhooks(Vec::from_iter(wanted)).await?);
        outbox.deliveries.retain(|delivery| existing.contains(&delivery.webhook));
        outbox.queue(&tx, self.clock.now()).await?;
        tx.commit().await
    }
}
