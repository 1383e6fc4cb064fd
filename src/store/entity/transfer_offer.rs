use sea_orm::entity::prelude::*;

use crate::model::{AccountId, RepoId, Timestamp};

/// A transfer that waits for its recipient's answer.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "transfer_offers")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub repo_id: RepoId,
    pub new_owner_id: AccountId,
    pub offered_by: AccountId,
    pub expires: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
