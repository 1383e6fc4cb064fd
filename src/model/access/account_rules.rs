//! The rules that are not about one repository: creating, owning, and managing accounts.

use crate::model::{
    AccountId, CredentialKind, Denial, Error, OrgRole, Result, Rights, Scope, Scopes,
};

impl Rights {
    /// What creating any repository takes, wherever it is to go.
    pub fn require_creation(&self) -> Result<()> {
        self.require_scope(Scope::RepositoriesWrite)?;
        self.require_unlimited("create or fork repositories")
    }

    pub fn require_creation_for_user(&self, owner: AccountId) -> Result<()> {
        if self.controls(owner) {
            return Ok(());
        }
        Err(Error::forbidden(Denial::Policy, "you cannot create repositories for another user"))
    }

    /// `membership` is the caller's role in the organization. A site admin needs none, nor the
    /// `admin` scope.
    pub fn require_creation_in_org(
        &self,
        membership: Option<OrgRole>,
        members_create: bool,
    ) -> Result<()> {
        match membership {
            _ if self.is_site_admin => Ok(()),
            Some(OrgRole::Owner) => Ok(()),
            Some(OrgRole::Member) if members_create => Ok(()),
            Some(OrgRole::Member) => Err(Error::forbidden(
                Denial::Policy,
                "only the organization's owners may create repositories in it",
            )),
            None => {
                Err(Error::forbidden(Denial::Outsider, "you are not a member of the organization"))
            }
        }
    }

    pub fn require_org_owner(&self, membership: Option<OrgRole>) -> Result<()> {
        if membership == Some(OrgRole::Owner) || self.administers_site() {
            return Ok(());
        }
        Err(Error::forbidden(Denial::Policy, "only the organization's owners may do this"))
    }

    /// What reading an organization's hooks or audit log takes. They concern all its repositories.
    pub fn require_org_auditor(&self, membership: Option<OrgRole>) -> Result<()> {
        self.require_signed_in()?;
        self.require_scope(Scope::AclsRead)?;
        self.require_unlimited("read an organization's hooks or audit log")?;
        self.require_org_owner(membership)
    }

    /// What renaming or deleting a user takes, besides [`Self::require_account_control`].
    pub fn require_control_of(&self, user: AccountId) -> Result<()> {
        if self.controls(user) {
            return Ok(());
        }
        Err(Error::forbidden(Denial::Policy, "only the user or a site admin may do this"))
    }

    /// Gogs' rule, under which no role in a repository stands in for owning it.
    pub fn require_owner(&self, owner: AccountId, membership: Option<OrgRole>) -> Result<()> {
        if self.controls(owner) || membership == Some(OrgRole::Owner) {
            return Ok(());
        }
        Err(Error::forbidden(Denial::Policy, "only the owner may do this"))
    }

    /// An owner's total counts all their repositories, so it is for those who see them all.
    pub fn sees_usage_of(&self, owner: AccountId, membership: Option<OrgRole>) -> bool {
        self.only.is_none() && self.require_owner(owner, membership).is_ok()
    }

    /// Offers name repositories that lie outside any token's limit.
    pub fn require_offers_reader(&self) -> Result<()> {
        self.require_signed_in()?;
        self.require_scope(Scope::RepositoriesRead)?;
        self.require_unlimited("see transfer offers")
    }

    /// What managing tokens, keys, passwords and organizations takes.
    pub fn require_account_control(&self) -> Result<()> {
        self.require_signed_in()?;
        if self.credential == Some(CredentialKind::OAuth) {
            let problem = "an OAuth token cannot manage an account; use a personal token";
            return Err(Error::forbidden(Denial::Credential, problem));
        }
        self.require_more_than_refs()?;
        self.require_underived("manage an account")?;
        self.require_unlimited("manage an account")?;
        self.scopes.require_all(Scopes::FULL)
    }

    pub fn require_site_admin(&self) -> Result<()> {
        self.require_signed_in()?;
        if !self.is_site_admin {
            return Err(Error::forbidden(Denial::Policy, "only a site admin may do this"));
        }
        self.require_scope(Scope::Admin)?;
        self.require_underived("administer the site")?;
        self.require_unlimited("administer the site")
    }

    /// Whether the caller is `account` or administers the site, and so sees its email address.
    pub fn controls(&self, account: AccountId) -> bool {
        self.user == Some(account) || self.administers_site()
    }

    pub(super) fn require_unlimited(&self, verb: &str) -> Result<()> {
        if self.only.is_some() {
            let problem = format!("a token limited to chosen repositories cannot {verb}");
            return Err(Error::forbidden(Denial::Credential, problem));
        }
        Ok(())
    }
}
