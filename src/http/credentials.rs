//! Authenticating a request, once, and counting it against its rate limit.

use std::{
    convert::Infallible,
    net::{IpAddr, SocketAddr},
    sync::Arc,
};

use axum::{
    extract::{ConnectInfo, FromRequestParts, Request, State},
    http::{HeaderMap, HeaderValue, header::AUTHORIZATION, request::Parts},
    middleware::Next,
    response::Response,
};
use data_encoding::BASE64;
use ipnet::IpNet;

use super::{
    Allowance, App, ExtraCredentials, Segments, buffers, cookie,
    page::PageError,
    rate_limit::{RateLimitStatus, RateLimits},
};
use crate::{
    forge::{Caller, Forge, TOKEN_PREFIX},
    model::{Client, Error, Result, Secret},
};

/// In the `Authorization` header, before a credential from `git-lfs-authenticate`.
pub const LFS_SCHEME: &str = "RemoteAuth";
/// One batch of git-lfs leads to a hundred uploads, each with its verification.
const LFS_TRANSFERS_PER_REQUEST: u32 = 200;

const MALFORMED: Error = Error::Unauthenticated(
    "the Authorization header must be `Bearer TOKEN`, `token TOKEN`, or Basic with the token as \
     the password",
);

/// The caller, or why they were refused: each edge says that in its own way.
#[derive(Clone)]
pub struct Credentials(pub Result<Caller>);

impl Credentials {
    /// For routes that ignore tokens, good or bad, but count against the rate limit.
    pub fn within_rate(self) -> Result<()> {
        match self.0 {
            Err(error @ Error::LimitExceeded { .. }) => Err(error),
            _ => Ok(()),
        }
    }
}

impl FromRequestParts<App> for Credentials {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &App) -> Result<Self, Infallible> {
        let found = parts.extensions.get().cloned();
        Ok(found.unwrap_or_else(|| Self(Err(Error::internal("the route has no authenticator")))))
    }
}

/// The other end of a connection. WebSockets and SSH use it to authenticate and count each operation.
#[derive(Clone)]
pub struct RemoteClient {
    authenticator: Arc<Authenticator>,
    /// Through any trusted proxies.
    pub address: IpAddr,
}

impl RemoteClient {
    pub fn new(authenticator: Arc<Authenticator>, address: IpAddr) -> Self {
        Self { authenticator, address }
    }

    /// From the value of an `Authorization` header.
    pub async fn identify(&self, authorization: &str) -> Result<Caller> {
        self.authenticator.forge.auth.authenticate(&token_in(authorization).ok_or(MALFORMED)?).await
    }

    pub fn charge(&self, caller: &Caller) -> Result<()> {
        self.rate_limit(Some(caller), Allowance::Requests)
            .as_ref()
            .and_then(RateLimitStatus::refusal)
            .map_or(Ok(()), Err)
    }

    fn rate_limit(&self, caller: Option<&Caller>, allowance: Allowance) -> Option<RateLimitStatus> {
        let limits = match allowance {
            Allowance::Requests => &self.authenticator.rate_limits,
            Allowance::LfsTransfers => &self.authenticator.lfs_rate_limits,
        };
        let user = caller.and_then(Caller::user);
        limits.charge(user.map_or(Client::at(self.address), |user| Client::User(user.id)))
    }
}

/// Authenticates requests and applies the rate limits.
pub struct Authenticator {
    forge: Forge,
    rate_limits: RateLimits,
    lfs_rate_limits: RateLimits,
    trusted_proxies: Vec<IpNet>,
}

impl Authenticator {
    pub fn new(forge: Forge, trusted_proxies: Vec<IpNet>) -> Self {
        Self {
            rate_limits: RateLimits::new(forge.limits(), 1),
            lfs_rate_limits: RateLimits::new(forge.limits(), LFS_TRANSFERS_PER_REQUEST),
            forge,
            trusted_proxies,
        }
    }

    pub fn trusts(&self, proxy: IpAddr) -> bool {
        self.trusted_proxies.iter().any(|trusted| trusted.contains(&proxy.to_canonical()))
    }

    /// The middleware. It refuses nothing itself, but leaves the outcome for [`Credentials`].
    pub async fn middleware(
        State((authenticator, extra, allowance)): State<(Arc<Self>, ExtraCredentials, Allowance)>,
        ConnectInfo(peer): ConnectInfo<SocketAddr>,
        request: Request,
        next: Next,
    ) -> Response {
        let (mut parts, body) = request.into_parts();
        let address = authenticator.client_address(peer.ip(), &parts.headers);
        let caller = authenticator.identify(&parts, extra).await.map(|caller| caller.at(address));
        let client = caller.as_ref().map_or(Client::at(address), Caller::client);
        let known = caller.as_ref().ok();
        let scopes = known.and_then(Caller::token).map(|token| token.scopes);
        let remote = RemoteClient::new(authenticator.clone(), address);
        // A bad credential must not get the larger allowance.
        let allowance = known.map_or(Allowance::Requests, |_| allowance);
        let (rate_limit, now) = (remote.rate_limit(known, allowance), authenticator.forge.now());
        let refusal = rate_limit.as_ref().and_then(RateLimitStatus::refusal);
        parts.extensions.insert(remote);
        parts.extensions.insert(Credentials(refusal.map_or(caller, Err)));

        let response = next.run(Request::from_parts(parts, body)).await;
        let response = PageError::render(authenticator.forge.urls(), response);
        let mut response =
            buffers::send_within(&authenticator.forge.lanes().buffers, client, response);
        if let Some(rate_limit) = rate_limit {
            rate_limit.describe(now, &mut response);
        }
        if let Some(Ok(held)) =
            scopes.map(|held| HeaderValue::try_from(held.spellings().join(", ")))
        {
            response.headers_mut().insert("x-oauth-scopes", held);
        }
        response
    }

