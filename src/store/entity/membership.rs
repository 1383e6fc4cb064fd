use sea_orm::entity::prelude::*;

use crate::model::{AccountId, OrgRole, Timestamp};

/// A user's place in an organization.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "memberships")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub org_id: AccountId,
    pub user_id: AccountId,
    pub role: OrgRole,
    pub created: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
