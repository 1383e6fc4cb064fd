//! The ref log: who moved which ref from what to what.

use sha2::{Digest, Sha256};

use super::{RefWriter, change::RefChange};
use crate::{
    forge::{
        RefLogEntry, Repo,
        events::{Credential, ForcedRefs, Push},
    },
    git::RefUpdate,
    model::{Action, Page, RepoId, Result, Timestamp},
    store::{Tx, UNSAVED},
};

/// So that the clean-up never keeps other writers waiting for long.
const DELETED_PER_TRANSACTION: u64 = 5000;

impl RefWriter {
    /// Newest first. `name` is a ref's full name, or the short name of a branch or a tag.
    pub async fn ref_log(
        &self,
        repo: &Repo,
        name: Option<&str>,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<RefLogEntry>> {
        repo.require(Action::ReadRefLog)?;
        self.database.read().ref_log(repo.id, name.map(hashes_for), before, size).await
    }

    pub async fn count_ref_log(&self, repo: &Repo, name: Option<&str>) -> Result<u64> {
        repo.require(Action::ReadRefLog)?;
        self.database.read().count_ref_log(repo.id, name.map(hashes_for)).await
    }

    pub(in crate::forge) async fn delete_old_ref_log_entries(&self) -> Result<()> {
        let time = self.clock.now() - self.ref_log_retention;
        loop {
            let tx = self.database.begin().await?;
            let deleted = tx.delete_ref_log_before(time, DELETED_PER_TRANSACTION).await?;
            tx.commit().await?;
            if deleted < DELETED_PER_TRANSACTION {
                return Ok(());
            }
        }
    }

    /// Adds what the log needs to the push that becomes the intent, so that a crash loses none of it.
    pub(super) async fn with_log_details(
        &self,
        push: Push,
        change: &RefChange<'_>,
    ) -> Result<Push> {
        let time = self.limits.request_time;
        let forced = ForcedRefs::among(change.updates, change.objects, time).await?;
        let credential = Credential::of(self.database.read(), change.repo.caller()).await?;
        Ok(Push { forced, credential, ..push })
    }
}

/// Adds an entry for each of the updates of `push`.
pub(super) async fn append(tx: &Tx, repo: RepoId, push: &Push, now: Timestamp) -> Result<()> {
    let mut updates = push.updates.iter();
    let entries = std::iter::from_fn(|| Some(entry(repo, push, updates.next()?, now)));
    tx.append_to_ref_log(entries).await
}

fn entry(repo_id: RepoId, push: &Push, update: &RefUpdate, created: Timestamp) -> RefLogEntry {
    let (ref_name, credential) = (update.name.escaped(), push.credential.as_ref());
    RefLogEntry {
        id: UNSAVED,
        repo_id,
        ref_hash: hash(&ref_name),
        ref_name,
        old_id: update.old.map(|id| id.to_string()),
        new_id: update.new.map(|id| id.to_string()),
        forced: push.forced.contains(update),
        actor_id: push.pusher,
        actor_name: credential.and_then(|it| it.username.clone()),
        credential: credential.map(|it| it.kind),
        token_id: credential.and_then(|it| it.token_id),
        token_label: credential.and_then(|it| it.token_label.clone()),
        application: credential.and_then(|it| it.application.clone()),
        key_fingerprint: credential.and_then(|it| it.key_fingerprint.clone()),
        created,
    }
}

/// Those of the refs that `name` may stand for.
fn hashes_for(name: &str) -> Vec<i64> {
    if name.starts_with("refs/") {
        return vec![hash(name)];
    }
    vec![hash(&format!("refs/heads/{name}")), hash(&format!("refs/tags/{name}"))]
}

/// The first 64 bits of the SHA-256. It is stored, so it must never change.
fn hash(full_name: &str) -> i64 {
    Sha256::digest(full_name).iter().take(8).fold(0, |hash, byte| hash << 8 | i64::from(*byte))
}
