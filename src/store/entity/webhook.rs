use sea_orm::entity::prelude::*;

use crate::model::{AccountId, EventKinds, RepoId, RepoSet, Scopes, Timestamp, TokenId};

/// A subscription to events. It goes when the token or the grant that made it goes.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "webhooks")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    pub user_id: AccountId,
    pub token_id: Option<TokenId>,
    /// In place of `token_id` for an OAuth token, which is replaced at every refresh.
    pub grant_id: Option<i64>,
    pub scopes: Scopes,
    /// The repositories that its token was limited to.
    pub repositories: Option<RepoSet>,
    /// `None` for one that hears of all its user's repositories.
    pub repo_id: Option<RepoId>,
    pub events: EventKinds,
    pub url: String,
    /// `None` for one made through REST, whose payload has a fixed shape.
    pub query: Option<String>,
    /// Whether a push waits for it.
    pub sync: bool,
    pub created: Timestamp,
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
