//! Tokens, without their secrets.

use async_graphql::{ID, SimpleObject};

use crate::{
    forge::{self, Caller},
    graphql::schema::{node_id::NodeId, scalars::Time},
};

/// A personal access token, or a derived one.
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
    /// When it was last used, to within a minute. Null if no use is recorded.
    last_used: Option<Time>,
    /// The token that it was derived from, and is revoked with. That may be a browser's session or
    /// an OAuth access token, which no list shows. Null if it is not derived.
    parent_id: Option<i64>,
    /// The OAuth grant that it was derived under, if any.
    grant_id: Option<i64>,
    #[graphql(flatten)]
    access: TokenAccess,
}

/// The token that made the request.
#[derive(SimpleObject)]
pub struct CurrentToken {
    /// What `revokeToken` takes.
    token_id: i64,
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
    /// Patterns of the refs that it may move, which is then all that it may change. Null if it has
    /// no such limit.
    refs: Option<Vec<String>>,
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
            refs: token.refs.as_ref().map(|refs| refs.iter().map(ToString::to_string).collect()),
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
            last_used: token.last_used.map(Time::from),
            parent_id: token.parent_id.map(|id| id.0),
            grant_id: token.grant_id,
            access: TokenAccess::of(token),
        }
    }
}

impl CurrentToken {
    pub fn of(caller: &Caller) -> Option<Self> {
        Some(Self {
            token_id: caller.token()?.id.0,
            username: caller.user()?.name.clone(),
            access: TokenAccess::of(caller.token()?),
        })
    }
}
