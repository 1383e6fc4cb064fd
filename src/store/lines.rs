//! The order in which this process's writers get the database.

use std::time::Duration;

use sea_orm::{ConnAcquireErr, DbErr};
use tokio::sync::{Mutex, MutexGuard};

use crate::model::Result;

/// The two lines take turns. In one line, a writer with a repository's lock would wait for all the
/// others, and those who need that lock would each wait that long again.
#[derive(Clone, Copy)]
pub enum Line {
    Ordinary,
    HoldingLock,
}

#[derive(Default)]
pub(super) struct Lines([Mutex<()>; 2]);

impl Lines {
    /// Only the writer at the head of a line may ask for the connection.
    pub async fn head_of(&self, line: Line, patience: Duration) -> Result<MutexGuard<'_, ()>> {
        let head = tokio::time::timeout(patience, self.0[line as usize].lock()).await;
        Ok(head.map_err(|_| DbErr::ConnectionAcquire(ConnAcquireErr::Timeout))?)
    }
}

#[cfg(test)]
mod tests {
    use futures_util::future::join_all;

    use super::*;
    use crate::store::{Database, Store};

    #[tokio::test]
    async fn a_holder_of_a_lock_does_not_wait_for_every_other_writer() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::connect(&Database::Sqlite(folder.path().join("db"))).await.unwrap();
        let served = Mutex::new(Vec::new());
        let write = async |number| {
            let line = if number < 4 { Line::Ordinary } else { Line::HoldingLock };
            let tx = store.begin_from(line).await.unwrap();
            served.lock().await.push(number);
            tx.commit().await.unwrap();
        };
        join_all((0..8).map(write)).await;
        assert_eq!(served.into_inner(), [0, 4, 1, 5, 2, 6, 3, 7]);
    }
}
