//! What happens to repositories, and who is told of it: feeds and webhooks.
//!
//! A write records one event, as a row. On every node an [`EventPoller`] wakes the feeds that the
//! row concerns, and a [`webhooks::WebhookDispatcher`] turns it into deliveries.

mod event;
mod feed;
mod poller;
pub mod webhooks;

use std::time::Duration;

pub use self::{event::Event, feed::Feed};
use self::{event::EventRecord, webhooks::Awaited};
pub(super) use self::{event::Push, poller::EventPoller};
use super::Forge;
use crate::{
    model::{EventKind, Result},
    store::{
        Tx, UNSAVED,
        entity::{event::Model as EventRow, repository},
    },
};

const KEEP_FOR: Duration = Duration::from_hours(1);

impl Forge {
    /// Records a change to a repository other than to its refs.
    pub(super) async fn record_event(
        &self,
        tx: &Tx,
        kind: EventKind,
        repo: &repository::Model,
    ) -> Result<()> {
        insert(tx, &EventRecord::new(kind, repo, None, repo.updated)).await.map(drop)
    }

    /// Records that refs have moved. Deliveries to synchronous webhooks are queued with the event,
    /// since a pusher may wait for them.
    pub(super) async fn record_push(
        &self,
        tx: &Tx,
        repo: &repository::Model,
        push: Push,
        pusher_waits: bool,
    ) -> Result<Awaited> {
        let record = EventRecord::new(EventKind::PostReceive, repo, Some(push), self.now());
        if !insert(tx, &record).await? {
            return Ok(Awaited::default());
        }
        self.queue_synchronous(tx, record, pusher_waits).await
    }

    pub(super) async fn delete_old_events(&self) -> Result<()> {
        let (tx, time) = (self.store.begin().await?, self.now() - KEEP_FOR);
        tx.delete_events_before(time).await?;
        tx.delete_access_changes_before(time).await?;
        tx.commit().await
    }
}

/// Returns whether the repository has synchronous webhooks.
async fn insert(tx: &Tx, record: &EventRecord) -> Result<bool> {
    let last_ids = tx.last_webhook_ids(record.repo, record.owner).await?;
    let row = EventRow {
        id: UNSAVED,
        repo_id: record.repo,
        event: record.to_json()?,
        created: record.date,
        last_webhook_id: last_ids.iter().find_map(|&(sync, id)| (!sync).then_some(id)),
    };
    tx.insert(row).await?;
    Ok(last_ids.iter().any(|&(sync, _)| sync))
}
