//! Tidying repositories up after their refs have moved.

use super::Admin;
use crate::{
    forge::quotas::room::measure_git,
    model::{RepoId, Result},
};

impl Admin {
    /// The job.
    pub(in crate::forge) async fn maintain(&self, id: RepoId) -> Result<()> {
        let row = self.database.read().repository_row(id).await?;
        let Some(row) = row.filter(|row| row.deleted.is_none()) else { return Ok(()) };
        let disk = self.storage.repository(row.rid);
        disk.maintain().await?;
        measure_git(&self.database, id, &disk).await
    }
}
