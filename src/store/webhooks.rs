//! Webhooks and their deliveries.

use sea_orm::{
    ColumnTrait, Condition, EntityTrait, PaginatorTrait, QueryFilter, QueryOrder, Select,
    sea_query::Expr,
};

use super::{
    Db, Tx,
    entity::{delivery, job, webhook},
};
use crate::boxed;
use crate::model::{AccountId, Page, RepoId, Result, Timestamp};

fn deliveries_of(webhook: i64) -> Select<delivery::Entity> {
    delivery::Entity::find().filter(delivery::Column::WebhookId.eq(webhook))
}

impl Db {
    #[boxed]
    pub async fn webhook(&self, id: i64) -> Result<Option<webhook::Model>> {
        Ok(webhook::Entity::find_by_id(id).one(&self.executor()).await?)
    }

    /// Those that `user` made on `repo`, or on their own account. Oldest first.
    #[boxed]
    pub async fn webhooks_by(
        &self,
        user: AccountId,
        repo: Option<RepoId>,
    ) -> Result<Vec<webhook::Model>> {
        use webhook::Column;
        let rows = webhook::Entity::find()
            .filter(Column::UserId.eq(user))
            .filter(repo.map_or(Column::RepoId.is_null(), |repo| Column::RepoId.eq(repo)));
        Ok(rows.order_by_asc(Column::Id).all(&self.executor()).await?)
    }

    /// Those on `repo`, and those on its `owner`'s account. Oldest first.
    #[boxed]
    pub async fn webhooks_hearing(
        &self,
        repo: RepoId,
        owner: AccountId,
    ) -> Result<Vec<webhook::Model>> {
        use webhook::Column;
        let is_owners =
            Condition::all().add(Column::UserId.eq(owner)).add(Column::RepoId.is_null());
        let rows = webhook::Entity::find()
            .filter(Condition::any().add(Column::RepoId.eq(repo)).add(is_owners));
        Ok(rows.order_by_asc(Column::Id).all(&self.executor()).await?)
    }

    #[boxed]
    pub async fn delivery(&self, webhook: i64, uuid: &str) -> Result<Option<delivery::Model>> {
        if uuid.contains('\0') {
            return Ok(None);
        }
        let rows = deliveries_of(webhook).filter(delivery::Column::Uuid.eq(uuid));
        Ok(rows.one(&self.executor()).await?)
    }

    #[boxed]
    pub async fn deliveries(
        &self,
        webhook: i64,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<delivery::Model>> {
        self.newest_first(deliveries_of(webhook), delivery::Column::Id, before, size).await
    }

    #[boxed]
    pub async fn count_deliveries(&self, webhook: i64) -> Result<u64> {
        Ok(deliveries_of(webhook).count(&self.executor()).await?)
    }

    /// The one whose attempt comes first.
    #[boxed]
    pub async fn next_delivery(&self, webhook: i64) -> Result<Option<delivery::Model>> {
        let pending = deliveries_of(webhook)
            .filter(delivery::Column::NextAttempt.is_not_null())
            .order_by_asc(delivery::Column::NextAttempt)
            .order_by_asc(delivery::Column::Id);
        Ok(pending.one(&self.executor()).await?)
    }
}

impl Tx {
    /// Makes every delivery that waits for a retry due, with the jobs in `lane` that send them.
    /// Others may be under way on another node, where a new time would read as a redelivery.
    #[boxed]
    pub async fn hasten_deliveries(&self, lane: &str, now: Timestamp) -> Result<()> {
        delivery::Entity::update_many()
            .col_expr(delivery::Column::NextAttempt, Expr::val(now))
            .filter(delivery::Column::Attempts.gt(0))
            .filter(delivery::Column::NextAttempt.gt(now))
            .exec(&self.executor())
            .await?;
        job::Entity::update_many()
            .col_expr(job::Column::RunAt, Expr::val(now))
            .filter(job::Column::Lane.eq(lane))
            .exec(&self.executor())
            .await?;
        Ok(())
    }

    #[boxed]
    pub async fn delete_deliveries_before(&self, time: Timestamp) -> Result<()> {
        let old = delivery::Entity::delete_many()
            .filter(delivery::Column::Created.lt(time))
            .filter(delivery::Column::NextAttempt.is_null());
        Ok(old.exec(&self.executor()).await.map(drop)?)
    }
}
