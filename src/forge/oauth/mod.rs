//! The OAuth 2 authorization server.
//!
//! A user's consent makes a grant and its first secret: an authorization code or a device code.
//! Redeeming a secret yields an access token and the next secret, a refresh token. Redeeming one
//! twice means that it was stolen, and ends the grant.

mod clients;
mod codes;
mod devices;
mod grants;
mod introspection;
mod token_exchange;

pub use self::{
    clients::{AuthenticatedClient, ClientChanges, NewClient},
    codes::{Callback, CodeProof, CodeRequest},
    grants::{Authorization, Consent, RequestingClient},
    token_exchange::Issued,
};
use super::{auth::Auth, config::Config};
pub use crate::store::entity::oauth_client::Model as OAuthClient;
use crate::{
    concurrency::Shared,
    model::{Clock, Limits},
    store::Database,
};

/// Registers clients, and issues tokens to them.
pub struct OAuth {
    database: Shared<Database>,
    auth: Shared<Auth>,
    clock: Clock,
    limits: Limits,
}

impl OAuth {
    pub(super) fn new(config: &Config, database: &Shared<Database>, auth: &Shared<Auth>) -> Self {
        Self {
            database: database.clone(),
            auth: auth.clone(),
            clock: config.clock,
            limits: config.limits,
        }
    }
}
