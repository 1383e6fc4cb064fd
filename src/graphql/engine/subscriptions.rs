//! Running operations that arrive over a WebSocket.
//!
//! A subscription runs once to open its feed, and then once for each event. So every payload has
//! the rights of that moment, and the limits of one request.

use std::sync::Arc;

use async_graphql::Response;
use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};

use super::{Executor, Operation, Refusal};
use crate::{
    forge::{Caller, Feed, Forge},
    graphql::session::Session,
};

impl Executor {
    /// One response for a query or a mutation, and any number for a subscription.
    pub async fn stream(
        self: Arc<Self>,
        forge: Forge,
        caller: Caller,
        operation: Operation,
    ) -> BoxStream<'static, Response> {
        let session = Arc::new(Session::new(forge.clone(), caller));
        let first = self.respond(session.clone(), operation.clone()).await;
        let Some(feed) = session.feed.lock().await.take() else {
            return stream::iter([first]).boxed();
        };
        let each = move |feed: Option<Feed>| {
            let (executor, forge, operation) = (self.clone(), forge.clone(), operation.clone());
            async move {
                let mut feed = feed?;
                Some(match feed.next().await.transpose()? {
                    Ok(event) => {
                        let session = Arc::new(Session::for_event(forge, event));
                        (executor.respond(session, operation).await, Some(feed))
                    }
                    Err(error) => (Refusal::Failed(error).into(), None),
                })
            }
        };
        stream::unfold(Some(feed), each).boxed()
    }
}
