//! Bringing LFS objects along with commits from a fork or its source.

use super::RefWriter;
use crate::{
    forge::{
        Repo,
        lfs::copies::{copy_lfs_objects, has_lfs_objects},
    },
    git::{ObjectId, Quarantine, Tips},
    model::Result,
};

impl RefWriter {
    /// Copies what `repo` needs from `source` to move from `old` to `new`. It comes before the ref
    /// moves, as an upload comes before its push, so that no clone finds a pointer without content.
    #[crate::boxed]
    pub(super) async fn take_lfs_objects(
        &self,
        repo: &Repo,
        source: &Repo,
        quarantine: &Quarantine,
        (old, new): (Option<ObjectId>, ObjectId),
    ) -> Result<()> {
        if source.id == repo.id || !has_lfs_objects(self.database.read(), source.id).await? {
            return Ok(());
        }
        let pointers =
            quarantine.lfs_pointers(Tips::Ids(&[new]), Tips::Ids(old.as_slice())).await?;
        let (tx, now) = (self.database.begin().await?, self.clock.now());
        copy_lfs_objects(&tx, &self.limits, [source.id, repo.id], Some(&pointers), now).await?;
        tx.commit().await
    }
}
