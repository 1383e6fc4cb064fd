//! The one task on a node that looks for new events and changes of access, on behalf of all feeds.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use futures_util::future::select_all;
use tokio::{
    sync::{Notify, Semaphore, watch},
    time::{Instant, sleep, timeout},
};

use super::sequence::EventSequence;
use crate::{
    forge::Caller,
    model::{AccountId, Error, RepoId, Result, TokenId},
    store::{Database, Db},
};

/// How soon another process's event, or a loss of access, is noticed.
const POLL_EVERY: Duration = Duration::from_millis(500);
/// So that a burst of commits shares one poll.
const MIN_INTERVAL: Duration = Duration::from_millis(20);
const PRUNE_EVERY: Duration = Duration::from_secs(10);
/// While nobody reads, so that the first who does finds few events without a position.
const ASSIGN_EVERY: Duration = Duration::from_secs(10);
const PAGE: usize = 1000;
/// Feeds that query at a time. The other connections are left to requests.
const READERS: usize = 2;

/// What a change concerns: the columns of a row of `access_changes`.
type Topic = (Option<TokenId>, Option<AccountId>, Option<RepoId>);

pub(in crate::forge) struct EventPoller {
    registry: Mutex<Registry>,
    subscribed: Notify,
    readers: Arc<Semaphore>,
}

#[derive(Default)]
struct Registry {
    topics: HashMap<Topic, watch::Sender<()>>,
    /// One permit for each user, and one for all anonymous callers.
    users: HashMap<Option<AccountId>, Arc<Semaphore>>,
}

/// The last rows that the poller has seen.
struct Position {
    /// In the [`EventSequence`].
    event: i64,
    access_change: i64,
}

/// Tells one feed when to query.
pub(super) struct Subscription {
    topics: Vec<watch::Receiver<()>>,
    user: Arc<Semaphore>,
    readers: Arc<Semaphore>,
}

impl EventPoller {
    pub fn new() -> Self {
        Self {
            registry: Mutex::default(),
            subscribed: Notify::new(),
            readers: Arc::new(Semaphore::new(READERS)),
        }
    }

    /// Follows `repo`'s events, and whatever may end `caller`'s access to it.
    pub(super) fn subscribe(&self, caller: &Caller, repo: RepoId) -> Subscription {
        let user = caller.rights().user;
        let topics = [
            Some((None, None, Some(repo))),
            caller.token().map(|token| (Some(token.id), None, None)),
            user.map(|user| (None, Some(user), None)),
            user.map(|user| (None, Some(user), Some(repo))),
        ];
        let mut registry = self.registry();
        let follow = |topic| registry.topics.entry(topic).or_default().subscribe();
        let topics = topics.into_iter().flatten().map(follow).collect();
        let user = registry.users.entry(user).or_insert_with(|| Arc::new(Semaphore::new(1)));
        self.subscribed.notify_one();
        Subscription { topics, user: user.clone(), readers: self.readers.clone() }
    }

    /// Never returns. This process's own writes need not wait for a poll.
    pub(super) async fn run(&self, database: &Database, sequence: &EventSequence) {
        loop {
            while !self.registry().remove_unused() {
                if timeout(ASSIGN_EVERY, self.subscribed.notified()).await.is_err() {
                    assign_positions(sequence).await;
                }
            }
            if let Err(error) = self.poll_while_subscribed(database, sequence).await {
                tracing::error!(cause = error.detail(), "cannot poll for events");
                sleep(POLL_EVERY).await;
            }
        }
    }

    async fn poll_while_subscribed(
        &self,
        database: &Database,
        sequence: &EventSequence,
    ) -> Result<()> {
        let db = database.read();
        let mut position = Position {
            event: db.last_event_batch().await?.map_or(0, |batch| batch.position),
            access_change: db.latest_access_change_id().await?,
        };
        // Anything may have changed while nobody polled.
        self.registry().topics.values().for_each(|topic| topic.send_replace(()));
        let mut pruned = Instant::now();
        loop {
            let commit = database.next_commit();
            assign_positions(sequence).await;
            while self.poll(db, &mut position).await? {}
            sleep(MIN_INTERVAL).await;
            timeout(POLL_EVERY, commit).await.ok();
            if pruned.elapsed() >= PRUNE_EVERY {
                if !self.registry().remove_unused() {
                    return Ok(());
                }
                pruned = Instant::now();
            }
        }
    }

    /// Wakes the feeds that new rows concern. Returns whether there may be more rows.
    async fn poll(&self, db: &Db, position: &mut Position) -> Result<bool> {
        let events = db.event_positions_after(position.event, PAGE).await?;
        let changes = db.access_changes_after(position.access_change, PAGE).await?;
        position.event = events.last().map_or(position.event, |&(last, _)| last);
        position.access_change = changes.last().map_or(position.access_change, |row| row.id);
        let registry = self.registry();
        (events.iter().map(|&(_, repo)| (None, None, repo)))
            .chain(changes.iter().map(|row| (row.token_id, row.account_id, row.repo_id)))
            .filter_map(|topic| registry.topics.get(&topic))
            .for_each(|topic| topic.send_replace(()));
        Ok(events.len() == PAGE || changes.len() == PAGE)
    }

    fn registry(&self) -> MutexGuard<'_, Registry> {
        self.registry.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A failure, as on a full disk, must not keep feeds from hearing that their access is gone.
async fn assign_positions(sequence: &EventSequence) {
    if let Err(error) = sequence.assign_positions().await {
        tracing::error!(cause = error.detail(), "cannot give events their positions");
    }
}

impl Registry {
    /// Returns whether any subscription is left.
    fn remove_unused(&mut self) -> bool {
        self.topics.retain(|_, topic| !topic.is_closed());
        self.users.retain(|_, permit| Arc::strong_count(permit) > 1);
        !self.topics.is_empty()
    }
}

impl Subscription {
    /// Waits for the feed's turn to query, which lasts while the result is held. Users take turns,
    /// so one with many feeds delays only their own. The queries cover every change so far.
    pub async fn acquire(&mut self) -> Result<impl Send + use<>> {
        let user = self.user.clone().acquire_owned().await.map_err(Error::internal)?;
        let reader = self.readers.clone().acquire_owned().await.map_err(Error::internal)?;
        self.topics.iter_mut().for_each(watch::Receiver::mark_unchanged);
        Ok((user, reader))
    }

    /// Waits for a change since [`Self::acquire`].
    pub async fn changed(&mut self) {
        // A topic's sender is kept for as long as it has a receiver.
        _ = select_all(self.topics.iter_mut().map(|topic| Box::pin(topic.changed()))).await;
    }
}
