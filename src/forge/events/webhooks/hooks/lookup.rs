//! Finding hooks for their admins.

use std::{collections::HashMap, ops::Deref, sync::Arc};

use crate::{
    forge::{Account, Caller, Repo, accounts::organizations::org_role_of, webhooks::Webhooks},
    model::{Action, Denial, Error, RepoId, Result},
    store::{Db, entity::webhook},
};

/// What a hook belongs to.
#[derive(Clone)]
pub enum HookOwner {
    Repository(Repo),
    Organization(Arc<Account>),
}

/// Proof that one caller may read one hook and its deliveries.
#[derive(Clone)]
pub struct Hook {
    pub(super) row: webhook::Model,
    pub(super) owner: HookOwner,
}

impl Deref for Hook {
    type Target = webhook::Model;

    fn deref(&self) -> &webhook::Model {
        &self.row
    }
}

impl Hook {
    pub fn owner(&self) -> &HookOwner {
        &self.owner
    }
}

impl HookOwner {
    async fn require_reader(&self, db: &Db, caller: &Caller) -> Result<()> {
        match self {
            Self::Repository(repo) => repo.require(Action::ReadHooks),
            Self::Organization(org) => {
                caller.rights().require_org_auditor(org_role_of(db, caller, org.id).await?)
            }
        }
    }

    pub(super) async fn require_manager(&self, db: &Db, caller: &Caller) -> Result<()> {
        match self {
            Self::Repository(repo) => repo.require(Action::ChangeHooks),
            Self::Organization(org) => {
                caller.rights().require_account_control()?;
                caller.rights().require_org_owner(org_role_of(db, caller, org.id).await?)
            }
        }
    }

    /// Newest first.
    pub(super) async fn rows(&self, db: &Db) -> Result<Vec<webhook::Model>> {
        match self {
            Self::Repository(repo) => db.repository_hooks(vec![repo.id]).await,
            Self::Organization(org) => db.organization_hooks(org.id).await,
        }
    }
}

/// The part of the check that needs no hook.
fn require_reader(caller: &Caller) -> Result<()> {
    caller.rights().require_hook_reader()?;
    // A user's webhook runs without a token, and its payload must not hold other payloads.
    let refusal = || Error::forbidden(Denial::Policy, "a webhook cannot read hooks");
    caller.token().map(drop).ok_or_else(refusal)
}

impl Webhooks {
    /// The hooks of each of `repos`, newest first, or why the caller may not list them. One query.
    pub async fn repository_hooks(
        &self,
        caller: &Caller,
        repos: &[Repo],
    ) -> Result<HashMap<RepoId, Result<Vec<Hook>>>> {
        require_reader(caller)?;
        let allowed = repos.iter().filter(|repo| repo.require(Action::ReadHooks).is_ok());
        let ids = allowed.map(|repo| repo.id).collect();
        let rows = self.database.read().repository_hooks(ids).await?;
        let hooks_of = |repo: &Repo| {
            repo.require(Action::ReadHooks)?;
            let own = rows.iter().filter(|row| row.repo_id == Some(repo.id)).cloned();
            Ok(own.map(|row| Hook { row, owner: HookOwner::Repository(repo.clone()) }).collect())
        };
        Ok(repos.iter().map(|repo| (repo.id, hooks_of(repo))).collect())
    }

    /// Newest first.
    pub async fn organization_hooks(&self, caller: &Caller, org: &Account) -> Result<Vec<Hook>> {
        require_reader(caller)?;
        let (db, owner) = (self.database.read(), HookOwner::Organization(org.clone().into()));
        owner.require_reader(db, caller).await?;
        let rows = owner.rows(db).await?;
        Ok(rows.into_iter().map(|row| Hook { row, owner: owner.clone() }).collect())
    }

    /// For all but its admins there is no such hook.
    pub async fn hook(&self, caller: &Caller, id: i64) -> Result<Option<Hook>> {
        self.hook_in(self.database.read(), caller, id).await
    }

    async fn hook_in(&self, db: &Db, caller: &Caller, id: i64) -> Result<Option<Hook>> {
        require_reader(caller)?;
        let Some(row) = db.webhook(id).await?.filter(webhook::Model::is_hook) else {
            return Ok(None);
        };
        let owner = match row.account_id {
            Some(org) => db.account(org).await?.map(|org| HookOwner::Organization(org.into())),
            None => {
                let mut repos =
                    self.access.visible(db, caller, Vec::from_iter(row.repo_id)).await?;
                repos.pop().map(HookOwner::Repository)
            }
        };
        let Some(owner) = owner else { return Ok(None) };
        match owner.require_reader(db, caller).await {
            Ok(()) => Ok(Some(Hook { row, owner })),
            Err(Error::Forbidden { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// A hook that the caller may change.
    pub(super) async fn managed_hook(&self, db: &Db, caller: &Caller, id: i64) -> Result<Hook> {
        let hook = self.hook_in(db, caller, id).await?.ok_or_else(|| Error::not_found("hook"))?;
        hook.owner.require_manager(db, caller).await?;
        Ok(hook)
    }
}
