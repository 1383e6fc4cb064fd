use sea_orm::entity::prelude::*;

use crate::model::{AccountId, RepoId, Rid, Role, SshKey, Timestamp};

/// An SSH key that reaches one repository, and acts for nobody.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "deploy_keys")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub rid: Rid,
    pub repo_id: RepoId,
    /// Read or write.
    pub role: Role,
    pub fingerprint: String,
    pub key: SshKey,
    pub created: Timestamp,
    pub last_used: Option<Timestamp>,
    /// Null once the account is gone.
    pub creator_id: Option<AccountId>,
    /// As it was then.
    pub creator_name: Option<String>,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
