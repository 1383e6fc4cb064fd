//! Git data in bulk: git's protocol over smart HTTP and SSH, Git LFS, and downloads.
//!
//! It may use `http`, `forge` and the types of `git`. `forge` checks access and starts each process.

mod files;
mod lfs;
mod smart_http;
mod ssh;

use axum::{
    Router,
    routing::{get, post},
};

pub use self::ssh::SshServer;
use crate::{
    git::Service,
    http::{ExtraCredentials::DownloadCookie, Interface, RouteGroup},
    model::Limits,
};

/// Room for a request's wants, haves or ref updates, which git holds in memory.
const MAX_NEGOTIATION: u64 = 64 << 20;

/// How much a client may send to one git process.
fn max_input(service: Service, limits: &Limits) -> u64 {
    match service {
        Service::UploadPack | Service::UploadArchive => MAX_NEGOTIATION,
        Service::ReceivePack => MAX_NEGOTIATION.saturating_add(limits.push),
    }
}

pub fn routes() -> Vec<RouteGroup> {
    let protocol = Router::new()
        .route("/{owner}/{repo}/info/refs", get(smart_http::advertise))
        .route("/{owner}/{repo}/git-upload-pack", post(smart_http::exchange))
        .route("/{owner}/{repo}/git-receive-pack", post(smart_http::exchange))
        .route("/{owner}/{repo}/git-upload-archive", post(smart_http::exchange));
    let downloads = Router::new()
        .route("/{owner}/{repo}/raw/{*ref_and_path}", get(files::raw))
        .route("/{owner}/{repo}/archive/{*name}", get(files::archive));
    let graphql_downloads = Router::new()
        .route("/query/artifact/{checksum}/{filename}", get(files::artifact))
        .route("/query/blob/{repo}/{id}", get(files::blob));
    let [lfs_api, lfs_transfers] = lfs::routes();
    vec![
        lfs_api,
        lfs_transfers,
        RouteGroup::new(Interface::Git, protocol),
        RouteGroup::new(Interface::Git, downloads).accepting(DownloadCookie),
        RouteGroup::new(Interface::Graphql, graphql_downloads).accepting(DownloadCookie),
    ]
}
