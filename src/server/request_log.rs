//! An id, a log line and metrics for every request.

use std::{panic::AssertUnwindSafe, time::Instant};

use axum::{
    extract::{Request, State},
    http::{HeaderName, HeaderValue},
    middleware::Next,
    response::{IntoResponse, Response},
};
use futures_util::FutureExt;
use tracing::Instrument;

use super::metrics::Recorder;
use crate::{http::PlainError, model::Error};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub async fn trace(State(metrics): State<Recorder>, request: Request, next: Next) -> Response {
    let id = request_id(&request);
    let (method, uri, started) = (request.method().clone(), request.uri().clone(), Instant::now());
    let span = tracing::error_span!("request", id = %id);
    let mut response = async {
        let outcome = AssertUnwindSafe(next.run(request)).catch_unwind().await;
        let response = outcome
            .unwrap_or_else(|_| PlainError(Error::internal("the handler panicked")).into_response());
        metrics.record(response.status(), started.elapsed());
        // The path alone: a query string may hold a secret.
        tracing::info!(%method, path = uri.path(), status = response.status().as_u16(), elapsed = ?started.elapsed());
        response
    }
    .instrument(span)
    .await;
    if let Ok(id) = HeaderValue::try_from(id) {
        response.headers_mut().insert(REQUEST_ID, id);
    }
    response
}

/// The caller's own id if it is harmless in a log, else a new one.
fn request_id(request: &Request) -> String {
    let is_plain = |id: &&str| {
        (1..=128).contains(&id.len())
            && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/:_-".contains(&byte))
    };
    let given = request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok()).filter(is_plain);
    given.map_or_else(|| format!("{:032x}", rand::random::<u128>()), str::to_owned)
}
