//! Who may rename or delete an account.

use super::{names::named, organizations::org_role_of};
use crate::{
    forge::{Account, Caller},
    model::{AccountKind, Result},
    store::Db,
};

/// The account called `name`, if the caller is that user, owns that organization, or administers
/// the site.
pub(super) async fn controlled_account(
    db: &Db,
    caller: &Caller,
    kind: Option<AccountKind>,
    name: &str,
) -> Result<Account> {
    let account = named(db, kind, name).await?;
    if account.is_organization() {
        caller.rights().require_org_owner(org_role_of(db, caller, account.id).await?)?;
    } else {
        caller.rights().require_control_of(account.id)?;
    }
    Ok(account)
}
