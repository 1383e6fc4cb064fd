//! Saving a repository's row, with the event that tells of it.

use super::Repos;
use crate::{
    forge::{Caller, Repo},
    model::{EventKind, Result},
    store::{Tx, entity::repository},
};

impl Repos {
    /// Saves the caller's change to a repository with its event, and returns it as it now is.
    pub(in crate::forge) async fn save(
        &self,
        tx: &Tx,
        caller: &Caller,
        row: repository::Model,
    ) -> Result<Repo> {
        let existed = tx.repository_row(row.id).await?.is_some_and(|old| old.deleted.is_none());
        let kind = match (existed, row.deleted.is_none()) {
            (false, true) => Some(EventKind::Created),
            (true, true) => Some(EventKind::Updated),
            (true, false) => Some(EventKind::Deleted),
            (false, false) => None,
        };
        let row =
            tx.save_repository(repository::Model { updated: self.clock.now(), ..row }).await?;
        if let Some(kind) = kind {
            self.events.record_event(tx, kind, &row).await?;
        }
        self.access.reload(tx, caller, row.id).await
    }
}
