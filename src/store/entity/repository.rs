use sea_orm::entity::prelude::*;

use crate::model::{AccountId, PurgeCount, RepoId, RepoStatus, Rid, Timestamp, Topics, Visibility};

/// All that is known of a repository outside git.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "repositories")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: RepoId,
    /// Also names its folder on disk.
    pub rid: Rid,
    pub owner_id: AccountId,
    pub name: String,
    /// Null while deleted, which frees the name in the unique index.
    pub name_key: Option<String>,
    pub description: Option<String>,
    /// Name and description in lower case, since SQLite folds ASCII only.
    pub search_text: String,
    pub homepage: Option<String>,
    pub topics: Topics,
    pub visibility: Visibility,
    /// For a fork, the visibility that its source had when it was made.
    pub max_visibility: Visibility,
    pub archived: bool,
    pub template: bool,
    /// Whether its refs follow a source, and nothing else may move them.
    pub mirror: bool,
    pub has_issues: bool,
    pub has_pulls: bool,
    pub status: RepoStatus,
    /// Why its import failed or, if it is ready, how many LFS objects it lacks.
    pub failure: Option<String>,
    pub parent_id: Option<RepoId>,
    pub star_count: i64,
    pub watcher_count: i64,
    /// The bytes of its git objects: as last measured, and what has come since. Null until measured.
    pub git_size: Option<i64>,
    pub purges: PurgeCount,
    /// `prune-after` has removed what refs dropped before this time.
    pub pruned_until: Timestamp,
    pub created: Timestamp,
    pub updated: Timestamp,
    pub pushed: Option<Timestamp>,
    pub deleted: Option<Timestamp>,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
