//! Which LFS objects a purge removes.
//!
//! A client uploads them before it pushes, so one that no ref reaches may yet be needed. It is
//! spared for [`GRACE`] after it was last offered, unless its push is known to have come.

use std::{collections::HashSet, time::Duration};

use super::{Purges, history::RecentTips};
use crate::{
    forge::LfsObject,
    git::{self, ObjectId, Tips},
    model::{LfsOid, RepoId, Result},
    store::entity::repository,
};

pub(super) const GRACE: Duration = Duration::from_hours(24);
const BATCH: usize = 1000;

impl Purges {
    /// Those that neither a ref nor `also` reaches: first the ones to remove, then those whose push
    /// may still come.
    pub(super) async fn unreachable_lfs_objects(
        &self,
        row: &repository::Model,
        disk: &git::Repository,
        also: &[ObjectId],
    ) -> Result<(Vec<LfsObject>, Vec<LfsObject>)> {
        let db = self.database.read();
        let mut page = db.lfs_objects_after(row.id, None, BATCH as u64).await?;
        if page.is_empty() {
            return Ok(Default::default());
        }
        let mut reached = oids(disk, Tips::AllRefs, Tips::NONE).await?;
        reached.extend(oids(disk, Tips::Ids(also), Tips::AllRefs).await?);
        let mut unreachable = Vec::new();
        while let Some(last) = page.last().map(|object| object.oid) {
            unreachable.extend(page.into_iter().filter(|object| !reached.contains(&object.oid)));
            page = db.lfs_objects_after(row.id, Some(last), BATCH as u64).await?;
        }
        // One that is older than the repository came with a fork, and not for a push.
        let offered_before = (self.clock.now() - GRACE).max(row.created);
        Ok(unreachable.into_iter().partition(|object| object.created < offered_before))
    }

    /// Takes out of `awaited` those whose push did come, and was then forced away or deleted.
    pub(super) async fn take_arrived(
        &self,
        repo: RepoId,
        disk: &git::Repository,
        awaited: &mut Vec<LfsObject>,
    ) -> Result<Vec<LfsObject>> {
        let mut arrived = Vec::new();
        let Some(oldest) = awaited.iter().map(|object| object.created).min() else {
            return Ok(arrived);
        };
        for (tip, pushed) in RecentTips::since(self.database.read(), repo, oldest).await?.dropped {
            let is_earlier = |object: &LfsObject| Some(object.created) <= pushed;
            // An earlier purge may have removed the tip, or a part of its history.
            if awaited.iter().any(is_earlier)
                && disk.objects_are_whole(&disk.objects(), &[tip]).await?
            {
                let named = oids(disk, Tips::Ids(&[tip]), Tips::AllRefs).await?;
                arrived
                    .extend(awaited.extract_if(.., |it| is_earlier(it) && named.contains(&it.oid)));
            }
        }
        Ok(arrived)
    }

    /// One that has been offered again since it was read stays. Returns how many went.
    pub(super) async fn remove_lfs_objects(
        &self,
        repo: RepoId,
        objects: &[LfsObject],
    ) -> Result<usize> {
        let mut removed = 0;
        for batch in objects.chunks(BATCH) {
            let tx = self.database.begin().await?;
            let oids = Vec::from_iter(batch.iter().map(|object| object.oid));
            let mut rows = tx.lfs_objects(repo, &oids).await?;
            rows.retain(|row| batch.contains(row));
            let (oids, files): (Vec<_>, Vec<_>) = rows.iter().map(|it| (it.oid, it.file)).unzip();
            tx.delete_lfs_objects(repo, &oids).await?;
            self.blobs.discard_later(&tx, files).await?;
            tx.commit().await?;
            removed += oids.len();
        }
        Ok(removed)
    }
}

async fn oids(disk: &git::Repository, from: Tips<'_>, not: Tips<'_>) -> Result<HashSet<LfsOid>> {
    Ok(disk.lfs_pointers(from, not).await?.into_iter().map(|pointer| pointer.oid).collect())
}
