//! The audit log.

use sea_orm::{ColumnTrait, EntityTrait, PaginatorTrait, QueryFilter, Select};

use crate::{
    boxed,
    model::{AccountId, Page, RepoId, Result},
    store::{
        Db,
        entity::audit_entry::{Column, Entity, Model},
    },
};

/// Whose log an entry is in.
#[derive(Debug, Clone, Copy)]
pub enum AuditLog {
    Repository(RepoId),
    Organization(AccountId),
}

impl From<RepoId> for AuditLog {
    fn from(repo: RepoId) -> Self {
        Self::Repository(repo)
    }
}

fn entries(log: AuditLog) -> Select<Entity> {
    Entity::find().filter(match log {
        AuditLog::Repository(repo) => Column::RepoId.eq(repo),
        AuditLog::Organization(org) => Column::OrgId.eq(org),
    })
}

impl Db {
    #[boxed]
    pub async fn audit_log(
        &self,
        log: AuditLog,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<Model>> {
        self.newest_first(entries(log), Column::Id, before, size).await
    }

    #[boxed]
    pub async fn count_audit_log(&self, log: AuditLog) -> Result<u64> {
        Ok(entries(log).count(&self.executor()).await?)
    }
}
