use sea_orm::entity::prelude::*;

use crate::model::{RepoId, Rid, Timestamp};

/// A file that was uploaded for a commit.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "artifacts")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub repo_id: RepoId,
    pub commit_id: String,
    /// Unique in the repository.
    pub filename: String,
    /// `sha256:` and the hash in hexadecimal.
    pub checksum: String,
    pub size: i64,
    /// Its name on disk, which no other artifact ever has.
    pub file: Rid,
    pub created: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
