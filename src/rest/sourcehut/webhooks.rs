//! The standard webhook endpoints, on the caller's account and on a repository.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::paging::{PAGE_SIZE, Results, StartAt, timestamp};
use crate::{
    forge::{
        RepoKey,
        webhooks::{self, NewWebhook, Webhook, WebhookApi},
    },
    model::{Action, Error, EventKinds, Page, Result},
    rest::{
        call::Call,
        input::{Body, Query},
        lenient::{Flag, Names, is_set},
        reply::{Empty, Json},
    },
};

const FAILED: i64 = -1;
const PENDING: i64 = -2;

#[derive(Deserialize, ToSchema)]
#[schema(as = sourcehut::NewWebhook)]
pub struct NewSubscription {
    url: String,
    /// For a user `repo:create`, `repo:update`, `repo:delete`; for a repository `repo:post-update`.
    events: Names,
    /// Print the answer to the pusher. For a repository's admins.
    sync: Option<Flag>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = sourcehut::Webhook)]
pub struct Subscription {
    id: i64,
    created: String,
    events: Vec<&'static str>,
    url: String,
    sync: bool,
}

impl From<&Webhook> for Subscription {
    fn from(webhook: &Webhook) -> Self {
        Self {
            id: webhook.id,
            created: timestamp(webhook.created.to_utc()),
            events: webhook.events.0.iter().map(|kind| kind.as_str()).collect(),
            url: webhook.url.clone(),
            sync: webhook.sync,
        }
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = sourcehut::Delivery)]
pub struct Delivery {
    id: String,
    created: String,
    event: &'static str,
    url: String,
    payload: String,
    payload_headers: String,
    /// The answer, or why none came.
    response: Option<String>,
    /// -2 before the first attempt, and -1 if no answer came.
    response_status: i64,
    response_headers: Option<String>,
}

impl Delivery {
    async fn of(call: &Call, webhook: &Webhook, row: webhooks::Delivery) -> Result<Self> {
        let unanswered = if row.failure.is_some() { FAILED } else { PENDING };
        Ok(Self {
            payload: call.forge.webhooks.payload_of(webhook, &row).await?,
            id: row.uuid,
            created: timestamp(row.created.to_utc()),
            event: row.kind.as_str(),
            url: webhook.url.clone(),
            payload_headers: row.request_headers.unwrap_or_default(),
            response: row.response_body.or(row.failure),
            response_status: row.response_status.unwrap_or(unanswered),
            response_headers: row.response_headers,
        })
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = sourcehut::Nothing)]
pub struct Nothing {}

/// `None` under `/user`.
fn repo_key(call: &Call) -> Result<Option<RepoKey<'_>>> {
    (!call.bytes("repo").is_empty()).then(|| call.repo_key()).transpose()
}

async fn named(call: &Call) -> Result<Webhook> {
    let repo = match repo_key(call)? {
        Some(_) => Some(call.repo(Action::ReadObjects).await?.id),
        None => None,
    };
    let id = call.text("id").parse().unwrap_or_default();
    let found =
        call.forge.webhooks.webhook(&call.caller, WebhookApi::Rest, repo.is_some(), id).await?;
    found.filter(|webhook| webhook.repo_id == repo).ok_or_else(|| Error::not_found("webhook"))
}

pub async fn list(call: Call, Query(start): Query<StartAt>) -> Result<Results<Subscription>> {
    let all =
        call.forge.webhooks.webhooks(&call.caller, WebhookApi::Rest, repo_key(&call)?).await?;
    let from = start.parse(|id| id.parse().ok())?.unwrap_or(i64::MAX);
    let rows = Page::take(all.iter().rev().filter(|webhook| webhook.id <= from), PAGE_SIZE + 1);
    Ok(Results::by_id(rows, all.len() as u64, |webhook| webhook.id, |webhook| (*webhook).into()))
}

pub async fn create(
    call: Call,
    Body(new): Body<NewSubscription>,
) -> Result<Json<Subscription, 201>> {
    let events = EventKinds(new.events.0.iter().map(|name| name.parse()).collect::<Result<_>>()?);
    let new = NewWebhook {
        repo: repo_key(&call)?,
        url: new.url,
        events,
        query: None,
        sync: is_set(new.sync),
    };
    Ok(Json((&call.forge.webhooks.create_webhook(&call.caller, new).await?).into()))
}

pub async fn get(call: Call, (): ()) -> Result<Json<Subscription>> {
    Ok(Json((&named(&call).await?).into()))
}

pub async fn delete(call: Call, (): ()) -> Result<Empty> {
    call.forge.webhooks.delete_webhook(&call.caller, &named(&call).await?).await.map(|()| Empty)
}

pub async fn deliveries(call: Call, Query(start): Query<StartAt>) -> Result<Results<Delivery>> {
    let webhook = named(&call).await?;
    let before = start.parse(|id| id.parse::<i64>().ok()?.checked_add(1))?;
    let mut rows = call.forge.webhooks.deliveries(&webhook, before, PAGE_SIZE + 1).await?.items;
    let next = rows.get(PAGE_SIZE).map(|row| row.id.to_string());
    rows.truncate(PAGE_SIZE);
    let mut results = Vec::new();
    for row in rows {
        results.push(Delivery::of(&call, &webhook, row).await?);
    }
    let total = call.forge.webhooks.count_deliveries(&webhook).await?.cast_signed();
    Ok(Results { next, results, total, results_per_page: PAGE_SIZE })
}

pub async fn delivery(call: Call, (): ()) -> Result<Json<Delivery>> {
    let webhook = named(&call).await?;
    let row = call.forge.webhooks.delivery(&webhook, call.text("uuid")).await?;
    Delivery::of(&call, &webhook, row).await.map(Json)
}

pub async fn redeliver(call: Call, (): ()) -> Result<Json<Nothing>> {
    call.forge
        .webhooks
        .redeliver(&call.caller, &named(&call).await?, call.text("uuid"))
        .await
        .map(|()| Json(Nothing {}))
}
