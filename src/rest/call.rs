//! One request, as its handler sees it.

use axum::http::Uri;

use super::Dialect;
use crate::{
    concurrency::Cancel,
    forge::{Account, Caller, Forge, Repo, RepoContent, RepoKey},
    http::Conditions,
    model::{Action, Error, Result},
};

#[derive(Clone)]
pub struct Call {
    pub forge: Forge,
    pub caller: Caller,
    pub dialect: Dialect,
    pub uri: Uri,
    pub conditions: Conditions,
    /// The path's parameters, percent-decoded. The names of refs and files need not be UTF-8.
    pub parameters: Vec<(String, Vec<u8>)>,
    /// Set when the client leaves or the time is up.
    pub cancel: Cancel,
}

impl Call {
    /// Empty where this form of the path lacks the parameter.
    pub fn bytes(&self, name: &str) -> &[u8] {
        self.parameters.iter().find(|(key, _)| key == name).map_or(&[], |(_, value)| value)
    }

    /// Invalid UTF-8 becomes U+FFFD, which matches no name.
    pub fn text(&self, name: &str) -> &str {
        str::from_utf8(self.bytes(name)).unwrap_or("\u{fffd}")
    }

    /// The name in `{owner}`, or the caller's own where the path implies it.
    pub fn owner_name(&self) -> Result<&str> {
        match self.text("owner") {
            "" => Ok(&self.caller.require_user()?.name),
            name => Ok(name),
        }
    }

    pub async fn owner(&self) -> Result<Account> {
        self.forge.accounts.owner_named(self.owner_name()?).await
    }

    /// The organization in `{org}`.
    pub async fn organization(&self) -> Result<Account> {
        match self.forge.accounts.owner_named(self.text("org")).await {
            Ok(org) if org.is_organization() => Ok(org),
            Ok(_) | Err(Error::NotFound(_)) => Err(Error::not_found("organization")),
            Err(error) => Err(error),
        }
    }

    pub fn repo_key(&self) -> Result<RepoKey<'_>> {
        Ok(RepoKey::Name { owner: self.owner_name()?, name: self.text("repo") })
    }

    pub async fn repo(&self, action: Action) -> Result<Repo> {
        self.forge.access.authorize(&self.caller, self.repo_key()?, action).await
    }

    /// The git data of the repository in the path.
    pub async fn content(&self) -> Result<RepoContent> {
        self.repo(Action::ReadObjects).await?.content(&self.cancel)
    }

    /// The address of `path` in this dialect.
    pub fn api_url(&self, path: impl std::fmt::Display) -> String {
        self.forge.urls().at(format_args!("{}{path}", self.dialect.prefix()))
    }

    pub fn is_gogs(&self) -> bool {
        self.dialect == Dialect::Gogs
    }
}
