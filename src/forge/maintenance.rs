//! Tidying repositories up after their refs have moved.

use super::{Forge, jobs::Job};
use crate::{
    model::{RepoId, Result},
    store::Tx,
};

impl Forge {
    /// It waits a little, so that a burst of pushes is followed by one run.
    pub(super) async fn plan_maintenance(&self, tx: &Tx, repo: RepoId) -> Result<()> {
        Job::Maintain { repo }.enqueue_by(tx, self.now() + self.config.maintenance_delay).await
    }

    /// The job.
    pub(super) async fn maintain(&self, id: RepoId) -> Result<()> {
        match self.store.read().repository_row(id).await? {
            Some(row) if row.deleted.is_none() => self.storage.repository(row.rid).maintain().await,
            _ => Ok(()),
        }
    }
}
