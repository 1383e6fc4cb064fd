//! The webhooks that a push waits for.

use std::time::Duration;

use futures_util::future::join_all;
use url::Url;

use super::{
    Delivery, Webhooks,
    outbox::{NewDelivery, Outbox},
    recorder::{self, Attempt},
};
use crate::{
    forge::{
        Event, Repo,
        events::{EventRecord, Push},
        jobs::Job,
    },
    git::Objects,
    model::{Action, Denial, Error, EventKind, Result, text},
    store::{Tx, entity::webhook},
};

const TIMEOUT: Duration = Duration::from_secs(5);

/// Deliveries that a pusher waits for, by UUID. If they are dropped, the job sends them later.
#[derive(Default)]
pub(in crate::forge) struct SyncDeliveries(Vec<(webhook::Model, String)>);

impl webhook::Model {
    /// `repo` has the webhook's rights. A user who is not an admin there has a plain webhook.
    pub(super) fn is_synchronous(&self, kind: EventKind, repo: &Repo) -> bool {
        let action = match kind {
            EventKind::PreReceive => Action::VetoPushes,
            _ => Action::AnswerPushes,
        };
        self.sync && (self.is_hook() || repo.require(action).is_ok())
    }

    /// All of its address that others are shown, since the rest may be a secret.
    pub(super) fn host(&self) -> String {
        let url = Url::parse(&self.url).ok();
        url.as_ref().and_then(Url::host_str).unwrap_or_default().to_owned()
    }
}

impl Webhooks {
    /// Whether [`Self::run_pre_receive`] has anybody to ask.
    pub(in crate::forge) async fn has_pre_receive_hooks(&self, repo: &Repo) -> Result<bool> {
        let record = EventRecord::new(EventKind::PreReceive, repo, None, self.clock.now());
        Ok(!self.pre_receive_hooks(&record).await?.is_empty())
    }

    /// Each comes with the event as it sees it.
    async fn pre_receive_hooks(
        &self,
        record: &EventRecord,
    ) -> Result<Vec<(webhook::Model, Event)>> {
        let mut hooks = Vec::new();
        for webhook in self.database.read().webhooks_for(record.repo, record.owner, true).await? {
            if webhook.events.0.contains(&record.kind)
                && let Some(event) = self.event_for(&webhook, record.clone()).await?
                && webhook.is_synchronous(record.kind, &event.repo)
            {
                hooks.push((webhook, event));
            }
        }
        Ok(hooks)
    }

    /// Asks the synchronous GIT_PRE_RECEIVE hooks, which see the new `objects`. Returns what they
    /// said, or fails if one refuses or does not answer. No lock is held, so they may call the API.
    pub(in crate::forge) async fn run_pre_receive(
        &self,
        repo: &Repo,
        push: &Push,
        objects: &Objects,
    ) -> Result<String> {
        let record =
            EventRecord::new(EventKind::PreReceive, repo, Some(push.clone()), self.clock.now());
        let hooks = self.pre_receive_hooks(&record).await?;
        let calls = hooks.iter().map(|(webhook, event)| {
            let event =
                Event { repo: event.repo.with_quarantined_objects(objects), ..event.clone() };
            self.call_pre_receive(webhook, &record, event)
        });
        let deliveries = join_all(calls).await;
        let mut messages = String::new();
        for ((webhook, _), delivery) in hooks.iter().zip(deliveries) {
            let delivery = delivery?;
            let message = message_for(webhook, &delivery);
            if !delivery.was_accepted() {
                let problem = format!("a webhook refused the push\n{message}");
                return Err(Error::forbidden(Denial::Policy, problem.trim_end()));
            }
            messages += &message;
        }
        Ok(messages)
    }

    async fn call_pre_receive(
        &self,
        webhook: &webhook::Model,
        record: &EventRecord,
        event: Event,
    ) -> Result<Delivery> {
        let new = NewDelivery::new(webhook, record, record.to_json()?.into());
        let tx = self.database.begin().await?;
        let delivery = tx.insert(new.to_row(None)).await?;
        tx.commit().await?;
        let delivery = self.send(webhook, delivery, event, TIMEOUT).await?;
        let attempt = Attempt::Made { delivery: Box::new(delivery.clone()), was_due: None };
        self.record_attempt(webhook, attempt).await.map(|()| delivery)
    }

    /// Queues an event's deliveries to the webhooks with `sync`, which the dispatcher leaves out.
    pub(in crate::forge::events) async fn queue_synchronous(
        &self,
        tx: &Tx,
        record: EventRecord,
        pusher_waits: bool,
    ) -> Result<SyncDeliveries> {
        let webhooks = tx.webhooks_for(record.repo, record.owner, true).await?;
        let mut outbox = Outbox::default();
        outbox.add(self, tx, record, &webhooks, pusher_waits).await?;
        outbox.queue(tx, self.clock.now()).await?;
        let awaited = webhooks.into_iter().filter_map(|webhook| {
            let mut deliveries = outbox.deliveries.iter();
            let delivery = deliveries.find(|it| it.is_awaited && it.webhook == webhook.id)?;
            Some((webhook, delivery.uuid.clone()))
        });
        Ok(SyncDeliveries(awaited.collect()))
    }

    /// Sends the deliveries that a pusher waits for, and returns what to show them.
    pub(in crate::forge) async fn run_post_receive(&self, awaited: SyncDeliveries) -> String {
        let messages = awaited.0.into_iter().map(async |(webhook, uuid)| {
            let message = self.call_post_receive(&webhook, &uuid).await;
            message.unwrap_or_else(|error| format!("{}\n", error.logged()))
        });
        join_all(messages).await.concat()
    }

    async fn call_post_receive(&self, webhook: &webhook::Model, uuid: &str) -> Result<String> {
        let Some(delivery) = self.database.read().delivery(webhook.id, uuid).await? else {
            return Ok(String::new());
        };
        let attempt = self.attempt(webhook, delivery, TIMEOUT).await?;
        let message = match &attempt {
            Attempt::Made { delivery, .. } => message_for(webhook, delivery),
            Attempt::Dropped { .. } => String::new(),
        };
        self.record_attempt(webhook, attempt).await.map(|()| message)
    }

    /// Joins no batch, since a pusher waits. A retry is left to the webhook's job.
    async fn record_attempt(&self, webhook: &webhook::Model, attempt: Attempt) -> Result<()> {
        let is_retried =
            matches!(&attempt, Attempt::Made { delivery, .. } if delivery.next_attempt.is_some());
        let tx = self.database.begin().await?;
        recorder::record(&tx, vec![attempt]).await?;
        if is_retried {
            Job::Deliver { webhook: webhook.id }.enqueue(&tx, self.clock.now()).await?;
        }
        tx.commit().await
    }
}

fn message_for(webhook: &webhook::Model, delivery: &Delivery) -> String {
    let host = webhook.host();
    let body = text::for_terminal(delivery.response_body.as_deref().unwrap_or_default());
    match (&delivery.failure, delivery.response_status) {
        (Some(failure), _) => format!("The webhook at {host} failed: {failure}\n"),
        (None, Some(status)) if !delivery.was_accepted() => {
            format!("The webhook at {host} answered {status}\n{body}")
        }
        _ if body.is_empty() => body,
        _ => format!("The webhook at {host} says:\n{body}"),
    }
}
