//! What happens to repositories, and who is told of it: feeds and webhooks.
//!
//! A write records one event, as a row. On every node an [`EventPoller`] wakes the feeds that the
//! row concerns, and [`Webhooks`] turns it into deliveries.

mod event;
mod feed;
mod poller;
mod push;
pub mod webhooks;

use std::time::Duration;

pub use self::{event::Event, feed::Feed};
use self::{
    event::EventRecord,
    webhooks::{SyncDeliveries, Webhooks},
};
pub(super) use self::{
    poller::EventPoller,
    push::{Credential, ForcedRefs, Push},
};
use super::{CommitStatus, access::Access, auth::Auth, config::Config};
use crate::{
    concurrency::Shared,
    model::{Clock, EventKind, Result},
    store::{
        Database, Tx, UNSAVED,
        entity::{event::Model as EventRow, repository},
    },
};

const KEEP_FOR: Duration = Duration::from_hours(1);

/// Records events, and feeds them to subscribers.
#[derive(Clone)]
pub struct Events {
    database: Shared<Database>,
    access: Shared<Access>,
    auth: Shared<Auth>,
    webhooks: Shared<Webhooks>,
    clock: Clock,
    poller: Shared<EventPoller>,
}

impl Events {
    pub(super) fn new(
        config: &Config,
        database: &Shared<Database>,
        access: &Shared<Access>,
        auth: &Shared<Auth>,
        webhooks: &Shared<Webhooks>,
    ) -> Self {
        Self {
            database: database.clone(),
            access: access.clone(),
            auth: auth.clone(),
            webhooks: webhooks.clone(),
            clock: config.clock,
            poller: Shared::new(EventPoller::new()),
        }
    }

    /// Never returns.
    pub(super) async fn run_poller(&self) {
        self.poller.run(&self.database).await;
    }

    /// Records a change to a repository other than to its refs.
    pub(super) async fn record_event(
        &self,
        tx: &Tx,
        kind: EventKind,
        repo: &repository::Model,
    ) -> Result<()> {
        let record = EventRecord::new(kind, repo, None, repo.updated);
        self.record_for_repository_webhooks(tx, record, false).await.map(drop)
    }

    /// Records that refs have moved.
    pub(super) async fn record_push(
        &self,
        tx: &Tx,
        repo: &repository::Model,
        push: Push,
        pusher_waits: bool,
    ) -> Result<SyncDeliveries> {
        let record = EventRecord::new(EventKind::PostReceive, repo, Some(push), self.clock.now());
        self.record_for_repository_webhooks(tx, record, pusher_waits).await
    }

    /// Records that a commit has a new status. Nobody waits for its deliveries.
    pub(super) async fn record_status(
        &self,
        tx: &Tx,
        repo: &repository::Model,
        status: CommitStatus,
    ) -> Result<()> {
        let record = EventRecord::of_status(repo, status);
        self.record_for_repository_webhooks(tx, record, false).await.map(drop)
    }

    /// Deliveries to synchronous webhooks are queued with the event, since a pusher may wait for them.
    async fn record_for_repository_webhooks(
        &self,
        tx: &Tx,
        record: EventRecord,
        pusher_waits: bool,
    ) -> Result<SyncDeliveries> {
        if !insert(tx, &record).await? {
            return Ok(SyncDeliveries::default());
        }
        self.webhooks.queue_synchronous(tx, record, pusher_waits).await
    }

    pub(super) async fn delete_old_events(&self) -> Result<()> {
        let (tx, time) = (self.database.begin().await?, self.clock.now() - KEEP_FOR);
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
