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
    store::EventSource,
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
    /// A position.
    seen: i64,
    subscription: Subscription,
    /// Whether it reads events from before it was opened, which may expire meanwhile.
    is_catching_up: bool,
    has_seen_deletion: bool,
}

impl Events {
    /// The caller must be allowed to hear of every kind that they name. Without a `cursor` it
    /// starts now.
    pub async fn open_feed(
        &self,
        caller: &Caller,
        repo: RepoId,
        kinds: Option<EventKinds>,
        cursor: Option<&str>,
    ) -> Result<Feed> {
        kinds.iter().try_for_each(|kinds| check_kinds(caller, kinds))?;
        let kinds = kinds.unwrap_or_else(|| EventKinds(DEFAULT_KINDS.into()));
        let seen = if let Some(cursor) = cursor {
            self.access.live_or_deleted(self.database.read(), caller, repo).await?;
            self.open_cursor(EventSource::Repo(repo), cursor).await?
        } else {
            self.access.authorize(caller, RepoKey::Id(repo), Action::ReadMetadata).await?;
            self.sequence.end().await?.position
        };
        // The feed reads before it first waits, so it misses nothing that comes in between.
        let subscription = self.poller.subscribe(caller, repo);
        tracing::info!(%repo, "a feed is open");
        Ok(Feed {
            events: self.clone(),
            caller: caller.clone(),
            repo,
            kinds,
            seen,
            subscription,
            is_catching_up: cursor.is_some(),
            has_seen_deletion: false,
        })
    }
}

pub(super) fn check_kinds(caller: &Caller, EventKinds(kinds): &EventKinds) -> Result<()> {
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
        let events = self.events.clone();
        let Events { database, access, auth, sequence, .. } = &events;
        let db = database.read();
        loop {
            let permit = self.subscription.acquire().await?;
            self.caller = auth.reauthenticate(&self.caller).await?;
            // Before the events, so that a deletion's own event is never missed.
            let repo = access.live_or_deleted(db, &self.caller, self.repo).await?;
            let is_deleted = repo.repository.deleted.is_some();
            if is_deleted {
                sequence.assign_positions().await?;
            }
            let next = db.event_after(self.repo, self.seen).await?;
            if self.is_catching_up {
                events.require_kept(self.seen).await?;
                self.is_catching_up = next.is_some();
            }
            let Some((position, json)) = next else {
                if is_deleted {
                    let is_over = self.has_seen_deletion;
                    return is_over.then_some(None).ok_or_else(|| Error::not_found("repository"));
                }
                drop(permit);
                timeout(self.time_to_expiry(), self.subscription.changed()).await.ok();
                continue;
            };
            self.seen = position;
            let record = EventRecord::from_json(&json)?;
            self.has_seen_deletion |= record.kind == EventKind::Deleted;
            if self.kinds.0.contains(&record.kind)
                && let Some(repo) = access.readable_repo(&self.caller, repo, &record)?
            {
                let (source, batch) = (EventSource::Repo(self.repo), sequence.last_batch().await?);
                let cursor = Some(events.seal_cursor(source, position, record.date, batch)?);
                return Ok(Some(Event { cursor, ..record.load_event(db, repo).await? }));
            }
        }
    }

    fn time_to_expiry(&self) -> Duration {
        let expires = self.caller.token().and_then(|token| token.expires);
        expires.map_or(Duration::MAX, |expires| {
            (expires.to_utc() - self.events.clock.now().to_utc()).to_std().unwrap_or_default()
        })
    }
}
