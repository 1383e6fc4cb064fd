//! A request's path as bytes, since the names of refs and files need not be UTF-8.

use std::convert::Infallible;

use axum::{
    extract::FromRequestParts,
    http::{Uri, request::Parts},
};
use percent_encoding::percent_decode_str;

/// The path's segments, percent-decoded.
pub struct Segments(Vec<Vec<u8>>);

impl From<&Uri> for Segments {
    fn from(uri: &Uri) -> Self {
        Self(uri.path().split('/').skip(1).map(|part| percent_decode_str(part).collect()).collect())
    }
}

impl<S: Sync> FromRequestParts<S> for Segments {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(Self::from(&parts.uri))
    }
}

impl Segments {
    /// A segment that is missing or not text reads as empty, which names nothing.
    pub fn text(&self, index: usize) -> &str {
        self.0.get(index).and_then(|segment| str::from_utf8(segment).ok()).unwrap_or_default()
    }

    /// Everything from segment `index` on. A slash and `%2F` read the same.
    pub fn rest(&self, index: usize) -> Vec<u8> {
        self.0.get(index..).unwrap_or_default().join(&b'/')
    }
}
