//! Removing a member from an organization, and from its repositories.

use super::{
    Accounts,
    organizations::{org_role_of, organization_named, require_an_owner},
    users::user_named,
};
use crate::{
    forge::{Account, Caller, repos::audit::Audited},
    model::Result,
};

impl Accounts {
    /// Owners may remove anyone, and anyone may leave. Their places in teams go with the membership.
    /// `remove_roles` also ends what single repositories gave them, even if they are no member.
    pub async fn remove_member(
        &self,
        caller: &Caller,
        org: &str,
        user: &str,
        remove_roles: bool,
    ) -> Result<Account> {
        let rights = caller.rights();
        rights.require_account_control()?;
        let tx = self.database.begin().await?;
        let (org, user) = (organization_named(&tx, org).await?, user_named(&tx, user).await?);
        if !rights.controls(user.id) {
            rights.require_org_owner(org_role_of(&tx, caller, org.id).await?)?;
        }
        if let Some(row) = tx.membership(org.id, user.id).await? {
            tx.delete(row).await?;
            self.audit(&tx, caller, org.id, Audited::MemberRemoved { user: &user.name }).await?;
        }
        require_an_owner(&tx, &org).await?;
        if remove_roles {
            let (name, actor, now) = (&user.name, rights.user, self.clock.now());
            let repos = tx.delete_collaborations(org.id, user.id).await?;
            let removed = Audited::CollaboratorRemoved { user: name };
            removed.record_in_each(&tx, actor, &repos, now).await?;
            let repos = tx.disallow_user(org.id, user.id).await?;
            Audited::Disallowed { name }.record_in_each(&tx, actor, &repos, now).await?;
        }
        tx.commit().await.map(|()| org)
    }
}
