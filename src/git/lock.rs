//! One writer of a repository's refs at a time, across tasks, processes and nodes.

use std::{
    collections::HashMap,
    fs::{File, TryLockError},
    sync::{Arc, Mutex, PoisonError, Weak},
    time::Duration,
};

use tokio::sync::{Mutex as Queue, OwnedMutexGuard};

use super::{
    Repository,
    disk::{blocking, if_present},
};
use crate::model::{Error, Result, Rid};

/// Not named `*.lock`: it is never stale and must never be removed.
const FILE: &str = "spinney-writer";
const POLL: Duration = Duration::from_millis(10);

/// This process's writers wait here in order, so only the first of them polls the file.
#[derive(Default)]
pub(super) struct Queues(Mutex<HashMap<Rid, Weak<Queue<()>>>>);

impl Queues {
    fn of(&self, rid: Rid) -> Arc<Queue<()>> {
        let mut queues = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        queues.get(&rid).and_then(Weak::upgrade).unwrap_or_else(|| {
            queues.retain(|_, queue| queue.strong_count() > 0);
            let queue = Arc::default();
            queues.insert(rid, Arc::downgrade(&queue));
            queue
        })
    }
}

/// The right to change a repository's refs, until it is dropped or its process dies.
pub struct WriteLock(Arc<Held>);

pub(super) struct Held {
    rid: Rid,
    file: File,
    _turn: OwnedMutexGuard<()>,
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
    /// Keeps the lock for a write that may outlive its caller.
    pub(super) fn extend(&self, repository: &Repository) -> Result<Arc<Held>> {
        if self.0.rid != repository.rid {
            return Err(Error::internal("the write lock is another repository's"));
        }
        Ok(self.0.clone())
    }
}

impl Repository {
    pub async fn lock(&self) -> Result<WriteLock> {
        let turn = self.storage.0.queues.of(self.rid).lock_owned().await;
        loop {
            if let Some(file) = self.lock_file().await? {
                return Ok(self.hold(file, turn));
            }
            tokio::time::sleep(POLL).await;
        }
    }

    /// `None` while there is another writer.
    pub async fn try_lock(&self) -> Result<Option<WriteLock>> {
        let Ok(turn) = self.storage.0.queues.of(self.rid).try_lock_owned() else {
            return Ok(None);
        };
        Ok(self.lock_file().await?.map(|file| self.hold(file, turn)))
    }

    fn hold(&self, file: File, turn: OwnedMutexGuard<()>) -> WriteLock {
        WriteLock(Arc::new(Held { rid: self.rid, file, _turn: turn }))
    }

    /// Opens the file anew each time, because the last holder may have replaced the repository.
    async fn lock_file(&self) -> Result<Option<File>> {
        let path = self.path.join(FILE);
        let attempt = blocking(move || {
            let file = if_present(File::options().append(true).create(true).open(path))?;
            Ok(file.map(|file| file.try_lock().map(|()| file)))
        });
        match attempt.await?.ok_or_else(|| Error::not_found("repository"))? {
            Ok(file) => Ok(Some(file)),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error.into()),
        }
    }
}
