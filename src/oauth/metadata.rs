//! What a client library needs to set itself up (RFC 8414).

use axum::{Json, extract::State};
use serde_json::{Value, json};

use super::{
    failure::Failure,
    paths::{AUTHORIZE, DEVICE, INTROSPECT, REVOKE, TOKEN, issuer},
    tokens::GRANT_TYPES,
};
use crate::{
    http::{App, Credentials},
    model::{Scopes, oauth::pkce},
};

const WITH_SECRET: [&str; 2] = ["client_secret_basic", "client_secret_post"];
const ANY_CLIENT: [&str; 3] = [WITH_SECRET[0], WITH_SECRET[1], "none"];

pub async fn describe(
    State(app): State<App>,
    credentials: Credentials,
) -> Result<Json<Value>, Failure> {
    // A client whose token has expired still needs to find the token endpoint.
    credentials.within_rate()?;
    let urls = app.forge.urls();
    let mut scopes = Scopes::FULL.spellings();
    scopes.extend(Scopes::READ.iter().map(|scope| scope.as_str()));
    Ok(Json(json!({
        "issuer": issuer(urls),
        "authorization_endpoint": urls.at(AUTHORIZE),
        "token_endpoint": urls.at(TOKEN),
        "revocation_endpoint": urls.at(REVOKE),
        "introspection_endpoint": urls.at(INTROSPECT),
        "device_authorization_endpoint": urls.at(DEVICE),
        "scopes_supported": scopes,
        "response_types_supported": ["code"],
        "response_modes_supported": ["query"],
        "grant_types_supported": GRANT_TYPES,
        "code_challenge_methods_supported": [pkce::METHOD],
        "token_endpoint_auth_methods_supported": ANY_CLIENT,
        "revocation_endpoint_auth_methods_supported": ANY_CLIENT,
        "introspection_endpoint_auth_methods_supported": WITH_SECRET,
        "authorization_response_iss_parameter_supported": true,
    })))
}
