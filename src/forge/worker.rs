//! Running the queued jobs.
//!
//! A run holds its job by a short lease that it keeps renewing. When a server dies its leases run
//! out, and any server takes the jobs up again.

use std::{panic::AssertUnwindSafe, sync::Arc, time::Duration};

use futures_util::FutureExt;
use tokio::{sync::Semaphore, time::sleep};
use tokio_util::sync::CancellationToken;

use super::{
    Forge,
    jobs::{Job, Lane},
};
use crate::{
    model::{Error, Result, Rid, Timestamp},
    store::entity::job,
};

const LEASE: Duration = Duration::from_secs(15);
const RENEW_EVERY: Duration = Duration::from_secs(4);
/// How soon jobs that fall due, or that another process queued, are noticed.
const POLL_EVERY: Duration = Duration::from_secs(1);
const SWEEP_EVERY: Duration = Duration::from_secs(10);
const FORGET_EVERY: Duration = Duration::from_hours(1);
const LONGEST_BACKOFF: Duration = Duration::from_hours(1);

/// Two seconds after the first failure, and twice as long after each further one.
pub(super) fn backoff(attempts: i64) -> Duration {
    Duration::from_secs(1 << attempts.clamp(1, 32)).min(LONGEST_BACKOFF)
}

/// How a run ended.
enum Outcome {
    Done,
    Failed(Error),
    /// The server is stopping, so the job is free for the next one at once.
    Interrupted,
}

impl Forge {
    /// Runs jobs in the background until `stop`.
    pub fn start_workers(&self, stop: &CancellationToken) {
        for lane in Lane::ALL {
            let (forge, stop) = (self.clone(), stop.clone());
            self.tasks
                .spawn(async move { stop.run_until_cancelled(forge.work(lane, &stop)).await });
        }
        self.tasks.spawn(stop.clone().run_until_cancelled_owned(self.clone().sweep()));
        self.tasks.spawn(stop.clone().run_until_cancelled_owned(self.clone().forget()));
    }

    async fn forget(self) {
        loop {
            if let Err(error) = self.forget_old_events().await {
                tracing::error!(cause = error.detail(), "cannot delete old events");
            }
            if let Err(error) = self.forget_old_deliveries().await {
                tracing::error!(cause = error.detail(), "cannot delete old webhook deliveries");
            }
            if let Err(error) = self.forget_expired_credentials().await {
                tracing::error!(cause = error.detail(), "cannot delete expired credentials");
            }
            sleep(FORGET_EVERY).await;
        }
    }

    async fn sweep(self) {
        if let Err(error) = self.hasten_deliveries().await {
            tracing::error!(cause = error.detail(), "cannot bring webhook deliveries forward");
        }
        loop {
            if let Err(error) = self.settle_abandoned_ref_changes().await {
                tracing::error!(cause = error.detail(), "cannot look for abandoned ref changes");
            }
            if let Err(error) = self.storage.sweep_staging().await {
                tracing::error!(cause = error.detail(), "cannot clear the staging folder");
            }
            sleep(SWEEP_EVERY).await;
        }
    }

    async fn work(&self, lane: Lane, stop: &CancellationToken) {
        let slots = Arc::new(Semaphore::new(lane.width));
        while let Ok(slot) = slots.clone().acquire_owned().await {
            let queued = self.jobs_queued.notified();
            match self.claim(lane).await {
                Ok(Some(job)) => {
                    let (forge, stop) = (self.clone(), stop.clone());
                    self.tasks.spawn(async move {
                        forge.run(job, &stop).await;
                        drop(slot);
                    });
                }
                Ok(None) => drop(tokio::time::timeout(POLL_EVERY, queued).await),
                Err(error) => {
                    tracing::error!(lane = lane.name, cause = error.detail(), "cannot claim a job");
                    sleep(POLL_EVERY).await;
                }
            }
        }
    }

    async fn claim(&self, lane: Lane) -> Result<Option<job::Model>> {
        // An idle server only ever reads.
        if self.store.read().due_job(lane.name, self.now()).await?.is_none() {
            return Ok(None);
        }
        let tx = self.store.begin().await?;
        let Some(mut job) = tx.due_job(lane.name, self.now()).await? else { return Ok(None) };
        job.attempts += 1;
        job.lease = Some(Rid::generate().to_string());
        job.leased_until = self.now() + LEASE;
        let job = tx.update(job).await?;
        tx.commit().await?;
        Ok(Some(job))
    }

    async fn run(&self, job: job::Model, stop: &CancellationToken) {
        let work = async {
            let parsed: Job = serde_json::from_str(&job.payload).map_err(Error::internal)?;
            let caught = AssertUnwindSafe(parsed.run(self)).catch_unwind().await;
            caught.unwrap_or_else(|_| Err(Error::internal("the job panicked")))
        };
        let outcome = tokio::select! {
            result = work => result.map_or_else(Outcome::Failed, |()| Outcome::Done),
            () = stop.cancelled() => Outcome::Interrupted,
            () = self.hold(&job) => return tracing::warn!(job = job.payload, "another run took the job over"),
        };
        if let Err(error) = self.release(&job, outcome).await {
            tracing::error!(job = job.payload, cause = error.detail(), "cannot record a job's end");
        }
    }

    /// Renews the lease, and returns only if it is lost.
    async fn hold(&self, job: &job::Model) {
        let renew = async || {
            let tx = self.store.begin().await?;
            let Some(held) = tx.job_still_held(job).await? else { return Ok(false) };
            tx.update(job::Model { leased_until: self.now() + LEASE, ..held }).await?;
            tx.commit().await.map(|()| true)
        };
        loop {
            sleep(RENEW_EVERY).await;
            if let Ok(false) = renew().await {
                return;
            }
        }
    }

    async fn release(&self, claimed: &job::Model, outcome: Outcome) -> Result<()> {
        let tx = self.store.begin().await?;
        let Some(mut job) = tx.job_still_held(claimed).await? else { return Ok(()) };
        let was_asked_again = job.requests != claimed.requests;
        (job.lease, job.leased_until) = (None, Timestamp(0));
        match outcome {
            Outcome::Done if !was_asked_again => {
                tx.delete(job).await?;
                return tx.commit().await;
            }
            Outcome::Failed(error) => {
                let cause = error.detail().replace('\0', "");
                tracing::warn!(
                    job = job.payload,
                    attempts = job.attempts,
                    cause,
                    "a job failed and will be retried"
                );
                job.run_at = self.now() + backoff(job.attempts);
                job.last_error = Some(cause);
            }
            Outcome::Done => job.last_error = None,
            Outcome::Interrupted => {}
        }
        tx.update(job).await?;
        self.commit(tx).await
    }
}
