//! The root of all subscriptions.

use async_graphql::Context;
use futures_util::{Stream, stream};

use super::{WebhookEvent, WebhookPayload, events::payloads::kinds, scalars::Cursor};
use crate::{
    graphql::session::Session,
    model::{RepoId, Result},
};

pub struct Subscription;

/// What can be followed, over a WebSocket.
#[async_graphql::Subscription]
impl Subscription {
    /// Pushes to a repository and changes of it, as the payloads that webhooks get. It ends when the
    /// repository is deleted or the subscriber loses access. Needs REPOSITORIES:RO, and to receive
    /// pushes, statuses or releases OBJECTS:RO.
    async fn events(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "Only these kinds. COMMIT_STATUS and RELEASE are sent only if named.")]
        events: Option<Vec<WebhookEvent>>,
        #[graphql(
            desc = "Start here instead of now: an event's `cursor`, or `activity`'s `resume`."
        )]
        cursor: Option<Cursor>,
    ) -> Result<impl Stream<Item = WebhookPayload> + use<>> {
        // Each event gets a run of its own, with fresh rights and limits: see `engine::subscriptions`.
        let session = Session::of(ctx)?;
        if session.event.is_none() {
            let (repo, kinds) = (RepoId(repo_id), events.map(kinds));
            let cursor = cursor.as_ref().map(|cursor| cursor.0.as_str());
            let feed = session.forge.events.open_feed(&session.caller, repo, kinds, cursor).await?;
            *session.feed.lock().await = Some(feed);
        }
        Ok(stream::iter(session.event.clone().map(Into::into)))
    }
}
