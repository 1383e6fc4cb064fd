//! Where each dialect lives, and how it says that a request failed.

use axum::{
    http::{HeaderName, StatusCode, header::WWW_AUTHENTICATE},
    response::{IntoResponse, Response},
};
use serde::Serialize;
use utoipa::ToSchema;

use super::reply::json;
use crate::{
    http::status_of,
    model::{Conflict, Denial, Error, Scope, field},
};

const ACCEPTED_SCOPES: HeaderName = HeaderName::from_static("x-accepted-oauth-scopes");

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Shithub,
    Gogs,
    Sourcehut,
}

/// Why a request failed: in a use case, or before it reached one.
pub enum Failure {
    Refused(Error),
    /// The token was refused, as opposed to missing.
    BadCredentials(Error),
    /// The body is neither JSON nor a form.
    Malformed(String),
    BadField {
        field: String,
        message: String,
    },
    WrongMethod,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

/// A failure under `/api/v1` and `/gogs/api/v1`.
#[derive(Serialize, ToSchema)]
pub struct Problem {
    /// The cause.
    error: String,
    /// The cause again, or `Bad credentials` for a token that was refused.
    message: String,
    /// The input at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<String>,
}

/// A failure in sourcehut's dialect.
#[derive(Serialize, ToSchema)]
pub struct Problems {
    errors: Vec<Reason>,
}

#[derive(Serialize, ToSchema)]
struct Reason {
    /// The input at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<String>,
    reason: String,
}

impl Dialect {
    pub fn prefix(self) -> &'static str {
        match self {
            Self::Shithub => "/api/v1",
            Self::Gogs => "/gogs/api/v1",
            Self::Sourcehut => "/api",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Shithub => "shithub",
            Self::Gogs => "gogs",
            Self::Sourcehut => "sourcehut",
        }
    }

    /// The scope as this dialect's users spell it.
    pub fn spell(self, scope: Scope) -> String {
        let (area, kind) = scope.legacy_name();
        match self {
            _ if scope == Scope::Admin => scope.to_string(),
            Self::Shithub | Self::Gogs if area != "user" => format!("repo:{kind}"),
            _ => format!("{area}:{kind}"),
        }
    }

    pub fn refuse(self, failure: Failure) -> Response {
        match failure {
            Failure::Refused(error) => self.refuse_with(error, false),
            Failure::BadCredentials(error) => self.refuse_with(error, true),
            Failure::Malformed(message) => self.envelope(StatusCode::BAD_REQUEST, None, message),
            Failure::BadField { field, message } => {
                self.envelope(self.invalid(), Some(field), message)
            }
            Failure::WrongMethod => {
                let message = "this path does not take that method".to_owned();
                self.envelope(StatusCode::METHOD_NOT_ALLOWED, None, message)
            }
        }
    }

    fn refuse_with(self, error: Error, sent_token: bool) -> Response {
        let error = match error.logged() {
            Error::Forbidden { denial: Denial::Role, .. } if self == Self::Shithub => {
                Error::not_found("repository")
            }
            other => other,
        };
        let status = self.status(&error);
        let challenge =
            |more: &str| [(WWW_AUTHENTICATE, format!(r#"Bearer realm="spinney"{more}"#))];
        match &error {
            Error::Unauthenticated(cause) if sent_token => {
                let cause = (*cause).to_owned();
                let response = if self == Self::Sourcehut {
                    self.envelope(status, None, cause)
                } else {
                    // GitHub's clients pick their exception by these very words.
                    let message = "Bad credentials".to_owned();
                    json(status, &Problem { error: cause, message, field: None })
                };
                (challenge(r#", error="invalid_token""#), response).into_response()
            }
            Error::Unauthenticated(cause) => {
                (challenge(""), self.envelope(status, None, (*cause).to_owned())).into_response()
            }
            Error::InsufficientScope(scope) => {
                let scope = self.spell(*scope);
                let challenge =
                    challenge(&format!(r#", error="insufficient_scope", scope="{scope}""#));
                let response =
                    self.envelope(status, None, format!("token lacks required scope: {scope}"));
                (challenge, [(ACCEPTED_SCOPES, scope)], response).into_response()
            }
            _ => self.envelope(status, field_of(&error).map(Into::into), error.to_string()),
        }
    }

    fn invalid(self) -> StatusCode {
        match self {
            Self::Shithub | Self::Gogs => StatusCode::UNPROCESSABLE_ENTITY,
            Self::Sourcehut => StatusCode::BAD_REQUEST,
        }
    }

    fn status(self, error: &Error) -> StatusCode {
        match error {
            Error::Conflict { reason: Conflict::NameTaken, .. } if self == Self::Shithub => {
                StatusCode::CONFLICT
            }
            Error::Conflict { reason: Conflict::NotAMirror, .. } => StatusCode::NOT_FOUND,
            Error::Invalid { .. }
            | Error::Forbidden { denial: Denial::Unverified, .. }
            | Error::Conflict {
                reason: Conflict::NameTaken | Conflict::NotAFork | Conflict::NoBranch,
                ..
            } => self.invalid(),
            _ => status_of(error),
        }
    }

    fn envelope(self, status: StatusCode, field: Option<String>, message: String) -> Response {
        match self {
            Self::Shithub | Self::Gogs => {
                json(status, &Problem { error: message.clone(), message, field })
            }
            Self::Sourcehut => {
                json(status, &Problems { errors: vec![Reason { field, reason: message }] })
            }
        }
    }
}

/// The input at fault, as REST calls it.
fn field_of(error: &Error) -> Option<&'static str> {
    match error {
        Error::Invalid { field: input, .. } => Some(match *input {
            field::SOURCE_ADDRESS => "clone_addr",
            field::DEFAULT_BRANCH => "default_branch",
            field::NEW_NAME => "new_name",
            field::NEW_OWNER => "new_owner",
            "topics" => "names",
            same => same,
        }),
        Error::Conflict { reason: Conflict::NameTaken, .. } => Some("name"),
        _ => None,
    }
}
