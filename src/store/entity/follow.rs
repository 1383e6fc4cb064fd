use sea_orm::entity::prelude::*;

use crate::model::{AccountId, FollowKind, RepoId, Timestamp, WatchLevel};

/// A user's star on a repository, or their choice of how to watch it.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "follows")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub repo_id: RepoId,
    pub user_id: AccountId,
    pub kind: FollowKind,
    /// Null for a star.
    pub level: Option<WatchLevel>,
    pub since: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
