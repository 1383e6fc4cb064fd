//! From a request to its endpoint, and what all endpoints share on the way.

use std::collections::BTreeMap;

use axum::{
    extract::Request,
    http::{
        HeaderValue, Method,
        header::{ALLOW, CACHE_CONTROL},
    },
    response::Response,
};
use percent_encoding::percent_decode_str;

use super::{
    Dialect,
    call::Call,
    dialect::Failure,
    endpoint::{Endpoint, Table},
    input::Sent,
};
use crate::{
    concurrency::{Cancel, in_request_time},
    forge::Forge,
    http::{Conditions, Credentials},
    model::{Error, Result, Scope},
};

type Paths = matchit::Router<Vec<Endpoint>>;

pub struct Routes(Vec<(Dialect, Paths)>);

impl Routes {
    pub fn new(tables: impl IntoIterator<Item = Table>) -> Result<Self> {
        let route = |table: Table| {
            let mut by_path = BTreeMap::<_, Vec<_>>::new();
            for endpoint in table.endpoints {
                by_path.entry(endpoint.path.clone()).or_default().push(endpoint);
            }
            let mut paths = Paths::new();
            for (path, endpoints) in by_path {
                paths.insert(path, endpoints).map_err(Error::internal)?;
            }
            Ok((table.dialect, paths))
        };
        tables.into_iter().map(route).collect::<Result<_>>().map(Self)
    }

    pub async fn serve(&self, forge: Forge, caller: Credentials, request: Request) -> Response {
        let mut response = self.answer(forge, caller, request).await;
        response.headers_mut().entry(CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
        response
    }

    async fn answer(&self, forge: Forge, caller: Credentials, request: Request) -> Response {
        let uri = request.uri().clone();
        let found = self.0.iter().find_map(|(dialect, paths)| {
            let path = uri.path().strip_prefix(dialect.prefix())?;
            (path.is_empty() || path.starts_with('/'))
                .then(|| (*dialect, paths.at(path.trim_end_matches('/')).ok()))
        });
        let (dialect, matched) = found.unwrap_or((Dialect::Gogs, None));
        let caller = match caller.0 {
            Ok(caller) => caller,
            Err(error) => return dialect.refuse(Failure::BadCredentials(error)),
        };
        let Some(matched) = matched else {
            return dialect.refuse(Error::not_found("endpoint").into());
        };
        let method = if request.method() == Method::HEAD { &Method::GET } else { request.method() };
        let Some(endpoint) = matched.value.iter().find(|endpoint| endpoint.method == method) else {
            return wrong_method(dialect, matched.value);
        };
        let decode = |(name, value): (&str, &str)| {
            (name.to_owned(), percent_decode_str(value).collect::<Vec<u8>>())
        };
        let parameters = matched.params.iter().map(decode).collect();
        let (uri, cancel) = (uri.clone(), Cancel::default());
        let conditions = Conditions::of(request.method(), request.headers());
        let call = Call { forge, caller, dialect, uri, conditions, parameters, cancel };
        run(endpoint, call, request).await.unwrap_or_else(|failure| dialect.refuse(failure))
    }
}

async fn run(endpoint: &Endpoint, call: Call, request: Request) -> Result<Response, Failure> {
    if let Some(scope) = endpoint.scope {
        call.caller.require_scope(scope)?;
    }
    let (forge, cancel) = (call.forge.clone(), call.cancel.clone());
    let conditions = call.conditions.clone();
    let (head, body) = request.into_parts();
    let sent = Sent::receive(&head, body, forge.limits()).await?;
    let answer = (endpoint.handler)(call, &sent)?;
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

fn wrong_method(dialect: Dialect, endpoints: &[Endpoint]) -> Response {
    let mut response = dialect.refuse(Failure::WrongMethod);
    let methods: Vec<_> = endpoints.iter().map(|endpoint| endpoint.method.as_str()).collect();
    if let Ok(methods) = HeaderValue::try_from(methods.join(", ")) {
        response.headers_mut().insert(ALLOW, methods);
    }
    response
}
