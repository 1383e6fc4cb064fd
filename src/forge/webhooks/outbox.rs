//! Queueing deliveries, with the change that they tell of.

use std::time::Duration;

use uuid::Uuid;

use super::{Delivery, Face, Webhook};
use crate::{
    forge::{
        Event, Forge,
        events::{Happening, Push},
        jobs::{Job, Lane},
    },
    model::{Action, Error, EventKind, Result, Timestamp},
    store::{
        Db, Tx, UNSAVED,
        entity::{repository, webhook},
    },
};

const RETRY_FOR: Duration = Duration::from_hours(24);
const KEEP_FOR: Duration = Duration::from_hours(30 * 24);
/// How long the job leaves a delivery to the push that waits for it.
const HEAD_START: Duration = Duration::from_secs(15);

/// Deliveries that a pusher waits for. If they are dropped, the job sends them a little later.
#[derive(Default)]
pub(in crate::forge) struct Awaited(pub(super) Vec<(webhook::Model, Delivery)>);

/// A webhook that is to hear of an event, and the event as it sees it.
pub(super) struct Listener {
    pub webhook: webhook::Model,
    pub event: Event,
}

impl Listener {
    /// One whose creator is no longer an admin acts as any other webhook.
    pub fn is_synchronous(&self) -> bool {
        let action = match self.event.kind {
            EventKind::PreReceive => Action::VetoPushes,
            _ => Action::AnswerPushes,
        };
        self.webhook.sync && self.event.repo.require(action).is_ok()
    }
}

impl Forge {
    /// Tells of a change to a repository other than to its refs.
    pub(in crate::forge) async fn announce(
        &self,
        tx: &Tx,
        kind: EventKind,
        repo: &repository::Model,
    ) -> Result<()> {
        let mut what = self.happening(kind, repo, None);
        what.date = repo.updated;
        self.publish(tx, &what).await?;
        for listener in self.listeners(tx, &what).await? {
            self.queue(tx, &listener.webhook, &what, Some(self.now())).await?;
        }
        Ok(())
    }

    /// Tells of refs that have moved. Only now do plain webhooks hear of GIT_PRE_RECEIVE, so that a
    /// mere reader neither delays a push nor sees one that is refused.
    pub(in crate::forge) async fn announce_push(
        &self,
        tx: &Tx,
        repo: &repository::Model,
        push: Push,
        pusher_waits: bool,
    ) -> Result<Awaited> {
        let mut awaited = Awaited::default();
        for kind in [EventKind::PreReceive, EventKind::PostReceive, EventKind::Updated] {
            let what = self.happening(kind, repo, kind.is_about_refs().then(|| push.clone()));
            if kind == EventKind::PostReceive {
                self.publish(tx, &what).await?;
            }
            for listener in self.listeners(tx, &what).await? {
                let (is_synchronous, webhook) = (listener.is_synchronous(), listener.webhook);
                match kind {
                    EventKind::PreReceive if is_synchronous => {}
                    EventKind::Updated if webhook.face() == Face::Rest => {}
                    EventKind::PostReceive if is_synchronous && pusher_waits => {
                        let later = Some(self.now() + HEAD_START);
                        let delivery = self.queue(tx, &webhook, &what, later).await?;
                        awaited.0.push((webhook, delivery));
                    }
                    _ => drop(self.queue(tx, &webhook, &what, Some(self.now())).await?),
                }
            }
        }
        Ok(awaited)
    }

    pub(super) async fn listeners(&self, db: &Db, what: &Happening) -> Result<Vec<Listener>> {
        let mut listeners = Vec::new();
        for webhook in db.webhooks_hearing(what.repo, what.owner).await? {
            if webhook.events.0.contains(&what.kind)
                && let Some(event) = self.event_for(db, &webhook, what.clone()).await?
            {
                listeners.push(Listener { webhook, event });
            }
        }
        Ok(listeners)
    }

    pub(super) async fn event_for(
        &self,
        db: &Db,
        webhook: &webhook::Model,
        what: Happening,
    ) -> Result<Option<Event>> {
        let Some(subscriber) = self.subscriber(db, webhook).await? else { return Ok(None) };
        self.witness(db, &subscriber, what).await
    }

    /// Without `next_attempt` it is only recorded.
    pub(super) async fn queue(
        &self,
        tx: &Tx,
        webhook: &webhook::Model,
        what: &Happening,
        next_attempt: Option<Timestamp>,
    ) -> Result<Delivery> {
        let delivery = Delivery {
            id: UNSAVED,
            webhook_id: webhook.id,
            uuid: match webhook.face() {
                Face::Graphql => what.uuid.clone(),
                Face::Rest => Uuid::new_v4().to_string(),
            },
            kind: what.kind,
            event: serde_json::to_string(what).map_err(Error::internal)?,
            payload: None,
            request_headers: None,
            response_status: None,
            response_headers: None,
            response_body: None,
            failure: None,
            attempts: 0,
            next_attempt,
            retry_until: next_attempt.map_or(what.date, |first| first + RETRY_FOR),
            created: what.date,
        };
        let delivery = tx.insert(delivery).await?;
        self.schedule(tx, webhook.id).await.map(|()| delivery)
    }

    /// Sends a delivery once more, signed afresh.
    pub async fn redeliver(&self, webhook: &Webhook, uuid: &str) -> Result<()> {
        let tx = self.store.begin().await?;
        let delivery = tx.delivery(webhook.id, uuid).await?;
        let delivery = delivery.ok_or_else(|| Error::not_found("delivery"))?;
        let (next_attempt, retry_until) = (Some(self.now()), self.now() + RETRY_FOR);
        tx.update(Delivery { next_attempt, retry_until, attempts: 0, ..delivery }).await?;
        self.schedule(&tx, webhook.id).await?;
        self.commit(tx).await
    }

    /// After a restart nothing waits out its back-off: what stopped may have been the receiver too.
    pub(in crate::forge) async fn hasten_deliveries(&self) -> Result<()> {
        let tx = self.store.begin().await?;
        tx.hasten_deliveries(Lane::WEBHOOK.name, self.now()).await?;
        self.commit(tx).await
    }

    pub(in crate::forge) async fn forget_old_deliveries(&self) -> Result<()> {
        let tx = self.store.begin().await?;
        tx.delete_deliveries_before(self.now() - KEEP_FOR).await?;
        tx.commit().await
    }

    /// Sets the webhook's job for when its next delivery is due. A backlog earns no precedence.
    pub(super) async fn schedule(&self, tx: &Tx, webhook: i64) -> Result<()> {
        match tx.next_delivery(webhook).await?.and_then(|delivery| delivery.next_attempt) {
            Some(due) => Job::Deliver { webhook }.enqueue(tx, due.max(self.now())).await,
            None => Ok(()),
        }
    }
}
