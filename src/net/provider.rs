//! Asking another site who somebody is, by OAuth 2's authorization code flow with PKCE.
//!
//! The operator chose the site, so it may be on a private address.

use std::{fmt, time::Duration};

use futures_util::future::BoxFuture;
use oauth2::{
    AsyncHttpClient, AuthType, AuthUrl, AuthorizationCode, ClientId, ClientSecret, CsrfToken,
    EndpointNotSet, EndpointSet, HttpRequest, HttpResponse, PkceCodeChallenge, PkceCodeVerifier,
    RedirectUrl, RequestTokenError, Scope, TokenResponse, TokenUrl, basic::BasicClient,
};
use reqwest::{StatusCode, header::ACCEPT};
use serde::Deserialize;
use serde_json::Value;
use url::{Url, form_urlencoded};

use super::client::{FetchError, body_of, client};
use crate::model::{Error, Result, Secret};

const TIMEOUT: Duration = Duration::from_secs(10);
const MAX_REPLY: usize = 64 << 10;
const MAX_REFUSAL: usize = 300;

type Flow = BasicClient<EndpointSet, EndpointNotSet, EndpointNotSet, EndpointNotSet, EndpointSet>;

/// A site that users may sign in through.
pub struct Provider {
    /// What pages call it.
    pub name: String,
    /// Its base address. A user's id means something only together with this.
    pub issuer: String,
    pub authorize_url: Url,
    pub token_url: Url,
    pub user_url: Url,
    pub scope: &'static str,
    pub client_id: String,
    pub client_secret: Secret,
    /// Whether somebody who is linked to no account gets a new one.
    pub signs_up: bool,
}

/// The start of a sign-in.
pub struct AuthorizationRequest {
    /// Where the browser goes.
    pub url: Url,
    pub state: Secret,
    pub verifier: Secret,
}

/// A user as GitHub, GitLab or spinney describes them.
#[derive(Deserialize)]
pub struct Profile {
    /// The one thing about them that never changes and never passes to somebody else.
    pub id: u64,
    login: Option<String>,
    username: Option<String>,
    pub email: Option<String>,
    email_verified: Option<bool>,
    confirmed_at: Option<String>,
}

impl Profile {
    pub fn name(&self) -> &str {
        self.login.as_deref().or(self.username.as_deref()).unwrap_or_default()
    }

    /// Whether the provider says that the email address is theirs.
    pub fn is_verified(&self) -> bool {
        self.email_verified.unwrap_or(self.confirmed_at.is_some())
    }
}

/// What the browser brings back from the provider.
pub struct Callback {
    pub state: Secret,
    pub code: Result<Secret, Refusal>,
}

impl Callback {
    pub fn parse(query: &str) -> Self {
        let field = |name| form_field(query.as_bytes(), name).map(Secret::from);
        let code = match Refusal::in_form(query.as_bytes()) {
            Some(refusal) => Err(refusal),
            None => field("code").ok_or_else(|| Refusal::new("it sent no code", None)),
        };
        Self { state: field("state").unwrap_or_else(|| String::new().into()), code }
    }
}

fn form_field(form: &[u8], name: &str) -> Option<String> {
    form_urlencoded::parse(form).find(|(key, _)| key == name).map(|(_, value)| value.into_owned())
}

/// Why a provider says no, in its own words.
#[derive(Debug, Clone)]
pub struct Refusal(String);

impl Refusal {
    /// From OAuth's `error` and `error_description` in a query string or a form.
    fn in_form(form: &[u8]) -> Option<Self> {
        let description = form_field(form, "error_description");
        Some(Self::new(&form_field(form, "error")?, description.as_deref()))
    }

    /// Whatever the reply's status: GitHub refuses with 200. Its API says why in `message`.
    fn in_reply(status: StatusCode, body: &[u8]) -> Option<Self> {
        let Ok(reply) = serde_json::from_slice::<Value>(body) else { return Self::in_form(body) };
        let error = reply["error"].as_str().or(reply["error"]["message"].as_str());
        let error = error.or(reply["message"].as_str().filter(|_| !status.is_success()));
        Some(Self::new(error.filter(|it| !it.is_empty())?, reply["error_description"].as_str()))
    }

    fn new(error: &str, description: Option<&str>) -> Self {
        Self(description.map_or_else(|| error.to_owned(), |more| format!("{error} ({more})")))
    }

