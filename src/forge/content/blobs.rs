//! Reading file contents of any size.

use std::{io, pin::Pin};

use tokio::io::{AsyncRead, AsyncReadExt};

use super::repo_content::RepoContent;
use crate::{
    concurrency::Cancel,
    forge::Repo,
    git::{self, BlobStart, ObjectId, Reader},
    model::Result,
};

/// Enough of a blob to tell text from binary.
pub const SNIFF_BYTES: u64 = 8000;
/// The largest blob that a download holds in memory.
const LARGEST_BUFFERED: u64 = 8 << 20;

/// A whole blob, to send to a client.
pub struct Download {
    pub id: ObjectId,
    pub size: u64,
    pub is_text: bool,
    pub content: Content,
}

pub enum Content {
    Buffered(Vec<u8>),
    Streamed(Pin<Box<dyn AsyncRead + Send>>),
}

impl RepoContent {
    /// At most the first `max` bytes of a blob.
    pub async fn blob_prefix(&self, id: ObjectId, max: u64) -> Result<Vec<u8>> {
        match self.read(move |git| git.blob(id, max)).await? {
            BlobStart::Loaded { data, .. } => Ok(data),
            BlobStart::TooLarge { .. } => {
                let mut data = Vec::new();
                self.repo().disk().stream_blob(id).await?.take(max).read_to_end(&mut data).await?;
                Ok(data)
            }
        }
    }
}

impl Repo {
    /// The blob that `{ref}/{path}` names, or that a revision alone does.
    pub async fn download(&self, name: Vec<u8>) -> Result<Option<Download>> {
        let read = move |git: &Reader| {
            git.file_at(&name)?.map(|id| Ok((id, git.blob(id, LARGEST_BUFFERED)?))).transpose()
        };
        let cancel = Cancel::default();
        let _stop_reading = cancel.on_drop();
        let Some((id, start)) = self.objects()?.read(&cancel, read).await? else {
            return Ok(None);
        };
        match start {
            BlobStart::Loaded { size, data } => {
                let is_text = git::is_text(&data);
                Ok(Some(Download { id, size, is_text, content: Content::Buffered(data) }))
            }
            BlobStart::TooLarge { size } => {
                let mut rest = self.disk().stream_blob(id).await?;
                let mut start = Vec::new();
                (&mut rest).take(SNIFF_BYTES).read_to_end(&mut start).await?;
                let is_text = git::is_text(&start);
                let content = Content::Streamed(Box::pin(io::Cursor::new(start).chain(rest)));
                Ok(Some(Download { id, size, is_text, content }))
            }
        }
    }
}
