//! Running one queue's jobs.
//!
//! A run holds its job by a short lease that is renewed. When a server dies its leases run out, and
//! any server takes the jobs up again. One transaction releases, renews and claims for a whole queue.

use std::{collections::HashMap, time::Duration};

use tokio::{
    task::{self, AbortHandle, JoinError, JoinSet},
    time::{Instant, sleep},
};
use tokio_util::sync::CancellationToken;

use super::{
    Job, backoff,
    queue::{Queue, Slots},
    runner::JobRunner,
};
use crate::{
    model::{Error, Result, Rid, Timestamp},
    store::entity::job,
};

const LEASE: Duration = Duration::from_secs(15);
const RENEW_EVERY: Duration = Duration::from_secs(4);
/// How soon jobs that fall due, or that another process queued, are noticed.
const POLL_EVERY: Duration = Duration::from_secs(1);
/// The pause after a write, in which the next batch gathers.
const BATCH_INTERVAL: Duration = Duration::from_millis(50);

/// How a run ended.
enum Outcome {
    /// With the time at which the job asks to run again, if it does.
    Done(Option<Timestamp>),
    Failed(String),
    /// The server is stopping, so the job is free for the next one at once.
    Interrupted,
}

pub(super) struct Worker {
    runner: JobRunner,
    queue: Queue,
    tasks: JoinSet<Outcome>,
    /// Each job as it was claimed.
    running: HashMap<task::Id, (job::Model, AbortHandle)>,
    /// Runs that have ended, and still hold their lease.
    ended: Vec<(job::Model, Outcome)>,
    renewed: Instant,
}

impl Worker {
    pub fn new(runner: JobRunner, queue: Queue) -> Self {
        let (tasks, running, ended) = (JoinSet::new(), HashMap::new(), Vec::new());
        Self { runner, queue, tasks, running, ended, renewed: Instant::now() }
    }

    pub async fn run(mut self, stop: CancellationToken) {
        stop.run_until_cancelled(self.work()).await;
        self.tasks.abort_all();
        while let Some(result) = self.tasks.join_next_with_id().await {
            self.end(result);
        }
        if let Err(error) = self.write(Vec::new()).await {
            tracing::error!(queue = self.queue.name, cause = error.detail(), "cannot release jobs");
        }
    }

    async fn work(&mut self) {
        let runner = self.runner.clone();
        loop {
            let commit = runner.database.next_commit();
            match self.step().await {
                Ok(true) => sleep(BATCH_INTERVAL).await,
                Ok(false) => tokio::select! {
                    Some(result) = self.tasks.join_next_with_id() => self.end(result),
                    () = commit => {}
                    () = sleep(POLL_EVERY) => {}
                },
                Err(error) => {
                    let (queue, cause) = (self.queue.name, error.detail());
                    tracing::error!(queue, cause, "cannot claim or release jobs");
                    sleep(POLL_EVERY).await;
                }
            }
        }
    }

    /// Returns whether it wrote. An idle server only ever reads.
    async fn step(&mut self) -> Result<bool> {
        while let Some(result) = self.tasks.try_join_next_with_id() {
            self.end(result);
        }
        let chosen = self.choose().await?;
        self.write(chosen).await
    }

    fn end(&mut self, result: Result<(task::Id, Outcome), JoinError>) {
        let (id, outcome) = result.unwrap_or_else(|error| {
            let panicked = error.is_panic().then(|| Outcome::Failed("the job panicked".to_owned()));
            (error.id(), panicked.unwrap_or(Outcome::Interrupted))
        });
        if let Some((job, _)) = self.running.remove(&id) {
            self.ended.push((job, outcome));
        }
    }

    /// The longest-waiting jobs for which there are slots.
    async fn choose(&self) -> Result<Vec<i64>> {
        let mut slots = Slots::new(self.queue, self.running.values().map(|(job, _)| job.user_id));
        let (db, now, mut chosen) =
            (self.runner.database.read(), self.runner.clock.now(), Vec::new());
        while slots.free() > 0 {
            let (users, limit) = (slots.users_at_limit(), slots.free());
            let due = db.due_jobs(self.queue.name, now, chosen.clone(), users, limit).await?;
            chosen.extend(due.iter().filter(|job| slots.try_take(job.user_id)).map(|job| job.id));
            if due.len() < limit {
                break;
            }
        }
        Ok(chosen)
    }

