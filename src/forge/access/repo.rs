//! A repository that has passed the access check.

use std::{ops::Deref, sync::Arc};

use super::Access;
use crate::{
    concurrency::{Cancel, Shared},
    forge::{Account, Caller, RepoPosition},
    git::{self, Objects, Reader, RefSummary, RefUpdate},
    model::{Action, Error, RepoAccess, Result, Role},
    store::{RepoRow, entity::repository},
};

/// Proof that one caller may see one repository, and the only way to its data. It holds for one
/// request. Cheap to clone.
#[derive(Clone)]
pub struct Repo(Shared<Admitted>);

#[derive(Clone)]
struct Admitted {
    row: RepoRow,
    caller: Caller,
    role: Option<Role>,
    disk: git::Repository,
    /// With the objects of a push that may yet be refused.
    incoming: Option<Objects>,
    has_git_data: bool,
}

impl Deref for Repo {
    type Target = repository::Model;

    fn deref(&self) -> &repository::Model {
        &self.0.row.repository
    }
}

impl Access {
    /// The access check. `None` means that, for this caller, there is no such repository.
    pub(in crate::forge) fn check_visible(&self, caller: &Caller, row: RepoRow) -> Option<Repo> {
        let role = caller.rights().role(row.repository.id, row.relationship);
        let exists = row.repository.deleted.is_none()
            && caller.rights().sees(row.repository.visibility, role);
        exists.then(|| self.without_access_check(caller, row))
    }

    /// Shows a caller the outcome of their own change, or a site admin what is deleted, where
    /// [`Self::check_visible`] would hide it.
    pub(in crate::forge) fn without_access_check(&self, caller: &Caller, row: RepoRow) -> Repo {
        let role = caller.rights().role(row.repository.id, row.relationship);
        let disk = self.storage.repository(row.repository.rid).for_client(caller.client());
        let (disk, caller) = (disk.after_purges(row.repository.purges), caller.clone());
        Repo(Shared::new(Admitted { row, caller, role, disk, incoming: None, has_git_data: true }))
    }
}

impl Repo {
    pub fn owner(&self) -> &Account {
        &self.0.row.owner
    }

    pub fn full_name(&self) -> String {
        [self.owner().name.as_str(), &self.name].join("/")
    }

    /// The caller's role, from whatever source.
    pub fn role(&self) -> Option<Role> {
        self.0.role
    }

    /// Whether the caller's role is at least `role`.
    pub fn has_role(&self, role: Role) -> bool {
        self.0.role >= Some(role)
    }

    pub fn position(&self) -> RepoPosition {
        RepoPosition(self.updated, self.id)
    }

    pub fn require(&self, action: Action) -> Result<()> {
        self.caller().rights().require(action, self.access())
    }

    /// Fails if the caller's token is for chosen refs, and one of `updates` is to another.
    pub(in crate::forge) async fn require_refs(&self, updates: &[RefUpdate]) -> Result<()> {
        let Some(refs) = self.caller().rights().refs.clone() else { return Ok(()) };
        let names: Vec<_> = updates.iter().map(|update| update.name.clone()).collect();
        // A push may name any number of refs, so matching them takes a reader's slot.
        let check = move |_: &Reader| names.iter().try_for_each(|name| refs.require(name));
        self.0.disk.objects().read(&Cancel::default(), check).await
    }

    /// The git data, for a caller who may read it.
    pub(in crate::forge) fn objects(&self) -> Result<Objects> {
        self.require(Action::ReadObjects)?;
        if !self.0.has_git_data {
            return Err(Error::not_found("the deleted repository's git data"));
        }
        Ok(self.0.incoming.clone().unwrap_or_else(|| self.0.disk.objects()))
    }

    pub(in crate::forge) fn with_quarantined_objects(&self, incoming: &Objects) -> Self {
        Self(Shared::new(Admitted { incoming: Some(incoming.clone()), ..Admitted::clone(&self.0) }))
    }

    /// For a deleted repository that an event still names.
    pub(in crate::forge) fn without_git_data(&self) -> Self {
        Self(Shared::new(Admitted { has_git_data: false, ..Admitted::clone(&self.0) }))
    }

    /// The metadata that only the disk has. A damaged repository must not fail the lists that it
    /// is in, so its default branch has no name.
    pub async fn ref_summary(&self) -> Arc<RefSummary> {
        if !self.0.has_git_data {
            return Arc::new(RefSummary { default_branch: String::new(), is_empty: true });
        }
        self.0.disk.objects().ref_summary(self.updated).await.unwrap_or_else(|error| {
            tracing::error!(repo = %self.id, cause = error.detail(), "cannot read a repository");
            Arc::new(RefSummary { default_branch: String::new(), is_empty: self.pushed.is_none() })
        })
    }

    /// Whether its organization's teams exist for the caller.
    pub(in crate::forge) fn shows_teams(&self) -> bool {
        self.caller().rights().sees_teams(self.0.row.relationship.membership, Some(self.id))
    }

    /// Whether its unpublished releases exist for the caller.
    pub(in crate::forge) fn shows_drafts(&self) -> bool {
        self.require(Action::ReadDrafts).is_ok()
    }

    pub(in crate::forge) fn has_forks(&self) -> bool {
        self.0.row.has_forks
    }

    pub(in crate::forge) fn access(&self) -> RepoAccess {
        RepoAccess {
            role: self.0.role,
            visibility: self.visibility,
            archived: self.archived,
            mirror: self.mirror,
            status: self.status,
        }
    }

    pub(in crate::forge) fn caller(&self) -> &Caller {
        &self.0.caller
    }

    pub(in crate::forge) fn disk(&self) -> &git::Repository {
        &self.0.disk
    }

    /// A copy of the row, to change and save.
    pub(in crate::forge) fn to_row(&self) -> repository::Model {
        self.0.row.repository.clone()
    }
}
