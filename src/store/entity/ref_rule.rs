use sea_orm::entity::prelude::*;

use crate::model::{RefPattern, RepoId, Role};

/// A rule on the refs that a pattern matches.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "ref_rules")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub repo_id: RepoId,
    pub pattern: RefPattern,
    pub block_force_push: bool,
    pub block_deletion: bool,
    pub linear_history: bool,
    pub minimum_role: Role,
    /// A JSON array of contexts.
    pub required_checks: String,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
