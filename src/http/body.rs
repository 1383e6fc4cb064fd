//! Request bodies that are held in memory.

use axum::body::{Body, Bytes, HttpBody};
use http_body_util::{BodyExt, LengthLimitError, Limited};

use crate::model::{Error, Limit, Result};

/// Reads at most `max` bytes. A body that announces more is refused unread.
pub async fn read_body(body: Body, max: u64, limit: Limit) -> Result<Bytes> {
    let too_large = || Error::limit(limit, format_args!("the request body is over {max} bytes"));
    if body.size_hint().lower() > max {
        return Err(too_large());
    }
    match Limited::new(body, usize::try_from(max).unwrap_or(usize::MAX)).collect().await {
        Ok(body) => Ok(body.to_bytes()),
        Err(error) if error.is::<LengthLimitError>() => Err(too_large()),
        Err(error) => Err(body_failure(&*error)),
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
