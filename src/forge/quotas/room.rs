//! The check that whatever adds data must pass, and the stored size of git data that it goes by.

use crate::{
    forge::{Account, Repo},
    git,
    model::{Error, Limit, Limits, RepoId, Result},
    store::{Database, Db, Tx},
};

/// Fails if `owner` is past their quota, or would be with `adding` more bytes. Without a quota it
/// makes no query. It is exact in the transaction that records the bytes, and a forecast outside.
pub(in crate::forge) async fn require_room(
    db: &Db,
    limits: &Limits,
    owner: &Account,
    adding: u64,
) -> Result<()> {
    let Some(quota) = owner.quota.bytes(limits.quota) else { return Ok(()) };
    let usage = db.usage_by_owner(Some(vec![owner.id])).await?.remove(&owner.id);
    let used = usage.unwrap_or_default().total();
    if used.saturating_add(adding) <= quota {
        return Ok(());
    }
    let addition = if adding > 0 { format!(", and this adds {adding}") } else { String::new() };
    let problem = format!(
        "{} uses {used} bytes of a quota of {quota}{addition}; delete or purge something, or ask \
         a site admin for more",
        owner.name
    );
    Err(Error::limit(Limit::Quota, problem))
}

/// Checks and counts `bytes` of new git objects at once, so that writes to several of an owner's
/// repositories cannot each take the same room. A change that brings none always passes.
pub(in crate::forge) async fn admit_git_objects(
    tx: &Tx,
    limits: &Limits,
    repo: &Repo,
    bytes: u64,
) -> Result<()> {
    if bytes == 0 {
        return Ok(());
    }
    require_room(tx, limits, repo.owner(), bytes).await?;
    tx.add_git_size(repo.id, bytes).await
}

/// Stores what the repository's git objects take now. Not for use in a transaction.
pub(in crate::forge) async fn measure_git(
    database: &Database,
    id: RepoId,
    disk: &git::Repository,
) -> Result<()> {
    let size = disk.size().await?;
    let tx = database.begin().await?;
    tx.set_git_size(id, size).await?;
    tx.commit().await
}
