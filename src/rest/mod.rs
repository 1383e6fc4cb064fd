//! The REST shim: three dialects, each a thin rendering of the use cases that GraphQL calls.
//!
//! A dialect is a table of endpoints. The router and the OpenAPI document are both made from it,
//! so neither can name a route that the other lacks.

mod call;
mod dialect;
mod endpoint;
mod input;
mod lenient;
mod openapi;
mod reply;
mod routing;
mod sourcehut;
mod v1;

use std::sync::{Arc, OnceLock};

use axum::{
    Router,
    body::Bytes,
    extract::{Request, State},
    http::header::CONTENT_TYPE,
    routing::{any, get},
};

pub use self::sourcehut::payload;
use self::{dialect::Dialect, endpoint::Table, routing::Routes};
use crate::{
    http::{App, Credentials, PlainError},
    model::Result,
};

/// A prefix comes before any shorter one that it starts with.
fn tables() -> [Table; 3] {
    [v1::table(Dialect::Shithub), v1::table(Dialect::Gogs), sourcehut::table()]
}

pub fn routes() -> Result<Router<App>> {
    let routes = Arc::new(Routes::new(tables())?);
    let serve = any(async move |State(app): State<App>, caller: Credentials, request: Request| {
        routes.serve(app.forge, caller, request).await
    });
    let text = Arc::new(OnceLock::new());
    let document = get(async move |State(app): State<App>, credentials: Credentials| {
        let write = || Bytes::from(openapi_document(&app.forge.urls().at("")));
        let reply = || ([(CONTENT_TYPE, reply::JSON)], text.get_or_init(write).clone());
        credentials.within_rate().map(|()| reply()).map_err(PlainError)
    });
    Ok(Router::new()
        .route("/api/openapi.json", document)
        .route("/api/{*path}", serve.clone())
        .route("/gogs/{*path}", serve))
}

/// The description of every endpoint, for a server at `base_url`.
pub fn openapi_document(base_url: &str) -> String {
    format!("{:#}", openapi::document(tables(), base_url))
}
