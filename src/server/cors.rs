//! Letting frontends on other origins call the API, with a token and never with the cookie.

use std::time::Duration;

use axum::http::HeaderName;
use tower_http::cors::{AllowHeaders, AllowMethods, AllowOrigin, CorsLayer};

const EXPOSED: [&str; 13] = [
    "accept-ranges",
    "content-disposition",
    "content-range",
    "etag",
    "link",
    "retry-after",
    "www-authenticate",
    "x-accepted-oauth-scopes",
    "x-oauth-scopes",
    "x-ratelimit-limit",
    "x-ratelimit-remaining",
    "x-ratelimit-reset",
    "x-request-id",
];

pub fn layer() -> CorsLayer {
    // Pages are for people. RFC 9700 forbids CORS at the authorization endpoint.
    let is_page = |path: &str| path.starts_with("/-/") || path == "/oauth2/authorize";
    CorsLayer::new()
        .allow_origin(AllowOrigin::predicate(move |_, request| !is_page(request.uri.path())))
        .allow_methods(AllowMethods::mirror_request())
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers(EXPOSED.map(HeaderName::from_static))
        .max_age(Duration::from_hours(2))
}
