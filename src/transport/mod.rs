//! Git data in bulk: git's own protocol, and downloads.

mod files;
mod smart_http;
mod ssh;

use axum::{
    Router,
    routing::{get, post},
};

pub use self::ssh::SshServer;
use crate::{git::Service, http::App, model::Limits};

/// Room for a request's wants, haves or ref updates, which git holds in memory.
const MAX_NEGOTIATION: u64 = 64 << 20;

/// How much a client may send to one git process.
fn max_input(service: Service, limits: &Limits) -> u64 {
    match service {
        Service::UploadPack | Service::UploadArchive => MAX_NEGOTIATION,
        Service::ReceivePack => MAX_NEGOTIATION.saturating_add(limits.push),
    }
}

pub fn routes() -> Router<App> {
    Router::new()
        .route("/{owner}/{repo}/info/refs", get(smart_http::advertise))
        .route("/{owner}/{repo}/git-upload-pack", post(smart_http::exchange))
        .route("/{owner}/{repo}/git-receive-pack", post(smart_http::exchange))
        .route("/{owner}/{repo}/git-upload-archive", post(smart_http::exchange))
        .route("/{owner}/{repo}/raw/{*ref_and_path}", get(files::raw))
        .route("/{owner}/{repo}/archive/{*name}", get(files::archive))
        .route("/query/artifact/{checksum}/{filename}", get(files::artifact))
        .route("/query/blob/{repo}/{id}", get(files::blob))
}
