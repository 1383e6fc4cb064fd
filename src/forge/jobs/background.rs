//! The tasks that a server runs beside its requests.

use std::time::Duration;

use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use super::{Lane, worker::Worker};
use crate::forge::Forge;

const RECOVER_EVERY: Duration = Duration::from_secs(10);
const EXPIRE_EVERY: Duration = Duration::from_hours(1);

impl Forge {
    /// Runs jobs, feeds and webhooks in the background until `stop`.
    pub fn start_workers(&self, stop: &CancellationToken) {
        // These have something left to write when they are stopped.
        for lane in Lane::ALL {
            self.tasks.spawn(Worker::new(self.clone(), lane).run(stop.clone()));
        }
        let (forge, stopped) = (self.clone(), stop.clone());
        self.tasks
            .spawn(async move { forge.webhook_sender.recorder.run(&forge.store, &stopped).await });

        self.spawn_until(stop, |forge| async move {
            forge.event_poller.run(forge.store.read(), &forge.committed).await;
        });
        self.spawn_until(stop, |forge| async move { forge.webhook_dispatcher.run(&forge).await });
        self.spawn_until(stop, Self::recover_periodically);
        self.spawn_until(stop, Self::expire_periodically);
    }

    fn spawn_until<F>(&self, stop: &CancellationToken, task: impl FnOnce(Self) -> F)
    where
        F: Future<Output = ()> + Send + 'static,
    {
        self.tasks.spawn(stop.clone().run_until_cancelled_owned(task(self.clone())));
    }

    async fn expire_periodically(self) {
        loop {
            if let Err(error) = self.delete_old_events().await {
                tracing::error!(cause = error.detail(), "cannot delete old events");
            }
            if let Err(error) = self.delete_old_deliveries().await {
                tracing::error!(cause = error.detail(), "cannot delete old webhook deliveries");
            }
            if let Err(error) = self.forget_expired_credentials().await {
                tracing::error!(cause = error.detail(), "cannot delete expired credentials");
            }
            sleep(EXPIRE_EVERY).await;
        }
    }

    async fn recover_periodically(self) {
        if let Err(error) = self.make_retries_due().await {
            tracing::error!(cause = error.detail(), "cannot bring webhook deliveries forward");
        }
        loop {
            if let Err(error) = self.settle_abandoned_ref_changes().await {
                tracing::error!(cause = error.detail(), "cannot look for abandoned ref changes");
            }
            if let Err(error) = self.storage.sweep_staging().await {
                tracing::error!(cause = error.detail(), "cannot clear the staging folder");
            }
            sleep(RECOVER_EVERY).await;
        }
    }
}
