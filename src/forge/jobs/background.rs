//! The tasks that a server runs beside its requests.

use std::time::Duration;

use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use super::{Queue, runner::JobRunner, worker::Worker};

const RECOVER_EVERY: Duration = Duration::from_secs(10);
const EXPIRE_EVERY: Duration = Duration::from_hours(1);
const MEASURE_EVERY: Duration = Duration::from_hours(1);

impl JobRunner {
    /// Runs jobs, feeds and webhooks in the background until `stop`.
    pub fn start_workers(&self, stop: &CancellationToken) {
        // These have something left to write when they are stopped.
        for queue in Queue::ALL {
            self.tasks.spawn(Worker::new(self.clone(), queue).run(stop.clone()));
        }
        let (webhooks, stopped) = (self.webhooks.clone(), stop.clone());
        self.tasks.spawn(async move { webhooks.run_recorder(&stopped).await });
        let (auth, stopped) = (self.auth.clone(), stop.clone());
        self.tasks.spawn(async move { auth.token_uses.store_until(&stopped).await });

        self.spawn_until(stop, |runner| async move { runner.events.run_poller().await });
        self.spawn_until(stop, |runner| async move { runner.webhooks.run_dispatcher().await });
        self.spawn_until(stop, Self::recover_periodically);
        self.spawn_until(stop, Self::expire_periodically);
        self.spawn_until(stop, Self::measure_periodically);
        self.spawn_until(stop, Self::prune_periodically);
    }

    fn spawn_until<F>(&self, stop: &CancellationToken, task: impl FnOnce(Self) -> F)
    where
        F: Future<Output = ()> + Send + 'static,
    {
        self.tasks.spawn(stop.clone().run_until_cancelled_owned(task(self.clone())));
    }

    async fn expire_periodically(self) {
        loop {
            if let Err(error) = self.events.delete_old_events().await {
                tracing::error!(cause = error.detail(), "cannot delete old events");
            }
            if let Err(error) = self.webhooks.delete_old_deliveries().await {
                tracing::error!(cause = error.detail(), "cannot delete old webhook deliveries");
            }
            if let Err(error) = self.oauth.delete_expired_credentials().await {
                tracing::error!(cause = error.detail(), "cannot delete expired credentials");
            }
            if let Err(error) = self.refs.delete_old_ref_log_entries().await {
                tracing::error!(cause = error.detail(), "cannot delete old entries of the ref log");
            }
            sleep(EXPIRE_EVERY).await;
        }
    }

    async fn measure_periodically(self) {
        loop {
            if let Err(error) = self.quotas.measure_old_repositories().await {
                tracing::error!(cause = error.detail(), "cannot look for unmeasured repositories");
            }
            sleep(MEASURE_EVERY).await;
        }
    }

    async fn prune_periodically(self) {
        while let Some(interval) = self.purges.prune_interval() {
            if let Err(error) = self.purges.queue_prunes().await {
                tracing::error!(cause = error.detail(), "cannot look for repositories to prune");
            }
            sleep(interval).await;
        }
    }

    async fn recover_periodically(self) {
        if let Err(error) = self.webhooks.make_retries_due().await {
            tracing::error!(cause = error.detail(), "cannot bring webhook deliveries forward");
        }
        loop {
            if let Err(error) = self.refs.settle_abandoned_ref_changes().await {
                tracing::error!(cause = error.detail(), "cannot look for abandoned ref changes");
            }
            if let Err(error) = self.storage.sweep_staging().await {
                tracing::error!(cause = error.detail(), "cannot clear the staging folder");
            }
            sleep(RECOVER_EVERY).await;
        }
    }
}
