//! Background work. [`Job`] lists the kinds, and any use case may queue one in its transaction.
//!
//! [`runner`] says which use case does each, so it alone uses the other services.

mod background;
mod queue;
pub mod runner;
mod worker;

use std::{
    collections::{BTreeMap, HashSet},
    time::Duration,
};

use serde::{Deserialize, Serialize};

pub(super) use self::queue::Queue;
use crate::{
    model::{AccountId, Error, RepoId, Result, Rid, Timestamp},
    store::{Db, Tx, UNSAVED, entity::job},
};

/// How long a file or a folder may lie without its row, before it counts as left by a crash.
pub(super) const ABANDONED_AFTER: Duration = Duration::from_hours(1);
const LONGEST_BACKOFF: Duration = Duration::from_hours(1);

/// Two seconds after the first failure, and twice as long after each further one.
pub(super) fn backoff(attempts: i64) -> Duration {
    Duration::from_secs(1 << attempts.clamp(1, 32)).min(LONGEST_BACKOFF)
}

/// Work that must happen even if the server stops first. A job may run more than once, so each is
/// written to find its work already done. Stored as JSON: names and fields must stay.
#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "job", rename_all = "snake_case")]
pub(super) enum Job {
    Purge { repo: RepoId },
    CopyFork { repo: RepoId },
    DiscardArtifactFile { repo: Rid, file: Rid },
    DiscardFile { file: Rid },
    DiscardFolder { repo: Rid },
    Import { repo: RepoId },
    MirrorDue { repo: RepoId },
    SyncMirror { repo: RepoId },
    PushMirrors { repo: RepoId },
    Deliver { webhook: i64 },
    Maintain { repo: RepoId },
    Prune { repo: RepoId },
    FinishPurge { repo: RepoId, since: Timestamp },
}

impl Job {
    fn queue(&self) -> Queue {
        match self {
            Self::Purge { .. } | Self::CopyFork { .. } | Self::DiscardFolder { .. } => Queue::DISK,
            Self::DiscardArtifactFile { .. } | Self::DiscardFile { .. } => Queue::BLOBS,
            Self::Import { .. } => Queue::IMPORT,
            Self::MirrorDue { .. } | Self::SyncMirror { .. } | Self::PushMirrors { .. } => {
                Queue::MIRROR
            }
            Self::Deliver { .. } => Queue::WEBHOOK,
            Self::Maintain { .. } | Self::FinishPurge { .. } => Queue::MAINTENANCE,
            Self::Prune { .. } => Queue::PRUNE,
        }
    }

    /// Whose share of the queue it counts against: the user who gave the remote address, or for a
    /// hook the owner of what it covers.
    async fn user(&self, db: &Db) -> Result<Option<AccountId>> {
        Ok(match *self {
            Self::Import { repo } | Self::MirrorDue { repo } | Self::SyncMirror { repo } => {
                let found = db.repository_with_source(repo).await?;
                found.map(|(repo, source)| source.added_by.unwrap_or(repo.owner_id))
            }
            Self::PushMirrors { repo } => db.repository_row(repo).await?.map(|row| row.owner_id),
            Self::Deliver { webhook } => {
                match db.webhook(webhook).await?.map(|row| (row.account_id, row.repo_id)) {
                    Some((None, Some(repo))) => {
                        db.repository_row(repo).await?.map(|row| row.owner_id)
                    }
                    found => found.and_then(|(account, _)| account),
                }
            }
            Self::Purge { .. }
            | Self::CopyFork { .. }
            | Self::DiscardArtifactFile { .. }
            | Self::DiscardFile { .. }
            | Self::DiscardFolder { .. }
            | Self::Prune { .. }
            | Self::FinishPurge { .. }
            | Self::Maintain { .. } => None,
        })
    }

    fn payload(&self) -> Result<String> {
        serde_json::to_string(self).map_err(Error::internal)
    }

    pub async fn is_queued(&self, db: &Db) -> Result<bool> {
        Ok(db.job_with_payload(&self.payload()?).await?.is_some())
    }

    pub async fn withdraw(&self, tx: &Tx) -> Result<()> {
        match tx.job_with_payload(&self.payload()?).await? {
            Some(job) => tx.delete(job).await,
            None => Ok(()),
        }
    }

    /// Queues the job with the change that calls for it. An equal job that is already queued moves
    /// to `run_at` instead.
    pub async fn enqueue(self, tx: &Tx, run_at: Timestamp) -> Result<()> {
        tx.enqueue_jobs(vec![self.to_row(self.user(tx).await?, run_at)?]).await
    }

    /// Like [`Job::enqueue`], but an equal job that waits and is due sooner stays so.
    pub async fn enqueue_by(self, tx: &Tx, run_at: Timestamp) -> Result<()> {
        let waiting =
            tx.job_with_payload(&self.payload()?).await?.filter(|job| job.lease.is_none());
        self.enqueue(tx, waiting.map_or(run_at, |job| job.run_at.min(run_at))).await
    }

    /// Queues [`Job::Deliver`] for many webhooks at once. Each comes with its user.
    pub async fn enqueue_deliveries(
        tx: &Tx,
        webhooks: BTreeMap<i64, AccountId>,
        run_at: Timestamp,
    ) -> Result<()> {
        let row = |(webhook, user)| Self::Deliver { webhook }.to_row(Some(user), run_at);
        let rows = webhooks.into_iter().map(row).collect::<Result<_>>()?;
        tx.enqueue_jobs(rows).await
    }

    /// Queues [`Job::DiscardFile`] for many files at once.
    pub async fn enqueue_discards(tx: &Tx, files: HashSet<Rid>, run_at: Timestamp) -> Result<()> {
        let row = |file| Self::DiscardFile { file }.to_row(None, run_at);
        let rows = files.into_iter().map(row).collect::<Result<_>>()?;
        tx.enqueue_jobs(rows).await
    }

    /// For the transaction that deletes the row of `repo`, and with it those that name its files.
    pub async fn enqueue_discards_of(tx: &Tx, repo: RepoId, run_at: Timestamp) -> Result<()> {
        let files = tx.named_files(Some(repo)).await?.into_iter().map(|named| named.file).collect();
        Self::enqueue_discards(tx, files, run_at).await
    }

    fn to_row(&self, user_id: Option<AccountId>, run_at: Timestamp) -> Result<job::Model> {
        Ok(job::Model {
            id: UNSAVED,
            lane: self.queue().name.to_owned(),
            payload: self.payload()?,
            run_at,
            requests: 1,
            attempts: 0,
            lease: None,
            leased_until: Timestamp(0),
            last_error: None,
            user_id,
        })
    }
}