    /// Releases the jobs that have ended, renews the other leases, and claims and starts `chosen`.
    /// Returns whether there was anything to do.
    async fn write(&mut self, chosen: Vec<i64>) -> Result<bool> {
        let renews = self.renewed.elapsed() >= RENEW_EVERY;
        let renewing = Vec::from_iter(self.running.iter().filter(|_| renews));
        let mut ids = chosen.clone();
        ids.extend(self.ended.iter().map(|(job, _)| job.id));
        ids.extend(renewing.iter().map(|(_, (job, _))| job.id));
        if ids.is_empty() {
            return Ok(false);
        }
        let tx = self.runner.database.begin().await?;
        let (mut stored, now) = (tx.jobs(ids).await?, self.runner.clock.now());
        let mut still_held = |claimed: &job::Model| {
            let is_held = stored.get(&claimed.id)?.lease == claimed.lease;
            is_held.then(|| stored.remove(&claimed.id))?
        };
        let (mut updated, mut deleted, mut lost) = (Vec::new(), Vec::new(), Vec::new());
        for (claimed, outcome) in &self.ended {
            match still_held(claimed).map(|job| release(job, claimed, outcome, now)) {
                Some(Some(job)) => updated.push(job),
                Some(None) => deleted.push(claimed.id),
                None => {}
            }
        }
        for (task, (claimed, _)) in renewing {
            match still_held(claimed) {
                Some(job) => updated.push(job::Model { leased_until: now + LEASE, ..job }),
                None => lost.push(*task),
            }
        }
        let claimed = Vec::from_iter(chosen.iter().filter_map(|id| claim(stored.remove(id)?, now)));
        updated.extend(claimed.iter().cloned());
        tx.update_jobs(updated).await?;
        tx.delete_jobs(deleted).await?;
        tx.commit().await?;

        self.ended.clear();
        if renews {
            self.renewed = Instant::now();
        }
        for (job, task) in lost.iter().filter_map(|task| self.running.remove(task)) {
            tracing::warn!(job = job.payload, "another run took the job over");
            task.abort();
        }
        claimed.into_iter().for_each(|job| self.start(job));
        Ok(true)
    }

    fn start(&mut self, job: job::Model) {
        let (runner, parsed) = (self.runner.clone(), serde_json::from_str::<Job>(&job.payload));
        let task = self.tasks.spawn(async move {
            let result = async { runner.run(parsed.map_err(Error::internal)?).await }.await;
            result.map_or_else(|it| Outcome::Failed(it.detail().replace('\0', "")), Outcome::Done)
        });
        self.running.insert(task.id(), (job, task));
    }
}

/// The job under a new lease, unless another node was first.
fn claim(job: job::Model, now: Timestamp) -> Option<job::Model> {
    (job.run_at <= now && job.leased_until <= now).then(|| job::Model {
        attempts: job.attempts + 1,
        lease: Some(Rid::generate().to_string()),
        leased_until: now + LEASE,
        ..job
    })
}

/// The job without its lease, or `None` if nothing is left for it to do.
fn release(
    mut job: job::Model,
    claimed: &job::Model,
    outcome: &Outcome,
    now: Timestamp,
) -> Option<job::Model> {
    (job.lease, job.leased_until) = (None, Timestamp(0));
    match outcome {
        Outcome::Done(again) => {
            let requested = (job.requests != claimed.requests).then_some(job.run_at);
            job.run_at = requested.into_iter().chain(*again).min()?;
            (job.attempts, job.last_error) = (0, None);
        }
        Outcome::Failed(cause) => {
            let (payload, attempts) = (&job.payload, job.attempts);
            tracing::warn!(job = payload, attempts, cause, "a job failed and will be retried");
            job.run_at = now + backoff(job.attempts);
            job.last_error = Some(cause.clone());
        }
        Outcome::Interrupted => {}
    }
    Some(job)
}
