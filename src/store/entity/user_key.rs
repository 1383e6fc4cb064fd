use sea_orm::entity::prelude::*;

use crate::model::{AccountId, SshKey, Timestamp};

/// An SSH key that acts for a user.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "user_keys")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub user_id: AccountId,
    pub fingerprint: String,
    pub key: SshKey,
    pub created: Timestamp,
    pub last_used: Option<Timestamp>,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
