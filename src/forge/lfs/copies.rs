//! Giving a repository the LFS objects of another. The two share the files.
//!
//! Whoever calls this has checked that the caller may read the other repository.

use crate::{
    forge::quotas::room::require_room,
    model::{LfsPointer, Limits, RepoId, Result, Timestamp},
    store::{Db, Tx},
};

/// A scan of the history for pointers is needless without any.
pub(in crate::forge) async fn has_lfs_objects(db: &Db, repo: RepoId) -> Result<bool> {
    Ok(!db.lfs_objects_after(repo, None, 1).await?.is_empty())
}

/// Copies those objects of `from` that `pointers` name, or with `None` all, within the quota.
pub(in crate::forge) async fn copy_lfs_objects(
    tx: &Tx,
    limits: &Limits,
    [from, to]: [RepoId; 2],
    pointers: Option<&[LfsPointer]>,
    now: Timestamp,
) -> Result<()> {
    let oids = pointers.map(|pointers| Vec::from_iter(pointers.iter().map(|it| it.oid)));
    if tx.copy_lfs_objects(from, to, oids.as_deref(), now).await? > 0
        && let Some(row) = tx.repository_row(to).await?
        && let Some(owner) = tx.accounts(&[row.owner_id]).await?.pop()
    {
        require_room(tx, limits, &owner, 0).await?;
    }
    Ok(())
}
