//! Deleting a repository: hidden at once, restorable for a while, then purged.

use std::time::Duration;

use super::{Repos, audit::Audited};
use crate::{
    forge::{Caller, Repo, RepoFilter, RepoKey, accounts::owner_rule, jobs::Job},
    model::{Action, Error, RepoId, Result},
    store::entity::repository,
};

const GRACE: Duration = Duration::from_hours(7 * 24);

impl Repos {
    pub async fn delete_repository(&self, caller: &Caller, key: RepoKey<'_>) -> Result<Repo> {
        let (tx, repo) = self.access.begin_change(caller, key, Action::Delete).await?;
        owner_rule::check(&tx, caller, repo.owner()).await?;
        let now = self.clock.now();
        let repo = self
            .save(&tx, caller, repository::Model { deleted: Some(now), ..repo.to_row() })
            .await?;
        tx.withdraw_transfer_offer(repo.id).await?;
        self.audit(&tx, caller, repo.id, Audited::Deleted).await?;
        Job::Purge { repo: repo.id }.enqueue(&tx, now + GRACE).await?;
        tx.commit().await?;
        Ok(repo)
    }

    /// Selects the repositories that can still be restored. Listing them takes a site admin.
    pub fn restorable(&self) -> RepoFilter {
        RepoFilter { deleted_since: Some(self.clock.now() - GRACE), ..RepoFilter::default() }
    }

    /// Fails if its name has been taken since.
    pub async fn restore_repository(&self, caller: &Caller, id: RepoId) -> Result<Repo> {
        caller.rights().require_site_admin()?;
        caller.rights().require_attempt(Action::Delete)?;
        let tx = self.database.begin().await?;
        let row = tx.repository_row(id).await?.filter(|row| self.is_past_grace(row) == Some(false));
        let row = row.ok_or_else(|| Error::not_found("deleted repository"))?;
        let repo = self.save(&tx, caller, repository::Model { deleted: None, ..row }).await?;
        self.audit(&tx, caller, id, Audited::Restored).await?;
        tx.commit().await?;
        Ok(repo)
    }

    /// The job. The folder goes first, so that a run cut short leaves a row to try again from.
    pub(in crate::forge) async fn purge(&self, id: RepoId) -> Result<()> {
        // Read in a transaction, to wait for a restore that began within the grace period.
        let row = self.database.begin().await?.repository_row(id).await?;
        let Some(row) = row.filter(|row| self.is_past_grace(row) == Some(true)) else {
            return Ok(());
        };
        self.storage.remove(row.rid).await?;
        let tx = self.database.begin().await?;
        self.events.keep_deletion(&tx, &row).await?;
        Job::enqueue_discards_of(&tx, id, self.clock.now()).await?;
        tx.delete(row).await?;
        tx.commit().await
    }

    /// `None` for a repository that is not deleted.
    fn is_past_grace(&self, row: &repository::Model) -> Option<bool> {
        row.deleted.map(|deleted| deleted + GRACE <= self.clock.now())
    }
}
