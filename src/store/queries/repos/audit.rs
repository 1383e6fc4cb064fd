//! The audit log.

use sea_orm::{ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter, Select};

use crate::{
    boxed,
    model::{Page, RepoId, Result},
    store::{
        Db,
        entity::audit_entry::{Column, Entity, Model},
    },
};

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
