use sea_orm::entity::prelude::*;

use crate::model::{AccountId, RepoId, Timestamp};

/// A version of a project. Its assets are rows of `artifacts`.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "releases")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub repo_id: RepoId,
    /// A short name, unique in the repository. No commit is stored: it follows the tag.
    pub tag: String,
    /// The revision at which publishing makes the tag if it is missing. Null means HEAD.
    pub target: Option<String>,
    pub name: Option<String>,
    pub prerelease: bool,
    /// Null once the account is gone.
    pub creator_id: Option<AccountId>,
    /// As it was then.
    pub creator_name: Option<String>,
    pub created: Timestamp,
    pub updated: Timestamp,
    /// Null for a draft.
    pub published: Option<Timestamp>,
    /// Markdown.
    pub notes: Option<String>,
}

impl Model {
    pub fn is_draft(&self) -> bool {
        self.published.is_none()
    }
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
