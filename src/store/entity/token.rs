use sea_orm::entity::prelude::*;

use crate::model::{
    AccountId, CredentialKind, RefSet, RepoSet, Scopes, SecretHash, Timestamp, TokenId,
};

/// A bearer credential, known by its hash.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "tokens")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: TokenId,
    pub user_id: AccountId,
    pub kind: CredentialKind,
    pub hash: SecretHash,
    pub label: Option<String>,
    pub scopes: Scopes,
    /// The repositories that it is limited to.
    pub repositories: Option<RepoSet>,
    pub created: Timestamp,
    pub expires: Option<Timestamp>,
    /// The grant behind an OAuth token, and behind those derived from one.
    pub grant_id: Option<i64>,
    /// The only refs that it moves.
    pub refs: Option<RefSet>,
    /// The token that it was derived from, and is deleted with.
    pub parent_id: Option<TokenId>,
    /// To within a minute. Null for sessions and OAuth access tokens, which no list shows.
    pub last_used: Option<Timestamp>,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
