//! What repositories and their owners use, for those who may know, and setting a quota.

use std::collections::HashMap;

use super::Quotas;
use crate::{
    forge::{Account, Caller, Repo, access::lookup::ids_for, accounts::names::named},
    model::{AccountId, Action, DiskUsage, PageSize, Quota, RepoId, Result},
};

#[derive(Clone)]
pub struct OwnerUsage {
    pub owner: Account,
    pub usage: DiskUsage,
    /// The bytes in force. `None` where there is no bound.
    pub quota: Option<u64>,
}

impl Quotas {
    /// The assets of drafts count only for those who see them.
    pub async fn usage_of_repos(&self, repos: &[Repo]) -> Result<HashMap<RepoId, DiskUsage>> {
        let ids = ids_for(repos, Action::ReadMetadata)?;
        let with_drafts = repos.iter().filter(|repo| repo.shows_drafts()).map(|repo| repo.id);
        let with_drafts = with_drafts.collect();
        self.database.read().usage_by_repo(ids, with_drafts).await
    }

    /// For those of `owners` whose totals the caller may see.
    pub async fn usage_of_owners(
        &self,
        caller: &Caller,
        mut owners: Vec<AccountId>,
    ) -> Result<HashMap<AccountId, OwnerUsage>> {
        caller.require_repositories()?;
        let (db, rights) = (self.database.read(), caller.rights());
        let mut roles = HashMap::new();
        if let Some(user) = rights.user {
            let memberships = db.organizations_of(user).await?;
            roles.extend(memberships.into_iter().map(|(row, org)| (org.id, row.role)));
        }
        owners.retain(|owner| rights.sees_usage_of(*owner, roles.get(owner).copied()));
        let usage = db.usage_by_owner(Some(owners.clone())).await?;
        let owners = db.accounts(&owners).await?;
        Ok(owners.into_iter().map(|owner| (owner.id, self.describe(owner, &usage))).collect())
    }

    /// For a site admin: the owner with this name, or all who have a repository, the largest first.
    pub async fn report(&self, caller: &Caller, owner: Option<&str>) -> Result<Vec<OwnerUsage>> {
        caller.rights().require_site_admin()?;
        let db = self.database.read();
        if let Some(name) = owner {
            let owner = named(db, None, name).await?;
            let usage = db.usage_by_owner(Some(vec![owner.id])).await?;
            return Ok(vec![self.describe(owner, &usage)]);
        }
        let (usage, mut report) = (db.usage_by_owner(None).await?, Vec::new());
        let owners = Vec::from_iter(usage.keys().copied());
        for ids in owners.chunks(PageSize::MAX.get()) {
            let accounts = db.accounts(ids).await?;
            report.extend(accounts.into_iter().map(|owner| self.describe(owner, &usage)));
        }
        report.sort_by_key(|line| (u64::MAX - line.usage.total(), line.owner.id.0));
        Ok(report)
    }

    /// A quota below what is in use deletes nothing.
    pub async fn set_quota(&self, caller: &Caller, owner: &str, quota: Quota) -> Result<Account> {
        caller.rights().require_site_admin()?;
        let tx = self.database.begin().await?;
        let owner = named(&tx, None, owner).await?;
        let owner = tx.update(Account { quota, ..owner }).await?;
        tx.commit().await.map(|()| owner)
    }

    fn describe(&self, owner: Account, usage: &HashMap<AccountId, DiskUsage>) -> OwnerUsage {
        let usage = usage.get(&owner.id).copied().unwrap_or_default();
        OwnerUsage { usage, quota: owner.quota.bytes(self.limits.quota), owner }
    }
}
