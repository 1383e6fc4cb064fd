//! OAuth clients and grants.

use async_graphql::{ID, SimpleObject};

use crate::{
    forge::oauth::{self, Authorization},
    graphql::schema::{node_id::NodeId, scalars::Time},
};

/// An application that may ask users for access through OAuth 2.
#[derive(SimpleObject)]
#[graphql(name = "OAuthClient")]
pub struct OAuthClient {
    /// Its `client_id`.
    uuid: String,
    /// What users see when it asks for their consent.
    name: String,
    /// Whether it has no secret, and so must use PKCE.
    public: bool,
    /// Where users may return with a code.
    redirect_uris: Vec<String>,
    /// When it was registered.
    created: Time,
}

impl OAuthClient {
    pub fn new(client: &oauth::OAuthClient) -> Self {
        Self {
            uuid: client.uuid.clone(),
            name: client.name.clone(),
            public: client.is_public(),
            redirect_uris: client.redirect_uris.as_slice().to_vec(),
            created: client.created.into(),
        }
    }
}

/// The access that a user gave an application.
#[derive(SimpleObject)]
#[graphql(name = "OAuthGrant")]
pub struct OAuthGrant {
    /// Its key in a cache, and what `node` takes.
    #[graphql(owned)]
    pub node_id: ID,
    /// What `revokeOAuthGrant` takes.
    id: i64,
    /// The application's `client_id`.
    client_uuid: String,
    /// The application's name.
    client_name: String,
    /// What it allows, such as `OBJECTS:RW`.
    scopes: Vec<&'static str>,
    /// The repositories that it is limited to. Null if it is not limited.
    repository_ids: Option<Vec<i64>>,
    /// When the user consented.
    created: Time,
}

impl OAuthGrant {
    pub fn new(grant: &Authorization) -> Self {
        let repositories = grant.repositories.as_ref();
        Self {
            node_id: NodeId::OAuthGrant(grant.id).into(),
            id: grant.id,
            client_uuid: grant.client_uuid.clone(),
            client_name: grant.client_name.clone(),
            scopes: grant.scopes.iter().map(|scope| scope.as_str()).collect(),
            repository_ids: repositories.map(|ids| ids.iter().map(|id| id.0).collect()),
            created: grant.created.into(),
        }
    }
}
