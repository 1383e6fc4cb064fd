//! Errors as OAuth clients expect them.

use axum::{
    http::{HeaderValue, StatusCode, header::WWW_AUTHENTICATE},
    response::{IntoResponse, Response},
};
use serde_json::json;

use super::reply::reply;
use crate::{
    http::status_of,
    model::{
        Error,
        oauth::{OAuthError, Refusal},
    },
};

pub struct Failure {
    status: StatusCode,
    pub code: &'static str,
    pub description: String,
}

impl From<OAuthError> for Failure {
    fn from(error: OAuthError) -> Self {
        // RFC 6749 allows printable ASCII, without the double quote and the backslash.
        let allowed = |c| match c {
            '"' => '\'',
            ' '..='[' | ']'..='~' => c,
            _ => '?',
        };
        let description = error.to_string().chars().map(allowed).collect();
        let (status, code) = match error {
            OAuthError::Refused(refusal @ Refusal::InvalidClient, _) => {
                (StatusCode::UNAUTHORIZED, refusal.code())
            }
            OAuthError::Refused(refusal, _) => (StatusCode::BAD_REQUEST, refusal.code()),
            OAuthError::Other(error) => match status_of(&error.logged()) {
                status @ StatusCode::INTERNAL_SERVER_ERROR => (status, "server_error"),
                status @ (StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE) => {
                    (status, "temporarily_unavailable")
                }
                status => (status, Refusal::InvalidRequest.code()),
            },
        };
        Self { status, code, description }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        OAuthError::Other(error).into()
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let body = json!({ "error": self.code, "error_description": self.description });
        let mut response = (self.status, reply(body)).into_response();
        if self.status == StatusCode::UNAUTHORIZED {
            let challenge = HeaderValue::from_static("Basic realm=\"spinney\"");
            response.headers_mut().insert(WWW_AUTHENTICATE, challenge);
        }
        response
    }
}
