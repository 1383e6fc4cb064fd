//! The pipeline's last step: recording what a change did to the refs.
//!
//! Refs and SQL share no transaction, so an intent is settled against the refs as they really are.
//! If a repository has an intent but nobody holds its lock, a crash left it. It is settled alike.

use super::{
    RefWriter,
    change::{Intent, LockedRepo, currently_at},
    ref_log,
};
use crate::{
    concurrency::Cancel,
    forge::{
        events::{Push, webhooks::SyncDeliveries},
        jobs::Job,
    },
    git::{BranchName, Reader, RefFilter, RefKind, RefName, RefUpdate},
    model::{Error, RepoId, Result},
    store::{Tx, WriterQueue, entity::repository},
};

impl RefWriter {
    /// Settles the intent and releases the lock.
    pub(super) async fn finish(&self, locked: LockedRepo) {
        self.settle_and_unlock(locked, false).await;
    }

    /// For a pusher who waits, once git has made `moved`. Returns what to tell them: the messages
    /// of the synchronous webhooks, which run once the lock is free.
    pub(super) async fn finish_push(&self, locked: LockedRepo, moved: &[RefUpdate]) -> String {
        let failure = locked.disk.make_durable(&locked.lock, moved).await.err();
        let warning =
            failure.map(|it| format!("the push may not be on disk yet: {}\n", it.logged()));
        let awaited = self.settle_and_unlock(locked, true).await;
        warning.unwrap_or_default() + &self.webhooks.run_post_receive(awaited).await
    }

    /// Settles the intents that no running writer holds.
    pub(in crate::forge) async fn settle_abandoned_ref_changes(&self) -> Result<()> {
        let db = self.database.read();
        for intent in db.ref_intents().await? {
            let Some(row) = db.repository_row(intent.repo_id).await? else { continue };
            let disk = self.storage.repository(row.rid);
            if let Ok(Some(lock)) = disk.try_lock().await {
                self.finish(LockedRepo { id: row.id, disk, lock }).await;
            }
        }
        Ok(())
    }

    /// A failure here never fails a change that git has made: the intent stays, to be settled later.
    async fn settle_and_unlock(&self, locked: LockedRepo, pusher_waits: bool) -> SyncDeliveries {
        self.settle(&locked, pusher_waits).await.unwrap_or_else(|error| {
            tracing::error!(repo = %locked.id, cause = error.detail(), "cannot settle a ref change yet");
            SyncDeliveries::default()
        })
    }

    /// Completes a rename, repairs HEAD, logs the refs that moved, records one event for them, and
    /// deletes the intent, if any.
    pub(super) async fn settle(
        &self,
        locked: &LockedRepo,
        pusher_waits: bool,
    ) -> Result<SyncDeliveries> {
        let mut awaited = SyncDeliveries::default();
        let Some(row) = self.database.read().ref_intent(locked.id).await? else {
            return Ok(awaited);
        };
        let Intent { push, rename } = serde_json::from_str(&row.change).map_err(Error::internal)?;
        // It also waits for a git that has outlived its server.
        locked.disk.clear_stale_locks(&locked.lock, &push.updates).await?;
        let renamed = match rename {
            Some(rename) if locked.complete_rename(&rename).await? => Some(rename),
            _ => None,
        };
        let inspect = move |git: &Reader| {
            let moved = currently_at(git, push.updates, |update| update.new)?;
            let head = if push.keeps_head { None } else { replacement_head(git, &moved)? };
            Ok((head, moved))
        };
        let (head, moved) = locked.disk.objects().read(&Cancel::default(), inspect).await?;
        if let Some(branch) = head {
            match locked.disk.set_head(&locked.lock, &branch).await {
                // An import may bring a name that HEAD cannot hold, which must not stop all writes.
                Ok(()) | Err(Error::Invalid { .. }) => {}
                Err(error) => return Err(error),
            }
        }
        let tx = self.database.begin_in(WriterQueue::HoldingLock).await?;
        if let Some(rename) = &renamed {
            self.move_rule(&tx, locked.id, push.pusher, rename).await?;
        }
        if !moved.is_empty()
            && let Some(repo) = tx.repository_row(locked.id).await?
        {
            let now = self.clock.now();
            let repo =
                tx.update(repository::Model { updated: now, pushed: Some(now), ..repo }).await?;
            self.schedule_maintenance(&tx, repo.id).await?;
            if !tx.push_mirrors(vec![repo.id]).await?.is_empty() {
                Job::PushMirrors { repo: repo.id }.enqueue(&tx, now).await?;
            }
            let push = Push { updates: moved, ..push };
            ref_log::append(&tx, repo.id, &push, now).await?;
            let push = Push { credential: None, ..push };
            awaited = self.events.record_push(&tx, &repo, push, pusher_waits).await?;
        }
        tx.delete(row).await?;
        tx.commit().await.map(|()| awaited)
    }

    /// It waits a little, so that a burst of pushes is followed by one run.
    async fn schedule_maintenance(&self, tx: &Tx, repo: RepoId) -> Result<()> {
        Job::Maintain { repo }.enqueue_by(tx, self.clock.now() + self.maintenance_delay).await
    }
}

/// The branch that HEAD should move to, if it points at nothing: one with a customary name, else
/// the first one pushed, else any.
fn replacement_head(git: &Reader, moved: &[RefUpdate]) -> Result<Option<BranchName>> {
    if git.head()?.is_some() {
        return Ok(None);
    }
    let customary = ["main", "master", "trunk"].map(BranchName::from);
    let pushed = moved.iter().filter_map(|update| update.name.branch());
    for branch in customary.into_iter().chain(pushed) {
        if git.reference(&branch.to_ref())?.is_some() {
            return Ok(Some(branch));
        }
    }
    let mut first = git.references(&RefFilter { kind: Some(RefKind::Branch) }, None, 1)?;
    Ok(first.items.pop().and_then(|found| RefName::from(found.name).branch()))
}
