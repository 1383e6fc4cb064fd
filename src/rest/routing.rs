//! From a request to its endpoint, and what all endpoints share on the way.
//!
//! Each dialect has a router of its own behind a wildcard route of the server's. So a path below
//! its prefix never reaches `/{owner}/{repo}` or another dialect, and fails in the dialect's format.

use std::{collections::BTreeMap, sync::Arc};

use axum::{
    Router,
    extract::{Request, State},
    http::{
        HeaderValue, Method, Uri,
        header::{ALLOW, CACHE_CONTROL},
    },
    response::{IntoResponse, Response},
    routing::{MethodFilter, MethodRouter, any},
};
use percent_encoding::percent_decode_str;
use tower_service::Service;

use super::{
    Dialect,
    call::Call,
    dialect::Failure,
    endpoint::{Endpoint, Table},
    input::RawInput,
};
use crate::{
    concurrency::{Cancel, in_request_time},
    http::{App, Conditions, Credentials},
    model::{Error, Result, Scope},
};

/// Serves every path of the table's dialect.
pub fn service(table: Table) -> MethodRouter<App> {
    let (dialect, router) = (table.dialect, router(table));
    any(move |State(app): State<App>, credentials: Credentials, request: Request| async move {
        let outcome = dispatch(router, dialect, app, credentials, request).await;
        let mut response = outcome.unwrap_or_else(|failure| dialect.refuse(failure));
        response.headers_mut().entry(CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
        response
    })
}

fn router(Table { dialect, endpoints }: Table) -> Router {
    let mut by_path = BTreeMap::<_, Vec<_>>::new();
    for endpoint in endpoints {
        by_path.entry(format!("{}{}", dialect.prefix(), endpoint.path)).or_default().push(endpoint);
    }
    let mut router = Router::new();
    for (path, endpoints) in by_path {
        router = router.route(&path, method_router(dialect, endpoints));
    }
    let not_found = move || async move { dialect.refuse(Error::not_found("endpoint").into()) };
    // `with_state` makes each handler a service once, and not on every request.
    router.fallback(not_found).with_state(())
}

/// For the endpoints of one path.
fn method_router(dialect: Dialect, endpoints: Vec<Endpoint>) -> MethodRouter {
    let allow = Vec::from_iter(endpoints.iter().map(|it| it.method.as_str())).join(", ");
    let mut methods = MethodRouter::new().fallback(move || async move {
        ([(ALLOW, allow)], dialect.refuse(Failure::WrongMethod)).into_response()
    });
    for endpoint in endpoints.into_iter().map(Arc::new) {
        let filter = MethodFilter::try_from(endpoint.method.clone());
        let filter = filter.expect("the tables name only standard methods");
        methods = methods.on(filter, move |request: Request| async move {
            run(&endpoint, request).await.unwrap_or_else(|failure| dialect.refuse(failure))
        });
    }
    methods
}

/// Bad credentials are refused whatever the path. Otherwise the router gets the request, with its
/// [`Call`] as an extension.
async fn dispatch(
    mut router: Router,
    dialect: Dialect,
    App { forge, .. }: App,
    Credentials(caller): Credentials,
    mut request: Request,
) -> Result<Response, Failure> {
    let call = Call {
        forge,
        caller: caller.map_err(Failure::BadCredentials)?,
        dialect,
        uri: request.uri().clone(),
        conditions: Conditions::of(request.method(), request.headers()),
        parameters: Vec::new(),
        cancel: Cancel::default(),
    };
    if call.uri.path().ends_with('/') {
        *request.uri_mut() = without_trailing_slashes(&call.uri)?;
    }
    // Only the outer router may drop the body, or it would give a stream `Content-Length: 0`.
    if request.method() == Method::HEAD {
        *request.method_mut() = Method::GET;
    }
    request.extensions_mut().insert(call);
    let Ok(response) = router.call(request).await;
    Ok(response)
}

fn without_trailing_slashes(uri: &Uri) -> Result<Uri> {
    let path = uri.path().trim_end_matches('/');
    let target = uri.query().map_or_else(|| path.to_owned(), |query| format!("{path}?{query}"));
    target.parse().map_err(Error::internal)
}

async fn run(endpoint: &Endpoint, mut request: Request) -> Result<Response, Failure> {
    let call = request.extensions_mut().remove::<Call>();
    let mut call = call.ok_or_else(|| Error::internal("the request was not dispatched"))?;
    let path = request.uri().path().strip_prefix(call.dialect.prefix()).unwrap_or_default();
    call.parameters = parameters(&endpoint.path, path);
    match endpoint.scope {
        // Whether a token for chosen refs may go on is for the use case to say.
        Some(Scope::ObjectsWrite) => call.caller.require_pusher()?,
        Some(scope) => call.caller.require_scope(scope)?,
        None => {}
    }
    let (forge, cancel) = (call.forge.clone(), call.cancel.clone());
    let conditions = call.conditions.clone();
    let (head, body) = request.into_parts();
    let input = RawInput::receive(&head, body, forge.limits()).await?;
    let answer = (endpoint.handler)(call, &input)?;
    if endpoint.method != Method::GET {
        return Ok(forge.uninterrupted(answer).await??);
    }
    let _stop_reading = cancel.on_drop();
    let response = in_request_time(forge.limits(), answer).await??;
    if endpoint.scope == Some(Scope::ObjectsRead) {
        return Ok(conditions.apply(response).await?);
    }
    Ok(response)
}

/// The values of `pattern`'s parameters in a `path` that matches it. axum's extractors refuse values
/// that are not UTF-8, which the names of refs and files may be.
fn parameters(pattern: &str, path: &str) -> Vec<(String, Vec<u8>)> {
    // A wildcard comes last, and so gets all that is left.
    let values = path.splitn(pattern.split('/').count(), '/');
    let parameter = |(segment, value): (&str, &str)| {
        let name = segment.strip_prefix('{')?.trim_matches(['*', '}']);
        Some((name.to_owned(), percent_decode_str(value).collect()))
    };
    pattern.split('/').zip(values).filter_map(parameter).collect()
}
