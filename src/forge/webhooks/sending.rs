//! Signing, sending and recording one delivery.

use std::time::Duration;

use data_encoding::{BASE64, HEXLOWER};
use ed25519_dalek::Signer;

use super::{Delivery, Face};
use crate::{
    forge::{Event, Forge, events::Happening, worker::backoff},
    model::{Error, Result},
    store::entity::webhook,
};

const PATIENCE: Duration = Duration::from_secs(20);

impl Delivery {
    pub(super) fn happening(&self) -> Result<Happening> {
        serde_json::from_str(&self.event).map_err(Error::internal)
    }

    pub(super) fn was_accepted(&self) -> bool {
        matches!(self.response_status, Some(200..=299))
    }

    /// Any other refusal would only be repeated.
    fn may_succeed_later(&self) -> bool {
        matches!(self.response_status, None | Some(408 | 429 | 500..))
    }
}

impl Forge {
    /// The key that verifies every payload's signature, in base64.
    pub fn webhook_public_key(&self) -> String {
        BASE64.encode(self.keys.webhooks.verifying_key().as_bytes())
    }

    /// The job: sends one delivery, and sets itself for the next. So webhooks take turns, and dead
    /// receivers cannot keep the lane to themselves.
    pub(in crate::forge) async fn deliver(&self, webhook: i64) -> Result<()> {
        let db = self.store.read();
        let Some(webhook) = db.webhook(webhook).await? else { return Ok(()) };
        if let Some(delivery) = db.next_delivery(webhook.id).await?
            && delivery.next_attempt <= Some(self.now())
        {
            self.attempt(&webhook, delivery, PATIENCE).await?;
        }
        let tx = self.store.begin().await?;
        self.schedule(&tx, webhook.id).await?;
        tx.commit().await
    }

    /// Access is checked at every attempt, since it may have been taken away since the event.
    pub(super) async fn attempt(
        &self,
        webhook: &webhook::Model,
        delivery: Delivery,
        patience: Duration,
    ) -> Result<Option<Delivery>> {
        let what = delivery.happening()?;
        if let Some(event) = self.event_for(self.store.read(), webhook, what).await? {
            return self.send(webhook, delivery, event, patience).await.map(Some);
        }
        let tx = self.store.begin().await?;
        tx.delete(delivery).await?;
        tx.commit().await.map(|()| None)
    }

    pub(super) async fn send(
        &self,
        webhook: &webhook::Model,
        mut delivery: Delivery,
        event: Event,
        patience: Duration,
    ) -> Result<Delivery> {
        let was_due = delivery.next_attempt;
        if delivery.payload.is_none() {
            // One payload that cannot be made must not hold up those behind it.
            match self.payloads()?.render(self, webhook.query.as_deref(), event).await {
                Ok(payload) => delivery.payload = Some(payload),
                Err(error) => delivery.failure = Some(error.logged().to_string()),
            }
        }
        if let Some(payload) = delivery.payload.clone() {
            self.post(webhook, &mut delivery, payload, patience).await;
        }
        delivery.attempts += 1;
        let retry = Some(self.now() + backoff(delivery.attempts));
        delivery.next_attempt =
            retry.filter(|retry| delivery.may_succeed_later() && *retry < delivery.retry_until);
        let tx = self.store.begin().await?;
        if let Some(stored) = tx.delivery(webhook.id, &delivery.uuid).await? {
            if stored.next_attempt != was_due {
                // A redelivery was asked for meanwhile.
                (delivery.next_attempt, delivery.retry_until) =
                    (stored.next_attempt, stored.retry_until);
            }
            tx.update(delivery.clone()).await?;
            self.schedule(&tx, webhook.id).await?;
        }
        tx.commit().await.map(|()| delivery)
    }

    async fn post(
        &self,
        webhook: &webhook::Model,
        delivery: &mut Delivery,
        payload: String,
        patience: Duration,
    ) {
        let nonce = HEXLOWER.encode(&rand::random::<[u8; 8]>());
        let signature = self.keys.webhooks.sign(format!("{payload}{nonce}").as_bytes());
        let event = match webhook.face() {
            Face::Graphql => delivery.kind.graphql_name(),
            Face::Rest => delivery.kind.as_str(),
        };
        let headers = [
            ("Content-Type", "application/json".to_owned()),
            ("X-Webhook-Event", event.to_owned()),
            ("X-Webhook-Delivery", delivery.uuid.clone()),
            ("X-Payload-Nonce", nonce),
            ("X-Payload-Signature", BASE64.encode(&signature.to_bytes())),
        ];
        let outcome = self.post.courier.post(&webhook.url, &headers, payload, patience).await;
        delivery.request_headers =
            Some(headers.iter().map(|(name, value)| format!("{name}: {value}\n")).collect());
        delivery.failure = outcome.as_ref().err().map(ToString::to_string);
        let receipt = outcome.ok();
        delivery.response_status = receipt.as_ref().map(|receipt| receipt.status.into());
        (delivery.response_headers, delivery.response_body) =
            receipt.map(|receipt| (receipt.headers, receipt.body)).unzip();
    }
}
