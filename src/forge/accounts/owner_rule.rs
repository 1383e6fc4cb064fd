//! Gogs' rule that only an owner creates or deletes a repository, whatever role others have.
//!
//! It binds a caller made by [`Caller::under_owner_rule`], in the transaction of the change.

use super::{Accounts, organizations::org_role_of};
use crate::{
    forge::{Account, Caller},
    model::Result,
    store::Db,
};

/// Fails if the rule binds the caller, and they neither are `owner` nor own it.
pub(in crate::forge) async fn check(db: &Db, caller: &Caller, owner: &Account) -> Result<()> {
    if !caller.is_under_owner_rule() {
        return Ok(());
    }
    caller.rights().require_owner(owner.id, org_role_of(db, caller, owner.id).await?)
}

/// Like [`check`], but a site admin creates in any organization.
pub(in crate::forge) async fn check_creation(
    db: &Db,
    caller: &Caller,
    owner: &Account,
) -> Result<()> {
    if owner.is_organization() && caller.rights().is_site_admin {
        return Ok(());
    }
    check(db, caller, owner).await
}

impl Accounts {
    /// [`Caller::under_owner_rule`] for creating under `owner`. It already refuses a caller who
    /// breaks the rule, before their input is judged or an import is fetched.
    pub async fn creator_under_owner_rule(
        &self,
        caller: &Caller,
        owner: &Account,
    ) -> Result<Caller> {
        let caller = caller.under_owner_rule();
        check_creation(self.database.read(), &caller, owner).await?;
        Ok(caller)
    }
}
