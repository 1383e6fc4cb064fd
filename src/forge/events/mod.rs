//! What happens to repositories, and who is told of it: `activity`, feeds and webhooks.
//!
//! A write records one event, as a row, which then gets its place in the [`EventSequence`]. On every
//! node an [`EventPoller`] wakes the feeds that the row concerns, and [`Webhooks`] turns it into
//! deliveries.

mod activity;
mod cursor;
mod deleted;
mod event;
mod feed;
mod poller;
mod push;
mod sequence;
pub mod webhooks;

use std::time::Duration;

pub use self::{
    activity::{ActivityOf, ActivityPage, ActivityStart},
    event::Event,
    feed::Feed,
};
use self::{
    event::EventRecord,
    sequence::EventSequence,
    webhooks::{SyncDeliveries, Webhooks},
};
pub(super) use self::{
    poller::EventPoller,
    push::{Credential, ForcedRefs, Push},
};
use super::{
    CommitStatus, Release, access::Access, auth::Auth, config::Config, secret_keys::SecretKeys,
};
use crate::{
    concurrency::Shared,
    model::{AccountId, Clock, EventKind, ReleaseAction, ReleaseChange, Result},
    store::{
        Database, Tx, UNSAVED,
        entity::{event::Model as EventRow, repository},
    },
};

/// Events outlast their cursors by this, so that a client who returns at the last moment can finish.
const KEEP_LONGER: Duration = Duration::from_hours(1);
const KEEP_ACCESS_CHANGES: Duration = Duration::from_hours(1);

/// Records events, and feeds them to subscribers.
#[derive(Clone)]
pub struct Events {
    database: Shared<Database>,
    access: Shared<Access>,
    auth: Shared<Auth>,
    webhooks: Shared<Webhooks>,
    keys: Shared<SecretKeys>,
    clock: Clock,
    retention: Duration,
    sequence: Shared<EventSequence>,
    poller: Shared<EventPoller>,
}

impl Events {
    pub(super) fn new(
        config: &Config,
        database: &Shared<Database>,
        keys: &Shared<SecretKeys>,
        access: &Shared<Access>,
        auth: &Shared<Auth>,
        webhooks: &Shared<Webhooks>,
    ) -> Self {
        Self {
            database: database.clone(),
            access: access.clone(),
            auth: auth.clone(),
            webhooks: webhooks.clone(),
            keys: keys.clone(),
            clock: config.clock,
            retention: config.activity_retention,
            sequence: Shared::new(EventSequence::new(database)),
            poller: Shared::new(EventPoller::new()),
        }
    }

    /// Never returns.
    pub(super) async fn run_poller(&self) {
        self.poller.run(&self.database, &self.sequence).await;
    }

    /// Records a change to a repository other than to its refs. `former_owner` is for a transfer.
    pub(super) async fn record_event(
        &self,
        tx: &Tx,
        kind: EventKind,
        repo: &repository::Model,
        former_owner: Option<AccountId>,
    ) -> Result<()> {
        let record = EventRecord::new(kind, repo, None, repo.updated);
        self.record_for_repository_webhooks(tx, record, former_owner, false).await.map(drop)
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
        self.record_for_repository_webhooks(tx, record, None, pusher_waits).await
    }

    /// Records that a commit has a new status. Nobody waits for its deliveries.
    pub(super) async fn record_status(
        &self,
        tx: &Tx,
        repo: &repository::Model,
        status: CommitStatus,
    ) -> Result<()> {
        let record = EventRecord::of_status(repo, status);
        self.record_for_repository_webhooks(tx, record, None, false).await.map(drop)
    }

    /// Records what happened to a release that is or was published. Nobody waits for its deliveries.
    pub(super) async fn record_release(
        &self,
        tx: &Tx,
        repo: &repository::Model,
        release: &Release,
        action: ReleaseAction,
    ) -> Result<()> {
        let change = ReleaseChange { id: release.id, tag: release.tag.clone(), action };
        let record = EventRecord::of_release(repo, change, self.clock.now());
        self.record_for_repository_webhooks(tx, record, None, false).await.map(drop)
    }

    /// Deliveries to synchronous webhooks are queued with the event, since a pusher may wait for them.
    async fn record_for_repository_webhooks(
        &self,
        tx: &Tx,
        record: EventRecord,
        former_owner: Option<AccountId>,
        pusher_waits: bool,
    ) -> Result<SyncDeliveries> {
        if !insert(tx, &record, former_owner).await? {
            return Ok(SyncDeliveries::default());
        }
        self.webhooks.queue_synchronous(tx, record, pusher_waits).await
    }

    pub(super) async fn delete_old_events(&self) -> Result<()> {
        self.sequence.delete_before(self.clock.now() - self.retention - KEEP_LONGER).await?;
        let tx = self.database.begin().await?;
        tx.delete_access_changes_before(self.clock.now() - KEEP_ACCESS_CHANGES).await?;
        tx.commit().await
    }
}

/// Returns whether the repository has synchronous webhooks.
async fn insert(tx: &Tx, record: &EventRecord, former_owner: Option<AccountId>) -> Result<bool> {
    let last_ids = tx.last_webhook_ids(record.repo, record.owner).await?;
    let row = EventRow {
        id: UNSAVED,
        position: None,
        repo_id: Some(record.repo),
        owner_id: record.owner,
        former_owner_id: former_owner,
        kind: record.kind,
        visibility: record.visibility()?,
        event: record.to_json()?,
        created: record.date,
        last_webhook_id: last_ids.iter().find_map(|&(sync, id)| (!sync).then_some(id)),
    };
    tx.insert(row).await?;
    Ok(last_ids.iter().any(|&(sync, _)| sync))
}
