//! What can still be read of the events of a deleted repository.
//!
//! Until it is purged, those with a role read them all, and others only that it was deleted. After
//! that only the event of its deletion is left.

use super::{EventRecord, Events, event::Purged};
use crate::{
    forge::{Account, Caller, Repo, RepoKey, access::Access},
    model::{Action, Error, EventKind, Relationship, RepoId, Result, Rights},
    store::{Db, RepoRow, Tx, UNSAVED, entity::repository},
};

/// An account, with what ties the caller to all of its repositories. The other ties to a repository
/// go when it is purged.
pub(super) struct RepoOwner {
    account: Account,
    relationship: Relationship,
}

impl RepoOwner {
    pub async fn of(db: &Db, caller: &Caller, account: Account) -> Result<Self> {
        let user = caller.rights().user;
        let membership = match user {
            Some(user) if account.is_organization() => db.membership(account.id, user).await?,
            _ => None,
        };
        let relationship = Relationship {
            owns: user == Some(account.id),
            membership: membership.map(|membership| membership.role),
            base_role: account.base_role.role(),
            ..Relationship::default()
        };
        Ok(Self { account, relationship })
    }

    /// Whether the caller has a role in any repository of this owner, so not with a limited token.
    pub fn gives_role(&self, rights: &Rights) -> bool {
        rights.role(RepoId(UNSAVED), self.relationship).is_some()
    }
}

impl Access {
    /// The row of a repository that the caller sees, or would see if it were not deleted.
    pub(super) async fn live_or_deleted(
        &self,
        db: &Db,
        caller: &Caller,
        id: RepoId,
    ) -> Result<RepoRow> {
        caller.rights().require_attempt(Action::ReadMetadata)?;
        let is_visible = |row: &RepoRow| {
            let mut row = row.clone();
            row.repository.deleted = None;
            self.check_visible(caller, row).is_some()
        };
        let row = db.repository(caller.rights().user, RepoKey::Id(id)).await?;
        row.filter(is_visible).ok_or_else(|| Error::not_found("repository"))
    }

    /// Like [`Self::repo_at_event`], for a caller who may ask long afterwards. Deleting a public
    /// repository must take its content from the public.
    pub(super) fn readable_repo(
        &self,
        caller: &Caller,
        row: RepoRow,
        record: &EventRecord,
    ) -> Result<Option<Repo>> {
        let is_deleted = row.repository.deleted.is_some();
        Ok(match self.repo_at_event(caller, row, record)? {
            Some(repo) if is_deleted && repo.role().is_none() => {
                (record.kind == EventKind::Deleted).then(|| repo.without_git_data())
            }
            repo => repo,
        })
    }

    /// A purged repository of `owner`, as the event of its deletion describes it.
    pub(super) fn purged_repo(
        &self,
        caller: &Caller,
        owner: &RepoOwner,
        record: &EventRecord,
    ) -> Result<Option<Repo>> {
        let Some(Purged { rid, created }) = record.purged else { return Ok(None) };
        let blank = repository::Model::blank(record.owner, created);
        let row = RepoRow {
            repository: record.describe(repository::Model { id: record.repo, rid, ..blank })?,
            owner: owner.account.clone(),
            relationship: owner.relationship,
            has_forks: false,
        };
        Ok(self.check_visible(caller, row).map(|repo| repo.without_git_data()))
    }
}

impl Events {
    /// Keeps the event of `repo`'s deletion from going with its row.
    pub(in crate::forge) async fn keep_deletion(
        &self,
        tx: &Tx,
        repo: &repository::Model,
    ) -> Result<()> {
        let Some(row) = tx.last_event_of_kind(repo.id, EventKind::Deleted).await? else {
            return Ok(());
        };
        let mut record = EventRecord::from_json(&row.event)?;
        record.purged = Some(Purged { rid: repo.rid, created: repo.created });
        tx.detach_event(row.id, record.to_json()?).await
    }
}
