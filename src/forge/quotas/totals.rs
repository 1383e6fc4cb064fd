//! The whole site's disk usage.

use std::time::Instant;

use super::{Quotas, Totals, room::measure_git};
use crate::model::{Quota, Result};

/// Anybody may ask for the metrics. Totals are kept for this many times as long as it took to add
/// them up, which bounds the share of the database's time that goes to it.
const KEPT_FOR: u32 = 50;

impl Quotas {
    pub async fn totals(&self) -> Result<Totals> {
        let mut kept = self.totals.lock().await;
        if let Some((totals, _)) = kept.filter(|(_, until)| Instant::now() < *until) {
            return Ok(totals);
        }
        let (db, start) = (self.database.read(), Instant::now());
        let (quotas, mut totals) = (db.own_quotas().await?, Totals::default());
        for (owner, usage) in db.usage_by_owner(None).await? {
            let quota = quotas.get(&owner).unwrap_or(&Quota::Default).bytes(self.limits.quota);
            totals.full_owners += u64::from(quota.is_some_and(|quota| usage.total() >= quota));
            totals.usage.git += usage.git;
            totals.usage.lfs += usage.lfs;
            totals.usage.artifacts += usage.artifacts;
        }
        *kept = Some((totals, Instant::now() + start.elapsed() * KEPT_FOR));
        Ok(totals)
    }

    /// Measures the repositories that an earlier release made. One that fails is left for next time.
    pub(in crate::forge) async fn measure_old_repositories(&self) -> Result<()> {
        for (id, rid) in self.database.read().unmeasured_repositories().await? {
            let disk = self.storage.repository(rid);
            if let Err(error) = measure_git(&self.database, id, &disk).await {
                tracing::error!(repo = %id, cause = error.detail(), "cannot measure a repository");
            }
        }
        Ok(())
    }
}
