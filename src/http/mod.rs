//! What every HTTP edge needs: credentials, bodies, paths, downloads and statuses.

mod attachment;
mod body;
mod cookie;
mod credentials;
mod download;
mod failure;
pub mod page;
mod rates;
mod revalidation;
mod segments;

pub use self::{
    attachment::{archive_response, artifact_response},
    body::{read_body, strip_bom},
    credentials::{Credentials, Gate},
    download::{blob_response, file_response, text_or_bytes_response},
    failure::{PlainError, status_of},
    revalidation::revalidate,
    segments::Segments,
};
use crate::forge::Forge;

/// The state of every handler.
#[derive(Clone)]
pub struct App {
    pub forge: Forge,
}
