//! What `git-lfs-authenticate` hands out, so that the holder of an SSH key can go on over HTTP.
//!
//! A credential is sealed and never stored. It names the key, which is looked up on every use.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Auth;
use crate::{
    forge::{Caller, RepoKey},
    git::Service,
    model::{AccountId, Error, LfsGrant, LfsOperation, RepoId, Result, Secret},
};

/// git-lfs asks for another by itself, and a transfer that has begun is not cut short.
pub const LFS_CREDENTIAL_LIFETIME: Duration = Duration::from_secs(30 * 60);

#[derive(Serialize, Deserialize)]
struct Claims {
    fingerprint: String,
    /// `None` for a deploy key.
    user: Option<AccountId>,
    grant: LfsGrant,
}

/// A credential opens only at the address that it was made for.
fn context(owner: &str, name: &str) -> String {
    format!("lfs:{owner}/{name}")
}

impl Auth {
    /// Like [`Self::authenticate_key`], for the service that `operation` goes with.
    pub async fn authenticate_key_for_lfs(
        &self,
        fingerprint: &str,
        repo: RepoKey<'_>,
        operation: LfsOperation,
    ) -> Result<Caller> {
        let service = match operation {
            LfsOperation::Download => Service::UploadPack,
            LfsOperation::Upload => Service::ReceivePack,
        };
        self.authenticate_key(fingerprint, repo, service).await
    }

    /// For a caller whose access to `repo` has been checked. `None` is one that a push will create.
    pub(in crate::forge) fn issue_lfs_credential(
        &self,
        caller: &Caller,
        (owner, name): (&str, &str),
        repo: Option<RepoId>,
        operation: LfsOperation,
    ) -> Result<Secret> {
        let fingerprint = caller.key_fingerprint().ok_or_else(Error::sign_in_required)?;
        let claims = Claims {
            fingerprint: fingerprint.to_owned(),
            user: caller.rights().user,
            grant: LfsGrant {
                repo,
                operation,
                expires: self.clock.now() + LFS_CREDENTIAL_LIFETIME,
            },
        };
        let claims = serde_json::to_string(&claims).map_err(Error::internal)?;
        self.keys.seal(&claims.into(), &context(owner, name)).map(Secret::from)
    }

    /// The holder of a credential that was sent to the LFS server of `owner/name`.
    pub async fn authenticate_lfs(
        &self,
        credential: &Secret,
        owner: &str,
        name: &str,
    ) -> Result<Caller> {
        let opened = self.keys.unseal(credential.expose(), &context(owner, name)).ok();
        let Claims { fingerprint, user, grant } = opened
            .and_then(|claims| serde_json::from_str(claims.expose()).ok())
            .ok_or(Error::Unauthenticated("the LFS credential was not made for this address"))?;
        if grant.expires <= self.clock.now() {
            return Err(Error::Unauthenticated("the LFS credential has expired"));
        }
        let repo = RepoKey::Name { owner, name };
        match self.authenticate_key_for_lfs(&fingerprint, repo, grant.operation).await {
            Ok(caller) if caller.rights().user == user => Ok(caller.under_lfs_grant(grant)),
            Ok(_) | Err(Error::NotFound(_)) => {
                Err(Error::Unauthenticated("the LFS credential's SSH key no longer has access"))
            }
            Err(error) => Err(error),
        }
    }
}
