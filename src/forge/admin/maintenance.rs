//! Tidying repositories up after their refs have moved.

use super::Admin;
use crate::model::{RepoId, Result};

impl Admin {
    /// The job.
    pub(in crate::forge) async fn maintain(&self, id: RepoId) -> Result<()> {
        match self.database.read().repository_row(id).await? {
            Some(row) if row.deleted.is_none() => self.storage.repository(row.rid).maintain().await,
            _ => Ok(()),
        }
    }
}
