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

use super::openapi::Operation;
use crate::{http::PlainError, model::Error};

pub const JSON: &str = "application/json; charset=utf-8";

pub fn json(status: StatusCode, value: &impl Serialize) -> Response {
    json_of_about(1 << 11, status, value)
}

/// Growing a buffer copies it, which is much of the cost of a long list.
fn json_of_about(bytes: usize, status: StatusCode, value: &impl Serialize) -> Response {
    let mut body = Vec::with_capacity(bytes);
    match serde_json::to_writer(&mut body, value) {
        Ok(()) => (status, [(CONTENT_TYPE, JSON)], body).into_response(),
        Err(error) => PlainError(Error::internal(error)).into_response(),
    }
}

pub trait Reply {
    fn respond(self) -> Response;
    fn describe(operation: &mut Operation);
}

/// The status with this number, which is always one of the few that handlers name.
fn status(code: u16) -> StatusCode {
    StatusCode::from_u16(code).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}

pub struct Json<T, const STATUS: u16 = 200>(pub T);

impl<T: Serialize + ToSchema, const STATUS: u16> Reply for Json<T, STATUS> {
    fn respond(self) -> Response {
        json(status(STATUS), &self.0)
    }

    fn describe(operation: &mut Operation) {
        operation.gives::<T>(status(STATUS));
    }
}

/// A JSON array.
pub struct List<T>(pub Vec<T>);

impl<T: Serialize + ToSchema> Reply for List<T> {
    fn respond(self) -> Response {
        json_of_about(2 * size_of_val(self.0.as_slice()), StatusCode::OK, &self.0)
    }

    fn describe(operation: &mut Operation) {
        operation.gives_list::<T>();
    }
}

/// One page, with a `Link` header that leads to the others if there are any.
pub struct Linked<R>(pub R, pub Option<String>);

impl<R: Reply> Reply for Linked<R> {
    fn respond(self) -> Response {
        let mut response = self.0.respond();
        if let Some(link) = self.1.and_then(|link| HeaderValue::try_from(link).ok()) {
            response.headers_mut().insert(LINK, link);
        }
        response
    }

    fn describe(operation: &mut Operation) {
        R::describe(operation);
    }
}

pub struct Empty<const STATUS: u16 = 204>;

impl<const STATUS: u16> Reply for Empty<STATUS> {
    fn respond(self) -> Response {
        status(STATUS).into_response()
    }

    fn describe(operation: &mut Operation) {
        operation.gives_nothing(status(STATUS));
    }
}

/// A download.
pub struct File(pub Response);

impl Reply for File {
    fn respond(self) -> Response {
        self.0
    }

    fn describe(operation: &mut Operation) {
        operation.gives_file();
    }
}
