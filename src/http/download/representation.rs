//! The one way in which every download answers: whole, in part, or with a failed precondition.

use std::ops::Range;

use axum::{
    body::Body,
    http::StatusCode,
    response::{IntoResponse, IntoResponseParts, Response},
};
use bytes::Bytes;
use futures_util::{TryStreamExt, stream};
use headers::{AcceptRanges, ContentLength, ContentRange, HeaderMapExt};
use tokio::io::{self, AsyncRead, AsyncReadExt};
use tokio_util::io::ReaderStream;

use super::{
    conditions::{Conditions, strong_etag, tagged},
    range::Selection,
};
use crate::{
    forge::{Archive, Blob, Content},
    model::{Error, Result},
};

const CHUNK: usize = 64 * 1024;

/// The bytes of a download.
pub(super) enum Representation {
    Blob { content: Content, size: u64 },
    Stored(Blob),
    Archive(Archive),
}

impl Representation {
    /// `version` must change whenever the bytes do. `headers` describe them, and are sent only with
    /// them.
    pub async fn respond(
        self,
        conditions: &Conditions,
        version: &str,
        headers: impl IntoResponseParts,
    ) -> Result<Response> {
        let etag = strong_etag(version)?;
        if let Some(failure) = conditions.failure(&etag) {
            return Ok(failure);
        }
        let range = conditions.range(&etag);
        let size = match self {
            Self::Blob { size, .. } => Some(size),
            Self::Stored(ref blob) => Some(blob.size()),
            Self::Archive(ref archive) if range.is_some() => archive.measure().await?,
            Self::Archive(_) => None,
        };
        let mut response = match range.zip(size).map(|(it, size)| (Selection::of(it, size), size)) {
            Some((Selection::Unsatisfiable, size)) => {
                let mut response = StatusCode::RANGE_NOT_SATISFIABLE.into_response();
                response.headers_mut().typed_insert(ContentRange::unsatisfied_bytes(size));
                response
            }
            Some((Selection::Part(part), size)) => {
                let range = ContentRange::bytes(part.clone(), size).map_err(Error::internal)?;
                let (length, body) = (part.end - part.start, self.body(part).await?);
                let mut response = (StatusCode::PARTIAL_CONTENT, headers, body).into_response();
                response.headers_mut().typed_insert(range);
                response.headers_mut().typed_insert(ContentLength(length));
                response
            }
            Some((Selection::Whole, _)) | None => {
                let body = self.body(0..size.unwrap_or(u64::MAX)).await?;
                let mut response = (headers, body).into_response();
                if let Some(size) = size {
                    response.headers_mut().typed_insert(ContentLength(size));
                }
                response
            }
        };
        response.headers_mut().typed_insert(AcceptRanges::bytes());
        Ok(tagged(response, etag))
    }

    async fn body(self, part: Range<u64>) -> Result<Body> {
        Ok(match self {
            Self::Blob { content: Content::Buffered(bytes), .. } => {
                let index = |offset| usize::try_from(offset).map_err(Error::internal);
                Bytes::from(bytes).slice(index(part.start)?..index(part.end)?).into()
            }
            Self::Blob { content: Content::Streamed(reader), .. } => streamed(reader, part),
            Self::Stored(blob) => Body::from_stream(blob.read(part).await?.map_err(Error::logged)),
            Self::Archive(archive) => streamed(archive.open().await?, part),
        })
    }
}

/// git's output cannot seek, so what comes before `part` is read and dropped. That happens in the
/// body, outside the request's time limit.
fn streamed(mut reader: impl AsyncRead + Send + Unpin + 'static, part: Range<u64>) -> Body {
    let skip = async move {
        io::copy(&mut (&mut reader).take(part.start), &mut io::sink()).await?;
        io::Result::Ok(ReaderStream::with_capacity(reader.take(part.end - part.start), CHUNK))
    };
    Body::from_stream(stream::once(skip).try_flatten())
}
