use sea_orm::entity::prelude::*;

use crate::model::{RepoId, Timestamp};

/// Another host that a repository is pushed to.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "push_mirrors")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub repo_id: RepoId,
    /// A URL without credentials.
    pub address: String,
    /// Encrypted.
    pub credentials: Option<String>,
    pub created: Timestamp,
    pub last_pushed: Option<Timestamp>,
    pub last_error: Option<String>,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
