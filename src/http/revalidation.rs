//! `ETag` and 304, for reads of git data.

use axum::{
    body::{Body, to_bytes},
    http::{
        HeaderMap, HeaderValue, StatusCode,
        header::{CACHE_CONTROL, CONTENT_LENGTH, CONTENT_TYPE, ETAG, IF_NONE_MATCH, LINK},
    },
    response::Response,
};
use data_encoding::HEXLOWER;
use sha2::{Digest, Sha256};

use crate::model::{Error, Result};

/// Tags `response`, and empties it if the client has it already. A cache must ask every time, so
/// access is checked every time. A download brings its own tag; any other body is held to hash it.
pub async fn revalidate(request: &HeaderMap, response: Response) -> Result<Response> {
    let (mut head, mut body) = response.into_parts();
    if !head.headers.contains_key(ETAG) {
        let bytes = to_bytes(body, usize::MAX).await.map_err(Error::internal)?;
        let link = head.headers.get(LINK).map_or(&[][..], HeaderValue::as_bytes);
        let hash = Sha256::new().chain_update(&bytes).chain_update(link).finalize();
        let tag = format!("\"{}\"", HEXLOWER.encode(&hash[..20]));
        head.headers.insert(ETAG, tag.try_into().map_err(Error::internal)?);
        body = bytes.into();
    }
    head.headers.insert(CACHE_CONTROL, HeaderValue::from_static("private, no-cache"));
    if head.headers.get(ETAG).is_some_and(|tag| is_held(request, tag)) {
        head.status = StatusCode::NOT_MODIFIED;
        head.headers.remove(CONTENT_LENGTH);
        head.headers.remove(CONTENT_TYPE);
        body = Body::empty();
    }
    Ok(Response::from_parts(head, body))
}

/// The comparison is weak, since a proxy that compresses weakens the tag.
fn is_held(request: &HeaderMap, tag: &HeaderValue) -> bool {
    let lists = request.get_all(IF_NONE_MATCH).iter().filter_map(|list| list.to_str().ok());
    let mut held = lists.flat_map(|list| list.split(',')).map(str::trim);
    held.any(|held| held == "*" || held.trim_start_matches("W/") == tag)
}
