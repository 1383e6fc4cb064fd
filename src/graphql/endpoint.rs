//! GraphQL over HTTP.

use std::sync::Arc;

use async_graphql::{Request, http::parse_query_string};
use axum::{
    Extension, Router,
    body::Body,
    extract::{RawQuery, State, WebSocketUpgrade, ws::rejection::WebSocketUpgradeRejection},
    http::{
        HeaderMap, HeaderName, StatusCode,
        header::{CACHE_CONTROL, CONTENT_TYPE, WWW_AUTHENTICATE},
    },
    response::{IntoResponse, Response},
    routing::get,
};
use serde_json::json;

use super::{
    errors,
    execution::{Answer, Executor, Refusal},
    explorer, multipart, websocket,
};
use crate::{
    forge::Caller,
    http::{Admission, App, Credentials, read_body, status_of, strip_bom},
    model::{Error, Limit, Result, Scopes},
};

const HEADERS: [(HeaderName, &str); 2] =
    [(CONTENT_TYPE, "application/json"), (CACHE_CONTROL, "no-store")];

pub fn routes(executor: Arc<Executor>) -> Router<App> {
    let endpoint = get(by_get).post(by_post).layer(Extension(executor));
    let meta = get(async |State(app): State<App>| {
        let key = app.forge.webhook_public_key();
        axum::Json(json!({ "scopes": Scopes::area_names(), "webhook-pubkey": key }))
    });
    Router::new()
        .route("/query", endpoint.clone())
        .route("/graphql", endpoint)
        .route("/graphiql", get(explorer::page))
        .route("/query/api-meta.json", meta)
}

async fn by_get(
    State(app): State<App>,
    Extension(executor): Extension<Arc<Executor>>,
    Credentials(caller): Credentials,
    Extension(admission): Extension<Admission>,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
    RawQuery(parameters): RawQuery,
) -> Result<Response, Failure> {
    let caller = caller?;
    if let Ok(upgrade) = upgrade {
        return Ok(websocket::accept(upgrade, app, executor, admission, caller)?);
    }
    let parameters = parameters.unwrap_or_default();
    let mut request = parse_query_string(&parameters).map_err(|error| {
        Error::invalid("query", format!("cannot read the URL's parameters: {error}"))
    })?;
    // The library looks for `operation_name`, which no client sends.
    request.operation_name =
        url::form_urlencoded::parse(parameters.as_bytes()).find_map(|(key, name)| {
            (key == "operationName" && !name.is_empty()).then(|| name.into_owned())
        });
    run(&app, &executor, caller, request, false).await
}

/// Takes whatever is not multipart as JSON, since `curl -d` calls that a form.
async fn by_post(
    State(app): State<App>,
    Extension(executor): Extension<Arc<Executor>>,
    Credentials(caller): Credentials,
    headers: HeaderMap,
    body: Body,
) -> Result<Response, Failure> {
    let caller = caller?;
    let content_type = headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
    if let Some(kind) = content_type.filter(|kind| kind.to_lowercase().starts_with("multipart/")) {
        let request = multipart::read(&app.forge, &caller, kind, body).await?;
        return run(&app, &executor, caller, request, true).await;
    }
    let body = read_body(body, app.forge.limits().graphql_body, Limit::GraphqlBody).await?;
    let request = serde_json::from_slice(strip_bom(&body)).map_err(|error| {
        Error::invalid(
            "body",
            format!(r#"the body must be JSON such as {{"query": "..."}}: {error}"#),
        )
    })?;
    run(&app, &executor, caller, request, true).await
}

async fn run(
    app: &App,
    executor: &Executor,
    caller: Caller,
    request: Request,
    may_mutate: bool,
) -> Result<Response, Failure> {
    let outcome = match executor.prepare(app.forge.limits(), request) {
        Ok(operation) if operation.is_mutation() && !may_mutate => {
            let error = Error::invalid("query", "a mutation must be sent with POST");
            return Err(Failure(StatusCode::NOT_ACCEPTABLE, error));
        }
        Ok(operation) => executor.execute(&app.forge, caller, operation).await,
        Err(refusal) => Err(refusal),
    };
    match outcome {
        Ok(Answer { json, is_outage }) => {
            let status = if is_outage { StatusCode::SERVICE_UNAVAILABLE } else { StatusCode::OK };
            Ok((status, HEADERS, json).into_response())
        }
        Err(Refusal::Malformed(errors)) => {
            Ok(json_reply(StatusCode::UNPROCESSABLE_ENTITY, &json!({ "errors": errors })))
        }
        Err(Refusal::Failed(error @ Error::LimitExceeded { limit, .. }))
            if limit != Limit::QueryText =>
        {
            Ok(json_reply(
                StatusCode::OK,
                &async_graphql::Response::from_errors(vec![errors::of_request(error)]),
            ))
        }
        Err(Refusal::Failed(error)) => Err(error.into()),
    }
}

fn json_reply(status: StatusCode, body: &impl serde::Serialize) -> Response {
    (status, HEADERS, axum::Json(body)).into_response()
}

/// A request that never reached a resolver.
struct Failure(StatusCode, Error);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(status_of(&error), error)
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let Self(status, error) = self;
        let challenge = (status == StatusCode::UNAUTHORIZED)
            .then_some([(WWW_AUTHENTICATE, r#"Bearer realm="spinney", error="invalid_token""#)]);
        (challenge, json_reply(status, &json!({ "errors": [errors::of_request(error)] })))
            .into_response()
    }
}
