//! Following a repository's events as they happen.
//!
//! Events are rows, so a subscriber misses none and may be on any node. A feed queries only when
//! the poller wakes it, or when its token expires.

use std::time::Duration;

use tokio::time::timeout;

use super::{Event, EventRecord, Events, poller::Subscription};
use crate::{
    forge::{Caller, RepoKey},
    model::{Action, Error, EventKind, EventKinds, RepoId, Result},
};

/// What a feed that names no kinds gives. It never grows, lest a client meet a kind that it does
/// not know.
const DEFAULT_KINDS: [EventKind; 4] =
    [EventKind::Created, EventKind::Updated, EventKind::Deleted, EventKind::PostReceive];

/// One caller's place in one repository's events.
pub struct Feed {
    events: Events,
    caller: Caller,
    repo: RepoId,
    kinds: EventKinds,
    seen: i64,
    subscription: Subscription,
    is_over: bool,
}

impl Events {
    /// The caller must be allowed to hear of every kind that they name.
    pub async fn open_feed(
        &self,
        caller: &Caller,
        repo: RepoId,
        kinds: Option<EventKinds>,
    ) -> Result<Feed> {
        kinds.iter().try_for_each(|kinds| check_kinds(caller, kinds))?;
        let kinds = kinds.unwrap_or_else(|| EventKinds(DEFAULT_KINDS.into()));
        self.access.authorize(caller, RepoKey::Id(repo), Action::ReadMetadata).await?;
        let subscription = self.poller.subscribe(caller, repo);
        let seen = self.database.read().latest_event_id().await?;
        tracing::info!(%repo, "a feed is open");
        let (events, caller) = (self.clone(), caller.clone());
        Ok(Feed { events, caller, repo, kinds, seen, subscription, is_over: false })
    }
}

fn check_kinds(caller: &Caller, EventKinds(kinds): &EventKinds) -> Result<()> {
    if kinds.is_empty() {
        return Err(Error::invalid("events", "name at least one event, or leave the list out"));
    }
    if kinds.contains(&EventKind::PreReceive) {
        let problem = "GIT_PRE_RECEIVE is only for webhooks; follow GIT_POST_RECEIVE instead";
        return Err(Error::invalid("events", problem));
    }
    kinds.iter().try_for_each(|kind| caller.rights().require_attempt(kind.action()))
}

impl Feed {
    /// Waits for the next event. `None` after the repository's deletion, and an error as soon as the
    /// caller's token or role is gone.
    pub async fn next(&mut self) -> Result<Option<Event>> {
        let Events { database, access, auth, .. } = self.events.clone();
        let db = database.read();
        while !self.is_over {
            let permit = self.subscription.acquire().await?;
            self.caller = auth.reauthenticate(&self.caller).await?;
            // Before the events, so that a deletion's own event is never missed.
            let allowed =
                access.authorize(&self.caller, RepoKey::Id(self.repo), Action::ReadMetadata).await;
            let Some(row) = db.event_after(self.repo, self.seen).await? else {
                drop((allowed?, permit));
                timeout(self.time_to_expiry(), self.subscription.changed()).await.ok();
                continue;
            };
            self.seen = row.id;
            let record = EventRecord::from_json(&row.event)?;
            if !self.kinds.0.contains(&record.kind) {
                self.is_over = record.kind == EventKind::Deleted;
            } else if let Some(event) = access.visible_event(db, &self.caller, record).await? {
                self.is_over = event.kind == EventKind::Deleted;
                return Ok(Some(event));
            }
        }
        Ok(None)
    }

    fn time_to_expiry(&self) -> Duration {
        let expires = self.caller.token().and_then(|token| token.expires);
        expires.map_or(Duration::MAX, |expires| {
            (expires.to_utc() - self.events.clock.now().to_utc()).to_std().unwrap_or_default()
        })
    }
}
