//! Conditional requests (RFC 9110, section 13), for downloads and other reads of git data.
//!
//! Entity tags are the only validators. No response has `Last-Modified`, so dates are ignored.

use std::convert::Infallible;

use axum::{
    body::to_bytes,
    extract::FromRequestParts,
    http::{
        HeaderMap, HeaderValue, Method, StatusCode,
        header::{CACHE_CONTROL, ETAG, LINK, RANGE},
        request::Parts,
    },
    response::{IntoResponse, Response},
};
use data_encoding::HEXLOWER;
use headers::{ETag, HeaderMapExt, IfMatch, IfNoneMatch, IfRange};
use sha2::{Digest, Sha256};

use crate::model::{Error, Result};

/// A request's preconditions, and the range that it asks for.
#[derive(Clone)]
pub struct Conditions {
    if_match: Option<IfMatch>,
    if_none_match: Option<IfNoneMatch>,
    if_range: Option<IfRange>,
    range: Option<HeaderValue>,
}

impl Conditions {
    pub fn of(method: &Method, headers: &HeaderMap) -> Self {
        let if_range = headers.typed_try_get();
        // Only GET has ranges, and an `If-Range` that cannot be read matches nothing.
        let range = headers.get(RANGE).filter(|_| method == Method::GET && if_range.is_ok());
        Self {
            if_match: headers.typed_get(),
            if_none_match: headers.typed_get(),
            range: range.cloned(),
            if_range: if_range.unwrap_or_default(),
        }
    }

    /// The 412 or 304 that takes the place of content with this tag, if a precondition fails.
    pub(in crate::http) fn failure(&self, etag: &ETag) -> Option<Response> {
        let status = if self.if_match.as_ref().is_some_and(|it| !it.precondition_passes(etag)) {
            StatusCode::PRECONDITION_FAILED
        } else if self.if_none_match.as_ref().is_some_and(|it| !it.precondition_passes(etag)) {
            StatusCode::NOT_MODIFIED
        } else {
            return None;
        };
        Some(tagged(status.into_response(), etag.clone()))
    }

    /// The `Range` header, unless `If-Range` names other content.
    pub(in crate::http) fn range(&self, etag: &ETag) -> Option<&str> {
        let is_stale = self.if_range.as_ref().is_some_and(|it| it.is_modified(Some(etag), None));
        self.range.as_ref().filter(|_| !is_stale)?.to_str().ok()
    }

    /// Tags `response` with the hash of its body, and evaluates the preconditions against that.
    /// A download has its tag already, and is left as it is.
    pub async fn apply(&self, response: Response) -> Result<Response> {
        if response.headers().contains_key(ETAG) {
            return Ok(response);
        }
        let (head, body) = response.into_parts();
        let bytes = to_bytes(body, usize::MAX).await.map_err(Error::internal)?;
        let link = head.headers.get(LINK).map_or(&[][..], HeaderValue::as_bytes);
        let hash = Sha256::new().chain_update(&bytes).chain_update(link).finalize();
        let etag = strong_etag(&HEXLOWER.encode(&hash[..20]))?;
        let failure = self.failure(&etag);
        Ok(failure.unwrap_or_else(|| tagged(Response::from_parts(head, bytes.into()), etag)))
    }
}

impl<S: Sync> FromRequestParts<S> for Conditions {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(Self::of(&parts.method, &parts.headers))
    }
}

pub(super) fn strong_etag(value: &str) -> Result<ETag> {
    format!("\"{value}\"").parse().map_err(Error::internal)
}

/// A cache must ask every time, so that access is checked every time.
pub(super) fn tagged(mut response: Response, etag: ETag) -> Response {
    let headers = response.headers_mut();
    headers.typed_insert(etag);
    headers.insert(CACHE_CONTROL, HeaderValue::from_static("private, no-cache"));
    response
}
