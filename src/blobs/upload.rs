//! An upload in several parts, which is either completed or aborted.

use object_store::MultipartUpload;
use tokio::{runtime::Handle, task::JoinSet};

use super::{
    location::BlobLocation,
    parts::{Part, Parts},
};
use crate::model::{Error, Result};

const PARTS_AT_A_TIME: usize = 2;

/// Dropping it aborts the upload, whose parts S3 would otherwise keep.
pub(super) struct Multipart(Option<Box<dyn MultipartUpload>>);

impl Multipart {
    pub fn new(upload: Box<dyn MultipartUpload>) -> Self {
        Self(Some(upload))
    }

    pub async fn send(mut self, to: &BlobLocation, first: Part, rest: Parts<'_>) -> Result<()> {
        let Some(upload) = &mut self.0 else { return Ok(()) };
        let sent = send_parts(upload.as_mut(), to, first, rest).await;
        match sent {
            Ok(()) => self.0 = None,
            // The caller is not kept waiting for a store that is down.
            Err(Error::Unavailable { .. }) => {}
            Err(_) => abort(self.0.take()).await,
        }
        sent
    }
}

impl Drop for Multipart {
    fn drop(&mut self) {
        if let Ok(runtime) = Handle::try_current() {
            runtime.spawn(abort(self.0.take()));
        }
    }
}

async fn send_parts(
    upload: &mut dyn MultipartUpload,
    to: &BlobLocation,
    mut part: Part,
    mut rest: Parts<'_>,
) -> Result<()> {
    let mut sending = JoinSet::<Result<()>>::new();
    while !part.bytes.is_empty() {
        let Part { bytes, memory } = part;
        let (length, request, to) = (bytes.len(), upload.put_part(bytes.into()), to.clone());
        sending.spawn(async move {
            let _memory = memory;
            to.answer(length, request).await
        });
        if sending.len() >= PARTS_AT_A_TIME {
            sending.join_next().await.transpose()?.transpose()?;
        }
        part = rest.next().await?;
    }
    while let Some(sent) = sending.join_next().await {
        sent??;
    }
    upload.complete().await.map(drop).map_err(|error| to.failure(error))
}

async fn abort(upload: Option<Box<dyn MultipartUpload>>) {
    if let Some(mut upload) = upload
        && let Err(error) = upload.abort().await
    {
        tracing::warn!(%error, "cannot abort an unfinished upload");
    }
}
