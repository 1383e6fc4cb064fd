//! The audit log.

use sea_orm::{
    ActiveModelTrait, ActiveValue, ColumnTrait, EntityTrait, IntoActiveModel, PaginatorTrait,
    QueryFilter, Select,
};

use crate::{
    boxed,
    model::{AccountId, Page, RepoId, Result},
    store::{
        Db, Tx,
        db::rows::ROWS_PER_STATEMENT,
        entity::audit_entry::{ActiveModel, Column, Entity, Model},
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

impl Tx {
    #[boxed]
    pub async fn insert_audit_entries(&self, entries: Vec<Model>) -> Result<()> {
        let unsaved = |entry: &Model| ActiveModel {
            id: ActiveValue::NotSet,
            ..entry.clone().into_active_model().reset_all()
        };
        for entries in entries.chunks(ROWS_PER_STATEMENT) {
            let insert = Entity::insert_many(entries.iter().map(unsaved));
            insert.exec_without_returning(&self.executor()).await?;
        }
        Ok(())
    }
}