    /// A provider may repeat what it was sent.
    fn into_error(self, secrets: &[&str]) -> Error {
        let secrets = secrets.iter().filter(|secret| !secret.is_empty());
        let said = Self(secrets.fold(self.0, |text, secret| text.replace(secret, "***")));
        let what = format!("the sign-in provider refused to confirm the sign-in: {said}");
        Error::unavailable(&what, "check the provider's settings if this lasts")
    }
}

/// One short line, fit for a page and for the log.
impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from_iter(
            self.0.replace(char::is_control, " ").chars().take(MAX_REFUSAL),
        ))
    }
}

impl Provider {
    fn flow(&self, callback: String) -> Result<Flow> {
        Ok(BasicClient::new(ClientId::new(self.client_id.clone()))
            .set_client_secret(ClientSecret::new(self.client_secret.expose().to_owned()))
            .set_auth_type(AuthType::RequestBody)
            .set_auth_uri(AuthUrl::from_url(self.authorize_url.clone()))
            .set_token_uri(TokenUrl::from_url(self.token_url.clone()))
            .set_redirect_uri(RedirectUrl::new(callback).map_err(Error::internal)?))
    }

    pub fn authorization_request(&self, callback: String) -> Result<AuthorizationRequest> {
        let (challenge, verifier) = PkceCodeChallenge::new_random_sha256();
        let (url, state) = self
            .flow(callback)?
            .authorize_url(CsrfToken::new_random)
            .add_scope(Scope::new(self.scope.to_owned()))
            .set_pkce_challenge(challenge)
            .url();
        let (state, verifier) = (state.into_secret().into(), verifier.into_secret().into());
        Ok(AuthorizationRequest { url, state, verifier })
    }

    /// Trades `code` for a token and asks whose it is. The token is not kept.
    pub async fn identify(
        &self,
        callback: String,
        code: &Secret,
        verifier: &Secret,
    ) -> Result<Profile> {
        let http = Http(client(TIMEOUT).build().map_err(failed)?);
        let flow = self.flow(callback)?;
        let exchange = flow
            .exchange_code(AuthorizationCode::new(code.expose().to_owned()))
            .set_pkce_verifier(PkceCodeVerifier::new(verifier.expose().to_owned()));
        let token = exchange.request_async(&http).await.map_err(|error| match error {
            RequestTokenError::Request(CallError::Refused(refusal)) => {
                refusal.into_error(&[self.client_secret.expose(), verifier.expose()])
            }
            other => failed(other),
        })?;
        let request = http.0.get(self.user_url.clone()).header(ACCEPT, "application/json");
        let token = token.access_token().secret();
        let response = request.bearer_auth(token).send().await.map_err(failed)?;
        let (status, failure) = (response.status(), response.error_for_status_ref().err());
        let body = body_of(response, MAX_REPLY).await.map_err(failed)?;
        if let Some(refusal) = Refusal::in_reply(status, &body) {
            return Err(refusal.into_error(&[token]));
        }
        failure.map_or(Ok(()), |error| Err(failed(error)))?;
        serde_json::from_slice(&body).map_err(failed)
    }
}

fn failed(cause: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::unavailable("the sign-in provider gave no usable answer", cause)
}

#[derive(Debug, thiserror::Error)]
enum CallError {
    #[error(transparent)]
    Fetch(#[from] FetchError),
    #[error("the provider refused")]
    Refused(Refusal),
}

/// Carries the `oauth2` crate's requests.
struct Http(reqwest::Client);

impl<'c> AsyncHttpClient<'c> for Http {
    type Error = CallError;
    type Future = BoxFuture<'c, Result<HttpResponse, CallError>>;

    fn call(&'c self, request: HttpRequest) -> Self::Future {
        Box::pin(async move {
            let request = request.try_into().map_err(FetchError::Http)?;
            let response = self.0.execute(request).await.map_err(FetchError::Http)?;
            let mut reply = HttpResponse::default();
            *reply.status_mut() = response.status();
            reply.headers_mut().clone_from(response.headers());
            *reply.body_mut() = body_of(response, MAX_REPLY).await?;
            match Refusal::in_reply(reply.status(), reply.body()) {
                Some(refusal) => Err(CallError::Refused(refusal)),
                None => Ok(reply),
            }
        })
    }
}
