//! Storing how attempts went, many in one transaction.

use std::time::Duration;

use tokio::{
    sync::{Mutex, mpsc, oneshot},
    time::sleep,
};
use tokio_util::sync::CancellationToken;

use super::Delivery;
use crate::{
    model::{Error, Result, Timestamp},
    store::{Database, Tx},
};

const BATCH_SIZE: usize = 256;
/// The pause after a write, in which the next batch gathers.
const BATCH_INTERVAL: Duration = Duration::from_millis(200);

/// What became of a delivery that was due.
pub(super) enum Attempt {
    /// `was_due` is the `next_attempt` that it had before.
    Made { delivery: Box<Delivery>, was_due: Option<Timestamp> },
    /// Its webhook has lost the right to the event.
    Dropped { id: i64 },
}

type Submission = (Attempt, oneshot::Sender<()>);

pub(in crate::forge) struct AttemptRecorder {
    sender: mpsc::Sender<Submission>,
    receiver: Mutex<mpsc::Receiver<Submission>>,
}

impl AttemptRecorder {
    pub(super) fn new() -> Self {
        let (sender, receiver) = mpsc::channel(BATCH_SIZE);
        Self { sender, receiver: Mutex::new(receiver) }
    }

    /// Hands an attempt over. The result resolves once it is stored, and fails if it cannot be.
    pub(super) async fn submit(&self, attempt: Attempt) -> Result<oneshot::Receiver<()>> {
        let (acknowledge, stored) = oneshot::channel();
        let sent = self.sender.send((attempt, acknowledge)).await;
        sent.map_err(|_| Error::internal("the recorder of attempts has stopped"))?;
        Ok(stored)
    }

    /// Returns after `stop`, once all that was submitted is stored.
    pub async fn run(&self, database: &Database, stop: &CancellationToken) {
        let mut receiver = self.receiver.lock().await;
        loop {
            let mut batch = Vec::new();
            if stop.run_until_cancelled(receiver.recv_many(&mut batch, BATCH_SIZE)).await.is_none()
            {
                receiver.close();
                if receiver.recv_many(&mut batch, BATCH_SIZE).await == 0 {
                    return;
                }
            }
            let (attempts, acknowledgements): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
            let write = async {
                let tx = database.begin().await?;
                record(&tx, attempts).await?;
                tx.commit().await
            };
            match write.await {
                Ok(()) => acknowledgements.into_iter().for_each(|job| _ = job.send(())),
                Err(error) => tracing::error!(cause = error.detail(), "cannot record deliveries"),
            }
            stop.run_until_cancelled(sleep(BATCH_INTERVAL)).await;
        }
    }
}

pub(super) async fn record(tx: &Tx, attempts: Vec<Attempt>) -> Result<()> {
    let (mut made, mut dropped) = (Vec::new(), Vec::new());
    for attempt in attempts {
        match attempt {
            Attempt::Made { delivery, was_due } => made.push((*delivery, was_due)),
            Attempt::Dropped { id } => dropped.push(id),
        }
    }
    let ids = made.iter().map(|(delivery, _)| delivery.id).collect();
    let mut stored = tx.delivery_schedules(ids).await?;
    let mut rows = Vec::new();
    for (mut delivery, was_due) in made {
        // It is gone if its webhook was deleted meanwhile.
        let Some((next_attempt, retry_until)) = stored.remove(&delivery.id) else { continue };
        if next_attempt != was_due {
            // A redelivery was asked for meanwhile.
            (delivery.next_attempt, delivery.retry_until) = (next_attempt, retry_until);
        }
        rows.push(delivery);
    }
    tx.update_deliveries(rows).await?;
    tx.delete_deliveries(dropped).await
}
