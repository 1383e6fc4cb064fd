//! Who may do what to a repository. Every interface ends up here, and nowhere else decides.
//!
//! A request may do what both its user's role and its credential's scopes allow.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::{action::Rule, role::vocabulary};
use crate::model::{
    AccountId, Action, Conflict, Denial, Error, OrgRole, RefSet, Relationship, RepoId, RepoSet,
    RepoStatus, Result, Role, Scope, Scopes, Visibility,
};

vocabulary! {
    /// How a caller proved who they are.
    #[derive(Serialize, Deserialize)]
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
    /// The only refs that the credential moves. With these, it makes no other change.
    pub refs: Option<RefSet>,
    pub credential: Option<CredentialKind>,
    /// Whether the credential is a derived token.
    pub is_derived: bool,
    /// Whether the caller is a hook's query, which has the read role in `only`.
    pub is_hook: bool,
}

/// A caller's role in a repository that they can see, and the state that the rules ask about.
#[derive(Debug, Clone, Copy)]
pub struct RepoAccess {
    pub role: Option<Role>,
    pub visibility: Visibility,
    pub archived: bool,
    pub mirror: bool,
    pub status: RepoStatus,
}

impl Rights {
    pub fn anonymous() -> Self {
        Self {
            user: None,
            is_site_admin: false,
            scopes: Scopes::READ,
            only: None,
            refs: None,
            credential: None,
            is_derived: false,
            is_hook: false,
        }
    }

    /// Whoever runs the command line: they hold the data directory, so they may do anything.
    pub fn operator() -> Self {
        Self {
            is_site_admin: true,
            scopes: Scopes::FULL.with(Scope::Admin),
            credential: Some(CredentialKind::Personal),
            ..Self::anonymous()
        }
    }

    /// A key that fetches `repo`, and with the write role pushes to it.
    pub fn deploy_key(repo: RepoId, role: Role) -> Self {
        Self {
            scopes: Scopes::NONE.with(objects_scope(role)),
            only: Some(RepoSet::from_iter([repo])),
            credential: Some(CredentialKind::DeployKey),
            ..Self::anonymous()
        }
    }

    /// A hook's query about an event in `repo`. It is anonymous in all else.
    pub fn hook(repo: RepoId) -> Self {
        Self { only: Some(RepoSet::from_iter([repo])), is_hook: true, ..Self::anonymous() }
    }

    fn is_deploy_key(&self) -> bool {
        self.credential == Some(CredentialKind::DeployKey)
    }

    /// A site admin acts as one only with a credential that has the `admin` scope.
    pub fn administers_site(&self) -> bool {
        self.is_site_admin && self.scopes.has(Scope::Admin)
    }

    /// Outside its repositories a limited token has no role, like an anonymous caller.
    pub fn role(&self, repo: RepoId, relationship: Relationship) -> Option<Role> {
        if self.only.as_ref().is_some_and(|only| !only.contains(repo)) {
            None
        } else if self.is_deploy_key() {
            Some(if self.scopes.has(Scope::ObjectsWrite) { Role::Write } else { Role::Read })
        } else if self.is_hook {
            Some(Role::Read)
        } else if self.administers_site() {
            Some(Role::Admin)
        } else {
            relationship.role()
        }
    }

    /// Whether a repository exists for somebody with this role. Lists add one rule, in SQL: an
    /// unlisted repository is listed only for those with a role.
    pub fn sees(&self, visibility: Visibility, role: Option<Role>) -> bool {
        role.is_some() || (visibility != Visibility::Private && !self.is_deploy_key())
    }

    /// Whether an organization's teams exist for the caller, who has `membership` in it. A limited
    /// token learns of them only `through` one of its repositories.
    pub fn sees_teams(&self, membership: Option<OrgRole>, through: Option<RepoId>) -> bool {
        let is_reached = |only: &RepoSet| through.is_some_and(|repo| only.contains(repo));
        self.only.as_ref().is_none_or(is_reached)
            && (membership.is_some() || self.administers_site())
    }

