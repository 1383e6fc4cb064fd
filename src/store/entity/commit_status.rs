use sea_orm::entity::prelude::*;
use serde::{Deserialize, Serialize};

use crate::model::{AccountId, CheckState, RepoId, Timestamp};

/// What one check reported of a commit. Events store it as JSON, so a new field needs a default.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, DeriveEntityModel)]
#[sea_orm(table_name = "commit_statuses")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub repo_id: RepoId,
    pub commit_id: String,
    /// The check's name.
    pub context: String,
    /// False once its context has reported of the commit again.
    pub latest: bool,
    pub state: CheckState,
    pub description: Option<String>,
    pub target_url: Option<String>,
    /// Null once the account is gone.
    pub creator_id: Option<AccountId>,
    /// As it was then.
    #[serde(default)]
    pub creator_name: Option<String>,
    pub created: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
