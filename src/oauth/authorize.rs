//! The authorization endpoint, where a client sends its user for a code.

use axum::{body::Body, extract::RawQuery, response::Response};
use maud::html;

use super::{
    consent::{ConsentPage, consent_in},
    failure::Failure,
    parameters::Parameters,
    paths::{AUTHORIZE, issuer},
};
use crate::{
    forge::oauth::{Callback, CodeRequest},
    http::page::{Browser, Form, PageError, see_other},
    model::{
        Error, Scopes,
        oauth::{OAuthError, OAuthResult, Refusal},
    },
};

pub async fn ask(browser: Browser, RawQuery(query): RawQuery) -> Result<Response, PageError> {
    let query = query.unwrap_or_default();
    let authorization = AuthorizationRequest::begin(&browser, &query).await?;
    let scopes = match authorization.request() {
        Ok(request) => request.scopes,
        Err(error) => return Ok(authorization.refuse(error)),
    };
    authorization.consent_page(&query, scopes, None).render(&browser).await
}

pub async fn decide(
    browser: Browser,
    RawQuery(query): RawQuery,
    body: Body,
) -> Result<Response, PageError> {
    let form = browser.form(body).await?;
    let query = query.unwrap_or_default();
    let authorization = AuthorizationRequest::begin(&browser, &query).await?;
    let request = match authorization.request() {
        Ok(request) => request,
        Err(error) => return Ok(authorization.refuse(error)),
    };
    let answer = match consent_in(&form, &browser).await {
        Err(error @ Error::Invalid { .. }) => {
            let again = authorization.consent_page(&query, request.scopes, Some((&form, error)));
            return again.render(&browser).await;
        }
        answer => answer?,
    };
    let Some(consent) = answer else {
        return Ok(
            authorization.refuse(Refusal::AccessDenied.because("the user denied the request"))
        );
    };
    let code = browser.forge.oauth.issue_code(&browser.caller, &request, consent).await?;
    Ok(authorization.redirect(&[("code", code.expose())]))
}

/// A request that may be answered with a redirect. Any fault before that is shown as a page.
struct AuthorizationRequest {
    parameters: Parameters,
    callback: Callback,
    issuer: String,
}

impl AuthorizationRequest {
    async fn begin(browser: &Browser, query: &str) -> Result<Self, PageError> {
        let parameters = Parameters::parse(query.as_bytes());
        let (client_id, redirect_uri) =
            (parameters.required("client_id")?, parameters.optional("redirect_uri")?);
        let callback = browser.forge.oauth.callback(client_id, redirect_uri).await?;
        // Even errors wait for this, or any client would be an open redirect (RFC 9700, 4.11.2).
        browser.require_sign_in()?;
        Ok(Self { parameters, callback, issuer: issuer(browser.forge.urls()) })
    }

    fn request(&self) -> OAuthResult<CodeRequest<'_>> {
        let given = |name| self.parameters.optional(name);
        given("state")?;
        if self.parameters.required("response_type")? != "code" {
            return Err(Refusal::UnsupportedResponseType.because("response_type must be code"));
        }
        let scope = given("scope")?.unwrap_or_default();
        self.callback.request(scope, given("code_challenge")?, given("code_challenge_method")?)
    }

    fn consent_page<'a>(
        &'a self,
        query: &str,
        scopes: Scopes,
        refused: Option<(&'a Form, Error)>,
    ) -> ConsentPage<'a> {
        let Callback { requester, address, .. } = &self.callback;
        let destination = address.host_str().filter(|_| address.is_special());
        let destination = destination.unwrap_or(address.scheme());
        let context = html! { p.muted { "Either way you go on to " strong { (destination) } "." } };
        ConsentPage { requester, scopes, context, action: format!("{AUTHORIZE}?{query}"), refused }
    }

    fn refuse(&self, error: OAuthError) -> Response {
        let Failure { code, description, .. } = error.into();
        self.redirect(&[("error", code), ("error_description", &description)])
    }

    /// `iss` tells a client of several servers which one answers (RFC 9207).
    fn redirect(&self, answer: &[(&str, &str)]) -> Response {
        let state = self.parameters.optional("state").ok().flatten();
        let mut address = self.callback.address.clone();
        address
            .query_pairs_mut()
            .extend_pairs(answer)
            .extend_pairs(state.map(|state| ("state", state)))
            .append_pair("iss", &self.issuer);
        see_other(address.as_str())
    }
}
