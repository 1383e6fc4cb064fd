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

/// Answers preflight requests either way, but names the origin only if `is_allowed`.
pub fn layer(is_allowed: bool) -> CorsLayer {
    CorsLayer::new()
        .allow_origin(AllowOrigin::predicate(move |_, _| is_allowed))
        .allow_methods(AllowMethods::mirror_request())
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers(EXPOSED.map(HeaderName::from_static))
        .max_age(Duration::from_hours(2))
}
