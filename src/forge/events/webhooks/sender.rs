//! Signing and posting payloads.

use std::{sync::OnceLock, time::Duration};

use data_encoding::{BASE64, HEXLOWER};
use ed25519_dalek::{Signer, SigningKey};
use tokio::{
    sync::Mutex,
    time::{Interval, MissedTickBehavior, interval},
};

use super::{Delivery, Payloads, WebhookApi, recorder::AttemptRecorder};
use crate::{
    model::{Error, Result},
    net::{Guard, WebhookClient},
    store::entity::webhook,
};

/// The time between the starts of two attempts on one node. It spreads the deliveries of an event
/// out, which would otherwise take the processors from requests all at once.
const ATTEMPT_INTERVAL: Duration = Duration::from_millis(2);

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

    pub(super) async fn wait_for_rate_limit(&self) {
        self.rate_limit.lock().await.tick().await;
    }

    pub(super) async fn post(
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
