use sea_orm::entity::prelude::*;

use crate::model::{AccountId, RepoId, Timestamp};

/// One change to a repository or an organization.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "audit_entries")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub repo_id: Option<RepoId>,
    /// Set in place of `repo_id`.
    pub org_id: Option<AccountId>,
    /// Null for the command line, and once the account is gone.
    pub actor_id: Option<AccountId>,
    /// As it was then.
    pub actor_name: Option<String>,
    pub action: String,
    pub detail: String,
    pub created: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
