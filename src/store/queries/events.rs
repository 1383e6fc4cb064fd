//! Recent events.

use sea_orm::{
    ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect, Select,
    sea_query::Expr,
};

use crate::{
    boxed,
    model::{RepoId, Result, Timestamp},
    store::{
        Db, Tx,
        entity::event::{Column, Entity, Model},
    },
};

fn pending() -> Select<Entity> {
    Entity::find().filter(Column::LastWebhookId.is_not_null())
}

impl Db {
    /// Zero if there is none.
    #[boxed]
    pub async fn latest_event_id(&self) -> Result<i64> {
        let latest = Entity::find().order_by_desc(Column::Id).one(&self.executor()).await?;
        Ok(latest.map_or(0, |event| event.id))
    }

    #[boxed]
    pub async fn event_after(&self, repo: RepoId, id: i64) -> Result<Option<Model>> {
        let later = Entity::find().filter(Column::RepoId.eq(repo)).filter(Column::Id.gt(id));
        Ok(later.order_by_asc(Column::Id).one(&self.executor()).await?)
    }

    /// The ids of later events, with their repositories. Oldest first.
    #[boxed]
    pub async fn event_ids_after(&self, id: i64, limit: usize) -> Result<Vec<(i64, RepoId)>> {
        let later = Entity::find().filter(Column::Id.gt(id)).order_by_asc(Column::Id);
        let later = later.limit(limit as u64).select_only().columns([Column::Id, Column::RepoId]);
        Ok(later.into_tuple().all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn last_pending_event_id(&self) -> Result<Option<i64>> {
        let ids = pending().order_by_desc(Column::Id).select_only().column(Column::Id);
        Ok(ids.into_tuple().one(&self.executor()).await?)
    }

    /// Oldest first, up to the id `last`.
    #[boxed]
    pub async fn pending_events(&self, last: i64, limit: usize) -> Result<Vec<Model>> {
        let events = pending().filter(Column::Id.lte(last)).order_by_asc(Column::Id);
        Ok(events.limit(limit as u64).all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn count_pending_events(&self) -> Result<u64> {
        Ok(pending().count(&self.executor()).await?)
    }
}

impl Tx {
    /// Returns whether all of them were pending.
    #[boxed]
    pub async fn mark_events_dispatched(&self, ids: Vec<i64>) -> Result<bool> {
        let count = ids.len() as u64;
        let mark = Entity::update_many()
            .col_expr(Column::LastWebhookId, Expr::val(None::<i64>))
            .filter(Column::Id.is_in(ids))
            .filter(Column::LastWebhookId.is_not_null());
        Ok(mark.exec(&self.executor()).await?.rows_affected == count)
    }

    /// Pending ones stay.
    #[boxed]
    pub async fn delete_events_before(&self, time: Timestamp) -> Result<()> {
        let old = Entity::delete_many()
            .filter(Column::Created.lt(time))
            .filter(Column::LastWebhookId.is_null());
        Ok(old.exec(&self.executor()).await.map(drop)?)
    }
}
