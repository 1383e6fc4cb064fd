use sea_orm::entity::prelude::*;

use crate::model::TeamId;

/// A team whose members a rule's minimum role does not bind.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "ref_rule_teams")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub rule_id: i64,
    pub team_id: TeamId,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
