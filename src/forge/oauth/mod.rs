//! The OAuth 2 authorization server.
//!
//! A user's consent makes a grant and its first voucher: an authorization code or a device code.
//! Spending a voucher yields an access token and the next voucher, a refresh token. Spending one
//! twice means that it was stolen, and ends the grant.

mod clients;
mod codes;
mod devices;
mod grants;
mod held_tokens;
mod vouchers;

pub use self::{
    clients::{AuthenticatedClient, ClientChanges, NewClient},
    codes::{Callback, CodeProof, CodeRequest},
    grants::{Applicant, Authorization, Consent},
    vouchers::Issued,
};
pub use crate::store::entity::oauth_client::Model as OAuthClient;
