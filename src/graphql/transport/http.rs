//! GraphQL over HTTP.
//!
//! async-graphql-axum's extractors read a body of any size before anybody is authenticated, and refuse
//! the content type that `curl -d` sends, so requests are read here.

use std::sync::Arc;

use async_graphql::{Request, http::parse_query_string, parser::types::OperationType};
use axum::{
    Extension, Router,
    body::Body,
    extract::{RawQuery, State},
    http::{HeaderMap, Method, header::CONTENT_TYPE},
    response::Response,
    routing::get,
};
use serde_json::json;

use super::{
    explorer,
    handshake::Handshake,
    json, multipart,
    reply::{MediaType, Outcome},
    websocket,
};
use crate::{
    graphql::{engine::Executor, session::Session},
    http::{App, Credentials, Interface, RemoteClient, RouteGroup, read_body_within},
    model::{Error, Limit, Result, Scopes},
};

pub fn routes(executor: Arc<Executor>) -> Vec<RouteGroup> {
    let endpoint = get(by_get).post(by_post).layer(Extension(executor));
    let meta = get(async |State(app): State<App>| {
        let key = app.forge.webhooks.webhook_public_key();
        axum::Json(json!({ "scopes": Scopes::area_names(), "webhook-pubkey": key }))
    });
    let api = Router::new()
        .route("/query", endpoint.clone())
        .route("/graphql", endpoint)
        .route("/query/api-meta.json", meta);
    let explorer = Router::new().route("/graphiql", get(explorer::page));
    vec![RouteGroup::new(Interface::Graphql, api), RouteGroup::new(Interface::Other, explorer)]
}

async fn by_get(
    State(app): State<App>,
    Extension(executor): Extension<Arc<Executor>>,
    Credentials(caller): Credentials,
    Extension(remote): Extension<RemoteClient>,
    media_type: MediaType,
    handshake: Option<Handshake>,
    RawQuery(parameters): RawQuery,
) -> Response {
    let reply = async {
        let caller = caller?;
        if let Some(handshake) = handshake {
            return websocket::accept(handshake, app, executor, remote, caller);
        }
        let request = from_parameters(&parameters.unwrap_or_default())?;
        let session = Session::new(app.forge, caller);
        Ok(media_type.reply(run(&executor, session, request, Method::GET).await))
    };
    reply.await.unwrap_or_else(|error| media_type.reply(Outcome::Unread(error)))
}

/// Takes whatever is not multipart as JSON, since `curl -d` calls that a form.
async fn by_post(
    State(app): State<App>,
    Extension(executor): Extension<Arc<Executor>>,
    Credentials(caller): Credentials,
    media_type: MediaType,
    headers: HeaderMap,
    body: Body,
) -> Response {
    let outcome = async {
        let mut session = Session::new(app.forge, caller?);
        let content_type = headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
        let request = match content_type.filter(|it| it.to_lowercase().starts_with("multipart/")) {
            Some(content_type) => multipart::read(&mut session, content_type, body).await?,
            None => from_json(&session, body).await?,
        };
        Ok(run(&executor, session, request, Method::POST).await)
    };
    media_type.reply(outcome.await.unwrap_or_else(Outcome::Unread))
}

fn from_parameters(parameters: &str) -> Result<Request> {
    let mut request = parse_query_string(parameters).map_err(|error| {
        Error::invalid("query", format!("cannot read the URL's parameters: {error}"))
    })?;
    // The library looks for `operation_name`, which no client sends.
    request.operation_name = url::form_urlencoded::parse(parameters.as_bytes())
        .find_map(|(key, name)| (key == "operationName").then(|| name.into_owned()));
    Ok(request)
}

async fn from_json(session: &Session, body: Body) -> Result<Request> {
    let (max, room) = (session.forge.limits().graphql_body, &session.request_room);
    let body = read_body_within(body, max, Limit::GraphqlBody, Some(room)).await?;
    json::parse(&body, room)?.map_err(|error| {
        let problem = format!(r#"the body must be JSON such as {{"query": "..."}}: {error}"#);
        Error::invalid("body", problem)
    })
}

async fn run(executor: &Executor, session: Session, request: Request, method: Method) -> Outcome {
    let operation = match executor.prepare(session.forge.limits(), request) {
        Ok(operation) => operation,
        Err(refusal) => return Outcome::Refused(refusal),
    };
    match operation.kind {
        OperationType::Mutation if method == Method::GET => Outcome::MutationByGet,
        OperationType::Subscription => {
            Outcome::Unread(Error::invalid("query", "a subscription needs a WebSocket"))
        }
        OperationType::Query | OperationType::Mutation => executor
            .execute(session, operation)
            .await
            .map_or_else(Outcome::Aborted, Outcome::Answered),
    }
}
