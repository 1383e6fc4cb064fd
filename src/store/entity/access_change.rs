use sea_orm::entity::prelude::*;

use crate::model::{AccountId, RepoId, Timestamp, TokenId};

/// A recent change that may have taken access away. Only triggers write these, so no use case can
/// forget to. It concerns those who match every id that is not null.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "access_changes")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub token_id: Option<TokenId>,
    pub account_id: Option<AccountId>,
    pub repo_id: Option<RepoId>,
    pub created: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
