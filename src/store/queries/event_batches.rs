//! Giving events their positions, and deleting them in the same order.

use sea_orm::{
    ColumnTrait, ConnectionTrait, DbBackend, EntityTrait, ExprTrait, QueryFilter, QueryOrder,
    QuerySelect, QueryTrait, Select,
};

use crate::{
    boxed,
    model::{Result, Timestamp},
    store::{
        Db, Tx,
        db::{connection::Cost, rows::ROWS_PER_STATEMENT},
        entity::{
            event,
            event_batch::{Column, Entity, Model},
        },
    },
};

/// The key spells "events".
const LOCK_POSITIONS: &str = "SELECT pg_advisory_xact_lock(111559054488691)";

fn without_position() -> Select<event::Entity> {
    event::Entity::find().filter(event::Column::Position.is_null()).select_only()
}

impl Db {
    #[boxed]
    pub async fn event_batch(&self, position: i64) -> Result<Option<Model>> {
        Ok(Entity::find_by_id(position).one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn last_event_batch(&self) -> Result<Option<Model>> {
        let last = Entity::find().order_by_desc(Column::Position).limit(1).build(self.backend());
        let batches = self.select(last, Cost::Lookup, |row| {
            Ok(Model { position: row.cell()?, nonce: row.cell()?, created: row.cell()? })
        });
        Ok(batches.await?.pop())
    }

    /// Oldest first.
    #[boxed]
    pub async fn first_event_batches(&self, limit: u64) -> Result<Vec<Model>> {
        Ok(Entity::find().order_by_asc(Column::Position).limit(limit).all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn last_event_without_position(&self) -> Result<Option<i64>> {
        let ids = without_position().column(event::Column::Id).order_by_desc(event::Column::Id);
        let last = ids.limit(1).build(self.backend());
        Ok(self.select(last, Cost::Lookup, |row| row.cell()).await?.pop())
    }

    /// The ids and times of one batch, with the lowest ids up to `last`.
    #[boxed]
    pub async fn events_without_position(&self, last: i64) -> Result<Vec<(i64, Timestamp)>> {
        let events = without_position()
            .columns([event::Column::Id, event::Column::Created])
            .filter(event::Column::Id.lte(last))
            .order_by_asc(event::Column::Id)
            .limit(ROWS_PER_STATEMENT as u64);
        Ok(events.into_tuple().all(&self.executor()).await?)
    }
}

impl Tx {
    /// Until this transaction ends, no other gives out positions, whatever else may run beside it.
    #[boxed]
    pub async fn lock_event_positions(&self) -> Result<()> {
        if self.backend() == DbBackend::Postgres {
            self.executor().execute_unprepared(LOCK_POSITIONS).await?;
        }
        Ok(())
    }

    /// Gives each of these events its id plus `offset`.
    #[boxed]
    pub async fn set_event_positions(&self, ids: Vec<i64>, offset: i64) -> Result<()> {
        let update = event::Entity::update_many()
            .col_expr(event::Column::Position, event::Column::Id.into_expr().add(offset))
            .filter(event::Column::Id.is_in(ids));
        Ok(update.exec(&self.executor()).await.map(drop)?)
    }

    /// Makes the batch at `position` the oldest. Pending events stay for the webhooks' sake.
    #[boxed]
    pub async fn delete_events_through(&self, position: i64) -> Result<()> {
        let events = event::Entity::delete_many()
            .filter(event::Column::Position.lte(position))
            .filter(event::Column::LastWebhookId.is_null());
        events.exec(&self.executor()).await?;
        let batches = Entity::delete_many().filter(Column::Position.lt(position));
        Ok(batches.exec(&self.executor()).await.map(drop)?)
    }
}
