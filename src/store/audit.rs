//! The audit log.

use sea_orm::{ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter, Select};

use super::{
    Db,
    entity::audit_entry::{Column, Entity, Model},
};
use crate::boxed;
use crate::model::{Page, RepoId, Result};

fn entries(repo: RepoId) -> Select<Entity> {
    Entity::find().filter(Column::RepoId.eq(repo))
}

impl Db {
    #[boxed]
    pub async fn audit_log(
        &self,
        repo: RepoId,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<Model>> {
        self.newest_first(entries(repo), Column::Id, before, size).await
    }

    #[boxed]
    pub async fn count_audit_log(&self, repo: RepoId) -> Result<u64> {
        Ok(entries(repo).count(&self.executor()).await?)
    }
}
