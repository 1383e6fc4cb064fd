//! What every HTTP edge needs: credentials, bodies, paths, downloads and statuses.

mod attachment;
mod body;
mod buffers;
mod conditions;
mod cookie;
mod credentials;
mod download;
mod failure;
pub mod page;
mod range;
mod rates;
mod representation;
mod segments;

use tokio_util::sync::CancellationToken;

pub use self::{
    attachment::{archive_response, artifact_response},
    body::{body_failure, read_body, read_body_within, strip_bom},
    buffers::to_json,
    conditions::Conditions,
    credentials::{Admission, Credentials, Gate, basic_pair},
    download::{blob_response, file_response, text_or_bytes_response},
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
