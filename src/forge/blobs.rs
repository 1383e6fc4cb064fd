//! Large files: storing them, and removing those that no row names.
//!
//! The store and SQL share no transaction. So a file is written before its row and removed after
//! it, by a job that is queued before the file exists.

use std::{path::PathBuf, time::Duration};

use bytes::Bytes;
use data_encoding::HEXLOWER;
use futures_util::{Stream, StreamExt};
use sha2::{Digest, Sha256};
use tokio::{sync::oneshot, time::timeout};

use super::{
    config::Config,
    jobs::{ABANDONED_AFTER, Job},
};
use crate::{
    blobs::{Blob, BlobLocation, BlobStore},
    concurrency::Shared,
    git::Storage,
    model::{Clock, Error, Limit, Result, Rid},
    store::{Database, Tx},
};

/// Well within [`ABANDONED_AFTER`].
const POSTPONE_EVERY: Duration = Duration::from_mins(10);

/// A whole, durable file. Unless a row names it within half an hour, a job removes it.
pub struct StoredBlob {
    pub file: Rid,
    pub size: u64,
    /// In lower-case hexadecimal.
    pub sha256: String,
}

/// Keeps the job away from a file that has no row yet. Dropping it removes the file, unless a row
/// names it by then.
pub(super) struct Hold(oneshot::Sender<()>);

impl Hold {
    /// Leaves the file to its job.
    fn release(self) {
        self.0.send(()).ok();
    }
}

/// Stores, opens and removes large files. It checks nobody's access.
#[derive(Clone)]
pub struct Blobs {
    database: Shared<Database>,
    storage: Storage,
    /// A fault in its settings stops only the commands that use it.
    store: Result<BlobStore>,
    data_dir: PathBuf,
    clock: Clock,
}

impl Blobs {
    pub(super) fn new(config: &Config, database: &Shared<Database>, storage: &Storage) -> Self {
        Self {
            database: database.clone(),
            storage: storage.clone(),
            store: config.open_blob_store(&config.blob_store),
            data_dir: config.data_dir.clone(),
            clock: config.clock,
        }
    }

    /// Fails if the store is badly set up, or if the files are in another. It sends no request.
    pub async fn check_settings(&self) -> Result<()> {
        let location = self.configured()?.location();
        match BlobLocation::recorded(&self.data_dir).await? {
            Some(other) if other != *location && self.database.read().names_any_file().await? => {
                let problem = format!(
                    "the large files are in `{other}`, but blob-store is `{location}`; set it to \
                     `{other}`, or run `spinney blobs move --from {other} --to {location}`"
                );
                Err(Error::invalid("blob-store", problem))
            }
            _ => Ok(()),
        }
    }

    /// Streams `content` into a new file. If it fails or is dropped, nothing is left.
    pub(super) async fn store(
        &self,
        content: impl Stream<Item = Result<Bytes>> + Send,
        max_size: u64,
        limit: Limit,
    ) -> Result<StoredBlob> {
        let (store, file) = (self.store_in_use().await?, Rid::generate());
        if BlobLocation::recorded(&self.data_dir).await?.as_ref() != Some(store.location()) {
            store.location().record(&self.data_dir).await?;
        }
        self.postpone_discard(file).await?;
        let hold = self.hold(file);
        let (mut size, mut hash) = (0, Sha256::new());
        let measured = content.map(|chunk| {
            let chunk = chunk?;
            size += chunk.len() as u64;
            if size > max_size {
                return Err(Error::limit(limit, format!("the file is over {max_size} bytes")));
            }
            hash.update(&chunk);
            Ok(chunk)
        });
        store.write(file, measured.boxed()).await?;
        // The other files may have been moved away meanwhile.
        self.store_in_use().await?;
        hold.release();
        Ok(StoredBlob { file, size, sha256: HEXLOWER.encode(&hash.finalize()) })
    }

    pub(super) fn open(&self, file: Rid, size: u64) -> Result<Blob> {
        Ok(Blob::new(self.configured()?, file, size))
    }

    /// Like [`Self::open`], but it also finds what release 0.1 kept in the folder of `repo`.
    pub(super) fn open_artifact(&self, repo: Rid, file: Rid, size: u64) -> Result<Blob> {
        Ok(self.open(file, size)?.formerly_at(self.storage.repository(repo).artifact_path(file)))
    }

    pub(super) fn hold(&self, file: Rid) -> Hold {
        let (blobs, (hold, mut released)) = (self.clone(), oneshot::channel());
        tokio::spawn(async move {
            loop {
                match timeout(POSTPONE_EVERY, &mut released).await {
                    Ok(Ok(())) => return,
                    Ok(Err(_dropped)) => return blobs.discard_now(file).await,
                    Err(_elapsed) => {}
                }
                if let Err(error) = blobs.postpone_discard(file).await {
                    tracing::warn!(cause = error.detail(), "cannot postpone a file's removal");
                }
            }
        });
        Hold(hold)
    }

    /// Removes the file of a refused upload, unless a row names it. Not for use in a transaction.
    pub(super) async fn discard_now(&self, file: Rid) {
        if let Err(error) = self.discard(file).await {
            tracing::warn!(cause = error.detail(), "a refused upload's file is left for its job");
        }
    }

    /// For the transaction that deletes rows. A file that other rows name stays.
    pub(super) async fn discard_later(
        &self,
        tx: &Tx,
        files: impl IntoIterator<Item = Rid>,
    ) -> Result<()> {
        Job::enqueue_discards(tx, files.into_iter().collect(), self.clock.now()).await
    }

    /// The job: removes the file unless a row names it.
    pub(super) async fn discard(&self, file: Rid) -> Result<()> {
        if self.is_named(file).await? {
            return Ok(());
        }
        self.store_in_use().await?.remove(file).await
    }

    /// The job for an artifact, which may lie in the folder of `repo`.
    pub(super) async fn discard_artifact(&self, repo: Rid, file: Rid) -> Result<()> {
        if !self.is_named(file).await? {
            self.storage.repository(repo).remove_artifact(file).await?;
        }
        self.discard(file).await
    }

    async fn is_named(&self, file: Rid) -> Result<bool> {
        // Read in a transaction, to wait for a row that is being written.
        self.database.begin().await?.names_file(file).await
    }

    async fn postpone_discard(&self, file: Rid) -> Result<()> {
        let tx = self.database.begin().await?;
        Job::DiscardFile { file }.enqueue(&tx, self.clock.now() + ABANDONED_AFTER).await?;
        tx.commit().await
    }

    fn configured(&self) -> Result<&BlobStore> {
        self.store.as_ref().map_err(Clone::clone)
    }

    /// Keeps a server that ran through a move from writing to the old store.
    async fn store_in_use(&self) -> Result<&BlobStore> {
        match self.check_settings().await {
            Err(Error::Invalid { message, .. }) => {
                Err(Error::unavailable("the store for large files is not set up", message))
            }
            checked => checked.and_then(|()| self.configured()),
        }
    }
}
