//! Users' own webhooks.

use async_graphql::{Context, ID, Interface, Object};

use super::deliveries::WebhookDelivery;
use crate::{
    forge::webhooks::Webhook,
    graphql::{
        schema::{
            OAuthClient, WebhookEvent,
            node_id::NodeId,
            paging::{Paged, Pager, split},
            scalars::Cursor,
        },
        session::Session,
    },
    model::Result,
};

/// A subscription that posts events to a URL.
#[derive(Interface)]
#[expect(clippy::duplicated_attributes, reason = "fields may well share a type")]
#[graphql(
    field(name = "node_id", ty = "ID", desc = "Its key in a cache, and what `node` takes."),
    field(name = "id", ty = "i64", desc = "Its number."),
    field(name = "events", ty = "Vec<WebhookEvent>", desc = "The events that it subscribes to."),
    field(name = "query", ty = "&str", desc = "The query whose answer is the payload."),
    field(name = "url", ty = "&str", desc = "Where payloads are posted."),
    field(
        name = "client",
        ty = "Option<OAuthClient>",
        desc = "The application that made it, if any."
    ),
    field(
        name = "deliveries",
        ty = "Paged<WebhookDelivery>",
        desc = "What it was sent, newest first.",
        arg(name = "cursor", ty = "Option<Cursor>", desc = "From the page before."),
        arg(
            name = "count",
            ty = "Option<i64>",
            desc = "The page size: 25 by default, at most 1,000."
        )
    ),
    field(
        name = "sample",
        ty = "String",
        desc = "The payload of a made-up event.",
        arg(name = "event", ty = "WebhookEvent", desc = "Its kind.")
    )
)]
pub enum WebhookSubscription {
    User(UserWebhookSubscription),
    Git(GitWebhookSubscription),
}

impl From<Webhook> for WebhookSubscription {
    fn from(webhook: Webhook) -> Self {
        match webhook.repo_id {
            Some(_) => GitWebhookSubscription(webhook).into(),
            None => UserWebhookSubscription(webhook).into(),
        }
    }
}

/// Implements a webhook type's own fields together with those that both kinds share.
macro_rules! webhook_object {
    ($(#[$($doc:tt)*])* impl $type:ident { $($own:tt)* }) => {
        pub struct $type(Webhook);

        $(#[$($doc)*])*
        #[Object]
        impl $type {
            /// Its key in a cache, and what `node` takes.
            pub async fn node_id(&self) -> ID {
                match self.0.repo_id {
                    Some(_) => NodeId::GitWebhook(self.0.id).into(),
                    None => NodeId::UserWebhook(self.0.id).into(),
                }
            }

            /// Its number.
            pub async fn id(&self) -> i64 {
                self.0.id
            }

            /// The events that it subscribes to.
            pub async fn events(&self) -> Vec<WebhookEvent> {
                self.0.events.0.iter().map(|kind| (*kind).into()).collect()
            }

            /// The query whose answer is the payload.
            pub async fn query(&self) -> &str {
                self.0.query.as_deref().unwrap_or_default()
            }

            /// Where payloads are posted.
            pub async fn url(&self) -> &str {
                &self.0.url
            }

            /// The application that made it, if any.
            pub async fn client(&self, ctx: &Context<'_>) -> Result<Option<OAuthClient>> {
                let client = Session::of(ctx)?.forge.webhooks.webhook_client(&self.0).await?;
                Ok(client.as_ref().map(OAuthClient::new))
            }

            /// What it was sent, newest first.
            pub async fn deliveries(
                &self,
                ctx: &Context<'_>,
                #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
                #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
            ) -> Result<Paged<WebhookDelivery>> {
                deliveries(ctx, &self.0, cursor, count).await
            }

            /// The payload of a made-up event.
            pub async fn sample(
                &self,
                ctx: &Context<'_>,
                #[graphql(desc = "Its kind.")] event: WebhookEvent,
            ) -> Result<String> {
                let session = Session::of(ctx)?;
                session.forge.webhooks.sample_payload(&self.0, event.into()).await
            }

            $($own)*
        }
    };
}

webhook_object! {
    /// A webhook that fires when its user's repositories are created, changed or deleted.
    impl UserWebhookSubscription {}
}

webhook_object! {
    /// A webhook that fires when one repository's refs move.
    impl GitWebhookSubscription {
        /// Whether a push waits for it.
        async fn sync(&self) -> bool {
            self.0.sync
        }
    }
}

async fn deliveries(
    ctx: &Context<'_>,
    webhook: &Webhook,
    cursor: Option<Cursor>,
    count: Option<i64>,
) -> Result<Paged<WebhookDelivery>> {
    let (forge, pager) = (&Session::of(ctx)?.forge, Pager::new(ctx, cursor, count)?);
    let page = async {
        let rows = forge.webhooks.deliveries(webhook, pager.position, pager.size).await?;
        Ok(split(rows, |row| row.id, |row| WebhookDelivery::new(webhook, row)))
    };
    pager.fill(page, forge.webhooks.count_deliveries(webhook)).await
}
