//! The steps that every change of refs takes, whether by push, by API, by a fork's sync or by a
//! mirror's:
//!
//! 1. Hold a token to its refs, and ask the pre-receive hooks, with no lock held.
//! 2. Lock the repository, and see that no purge has removed what the change needs.
//! 3. Admit the change (`admission`).
//! 4. Record the intent.
//! 5. Move the refs. In a push, `git receive-pack` does that.
//! 6. Settle the intent (`settle`).
//!
//! [`RefWriter::begin`] is the only entry, and takes the first four.

use super::{
    RefWriter,
    change::{Intent, LockedRepo, Origin, RefChange, currently_at},
    ref_state::RefState,
};
use crate::{
    concurrency::{Cancel, in_request_time},
    forge::{Repo, events::Push},
    git::{self, Quarantine, Reader, RefUpdate, WriteLock},
    model::{Conflict, Error, RepoId, Result},
    store::{Tx, WriterQueue, entity::ref_intent},
};

impl RefWriter {
    /// Takes a change to the point where its refs may move. Also returns the hooks' messages.
    pub(super) async fn begin(&self, change: &RefChange<'_>) -> Result<(LockedRepo, String)> {
        // First, so that no hook hears of a change that the token could never make.
        change.repo.require_refs(change.updates).await?;
        let push = Push::by(change.repo, change.updates.to_vec());
        let push = Push { options: change.options.to_vec(), ..push };
        let push = push.with_known_history(change.objects).await;
        let push = self.with_log_details(push, change).await?;

        let messages = self.ask_pre_receive_hooks(change, &push).await?;
        let new_bytes = change.objects.quarantined_size().await?;
        let locked = self.lock(change.repo, change.updates).await?;
        self.require_unpurged(change).await?;
        let (state, intent) = inspect(&locked, Intent { push, rename: change.rename() }).await?;
        let state = self.add_rules(state, change).await?;
        let tx = self.database.begin_in(WriterQueue::HoldingLock).await?;
        self.admit(&tx, change, &state, new_bytes).await?;
        record_intent(tx, locked.id, intent).await?;
        Ok((locked, messages))
    }

    /// All the steps, for a change that the server makes itself. The refs move all or none.
    pub(super) async fn apply(
        &self,
        change: &RefChange<'_>,
        quarantine: Option<Quarantine>,
    ) -> Result<()> {
        let (locked, _) = self.begin(change).await?;
        let moved = move_refs(&locked, change.updates, quarantine).await;
        self.finish(locked).await;
        moved
    }

    /// [`Self::apply`] for a caller of the API. Returns the repository as it is afterwards.
    pub(super) async fn apply_for_caller(
        &self,
        repo: &Repo,
        updates: &[RefUpdate],
        quarantine: Quarantine,
    ) -> Result<Repo> {
        self.apply_with_origin(repo, Origin::Caller, updates, quarantine).await
    }

    pub(super) async fn apply_with_origin(
        &self,
        repo: &Repo,
        origin: Origin,
        updates: &[RefUpdate],
        quarantine: Quarantine,
    ) -> Result<Repo> {
        let objects = &quarantine.objects();
        let change = RefChange { repo, origin, updates, options: &[], objects };
        self.apply(&change, Some(quarantine)).await?;
        self.access.reload(self.database.read(), repo.caller(), repo.id).await
    }

    async fn ask_pre_receive_hooks(&self, change: &RefChange<'_>, push: &Push) -> Result<String> {
        match change.origin {
            Origin::Caller | Origin::Merge { .. } | Origin::Rename => {
                self.webhooks.run_pre_receive(change.repo, push, change.objects).await
            }
            Origin::Mirror => Ok(String::new()),
        }
    }

    /// Also cleans up after an earlier holder of the lock that crashed.
    pub(super) async fn lock(&self, repo: &Repo, updates: &[RefUpdate]) -> Result<LockedRepo> {
        self.lock_disk(repo.id, repo.disk().clone(), updates).await
    }

    /// No ref moves until the answer is dropped, and the ref log is complete.
    pub(in crate::forge) async fn pause_changes(
        &self,
        id: RepoId,
        disk: &git::Repository,
    ) -> Result<WriteLock> {
        Ok(self.lock_disk(id, disk.clone(), &[]).await?.lock)
    }

    async fn lock_disk(
        &self,
        id: RepoId,
        disk: git::Repository,
        updates: &[RefUpdate],
    ) -> Result<LockedRepo> {
        let locked = LockedRepo { id, lock: disk.lock().await?, disk };
        locked.disk.clear_stale_locks(&locked.lock, updates).await?;
        self.settle(&locked, false).await?;
        Ok(locked)
    }

    /// Rules change only under the lock, so these stay as they are until the refs have moved.
    async fn add_rules(&self, state: RefState, change: &RefChange<'_>) -> Result<RefState> {
        if change.origin == Origin::Mirror {
            return Ok(state);
        }
        let rules = self.database.read().ref_rules(change.repo.id).await?;
        if rules.is_empty() {
            return Ok(state);
        }
        in_request_time(&self.limits, state.with_rules(rules, change)).await?
    }
}

/// Reads the refs once, for what admission needs and for the intent as it will be stored.
async fn inspect(
    locked: &LockedRepo,
    Intent { push, rename }: Intent,
) -> Result<(RefState, String)> {
    let read = move |git: &Reader| {
        // git will refuse an update with a stale old id, so it must not be recorded as applied.
        let updates = currently_at(git, push.updates, |update| update.old)?;
        // Settling would take a branch that somebody else has made for the renamed one.
        if rename.is_some() && updates.len() < 2 {
            let problem = "the branch has moved, or its new name was taken meanwhile; try again";
            return Err(Error::conflict(Conflict::RefChanged, problem));
        }
        let state = RefState::without_rules(git, push.forced.clone())?;
        let intent = Intent { push: Push { updates, ..push }, rename };
        let intent = serde_json::to_string(&intent).map_err(Error::internal)?;
        Ok((state, intent))
    };
    locked.disk.objects().read(&Cancel::default(), read).await
}

async fn record_intent(tx: Tx, repo_id: RepoId, intent: String) -> Result<()> {
    tx.insert(ref_intent::Model { repo_id, change: intent }).await?;
    tx.commit().await
}

async fn move_refs(
    locked: &LockedRepo,
    updates: &[RefUpdate],
    quarantine: Option<Quarantine>,
) -> Result<()> {
    if let Some(quarantine) = quarantine {
        quarantine.accept().await?;
    }
    locked.move_refs(updates).await
}
