//! Following a repository's events as they happen.
//!
//! Events are rows, so a subscriber misses none and may be on any node. A feed queries only when
//! the poller wakes it, or when its token expires.

use std::time::Duration;

use tokio::time::timeout;

use super::{Event, EventRecord, Events, poller::Subscription};
use crate::{
    forge::{Caller, RepoKey},
    model::{Action, EventKind, RepoId, Result},
};

/// One caller's place in one repository's events.
pub struct Feed {
    events: Events,
    caller: Caller,
    repo: RepoId,
    seen: i64,
    subscription: Subscription,
    is_over: bool,
}

impl Events {
    pub async fn open_feed(&self, caller: &Caller, repo: RepoId) -> Result<Feed> {
        self.access.authorize(caller, RepoKey::Id(repo), Action::ReadMetadata).await?;
        let subscription = self.poller.subscribe(caller, repo);
        let seen = self.database.read().latest_event_id().await?;
        tracing::info!(%repo, "a feed is open");
        let (events, caller) = (self.clone(), caller.clone());
        Ok(Feed { events, caller, repo, seen, subscription, is_over: false })
    }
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
            if let Some(event) = access.visible_event(db, &self.caller, record).await? {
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
