//! Errors as HTTP statuses, and as plain text.

use axum::{
    http::{HeaderValue, StatusCode, header::WWW_AUTHENTICATE},
    response::{IntoResponse, Response},
};

use crate::model::{Error, Limit};

/// The status that fits an error, where a dialect has no other custom.
pub fn status_of(error: &Error) -> StatusCode {
    match error {
        Error::Unauthenticated(_) => StatusCode::UNAUTHORIZED,
        Error::InsufficientScope(_) | Error::Forbidden { .. } => StatusCode::FORBIDDEN,
        Error::NotFound(_) => StatusCode::NOT_FOUND,
        Error::Invalid { .. } => StatusCode::BAD_REQUEST,
        Error::Conflict { .. } | Error::MergeConflict { .. } => StatusCode::CONFLICT,
        Error::LimitExceeded { limit, .. } => match limit {
            Limit::RestBody
            | Limit::QueryText
            | Limit::GraphqlBody
            | Limit::Quota
            | Limit::Push
            | Limit::LfsObject
            | Limit::Artifact => StatusCode::PAYLOAD_TOO_LARGE,
            Limit::QueryDepth | Limit::QueryCost | Limit::Output | Limit::TreeListing => {
                StatusCode::UNPROCESSABLE_ENTITY
            }
            Limit::Requests | Limit::AnonymousRequests | Limit::FailedSignIns => {
                StatusCode::TOO_MANY_REQUESTS
            }
            Limit::IdleTime => StatusCode::REQUEST_TIMEOUT,
            Limit::RequestTime
            | Limit::GitTime
            | Limit::Connections
            | Limit::SshIdleTime
            | Limit::GitProcesses
            | Limit::LfsTransfers
            | Limit::Buffers
            | Limit::WebSockets => StatusCode::SERVICE_UNAVAILABLE,
        },
        Error::Unavailable { .. } => StatusCode::SERVICE_UNAVAILABLE,
        Error::Internal { .. } => StatusCode::INTERNAL_SERVER_ERROR,
    }
}

/// An error for git and for downloads. git prints a plain-text body as `remote:` lines.
pub struct PlainError(pub Error);

impl From<Error> for PlainError {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl IntoResponse for PlainError {
    fn into_response(self) -> Response {
        let error = self.0.logged();
        let mut response = (status_of(&error), format!("{error}\n")).into_response();
        if matches!(error, Error::Unauthenticated(_)) {
            // Without this challenge git would not ask for credentials.
            let challenge = HeaderValue::from_static("Basic realm=\"spinney\"");
            response.headers_mut().insert(WWW_AUTHENTICATE, challenge);
        }
        response
    }
}
