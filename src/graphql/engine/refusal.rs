//! Why a request was not run.

use async_graphql::{Pos, Response, ServerError};

use crate::{graphql::errors, model::Error};

pub type Result<T, E = Refusal> = std::result::Result<T, E>;

pub enum Refusal {
    /// The document or its variables are not valid for this schema.
    Invalid(Vec<ServerError>),
    /// They pass a limit.
    Failed(Error),
}

impl Refusal {
    pub fn invalid(pos: impl Into<Option<Pos>>, message: impl Into<String>) -> Self {
        Self::Invalid(vec![errors::of_document(pos.into(), message)])
    }

    pub fn into_errors(self) -> Vec<ServerError> {
        match self {
            Self::Invalid(errors) => errors,
            Self::Failed(error) => vec![errors::of_request(error)],
        }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<Refusal> for Response {
    fn from(refusal: Refusal) -> Self {
        Self::from_errors(refusal.into_errors())
    }
}
