//! Replies over HTTP, in the media type that the client accepts.

use std::convert::Infallible;

use async_graphql::ServerError;
use async_graphql_axum::GraphQLResponse;
use axum::{
    Json,
    extract::FromRequestParts,
    http::{
        StatusCode,
        header::{ACCEPT, ALLOW, CACHE_CONTROL, CONTENT_TYPE, WWW_AUTHENTICATE},
        request::Parts,
    },
    response::{IntoResponse, Response},
};
use serde_json::json;

use crate::{
    graphql::{
        engine::{Answer, Refusal},
        errors,
    },
    http::status_of,
    model::{Error, Limit},
};

/// What became of a request.
pub enum Outcome {
    Answered(Answer),
    /// It could not be read, or its caller was turned away.
    Unread(Error),
    Refused(Refusal),
    MutationByGet,
    /// It began to run, and then failed as a whole.
    Aborted(Error),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MediaType {
    /// With the statuses of sourcehut.
    Json,
    /// With the statuses of the GraphQL over HTTP specification.
    GraphqlResponse,
}

impl<S: Sync> FromRequestParts<S> for MediaType {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        let lists = parts.headers.get_all(ACCEPT).iter().filter_map(|list| list.to_str().ok());
        Ok(Self::preferred(lists.flat_map(|list| list.split(','))))
    }
}

impl MediaType {
    /// The newer type must be asked for by name. Of two with equal weights, the first wins.
    fn preferred<'a>(ranges: impl Iterator<Item = &'a str>) -> Self {
        let mut best = (Self::Json, 0.0);
        for range in ranges {
            let mut parts = range.split(';').map(str::trim);
            let name = parts.next().unwrap_or_default();
            let weight =
                parts.find_map(|it| it.strip_prefix(['q', 'Q'])?.strip_prefix('=')?.parse().ok());
            let weight: f32 = weight.unwrap_or(1.0);
            let named = [Self::Json, Self::GraphqlResponse].into_iter();
            best = named
                .filter(|it| it.name().eq_ignore_ascii_case(name) && weight > best.1)
                .fold(best, |_, it| (it, weight));
        }
        best.0
    }

    fn name(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::GraphqlResponse => "application/graphql-response+json",
        }
    }

    pub fn reply(self, outcome: Outcome) -> Response {
        let content_type = match self {
            Self::Json => self.name(),
            Self::GraphqlResponse => "application/graphql-response+json; charset=utf-8",
        };
        let headers = [(CONTENT_TYPE, content_type), (CACHE_CONTROL, "no-store")];
        (headers, self.status_and_body(outcome)).into_response()
    }

    fn status_and_body(self, outcome: Outcome) -> Response {
        let either = |json, newer| if self == Self::Json { json } else { newer };
        match outcome {
            Outcome::Answered(Answer { json, is_outage: false }) => json.into_response(),
            Outcome::Answered(Answer { json, is_outage: true }) => {
                (StatusCode::SERVICE_UNAVAILABLE, json).into_response()
            }
            Outcome::MutationByGet => {
                let status = either(StatusCode::NOT_ACCEPTABLE, StatusCode::METHOD_NOT_ALLOWED);
                let error = Error::invalid("query", "a mutation must be sent with POST");
                let reply = without_data(status, vec![errors::of_request(error)]);
                ([(ALLOW, "POST")], reply).into_response()
            }
            Outcome::Refused(Refusal::Invalid(errors)) => without_data(
                either(StatusCode::UNPROCESSABLE_ENTITY, StatusCode::BAD_REQUEST),
                errors,
            ),
            Outcome::Refused(Refusal::Failed(
                error @ Error::LimitExceeded { limit: Limit::QueryDepth | Limit::QueryCost, .. },
            )) => match self {
                Self::Json => with_null_data(error),
                Self::GraphqlResponse => {
                    without_data(StatusCode::BAD_REQUEST, vec![errors::of_request(error)])
                }
            },
            Outcome::Aborted(error @ Error::LimitExceeded { .. }) => with_null_data(error),
            Outcome::Unread(error)
            | Outcome::Refused(Refusal::Failed(error))
            | Outcome::Aborted(error) => {
                without_data(status_of(&error), vec![errors::of_request(error)])
            }
        }
    }
}

/// An answer goes through the engine's own writer instead, which stops at the limit on output.
fn with_null_data(error: Error) -> Response {
    GraphQLResponse::from(async_graphql::Response::from(Refusal::Failed(error))).into_response()
}

fn without_data(status: StatusCode, errors: Vec<ServerError>) -> Response {
    let challenge = (status == StatusCode::UNAUTHORIZED)
        .then_some([(WWW_AUTHENTICATE, r#"Bearer realm="spinney", error="invalid_token""#)]);
    (status, challenge, Json(json!({ "errors": errors }))).into_response()
}
