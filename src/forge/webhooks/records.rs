//! Reading what a webhook was sent, or would be.

use super::{Delivery, Webhook};
use crate::{
    forge::{Caller, Forge, Repo, RepoFilter, RepoKey, Start, events::Push},
    git::{Cancel, Reader, RefUpdate},
    model::{Error, EventKind, Page, Result},
};

impl Forge {
    /// Newest first.
    pub async fn deliveries(
        &self,
        webhook: &Webhook,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<Delivery>> {
        self.store.read().deliveries(webhook.id, before, size).await
    }

    pub async fn count_deliveries(&self, webhook: &Webhook) -> Result<u64> {
        self.store.read().count_deliveries(webhook.id).await
    }

    pub async fn delivery(&self, webhook: &Webhook, uuid: &str) -> Result<Delivery> {
        let delivery = self.store.read().delivery(webhook.id, uuid).await?;
        delivery.ok_or_else(|| Error::not_found("delivery"))
    }

    /// What was sent, or what will be.
    pub async fn payload_of(&self, webhook: &Webhook, delivery: &Delivery) -> Result<String> {
        if let Some(payload) = &delivery.payload {
            return Ok(payload.clone());
        }
        match self.event_for(self.store.read(), webhook, delivery.happening()?).await? {
            Some(event) => self.payloads()?.render(self, webhook.query.as_deref(), event).await,
            None => Ok(String::new()),
        }
    }

    /// The payload of a made-up event: for refs, a push of the default branch's last commit.
    pub async fn sample_payload(&self, webhook: &Webhook, kind: EventKind) -> Result<String> {
        let db = self.store.read();
        if kind.is_about_refs() != webhook.repo_id.is_some() {
            return Err(Error::invalid("event", "that event is not for this kind of webhook"));
        }
        let ended = || Error::not_found("webhook");
        let subscriber = self.subscriber(db, webhook).await?.ok_or_else(ended)?;
        let (repo, push) = match webhook.repo_id {
            Some(id) => {
                let repo = self.authorize(&subscriber, RepoKey::Id(id), kind.action()).await?;
                let update = repo.objects()?.read(&Cancel::default(), last_push).await?;
                let push = Push::by(&repo, Vec::from_iter(update));
                (repo, Some(push))
            }
            None => (self.latest_repository(&subscriber).await?, None),
        };
        let event = self.witness(db, &subscriber, self.happening(kind, &repo, push)).await?;
        self.payloads()?.render(self, webhook.query.as_deref(), event.ok_or_else(ended)?).await
    }

    async fn latest_repository(&self, user: &Caller) -> Result<Repo> {
        let filter = RepoFilter { owner: user.rights().user, ..RepoFilter::default() };
        let latest = self.repositories(user, &filter, Start::Top, 1).await?.items.pop();
        latest
            .ok_or_else(|| Error::invalid("event", "a sample needs a repository; create one first"))
    }
}

fn last_push(git: &Reader) -> Result<Option<RefUpdate>> {
    let Some(head) = git.head()? else { return Ok(None) };
    let old = git.commit(head.target)?.parents.first().copied();
    Ok(Some(RefUpdate { name: head.name, old, new: Some(head.target) }))
}
