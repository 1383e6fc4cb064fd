//! The record of how refs have moved.

use sea_orm::{
    ActiveModelTrait, ColumnTrait, EntityTrait, IntoActiveModel, NotSet, PaginatorTrait,
    QueryFilter, QuerySelect, QueryTrait, Select,
};

use crate::{
    boxed,
    model::{Page, RepoId, Result, Timestamp},
    store::{
        Db, Tx,
        db::rows::ROWS_PER_STATEMENT,
        entity::ref_log_entry::{ActiveModel, Column, Entity, Model},
    },
};

/// Those of the refs with these hashes, or else all.
fn entries(repo: RepoId, ref_hashes: Option<Vec<i64>>) -> Select<Entity> {
    Entity::find()
        .filter(Column::RepoId.eq(repo))
        .apply_if(ref_hashes, |rows, hashes| rows.filter(Column::RefHash.is_in(hashes)))
}

impl Db {
    #[boxed]
    pub async fn ref_log(
        &self,
        repo: RepoId,
        ref_hashes: Option<Vec<i64>>,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<Model>> {
        self.newest_first(entries(repo, ref_hashes), Column::Id, before, size).await
    }

    #[boxed]
    pub async fn count_ref_log(&self, repo: RepoId, ref_hashes: Option<Vec<i64>>) -> Result<u64> {
        Ok(entries(repo, ref_hashes).count(&self.executor()).await?)
    }
}

impl Tx {
    /// Their ids follow their order. Only one statement's rows are in memory at a time.
    pub async fn append_to_ref_log(&self, mut rows: impl Iterator<Item = Model>) -> Result<()> {
        loop {
            let batch = Vec::from_iter(rows.by_ref().take(ROWS_PER_STATEMENT));
            if batch.is_empty() {
                return Ok(());
            }
            self.insert_ref_log_entries(batch).await?;
        }
    }

    #[boxed]
    async fn insert_ref_log_entries(&self, rows: Vec<Model>) -> Result<()> {
        let new = |row: Model| ActiveModel { id: NotSet, ..row.into_active_model().reset_all() };
        let insert = Entity::insert_many(rows.into_iter().map(new));
        Ok(insert.exec_without_returning(&self.executor()).await.map(drop)?)
    }

    /// Deletes at most `limit` entries, and returns how many it did.
    #[boxed]
    pub async fn delete_ref_log_before(&self, time: Timestamp, limit: u64) -> Result<u64> {
        let old = Entity::find().filter(Column::Created.lt(time)).limit(limit);
        let ids = old.select_only().column(Column::Id).into_query();
        let delete = Entity::delete_many().filter(Column::Id.in_subquery(ids));
        Ok(delete.exec(&self.executor()).await?.rows_affected)
    }
}
