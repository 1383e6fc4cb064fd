//! Which account a name means. Addresses follow a rename; changes and grants do not.

use crate::{
    forge::Account,
    model::{AccountKind, Conflict, Error, Result},
    store::{Db, Tx},
};

fn missing(kind: Option<AccountKind>, name: &str, remark: &str) -> Error {
    let noun = match kind {
        Some(AccountKind::User) => "user",
        Some(AccountKind::Organization) => "organization",
        None => "user or organization",
    };
    Error::not_found(format!("{noun} {name:?}{remark}"))
}

/// The account that has `name` now, for changing it or giving it something. A former name does not
/// count: the next time that the same request is sent, it may be somebody else's.
pub(in crate::forge) async fn named(
    db: &Db,
    kind: Option<AccountKind>,
    name: &str,
) -> Result<Account> {
    let fits = |account: &Account| kind.is_none_or(|kind| kind == account.kind);
    if let Some(account) = db.account_named(name).await?.filter(fits) {
        return Ok(account);
    }
    let renamed = db.account_formerly_named(name).await?.filter(fits);
    let remark = renamed.map(|account| format!(" (renamed to {:?})", account.name));
    Err(missing(kind, name, &remark.unwrap_or_default()))
}

/// The owner in a repository's address, which may be a former name.
pub(in crate::forge) async fn owner_at(db: &Db, name: &str) -> Result<Account> {
    db.account_at(name).await?.ok_or_else(|| missing(None, name, ""))
}

/// Fails if an account has the name. Otherwise it stops leading to any that had it.
pub(super) async fn claim_name(tx: &Tx, key: &str) -> Result<()> {
    if let Some(other) = tx.account_named(key).await? {
        let problem = format!("the name {:?} is taken; choose another", other.name);
        return Err(Error::conflict(Conflict::NameTaken, problem));
    }
    tx.delete_former_name(key).await
}
