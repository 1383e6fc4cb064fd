//! Who may use a repository's LFS server: whoever may fetch downloads, and whoever may push uploads.

use super::Lfs;
use crate::{
    forge::{Caller, Repo, RepoKey},
    model::{Action, Denial, Error, LfsOperation, Result, Secret},
};

/// A caller at the LFS server of `owner/name`, in any spelling of that address.
#[derive(Clone, Copy)]
pub struct LfsRequest<'a> {
    pub caller: &'a Caller,
    pub owner: &'a str,
    pub name: &'a str,
}

impl<'a> LfsRequest<'a> {
    pub(super) fn key(self) -> RepoKey<'a> {
        RepoKey::Name { owner: self.owner, name: self.name }
    }

    /// Fails if the caller's credential is for the other operation.
    pub(super) fn require_granted(self, operation: LfsOperation) -> Result<()> {
        match self.caller.lfs_grant() {
            Some(grant) if grant.operation != operation => {
                let problem = format!("this LFS credential is only good to {}", grant.operation);
                Err(Error::forbidden(Denial::Credential, problem))
            }
            _ => Ok(()),
        }
    }
}

impl Lfs {
    /// `git-lfs-authenticate`, for a caller who has used an SSH key.
    pub async fn credential(
        &self,
        request: LfsRequest<'_>,
        operation: LfsOperation,
    ) -> Result<Secret> {
        let repo = match operation {
            LfsOperation::Download => Some(self.downloadable(request).await?),
            LfsOperation::Upload => self.uploadable_or_new(request).await?,
        };
        let (address, repo) = ((request.owner, request.name), repo.map(|repo| repo.id));
        self.auth.issue_lfs_credential(request.caller, address, repo, operation)
    }

    pub(super) async fn readable(&self, request: LfsRequest<'_>) -> Result<Repo> {
        match self.access.find(request.caller, request.key(), Action::ReadObjects).await? {
            Some(repo) => Ok(repo),
            // git-lfs sends credentials only when asked, and the repository may be a private one.
            None => {
                request.caller.rights().require_signed_in().and(Err(Error::not_found("repository")))
            }
        }
    }

    pub(super) async fn downloadable(&self, request: LfsRequest<'_>) -> Result<Repo> {
        request.require_granted(LfsOperation::Download)?;
        self.readable(request).await
    }

    pub(super) async fn uploadable(&self, request: LfsRequest<'_>) -> Result<Repo> {
        request.require_granted(LfsOperation::Upload)?;
        self.access.authorize(request.caller, request.key(), Action::Push).await
    }

    /// `None` if the caller's push would create the repository.
    pub(super) async fn uploadable_or_new(&self, request: LfsRequest<'_>) -> Result<Option<Repo>> {
        request.require_granted(LfsOperation::Upload)?;
        self.repos.find_for_push(request.caller, request.owner, request.name).await
    }

    /// git-lfs uploads before git pushes, so it falls to the upload to create the repository.
    pub(super) async fn uploadable_or_created(&self, request: LfsRequest<'_>) -> Result<Repo> {
        request.require_granted(LfsOperation::Upload)?;
        self.repos.find_or_create_for_push(request.caller, request.owner, request.name).await
    }
}
