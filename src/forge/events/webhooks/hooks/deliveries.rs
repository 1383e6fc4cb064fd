//! What a hook was sent or would be, and sending it again.

use super::lookup::{Hook, HookOwner};
use crate::{
    forge::{
        Caller, Event,
        events::EventRecord,
        webhooks::{Delivery, Webhooks},
    },
    model::{Denial, Error, EventKind, Page, Result},
};

impl Webhooks {
    /// Newest first.
    pub async fn hook_deliveries(
        &self,
        hook: &Hook,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<Delivery>> {
        self.dispatched().await?.deliveries(hook.id, before, size).await
    }

    pub async fn count_hook_deliveries(&self, hook: &Hook) -> Result<u64> {
        self.dispatched().await?.count_deliveries(hook.id).await
    }

    /// What was sent, or what will be. `None` once the hook no longer covers the repository, which
    /// its admins may then have no right to read.
    pub async fn hook_payload(&self, hook: &Hook, delivery: &Delivery) -> Result<Option<String>> {
        let Some(event) = self.event_of(hook, delivery).await? else { return Ok(None) };
        match &delivery.payload {
            Some(payload) => Ok(Some(payload.clone())),
            None => self.sender.payloads()?.render(hook.query.as_deref(), event).await.map(Some),
        }
    }

    /// The payload of a made-up event. An organization's is about its latest repository.
    pub async fn hook_sample(
        &self,
        caller: &Caller,
        hook: &Hook,
        kind: EventKind,
    ) -> Result<String> {
        let repo = match &hook.owner {
            HookOwner::Repository(repo) => repo.clone(),
            HookOwner::Organization(org) => self.latest_repository(caller, Some(org.id)).await?,
        };
        let event = self.event_for(hook, self.sample_event(&repo, kind).await?).await?;
        let event = event.ok_or_else(|| Error::not_found("repository"))?;
        self.sender.payloads()?.render(hook.query.as_deref(), event).await
    }

    /// Sends a delivery once more, to the hook's present address and with its present secret.
    pub async fn redeliver_hook(&self, caller: &Caller, id: i64, uuid: &str) -> Result<Hook> {
        caller.rights().require_hook_manager()?;
        let db = self.dispatched().await?;
        let hook = self.managed_hook(db, caller, id).await?;
        let missing = || Error::not_found("delivery");
        let delivery = db.delivery(id, uuid).await?.ok_or_else(missing)?;
        if self.event_of(&hook, &delivery).await?.is_none() {
            let problem = "that delivery is about a repository that the hook no longer covers";
            return Err(Error::forbidden(Denial::Policy, problem));
        }
        let tx = self.database.begin().await?;
        self.queue_again(&tx, tx.delivery(id, uuid).await?.ok_or_else(missing)?).await?;
        tx.commit().await.map(|()| hook)
    }

    async fn event_of(&self, hook: &Hook, delivery: &Delivery) -> Result<Option<Event>> {
        self.event_for(hook, EventRecord::from_json(&delivery.event)?).await
    }
}
