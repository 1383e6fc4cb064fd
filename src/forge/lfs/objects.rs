//! Batches, uploads and downloads of objects.

use std::{collections::HashMap, time::Duration};

use bytes::Bytes;
use futures_util::{Stream, StreamExt};

use super::{Lfs, admission::LfsRequest, slot::TransferSlot};
use crate::{
    forge::{Blob, LfsObject, Repo, RepoContent, RepoKey, quotas::room::require_room},
    git::ObjectId,
    model::{Action, Error, LfsOid, LfsOperation, LfsPointer, Limit, Result, Rid},
};

/// How exact an object's age is. It spares the database a write when a push is repeated.
const AGE_PRECISION: Duration = Duration::from_secs(1);

/// What a file in git stands for.
#[derive(Clone, Copy)]
pub struct LfsFile {
    pub pointer: LfsPointer,
    /// Whether its repository has the content.
    pub is_held: bool,
}

type Held = HashMap<LfsOid, LfsObject>;

impl Lfs {
    /// For each of `objects`: whether it is to be transferred, or why it cannot be.
    pub async fn batch(
        &self,
        request: LfsRequest<'_>,
        operation: LfsOperation,
        objects: Vec<Result<LfsPointer>>,
    ) -> Result<Vec<Result<bool>>> {
        let repo = match operation {
            LfsOperation::Download => self.downloadable(request).await?,
            LfsOperation::Upload => self.uploadable_or_created(request).await?,
        };
        let oids: Vec<_> = objects.iter().flatten().map(|pointer| pointer.oid).collect();
        let mut held = self.held(&repo, &oids).await?;
        if operation == LfsOperation::Upload && self.renew(&repo, &held).await? {
            // A purge may have come between the read and the renewal.
            held = self.held(&repo, &oids).await?;
        }
        let mut missing = HashMap::new();
        let mut judge = |pointer: LfsPointer| match (operation, holds(&held, pointer)?) {
            (LfsOperation::Download, true) => Ok(true),
            (LfsOperation::Download, false) => Err(not_held()),
            (LfsOperation::Upload, true) => Ok(false),
            (LfsOperation::Upload, false) => {
                self.require_size(pointer)?;
                missing.insert(pointer.oid, pointer.size);
                Ok(true)
            }
        };
        let verdicts = objects.into_iter().map(|pointer| judge(pointer?)).collect();
        if !missing.is_empty() {
            let adding = missing.into_values().fold(0, u64::saturating_add);
            require_room(self.database.read(), &self.limits, repo.owner(), adding).await?;
        }
        Ok(verdicts)
    }

    /// The client will not send these again, so no purge may remove them before its push. False if
    /// all are young enough already.
    async fn renew(&self, repo: &Repo, held: &Held) -> Result<bool> {
        let now = self.clock.now();
        let old = held.values().filter(|object| object.created + AGE_PRECISION < now);
        let oids: Vec<_> = old.map(|object| object.oid).collect();
        if oids.is_empty() {
            return Ok(false);
        }
        let tx = self.database.begin().await?;
        tx.touch_lfs_objects(repo.id, &oids, now).await?;
        tx.commit().await.map(|()| true)
    }

    /// Stores `content` if it is what `pointer` says. None of it is read before access is checked.
    pub async fn upload(
        &self,
        request: LfsRequest<'_>,
        pointer: LfsPointer,
        content: impl Stream<Item = Result<Bytes>> + Send + Unpin,
    ) -> Result<()> {
        let repo = self.uploadable(request).await?;
        self.require_size(pointer)?;
        require_room(self.database.read(), &self.limits, repo.owner(), pointer.size).await?;
        let slot = TransferSlot::acquire(&self.transfers, request.caller.client()).await?;
        let mut size = 0;
        let content = slot.receive(content).map(move |chunk| {
            let chunk = chunk?;
            size += chunk.len() as u64;
            if size > pointer.size { Err(wrong_size(pointer, "more")) } else { Ok(chunk) }
        });
        let stored = self.blobs.store(content, self.limits.lfs_object, Limit::LfsObject).await?;
        let is_kept = if stored.size != pointer.size {
            Err(wrong_size(pointer, "fewer"))
        } else if stored.sha256 != pointer.oid.to_string() {
            let problem = format!("the content's SHA-256 is {}, not its oid", stored.sha256);
            Err(Error::invalid("oid", problem))
        } else {
            self.record(&repo, pointer, stored.file).await
        };
        if !matches!(is_kept, Ok(true)) {
            self.blobs.discard_now(stored.file).await;
        }
        is_kept.map(drop)
    }

