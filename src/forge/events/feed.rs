//! Following a repository's events as they happen.
//!
//! Events are rows, so a subscriber misses none and may be on any node. A feed queries only when
//! the poller wakes it, or when its token expires.

use std::time::Duration;

use tokio::time::timeout;

use super::{Event, EventRecord, poller::Subscription};
use crate::{
    forge::{Caller, Forge, RepoKey},
    model::{Action, EventKind, RepoId, Result},
};

/// One caller's place in one repository's events.
pub struct Feed {
    forge: Forge,
    caller: Caller,
    repo: RepoId,
    seen: i64,
    subscription: Subscription,
    is_over: bool,
}

impl Forge {
    pub async fn open_feed(&self, caller: &Caller, repo: RepoId) -> Result<Feed> {
        self.authorize(caller, RepoKey::Id(repo), Action::ReadMetadata).await?;
        let subscription = self.event_poller.subscribe(caller, repo);
        let seen = self.store.read().latest_event_id().await?;
        tracing::info!(%repo, "a feed is open");
        let (forge, caller) = (self.clone(), caller.clone());
        Ok(Feed { forge, caller, repo, seen, subscription, is_over: false })
    }
}

impl Feed {
    /// Waits for the next event. `None` after the repository's deletion, and an error as soon as the
    /// caller's token or role is gone.
    pub async fn next(&mut self) -> Result<Option<Event>> {
        let forge = self.forge.clone();
        let db = forge.store.read();
        while !self.is_over {
            let permit = self.subscription.acquire().await?;
            self.caller = forge.reauthenticate(&self.caller).await?;
            // Before the events, so that a deletion's own event is never missed.
            let access =
                forge.authorize(&self.caller, RepoKey::Id(self.repo), Action::ReadMetadata).await;
            let Some(row) = db.event_after(self.repo, self.seen).await? else {
                drop((access?, permit));
                timeout(self.time_to_expiry(), self.subscription.changed()).await.ok();
                continue;
            };
            self.seen = row.id;
            let record = EventRecord::from_json(&row.event)?;
            if let Some(event) = forge.visible_event(db, &self.caller, record).await? {
                self.is_over = event.kind == EventKind::Deleted;
                return Ok(Some(event));
            }
        }
        Ok(None)
    }

    fn time_to_expiry(&self) -> Duration {
        let expires = self.caller.token().and_then(|token| token.expires);
        expires.map_or(Duration::MAX, |expires| {
            (expires.to_utc() - self.forge.now().to_utc()).to_std().unwrap_or_default()
        })
    }
}
