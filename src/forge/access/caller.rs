//! Who is asking.

use std::{
    net::{IpAddr, Ipv4Addr},
    sync::Arc,
};

use super::active_user::ActiveUser;
use crate::{
    forge::{Account, DeployKey, Token},
    model::{
        Action, Client, CredentialKind, Error, LfsGrant, RepoSet, Result, Rights, Scope, Scopes,
    },
    store::entity::repository,
};

/// The identity and the rights behind one request. Cheap to clone.
#[derive(Debug, Clone)]
pub struct Caller(Arc<Identity>);

#[derive(Debug, Clone)]
struct Identity {
    rights: Rights,
    user: Option<Account>,
    token: Option<Token>,
    /// That of the SSH key that they used.
    key_fingerprint: Option<String>,
    /// What their credential is for, if `git-lfs-authenticate` made it.
    lfs_grant: Option<LfsGrant>,
    client: Client,
    is_under_owner_rule: bool,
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
    pub(in crate::forge) fn unrestricted(user: ActiveUser) -> Self {
        Self::impersonating(user.into_account())
    }

    /// Like [`Self::unrestricted`], for the command line, which may also act for a suspended user.
    pub(in crate::forge) fn impersonating(user: Account) -> Self {
        let rights = Rights {
            user: Some(user.id),
            is_site_admin: user.site_admin,
            scopes: if user.site_admin { Scopes::FULL.with(Scope::Admin) } else { Scopes::FULL },
            credential: Some(CredentialKind::Personal),
            ..Rights::anonymous()
        };
        Self::of_user(rights, user, None)
    }

    /// For work that `user` started with a token that had these rights.
    pub(in crate::forge) fn with_token_rights(
        user: ActiveUser,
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
        Self::of_user(rights, user.into_account(), None)
    }

    /// `user` over SSH. A site admin's powers do not apply there.
    pub(in crate::forge) fn with_own_key(user: ActiveUser) -> Self {
        let rights = Rights {
            user: Some(user.id),
            is_site_admin: user.site_admin,
            scopes: Scopes::REPO_WRITE,
            credential: Some(CredentialKind::UserKey),
            ..Rights::anonymous()
        };
        Self::of_user(rights, user.into_account(), None)
    }

    pub(in crate::forge) fn with_deploy_key(key: &DeployKey) -> Self {
        Self::without_user(
            Rights::deploy_key(key.repo_id, key.role),
            Client::DeployKeys(key.repo_id),
        )
    }

    /// A hook's query about an event in `repo`. Its work counts against the repository's owner.
    pub(in crate::forge) fn hook(repo: &repository::Model) -> Self {
        Self::without_user(Rights::hook(repo.id), Client::User(repo.owner_id))
    }

    pub(in crate::forge) fn with_token(token: Token, user: ActiveUser) -> Self {
        let rights = Rights {
            user: Some(user.id),
            is_site_admin: user.site_admin,
            scopes: token.scopes,
            only: token.repositories.clone(),
            refs: token.refs.clone(),
            credential: Some(token.kind),
            is_derived: token.parent_id.is_some(),
            is_hook: false,
        };
        Self::of_user(rights, user.into_account(), Some(token))
    }

    fn of_user(rights: Rights, user: Account, token: Option<Token>) -> Self {
        Self(Arc::new(Identity {
            rights,
            client: Client::User(user.id),
            user: Some(user),
            token,
            key_fingerprint: None,
            lfs_grant: None,
            is_under_owner_rule: false,
        }))
    }

    fn without_user(rights: Rights, client: Client) -> Self {
        Self(Arc::new(Identity {
            rights,
            user: None,
            token: None,
            key_fingerprint: None,
            lfs_grant: None,
            client,
            is_under_owner_rule: false,
        }))
    }

    /// The same caller, known to have used this SSH key.
    pub(in crate::forge) fn using_key(&self, fingerprint: &str) -> Self {
        let key_fingerprint = Some(fingerprint.to_owned());
        Self(Arc::new(Identity { key_fingerprint, ..Identity::clone(&self.0) }))
    }

    pub(in crate::forge) fn key_fingerprint(&self) -> Option<&str> {
        self.0.key_fingerprint.as_deref()
    }

    /// The same holder of a key, with no role outside the repository of `grant`.
    pub(in crate::forge) fn under_lfs_grant(&self, grant: LfsGrant) -> Self {
        let mut identity = Identity { lfs_grant: Some(grant), ..Identity::clone(&self.0) };
        if identity.rights.only.is_none() {
            identity.rights.only = grant.repo.map(|repo| RepoSet::from_iter([repo]));
        }
        Self(Arc::new(identity))
    }

    pub fn lfs_grant(&self) -> Option<LfsGrant> {
        self.0.lfs_grant
    }

    /// Tells one anonymous caller from another.
    pub fn at(self, address: IpAddr) -> Self {
        match self.client() {
            Client::Anonymous(_) => Self::without_user(Rights::anonymous(), Client::at(address)),
            _ => self,
        }
    }

    /// The same caller under Gogs' rule: only an owner creates or deletes a repository.
    pub fn under_owner_rule(&self) -> Self {
        Self(Arc::new(Identity { is_under_owner_rule: true, ..Identity::clone(&self.0) }))
    }

    pub(in crate::forge) fn is_under_owner_rule(&self) -> bool {
        self.0.is_under_owner_rule
    }

    pub fn client(&self) -> Client {
        self.0.client
    }

    pub(in crate::forge) fn rights(&self) -> &Rights {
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

    /// Fails unless the caller's credential may move some ref. Unlike asking for OBJECTS:RW, it
    /// lets a token for chosen refs pass.
    pub fn require_pusher(&self) -> Result<()> {
        self.rights().require_attempt(Action::Push)
    }

    /// Fails unless the caller may read profiles.
    pub fn require_profiles(&self) -> Result<()> {
        self.rights().require_scope(Scope::ProfileRead)
    }

    /// Fails unless the caller may read repositories' metadata.
    pub fn require_repositories(&self) -> Result<()> {
        self.rights().require_scope(Scope::RepositoriesRead)
    }

    /// `account`, if the caller may see its email address and whether it is an admin or suspended.
    pub fn private_profile<'a>(&self, account: &'a Account) -> Option<&'a Account> {
        (self.rights().controls(account.id) && self.require_profiles().is_ok()).then_some(account)
    }

    /// `account`'s email address, or an empty string for those who may not see it.
    pub fn email_of<'a>(&self, account: &'a Account) -> &'a str {
        self.private_profile(account).map_or("", |account| &account.email)
    }
}
