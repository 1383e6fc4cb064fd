//! One writer of a repository's refs at a time, across tasks, processes and nodes.

use std::{
    fs::{File, TryLockError},
    sync::Arc,
    time::{Duration, Instant},
};

use crate::{
    concurrency::Permit,
    git::{
        Repository,
        disk::{blocking, if_present},
    },
    model::{Error, Result, Rid, WithPath},
};

/// Not named `*.lock`: it is never stale and must never be removed.
const FILE: &str = "spinney-writer";
const POLL: Duration = Duration::from_millis(10);

/// The right to change a repository's refs, until it is dropped or its process dies.
pub struct WriteLock(Arc<Held>);

pub(in crate::git) struct Held {
    rid: Rid,
    file: File,
    since: Instant,
    _turn: Permit,
}

impl Drop for Held {
    /// Closing would not be enough while a child that is just starting shares the descriptor.
    fn drop(&mut self) {
        if let Err(error) = self.file.unlock() {
            tracing::warn!(%error, rid = %self.rid, "cannot unlock a repository");
        }
    }
}

impl WriteLock {
    pub(in crate::git) fn age(&self) -> Duration {
        self.0.since.elapsed()
    }

    /// Keeps the lock for a write that may outlive its caller.
    pub(in crate::git) fn extend(&self, repository: &Repository) -> Result<Arc<Held>> {
        if self.0.rid != repository.rid {
            return Err(Error::internal("the write lock is another repository's"));
        }
        Ok(self.0.clone())
    }
}

impl Repository {
    pub async fn lock(&self) -> Result<WriteLock> {
        let turn = self.storage.0.writers.acquire(self.rid).await?;
        loop {
            if let Some(file) = self.lock_file().await? {
                return Ok(self.hold(file, turn));
            }
            tokio::time::sleep(POLL).await;
        }
    }

    /// `None` while there is another writer.
    pub async fn try_lock(&self) -> Result<Option<WriteLock>> {
        let Some(turn) = self.storage.0.writers.try_acquire(self.rid) else {
            return Ok(None);
        };
        Ok(self.lock_file().await?.map(|file| self.hold(file, turn)))
    }

    fn hold(&self, file: File, turn: Permit) -> WriteLock {
        WriteLock(Arc::new(Held { rid: self.rid, file, since: Instant::now(), _turn: turn }))
    }

    /// Opens the file anew each time, because the last holder may have replaced the repository.
    async fn lock_file(&self) -> Result<Option<File>> {
        let path = self.path.join(FILE);
        let attempt = blocking(move || {
            let file = if_present(File::options().append(true).create(true).open(&path))
                .with_path(&path)?;
            Ok(file.map(|file| file.try_lock().map(|()| file)))
        });
        match attempt.await?.ok_or_else(|| Error::not_found("repository"))? {
            Ok(file) => Ok(Some(file)),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error.into()),
        }
    }
}
