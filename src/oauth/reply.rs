//! The JSON that clients are answered with.

use axum::{
    Json,
    http::header::{CACHE_CONTROL, PRAGMA},
    response::{IntoResponse, Response},
};
use serde_json::Value;

/// JSON that no cache may keep.
pub fn reply(body: Value) -> Response {
    ([(CACHE_CONTROL, "no-store"), (PRAGMA, "no-cache")], Json(body)).into_response()
}
