//! Working out which webhooks get an event, and queueing their deliveries together.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
    time::Duration,
};

use uuid::Uuid;

use super::{Delivery, WebhookApi, Webhooks};
use crate::{
    forge::{ActiveUser, Repo, RepoKey, events::EventRecord, jobs::Job},
    model::{AccountId, CredentialKind, EventKind, RepoId, Result, Timestamp, TokenId},
    store::{Db, RepoRow, Tx, UNSAVED, entity::webhook},
};

pub(super) const RETRY_FOR: Duration = Duration::from_hours(24);
/// How long the job leaves a delivery to the push that waits for it.
const HEAD_START: Duration = Duration::from_secs(15);

/// A webhook's token or grant.
type CredentialId = (Option<TokenId>, Option<i64>);

/// A delivery that is not stored yet. Those of one event share its text.
pub(super) struct NewDelivery {
    pub webhook: i64,
    pub uuid: String,
    /// Whether a pusher waits for it, and so makes its first attempt.
    pub is_awaited: bool,
    user: AccountId,
    kind: EventKind,
    event: Arc<str>,
    created: Timestamp,
}

impl NewDelivery {
    /// `json` is that of `record`.
    pub fn new(webhook: &webhook::Model, record: &EventRecord, json: Arc<str>) -> Self {
        let uuid = match webhook.api() {
            WebhookApi::Graphql => record.uuid.clone(),
            WebhookApi::Rest => Uuid::new_v4().to_string(),
        };
        Self {
            webhook: webhook.id,
            uuid,
            is_awaited: false,
            user: webhook.account_id.unwrap_or(record.owner),
            kind: record.kind,
            event: json,
            created: record.date,
        }
    }

    /// Without `next_attempt` no job sends it.
    pub fn to_row(&self, next_attempt: Option<Timestamp>) -> Delivery {
        Delivery {
            id: UNSAVED,
            webhook_id: self.webhook,
            uuid: self.uuid.clone(),
            kind: self.kind,
            event: self.event.to_string(),
            payload: None,
            request_headers: None,
            response_status: None,
            response_headers: None,
            response_body: None,
            failure: None,
            attempts: 0,
            next_attempt,
            retry_until: next_attempt.map_or(self.created, |first| first + RETRY_FOR),
            created: self.created,
        }
    }
}

/// Collects the deliveries of some events, and looks each credential and role up only once.
#[derive(Default)]
pub(super) struct Outbox {
    pub deliveries: Vec<NewDelivery>,
    credentials: HashMap<CredentialId, Option<(CredentialKind, ActiveUser)>>,
    repositories: HashMap<(Option<AccountId>, RepoId), Option<RepoRow>>,
}

impl Outbox {
    /// Adds the deliveries of one recorded event to those of `webhooks` that may see it.
    pub async fn add(
        &mut self,
        service: &Webhooks,
        db: &Db,
        record: EventRecord,
        webhooks: &[webhook::Model],
        pusher_waits: bool,
    ) -> Result<()> {
        let is_push = record.push.is_some();
        for record in record.into_webhook_events()? {
            let json = Arc::<str>::from(record.to_json()?);
            let is_awaited = pusher_waits && record.kind == EventKind::PostReceive;
            for webhook in webhooks {
                if !webhook.events.0.contains(&record.kind) {
                    continue;
                }
                let Some(repo) = self.repository(service, db, webhook, &record).await? else {
                    continue;
                };
                let is_synchronous = webhook.is_synchronous(record.kind, &repo);
                match record.kind {
                    // This webhook already ran, before the refs moved.
                    EventKind::PreReceive if is_synchronous => {}
                    EventKind::Updated if is_push && webhook.api() == WebhookApi::Rest => {}
                    _ => self.deliveries.push(NewDelivery {
                        is_awaited: is_synchronous && is_awaited,
                        ..NewDelivery::new(webhook, &record, json.clone())
                    }),
                }
            }
        }
        Ok(())
    }

    /// The event's repository, if the webhook may see the event.
    async fn repository(
        &mut self,
        service: &Webhooks,
        db: &Db,
        webhook: &webhook::Model,
        record: &EventRecord,
    ) -> Result<Option<Repo>> {
        if webhook.is_hook() {
            let Some(row) = self.row(db, None, record.repo).await? else { return Ok(None) };
            let Some(hook) = webhook.hook_caller(&row.repository) else { return Ok(None) };
            return service.access.repo_at_event(&hook, row, record);
        }
        let id = (webhook.token_id, webhook.grant_id);
        let credential = match self.credentials.get(&id) {
            Some(known) => known.clone(),
            None => service.webhook_credential(db, webhook).await?,
        };
        self.credentials.insert(id, credential.clone());
        let Some((kind, user)) = credential else { return Ok(None) };
        let Some(row) = self.row(db, Some(user.id), record.repo).await? else { return Ok(None) };
        service.access.repo_at_event(&webhook.caller(kind, user), row, record)
    }

    async fn row(
        &mut self,
        db: &Db,
        user: Option<AccountId>,
        repo: RepoId,
    ) -> Result<Option<RepoRow>> {
        let row = match self.repositories.get(&(user, repo)) {
            Some(known) => known.clone(),
            None => db.repository(user, RepoKey::Id(repo)).await?,
        };
        self.repositories.insert((user, repo), row.clone());
        Ok(row)
    }

    /// Whether one transaction should take no more.
    pub fn is_full(&self) -> bool {
        let bytes: usize = self.deliveries.iter().map(|delivery| delivery.event.len()).sum();
        self.deliveries.len() >= 500 || bytes >= 4 << 20
    }

    /// Stores the deliveries, and queues their webhooks' jobs.
    pub async fn queue(&self, tx: &Tx, now: Timestamp) -> Result<()> {
        let jobs: BTreeMap<_, _> = self.deliveries.iter().map(|it| (it.webhook, it.user)).collect();
        let mut deliveries = self.deliveries.iter();
        let rows = std::iter::from_fn(|| {
            let delivery = deliveries.next()?;
            Some(delivery.to_row(Some(if delivery.is_awaited { now + HEAD_START } else { now })))
        });
        tx.insert_deliveries(rows).await?;
        Job::enqueue_deliveries(tx, jobs, now).await
    }
}
