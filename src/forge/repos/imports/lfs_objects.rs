//! Fetching the LFS objects of an import or a mirror, and saying which could not be had.

use std::{
    collections::{HashMap, HashSet},
    fmt::Display,
    io,
    path::Path,
};

use bytes::Bytes;
use futures_util::{Stream, TryStreamExt};
use tokio_util::io::ReaderStream;

use super::Imports;
use crate::{
    forge::{Caller, RepoKey, lfs::copies::copy_lfs_objects, quotas::room::require_room},
    git::{MirrorFetch, Source, Tips},
    model::{Error, LfsOperation, LfsPointer, Limit, RepoId, Result, Rid, bad_source},
    net::LfsClient,
    store::{Db, entity::repository},
};

const CHUNK: usize = 256 << 10;

/// The `failure` of a repository that is ready, but lacks some of its LFS objects.
pub(super) fn shortfall(missing: usize, cause: impl Display) -> Option<String> {
    (missing > 0).then(|| format!("{missing} of its LFS objects could not be fetched: {cause}"))
}

impl Imports {
    /// Gets all that it can of `pointers`. Returns the [`shortfall`].
    #[crate::boxed]
    pub(super) async fn fetch_lfs_objects(
        &self,
        repo: RepoId,
        source: &Source,
        pointers: Vec<LfsPointer>,
    ) -> Result<Option<String>> {
        let wanted = self.lacking(repo, pointers).await?;
        if wanted.is_empty() {
            return Ok(None);
        }
        let mut failures = HashMap::new();
        let fetch = self.fetch_each(repo, source, &wanted, &mut failures);
        let interruption = self.with_import_timeout(fetch).await.err();
        let missing = self.lacking(repo, wanted).await?;
        let Some(first) = missing.first() else { return Ok(None) };
        let cause = failures.remove(first).or(interruption).map(|it| it.logged().to_string());
        let cause = cause.as_deref().unwrap_or("the source lacks it too");
        Ok(shortfall(missing.len(), format_args!("for {}, {cause}", first.oid)))
    }

    /// The whole history is scanned only for a mirror that is seen to use LFS.
    pub(super) async fn fetch_mirrors_lfs_objects(
        &self,
        repo: &repository::Model,
        source: &Source,
        fetched: &MirrorFetch,
    ) -> Result<()> {
        let tips = Vec::from_iter(fetched.updates.iter().filter_map(|update| update.new));
        let mut pointers = fetched.objects.lfs_pointers(Tips::Ids(&tips), Tips::AllRefs).await?;
        if pointers.is_empty() && repo.failure.is_none() {
            return Ok(());
        }
        let disk = self.storage.repository(repo.rid);
        pointers.extend(disk.lfs_pointers(Tips::AllRefs, Tips::NONE).await?);
        let failure = self.fetch_lfs_objects(repo.id, source, pointers).await?;
        self.record_shortfall(repo.id, failure).await
    }

    pub(super) async fn record_shortfall(&self, id: RepoId, failure: Option<String>) -> Result<()> {
        let tx = self.database.begin().await?;
        if let Some(row) = tx.repository_row(id).await?.filter(|row| row.failure != failure) {
            self.repos.save(&tx, &Caller::operator(), repository::Model { failure, ..row }).await?;
        }
        tx.commit().await
    }

    /// Each once.
    async fn lacking(
        &self,
        repo: RepoId,
        mut pointers: Vec<LfsPointer>,
    ) -> Result<Vec<LfsPointer>> {
        pointers.sort();
        pointers.dedup();
        let oids = Vec::from_iter(pointers.iter().map(|pointer| pointer.oid));
        let held = self.database.read().lfs_objects(repo, &oids).await?;
        let held = HashSet::<_>::from_iter(held.iter().map(|it| it.oid));
        pointers.retain(|pointer| !held.contains(&pointer.oid));
        Ok(pointers)
    }

