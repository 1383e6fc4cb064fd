//! Events, as feeds and webhooks read them.

use sea_orm::{
    ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect, Select,
    sea_query::Expr,
};

use crate::{
    boxed,
    model::{EventKind, RepoId, Result},
    store::{
        Db, Tx,
        entity::event::{Column, Entity, Model},
    },
};

fn pending() -> Select<Entity> {
    Entity::find().filter(Column::LastWebhookId.is_not_null())
}

/// Selects the positions that follow `position`, in order.
fn after(position: i64) -> Select<Entity> {
    let later = Entity::find().filter(Column::Position.gt(position));
    later.order_by_asc(Column::Position).select_only().column(Column::Position)
}

impl Db {
    /// The position and the JSON of a repository's next event.
    #[boxed]
    pub async fn event_after(&self, repo: RepoId, position: i64) -> Result<Option<(i64, String)>> {
        let later = after(position).filter(Column::RepoId.eq(repo)).column(Column::Event);
        Ok(later.into_tuple().one(&self.executor()).await?)
    }

    /// The positions of later events, with their repositories. Oldest first.
    #[boxed]
    pub async fn event_positions_after(
        &self,
        position: i64,
        limit: usize,
    ) -> Result<Vec<(i64, Option<RepoId>)>> {
        let later = after(position).column(Column::RepoId).limit(limit as u64);
        Ok(later.into_tuple().all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn last_event_of_kind(&self, repo: RepoId, kind: EventKind) -> Result<Option<Model>> {
        let events = Entity::find().filter(Column::RepoId.eq(repo)).filter(Column::Kind.eq(kind));
        Ok(events.order_by_desc(Column::Id).one(&self.executor()).await?)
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

    /// Lets an event outlive its repository's row, with `json` in place of what it had.
    #[boxed]
    pub async fn detach_event(&self, id: i64, json: String) -> Result<()> {
        let detach = Entity::update_many()
            .col_expr(Column::RepoId, Expr::val(None::<i64>))
            .col_expr(Column::Event, Expr::val(json))
            .filter(Column::Id.eq(id));
        Ok(detach.exec(&self.executor()).await.map(drop)?)
    }
}
