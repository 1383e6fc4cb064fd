use sea_orm::entity::prelude::*;

use crate::model::{AccountId, RepoSet, Scopes, Timestamp};

/// One consent of one user. Its codes and tokens go when it goes.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "oauth_grants")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub client_id: i64,
    pub user_id: AccountId,
    pub scopes: Scopes,
    /// The repositories that it is limited to.
    pub repositories: Option<RepoSet>,
    pub created: Timestamp,
    /// When its newest secret does.
    pub expires: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
