//! Webhooks: one mechanism behind GraphQL's and REST's.
//!
//! A delivery is a row, written in the transaction of the change that it tells of. Each webhook has
//! one job that sends its deliveries, so a dead receiver holds up only its own.

mod outbox;
mod records;
mod sending;
mod subscriptions;
mod synchronous;

use std::sync::OnceLock;

use async_trait::async_trait;

pub(super) use self::outbox::Awaited;
pub use self::subscriptions::{Face, NewWebhook, Webhook};
use super::{Event, Forge};
pub use crate::store::entity::delivery::Model as Delivery;
use crate::{
    model::{Error, Result},
    net::{Courier, Guard},
};

/// Payloads are in the words of the edges, which lie above this layer, so the server lends them.
#[async_trait]
pub trait Payloads: Send + Sync {
    /// Fails unless `query` can make a payload.
    async fn check(&self, forge: &Forge, query: &str) -> Result<()>;
    /// The answer to `query`, or without one the REST resource.
    async fn render(&self, forge: &Forge, query: Option<&str>, event: Event) -> Result<String>;
}

pub(super) struct PostOffice {
    courier: Courier,
    payloads: OnceLock<Box<dyn Payloads>>,
}

impl PostOffice {
    pub fn new(guard: Guard) -> Self {
        Self { courier: Courier::new(guard), payloads: OnceLock::new() }
    }
}

impl Forge {
    /// Without this, as on the command line, deliveries are queued but not sent.
    pub fn render_payloads_with(&self, payloads: impl Payloads + 'static) {
        self.post.payloads.get_or_init(|| Box::new(payloads));
    }

    fn payloads(&self) -> Result<&dyn Payloads> {
        let payloads = self.post.payloads.get().map(AsRef::as_ref);
        payloads.ok_or_else(|| Error::internal("only a server makes webhook payloads"))
    }
}
