//! Running operations that arrive over a WebSocket.
//!
//! A subscription runs once to open its feed, and then once for each event. So every payload has
//! the rights of that moment, and the limits of one request.

use std::sync::Arc;

use async_graphql::{Request, Response, parser::types::OperationType};
use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};

use super::{Executor, Refusal, to_json};
use crate::{
    forge::{Caller, Feed, Forge},
    graphql::session::Session,
};

fn copy_of(request: &Request) -> Request {
    let mut copy = Request::new(&request.query).variables(request.variables.clone());
    copy.operation_name.clone_from(&request.operation_name);
    copy
}

impl Executor {
    /// One response for a query or a mutation, and any number for a subscription.
    pub async fn stream(
        self: Arc<Self>,
        forge: Forge,
        caller: Caller,
        request: Request,
    ) -> BoxStream<'static, Response> {
        let session = Arc::new(Session::new(forge.clone(), caller));
        let first = self.respond(session.clone(), copy_of(&request)).await;
        let Some(feed) = session.feed.lock().await.take() else {
            return stream::iter([first]).boxed();
        };
        let each = move |feed: Option<Feed>| {
            let (executor, forge, request) = (self.clone(), forge.clone(), copy_of(&request));
            async move {
                let mut feed = feed?;
                Some(match feed.next().await.transpose()? {
                    Ok(event) => {
                        let session = Arc::new(Session::hearing(forge, event));
                        (executor.respond(session, request).await, Some(feed))
                    }
                    Err(error) => (Refusal::Failed(error).into(), None),
                })
            }
        };
        stream::unfold(Some(feed), each).boxed()
    }

    /// A refusal is a response too.
    pub(super) async fn respond(&self, session: Arc<Session>, request: Request) -> Response {
        let limits = *session.forge.limits();
        let outcome = match self.prepare(&limits, request) {
            Ok(operation) => self.run(session, operation).await,
            Err(refusal) => Err(refusal),
        };
        let outcome = outcome.and_then(|it| Ok(to_json(&it, limits.output).map(|_| it)?));
        outcome.unwrap_or_else(Into::into)
    }
}

/// The only response of a query or a mutation, or the first of a subscription.
pub(super) async fn first_response(
    schema: crate::graphql::Schema,
    kind: OperationType,
    request: Request,
) -> Response {
    match kind {
        OperationType::Subscription => {
            schema.execute_stream(request).next().await.unwrap_or_default()
        }
        OperationType::Query | OperationType::Mutation => schema.execute(request).await,
    }
}
