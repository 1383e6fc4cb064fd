//! The job that sends a webhook's deliveries, and one attempt at one of them.

use std::time::Duration;

use tokio::time::Instant;

use super::{Delivery, Webhooks, recorder::Attempt};
use crate::{
    boxed,
    forge::{Event, events::EventRecord, jobs::backoff},
    model::{Error, Result, Timestamp},
    store::entity::webhook,
};

const TIMEOUT: Duration = Duration::from_secs(20);
/// After this long a job starts no further attempt, and gives its place to another webhook's.
const TIME_SLICE: Duration = Duration::from_secs(1);

impl Delivery {
    pub(super) fn was_accepted(&self) -> bool {
        matches!(self.response_status, Some(200..=299))
    }

    /// Any other refusal would only be repeated.
    fn may_succeed_later(&self) -> bool {
        matches!(self.response_status, None | Some(408 | 429 | 500..))
    }
}

impl Webhooks {
    /// The job: sends a webhook's due deliveries in order. Returns when the next one is due.
    #[boxed]
    pub(in crate::forge) async fn deliver(&self, webhook: i64) -> Result<Option<Timestamp>> {
        let (db, started) = (self.database.read(), Instant::now());
        let Some(mut webhook) = db.webhook(webhook).await? else { return Ok(None) };
        let (mut attempted, mut writes) = (Vec::new(), Vec::new());
        while attempted.is_empty() || started.elapsed() < TIME_SLICE {
            self.sender.wait_for_rate_limit().await;
            let next = db.next_delivery(webhook.id, attempted.clone()).await?;
            let Some(delivery) = next.filter(|next| next.next_attempt <= Some(self.clock.now()))
            else {
                break;
            };
            // A hook may have been given another address or secret since the job began.
            if webhook.is_hook() {
                let Some(present) = db.webhook(webhook.id).await? else { break };
                webhook = present;
            }
            attempted.push(delivery.id);
            let attempt = self.attempt(&webhook, delivery, TIMEOUT).await?;
            writes.push(self.sender.recorder.submit(attempt).await?);
        }
        for write in writes {
            write.await.map_err(|_| Error::internal("an attempt was not recorded"))?;
        }
        let next = db.next_delivery(webhook.id, Vec::new()).await?;
        // A backlog earns no precedence.
        Ok(next.and_then(|next| next.next_attempt).map(|due| due.max(self.clock.now())))
    }

    /// Access is checked at every attempt, since it may have been taken away since the event.
    pub(super) async fn attempt(
        &self,
        webhook: &webhook::Model,
        delivery: Delivery,
        timeout: Duration,
    ) -> Result<Attempt> {
        let (record, was_due) = (EventRecord::from_json(&delivery.event)?, delivery.next_attempt);
        let Some(event) = self.event_for(webhook, record).await? else {
            return Ok(Attempt::Dropped { id: delivery.id });
        };
        let delivery = self.send(webhook, delivery, event, timeout).await?;
        Ok(Attempt::Made { delivery: Box::new(delivery), was_due })
    }

    /// Returns the delivery with its outcome, which is not stored yet.
    pub(super) async fn send(
        &self,
        webhook: &webhook::Model,
        mut delivery: Delivery,
        event: Event,
        timeout: Duration,
    ) -> Result<Delivery> {
        if delivery.payload.is_none() {
            // One payload that cannot be made must not hold up those behind it.
            match self.sender.payloads()?.render(webhook.query.as_deref(), event).await {
                Ok(payload) => delivery.payload = Some(payload),
                Err(error) => delivery.failure = Some(error.logged().to_string()),
            }
        }
        if let Some(payload) = delivery.payload.clone() {
            self.sender.post(webhook, &mut delivery, payload, timeout).await;
        }
        delivery.attempts += 1;
        let retry = Some(self.clock.now() + backoff(delivery.attempts));
        delivery.next_attempt =
            retry.filter(|retry| delivery.may_succeed_later() && *retry < delivery.retry_until);
        Ok(delivery)
    }
}
