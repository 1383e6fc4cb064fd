//! Keeps a purge apart from repacks and copies of the object files, across processes and nodes.

use std::{
    fs::{File, TryLockError},
    sync::Arc,
    time::Duration,
};

use crate::{
    git::{Repository, disk::blocking},
    model::{Result, WithPath},
};

/// Not named `*.lock`: it is never stale and must never be removed.
const FILE: &str = "spinney-purge";
const POLL: Duration = Duration::from_millis(10);

/// The right to remove objects. It is taken before the repository's write lock.
#[derive(Clone)]
pub struct PurgeLock {
    _held: Arc<Held>,
}

pub(in crate::git) struct Held(File);

impl Drop for Held {
    /// Closing would not be enough while a child that is just starting shares the descriptor.
    fn drop(&mut self) {
        if let Err(error) = self.0.unlock() {
            tracing::warn!(%error, "cannot unlock a repository's objects");
        }
    }
}

impl Repository {
    pub async fn lock_for_purge(&self) -> Result<PurgeLock> {
        Ok(PurgeLock { _held: Arc::new(self.lock_objects(File::try_lock).await?) })
    }

    /// No purge runs until the answer is dropped.
    pub(in crate::git) async fn block_purges(&self) -> Result<Held> {
        self.lock_objects(File::try_lock_shared).await
    }

    async fn lock_objects(&self, attempt: fn(&File) -> Result<(), TryLockError>) -> Result<Held> {
        loop {
            let folder = self.path.clone();
            let held = blocking(move || {
                let file = File::options().read(true).append(true).create(true).clone();
                let file = file.open(folder.join(FILE)).with_path(&folder)?;
                match attempt(&file) {
                    Ok(()) => Ok(Some(Held(file))),
                    Err(TryLockError::WouldBlock) => Ok(None),
                    Err(TryLockError::Error(error)) => Err(error),
                }
            });
            if let Some(held) = held.await? {
                return Ok(held);
            }
            tokio::time::sleep(POLL).await;
        }
    }
}
