//! The kinds of background work, and how they are queued.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Forge;
use crate::{
    model::{Error, RepoId, Result, Rid, Timestamp},
    store::{Db, Tx, UNSAVED, entity::job},
};

/// How long a file or a folder may lie without its row, before it counts as left by a crash.
pub(super) const ABANDONED_AFTER: Duration = Duration::from_hours(1);

/// Work that must happen even if the server stops first. A job may run more than once, so each is
/// written to find its work already done. Stored as JSON: names and fields must stay.
#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "job", rename_all = "snake_case")]
pub(super) enum Job {
    Purge { repo: RepoId },
    CopyFork { repo: RepoId },
    DiscardArtifactFile { repo: Rid, file: Rid },
    DiscardFolder { repo: Rid },
    Import { repo: RepoId },
    MirrorDue { repo: RepoId },
    SyncMirror { repo: RepoId },
    Deliver { webhook: i64 },
    Maintain { repo: RepoId },
}

/// Jobs wait only for others in their lane.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lane {
    pub name: &'static str,
    /// How many one server runs at a time.
    pub width: usize,
}

impl Lane {
    const DISK: Self = Self { name: "disk", width: 2 };
    const IMPORT: Self = Self { name: "import", width: 4 };
    const MIRROR: Self = Self { name: "mirror", width: 4 };
    /// Wide, since its jobs only wait, and dead receivers must leave room for the living.
    pub const WEBHOOK: Self = Self { name: "webhook", width: 256 };
    const MAINTENANCE: Self = Self { name: "maintenance", width: 1 };
    pub const ALL: [Self; 5] =
        [Self::MAINTENANCE, Self::DISK, Self::IMPORT, Self::MIRROR, Self::WEBHOOK];
}

impl Job {
    fn lane(&self) -> Lane {
        match self {
            Self::Purge { .. }
            | Self::CopyFork { .. }
            | Self::DiscardArtifactFile { .. }
            | Self::DiscardFolder { .. } => Lane::DISK,
            Self::Import { .. } => Lane::IMPORT,
            Self::MirrorDue { .. } | Self::SyncMirror { .. } => Lane::MIRROR,
            Self::Deliver { .. } => Lane::WEBHOOK,
            Self::Maintain { .. } => Lane::MAINTENANCE,
        }
    }

    pub async fn run(self, forge: &Forge) -> Result<()> {
        match self {
            Self::Purge { repo } => forge.purge(repo).await,
            Self::CopyFork { repo } => forge.copy_fork(repo).await,
            Self::DiscardArtifactFile { repo, file } => {
                forge.discard_artifact_file(repo, file).await
            }
            Self::DiscardFolder { repo } => forge.discard_folder(repo).await,
            Self::Import { repo } => forge.finish_import(repo).await,
            Self::MirrorDue { repo } => forge.mirror_due(repo).await,
            Self::SyncMirror { repo } => forge.run_mirror_sync(repo).await,
            Self::Deliver { webhook } => forge.deliver(webhook).await,
            Self::Maintain { repo } => forge.maintain(repo).await,
        }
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
        self.queue(tx, run_at, false).await
    }

    /// Like [`Job::enqueue`], but an equal job that waits and is due sooner stays so.
    pub async fn enqueue_by(self, tx: &Tx, run_at: Timestamp) -> Result<()> {
        self.queue(tx, run_at, true).await
    }

    async fn queue(self, tx: &Tx, run_at: Timestamp, or_sooner: bool) -> Result<()> {
        let payload = self.payload()?;
        if let Some(queued) = tx.job_with_payload(&payload).await? {
            let may_stay = or_sooner && queued.lease.is_none();
            let run_at = if may_stay { queued.run_at.min(run_at) } else { run_at };
            let requests = queued.requests + 1;
            return tx
                .update(job::Model { run_at, requests, attempts: 0, ..queued })
                .await
                .map(drop);
        }
        let row = job::Model {
            id: UNSAVED,
            lane: self.lane().name.to_owned(),
            payload,
            run_at,
            requests: 1,
            attempts: 0,
            lease: None,
            leased_until: Timestamp(0),
            last_error: None,
        };
        tx.insert(row).await.map(drop)
    }
}

impl Forge {
    /// Commits a change, and wakes the workers for whatever it queued.
    pub(super) async fn commit(&self, tx: Tx) -> Result<()> {
        tx.commit().await?;
        self.jobs_queued.notify_waiters();
        Ok(())
    }
}
