//! Who is asking.

use std::{
    net::{IpAddr, Ipv4Addr},
    sync::Arc,
};

use super::{Account, DeployKey, Forge, Token, accounts::user_named};
use crate::model::{
    Client, CredentialKind, Error, RepoSet, Result, Rights, Scope, Scopes, Secret, SecretHash,
};

/// The identity and the rights behind one request. Cheap to clone.
#[derive(Debug, Clone)]
pub struct Caller(Arc<Identity>);

#[derive(Debug)]
struct Identity {
    rights: Rights,
    user: Option<Account>,
    token: Option<Token>,
    client: Client,
}

impl Caller {
    pub fn anonymous() -> Self {
        Self::without_user(Rights::anonymous(), Client::at(Ipv4Addr::UNSPECIFIED.into()))
    }

    /// The command line.
    pub fn operator() -> Self {
        Self::without_user(Rights::operator(), Client::Server)
    }

    /// `user` with all the rights that any token of theirs could have.
    pub(super) fn unrestricted(user: Account) -> Self {
        let rights = Rights {
            user: Some(user.id),
            is_site_admin: user.site_admin,
            scopes: if user.site_admin { Scopes::FULL.with(Scope::Admin) } else { Scopes::FULL },
            only: None,
            credential: Some(CredentialKind::Personal),
        };
        Self::of_user(rights, user, None)
    }

    /// What `user` set going with a token that had these rights.
    pub(super) fn standing_in(
        user: Account,
        kind: CredentialKind,
        scopes: Scopes,
        only: Option<RepoSet>,
    ) -> Self {
        let rights = Rights {
            scopes,
            only,
            credential: Some(kind),
            ..Self::unrestricted(user.clone()).0.rights.clone()
        };
        Self::of_user(rights, user, None)
    }

    /// `user` over SSH. A site admin's powers sleep there.
    pub(super) fn with_own_key(user: Account) -> Self {
        let rights = Rights {
            user: Some(user.id),
            is_site_admin: user.site_admin,
            scopes: Scopes::REPO_WRITE,
            only: None,
            credential: Some(CredentialKind::UserKey),
        };
        Self::of_user(rights, user, None)
    }

    pub(super) fn with_deploy_key(key: &DeployKey) -> Self {
        Self::without_user(
            Rights::deploy_key(key.repo_id, key.role),
            Client::DeployKeys(key.repo_id),
        )
    }

    fn bearing(token: Token, user: Account) -> Self {
        let rights = Rights {
            user: Some(user.id),
            is_site_admin: user.site_admin,
            scopes: token.scopes,
            only: token.repositories.clone(),
            credential: Some(token.kind),
        };
        Self::of_user(rights, user, Some(token))
    }

    fn of_user(rights: Rights, user: Account, token: Option<Token>) -> Self {
        Self(Arc::new(Identity { rights, client: Client::User(user.id), user: Some(user), token }))
    }

    fn without_user(rights: Rights, client: Client) -> Self {
        Self(Arc::new(Identity { rights, user: None, token: None, client }))
    }

    /// Tells one anonymous caller from another.
    pub fn at(self, address: IpAddr) -> Self {
        match self.client() {
            Client::Anonymous(_) => Self::without_user(Rights::anonymous(), Client::at(address)),
            _ => self,
        }
    }

    pub fn client(&self) -> Client {
        self.0.client
    }

    pub(super) fn rights(&self) -> &Rights {
        &self.0.rights
    }

    pub fn user(&self) -> Option<&Account> {
        self.0.user.as_ref()
    }

    /// The caller's own account. It takes no scope: any valid token may learn whose it is.
    pub fn require_user(&self) -> Result<&Account> {
        self.user().ok_or_else(Error::sign_in_required)
    }

    pub fn token(&self) -> Option<&Token> {
        self.0.token.as_ref()
    }

    pub fn require_scope(&self, scope: Scope) -> Result<()> {
        self.rights().require_scope(scope)
    }

    /// Fails unless the caller may read profiles.
    pub fn require_profiles(&self) -> Result<()> {
        self.rights().require_scope(Scope::ProfileRead)
    }

    /// Fails unless the caller may read repositories' metadata.
    pub fn require_repositories(&self) -> Result<()> {
        self.rights().require_scope(Scope::RepositoriesRead)
    }

    /// `account`, if the caller may see its email address and its standing.
    pub fn private_profile<'a>(&self, account: &'a Account) -> Option<&'a Account> {
        (self.rights().controls(account.id) && self.require_profiles().is_ok()).then_some(account)
    }

    /// `account`'s email address, or an empty string for those who may not see it.
    pub fn email_of<'a>(&self, account: &'a Account) -> &'a str {
        self.private_profile(account).map_or("", |account| &account.email)
    }
}

impl Forge {
    /// Asks the database every time, so that a revocation holds from the next request.
    pub async fn authenticate(&self, secret: &Secret) -> Result<Caller> {
        self.bearer_of(secret.hash()).await
    }

    /// The same caller as things stand now, for a connection that outlasts one request.
    pub async fn reauthenticate(&self, caller: &Caller) -> Result<Caller> {
        match caller.token() {
            Some(token) => self.bearer_of(token.hash.clone()).await,
            None => Ok(caller.clone()),
        }
    }

    async fn bearer_of(&self, hash: SecretHash) -> Result<Caller> {
        let found = self.store.read().token_with_user(hash).await?;
        let (token, user) =
            found.ok_or(Error::Unauthenticated("the token is unknown or revoked"))?;
        if token.expires.is_some_and(|expires| expires <= self.now()) {
            return Err(Error::Unauthenticated("the token has expired"));
        }
        if user.suspended {
            return Err(Error::Unauthenticated("the account is suspended"));
        }
        Ok(Caller::bearing(token, user))
    }

    /// Lets the command line do what the user `name` could do.
    pub async fn act_as(&self, name: &str) -> Result<Caller> {
        Ok(Caller::unrestricted(user_named(self.store.read(), name).await?))
    }
}
