//! Organizations and their members.

use super::{
    Accounts,
    names::named,
    users::{add_account, user_named},
};
use crate::{
    forge::{Account, Caller, ProfileChanges, repos::audit::Audited},
    model::{
        AccountId, AccountKind, AccountName, BaseRole, Conflict, Error, OrgRole, Result, Timestamp,
    },
    store::{AuditLog, Db, Tx, UNSAVED, entity::membership},
};

/// One end of a membership: a member of an organization, or an organization of a user.
#[derive(Debug, Clone)]
pub struct Membership {
    pub id: i64,
    pub account: Account,
    pub role: OrgRole,
    pub created: Timestamp,
}

impl From<(membership::Model, Account)> for Membership {
    fn from((row, account): (membership::Model, Account)) -> Self {
        Self { id: row.id, account, role: row.role, created: row.created }
    }
}

#[derive(Default)]
pub struct OrgChanges {
    pub profile: ProfileChanges,
    pub members_create: Option<bool>,
    pub base_role: Option<BaseRole>,
}

/// The caller's role in `org`.
pub(in crate::forge) async fn org_role_of(
    db: &Db,
    caller: &Caller,
    org: AccountId,
) -> Result<Option<OrgRole>> {
    let Some(user) = caller.user() else { return Ok(None) };
    Ok(db.membership(org, user.id).await?.map(|membership| membership.role))
}

pub(in crate::forge) async fn organization_named(db: &Db, name: &str) -> Result<Account> {
    named(db, Some(AccountKind::Organization), name).await
}

pub(super) async fn require_an_owner(tx: &Tx, org: &Account) -> Result<()> {
    if tx.members(org.id).await?.iter().any(|(membership, _)| membership.role == OrgRole::Owner) {
        return Ok(());
    }
    let problem = format!("{} would have no owner left; add another owner first", org.name);
    Err(Error::conflict(Conflict::LastOwner, problem))
}

impl Accounts {
    /// The caller becomes its owner.
    pub async fn create_organization(
        &self,
        caller: &Caller,
        name: &AccountName,
        profile: ProfileChanges,
    ) -> Result<Account> {
        caller.rights().require_account_control()?;
        let mut org = Account::blank(AccountKind::Organization, name, self.clock.now());
        profile.apply(&mut org)?;
        let tx = self.database.begin().await?;
        let org = add_account(&tx, org).await?;
        self.add_member(&tx, org.id, caller.require_user()?.id, OrgRole::Owner).await?;
        tx.commit().await?;
        Ok(org)
    }

    pub async fn update_organization(
        &self,
        caller: &Caller,
        name: &str,
        changes: OrgChanges,
    ) -> Result<Account> {
        let (tx, mut org) = self.begin_org_change(caller, name).await?;
        changes.profile.apply(&mut org)?;
        if let Some(is_allowed) = changes.members_create.filter(|new| *new != org.members_create) {
            self.audit(&tx, caller, org.id, Audited::MemberCreationSet { is_allowed }).await?;
            org.members_create = is_allowed;
        }
        if let Some(to) = changes.base_role.filter(|new| *new != org.base_role) {
            self.audit(&tx, caller, org.id, Audited::BaseRoleChanged { from: org.base_role, to })
                .await?;
            org.base_role = to;
        }
        org.updated = self.clock.now();
        let org = tx.update(org).await?;
        tx.commit().await?;
        Ok(org)
    }

    /// Adds a member, or changes their role.
    pub async fn set_member(
        &self,
        caller: &Caller,
        org: &str,
        user: &str,
        role: OrgRole,
    ) -> Result<Membership> {
        let (tx, org) = self.begin_org_change(caller, org).await?;
        let user = user_named(&tx, user).await?;
        if tx.membership(org.id, user.id).await?.is_none_or(|old| old.role != role) {
            self.audit(&tx, caller, org.id, Audited::MemberSet { user: &user.name, role }).await?;
        }
        let row = self.add_member(&tx, org.id, user.id, role).await?;
        require_an_owner(&tx, &org).await?;
        tx.commit().await?;
        Ok((row, user).into())
    }

    /// Newest first.
    pub async fn members(&self, caller: &Caller, org: AccountId) -> Result<Vec<Membership>> {
        caller.require_profiles()?;
        Ok(self.database.read().members(org).await?.into_iter().map(Into::into).collect())
    }

    /// Newest first.
    pub async fn organizations_of(
        &self,
        caller: &Caller,
        user: AccountId,
    ) -> Result<Vec<Membership>> {
        caller.require_profiles()?;
        Ok(self.database.read().organizations_of(user).await?.into_iter().map(Into::into).collect())
    }

    /// Whether the caller is a member of `org`, or administers the site.
    pub async fn is_member(&self, caller: &Caller, org: &Account) -> Result<bool> {
        Ok(caller.rights().administers_site()
            || org_role_of(self.database.read(), caller, org.id).await?.is_some())
    }

    /// Begins a change to an organization that the caller owns.
    pub(super) async fn begin_org_change(
        &self,
        caller: &Caller,
        name: &str,
    ) -> Result<(Tx, Account)> {
        caller.rights().require_account_control()?;
        let tx = self.database.begin().await?;
        let org = organization_named(&tx, name).await?;
        caller.rights().require_org_owner(org_role_of(&tx, caller, org.id).await?)?;
        Ok((tx, org))
    }

    /// Writes to the audit log of `org`.
    pub(super) async fn audit(
        &self,
        tx: &Tx,
        actor: &Caller,
        org: AccountId,
        what: Audited<'_>,
    ) -> Result<()> {
        what.record(tx, actor.rights().user, AuditLog::Organization(org), self.clock.now()).await
    }

    async fn add_member(
        &self,
        tx: &Tx,
        org_id: AccountId,
        user_id: AccountId,
        role: OrgRole,
    ) -> Result<membership::Model> {
        match tx.membership(org_id, user_id).await? {
            Some(row) => tx.update(membership::Model { role, ..row }).await,
            None => {
                tx.insert(membership::Model {
                    id: UNSAVED,
                    org_id,
                    user_id,
                    role,
                    created: self.clock.now(),
                })
                .await
            }
        }
    }
}
