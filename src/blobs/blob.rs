//! Reading one stored file.

use std::{
    fmt,
    io::{ErrorKind, SeekFrom},
    ops::Range,
    path::PathBuf,
};

use bytes::Bytes;
use data_encoding::HEXLOWER;
use futures_util::{StreamExt, TryStreamExt, stream::BoxStream};
use object_store::{GetOptions, GetResultPayload};
use sha2::{Digest, Sha256};
use tokio::{
    fs::File,
    io::{AsyncReadExt, AsyncSeekExt},
};
use tokio_util::io::ReaderStream;

use super::store::BlobStore;
use crate::{
    boxed,
    model::{Error, Result, Rid, WithPath},
};

const CHUNK: usize = 256 << 10;

type Chunks = BoxStream<'static, Result<Bytes>>;

/// A file that a row names. The store is asked only when it is read.
pub struct Blob {
    store: BlobStore,
    file: Rid,
    size: u64,
    former_path: Option<PathBuf>,
}

/// How a stored file compares with its row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    Whole,
    Missing,
    Damaged,
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Whole => "whole",
            Self::Missing => "missing",
            Self::Damaged => "damaged",
        })
    }
}

impl Blob {
    pub fn new(store: &BlobStore, file: Rid, size: u64) -> Self {
        Self { store: store.clone(), file, size, former_path: None }
    }

    /// Looks first at `path`, where an earlier release would have put the file.
    pub fn formerly_at(self, path: PathBuf) -> Self {
        Self { former_path: Some(path), ..self }
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    /// Fails before the first byte if the store is down or lacks the file.
    pub async fn read(&self, range: Range<u64>) -> Result<Chunks> {
        self.open(Some(range).filter(|range| *range != (0..self.size))).await?.ok_or_else(|| {
            let (file, location) = (self.file, self.store.location());
            let cause = format!("blob-store {location} has no {file}; run `spinney check`");
            Error::unavailable("the store for large files lacks this file", cause)
        })
    }

    /// All that is there, or `None` if the file is not.
    pub async fn read_if_present(&self) -> Result<Option<Chunks>> {
        self.open(None).await
    }

    /// Reads all of it. `sha256` is in hexadecimal.
    #[boxed]
    pub async fn verify(&self, sha256: &str) -> Result<Condition> {
        let Some(mut chunks) = self.read_if_present().await? else { return Ok(Condition::Missing) };
        let mut hash = Sha256::new();
        while let Some(chunk) = chunks.try_next().await? {
            hash.update(&chunk);
        }
        let is_whole = HEXLOWER.encode(&hash.finalize()) == sha256;
        Ok(if is_whole { Condition::Whole } else { Condition::Damaged })
    }

    #[boxed]
    async fn open(&self, range: Option<Range<u64>>) -> Result<Option<Chunks>> {
        if let Some(path) = &self.former_path {
            match File::open(path).await {
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                file => return chunks_of(file.with_path(path)?, range).await.map(Some),
            }
        }
        let options = GetOptions::new().with_range(range.clone());
        let Some(found) = self.store.get(self.file, options).await? else { return Ok(None) };
        let location = self.store.location().clone();
        Ok(Some(match found.payload {
            // The library's own stream of a file has chunks of only 8 KiB.
            GetResultPayload::File(file, _) => chunks_of(File::from_std(file), range).await?,
            GetResultPayload::Stream(it) => it.map_err(move |it| location.failure(it)).boxed(),
        }))
    }
}

async fn chunks_of(mut file: File, range: Option<Range<u64>>) -> Result<Chunks> {
    let Range { start, end } = range.unwrap_or(0..u64::MAX);
    file.seek(SeekFrom::Start(start)).await?;
    Ok(ReaderStream::with_capacity(file.take(end - start), CHUNK).map_err(Error::from).boxed())
}
