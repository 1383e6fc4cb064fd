//! Which repositories a purge concerns.

use std::time::Duration;

use sea_orm::{
    ColumnTrait, EntityTrait, ExprTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait,
    sea_query::Expr,
};

use crate::{
    boxed,
    model::{RepoId, RepoStatus, Result, Timestamp},
    store::{
        Db,
        entity::{
            lfs_object,
            repository::{Column, Entity, Model},
        },
    },
};

impl Db {
    /// Deleted ones too, whoever may see them.
    #[boxed]
    pub async fn fork_rows(&self, parent: RepoId) -> Result<Vec<Model>> {
        let rows = Entity::find().filter(Column::ParentId.eq(parent)).order_by_asc(Column::Id);
        Ok(rows.all(&self.executor()).await?)
    }

    /// Those that are pruned only until before `time`, and have changed since or hold LFS objects
    /// that `lfs_grace` may have spared. The longest overdue come first.
    #[boxed]
    pub async fn repositories_to_prune(
        &self,
        time: Timestamp,
        lfs_grace: Duration,
        limit: u64,
    ) -> Result<Vec<RepoId>> {
        let spared_since = Column::PrunedUntil.into_expr().add((Timestamp(0) - lfs_grace).0);
        let spared = lfs_object::Entity::find()
            .filter(lfs_object::Column::RepoId.into_expr().eq(Column::Id.into_expr()))
            .filter(lfs_object::Column::Created.into_expr().gte(spared_since));
        let has_changed = Column::Updated.into_expr().gte(Column::PrunedUntil.into_expr());
        let rows = Entity::find()
            .filter(Column::Deleted.is_null())
            .filter(Column::Status.eq(RepoStatus::Ready))
            .filter(Column::PrunedUntil.lt(time))
            .filter(has_changed.or(Expr::exists(spared.into_query())));
        let ids = rows.order_by_asc(Column::PrunedUntil).select_only().column(Column::Id);
        Ok(ids.limit(limit).into_tuple().all(&self.executor()).await?)
    }
}
