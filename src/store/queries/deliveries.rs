//! Webhooks' deliveries.

use std::collections::HashMap;

use sea_orm::{
    ActiveModelTrait, ColumnTrait, EntityTrait, ExprTrait, IntoActiveModel, NotSet, PaginatorTrait,
    QueryFilter, QueryOrder, QuerySelect, Select,
    sea_query::{Expr, OnConflict},
};

use crate::{
    boxed,
    model::{Page, Result, Timestamp},
    store::{
        Db, Tx,
        db::rows::ROWS_PER_STATEMENT,
        entity::{
            delivery::{ActiveModel, Column, Entity, Model},
            job,
        },
    },
};

const BYTES_PER_STATEMENT: usize = 4 << 20;

fn deliveries_of(webhook: i64) -> Select<Entity> {
    Entity::find().filter(Column::WebhookId.eq(webhook))
}

/// As many of `rows` as one statement takes. `None` when there are no more.
fn next_batch(rows: &mut impl Iterator<Item = Model>) -> Option<Vec<ActiveModel>> {
    let (mut batch, mut bytes) = (Vec::new(), 0);
    while batch.len() < ROWS_PER_STATEMENT
        && bytes < BYTES_PER_STATEMENT
        && let Some(row) = rows.next()
    {
        let texts = [&row.payload, &row.response_headers, &row.response_body];
        bytes += row.event.len() + texts.into_iter().flatten().map(String::len).sum::<usize>();
        batch.push(row.into_active_model().reset_all());
    }
    (!batch.is_empty()).then_some(batch)
}

impl Db {
    #[boxed]
    pub async fn delivery(&self, webhook: i64, uuid: &str) -> Result<Option<Model>> {
        if uuid.contains('\0') {
            return Ok(None);
        }
        Ok(deliveries_of(webhook).filter(Column::Uuid.eq(uuid)).one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn deliveries(
        &self,
        webhook: i64,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<Model>> {
        self.newest_first(deliveries_of(webhook), Column::Id, before, size).await
    }

    #[boxed]
    pub async fn count_deliveries(&self, webhook: i64) -> Result<u64> {
        Ok(deliveries_of(webhook).count(&self.executor()).await?)
    }

    /// The one whose attempt comes first.
    #[boxed]
    pub async fn next_delivery(&self, webhook: i64, except: Vec<i64>) -> Result<Option<Model>> {
        let pending = deliveries_of(webhook)
            .filter(Column::NextAttempt.is_not_null())
            .filter(Column::Id.is_not_in(except))
            .order_by_asc(Column::NextAttempt)
            .order_by_asc(Column::Id);
        Ok(pending.one(&self.executor()).await?)
    }

    /// `next_attempt` and `retry_until` of those of `ids` that exist.
    #[boxed]
    pub async fn delivery_schedules(
        &self,
        ids: Vec<i64>,
    ) -> Result<HashMap<i64, (Option<Timestamp>, Timestamp)>> {
        let rows = Entity::find().filter(Column::Id.is_in(ids)).select_only();
        let rows = rows.columns([Column::Id, Column::NextAttempt, Column::RetryUntil]);
        let rows: Vec<(i64, Option<Timestamp>, Timestamp)> =
            rows.into_tuple().all(&self.executor()).await?;
        Ok(rows.into_iter().map(|(id, next, until)| (id, (next, until))).collect())
    }
}

impl Tx {
    /// Their ids follow their order. Only one statement's rows are in memory at a time.
    pub async fn insert_deliveries(&self, mut rows: impl Iterator<Item = Model>) -> Result<()> {
        while let Some(mut batch) = next_batch(&mut rows) {
            for row in &mut batch {
                row.id = NotSet;
            }
            self.upsert_deliveries(batch).await?;
        }
        Ok(())
    }

    /// Writes how attempts went, into rows that were found in this transaction.
    pub async fn update_deliveries(&self, rows: Vec<Model>) -> Result<()> {
        // The event is not updated, so it need not be sent.
        let rows = rows.into_iter().map(|row| Model { event: String::new(), ..row });
        let mut rows = rows.collect::<Vec<_>>().into_iter();
        while let Some(batch) = next_batch(&mut rows) {
            self.upsert_deliveries(batch).await?;
        }
        Ok(())
    }

    #[boxed]
    async fn upsert_deliveries(&self, rows: Vec<ActiveModel>) -> Result<()> {
        let mut existing = OnConflict::column(Column::Id);
        existing.update_columns([
            Column::Payload,
            Column::RequestHeaders,
            Column::ResponseStatus,
            Column::ResponseHeaders,
            Column::ResponseBody,
            Column::Failure,
            Column::Attempts,
            Column::NextAttempt,
            Column::RetryUntil,
        ]);
        let upsert = Entity::insert_many(rows).on_conflict(existing);
        Ok(upsert.exec_without_returning(&self.executor()).await.map(drop)?)
    }

    #[boxed]
    pub async fn delete_deliveries(&self, ids: Vec<i64>) -> Result<()> {
        if !ids.is_empty() {
            Entity::delete_many().filter(Column::Id.is_in(ids)).exec(&self.executor()).await?;
        }
        Ok(())
    }

    /// Makes every delivery that waits for a retry due, with the jobs in `lane` that send them.
    /// Others may be under way on another node, where a new time would read as a redelivery.
    #[boxed]
    pub async fn make_retries_due(&self, lane: &str, now: Timestamp) -> Result<()> {
        Entity::update_many()
            .col_expr(Column::NextAttempt, Expr::val(now))
            .filter(Column::Attempts.gt(0))
            .filter(Column::NextAttempt.gt(now))
            .exec(&self.executor())
            .await?;
        job::Entity::update_many()
            .col_expr(job::Column::RunAt, Expr::val(now))
            .col_expr(job::Column::Requests, Expr::col(job::Column::Requests).add(1))
            .filter(job::Column::Lane.eq(lane))
            .exec(&self.executor())
            .await?;
        Ok(())
    }

    #[boxed]
    pub async fn delete_deliveries_before(&self, time: Timestamp) -> Result<()> {
        let old = Entity::delete_many()
            .filter(Column::Created.lt(time))
            .filter(Column::NextAttempt.is_null());
        Ok(old.exec(&self.executor()).await.map(drop)?)
    }
}
