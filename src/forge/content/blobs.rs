//! Reading file contents of any size.

use std::{io, pin::Pin};

use tokio::io::{AsyncRead, AsyncReadExt};

use crate::{
    concurrency::Cancel,
    forge::Repo,
    git::{self, BlobStart, ObjectId, Objects, Reader},
    model::Result,
};

/// Enough of a blob to tell text from binary.
pub const SNIFF: u64 = 8000;
/// The largest blob that a download holds in memory.
const HELD: u64 = 8 << 20;

/// A whole blob, on its way to a client.
pub struct Download {
    pub id: ObjectId,
    pub size: u64,
    pub is_text: bool,
    pub content: Content,
}

pub enum Content {
    Held(Vec<u8>),
    Streamed(Pin<Box<dyn AsyncRead + Send>>),
}

impl Repo {
    /// At most the first `max` bytes of a blob among this repository's `objects`.
    pub async fn excerpt(
        &self,
        objects: &Objects,
        cancel: &Cancel,
        id: ObjectId,
        max: u64,
    ) -> Result<Vec<u8>> {
        match objects.read(cancel, move |git| git.blob(id, max)).await? {
            BlobStart::Loaded { data, .. } => Ok(data),
            BlobStart::TooLarge { .. } => {
                let mut data = Vec::new();
                self.disk().stream_blob(id).await?.take(max).read_to_end(&mut data).await?;
                Ok(data)
            }
        }
    }

    /// The blob that `{ref}/{path}` names, or that a revision alone does.
    pub async fn download(&self, name: Vec<u8>) -> Result<Option<Download>> {
        let read = |git: &Reader, name: &[u8]| {
            git.file_at(name)?.map(|id| Ok((id, git.blob(id, HELD)?))).transpose()
        };
        let cancel = Cancel::default();
        let _stop_reading = cancel.on_drop();
        let Some((id, start)) = self.objects()?.read_cache_first(&cancel, name, read).await? else {
            return Ok(None);
        };
        match start {
            BlobStart::Loaded { size, data } => {
                let is_text = git::is_text(&data);
                Ok(Some(Download { id, size, is_text, content: Content::Held(data) }))
            }
            BlobStart::TooLarge { size } => {
                let mut rest = self.disk().stream_blob(id).await?;
                let mut start = Vec::new();
                (&mut rest).take(SNIFF).read_to_end(&mut start).await?;
                let is_text = git::is_text(&start);
                let content = Content::Streamed(Box::pin(io::Cursor::new(start).chain(rest)));
                Ok(Some(Download { id, size, is_text, content }))
            }
        }
    }
}
