//! Renaming a user or an organization. Rows refer to an account by id, so only its own changes.

use super::{Accounts, control::controlled_account, names::claim_name};
use crate::{
    forge::{Account, Caller, repos::audit::Audited},
    model::{AccountKind, AccountName, Result},
};

/// How many of an account's former names keep leading to it.
const KEPT_NAMES: usize = 20;

impl Accounts {
    /// `kind` is the only kind of account that `name` may mean.
    pub async fn rename_account(
        &self,
        caller: &Caller,
        kind: Option<AccountKind>,
        name: &str,
        new_name: &AccountName,
    ) -> Result<Account> {
        caller.rights().require_account_control()?;
        let tx = self.database.begin().await?;
        let mut account = controlled_account(&tx, caller, kind, name).await?;
        let key = new_name.key();
        if key != account.name_key {
            claim_name(&tx, &key).await?;
            tx.add_former_name(account.id, account.name_key.clone(), KEPT_NAMES).await?;
            // The sign-in provider gave no address, so this one stands in.
            if let Some(host) =
                account.email.strip_prefix(&format!("{}@noreply.", account.name_key))
            {
                account.email = format!("{key}@noreply.{host}");
            }
        }
        if account.is_organization() && account.name != new_name.to_string() {
            let renamed =
                Audited::OrganizationRenamed { from: &account.name, to: &new_name.to_string() };
            self.audit(&tx, caller, account.id, renamed).await?;
        }
        let (name_key, updated) = (key, self.clock.now());
        let account = Account { name: new_name.to_string(), name_key, updated, ..account };
        let account = tx.update(account).await?;
        tx.commit().await?;
        let by = caller.user().map(|user| user.name.as_str());
        tracing::info!(id = %account.id, from = name, to = account.name, by, "an account is renamed");
        Ok(account)
    }
}