    pub fn require_signed_in(&self) -> Result<()> {
        self.credential.map(drop).ok_or_else(Error::sign_in_required)
    }

    /// A token for chosen refs passes for its read scopes alone. So it is refused every change that
    /// does not ask for [`Action::Push`], with no check to remember.
    pub fn require_scope(&self, scope: Scope) -> Result<()> {
        self.require_granted(scope)?;
        if scope.only_reads() { Ok(()) } else { self.require_more_than_refs() }
    }

    /// What any change but a push takes, also one that needs no write scope.
    pub fn require_more_than_refs(&self) -> Result<()> {
        self.refs.as_ref().map_or(Ok(()), |refs| Err(refs.refusal("do this")))
    }

    fn require_granted(&self, scope: Scope) -> Result<()> {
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
        self.require_granted(action.rule().scope)?;
        if action != Action::Push && !action.only_reads() {
            self.require_more_than_refs()?;
        }
        if action == Action::Transfer {
            self.require_unlimited("transfer repositories")?;
        }
        Ok(())
    }

    /// The whole check.
    pub fn require(&self, action: Action, access: RepoAccess) -> Result<()> {
        self.require_attempt(action)?;
        if !self.sees(access.visibility, access.role) && action != Action::ReadMetadata {
            // The caller's own change took their access away, and they see only its outcome.
            return Err(Error::not_found("repository"));
        }
        let Rule { role, while_archived, verb, .. } = action.rule();
        if let Some(needed) = role.filter(|needed| access.role < Some(*needed)) {
            let problem = format!("you need the {needed} role on this repository to {verb}");
            return Err(Error::forbidden(Denial::Role, problem));
        }
        if access.archived && !while_archived {
            let problem = format!("the repository is archived; unarchive it to {verb}");
            return Err(Error::forbidden(Denial::Archived, problem));
        }
        if access.mirror && action == Action::Push {
            let problem = "the repository is a mirror; push to its source instead";
            return Err(Error::forbidden(Denial::Policy, problem));
        }
        if matches!(action, Action::Push | Action::SyncMirror | Action::Fork) {
            access.require_ready()?;
        }
        Ok(())
    }

    /// Nobody passes on to a deploy key more than their own credential allows.
    pub fn require_deploy_key_maker(&self, role: Role) -> Result<()> {
        self.require_attempt(Action::Grant)?;
        self.require_scope(objects_scope(role))?;
        self.require_underived("add a deploy key")
    }

    /// A push mirror passes on all git data, for as long as it exists.
    pub fn require_push_mirror_maker(&self) -> Result<()> {
        self.require_attempt(Action::AddPushMirror)?;
        self.require_scope(Scope::ObjectsRead)?;
        self.require_underived("add a push mirror")
    }

    pub fn require_webhook_maker(&self) -> Result<()> {
        self.require_more_than_refs()?;
        self.require_underived("create a webhook")
    }

    /// A derived token leaves behind no credential and no webhook.
    pub(super) fn require_underived(&self, verb: &str) -> Result<()> {
        if self.is_derived {
            let problem = format!("a derived token cannot {verb}");
            return Err(Error::forbidden(Denial::Credential, problem));
        }
        Ok(())
    }
}

/// The scope of a deploy key with this role.
fn objects_scope(role: Role) -> Scope {
    if role >= Role::Write { Scope::ObjectsWrite } else { Scope::ObjectsRead }
}

impl RepoAccess {
    pub fn require_ready(self) -> Result<()> {
        let problem = match self.status {
            RepoStatus::Ready => return Ok(()),
            RepoStatus::Initializing => "the repository is still being initialized; retry shortly",
            RepoStatus::Failed => "the repository failed to initialize; delete it and try again",
        };
        Err(Error::conflict(Conflict::NotReady, problem))
    }
}
