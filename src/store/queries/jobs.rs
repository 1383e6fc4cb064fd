//! The job queue's rows.

use std::collections::HashMap;

use sea_orm::{
    ActiveModelTrait, ColumnTrait, EntityTrait, ExprTrait, IntoActiveModel, NotSet, PaginatorTrait,
    QueryFilter, QueryOrder, QuerySelect, sea_query::OnConflict,
};

use crate::{
    boxed,
    model::{AccountId, Result, Timestamp},
    store::{
        Db, Tx,
        db::rows::ROWS_PER_STATEMENT,
        entity::job::{ActiveModel, Column, Entity, Model},
    },
};

impl Db {
    /// The longest-waiting jobs in `lane` that are due and that nobody holds.
    #[boxed]
    pub async fn due_jobs(
        &self,
        lane: &str,
        now: Timestamp,
        except: Vec<i64>,
        except_users: Vec<AccountId>,
        limit: usize,
    ) -> Result<Vec<Model>> {
        let jobs = Entity::find()
            .filter(Column::Lane.eq(lane))
            .filter(Column::RunAt.lte(now))
            .filter(Column::LeasedUntil.lte(now))
            .filter(Column::Id.is_not_in(except))
            .filter(Column::UserId.is_null().or(Column::UserId.is_not_in(except_users)))
            .order_by_asc(Column::RunAt);
        Ok(jobs.limit(limit as u64).all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn job_with_payload(&self, payload: &str) -> Result<Option<Model>> {
        Ok(Entity::find().filter(Column::Payload.eq(payload)).one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn count_due_jobs(&self, now: Timestamp) -> Result<u64> {
        Ok(Entity::find().filter(Column::RunAt.lte(now)).count(&self.executor()).await?)
    }

    #[boxed]
    pub async fn count_failing_jobs(&self) -> Result<u64> {
        Ok(Entity::find().filter(Column::LastError.is_not_null()).count(&self.executor()).await?)
    }

    /// Those of `ids` that exist.
    #[boxed]
    pub async fn jobs(&self, ids: Vec<i64>) -> Result<HashMap<i64, Model>> {
        let jobs = Entity::find().filter(Column::Id.is_in(ids)).all(&self.executor()).await?;
        Ok(jobs.into_iter().map(|job| (job.id, job)).collect())
    }
}

impl Tx {
    /// Adds `jobs`. One that is queued already takes the new time, and counts another request.
    pub async fn enqueue_jobs(&self, jobs: Vec<Model>) -> Result<()> {
        let mut queued = OnConflict::column(Column::Payload);
        queued.update_columns([Column::RunAt, Column::Attempts, Column::UserId]);
        queued.value(Column::Requests, Column::Requests.into_expr().add(1));
        let new = |job: Model| ActiveModel { id: NotSet, ..job.into_active_model().reset_all() };
        self.upsert_jobs(jobs.into_iter().map(new).collect(), queued).await
    }

    /// Writes the leases and outcomes of jobs that were read in this transaction.
    pub async fn update_jobs(&self, jobs: Vec<Model>) -> Result<()> {
        let mut existing = OnConflict::column(Column::Id);
        existing.update_columns([
            Column::RunAt,
            Column::Attempts,
            Column::Lease,
            Column::LeasedUntil,
            Column::LastError,
        ]);
        let jobs = jobs.into_iter().map(|job| job.into_active_model().reset_all()).collect();
        self.upsert_jobs(jobs, existing).await
    }

    #[boxed]
    async fn upsert_jobs(&self, jobs: Vec<ActiveModel>, on_conflict: OnConflict) -> Result<()> {
        for batch in jobs.chunks(ROWS_PER_STATEMENT) {
            let upsert = Entity::insert_many(batch.to_vec()).on_conflict(on_conflict.clone());
            upsert.exec_without_returning(&self.executor()).await?;
        }
        Ok(())
    }

    #[boxed]
    pub async fn delete_jobs(&self, ids: Vec<i64>) -> Result<()> {
        if !ids.is_empty() {
            Entity::delete_many().filter(Column::Id.is_in(ids)).exec(&self.executor()).await?;
        }
        Ok(())
    }
}
