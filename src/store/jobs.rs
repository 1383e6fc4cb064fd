//! The job queue's rows.

use sea_orm::{ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter, QueryOrder};

use super::{
    Db,
    entity::job::{Column, Entity, Model},
};
use crate::boxed;
use crate::model::{Result, Timestamp};

impl Db {
    /// The longest-waiting job in `lane` that is due and that nobody holds.
    #[boxed]
    pub async fn due_job(&self, lane: &str, now: Timestamp) -> Result<Option<Model>> {
        let jobs = Entity::find()
            .filter(Column::Lane.eq(lane))
            .filter(Column::RunAt.lte(now))
            .filter(Column::LeasedUntil.lte(now))
            .order_by_asc(Column::RunAt);
        Ok(jobs.one(&self.executor()).await?)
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

    /// The job as it is now, unless another run has taken it over.
    #[boxed]
    pub async fn job_still_held(&self, job: &Model) -> Result<Option<Model>> {
        let current = Entity::find_by_id(job.id).one(&self.executor()).await?;
        Ok(current.filter(|current| current.lease == job.lease))
    }
}
