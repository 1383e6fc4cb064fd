//! Rendering, signing and sending deliveries.

use std::{sync::OnceLock, time::Duration};

use data_encoding::{BASE64, HEXLOWER};
use ed25519_dalek::{Signer, SigningKey};
use tokio::{
    sync::Mutex,
    time::{Instant, Interval, MissedTickBehavior, interval},
};

use super::{
    Delivery, Payloads, WebhookApi,
    recorder::{Attempt, AttemptRecorder},
};
use crate::{
    boxed,
    forge::{Event, Forge, events::EventRecord, jobs::backoff},
    model::{Error, Result, Timestamp},
    net::{Guard, WebhookClient},
    store::entity::webhook,
};

const TIMEOUT: Duration = Duration::from_secs(20);
/// After this long a job starts no further attempt, and gives its place to another webhook's.
const TIME_SLICE: Duration = Duration::from_secs(1);
/// The time between the starts of two attempts on one node. It spreads the deliveries of an event
/// out, which would otherwise take the processors from requests all at once.
const ATTEMPT_INTERVAL: Duration = Duration::from_millis(2);

impl Delivery {
    pub(super) fn was_accepted(&self) -> bool {
        matches!(self.response_status, Some(200..=299))
    }

    /// Any other refusal would only be repeated.
    fn may_succeed_later(&self) -> bool {
        matches!(self.response_status, None | Some(408 | 429 | 500..))
    }
}

pub(in crate::forge) struct WebhookSender {
    pub recorder: AttemptRecorder,
    client: WebhookClient,
    key: SigningKey,
    payloads: OnceLock<Box<dyn Payloads>>,
    rate_limit: Mutex<Interval>,
}

impl WebhookSender {
    pub fn new(guard: Guard, key: SigningKey) -> Self {
        let mut rate_limit = interval(ATTEMPT_INTERVAL);
        rate_limit.set_missed_tick_behavior(MissedTickBehavior::Delay);
        Self {
            recorder: AttemptRecorder::new(),
            client: WebhookClient::new(guard),
            key,
            payloads: OnceLock::new(),
            rate_limit: Mutex::new(rate_limit),
        }
    }

    pub(super) fn public_key(&self) -> String {
        BASE64.encode(self.key.verifying_key().as_bytes())
    }

    pub(super) fn check_url(&self, url: &str) -> Result<()> {
        self.client.check(url).map(drop).map_err(|error| Error::invalid("url", error.to_string()))
    }

    pub(super) fn set_payloads(&self, payloads: Box<dyn Payloads>) {
        self.payloads.get_or_init(|| payloads);
    }

    pub(super) fn payloads(&self) -> Result<&dyn Payloads> {
        let payloads = self.payloads.get().map(AsRef::as_ref);
        payloads.ok_or_else(|| Error::internal("only a server makes webhook payloads"))
    }

    /// The job: sends a webhook's due deliveries in order. Returns when the next one is due.
    #[boxed]
    pub async fn deliver(&self, forge: &Forge, webhook: i64) -> Result<Option<Timestamp>> {
        let (db, started) = (forge.store.read(), Instant::now());
        let Some(webhook) = db.webhook(webhook).await? else { return Ok(None) };
        let (mut attempted, mut writes) = (Vec::new(), Vec::new());
        while attempted.is_empty() || started.elapsed() < TIME_SLICE {
            self.rate_limit.lock().await.tick().await;
            let next = db.next_delivery(webhook.id, attempted.clone()).await?;
            let Some(delivery) = next.filter(|next| next.next_attempt <= Some(forge.now())) else {
                break;
            };
            attempted.push(delivery.id);
            let attempt = self.attempt(forge, &webhook, delivery, TIMEOUT).await?;
            writes.push(self.recorder.submit(attempt).await?);
        }
        for write in writes {
            write.await.map_err(|_| Error::internal("an attempt was not recorded"))?;
        }
        let next = db.next_delivery(webhook.id, Vec::new()).await?;
        // A backlog earns no precedence.
        Ok(next.and_then(|next| next.next_attempt).map(|due| due.max(forge.now())))
    }

    /// Access is checked at every attempt, since it may have been taken away since the event.
    pub(super) async fn attempt(
        &self,
        forge: &Forge,
        webhook: &webhook::Model,
        delivery: Delivery,
        timeout: Duration,
    ) -> Result<Attempt> {
        let (record, was_due) = (EventRecord::from_json(&delivery.event)?, delivery.next_attempt);
        let Some(event) = forge.event_for(webhook, record).await? else {
            return Ok(Attempt::Dropped { id: delivery.id });
        };
        let delivery = self.send(forge, webhook, delivery, event, timeout).await?;
        Ok(Attempt::Made { delivery: Box::new(delivery), was_due })
    }

    /// Returns the delivery with its outcome, which is not stored yet.
    pub(super) async fn send(
        &self,
        forge: &Forge,
        webhook: &webhook::Model,
        mut delivery: Delivery,
        event: Event,
        timeout: Duration,
    ) -> Result<Delivery> {
        if delivery.payload.is_none() {
            // One payload that cannot be made must not hold up those behind it.
            match self.payloads()?.render(forge, webhook.query.as_deref(), event).await {
                Ok(payload) => delivery.payload = Some(payload),
                Err(error) => delivery.failure = Some(error.logged().to_string()),
            }
        }
        if let Some(payload) = delivery.payload.clone() {
            self.post(webhook, &mut delivery, payload, timeout).await;
        }
        delivery.attempts += 1;
        let retry = Some(forge.now() + backoff(delivery.attempts));
        delivery.next_attempt =
            retry.filter(|retry| delivery.may_succeed_later() && *retry < delivery.retry_until);
        Ok(delivery)
    }

    async fn post(
        &self,
        webhook: &webhook::Model,
        delivery: &mut Delivery,
        payload: String,
        timeout: Duration,
    ) {
        let nonce = HEXLOWER.encode(&rand::random::<[u8; 8]>());
        let signature = self.key.sign(format!("{payload}{nonce}").as_bytes());
        let event = match webhook.api() {
            WebhookApi::Graphql => delivery.kind.graphql_name(),
            WebhookApi::Rest => delivery.kind.as_str(),
        };
        let headers = [
            ("Content-Type", "application/json".to_owned()),
            ("X-Webhook-Event", event.to_owned()),
            ("X-Webhook-Delivery", delivery.uuid.clone()),
            ("X-Payload-Nonce", nonce),
            ("X-Payload-Signature", BASE64.encode(&signature.to_bytes())),
        ];
        let outcome = self.client.post(&webhook.url, &headers, payload, timeout).await;
        delivery.request_headers =
            Some(headers.iter().map(|(name, value)| format!("{name}: {value}\n")).collect());
        delivery.failure = outcome.as_ref().err().map(ToString::to_string);
        let response = outcome.ok();
        delivery.response_status = response.as_ref().map(|response| response.status.into());
        (delivery.response_headers, delivery.response_body) =
            response.map(|response| (response.headers, response.body)).unzip();
    }
}
