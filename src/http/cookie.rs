//! The one cookie, and the requests on which it counts.
//!
//! It holds the session of a browser that is signed in, and a random value otherwise.

use axum::http::{
    HeaderMap, HeaderValue, Method,
    header::{COOKIE, HOST, ORIGIN},
    request::Parts,
};
use cookie::{Cookie, SameSite, time::Duration};

use crate::{
    forge::SESSION_LIFETIME,
    model::{Error, Result, Secret, Urls},
};

/// Browsers share cookies among a host's ports, so each installation has a name of its own. The
/// prefix keeps a sibling domain from planting one.
fn name(urls: &Urls) -> String {
    let mark = Secret::from(urls.at("")).hash().0;
    let prefix = match (urls.is_https(), urls.path("").is_empty()) {
        (true, true) => "__Host-",
        (true, false) => "__Secure-",
        (false, _) => "",
    };
    format!("{prefix}spinney_{mark:.8}")
}

pub fn read(urls: &Urls, headers: &HeaderMap) -> Option<Secret> {
    headers.get(COOKIE)?;
    let name = name(urls);
    let lines = headers.get_all(COOKIE).iter().map(|line| String::from_utf8_lossy(line.as_bytes()));
    let mut cookies = lines.flat_map(Cookie::split_parse).flatten();
    cookies.find(|cookie| cookie.name() == name).map(|cookie| cookie.value().to_owned().into())
}

/// The `Set-Cookie` value.
pub fn write(urls: &Urls, value: &Secret) -> Result<HeaderValue> {
    let cookie = Cookie::build((name(urls), value.expose()))
        .path(urls.path("/"))
        .http_only(true)
        .secure(urls.is_https())
        // Strict would sign the user out of every authorization that an application links to.
        .same_site(SameSite::Lax)
        .max_age(Duration::try_from(SESSION_LIFETIME).map_err(Error::internal)?);
    cookie.to_string().try_into().map_err(Error::internal)
}

/// Whether one of our own pages made the request. `None` if it does not say.
pub fn is_own_origin(urls: &Urls, headers: &HeaderMap) -> Option<bool> {
    let origin = headers.get(ORIGIN)?.to_str().unwrap_or_default();
    // The server may also be reached by another of its names, as `localhost` for 127.0.0.1.
    let host = headers.get(HOST).and_then(|host| host.to_str().ok());
    let is_same_host = !urls.is_https() && host.is_some() && origin.strip_prefix("http://") == host;
    Some(origin == urls.origin() || is_same_host)
}

/// Whether the cookie stands in for a token: on our own pages' requests, and on plain downloads.
pub fn is_accepted(urls: &Urls, request: &Parts, is_download: bool) -> bool {
    let header = |name| request.headers.get(name).map(HeaderValue::as_bytes);
    is_own_origin(urls, &request.headers).unwrap_or_else(|| {
        // Ignored when another origin's page embeds the address, as a picture or a script.
        let is_embedded = matches!(header("sec-fetch-site"), Some(b"same-site" | b"cross-site"))
            && header("sec-fetch-dest") != Some(b"document");
        matches!(request.method, Method::GET | Method::HEAD) && is_download && !is_embedded
    })
}
