//! `git-lfs-authenticate`, which sends the holder of a key on to LFS's HTTP API.

use crate::{
    forge::{Forge, LFS_CREDENTIAL_LIFETIME, LfsRequest, RepoKey},
    http::{LFS_SCHEME, RemoteClient},
    model::{Error, LfsOperation, Result},
    transport::lfs::Link,
};

/// What the command prints.
pub async fn authenticate(
    forge: &Forge,
    remote: &RemoteClient,
    fingerprint: &str,
    (owner, name): (&str, &str),
    operation: LfsOperation,
) -> Result<Vec<u8>> {
    let repo = RepoKey::Name { owner, name };
    let caller = forge.auth.authenticate_key_for_lfs(fingerprint, repo, operation).await?;
    remote.charge(&caller)?;
    let request = LfsRequest { caller: &caller, owner, name };
    let credential = forge.lfs.credential(request, operation).await?;
    let authorization = format!("{LFS_SCHEME} {}", credential.expose());
    let href = forge.urls().lfs(owner, name);
    let link = Link::new(href, Some(&authorization), Some(LFS_CREDENTIAL_LIFETIME));
    serde_json::to_vec(&link).map_err(Error::internal)
}
