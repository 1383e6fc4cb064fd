//! A dialect's endpoints. A handler's own types say what it takes and what it gives.

use axum::{http::Method, response::Response};
use futures_util::future::BoxFuture;

use super::{
    Dialect,
    call::Call,
    dialect::Failure,
    input::{Input, RawInput},
    operation::Operation,
    reply::Reply,
};
use crate::model::{Result, Scope};

type ResponseFuture = BoxFuture<'static, Result<Response>>;
type Handler = dyn Fn(Call, &RawInput) -> Result<ResponseFuture, Failure> + Send + Sync;

pub struct Endpoint {
    pub method: Method,
    /// Below the dialect's prefix. `{*name}` takes the rest of the path.
    pub path: String,
    /// Checked before anything is looked up. The use case still makes its own checks.
    pub scope: Option<Scope>,
    pub summary: &'static str,
    pub handler: Box<Handler>,
    pub describe: fn(&mut Operation),
}

pub struct Table {
    pub dialect: Dialect,
    pub endpoints: Vec<Endpoint>,
}

impl Table {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, endpoints: Vec::new() }
    }

    pub fn add<I: Input, R: Reply, F: Future<Output = Result<R>> + Send + 'static>(
        &mut self,
        method: Method,
        path: &str,
        scope: impl Into<Option<Scope>>,
        handler: impl Fn(Call, I) -> F + Send + Sync + 'static,
        summary: &'static str,
    ) {
        self.endpoints.push(Endpoint {
            method,
            path: path.to_owned(),
            scope: scope.into(),
            summary,
            handler: Box::new(move |call, input| {
                let max = call.forge.limits().output;
                let reply = handler(call, I::read(input)?);
                Ok(Box::pin(async move { reply.await?.respond(max) }))
            }),
            describe: |operation| {
                I::describe(operation);
                R::describe(operation);
            },
        });
    }
}
