//! The OAuth 2 endpoints: pages where users consent, and the calls that clients make.

mod authorize;
mod client_call;
mod consent;
mod device;
mod failure;
mod metadata;
mod parameters;
mod tokens;

use axum::{
    Router,
    routing::{get, post},
};

use crate::http::App;

const AUTHORIZE: &str = "/oauth2/authorize";
const TOKEN: &str = "/oauth2/token";
const REVOKE: &str = "/oauth2/revoke";
const INTROSPECT: &str = "/oauth2/introspect";
/// A device posts here, and sends its user here.
const DEVICE: &str = "/oauth2/device";
const DEVICE_DECISION: &str = "/oauth2/device/decision";

pub fn routes() -> Router<App> {
    Router::new()
        .route(AUTHORIZE, get(authorize::ask).post(authorize::decide))
        .route(TOKEN, post(tokens::exchange))
        .route(REVOKE, post(tokens::revoke))
        .route(INTROSPECT, post(tokens::introspect))
        .route(DEVICE, get(device::ask).post(device::start))
        .route(DEVICE_DECISION, post(device::decide))
        .route("/.well-known/oauth-authorization-server", get(metadata::describe))
        // Where RFC 8414 puts it for an issuer with a path.
        .route("/.well-known/oauth-authorization-server/{*path}", get(metadata::describe))
}
