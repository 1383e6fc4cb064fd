//! `prune-after`: upkeep removes what no ref has reached for that long.

use std::time::Duration;

use super::{Purges, lfs_objects, removal::Keep};
use crate::{
    forge::jobs::Job,
    model::{RepoId, RepoStatus, Result},
    store::entity::repository,
};

/// Each run reads the whole repository, so one follows another after this long at the soonest.
const PRUNE_EVERY: Duration = Duration::from_hours(24);
const LOOK_EVERY: Duration = Duration::from_mins(10);
const QUEUED_AT_ONCE: u64 = 1000;

impl Purges {
    /// How often to call [`Self::queue_prunes`], if at all.
    pub(in crate::forge) fn prune_interval(&self) -> Option<Duration> {
        self.prune_after.map(|age| age.min(LOOK_EVERY))
    }

    pub(in crate::forge) async fn queue_prunes(&self) -> Result<()> {
        let (Some(age), now) = (self.prune_after, self.clock.now()) else { return Ok(()) };
        let (db, due) = (self.database.read(), now - age - age.min(PRUNE_EVERY));
        for repo in db.repositories_to_prune(due, lfs_objects::GRACE, QUEUED_AT_ONCE).await? {
            let tx = self.database.begin().await?;
            if !(Job::Prune { repo }).is_queued(&tx).await? {
                Job::Prune { repo }.enqueue(&tx, now).await?;
            }
            tx.commit().await?;
        }
        Ok(())
    }

    /// The job. It does nothing unless `prune-after` is set.
    pub(in crate::forge) async fn prune(&self, id: RepoId) -> Result<()> {
        let row = self.database.read().repository_row(id).await?;
        let row = row.filter(|row| row.deleted.is_none() && row.status == RepoStatus::Ready);
        let (Some(row), Some(age)) = (row, self.prune_after) else { return Ok(()) };
        let pruned_until = self.clock.now() - age;
        self.purge(&row, Keep::Since(pruned_until)).await?;
        let tx = self.database.begin().await?;
        if let Some(row) = tx.repository_row(id).await? {
            tx.update(repository::Model { pruned_until, ..row }).await?;
        }
        tx.commit().await
    }
}
