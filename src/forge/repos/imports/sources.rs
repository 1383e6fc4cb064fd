//! Where imports and mirrors come from: who may name what, and how it is stored.

use std::path::Path;

use super::Imports;
use crate::{
    forge::{Account, ActiveUser, Caller, RepoKey},
    git::Source,
    model::{Action, Address, Credentials, Result, Secret, bad_source},
    store::entity::{repository, source},
};

/// What to import.
pub struct ImportSource {
    /// An http, https or git URL, or for a site admin a path on the server.
    pub address: String,
    /// These take precedence over any in the URL.
    pub credentials: Option<Credentials>,
    /// Whether to keep following the source.
    pub mirror: bool,
}

impl Imports {
    /// Checks what the caller asked for, and returns the row that stores it for `repo`.
    pub(super) async fn accept_source(
        &self,
        caller: &Caller,
        repo: &repository::Model,
        asked: ImportSource,
    ) -> Result<source::Model> {
        let (address, credentials) = parse(&asked.address, asked.credentials)?;
        let (address, credentials) = match self.locate(caller, repo, &address, credentials).await? {
            Source::Network { url, credentials, .. } => (url.into(), credentials),
            Source::Disk(path) => (path.to_string_lossy().into_owned(), None),
            Source::Hosted(_) => (address.to_string(), None),
        };
        Ok(source::Model {
            repo_id: repo.id,
            credentials: self.seal(credentials, &address)?,
            address,
            added_by: caller.rights().user,
            as_site_admin: caller.rights().administers_site(),
            last_synced: None,
            next_sync: None,
            last_error: None,
        })
    }

    /// A stored source, checked against the rights that whoever named it has now.
    pub(super) async fn open_source(
        &self,
        repo: &repository::Model,
        row: &source::Model,
    ) -> Result<Source> {
        let caller = match row.added_by {
            None if row.as_site_admin => Caller::operator(),
            None => Caller::anonymous(),
            Some(id) => {
                let user = self.database.read().accounts(&[id]).await?.pop().and_then(|user| {
                    let site_admin = user.site_admin && row.as_site_admin;
                    ActiveUser::new(Account { site_admin, ..user })
                });
                user.map_or_else(Caller::anonymous, Caller::unrestricted)
            }
        };
        let credentials = self.unseal(row.credentials.as_deref(), &row.address)?;
        self.locate(&caller, repo, &Address::parse(&row.address)?.0, credentials).await
    }

    /// Encrypts `credentials`, so that they open only beside `address`.
    pub(super) fn seal(
        &self,
        credentials: Option<Credentials>,
        address: &str,
    ) -> Result<Option<String>> {
        let seal = |(name, password): Credentials| {
            self.keys.seal(&Secret::from(format!("{name}\n{}", password.expose())), address)
        };
        credentials.map(seal).transpose()
    }

    pub(super) fn unseal(
        &self,
        sealed: Option<&str>,
        address: &str,
    ) -> Result<Option<Credentials>> {
        let unsealed = sealed.map(|text| self.keys.unseal(text, address)).transpose()?;
        Ok(unsealed.and_then(|both| {
            let (name, password) = both.expose().split_once('\n')?;
            Some((name.to_owned(), password.to_owned().into()))
        }))
    }

    async fn locate(
        &self,
        caller: &Caller,
        repo: &repository::Model,
        address: &Address,
        credentials: Option<Credentials>,
    ) -> Result<Source> {
        let url = match address {
            Address::Url(url) => url,
            Address::Path(path) => return on_disk(caller, repo, path).await,
        };
        if let Some((owner, name)) = self.urls.repository_at(url) {
            return self.hosted(caller, repo, RepoKey::Name { owner, name }).await;
        }
        let guard = self.guard;
        let host = url.host_str().unwrap_or_default();
        guard.check_host(host).map_err(|refusal| bad_source(refusal.to_string()))?;
        Ok(Source::Network { url: url.clone(), credentials, guard })
    }

    async fn hosted(
        &self,
        caller: &Caller,
        repo: &repository::Model,
        key: RepoKey<'_>,
    ) -> Result<Source> {
        let source = self.access.find(caller, key, Action::ReadObjects).await?;
        let source = source.ok_or_else(|| bad_source("there is no such repository here"))?;
        source.access().require_ready()?;
        // It would go on publishing what its source's owner has chosen to hide.
        if repo.mirror && repo.visibility > source.visibility {
            return Err(bad_source("a mirror cannot be more visible than its source here"));
        }
        Ok(Source::Hosted(source.disk().clone()))
    }

    /// Gives up on a fetch that outlasts the limit.
    pub(super) async fn with_import_timeout<T>(
        &self,
        fetch: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        let too_slow = |_| bad_source("fetching the source took too long (limit: max-import-time)");
        tokio::time::timeout(self.limits.import_time, fetch).await.map_err(too_slow)?
    }
}

/// `given` takes precedence over any credentials in the address.
pub(super) fn parse(
    address: &str,
    given: Option<Credentials>,
) -> Result<(Address, Option<Credentials>)> {
    let (address, pasted) = Address::parse(address)?;
    // Clients send empty strings for no credentials.
    let is_set = |(name, password): &Credentials| !name.is_empty() || !password.expose().is_empty();
    let credentials = given.filter(is_set).or(pasted);
    if let Some(credentials) = &credentials {
        address.check_credentials(credentials)?;
    }
    Ok((address, credentials))
}

async fn on_disk(caller: &Caller, repo: &repository::Model, path: &Path) -> Result<Source> {
    caller.rights().require_site_admin().map_err(|_| {
        bad_source(
            "expected an http://, https:// or git:// address; a path on the server takes a site \
             admin's token with the admin scope",
        )
    })?;
    let path = tokio::fs::canonicalize(path)
        .await
        .map_err(|error| bad_source(format!("cannot open {}: {error}", path.display())))?;
    if repo.mirror && !path.is_dir() {
        return Err(bad_source("a mirror follows a repository, not a bundle"));
    }
    Ok(Source::Disk(path))
}
