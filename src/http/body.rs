//! Request bodies that are held in memory.

use axum::body::{Body, Bytes, HttpBody};
use futures_util::StreamExt;

use crate::{
    concurrency::Reservation,
    model::{Error, Limit, Result},
};

/// Reads at most `max` bytes. A body that announces more is refused unread.
pub async fn read_body(body: Body, max: u64, limit: Limit) -> Result<Bytes> {
    read_body_within(body, max, limit, None).await
}

/// Like [`read_body`], for a body that may be large enough to need a `reservation`.
pub async fn read_body_within(
    body: Body,
    max: u64,
    limit: Limit,
    reservation: Option<&Reservation>,
) -> Result<Bytes> {
    let too_large = || Error::limit(limit, format_args!("the request body is over {max} bytes"));
    if body.size_hint().lower() > max {
        return Err(too_large());
    }
    let (mut chunks, mut bytes) = (body.into_data_stream(), Vec::new());
    loop {
        let next = match reservation {
            Some(reservation) => reservation.unless_revoked(chunks.next()).await?,
            None => chunks.next().await,
        };
        let Some(chunk) = next else { return Ok(bytes.into()) };
        let chunk = chunk.map_err(|error| body_failure(&error))?;
        let length = (bytes.len() + chunk.len()) as u64;
        if length > max {
            return Err(too_large());
        }
        reservation.map_or(Ok(()), |reservation| reservation.ensure(length))?;
        bytes.extend_from_slice(&chunk);
    }
}

/// Why a body stopped coming.
pub fn body_failure(error: &(dyn std::error::Error + 'static)) -> Error {
    let mut causes = std::iter::successors(Some(error), |error| error.source());
    let ours = causes.find_map(|cause| cause.downcast_ref::<Error>().cloned());
    ours.unwrap_or_else(|| Error::invalid("body", format!("cannot read the request body: {error}")))
}

/// Some editors and shells begin a UTF-8 file with a byte-order mark.
pub fn strip_bom(body: &[u8]) -> &[u8] {
    body.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(body)
}
