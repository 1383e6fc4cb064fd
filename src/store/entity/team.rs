use sea_orm::entity::prelude::*;

use crate::model::{AccountId, TeamId};

/// Some of an organization's members, who are given roles together.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "teams")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: TeamId,
    pub org_id: AccountId,
    pub name: String,
    pub name_key: String,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
