//! Tokens, without their secrets.

use async_graphql::{ID, SimpleObject};

use crate::{
    forge::{self, Caller},
    graphql::schema::{node_id::NodeId, scalars::Time},
};

/// A personal access token.
#[derive(SimpleObject)]
pub struct Token {
    /// Its key in a cache, and what `node` takes.
    #[graphql(owned)]
    pub node_id: ID,
    /// What `revokeToken` takes.
    id: i64,
    /// Its owner's note on what it is for.
    label: Option<String>,
    /// When it was made.
    created: Time,
    #[graphql(flatten)]
    access: TokenAccess,
}

/// The token that made the request.
#[derive(SimpleObject)]
pub struct CurrentToken {
    /// The user that it acts for.
    username: String,
    #[graphql(flatten)]
    access: TokenAccess,
}

#[derive(SimpleObject)]
struct TokenAccess {
    /// What it allows, such as `OBJECTS:RW`.
    scopes: Vec<&'static str>,
    /// The repositories that it is limited to. Null if it is not limited.
    repository_ids: Option<Vec<i64>>,
    /// When it stops working. Null if it lasts until it is revoked.
    expires: Option<Time>,
}

impl TokenAccess {
    fn of(token: &forge::Token) -> Self {
        Self {
            scopes: token.scopes.iter().map(|scope| scope.as_str()).collect(),
            repository_ids: token
                .repositories
                .as_ref()
                .map(|ids| ids.iter().map(|id| id.0).collect()),
            expires: token.expires.map(Time::from),
        }
    }
}

impl Token {
    pub fn new(token: &forge::Token) -> Self {
        Self {
            node_id: NodeId::Token(token.id.0).into(),
            id: token.id.0,
            label: token.label.clone(),
            created: token.created.into(),
            access: TokenAccess::of(token),
        }
    }
}

impl CurrentToken {
    pub fn of(caller: &Caller) -> Option<Self> {
        Some(Self {
            username: caller.user()?.name.clone(),
            access: TokenAccess::of(caller.token()?),
        })
    }
}
