use sea_orm::entity::prelude::*;

use crate::model::{AccountId, RepoId, Timestamp};

/// Where a mirror, or an import under way, comes from.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "sources")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub repo_id: RepoId,
    /// A URL without credentials, or an absolute path.
    pub address: String,
    /// Encrypted.
    pub credentials: Option<String>,
    /// Whose rights a source on this server is read with. Null for the command line, and once
    /// the account is gone.
    pub added_by: Option<AccountId>,
    /// Whether their token carried a site admin's powers. The command line has them, and an account
    /// that is gone has not.
    pub as_site_admin: bool,
    pub last_synced: Option<Timestamp>,
    pub next_sync: Option<Timestamp>,
    pub last_error: Option<String>,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
