//! The OAuth 2 endpoints: pages where users consent, and the calls that clients make.
//!
//! It parses requests and renders replies, and may use `http` and `forge`. The grants themselves are
//! in `forge/oauth`.

mod authorize;
mod client_call;
mod consent;
mod device;
mod failure;
mod metadata;
mod parameters;
mod paths;
mod reply;
mod tokens;

use axum::{
    Router,
    routing::{get, post},
};

use self::paths::{AUTHORIZE, DEVICE, DEVICE_DECISION, INTROSPECT, REVOKE, TOKEN};
use crate::http::{Interface, RouteGroup};

pub fn routes() -> Vec<RouteGroup> {
    let authorization = Router::new().route(AUTHORIZE, get(authorize::ask).post(authorize::decide));
    let endpoints = Router::new()
        .route(TOKEN, post(tokens::exchange))
        .route(REVOKE, post(tokens::revoke))
        .route(INTROSPECT, post(tokens::introspect))
        .route(DEVICE, get(device::ask).post(device::start))
        .route(DEVICE_DECISION, post(device::decide));
    let discovery = Router::new()
        .route("/.well-known/oauth-authorization-server", get(metadata::describe))
        // Where RFC 8414 puts it for an issuer with a path.
        .route("/.well-known/oauth-authorization-server/{*path}", get(metadata::describe));
    vec![
        // RFC 9700 forbids CORS at the authorization endpoint.
        RouteGroup::new(Interface::OAuth, authorization).without_cors(),
        RouteGroup::new(Interface::OAuth, endpoints),
        RouteGroup::new(Interface::Other, discovery),
    ]
}
