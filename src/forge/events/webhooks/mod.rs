//! Webhooks: one mechanism behind GraphQL's and REST's.
//!
//! The [`WebhookDispatcher`] turns each recorded event into deliveries, which are rows. Each webhook
//! has one job, in which the [`WebhookSender`] sends its deliveries, so a dead receiver holds up
//! only its own. Both write in batches, since all writers share the database.

mod deliveries;
mod dispatcher;
mod outbox;
mod recorder;
mod rights;
mod sender;
mod subscriptions;
mod synchronous;

use async_trait::async_trait;

pub use self::subscriptions::{NewWebhook, Webhook, WebhookApi};
pub(in crate::forge) use self::{
    dispatcher::WebhookDispatcher, sender::WebhookSender, synchronous::Awaited,
};
pub use crate::store::entity::delivery::Model as Delivery;
use crate::{
    forge::{Event, Forge},
    model::Result,
};

/// Payloads are in the words of the edges, which lie above this layer, so the server lends them.
#[async_trait]
pub trait Payloads: Send + Sync {
    /// Fails unless `query` can make a payload.
    async fn check(&self, forge: &Forge, query: &str) -> Result<()>;
    /// The answer to `query`, or without one the REST resource.
    async fn render(&self, forge: &Forge, query: Option<&str>, event: Event) -> Result<String>;
}

impl Forge {
    /// Without this, as on the command line, nothing can be sent.
    pub fn render_payloads_with(&self, payloads: impl Payloads + 'static) {
        self.webhook_sender.set_payloads(Box::new(payloads));
    }

    /// The key that verifies every payload's signature, in base64.
    pub fn webhook_public_key(&self) -> String {
        self.webhook_sender.public_key()
    }
}
