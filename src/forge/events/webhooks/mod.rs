//! Webhooks: one mechanism behind users' own, in GraphQL and REST, and the hooks of repositories and
//! organizations.
//!
//! The dispatcher turns each recorded event into deliveries, which are rows. Each webhook
//! has one job, in which the [`WebhookSender`] sends its deliveries, so a dead receiver holds up
//! only its own. Both write in batches, since all writers share the database.

mod api;
mod attempts;
mod deliveries;
mod dispatcher;
mod hooks;
mod outbox;
mod payloads;
mod recorder;
mod rights;
mod sender;
mod subscriptions;
mod synchronous;

use tokio::sync::Mutex;
use tokio_util::sync::CancellationToken;

use self::sender::WebhookSender;
pub(in crate::forge) use self::synchronous::SyncDeliveries;
pub use self::{
    api::WebhookApi,
    hooks::{Hook, HookChanges, HookOwner, NewHook},
    payloads::Payloads,
    subscriptions::{NewWebhook, Webhook},
};
pub use crate::store::entity::delivery::Model as Delivery;
use crate::{
    concurrency::Shared,
    forge::{access::Access, config::Config, secret_keys::SecretKeys},
    model::Clock,
    store::Database,
};

/// Keeps webhooks, and queues and sends their deliveries.
pub struct Webhooks {
    database: Shared<Database>,
    access: Shared<Access>,
    clock: Clock,
    sender: WebhookSender,
    /// Keeps one node from dispatching the same events twice at once.
    dispatching: Mutex<()>,
}

impl Webhooks {
    pub(in crate::forge) fn new(
        config: &Config,
        database: &Shared<Database>,
        access: &Shared<Access>,
        keys: &Shared<SecretKeys>,
    ) -> Self {
        Self {
            database: database.clone(),
            access: access.clone(),
            clock: config.clock,
            sender: WebhookSender::new(config.guard(), keys.clone()),
            dispatching: Mutex::default(),
        }
    }

    /// Stores the outcomes of attempts. Returns after `stop`, once all are stored.
    pub(in crate::forge) async fn run_recorder(&self, stop: &CancellationToken) {
        self.sender.recorder.run(&self.database, stop).await;
    }

    /// Without this, as on the command line, nothing can be sent.
    pub fn render_payloads_with(&self, payloads: impl Payloads + 'static) {
        self.sender.set_payloads(Box::new(payloads));
    }

    /// The key that verifies every payload's signature, in base64.
    pub fn webhook_public_key(&self) -> String {
        self.sender.public_key()
    }
}
