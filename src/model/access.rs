//! Who may do what. Every interface ends up here, and nowhere else decides.
//!
//! A request may do what both its user's role and its credential's scopes allow.

use std::{fmt, str::FromStr};

use super::{
    AccountId, Conflict, Denial, Error, OrgRole, RepoId, RepoSet, RepoStatus, Result, Role, Scope,
    Scopes, Visibility, role::vocabulary,
};

vocabulary! {
    /// How a caller proved who they are.
    CredentialKind as "credential" {
        Personal = "personal",
        /// A browser's sign-in cookie.
        Session = "session",
        /// An access token that a user granted to an application.
        OAuth = "oauth",
        /// A user's SSH key.
        UserKey = "user-key",
        /// A repository's SSH key, which has no user.
        DeployKey = "deploy-key",
    }
}

/// All that the rules need to know about a caller.
#[derive(Debug, Clone)]
pub struct Rights {
    /// `None` for anonymous callers, deploy keys and the operator.
    pub user: Option<AccountId>,
    /// Whether the user is a site admin, whatever the credential's scopes.
    pub is_site_admin: bool,
    pub scopes: Scopes,
    /// The only repositories in which the credential carries its user's role.
    pub only: Option<RepoSet>,
    pub credential: Option<CredentialKind>,
}

/// How one user is tied to one repository.
#[derive(Debug, Clone, Copy, Default)]
pub struct Ties {
    pub owns: bool,
    /// Their place in the organization that owns it.
    pub membership: Option<OrgRole>,
    pub collaboration: Option<Role>,
}

/// Where a caller stands in a repository that they can see.
#[derive(Debug, Clone, Copy)]
pub struct Standing {
    pub role: Option<Role>,
    pub visibility: Visibility,
    pub archived: bool,
    pub mirror: bool,
    pub status: RepoStatus,
}

/// Something that can be done to a repository.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    ReadMetadata,
    ReadObjects,
    ReadCollaborators,
    ReadAuditLog,
    ReadDeployKeys,
    Fork,
    /// Star or watch it, which changes the user and not the repository.
    Follow,
    /// Change refs, by any means but a mirror's sync.
    Push,
    SyncMirror,
    /// Upload or delete an artifact.
    ChangeArtifacts,
    SetTopics,
    /// Have pushes wait for a webhook, and show its answer.
    AnswerPushes,
    /// Have a webhook refuse pushes.
    VetoPushes,
    /// What any request to change settings takes, even one that changes nothing.
    OpenSettings,
    /// Description, default branch and feature flags.
    Maintain,
    /// Rename it, or make it more visible.
    Administer,
    /// Archive or unarchive it, or make it less visible.
    Restrict,
    Grant,
    /// Remove a collaborator or lower their role.
    Revoke,
    Transfer,
    Delete,
}

/// What an action takes.
struct Rule {
    scope: Scope,
    role: Option<Role>,
    while_archived: bool,
    /// Completes "you need the write role to ...".
    verb: &'static str,
}

impl Action {
    fn rule(self) -> Rule {
        use Role::{Admin, Maintain, Write};
        use Scope::*;
        let (scope, role, while_archived, verb) = match self {
            Self::ReadMetadata => (RepositoriesRead, None, true, "read it"),
            Self::ReadObjects => (ObjectsRead, None, true, "read its git data"),
            Self::ReadCollaborators => (AclsRead, None, true, "list its collaborators"),
            Self::ReadAuditLog => (AclsRead, Some(Admin), true, "read its audit log"),
            Self::ReadDeployKeys => (AclsRead, Some(Admin), true, "list its deploy keys"),
            Self::Fork => (ObjectsRead, None, true, "fork it"),
            Self::Follow => (ProfileWrite, None, true, "star or watch it"),
            Self::Push => (ObjectsWrite, Some(Write), false, "push to it"),
            Self::SyncMirror => (ObjectsWrite, Some(Write), false, "sync it"),
            Self::ChangeArtifacts => (ObjectsWrite, Some(Write), false, "change its artifacts"),
            Self::AnswerPushes => (ObjectsRead, Some(Admin), true, "add a synchronous webhook"),
            Self::VetoPushes => (ObjectsWrite, Some(Admin), true, "let a webhook refuse pushes"),
            Self::SetTopics => (RepositoriesWrite, Some(Write), false, "set its topics"),
            Self::OpenSettings => (RepositoriesWrite, Some(Maintain), true, "change its settings"),
            Self::Maintain => (RepositoriesWrite, Some(Maintain), false, "change its settings"),
            Self::Administer => (RepositoriesWrite, Some(Admin), false, "rename or publish it"),
            Self::Restrict => (RepositoriesWrite, Some(Admin), true, "archive or hide it"),
            Self::Grant => (AclsWrite, Some(Admin), false, "grant access to it"),
            Self::Revoke => (AclsWrite, Some(Admin), true, "take access to it away"),
            Self::Transfer => (RepositoriesWrite, Some(Admin), true, "transfer it"),
            Self::Delete => (RepositoriesWrite, Some(Admin), true, "delete it"),
        };
        Rule { scope, role, while_archived, verb }
    }
}

