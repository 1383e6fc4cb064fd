//! Locks on paths, with their users.

use sea_orm::{
    ColumnTrait, Condition, EntityTrait, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect,
};

use crate::{
    boxed,
    model::{Page, RepoId, Result},
    store::{
        Db,
        entity::{
            account,
            lfs_lock::{Column, Entity, Model},
        },
    },
};

/// Which of a repository's locks are wanted.
#[derive(Default)]
pub struct LockFilter<'a> {
    pub id: Option<i64>,
    pub path: Option<&'a str>,
    /// The id of the last lock on the page before.
    pub after: Option<i64>,
}

impl Db {
    /// Oldest first.
    #[boxed]
    pub async fn lfs_locks(
        &self,
        repo: RepoId,
        filter: &LockFilter<'_>,
        size: usize,
    ) -> Result<Page<(Model, account::Model)>> {
        let wanted = Condition::all()
            .add(Column::RepoId.eq(repo))
            .add_option(filter.id.map(|id| Column::Id.eq(id)))
            .add_option(filter.path.map(|path| Column::Path.eq(path)))
            .add_option(filter.after.map(|id| Column::Id.gt(id)));
        let rows = Entity::find().filter(wanted).order_by_asc(Column::Id).limit(size as u64 + 1);
        Ok(Page::take(self.with_accounts(rows, Column::UserId).await?, size))
    }

    #[boxed]
    pub async fn count_lfs_locks(&self, repo: RepoId) -> Result<u64> {
        Ok(Entity::find().filter(Column::RepoId.eq(repo)).count(&self.executor()).await?)
    }
}
