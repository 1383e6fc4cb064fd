//! A form that a client posts in its own name.

use axum::{
    extract::{FromRequest, FromRequestParts, Request},
    http::{
        HeaderMap,
        header::{AUTHORIZATION, CONTENT_TYPE},
    },
};
use percent_encoding::percent_decode_str;

use super::{failure::Failure, parameters::Parameters};
use crate::{
    forge::{Forge, oauth::AuthenticatedClient},
    http::{App, Credentials, basic_pair, read_body},
    model::{
        Limit, Secret,
        oauth::{OAuthResult, Refusal},
    },
};

const FORM: &str = "application/x-www-form-urlencoded";

pub struct ClientCall {
    pub forge: Forge,
    pub client: AuthenticatedClient,
    pub form: Parameters,
}

impl FromRequest<App> for ClientCall {
    type Rejection = Failure;

    async fn from_request(request: Request, app: &App) -> Result<Self, Failure> {
        let (mut parts, body) = request.into_parts();
        // The authenticator took the client's secret for a bad token. Only its rate limit matters here.
        let Ok(credentials) = Credentials::from_request_parts(&mut parts, app).await;
        let forge = app.forge.clone();
        let body = read_body(body, forge.limits().rest_body, Limit::RestBody).await?;
        let form = Parameters::parse(&body);
        if let Err(refusal) = credentials.within_rate() {
            // A device gives up at any other answer (RFC 8628, section 3.5).
            let is_poll = matches!(form.optional("device_code"), Ok(Some(_)));
            return Err(if is_poll {
                Refusal::SlowDown.because(refusal).into()
            } else {
                refusal.into()
            });
        }
        if !body.is_empty() && !is_form(&parts.headers) {
            return Err(Refusal::InvalidRequest.because(format!("the body must be {FORM}")).into());
        }
        let (id, secret) = client_credentials(&parts.headers, &form)?;
        let client = forge.oauth.authenticate_client(&id, secret.as_ref()).await?;
        Ok(Self { forge, client, form })
    }
}

fn is_form(headers: &HeaderMap) -> bool {
    let kind = headers.get(CONTENT_TYPE).and_then(|kind| kind.to_str().ok()?.split(';').next());
    kind.is_some_and(|kind| kind.trim().eq_ignore_ascii_case(FORM))
}

fn client_credentials(
    headers: &HeaderMap,
    form: &Parameters,
) -> OAuthResult<(String, Option<Secret>)> {
    let (form_id, form_secret) = (form.optional("client_id")?, form.optional("client_secret")?);
    let Some((id, secret)) = basic_credentials(headers) else {
        let problem = "send client_id and any client_secret, in the form or by HTTP Basic";
        let id = form_id.ok_or_else(|| Refusal::InvalidClient.because(problem))?;
        return Ok((id.to_owned(), form_secret.map(|secret| secret.to_owned().into())));
    };
    if form_secret.is_some() || form_id.is_some_and(|form_id| form_id != id) {
        let problem = "authenticate either in the form or by HTTP Basic, not both";
        return Err(Refusal::InvalidRequest.because(problem));
    }
    Ok((id, (!secret.is_empty()).then(|| secret.into())))
}

/// Clients escape both halves (RFC 6749, section 2.3.1).
fn basic_credentials(headers: &HeaderMap) -> Option<(String, String)> {
    let (id, secret) = basic_pair(headers.get(AUTHORIZATION)?.to_str().ok()?)?;
    let unescape = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
    Some((unescape(&id), unescape(&secret)))
}