impl Ties {
    /// The highest role that any tie gives.
    pub fn role(self) -> Option<Role> {
        let through_organization = self.membership.map(|membership| match membership {
            OrgRole::Owner => Role::Admin,
            OrgRole::Member => Role::Read,
        });
        self.owns.then_some(Role::Admin).max(through_organization).max(self.collaboration)
    }
}

impl Rights {
    pub fn anonymous() -> Self {
        Self {
            user: None,
            is_site_admin: false,
            scopes: Scopes::READ,
            only: None,
            credential: None,
        }
    }

    /// Whoever runs the command line: they hold the data directory, so they may do anything.
    pub fn operator() -> Self {
        Self {
            user: None,
            is_site_admin: true,
            scopes: Scopes::FULL.with(Scope::Admin),
            only: None,
            credential: Some(CredentialKind::Personal),
        }
    }

    /// A key that fetches `repo`, and with the write role pushes to it.
    pub fn deploy_key(repo: RepoId, role: Role) -> Self {
        Self {
            user: None,
            is_site_admin: false,
            scopes: Scopes::NONE.with(objects_scope(role)),
            only: Some(RepoSet::from_iter([repo])),
            credential: Some(CredentialKind::DeployKey),
        }
    }

    fn is_deploy_key(&self) -> bool {
        self.credential == Some(CredentialKind::DeployKey)
    }

    /// A site admin's powers sleep unless the credential has the `admin` scope.
    pub fn administers_site(&self) -> bool {
        self.is_site_admin && self.scopes.has(Scope::Admin)
    }

    /// Outside its repositories a limited token has no role, like an anonymous caller.
    pub fn role(&self, repo: RepoId, ties: Ties) -> Option<Role> {
        if self.only.as_ref().is_some_and(|only| !only.contains(repo)) {
            None
        } else if self.is_deploy_key() {
            Some(if self.scopes.has(Scope::ObjectsWrite) { Role::Write } else { Role::Read })
        } else if self.administers_site() {
            Some(Role::Admin)
        } else {
            ties.role()
        }
    }

    /// Whether a repository exists for somebody with this role. Lists add one rule, in SQL: an
    /// unlisted repository is listed only for those with a role.
    pub fn sees(&self, visibility: Visibility, role: Option<Role>) -> bool {
        role.is_some() || (visibility != Visibility::Private && !self.is_deploy_key())
    }

    pub fn require_signed_in(&self) -> Result<()> {
        self.credential.map(drop).ok_or_else(Error::sign_in_required)
    }

    pub fn require_scope(&self, scope: Scope) -> Result<()> {
        if self.scopes.has(scope) {
            return Ok(());
        }
        self.require_signed_in()?;
        if self.is_deploy_key() {
            let problem = match scope {
                Scope::ObjectsWrite => "this deploy key is read-only",
                _ => "a deploy key can only fetch and push",
            };
            return Err(Error::forbidden(Denial::Credential, problem));
        }
        Err(Error::InsufficientScope(scope))
    }

