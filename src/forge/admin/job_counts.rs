//! How busy the server is, in numbers that say nothing of any user or repository.

use super::Admin;
use crate::model::Result;

pub struct Jobs {
    /// Due or running, on any node. An event that waits to be dispatched counts as one.
    pub due: u64,
    /// Their last run failed.
    pub failing: u64,
}

impl Admin {
    pub async fn count_jobs(&self) -> Result<Jobs> {
        let db = self.database.read();
        Ok(Jobs {
            due: db.count_pending_events().await? + db.count_due_jobs(self.clock.now()).await?,
            failing: db.count_failing_jobs().await?,
        })
    }
}