    /// One object's failure does not stop the others.
    async fn fetch_each(
        &self,
        repo: RepoId,
        source: &Source,
        wanted: &[LfsPointer],
        failures: &mut HashMap<LfsPointer, Error>,
    ) -> Result<()> {
        let mut note =
            |pointer, outcome: Result<()>| failures.extend(outcome.err().map(|it| (pointer, it)));
        match source {
            Source::Hosted(disk) => self.copy_hosted(repo, disk.rid(), wanted).await?,
            Source::Disk(folder) => {
                for &pointer in wanted {
                    note(pointer, self.read_from_disk(repo, folder, pointer).await);
                }
            }
            Source::Network { url, credentials, guard } => {
                let host =
                    LfsClient::new(url, credentials.clone(), *guard, self.limits.import_time);
                let host = host.map_err(blame_source)?;
                for batch in wanted.chunks(LfsClient::BATCH_SIZE) {
                    let offers = host.batch(LfsOperation::Download, batch).await;
                    for (&pointer, offer) in batch.iter().zip(offers.map_err(blame_source)?) {
                        let download = async { host.download(&offer?).await };
                        note(pointer, self.keep(repo, pointer, download).await);
                    }
                }
            }
        }
        Ok(())
    }

    async fn copy_hosted(&self, repo: RepoId, source: Rid, wanted: &[LfsPointer]) -> Result<()> {
        let (tx, now) = (self.database.begin().await?, self.clock.now());
        if let Some(source) = tx.repository(None, RepoKey::Rid(source)).await? {
            copy_lfs_objects(&tx, &self.limits, [source.repository.id, repo], Some(wanted), now)
                .await?;
        }
        tx.commit().await
    }

    /// From where git-lfs keeps it in a clone.
    async fn read_from_disk(&self, repo: RepoId, folder: &Path, pointer: LfsPointer) -> Result<()> {
        let oid = pointer.oid.to_string();
        let name = format!("lfs/objects/{}/{}/{oid}", &oid[..2], &oid[2..4]);
        let open = async {
            let file = match tokio::fs::File::open(folder.join(".git").join(&name)).await {
                Err(_) => tokio::fs::File::open(folder.join(&name)).await,
                found => found,
            };
            let absent = |_| io::Error::other("run `git lfs fetch --all` in the source first");
            Ok(ReaderStream::with_capacity(file.map_err(absent)?, CHUNK))
        };
        self.keep(repo, pointer, open).await
    }

    /// Stores what `open` gives, if it is what `pointer` says.
    async fn keep<S: Stream<Item = io::Result<Bytes>> + Send>(
        &self,
        repo: RepoId,
        pointer: LfsPointer,
        open: impl Future<Output = io::Result<S>>,
    ) -> Result<()> {
        self.require_room_in(self.database.read(), repo, pointer.size).await?;
        let content = open.await.map_err(blame_source)?.map_err(blame_source);
        let max = pointer.size.min(self.limits.lfs_object);
        let stored = self.blobs.store(content, max, Limit::LfsObject).await?;
        let record = async {
            if (stored.size, &stored.sha256) != (pointer.size, &pointer.oid.to_string()) {
                return Err(bad_source("the content is not what its pointer says"));
            }
            let tx = self.database.begin().await?;
            self.require_room_in(&tx, repo, pointer.size).await?;
            let is_new = tx.add_lfs_object(repo, pointer, stored.file, self.clock.now()).await?;
            tx.commit().await.map(|()| is_new)
        };
        let is_kept = record.await;
        if !matches!(is_kept, Ok(true)) {
            self.blobs.discard_now(stored.file).await;
        }
        is_kept.map(drop)
    }

    async fn require_room_in(&self, db: &Db, repo: RepoId, adding: u64) -> Result<()> {
        let found = db.repository(None, RepoKey::Id(repo)).await?;
        let owner = found.ok_or_else(|| Error::not_found("repository"))?.owner;
        require_room(db, &self.limits, &owner, adding).await
    }
}

fn blame_source(error: io::Error) -> Error {
    bad_source(error.to_string())
}
