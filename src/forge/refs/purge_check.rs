//! Keeps a purge from removing what a change of refs relies on.
//!
//! A change is checked before it takes the lock, and may then build on objects that no ref reaches.

use super::{RefWriter, change::RefChange};
use crate::model::{Conflict, Error, Result};

impl RefWriter {
    /// For the holder of the lock. It starts git only if a purge has run since the request began.
    pub(super) async fn require_unpurged(&self, change: &RefChange<'_>) -> Result<()> {
        let row = self.database.read().repository_row(change.repo.id).await?;
        if !row.is_some_and(|row| row.purges.may_have_removed_since(change.repo.purges)) {
            return Ok(());
        }
        let targets = Vec::from_iter(change.updates.iter().filter_map(|update| update.new));
        if change.repo.disk().objects_are_whole(change.objects, &targets).await? {
            return Ok(());
        }
        let problem = "objects that this change relies on were purged meanwhile; try again";
        Err(Error::conflict(Conflict::RefChanged, problem))
    }
}