    /// False if the repository held the object already. An upload may take long, so access is
    /// checked again.
    async fn record(&self, repo: &Repo, pointer: LfsPointer, file: Rid) -> Result<bool> {
        let key = RepoKey::Id(repo.id);
        let (tx, repo) = self.access.begin_change(repo.caller(), key, Action::Push).await?;
        require_room(&tx, &self.limits, repo.owner(), pointer.size).await?;
        let is_new = tx.add_lfs_object(repo.id, pointer, file, self.clock.now()).await?;
        if !is_new {
            tx.touch_lfs_objects(repo.id, &[pointer.oid], self.clock.now()).await?;
        }
        tx.commit().await.map(|()| is_new)
    }

    /// Fails unless an upload has arrived.
    pub async fn verify(&self, request: LfsRequest<'_>, pointer: LfsPointer) -> Result<()> {
        let held = self.held(&self.uploadable(request).await?, &[pointer.oid]).await?;
        holds(&held, pointer)?.then_some(()).ok_or_else(not_held)
    }

    /// The content, and the slot to send it on.
    pub async fn download(
        &self,
        request: LfsRequest<'_>,
        oid: LfsOid,
    ) -> Result<(Blob, TransferSlot)> {
        let repo = self.downloadable(request).await?;
        let object = self.database.read().lfs_objects(repo.id, &[oid]).await?.pop();
        let object = object.ok_or_else(not_held)?;
        let slot = TransferSlot::acquire(&self.transfers, request.caller.client()).await?;
        Ok((self.blobs.open(object.file, object.size.cast_unsigned())?, slot))
    }

    /// Those of `blobs` that are pointers, in one read of git and at most one query.
    pub async fn files(
        &self,
        content: &RepoContent,
        blobs: Vec<ObjectId>,
    ) -> Result<HashMap<ObjectId, LfsFile>> {
        let pointers = content.lfs_pointers_among(blobs).await?;
        let oids: Vec<_> = pointers.values().map(|pointer| pointer.oid).collect();
        let held = self.held(content.repo(), &oids).await?;
        let file =
            |pointer| LfsFile { pointer, is_held: matches!(holds(&held, pointer), Ok(true)) };
        Ok(pointers.into_iter().map(|(id, pointer)| (id, file(pointer))).collect())
    }

    async fn held(&self, repo: &Repo, oids: &[LfsOid]) -> Result<Held> {
        let objects = self.database.read().lfs_objects(repo.id, oids).await?;
        Ok(objects.into_iter().map(|object| (object.oid, object)).collect())
    }

    fn require_size(&self, pointer: LfsPointer) -> Result<()> {
        if pointer.size > self.limits.lfs_object {
            let problem = format!("the object is over {} bytes", self.limits.lfs_object);
            return Err(Error::limit(Limit::LfsObject, problem));
        }
        Ok(())
    }
}

/// It fails if the object is there, but `pointer` has its size wrong.
fn holds(held: &Held, pointer: LfsPointer) -> Result<bool> {
    match held.get(&pointer.oid).map(|object| object.size.cast_unsigned()) {
        Some(size) if size != pointer.size => {
            let problem = format!("the object has {size} bytes, not {}", pointer.size);
            Err(Error::invalid("size", problem))
        }
        size => Ok(size.is_some()),
    }
}

fn not_held() -> Error {
    Error::not_found("LFS object")
}

fn wrong_size(pointer: LfsPointer, how: &str) -> Error {
    Error::invalid("size", format!("{how} bytes came than the {} announced", pointer.size))
}
