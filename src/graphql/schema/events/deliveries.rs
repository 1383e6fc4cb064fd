//! The deliveries of webhooks and hooks.

use std::sync::Arc;

use async_graphql::{Context, MergedObject, Object};

use crate::{
    forge::webhooks::{self, Delivery, Webhook},
    graphql::{
        schema::{WebhookEvent, WebhookSubscription, scalars::Time},
        session::Session,
    },
    model::Result,
};

/// One event for one webhook, and how its latest attempt went.
#[derive(MergedObject)]
pub struct WebhookDelivery(DeliveryFields, WebhookDeliveryFields);

impl WebhookDelivery {
    pub fn new(webhook: &Webhook, row: Delivery) -> Self {
        let row = Arc::new(row);
        Self(DeliveryFields(row.clone()), WebhookDeliveryFields { webhook: webhook.clone(), row })
    }
}

/// One event for one hook, and how its latest attempt went.
#[derive(MergedObject)]
pub struct HookDelivery(DeliveryFields, HookDeliveryFields);

impl HookDelivery {
    pub fn new(hook: &Arc<webhooks::Hook>, row: Delivery) -> Self {
        let row = Arc::new(row);
        Self(DeliveryFields(row.clone()), HookDeliveryFields { hook: hook.clone(), row })
    }
}

struct DeliveryFields(Arc<Delivery>);

#[Object]
impl DeliveryFields {
    /// The event's, which is sent as `X-Webhook-Delivery`.
    async fn uuid(&self) -> &str {
        &self.0.uuid
    }

    /// When the event happened.
    async fn date(&self) -> Time {
        self.0.created.into()
    }

    /// The event's kind.
    async fn event(&self) -> WebhookEvent {
        self.0.kind.into()
    }

    /// The first 64 KiB of the answer. Null until one comes.
    async fn response_body(&self) -> Option<&str> {
        self.0.response_body.as_deref()
    }

    /// The answer's headers, a line for each. Null until one comes.
    async fn response_headers(&self) -> Option<&str> {
        self.0.response_headers.as_deref()
    }

    /// The answer's status. Null until one comes.
    async fn response_status(&self) -> Option<i64> {
        self.0.response_status
    }

    /// Why the latest attempt brought no answer.
    async fn failure(&self) -> Option<&str> {
        self.0.failure.as_deref()
    }

    /// When it is sent next. Null once it is delivered or given up.
    async fn next_attempt(&self) -> Option<Time> {
        self.0.next_attempt.map(Time::from)
    }
}

struct WebhookDeliveryFields {
    webhook: Webhook,
    row: Arc<Delivery>,
}

#[Object]
impl WebhookDeliveryFields {
    /// The webhook.
    async fn subscription(&self) -> WebhookSubscription {
        self.webhook.clone().into()
    }

    /// The payload.
    async fn request_body(&self, ctx: &Context<'_>) -> Result<String> {
        let session = Session::of(ctx)?;
        session.forge.webhooks.payload_of(&self.webhook, &self.row).await
    }
}

struct HookDeliveryFields {
    hook: Arc<webhooks::Hook>,
    row: Arc<Delivery>,
}

#[Object]
impl HookDeliveryFields {
    /// The payload. Null once its repository has left the hook's organization, or is purged.
    async fn request_body(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        Session::of(ctx)?.forge.webhooks.hook_payload(&self.hook, &self.row).await
    }
}
