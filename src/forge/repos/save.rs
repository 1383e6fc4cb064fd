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
        let old = tx.repository_row(row.id).await?;
        let existed = old.as_ref().is_some_and(|old| old.deleted.is_none());
        let former_owner = old.map(|old| old.owner_id).filter(|owner| *owner != row.owner_id);
        let kind = match (existed, row.deleted.is_none()) {
            (false, true) => Some(EventKind::Created),
            (true, true) => Some(EventKind::Updated),
            (true, false) => Some(EventKind::Deleted),
            (false, false) => None,
        };
        let row =
            tx.save_repository(repository::Model { updated: self.clock.now(), ..row }).await?;
        if let Some(kind) = kind {
            self.events.record_event(tx, kind, &row, former_owner).await?;
        }
        self.access.reload(tx, caller, row.id).await
    }
}
