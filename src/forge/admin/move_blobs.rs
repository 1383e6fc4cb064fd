//! Moving every large file from one store to another.
//!
//! All are copied and read back before the new store is recorded as the one in use, and only then
//! is any removed. So the recorded store is whole wherever the move stops.

use std::{
    collections::{HashMap, HashSet},
    pin::pin,
};

use futures_util::{StreamExt, TryStreamExt, stream};

use super::{Admin, files::describe};
use crate::{
    blobs::{Blob, BlobLocation, BlobStore, Condition},
    model::{Error, Result, Rid},
    store::{NamedFile, entity::repository},
};

const FILES_AT_A_TIME: usize = 4;

pub struct BlobMove {
    /// By default, the store in use.
    pub from: Option<BlobLocation>,
    pub to: BlobLocation,
    /// Go on without the files that are missing or damaged.
    pub skips_damaged: bool,
}

#[derive(Default)]
pub struct MoveReport {
    pub files: usize,
    pub bytes: u64,
    /// A line for each file that was skipped.
    pub faults: Vec<String>,
}

struct Mover<'a> {
    admin: &'a Admin,
    from: BlobStore,
    to: BlobStore,
    /// Then only the artifacts of release 0.1 move.
    is_one_store: bool,
    progress: &'a dyn Fn(&str),
}

#[derive(Default)]
struct Copies {
    tried: HashSet<Rid>,
    /// Each whole copy's file, with the folder in which release 0.1 would have kept it.
    whole: Vec<(Rid, Rid)>,
    report: MoveReport,
}

impl Admin {
    pub async fn move_blobs(
        &self,
        request: BlobMove,
        progress: impl Fn(&str),
    ) -> Result<MoveReport> {
        let BlobMove { from, to, skips_damaged } = request;
        let in_use = BlobLocation::recorded(&self.data_dir).await?.filter(|it| *it != to);
        let from = from.or_else(|| in_use.clone()).unwrap_or_else(|| self.blob_store.clone());
        if let Some(in_use) = in_use.filter(|it| *it != from) {
            let problem = format!("the large files are in `{in_use}`, not in `{from}`");
            return Err(Error::invalid("from", problem));
        }
        let open = |location| BlobStore::open(location, &self.data_dir, self.blob_store_role);
        let (from, to) = (open(&from)?, open(&to)?);
        let is_one_store = is_one_store(&from, &to).await?;
        let mover = Mover { admin: self, from, to, is_one_store, progress: &progress };

        let mut copies = Copies::default();
        mover.copy_all(&mut copies).await?;
        if !copies.report.faults.is_empty() && !skips_damaged {
            let problem = format!(
                "{}\nNothing was removed. Put these back, or go on without them with --skip-damaged",
                copies.report.faults.join("\n")
            );
            return Err(Error::invalid("from", problem));
        }
        mover.to.location().record(&self.data_dir).await?;
        // A running server may have stored more. From now on it refuses to.
        mover.copy_all(&mut copies).await?;
        mover.remove_originals(&copies.whole).await?;
        Ok(copies.report)
    }
}

/// Two addresses can lead to one place, where removing an original would remove its copy.
async fn is_one_store(from: &BlobStore, to: &BlobStore) -> Result<bool> {
    let probe = Rid::generate();
    to.write(probe, stream::empty().boxed()).await?;
    let found = Blob::new(from, probe, 0).read_if_present().await;
    to.remove(probe).await?;
    Ok(found?.is_some())
}

impl Mover<'_> {
    async fn copy_all(&self, copies: &mut Copies) -> Result<()> {
        let db = self.admin.database.read();
        let mut files = db.named_files(None).await?;
        files.retain(|named| copies.tried.insert(named.file));
        let repos = db.every_repository().await?;
        let repos: HashMap<_, _> =
            repos.iter().map(|(repo, name)| (repo.id, (repo, name))).collect();
        let owned = files.iter().filter_map(|named| Some((named, *repos.get(&named.repo_id)?)));
        let copying = stream::iter(owned).map(|(named, (repo, name))| async move {
            self.copy(repo, named).await.map(|condition| (named, repo, name, condition))
        });
        let mut copying = pin!(copying.buffer_unordered(FILES_AT_A_TIME));
        let mut number = 0;
        while let Some((named, repo, name, condition)) = copying.try_next().await? {
            number += 1;
            (self.progress)(&format!("Copied {number} of {}: {name}", files.len()));
            if condition == Condition::Whole {
                copies.whole.push((named.file, repo.rid));
                copies.report.files += 1;
                copies.report.bytes += named.size;
            } else if !self.admin.was_deleted(repo, named).await? {
                copies.report.faults.push(format!("{name}: {} is {condition}", describe(named)));
            }
        }
        Ok(())
    }

    async fn copy(&self, repo: &repository::Model, named: &NamedFile) -> Result<Condition> {
        let &NamedFile { file, size, ref sha256, .. } = named;
        let copy = Blob::new(&self.to, file, size);
        let before = copy.verify(sha256).await?;
        if before == Condition::Whole {
            return Ok(before);
        }
        let former_path = self.admin.storage.repository(repo.rid).artifact_path(file);
        let original = Blob::new(&self.from, file, size).formerly_at(former_path);
        let Some(content) = original.read_if_present().await? else { return Ok(before) };
        if before == Condition::Missing {
            // An interrupted move may have left a part of it.
            self.to.remove(file).await?;
        }
        self.to.write(file, content).await?;
        copy.verify(sha256).await
    }

    async fn remove_originals(&self, files: &[(Rid, Rid)]) -> Result<()> {
        for (number, &(file, repo)) in files.iter().enumerate() {
            (self.progress)(&format!("Removing original {} of {}", number + 1, files.len()));
            self.admin.storage.repository(repo).remove_artifact(file).await?;
            if !self.is_one_store {
                self.from.remove(file).await?;
            }
            // The job of a file that was deleted meanwhile knew nothing of the copy.
            if !self.admin.database.read().names_file(file).await? {
                self.to.remove(file).await?;
            }
        }
        Ok(())
    }
}
