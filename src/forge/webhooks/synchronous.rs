//! The webhooks that a push waits for.

use std::time::Duration;

use futures_util::future::join_all;
use url::Url;

use super::{Awaited, Delivery, outbox::Listener};
use crate::{
    forge::{
        Event, Forge, Repo,
        events::{Happening, Push},
    },
    git::Objects,
    model::{Denial, Error, EventKind, Result, text},
    store::entity::webhook,
};

const PATIENCE: Duration = Duration::from_secs(5);

impl Forge {
    /// Whether [`Forge::ask_leave_to_push`] has anybody to ask.
    pub(in crate::forge) async fn has_pre_receive_hooks(&self, repo: &Repo) -> Result<bool> {
        let what = self.happening(EventKind::PreReceive, repo, None);
        Ok(self.listeners(self.store.read(), &what).await?.iter().any(Listener::is_synchronous))
    }

    /// Asks the synchronous GIT_PRE_RECEIVE hooks, which see the new `objects`. Returns what they
    /// said, or fails if one refuses or cannot be heard. No lock is held, so they may call the API.
    pub(in crate::forge) async fn ask_leave_to_push(
        &self,
        repo: &Repo,
        push: &Push,
        objects: &Objects,
    ) -> Result<String> {
        let what = self.happening(EventKind::PreReceive, repo, Some(push.clone()));
        let mut judges = self.listeners(self.store.read(), &what).await?;
        judges.retain(Listener::is_synchronous);
        let verdicts = join_all(judges.iter().map(|judge| self.ask(judge, &what, objects))).await;
        let mut said = String::new();
        for (judge, verdict) in judges.iter().zip(verdicts) {
            let verdict = verdict?;
            let words = words_of(&judge.webhook, &verdict);
            if !verdict.was_accepted() {
                let problem = format!("a webhook refused the push\n{words}");
                return Err(Error::forbidden(Denial::Policy, problem.trim_end()));
            }
            said += &words;
        }
        Ok(said)
    }

    async fn ask(&self, judge: &Listener, what: &Happening, objects: &Objects) -> Result<Delivery> {
        let tx = self.store.begin().await?;
        let delivery = self.queue(&tx, &judge.webhook, what, None).await?;
        tx.commit().await?;
        let event = Event { repo: judge.event.repo.seeing(objects), ..judge.event.clone() };
        self.send(&judge.webhook, delivery, event, PATIENCE).await
    }

    /// Sends the deliveries that a pusher waits for, and returns what to show them.
    pub(in crate::forge) async fn hear_out(&self, awaited: Awaited) -> String {
        let replies = awaited.0.into_iter().map(async |(webhook, delivery)| {
            match self.attempt(&webhook, delivery, PATIENCE).await {
                Ok(Some(delivery)) => words_of(&webhook, &delivery),
                Ok(None) => String::new(),
                Err(error) => format!("{}\n", error.logged()),
            }
        });
        join_all(replies).await.concat()
    }
}

/// Only the host is named, since the rest of the address may be a secret.
fn words_of(webhook: &webhook::Model, delivery: &Delivery) -> String {
    let url = Url::parse(&webhook.url).ok();
    let host = url.as_ref().and_then(Url::host_str).unwrap_or_default();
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
