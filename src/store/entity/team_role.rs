use sea_orm::entity::prelude::*;

use crate::model::{RepoId, Role, TeamId};

/// A role that a team was given in one of its organization's repositories.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "team_roles")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub repo_id: RepoId,
    pub team_id: TeamId,
    pub role: Role,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
