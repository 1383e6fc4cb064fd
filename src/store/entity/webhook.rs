use sea_orm::entity::prelude::*;

use crate::model::{
    AccountId, EventKinds, HookFormat, RepoId, RepoSet, Scopes, Timestamp, TokenId,
};

/// A subscription to events. A user's webhook goes when the token or the grant that made it goes. A
/// hook has neither, and belongs to a repository or an organization.
#[derive(Debug, Clone, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "webhooks")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = true)]
    pub id: i64,
    /// The user or the organization that it belongs to. `None` for a repository's hook.
    pub account_id: Option<AccountId>,
    pub token_id: Option<TokenId>,
    /// In place of `token_id` for an OAuth token, which is replaced at every refresh.
    pub grant_id: Option<i64>,
    pub scopes: Scopes,
    /// The repositories that its token was limited to.
    pub repositories: Option<RepoSet>,
    /// `None` for one that hears of all its account's repositories.
    pub repo_id: Option<RepoId>,
    pub events: EventKinds,
    pub url: String,
    /// `None` for one made through REST, whose payload has a fixed shape.
    pub query: Option<String>,
    /// Whether a push waits for it.
    pub sync: bool,
    pub created: Timestamp,
    /// Set for a hook, and for nothing else.
    pub format: Option<HookFormat>,
    /// A hook's key for HMAC, sealed.
    pub secret: Option<String>,
    /// Who made a hook, while their account exists.
    pub creator_id: Option<AccountId>,
    /// Their name at the time.
    pub creator_name: Option<String>,
}

impl Model {
    pub fn is_hook(&self) -> bool {
        self.format.is_some()
    }
}

#[derive(Debug, Clone, Copy, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
