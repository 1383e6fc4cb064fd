//! Signing and posting payloads.

use std::{io, sync::OnceLock, time::Duration};

use data_encoding::{BASE64, HEXLOWER};
use ed25519_dalek::Signer;
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use tokio::{
    sync::Mutex,
    time::{Interval, MissedTickBehavior, interval},
};

use super::{Delivery, Payloads, WebhookApi, recorder::AttemptRecorder};
use crate::{
    concurrency::Shared,
    forge::secret_keys::SecretKeys,
    model::{Error, Result, Secret, text},
    net::{Guard, WebhookClient},
    store::entity::webhook,
};

/// The time between the starts of two attempts on one node. It spreads the deliveries of an event
/// out, which would otherwise take the processors from requests all at once.
const ATTEMPT_INTERVAL: Duration = Duration::from_millis(2);
const MAX_URL: usize = 2048;

pub(in crate::forge) struct WebhookSender {
    pub recorder: AttemptRecorder,
    client: WebhookClient,
    keys: Shared<SecretKeys>,
    payloads: OnceLock<Box<dyn Payloads>>,
    rate_limit: Mutex<Interval>,
}

impl WebhookSender {
    pub fn new(guard: Guard, keys: Shared<SecretKeys>) -> Self {
        let mut rate_limit = interval(ATTEMPT_INTERVAL);
        rate_limit.set_missed_tick_behavior(MissedTickBehavior::Delay);
        Self {
            recorder: AttemptRecorder::new(),
            client: WebhookClient::new(guard),
            keys,
            payloads: OnceLock::new(),
            rate_limit: Mutex::new(rate_limit),
        }
    }

    pub(super) fn public_key(&self) -> String {
        BASE64.encode(self.keys.webhooks.verifying_key().as_bytes())
    }

    /// Returns it as it is stored.
    pub(super) fn check_url(&self, url: &str) -> Result<String> {
        let url = url.trim();
        text::check("url", url, MAX_URL)?;
        self.client.check(url).map_err(|error| Error::invalid("url", error.to_string()))?;
        Ok(url.to_owned())
    }

    pub(super) async fn check_query(&self, query: &str) -> Result<()> {
        self.payloads()?.check(query).await?;
        text::check("query", query, usize::MAX)
    }

    pub(super) fn seal_secret(&self, hook: i64, secret: &Secret) -> Result<String> {
        self.keys.seal(secret, &sealing_context(hook))
    }

    /// The value of `X-Hub-Signature-256`, for a hook with a secret.
    fn hub_signature(&self, webhook: &webhook::Model, payload: &str) -> Result<Option<String>> {
        let Some(sealed) = &webhook.secret else { return Ok(None) };
        let secret = self.keys.unseal(sealed, &sealing_context(webhook.id))?;
        let mac = Hmac::<Sha256>::new_from_slice(secret.expose().as_bytes());
        let mac = mac.map_err(Error::internal)?.chain_update(payload).finalize();
        Ok(Some(format!("sha256={}", HEXLOWER.encode(&mac.into_bytes()))))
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
        let signature = self.keys.webhooks.sign(format!("{payload}{nonce}").as_bytes());
        let event = match webhook.api() {
            WebhookApi::Graphql => delivery.kind.graphql_name(),
            WebhookApi::Rest => delivery.kind.as_str(),
        };
        let mut headers = vec![
            ("Content-Type", "application/json".to_owned()),
            ("X-Webhook-Event", event.to_owned()),
            ("X-Webhook-Delivery", delivery.uuid.clone()),
            ("X-Payload-Nonce", nonce),
            ("X-Payload-Signature", BASE64.encode(&signature.to_bytes())),
        ];
        let outcome = match self.hub_signature(webhook, &payload) {
            Ok(signature) => {
                headers.extend(signature.map(|value| ("X-Hub-Signature-256", value)));
                self.client.post(&webhook.url, &headers, payload, timeout).await
            }
            Err(error) => Err(io::Error::other(error.logged().to_string())),
        };
        delivery.request_headers =
            Some(headers.iter().map(|(name, value)| format!("{name}: {value}\n")).collect());
        delivery.failure = outcome.as_ref().err().map(ToString::to_string);
        let response = outcome.ok();
        delivery.response_status = response.as_ref().map(|response| response.status.into());
        (delivery.response_headers, delivery.response_body) =
            response.map(|response| (response.headers, response.body)).unzip();
    }
}

fn sealing_context(hook: i64) -> String {
    format!("hook {hook}")
}
