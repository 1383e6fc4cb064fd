//! The one path that every change of refs takes, whether by push, by API or by a mirror's sync.
//!
//! Refs and SQL share no transaction. So a writer takes the repository's lock, records its intent,
//! moves the refs, and then settles the intent against the refs as they really are. An intent whose
//! lock is free was left by a crash, and is settled the same way.

use super::RefWriter;
use crate::{
    concurrency::Cancel,
    forge::{
        Repo, RepoKey,
        events::{Push, webhooks::Awaited},
        jobs::Job,
    },
    git::{
        self, BString, MirrorFetch, Quarantine, Reader, RefFilter, RefKind, RefUpdate, WriteLock,
    },
    model::{Action, Denial, Error, RepoId, Result},
    store::{
        Tx, WriterQueue,
        entity::{ref_intent, repository},
    },
};

/// Refs that are cleared to move. [`Self::finish_ref_change`] must follow.
#[must_use]
pub(super) struct RefChange {
    repo: RepoId,
    disk: git::Repository,
    lock: WriteLock,
}

impl RefChange {
    async fn apply(&self, updates: &[RefUpdate]) -> Result<()> {
        self.disk.update_refs(&self.lock, updates).await?;
        self.disk.make_durable(&self.lock, updates).await
    }
}

impl RefWriter {
    /// Moves refs for a caller of the API, all or none, taking in the objects in `quarantine`.
    pub(in crate::forge) async fn move_refs(
        &self,
        repo: &Repo,
        updates: Vec<RefUpdate>,
        quarantine: Quarantine,
    ) -> Result<Repo> {
        let push = Push::by(repo, updates.clone()).with_known_history(&quarantine.objects()).await;
        self.webhooks.run_pre_receive(repo, &push, &quarantine.objects()).await?;
        let change = self.begin_ref_change(repo, push).await?;
        let moved = async {
            quarantine.accept().await?;
            change.apply(&updates).await
        }
        .await;
        self.finish_ref_change(change).await;
        moved?;
        self.access.reload(self.database.read(), repo.caller(), repo.id).await
    }

    /// Brings a mirror's refs and HEAD to where its source has them.
    pub(in crate::forge) async fn move_mirror_refs(
        &self,
        mirror: &Repo,
        fetched: MirrorFetch,
    ) -> Result<()> {
        let MirrorFetch { objects, clearing, updates, default_branch } = fetched;
        objects.accept().await?;
        for updates in [clearing, updates].into_iter().filter(|updates| !updates.is_empty()) {
            let push = Push::by(mirror, updates.clone())
                .with_known_history(&mirror.disk().objects())
                .await;
            let change = self.begin_as(Action::SyncMirror, mirror, push).await?;
            let moved = change.apply(&updates).await;
            self.finish_ref_change(change).await;
            moved?;
        }
        let Some(branch) = default_branch else { return Ok(()) };
        mirror.disk().set_head(&mirror.disk().lock().await?, &branch).await
    }

    /// Checks access afresh, since a long upload may have come since the first check.
    pub(super) async fn begin_ref_change(&self, repo: &Repo, push: Push) -> Result<RefChange> {
        self.begin_as(Action::Push, repo, push).await
    }

    async fn begin_as(&self, action: Action, repo: &Repo, push: Push) -> Result<RefChange> {
        let disk = repo.disk().clone();
        let change = RefChange { repo: repo.id, lock: disk.lock().await?, disk };
        change.disk.clear_stale_locks(&change.lock, &push.updates).await?;
        self.settle(&change, false).await?;
        let inspect = move |git: &Reader| {
            // Of all the updates: git deletes a ref even if it does not know the old id given.
            let deleted_head = git.head()?.map(|head| head.name).filter(|head| {
                push.updates.iter().any(|update| update.name == *head && update.new.is_none())
            });
            // git will refuse the others, and they must not pass for ours if the ref is already there.
            Ok((deleted_head, standing_at(git, push.updates, |update| update.old)?))
        };
        let (deleted_head, updates) =
            change.disk.objects().read(&Cancel::default(), inspect).await?;
        let intent = serde_json::to_string(&Push { updates, ..push }).map_err(Error::internal)?;
        let tx = self.database.begin_in(WriterQueue::HoldingLock).await?;
        let repo =
            self.access.authorize_in(&tx, repo.caller(), RepoKey::Id(repo.id), action).await?;
        if let Some(branch) = deleted_head
            && repo.require(Action::Maintain).is_err()
        {
            let problem = format!(
                "{branch} is the default branch; deleting it takes the maintain role and \
                 REPOSITORIES:RW, as changing the default branch does"
            );
            return Err(Error::forbidden(Denial::Policy, problem));
        }
        tx.insert(ref_intent::Model { repo_id: repo.id, change: intent }).await?;
        tx.commit().await?;
        Ok(change)
    }

