use sea_orm::entity::prelude::*;

use crate::model::{AccountId, RepoId, Timestamp};

/// A user's claim on a path, on every branch. git-lfs enforces it when others push.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "lfs_locks")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub repo_id: RepoId,
    /// Unique in the repository.
    pub path: String,
    pub user_id: AccountId,
    pub created: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
