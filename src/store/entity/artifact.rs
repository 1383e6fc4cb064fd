use sea_orm::entity::prelude::*;

use crate::model::{AccountId, RepoId, Rid, Timestamp};

/// A file that was uploaded for a commit, or as a release's asset.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "artifacts")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub repo_id: RepoId,
    /// Set for an asset.
    pub release_id: Option<i64>,
    /// Empty for an asset.
    pub commit_id: String,
    /// Unique in the release, or else among the repository's other artifacts.
    pub filename: String,
    /// `sha256:` and the hash in hexadecimal.
    pub checksum: String,
    pub size: i64,
    /// Its name on disk, which no other artifact ever has.
    pub file: Rid,
    /// What the uploader claimed, so it is never sent with the file.
    pub content_type: Option<String>,
    /// Null once the account is gone, and for what release 0.1 stored.
    pub creator_id: Option<AccountId>,
    pub created: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