    /// The part of the check that needs no repository. It comes before the look-up, so that its
    /// answer cannot tell whether one exists.
    pub fn require_attempt(&self, action: Action) -> Result<()> {
        if action == Action::Fork {
            self.require_creation()?;
        }
        if action.rule().role.is_some() {
            self.require_signed_in()?;
        }
        self.require_scope(action.rule().scope)?;
        if action == Action::Transfer {
            self.require_unlimited("transfer repositories")?;
        }
        Ok(())
    }

    /// The whole check.
    pub fn require(&self, action: Action, standing: Standing) -> Result<()> {
        self.require_attempt(action)?;
        if !self.sees(standing.visibility, standing.role) && action != Action::ReadMetadata {
            // The caller's own change took their access away, and they see only its outcome.
            return Err(Error::not_found("repository"));
        }
        let Rule { role, while_archived, verb, .. } = action.rule();
        if let Some(needed) = role.filter(|needed| standing.role < Some(*needed)) {
            let problem = format!("you need the {needed} role on this repository to {verb}");
            return Err(Error::forbidden(Denial::Role, problem));
        }
        if standing.archived && !while_archived {
            let problem = format!("the repository is archived; unarchive it to {verb}");
            return Err(Error::forbidden(Denial::Archived, problem));
        }
        if standing.mirror && action == Action::Push {
            let problem = "the repository is a mirror; push to its source instead";
            return Err(Error::forbidden(Denial::Policy, problem));
        }
        if matches!(action, Action::Push | Action::SyncMirror | Action::Fork) {
            standing.require_ready()?;
        }
        Ok(())
    }

    /// Nobody passes on to a deploy key more than their own credential allows.
    pub fn require_deploy_key_maker(&self, role: Role) -> Result<()> {
        self.require_attempt(Action::Grant)?;
        self.require_scope(objects_scope(role))
    }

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

    /// `place` is the caller's place in the organization. A site admin needs none, nor the
    /// `admin` scope.
    pub fn require_creation_in_org(
        &self,
        place: Option<OrgRole>,
        members_create: bool,
    ) -> Result<()> {
        match place {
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

    pub fn require_org_owner(&self, place: Option<OrgRole>) -> Result<()> {
        if place == Some(OrgRole::Owner) || self.administers_site() {
            return Ok(());
        }
        Err(Error::forbidden(Denial::Policy, "only the organization's owners may do this"))
    }

    /// Gogs' rule, under which no role in a repository stands in for owning it.
    pub fn require_owner(&self, owner: AccountId, place: Option<OrgRole>) -> Result<()> {
        if self.controls(owner) || place == Some(OrgRole::Owner) {
            return Ok(());
        }
        Err(Error::forbidden(Denial::Policy, "only the owner may do this"))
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
        self.require_unlimited("manage an account")?;
        self.scopes.require_all(Scopes::FULL)
    }

    pub fn require_site_admin(&self) -> Result<()> {
        self.require_signed_in()?;
        if !self.is_site_admin {
            return Err(Error::forbidden(Denial::Policy, "only a site admin may do this"));
        }
        self.require_scope(Scope::Admin)?;
        self.require_unlimited("administer the site")
    }

    /// Whether the caller is `account` or administers the site, and so sees its email address.
    pub fn controls(&self, account: AccountId) -> bool {
        self.user == Some(account) || self.administers_site()
    }

    fn require_unlimited(&self, verb: &str) -> Result<()> {
        if self.only.is_some() {
            let problem = format!("a token limited to chosen repositories cannot {verb}");
            return Err(Error::forbidden(Denial::Credential, problem));
        }
        Ok(())
    }
}

/// The scope of a deploy key with this role.
fn objects_scope(role: Role) -> Scope {
    if role >= Role::Write { Scope::ObjectsWrite } else { Scope::ObjectsRead }
}

impl Standing {
    pub fn require_ready(self) -> Result<()> {
        let problem = match self.status {
            RepoStatus::Ready => return Ok(()),
            RepoStatus::Initializing => "the repository is still being initialized; retry shortly",
            RepoStatus::Failed => "the repository failed to initialize; delete it and try again",
        };
        Err(Error::conflict(Conflict::NotReady, problem))
    }
}
