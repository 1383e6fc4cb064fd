//! Deleting a user or an organization.
//!
//! Foreign keys delete what the account had, and their triggers end its subscriptions on every
//! node. Records of what it did hold a copy of its name. The rest is done here.

use super::{Accounts, control::controlled_account};
use crate::{
    forge::{Account, Caller, jobs::Job, repos::audit::Audited},
    model::{AccountKind, Conflict, Error, OrgRole, Result},
    store::{Db, Tx},
};

impl Accounts {
    /// `kind` is the only kind of account that `name` may mean.
    pub async fn delete_account(
        &self,
        caller: &Caller,
        kind: Option<AccountKind>,
        name: &str,
    ) -> Result<()> {
        caller.rights().require_account_control()?;
        let tx = self.database.begin().await?;
        let account = controlled_account(&tx, caller, kind, name).await?;
        require_other_admin(&tx, &account).await?;
        require_other_owners(&tx, &account).await?;
        self.purge_deleted_repositories(&tx, caller, &account).await?;
        for (_, org) in tx.organizations_of(account.id).await? {
            self.audit(&tx, caller, org.id, Audited::MemberRemoved { user: &account.name }).await?;
        }
        tx.uncount_follows(account.id).await?;
        tx.disown_sources(account.id).await?;
        tx.delete(account.clone()).await?;
        tx.commit().await?;
        let by = caller.user().map(|user| user.name.as_str());
        tracing::info!(id = %account.id, name = account.name, by, "an account is deleted");
        Ok(())
    }

    /// Fails if `owner` has any other. Only a site admin can restore a deleted repository, so only
    /// one may give that up.
    async fn purge_deleted_repositories(
        &self,
        tx: &Tx,
        caller: &Caller,
        owner: &Account,
    ) -> Result<()> {
        let (rows, name) = (tx.repository_rows_of(owner.id).await?, &owner.name);
        if let Some(live) = rows.iter().find(|row| row.deleted.is_none()) {
            let problem = format!(
                "{name} still owns {name}/{}; transfer or delete its repositories first",
                live.name
            );
            return Err(Error::conflict(Conflict::OwnsRepositories, problem));
        }
        if !rows.is_empty() && !caller.rights().administers_site() {
            let problem = format!(
                "{name} has deleted repositories that can still be restored; wait until they are \
                 purged, or ask a site admin to delete the account"
            );
            return Err(Error::conflict(Conflict::OwnsRepositories, problem));
        }
        for row in rows {
            Job::Purge { repo: row.id }.withdraw(tx).await?;
            Job::DiscardFolder { repo: row.rid }.enqueue(tx, self.clock.now()).await?;
            Job::enqueue_discards_of(tx, row.id, self.clock.now()).await?;
            tx.delete(row).await?;
        }
        Ok(())
    }
}

async fn require_other_admin(db: &Db, user: &Account) -> Result<()> {
    if !user.site_admin || db.has_site_admin_besides(user.id).await? {
        return Ok(());
    }
    let problem = format!("{} is the last site admin; make another user one first", user.name);
    Err(Error::conflict(Conflict::LastAdmin, problem))
}

async fn require_other_owners(db: &Db, user: &Account) -> Result<()> {
    let memberships = db.organizations_of(user.id).await?;
    for (_, org) in memberships.iter().filter(|(own, _)| own.role == OrgRole::Owner) {
        let members = db.members(org.id).await?;
        if !members.iter().any(|(it, _)| it.role == OrgRole::Owner && it.user_id != user.id) {
            let problem = format!(
                "{} is the last owner of {}; add another owner, or delete the organization, first",
                user.name, org.name
            );
            return Err(Error::conflict(Conflict::LastOwner, problem));
        }
    }
    Ok(())
}
