//! When each token was last used. A request only notes its use in memory, and only if the stored
//! one is old. Each node stores what it has noted in one transaction, every few seconds.

use std::{
    collections::HashMap,
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use crate::{
    concurrency::Shared,
    forge::Token,
    model::{Result, Timestamp, TokenId},
    store::Database,
};

const STORE_EVERY: Duration = Duration::from_secs(5);
/// With [`STORE_EVERY`], it keeps the stored use within a minute of the last.
const NOTE_EVERY: Duration = Duration::from_secs(50);
/// Past this, a token has to be used again to be noted.
const MAX_NOTED: usize = 100_000;

pub(in crate::forge) struct TokenUses {
    database: Shared<Database>,
    noted: Mutex<HashMap<TokenId, Timestamp>>,
}

impl TokenUses {
    pub(super) fn new(database: &Shared<Database>) -> Self {
        Self { database: database.clone(), noted: Mutex::default() }
    }

    pub(super) fn note(&self, token: &Token, now: Timestamp) {
        if !token.is_listed() || token.last_used.is_some_and(|last| now < last + NOTE_EVERY) {
            return;
        }
        let mut noted = self.noted();
        if noted.len() < MAX_NOTED {
            noted.insert(token.id, now);
        }
    }

    fn noted(&self) -> MutexGuard<'_, HashMap<TokenId, Timestamp>> {
        self.noted.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns after `stop`, having stored what was noted until then.
    pub async fn store_until(&self, stop: &CancellationToken) {
        while !stop.is_cancelled() {
            stop.run_until_cancelled(sleep(STORE_EVERY)).await;
            self.store().await;
        }
    }

    /// What cannot be stored now stays noted for the next time.
    pub async fn store(&self) {
        let uses = Vec::from_iter(self.noted().iter().map(|(id, time)| (*time, *id)));
        if let Err(error) = self.write(uses).await {
            tracing::warn!(cause = error.detail(), "cannot record the use of tokens");
        }
    }

    async fn write(&self, mut uses: Vec<(Timestamp, TokenId)>) -> Result<()> {
        if uses.is_empty() {
            return Ok(());
        }
        uses.sort_unstable();
        let tx = self.database.begin().await?;
        // The uses within one second share a statement, and the latest of their times.
        for second in uses.chunk_by(|a, b| a.0.to_utc().timestamp() == b.0.to_utc().timestamp()) {
            let Some(&(time, _)) = second.last() else { continue };
            let ids = Vec::from_iter(second.iter().map(|&(_, id)| id));
            tx.set_tokens_used(&ids, time).await?;
        }
        tx.commit().await?;
        let mut noted = self.noted();
        for (_, id) in &uses {
            noted.remove(id);
        }
        Ok(())
    }
}