    /// A bad credential is an error, never anonymous.
    async fn identify(&self, request: &Parts, extra: ExtraCredentials) -> Result<Caller> {
        if let Some(credential) = lfs_credential(request, extra) {
            let path = Segments::from(&request.uri);
            return self.forge.auth.authenticate_lfs(&credential, path.text(0), path.text(1)).await;
        }
        let secret = match request.headers.get(AUTHORIZATION) {
            Some(header) => header.to_str().ok().and_then(token_in).ok_or(MALFORMED)?,
            None => match token_in_url(request, extra) {
                Some(secret) => secret,
                None => return self.identify_by_cookie(request, extra).await,
            },
        };
        self.forge.auth.authenticate(&secret).await
    }

    async fn identify_by_cookie(&self, request: &Parts, extra: ExtraCredentials) -> Result<Caller> {
        let urls = self.forge.urls();
        let is_download = matches!(extra, ExtraCredentials::DownloadCookie | ExtraCredentials::Lfs);
        let cookie = cookie::read(urls, &request.headers);
        match cookie.filter(|_| cookie::is_accepted(urls, request, is_download)) {
            Some(cookie) => self.forge.auth.resume_session(&cookie).await,
            None => Ok(Caller::anonymous()),
        }
    }

    /// Each proxy appends the address of its own peer, so the list is believed from its end for
    /// as long as the one who wrote it is trusted.
    fn client_address(&self, peer: IpAddr, headers: &HeaderMap) -> IpAddr {
        let lines = headers.get_all("x-forwarded-for").iter().rev();
        let mut hops = lines
            .flat_map(|line| line.as_bytes().rsplit(|byte| *byte == b','))
            .map(|hop| str::from_utf8(hop).ok()?.trim().parse::<IpAddr>().ok());
        let mut address = peer;
        while self.trusts(address)
            && let Some(Some(hop)) = hops.next()
        {
            address = hop;
        }
        address
    }
}

fn lfs_credential(request: &Parts, extra: ExtraCredentials) -> Option<Secret> {
    let header = request.headers.get(AUTHORIZATION).filter(|_| extra == ExtraCredentials::Lfs)?;
    Some(value_of(header.to_str().ok()?, LFS_SCHEME)?.to_owned().into())
}

fn token_in_url(request: &Parts, extra: ExtraCredentials) -> Option<Secret> {
    let query = request.uri.query().filter(|_| extra == ExtraCredentials::QueryToken)?;
    url::form_urlencoded::parse(query.as_bytes())
        .find_map(|(name, token)| (name == "token").then(|| token.into_owned().into()))
}

fn token_in(authorization: &str) -> Option<Secret> {
    if let Some((user, password)) = basic_pair(authorization) {
        // `https://TOKEN@host` and `https://TOKEN:x-oauth-basic@host` put it in the user's place.
        let is_in_user = password.is_empty()
            || (user.starts_with(TOKEN_PREFIX) && !password.starts_with(TOKEN_PREFIX));
        return Some(if is_in_user { user } else { password }.into());
    }
    let token = value_of(authorization, "bearer").or_else(|| value_of(authorization, "token"))?;
    Some(token.to_owned().into())
}

/// The user and the password in an `Authorization` header of the scheme Basic.
pub fn basic_pair(authorization: &str) -> Option<(String, String)> {
    let pair = BASE64.decode(value_of(authorization, "basic")?.as_bytes()).ok()?;
    let (user, password) = str::from_utf8(&pair).ok()?.split_once(':')?;
    Some((user.to_owned(), password.to_owned()))
}

fn value_of<'a>(authorization: &'a str, scheme: &str) -> Option<&'a str> {
    let (named, value) = authorization.trim().split_once(' ')?;
    named.eq_ignore_ascii_case(scheme).then_some(value.trim())
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #![proptest_config(crate::properties::seeded())]

        #[test]
        fn each_scheme_gives_the_token(token in "[!-9;-~]{1,20}", user in "[a-zé]{0,5}") {
            let basic = |pair: String| format!("Basic {}", BASE64.encode(pair.as_bytes()));
            let pairs = [format!("{user}:{token}"), format!("{token}:")].map(basic);
            for header in [format!("Bearer {token}"), format!("TOKEN  {token} ")].iter().chain(&pairs) {
                assert_eq!(token_in(header).unwrap().expose(), token);
            }
            assert!(token_in(&format!("Digest {token}")).is_none());
        }
    }
}