    pub(super) async fn finish_ref_change(&self, change: RefChange) {
        self.finish(change, false).await;
    }

    /// For a pusher who waits, once git has made `moved`. Returns what to tell them, which is what
    /// the synchronous webhooks say once the lock is free.
    pub(super) async fn finish_push(&self, change: RefChange, moved: &[RefUpdate]) -> String {
        let failure = change.disk.make_durable(&change.lock, moved).await.err();
        let warning =
            failure.map(|it| format!("the push may not be on disk yet: {}\n", it.logged()));
        warning.unwrap_or_default()
            + &self.webhooks.run_post_receive(self.finish(change, true).await).await
    }

    /// Bookkeeping never fails a change that git has made: the intent stays, to be settled later.
    async fn finish(&self, change: RefChange, pusher_waits: bool) -> Awaited {
        self.settle(&change, pusher_waits).await.unwrap_or_else(|error| {
            tracing::error!(repo = %change.repo, cause = error.detail(), "cannot settle a ref change yet");
            Awaited::default()
        })
    }

    /// Settles the intents that no living writer holds.
    pub(in crate::forge) async fn settle_abandoned_ref_changes(&self) -> Result<()> {
        let db = self.database.read();
        for intent in db.ref_intents().await? {
            let Some(row) = db.repository_row(intent.repo_id).await? else { continue };
            let disk = self.storage.repository(row.rid);
            if let Ok(Some(lock)) = disk.try_lock().await {
                self.finish_ref_change(RefChange { repo: row.id, disk, lock }).await;
            }
        }
        Ok(())
    }

    /// It waits a little, so that a burst of pushes is followed by one run.
    async fn plan_maintenance(&self, tx: &Tx, repo: RepoId) -> Result<()> {
        Job::Maintain { repo }.enqueue_by(tx, self.clock.now() + self.maintenance_delay).await
    }

    async fn settle(&self, change: &RefChange, pusher_waits: bool) -> Result<Awaited> {
        let mut awaited = Awaited::default();
        let Some(row) = self.database.read().ref_intent(change.repo).await? else {
            return Ok(awaited);
        };
        let push: Push = serde_json::from_str(&row.change).map_err(Error::internal)?;
        // It also waits for a git that has outlived its server.
        change.disk.clear_stale_locks(&change.lock, &push.updates).await?;
        let inspect = move |git: &Reader| {
            let moved = standing_at(git, push.updates, |update| update.new)?;
            Ok((better_head(git, &moved)?, moved))
        };
        let (head, moved) = change.disk.objects().read(&Cancel::default(), inspect).await?;
        if let Some(branch) = head {
            match change.disk.set_head(&change.lock, &branch).await {
                // An import may bring a name that HEAD cannot hold, which must not stop all writes.
                Ok(()) | Err(Error::Invalid { .. }) => {}
                Err(error) => return Err(error),
            }
        }
        let tx = self.database.begin_in(WriterQueue::HoldingLock).await?;
        if !moved.is_empty()
            && let Some(repo) = tx.repository_row(change.repo).await?
        {
            let now = self.clock.now();
            let repo =
                tx.update(repository::Model { updated: now, pushed: Some(now), ..repo }).await?;
            self.plan_maintenance(&tx, repo.id).await?;
            awaited = self
                .events
                .record_push(&tx, &repo, Push { updates: moved, ..push }, pusher_waits)
                .await?;
        }
        tx.delete(row).await?;
        tx.commit().await.map(|()| awaited)
    }
}

/// Those of `updates` that change something, and whose ref now stands at their `end`.
fn standing_at(
    git: &Reader,
    updates: Vec<RefUpdate>,
    end: impl Fn(&RefUpdate) -> Option<git::ObjectId>,
) -> Result<Vec<RefUpdate>> {
    let mut kept = Vec::new();
    for update in updates {
        let current = git.reference(&update.name)?.map(|found| found.target);
        if update.old != update.new && current == end(&update) {
            kept.push(update);
        }
    }
    Ok(kept)
}

/// The branch that HEAD should move to, if it points at nothing: one with a customary name, else
/// the first one pushed, else any.
fn better_head(git: &Reader, moved: &[RefUpdate]) -> Result<Option<BString>> {
    if git.head()?.is_some() {
        return Ok(None);
    }
    let customary =
        ["main", "master", "trunk"].map(|name| BString::from(format!("refs/heads/{name}")));
    for name in customary.iter().chain(moved.iter().map(|update| &update.name)) {
        if let Some(branch) = git.reference(name)?.filter(|found| found.kind() == RefKind::Branch) {
            return Ok(Some(branch.short_name().to_owned()));
        }
    }
    let branches = git.references(&RefFilter { kind: Some(RefKind::Branch) }, None, 1)?;
    Ok(branches.items.first().map(|branch| branch.short_name().to_owned()))
}
