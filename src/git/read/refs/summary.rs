//! The little that every list of repositories needs from the disk.

use std::sync::Arc;

use crate::{
    concurrency::Cancel,
    git::read::{Generation, Objects, Reader, cache::CountedCache, file_stat::FileStat},
    model::{Result, Timestamp},
};

static SUMMARIES: CountedCache<(Generation, Timestamp, Option<FileStat>), Arc<RefSummary>> =
    CountedCache::with_entries(16_384);

pub struct RefSummary {
    pub default_branch: String,
    /// Whether there are no refs.
    pub is_empty: bool,
}

impl Objects {
    /// `changed` must move whenever refs do. Together with the file HEAD it decides the answer, so
    /// a list need not open each of its repositories.
    pub async fn ref_summary(&self, changed: Timestamp) -> Result<Arc<RefSummary>> {
        let key = (self.generation, changed, FileStat::of(&self.path.join("HEAD")));
        if let Some(summary) = self.readers.caches.get(&SUMMARIES).get(&key) {
            return Ok(summary);
        }
        let read = |git: &Reader| {
            let default_branch = git.default_branch()?.to_string();
            Ok(Arc::new(RefSummary { default_branch, is_empty: git.is_empty()? }))
        };
        let summary = self.read(&Cancel::default(), read).await?;
        self.readers.caches.get(&SUMMARIES).insert(key, summary.clone());
        Ok(summary)
    }
}
