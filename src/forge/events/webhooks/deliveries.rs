//! Reading what a webhook was sent or would be, sending it again, and deleting it when it is old.

use std::time::Duration;

use super::{Delivery, Webhook, Webhooks, outbox::RETRY_FOR};
use crate::{
    concurrency::Cancel,
    forge::{
        Caller, CommitStatus, Repo, RepoFilter, RepoKey, Start,
        events::{EventRecord, Push},
        jobs::{Job, Queue},
    },
    git::{Reader, RefUpdate},
    model::{
        AccountId, CheckState, Error, EventKind, Page, ReleaseAction, ReleaseChange, Result,
        Timestamp,
    },
    store::{Db, Tx, UNSAVED},
};

const KEEP_FOR: Duration = Duration::from_hours(30 * 24);

impl Webhooks {
    /// The database with every recorded event dispatched, so that whoever has made a change finds
    /// its delivery.
    pub(super) async fn dispatched(&self) -> Result<&Db> {
        self.dispatch_pending().await?;
        Ok(self.database.read())
    }

    /// Newest first.
    pub async fn deliveries(
        &self,
        webhook: &Webhook,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<Delivery>> {
        self.dispatched().await?.deliveries(webhook.id, before, size).await
    }

    pub async fn count_deliveries(&self, webhook: &Webhook) -> Result<u64> {
        self.dispatched().await?.count_deliveries(webhook.id).await
    }

    pub async fn delivery(&self, webhook: &Webhook, uuid: &str) -> Result<Delivery> {
        let delivery = self.dispatched().await?.delivery(webhook.id, uuid).await?;
        delivery.ok_or_else(|| Error::not_found("delivery"))
    }

    /// What was sent, or what will be.
    pub async fn payload_of(&self, webhook: &Webhook, delivery: &Delivery) -> Result<String> {
        if let Some(payload) = &delivery.payload {
            return Ok(payload.clone());
        }
        match self.event_for(webhook, EventRecord::from_json(&delivery.event)?).await? {
            Some(event) => self.sender.payloads()?.render(webhook.query.as_deref(), event).await,
            None => Ok(String::new()),
        }
    }

    /// The payload of a made-up event, such as a push or a status of the default branch's last commit.
    pub async fn sample_payload(&self, webhook: &Webhook, kind: EventKind) -> Result<String> {
        let db = self.database.read();
        if kind.is_about_git_data() != webhook.repo_id.is_some() {
            return Err(Error::invalid("event", "that event is not for this kind of webhook"));
        }
        let ended = || Error::not_found("webhook");
        let subscriber = self.subscriber(db, webhook).await?.ok_or_else(ended)?;
        let repo = match webhook.repo_id {
            Some(id) => self.access.authorize(&subscriber, RepoKey::Id(id), kind.action()).await?,
            None => self.latest_repository(&subscriber, webhook.account_id).await?,
        };
        let record = self.sample_event(&repo, kind).await?;
        let event = self.access.visible_event(db, &subscriber, record).await?;
        self.sender.payloads()?.render(webhook.query.as_deref(), event.ok_or_else(ended)?).await
    }

    pub(super) async fn sample_event(&self, repo: &Repo, kind: EventKind) -> Result<EventRecord> {
        let now = self.clock.now();
        if !kind.is_about_git_data() {
            return Ok(EventRecord::new(kind, repo, None, now));
        }
        if kind == EventKind::Release {
            let newest = self.database.read().releases(repo.id, false, None, 1).await?.items.pop();
            let (id, tag) = newest.map_or((UNSAVED, "sample".to_owned()), |it| (it.id, it.tag));
            let change = ReleaseChange { id, tag, action: ReleaseAction::Published };
            return Ok(EventRecord::of_release(repo, change, now));
        }
        let update = repo.objects()?.read(&Cancel::default(), last_push).await?;
        Ok(if kind == EventKind::Status {
            EventRecord::of_status(repo, sample_status(repo, update, now)?)
        } else {
            EventRecord::new(kind, repo, Some(Push::by(repo, Vec::from_iter(update))), now)
        })
    }

    /// Sends a delivery once more, signed afresh.
    pub async fn redeliver(&self, caller: &Caller, webhook: &Webhook, uuid: &str) -> Result<()> {
        caller.rights().require_more_than_refs()?;
        self.dispatched().await?;
        let tx = self.database.begin().await?;
        let delivery = tx.delivery(webhook.id, uuid).await?;
        let delivery = delivery.ok_or_else(|| Error::not_found("delivery"))?;
        self.queue_again(&tx, delivery).await?;
        tx.commit().await
    }

    pub(super) async fn queue_again(&self, tx: &Tx, delivery: Delivery) -> Result<()> {
        let job = Job::Deliver { webhook: delivery.webhook_id };
        let (next_attempt, retry_until) = (Some(self.clock.now()), self.clock.now() + RETRY_FOR);
        tx.update(Delivery { next_attempt, retry_until, attempts: 0, ..delivery }).await?;
        job.enqueue(tx, self.clock.now()).await
    }

    /// After a restart nothing waits out its back-off: what stopped may have been the receiver too.
    pub(in crate::forge) async fn make_retries_due(&self) -> Result<()> {
        let tx = self.database.begin().await?;
        tx.make_retries_due(Queue::WEBHOOK.name, self.clock.now()).await?;
        tx.commit().await
    }

    pub(in crate::forge) async fn delete_old_deliveries(&self) -> Result<()> {
        let tx = self.database.begin().await?;
        tx.delete_deliveries_before(self.clock.now() - KEEP_FOR).await?;
        tx.commit().await
    }

    pub(super) async fn latest_repository(
        &self,
        caller: &Caller,
        owner: Option<AccountId>,
    ) -> Result<Repo> {
        let filter = RepoFilter { owner, ..RepoFilter::default() };
        let latest = self.access.repositories(caller, &filter, Start::Top, 1).await?.items.pop();
        latest
            .ok_or_else(|| Error::invalid("event", "a sample needs a repository; create one first"))
    }
}

fn last_push(git: &Reader) -> Result<Option<RefUpdate>> {
    let Some(head) = git.head()? else { return Ok(None) };
    let old = git.commit(head.target)?.parents.first().copied();
    Ok(Some(RefUpdate { name: head.name.into(), old, new: Some(head.target) }))
}

fn sample_status(repo: &Repo, push: Option<RefUpdate>, created: Timestamp) -> Result<CommitStatus> {
    let commit = push.and_then(|update| update.new);
    let commit =
        commit.ok_or_else(|| Error::invalid("event", "a sample needs a commit; push one first"))?;
    Ok(CommitStatus {
        id: UNSAVED,
        repo_id: repo.id,
        commit_id: commit.to_string(),
        context: "sample".to_owned(),
        latest: true,
        state: CheckState::Success,
        description: None,
        target_url: None,
        creator_id: repo.caller().rights().user,
        creator_name: repo.caller().user().map(|user| user.name.clone()),
        created,
    })
}
