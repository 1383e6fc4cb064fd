//! The values and rules of OAuth 2.

mod error;
pub mod pkce;
mod redirect;
mod user_code;

use std::{fmt, str::FromStr};

pub use self::{
    error::{OAuthError, OAuthResult, Refusal},
    redirect::RedirectUris,
    user_code::UserCode,
};
use super::{Error, Scope, Scopes, access::role::vocabulary};

vocabulary! {
    /// What a client can exchange for tokens.
    GrantSecretKind as "grant secret" {
        Code = "code",
        DeviceCode = "device code",
        RefreshToken = "refresh token",
    }
}

/// The scopes in a client's `scope` parameter.
pub fn requested_scopes(text: &str) -> OAuthResult<Scopes> {
    let scopes: Scopes = text.parse().map_err(|error| Refusal::InvalidScope.because(error))?;
    if scopes.has(Scope::Admin) {
        return Err(Refusal::InvalidScope.because("OAuth never grants the admin scope"));
    }
    Ok(scopes)
}
