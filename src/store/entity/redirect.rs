use sea_orm::entity::prelude::*;

use crate::model::{AccountId, RepoId};

/// An address that a repository had before a rename or a transfer.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "redirects")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub owner_id: AccountId,
    pub name_key: String,
    pub repo_id: RepoId,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
