//! Asking another site who somebody is, by OAuth 2's authorization code flow with PKCE.
//!
//! The operator chose the site, so it may be on a private address.

use std::{iter, time::Duration};

use futures_util::future::BoxFuture;
use oauth2::{
    AsyncHttpClient, AuthType, AuthUrl, AuthorizationCode, ClientId, ClientSecret, CsrfToken,
    EndpointNotSet, EndpointSet, HttpRequest, HttpResponse, PkceCodeChallenge, PkceCodeVerifier,
    RedirectUrl, RequestTokenError, Scope, TokenResponse, TokenUrl, basic::BasicClient,
};
use reqwest::header::ACCEPT;
use serde::Deserialize;
use url::Url;

use super::client::{FetchError, body_of, client};
use crate::model::{Error, Result, Secret};

const PATIENCE: Duration = Duration::from_secs(10);
const MAX_REPLY: usize = 64 << 10;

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
pub struct Departure {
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

impl Provider {
    fn flow(&self, callback: String) -> Result<Flow> {
        Ok(BasicClient::new(ClientId::new(self.client_id.clone()))
            .set_client_secret(ClientSecret::new(self.client_secret.expose().to_owned()))
            .set_auth_type(AuthType::RequestBody)
            .set_auth_uri(AuthUrl::from_url(self.authorize_url.clone()))
            .set_token_uri(TokenUrl::from_url(self.token_url.clone()))
            .set_redirect_uri(RedirectUrl::new(callback).map_err(Error::internal)?))
    }

    pub fn depart(&self, callback: String) -> Result<Departure> {
        let (challenge, verifier) = PkceCodeChallenge::new_random_sha256();
        let (url, state) = self
            .flow(callback)?
            .authorize_url(CsrfToken::new_random)
            .add_scope(Scope::new(self.scope.to_owned()))
            .set_pkce_challenge(challenge)
            .url();
        let (state, verifier) = (state.into_secret().into(), verifier.into_secret().into());
        Ok(Departure { url, state, verifier })
    }

    /// Trades `code` for a token and asks whose it is. The token is not kept.
    pub async fn identify(
        &self,
        callback: String,
        code: &Secret,
        verifier: &Secret,
    ) -> Result<Profile> {
        let http = Http(client(PATIENCE).build().map_err(failed)?);
        let flow = self.flow(callback)?;
        let exchange = flow
            .exchange_code(AuthorizationCode::new(code.expose().to_owned()))
            .set_pkce_verifier(PkceCodeVerifier::new(verifier.expose().to_owned()));
        let token = exchange.request_async(&http).await.map_err(|error| match error {
            RequestTokenError::ServerResponse(refusal) => Error::unavailable(
                "the sign-in provider refused to confirm the sign-in",
                refusal.error(),
            ),
            other => failed(other),
        })?;
        let request = http.0.get(self.user_url.clone()).header(ACCEPT, "application/json");
        let response = request.bearer_auth(token.access_token().secret()).send().await;
        let response = response.and_then(reqwest::Response::error_for_status).map_err(failed)?;
        let body = body_of(response, MAX_REPLY).await.map_err(failed)?;
        serde_json::from_slice(&body).map_err(failed)
    }
}

fn failed(error: impl std::error::Error) -> Error {
    let causes = iter::successors(error.source(), |cause| cause.source());
    let cause = causes.fold(error.to_string(), |text, cause| format!("{text}: {cause}"));
    Error::unavailable("the sign-in provider gave no usable answer", cause)
}

/// Carries the `oauth2` crate's requests.
struct Http(reqwest::Client);

impl<'c> AsyncHttpClient<'c> for Http {
    type Error = FetchError;
    type Future = BoxFuture<'c, Result<HttpResponse, FetchError>>;

    fn call(&'c self, request: HttpRequest) -> Self::Future {
        Box::pin(async move {
            let response = self.0.execute(request.try_into()?).await?;
            let mut reply = HttpResponse::default();
            *reply.status_mut() = response.status();
            reply.headers_mut().clone_from(response.headers());
            *reply.body_mut() = body_of(response, MAX_REPLY).await?;
            Ok(reply)
        })
    }
}
