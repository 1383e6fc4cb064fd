use sea_orm::entity::prelude::*;

use crate::model::{AccountId, CredentialKind, RepoId, Timestamp, TokenId};

/// One move of one ref. Names and labels are as they were then.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "ref_log")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub repo_id: RepoId,
    /// The full name, with bytes that are not UTF-8 escaped.
    pub ref_name: String,
    /// Indexed in place of the name, which may be too long for PostgreSQL's indexes.
    pub ref_hash: i64,
    pub old_id: Option<String>,
    pub new_id: Option<String>,
    pub forced: bool,
    /// Null for a deploy key or a mirror's sync. The account may be gone.
    pub actor_id: Option<AccountId>,
    pub actor_name: Option<String>,
    /// Null for a mirror's sync.
    pub credential: Option<CredentialKind>,
    /// The token may be gone.
    pub token_id: Option<TokenId>,
    pub token_label: Option<String>,
    /// The name of an OAuth token's client.
    pub application: Option<String>,
    pub key_fingerprint: Option<String>,
    pub created: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
