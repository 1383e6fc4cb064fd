//! What handlers answer with.

use axum::{
    http::{
        HeaderValue, StatusCode,
        header::{CONTENT_TYPE, LINK},
    },
    response::{IntoResponse, Response},
};
use serde::Serialize;
use utoipa::ToSchema;

use super::operation::Operation;
use crate::{http::to_json, model::Result};

pub const JSON: &str = "application/json; charset=utf-8";

/// For a refusal, whose length the request's own bounds.
pub fn json(status: StatusCode, value: &impl Serialize) -> Response {
    (status, [(CONTENT_TYPE, JSON)], axum::Json(value)).into_response()
}

fn bounded(
    status: StatusCode,
    value: &impl Serialize,
    expected: usize,
    max: u64,
) -> Result<Response> {
    Ok((status, [(CONTENT_TYPE, JSON)], to_json(value, expected, max)?).into_response())
}

pub trait Reply {
    /// Fails if its JSON would be over `max` bytes.
    fn respond(self, max: u64) -> Result<Response>;
    fn describe(operation: &mut Operation);
}

/// The status with this number, which is always one of the few that handlers name.
fn status(code: u16) -> StatusCode {
    StatusCode::from_u16(code).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}

pub struct Json<T, const STATUS: u16 = 200>(pub T);

impl<T: Serialize + ToSchema, const STATUS: u16> Reply for Json<T, STATUS> {
    fn respond(self, max: u64) -> Result<Response> {
        bounded(status(STATUS), &self.0, 1 << 11, max)
    }

    fn describe(operation: &mut Operation) {
        operation.gives::<T>(status(STATUS));
    }
}

/// A JSON array.
pub struct List<T>(pub Vec<T>);

impl<T: Serialize + ToSchema> Reply for List<T> {
    fn respond(self, max: u64) -> Result<Response> {
        bounded(StatusCode::OK, &self.0, 2 * size_of_val(self.0.as_slice()), max)
    }

    fn describe(operation: &mut Operation) {
        operation.gives_list::<T>();
    }
}

/// One page, with a `Link` header that leads to the others if there are any.
pub struct Linked<R>(pub R, pub Option<String>);

impl<R: Reply> Reply for Linked<R> {
    fn respond(self, max: u64) -> Result<Response> {
        let mut response = self.0.respond(max)?;
        if let Some(link) = self.1.and_then(|link| HeaderValue::try_from(link).ok()) {
            response.headers_mut().insert(LINK, link);
        }
        Ok(response)
    }

    fn describe(operation: &mut Operation) {
        R::describe(operation);
    }
}

pub struct Empty<const STATUS: u16 = 204>;

impl<const STATUS: u16> Reply for Empty<STATUS> {
    fn respond(self, _: u64) -> Result<Response> {
        Ok(status(STATUS).into_response())
    }

    fn describe(operation: &mut Operation) {
        operation.gives_nothing(status(STATUS));
    }
}

/// A download.
pub struct File(pub Response);

impl Reply for File {
    fn respond(self, _: u64) -> Result<Response> {
        Ok(self.0)
    }

    fn describe(operation: &mut Operation) {
        operation.gives_file();
    }
}
