//! Git data in bulk: git's own protocol, and downloads.

mod files;
mod smart_http;

use axum::{
    Router,
    routing::{get, post},
};

use crate::http::App;

pub fn routes() -> Router<App> {
    Router::new()
        .route("/{owner}/{repo}/info/refs", get(smart_http::advertise))
        .route("/{owner}/{repo}/git-upload-pack", post(smart_http::exchange))
        .route("/{owner}/{repo}/git-receive-pack", post(smart_http::exchange))
        .route("/{owner}/{repo}/raw/{*ref_and_path}", get(files::raw))
        .route("/{owner}/{repo}/archive/{*name}", get(files::archive))
        .route("/query/artifact/{checksum}/{filename}", get(files::artifact))
        .route("/query/blob/{repo}/{id}", get(files::blob))
}
