//! The REST API: three dialects, each a thin rendering of the use cases that GraphQL calls.
//!
//! A dialect is a table of endpoints, in `v1/` or `sourcehut/`; the files here are what they share.
//! The router and the OpenAPI document are both made from the tables, so neither can name a route
//! that the other lacks. It may use `http` and `forge`, and holds no SQL and no access rule.

mod call;
mod dialect;
mod endpoint;
mod input;
mod lenient;
mod openapi;
mod operation;
mod reply;
mod routing;
mod sourcehut;
mod v1;

use std::sync::{Arc, OnceLock};

use axum::{Router, body::Bytes, extract::State, http::header::CONTENT_TYPE, routing::get};

pub use self::sourcehut::payload;
use self::{dialect::Dialect, endpoint::Table};
use crate::http::{App, Credentials, ExtraCredentials, Interface, PlainError, RouteGroup};

pub fn routes() -> Vec<RouteGroup> {
    let text = Arc::new(OnceLock::new());
    let document = get(async move |State(app): State<App>, credentials: Credentials| {
        let write = || Bytes::from(openapi_document(&app.forge.urls().at("")));
        let reply = || ([(CONTENT_TYPE, reply::JSON)], text.get_or_init(write).clone());
        credentials.within_rate().map(|()| reply()).map_err(PlainError)
    });
    let shithub = routing::service(v1::table(Dialect::Shithub));
    let api = Router::new()
        .route("/api/openapi.json", document)
        // A wildcard matches no empty path.
        .route("/api/v1", shithub.clone())
        .route("/api/v1/", shithub.clone())
        .route("/api/v1/{*path}", shithub)
        .route("/api/{*path}", routing::service(sourcehut::table()));
    let gogs = Router::new().route("/gogs/{*path}", routing::service(v1::table(Dialect::Gogs)));
    vec![
        RouteGroup::new(Interface::Rest, api),
        RouteGroup::new(Interface::Rest, gogs).accepting(ExtraCredentials::QueryToken),
    ]
}

/// The description of every endpoint, for a server at `base_url`.
pub fn openapi_document(base_url: &str) -> String {
    let tables = [v1::table(Dialect::Shithub), v1::table(Dialect::Gogs), sourcehut::table()];
    format!("{:#}", openapi::document(tables, base_url))
}
