//! The order in which this process's writers get the database.

use std::time::Duration;

use sea_orm::{ConnAcquireErr, DbErr};
use tokio::sync::{Mutex, MutexGuard};

use crate::model::Result;

/// Writers that hold a repository's lock have their own queue, which alternates with the ordinary one.
/// So the lock is freed sooner, and those who wait for it do not each wait for every other writer.
#[derive(Clone, Copy)]
pub enum WriterQueue {
    Ordinary,
    HoldingLock,
}

#[derive(Default)]
pub(super) struct WriterQueues([Mutex<()>; 2]);

impl WriterQueues {
    /// Only the writer at the front of a queue may ask for the connection.
    pub async fn front_of(
        &self,
        queue: WriterQueue,
        timeout: Duration,
    ) -> Result<MutexGuard<'_, ()>> {
        let head = tokio::time::timeout(timeout, self.0[queue as usize].lock()).await;
        Ok(head.map_err(|_| DbErr::ConnectionAcquire(ConnAcquireErr::Timeout))?)
    }
}

#[cfg(test)]
mod tests {
    use futures_util::future::join_all;

    use super::*;
    use crate::store::{Database, DatabaseLocation};

    #[tokio::test]
    async fn a_holder_of_a_lock_does_not_wait_for_every_other_writer() {
        let folder = tempfile::tempdir().unwrap();
        let store =
            Database::connect(&DatabaseLocation::Sqlite(folder.path().join("db"))).await.unwrap();
        let served = Mutex::new(Vec::new());
        let write = async |number| {
            let queue = if number < 4 { WriterQueue::Ordinary } else { WriterQueue::HoldingLock };
            let tx = store.begin_in(queue).await.unwrap();
            served.lock().await.push(number);
            tx.commit().await.unwrap();
        };
        join_all((0..8).map(write)).await;
        assert_eq!(served.into_inner(), [0, 4, 1, 5, 2, 6, 3, 7]);
    }
}
