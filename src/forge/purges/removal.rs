//! The steps of one purge.

use std::time::Duration;

use super::{Purges, history::RecentTips};
use crate::{
    forge::{jobs::Job, quotas::room::measure_git},
    model::{Error, PurgeCount, RepoId, Result, Timestamp},
    store::{Tx, entity::repository},
};

/// How soon a job looks whether a purge was cut short.
const FINISH_AFTER: Duration = Duration::from_secs(10);

/// What a purge keeps besides what the refs reach.
#[derive(Clone, Copy)]
pub(super) enum Keep {
    Nothing,
    /// What a ref has reached at any time since then.
    Since(Timestamp),
}

/// What became of the LFS objects that no ref reaches.
#[derive(Default)]
pub struct LfsOutcome {
    pub removed: usize,
    /// Kept for a push that may still come.
    pub awaited: usize,
}

impl Purges {
    #[crate::boxed]
    pub(super) async fn purge(&self, row: &repository::Model, keep: Keep) -> Result<LfsOutcome> {
        let (id, disk) = (row.id, self.storage.repository(row.rid));
        let purging = disk.lock_for_purge().await?;
        let writing = self.refs.pause_changes(id, &disk).await?;
        let row = self.database.read().repository_row(id).await?.ok_or_else(gone)?;
        let (since, former) = match keep {
            Keep::Nothing => (self.clock.now(), Vec::new()),
            Keep::Since(time) => {
                let tips = RecentTips::since(self.database.read(), id, time).await?.former;
                (time, disk.present_among(&Vec::from_iter(tips)).await?)
            }
        };
        let kept = disk.pack_reachable(&former).await?;

        // LFS objects go first, while git can still tell which of them were pushed.
        let (mut unwanted, mut awaited) =
            self.unreachable_lfs_objects(&row, &disk, &former).await?;
        if matches!(keep, Keep::Nothing) {
            unwanted.extend(self.take_arrived(id, &disk, &mut awaited).await?);
        }
        let removed = self.remove_lfs_objects(id, &unwanted).await?;
        let outcome = LfsOutcome { removed, awaited: awaited.len() + unwanted.len() - removed };

        // A new pack ends the sharing of files with forks, so upkeep does not write one in vain.
        let is_optional = matches!(keep, Keep::Since(_)) && !row.purges.is_unfinished();
        if is_optional && kept.is_everything().await? {
            return Ok(outcome);
        }
        let finish = || Job::FinishPurge { repo: id, since };
        let tx = self.count(id, PurgeCount::begun).await?;
        finish().enqueue(&tx, self.clock.now() + FINISH_AFTER).await?;
        tx.commit().await?;

        kept.remove_the_rest(&purging, &writing).await?;

        let tx = self.count(id, PurgeCount::finished).await?;
        finish().withdraw(&tx).await?;
        Job::Maintain { repo: id }.enqueue(&tx, self.clock.now()).await?;
        tx.commit().await?;
        measure_git(&self.database, id, &disk).await.map(|()| outcome)
    }

    /// The job. What refs have dropped since the purge began was not meant by it, and stays.
    pub(in crate::forge) async fn finish_purge(&self, id: RepoId, since: Timestamp) -> Result<()> {
        let row = self.database.read().repository_row(id).await?;
        match row.filter(|row| row.purges.is_unfinished()) {
            Some(row) => self.purge(&row, Keep::Since(since)).await.map(drop),
            None => Ok(()),
        }
    }

    /// Begins a transaction that raises the repository's count of purges.
    async fn count(&self, id: RepoId, step: fn(PurgeCount) -> PurgeCount) -> Result<Tx> {
        let tx = self.database.begin().await?;
        let row = tx.repository_row(id).await?.ok_or_else(gone)?;
        tx.update(repository::Model { purges: step(row.purges), ..row }).await?;
        Ok(tx)
    }
}

fn gone() -> Error {
    Error::not_found("repository")
}
