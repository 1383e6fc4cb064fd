//! What the HTTP interfaces share: authentication, rate limits, bodies, paths, downloads, page
//! layout and statuses.
//!
//! It may use `forge` and the layers below, but not `store`. It declares no route of its own.

mod app;
mod body;
mod buffers;
mod cookie;
mod credentials;
mod download;
mod failure;
pub mod page;
mod rate_limit;
mod routes;
mod segments;

pub use self::{
    app::App,
    body::{body_failure, read_body, read_body_within, strip_bom},
    buffers::to_json,
    credentials::{Authenticator, Credentials, LFS_SCHEME, RemoteClient, basic_pair},
    download::{
        attachment::{archive_response, attachment_response},
        conditions::Conditions,
        files::{blob_response, file_response, text_or_bytes_response},
    },
    failure::{PlainError, status_of},
    routes::{Allowance, ExtraCredentials, Interface, RouteGroup},
    segments::Segments,
};
