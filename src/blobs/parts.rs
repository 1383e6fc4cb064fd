//! Cutting a stream into the parts of an upload, in bounded memory.

use std::{path::PathBuf, sync::Arc};

use bytes::Bytes;
use futures_util::{TryStreamExt, stream::BoxStream};
use tokio::{
    fs::File,
    io::{AsyncReadExt, AsyncSeekExt, AsyncWriteExt},
    sync::{OwnedSemaphorePermit, Semaphore},
    task::spawn_blocking,
};

use crate::model::{Error, Result};

/// The most that is held in memory while a sender is waited for.
const PIECE: usize = 512 << 10;
/// S3 takes 10,000 parts, of 5 MiB or more.
const S3_PART: usize = 16 * PIECE;
/// Over all of a process's uploads.
const S3_PARTS_IN_MEMORY: usize = 6;

/// Gathers S3's large parts on disk, so that a slow sender holds no memory that others wait for.
#[derive(Clone)]
pub(super) struct Spool {
    folder: PathBuf,
    memory: Arc<Semaphore>,
}

impl Spool {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, memory: Arc::new(Semaphore::new(S3_PARTS_IN_MEMORY)) }
    }
}

pub(super) struct Part {
    pub bytes: Vec<u8>,
    /// To be held until the bytes are sent.
    pub memory: Option<OwnedSemaphorePermit>,
}

pub(super) struct Parts<'a> {
    content: BoxStream<'a, Result<Bytes>>,
    spool: Option<Spool>,
    /// What is left of the last chunk.
    rest: Bytes,
    has_ended: bool,
}

impl<'a> Parts<'a> {
    pub fn new(content: BoxStream<'a, Result<Bytes>>, spool: Option<Spool>) -> Self {
        Self { content, spool, rest: Bytes::new(), has_ended: false }
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// All parts have one length, but the last is shorter and may be empty.
    pub async fn next(&mut self) -> Result<Part> {
        let first = self.next_piece().await?;
        let Some(Spool { folder, memory }) = self.spool.clone().filter(|_| !self.has_ended) else {
            return Ok(Part { bytes: first, memory: None });
        };
        let mut file = File::from_std(spawn_blocking(|| tempfile::tempfile_in(folder)).await??);
        let (mut piece, mut length) = (first, 0);
        loop {
            file.write_all(&piece).await?;
            length += piece.len();
            if self.has_ended || length == S3_PART {
                break;
            }
            piece = self.next_piece().await?;
        }
        // Only a flush reports that the last write failed.
        file.flush().await?;
        file.rewind().await?;
        let memory = memory.acquire_owned().await.map_err(Error::internal)?;
        let mut bytes = vec![0; length];
        file.read_exact(&mut bytes).await?;
        Ok(Part { bytes, memory: Some(memory) })
    }

    async fn next_piece(&mut self) -> Result<Vec<u8>> {
        let mut piece = Vec::with_capacity(PIECE);
        while piece.len() < PIECE && !self.has_ended {
            if self.rest.is_empty() {
                let chunk = self.content.try_next().await?;
                (self.has_ended, self.rest) = (chunk.is_none(), chunk.unwrap_or_default());
            }
            piece.extend_from_slice(&self.rest.split_to(self.rest.len().min(PIECE - piece.len())));
        }
        Ok(piece)
    }
}
