//! Following a repository's events as they happen.
//!
//! Events are rows, so a follower misses none and may be on any node. One on the node that made the
//! change is woken at once, and any other finds it within a second.

use std::time::Duration;

use tokio::{sync::broadcast, time::timeout};

use super::{Caller, Event, Forge, RepoKey, events::Happening};
use crate::{
    model::{Action, Error, EventKind, RepoId, Result},
    store::{Tx, UNSAVED, entity::event},
};

/// How soon another node's event, or a loss of access, is noticed.
const LOOK_EVERY: Duration = Duration::from_secs(1);
const KEEP_FOR: Duration = Duration::from_hours(1);

/// One caller's place in one repository's events.
pub struct Feed {
    forge: Forge,
    caller: Caller,
    repo: RepoId,
    seen: i64,
    stirred: broadcast::Receiver<RepoId>,
    is_over: bool,
}

impl Forge {
    pub async fn open_feed(&self, caller: &Caller, repo: RepoId) -> Result<Feed> {
        self.authorize(caller, RepoKey::Id(repo), Action::ReadMetadata).await?;
        let stirred = self.stirred.subscribe();
        let seen = self.store.read().latest_event_id().await?;
        tracing::info!(%repo, "a feed is open");
        Ok(Feed {
            forge: self.clone(),
            caller: caller.clone(),
            repo,
            seen,
            stirred,
            is_over: false,
        })
    }

    pub(super) async fn publish(&self, tx: &Tx, what: &Happening) -> Result<()> {
        let event = serde_json::to_string(what).map_err(Error::internal)?;
        tx.insert(event::Model { id: UNSAVED, repo_id: what.repo, event, created: what.date })
            .await?;
        // It fails only when nobody follows anything.
        self.stirred.send(what.repo).ok();
        Ok(())
    }

    pub(super) async fn forget_old_events(&self) -> Result<()> {
        let tx = self.store.begin().await?;
        tx.delete_events_before(self.now() - KEEP_FOR).await?;
        tx.commit().await
    }
}

impl Feed {
    /// Waits for the next event. `None` after the repository's deletion, and an error as soon as the
    /// caller's token or role is gone.
    pub async fn next(&mut self) -> Result<Option<Event>> {
        let forge = self.forge.clone();
        let db = forge.store.read();
        while !self.is_over {
            let committed = forge.jobs_queued.notified();
            let caller = forge.reauthenticate(&self.caller).await?;
            // Before the events, so that a deletion's own event is never missed.
            let access =
                forge.authorize(&caller, RepoKey::Id(self.repo), Action::ReadMetadata).await;
            let Some(row) = db.event_after(self.repo, self.seen).await? else {
                access?;
                let change = async {
                    while self.stirred.recv().await.is_ok_and(|repo| repo != self.repo) {}
                    // The change was still in its transaction.
                    committed.await;
                };
                timeout(LOOK_EVERY, change).await.ok();
                continue;
            };
            self.seen = row.id;
            let what = serde_json::from_str(&row.event).map_err(Error::internal)?;
            if let Some(event) = forge.witness(db, &caller, what).await? {
                self.is_over = event.kind == EventKind::Deleted;
                return Ok(Some(event));
            }
        }
        Ok(None)
    }
}
