//! Issuing, inspecting and revoking tokens.

use axum::response::Response;
use serde_json::json;

use super::{client_call::ClientCall, failure::Failure, paths::issuer, reply::reply};
use crate::{
    forge::oauth::CodeProof,
    model::oauth::{Refusal, requested_scopes},
};

const CODE: &str = "authorization_code";
const REFRESH: &str = "refresh_token";
const DEVICE: &str = "urn:ietf:params:oauth:grant-type:device_code";
pub const GRANT_TYPES: [&str; 3] = [CODE, REFRESH, DEVICE];

pub async fn exchange(ClientCall { forge, client, form }: ClientCall) -> Result<Response, Failure> {
    let issued = match form.required("grant_type")? {
        CODE => {
            let proof = CodeProof {
                redirect_uri: form.optional("redirect_uri")?,
                verifier: form.optional("code_verifier")?,
            };
            forge.oauth.redeem_code(&client, &form.secret("code")?, proof).await
        }
        REFRESH => {
            let scopes = form.optional("scope")?.map(requested_scopes).transpose()?;
            forge.oauth.refresh(&client, &form.secret("refresh_token")?, scopes).await
        }
        DEVICE => forge.oauth.redeem_device_code(&client, &form.secret("device_code")?).await,
        _ => Err(Refusal::UnsupportedGrantType
            .because(format!("grant_type must be one of {}", GRANT_TYPES.join(", ")))),
    }?;
    Ok(reply(json!({
        "access_token": issued.access_token.expose(),
        "token_type": "Bearer",
        "expires_in": issued.lifetime.as_secs(),
        "refresh_token": issued.refresh_token.expose(),
        "scope": issued.scopes.to_string(),
    })))
}

pub async fn revoke(ClientCall { forge, client, form }: ClientCall) -> Result<Response, Failure> {
    forge.oauth.revoke_for_client(&client, &form.secret("token")?).await?;
    Ok(reply(json!({})))
}

pub async fn introspect(
    ClientCall { forge, client, form }: ClientCall,
) -> Result<Response, Failure> {
    let Some(token) = forge.oauth.introspect(&client, &form.secret("token")?).await? else {
        return Ok(reply(json!({ "active": false })));
    };
    let mut body = json!({
        "active": true,
        "scope": token.scopes.to_string(),
        "client_id": token.client_uuid,
        "username": token.user.name,
        "sub": token.user.id.to_string(),
        "exp": token.expires.to_utc().timestamp(),
        "iss": issuer(forge.urls()),
    });
    if token.is_access_token {
        body["token_type"] = "Bearer".into();
    }
    Ok(reply(body))
}
