//! What every HTTP edge needs: credentials, bodies, paths, downloads and statuses.

mod body;
mod buffers;
mod cookie;
mod credentials;
mod download;
mod failure;
pub mod page;
mod rates;
mod segments;

use tokio_util::sync::CancellationToken;

pub use self::{
    body::{body_failure, read_body, read_body_within, strip_bom},
    buffers::to_json,
    credentials::{Admission, Credentials, Gate, basic_pair},
    download::{
        attachment::{archive_response, artifact_response},
        conditions::Conditions,
        files::{blob_response, file_response, text_or_bytes_response},
    },
    failure::{PlainError, status_of},
    segments::Segments,
};
use crate::forge::Forge;

/// The state of every handler.
#[derive(Clone)]
pub struct App {
    pub forge: Forge,
    /// Set when the server begins to stop.
    pub stop: CancellationToken,
}
